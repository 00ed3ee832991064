"""The API's description. To refresh its file: python -m sidesway_service.openapi > api_spec/openapi.json"""

import json

from flask_openapi import Info, OpenAPI
from pydantic.json_schema import models_json_schema

from sidesway_service.access import GUARDED
from sidesway_service.problems import documented, refuse_parameters
from sidesway_service.routes import drafts, health, jobs, models, motions, reports, results, runs, suites
from sidesway_spec import __version__
from sidesway_spec.api import Problem
from sidesway_spec.job import Job
from sidesway_spec.suites import Suite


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
        [(Job, "validation"), (Suite, "validation")], ref_template="#/components/schemas/{model}"
    )
    document["components"]["schemas"] = dict(sorted((document["components"]["schemas"] | bodies["$defs"]).items()))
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
    return json.dumps(document, indent=1)


if __name__ == "__main__":
    print(describe(routed_app()))
