"""The API's description. To refresh its file: python -m sidesway_service.openapi > api_spec/openapi.json"""

import json
from typing import Any

from flask_openapi import Info, OpenAPI
from pydantic.json_schema import models_json_schema

from sidesway_service.access import GUARDED
from sidesway_service.problems import documented, refuse_parameters
from sidesway_service.routes import drafts, health, jobs, models, motions, reports, results, runs, suites
from sidesway_service.routes.exchange import json_content
from sidesway_service.table_schemas import row_schemas
from sidesway_spec import __version__
from sidesway_spec.api import JobEnded, Problem
from sidesway_spec.job import Job
from sidesway_spec.suites import Suite

_WEBHOOK = {
    "summary": "A job has ended",
    "description": "Sent to SIDESWAY_WEBHOOK_URL at least once, and signed as Standard Webhooks says.",
    "requestBody": {"required": True, **json_content(JobEnded)},
    "responses": {"2XX": {"description": "It is taken, and is not sent again"}},
}


def routed_app() -> OpenAPI:
    """An app with every route that the description lists."""
    summary = "Nonlinear earthquake analysis of steel frames: post a job, wait for it, fetch its tables."
    app = OpenAPI(
        __name__,
        info=Info(title="Sidesway", version=__version__, description=summary),
        validation_error_model=Problem,
        validation_error_callback=refuse_parameters,
        security_schemes={
            "key": {
                "type": "http",
                "scheme": "bearer",
                "description": "One of SIDESWAY_API_KEYS, or a key of one of SIDESWAY_PROJECTS.",
            }
        },
        doc_ui=False,
        static_folder=None,
    )
    app.openapi_version = "3.1.0"
    # A doubled slash is a 404, not a redirect.
    app.url_map.merge_slashes = False
    for module in (jobs, results, runs, reports, models, motions, suites, drafts, health):
        app.register_api(module.api)
    return app


def describe(app: OpenAPI) -> str:
    document = app.api_doc
    # The routes read their JSON bodies themselves, so the framework does not know these models.
    _, bodies = models_json_schema(
        [(Job, "validation"), (Suite, "validation"), (JobEnded, "validation")],
        ref_template="#/components/schemas/{model}",
    )
    schemas = document["components"]["schemas"] | bodies["$defs"] | row_schemas()
    document["components"]["schemas"] = {name: _with_defaults_in_words(schemas[name]) for name in sorted(schemas)}
    for path, operations in document["paths"].items():
        guarded = path.startswith(GUARDED)
        for operation in operations.values():
            refusals = documented(401, 403) if guarded else documented(403)
            operation["responses"] = dict(
                sorted((str(status), reply) for status, reply in (operation["responses"] | refusals).items())
            )
            if guarded:
                # The empty choice is for a service that has no keys.
                operation["security"] = [{"key": []}, {}]
    document["webhooks"] = {"job.ended": {"post": _WEBHOOK}}
    return json.dumps(document, indent=1)


def _with_defaults_in_words(schema: dict[str, Any]) -> dict[str, Any]:
    """openapi-typescript takes a key that has a `default` for one that must be given."""

    def in_words(key: dict[str, Any]) -> dict[str, Any]:
        key = dict(key)
        if (default := key.pop("default", None)) is not None:
            key["description"] = f"{key.get('description', '')} Default: `{json.dumps(default)}`.".lstrip()
        return key

    if "properties" not in schema:
        return schema
    return schema | {"properties": {name: in_words(key) for name, key in schema["properties"].items()}}


if __name__ == "__main__":
    print(describe(routed_app()))
