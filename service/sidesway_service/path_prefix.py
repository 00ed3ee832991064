"""Serves the app under the path at which a proxy shows it, such as `/sidesway`.

The prefix is taken off before routing, so the routes and the key's guard see the same path as without one.
"""

import os
from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIEnvironment

from flask import Flask, Response, request

from sidesway_spec.addresses import plain_path
from sidesway_spec.errors import SideswayError

_HEADER = "X-Forwarded-Prefix"


def serve_under_prefix(app: Flask, setting: str) -> None:
    # Left to gunicorn, this variable would fail every request without the prefix, such as a probe of health.
    script_name = plain_path(os.environ.pop("SCRIPT_NAME", ""))
    fixed, application = setting or script_name, app.wsgi_app
    if fixed and any(_is_under(rule.rule, fixed) for rule in app.url_map.iter_rules()):
        raise SideswayError(f"SIDESWAY_PATH_PREFIX: {fixed} is one of the service's own paths; choose another")

    def with_prefix(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        path = environ.get("PATH_INFO", "")
        # The setting does not say whether the proxy strips the prefix.
        if fixed and _is_under(path, fixed):
            path = path.removeprefix(fixed)
        # Either may be a caller's text: gunicorn also takes SCRIPT_NAME from a header.
        told = plain_path(environ.get("SCRIPT_NAME") or environ.get("HTTP_X_FORWARDED_PREFIX", ""))
        environ.update(SCRIPT_NAME=fixed or told, PATH_INFO=path or "/")
        return application(environ, start_response)

    app.wsgi_app = with_prefix  # type: ignore[method-assign]
    app.after_request(_varying_by_header)


def page_root() -> str:
    """What a page puts before an address. With no prefix known it is relative, as a proxy may have stripped one."""
    return request.script_root or "/".join([".."] * (request.path.count("/") - 1)) or "."


def _is_under(path: str, prefix: str) -> bool:
    return f"{path}/".startswith(f"{prefix}/")


def _varying_by_header(response: Response) -> Response:
    """A cache must not give others a reply with one caller's prefix in it."""
    if _HEADER in request.headers:
        response.vary.add(_HEADER)
    return response
