"""Who is let in: whoever has a key or, where there are no keys, this machine's own programs and pages."""

import hashlib
import hmac
from contextlib import suppress
from functools import partial
from urllib.parse import urlsplit

from flask import Flask, Response, g, request
from werkzeug.datastructures import WWWAuthenticate
from werkzeug.exceptions import Forbidden, Unauthorized

from sidesway_service.observing import log_under
from sidesway_spec.addresses import is_loopback
from sidesway_worker.logs import about_project
from sidesway_worker.projects import DEFAULT

GUARDED = "/v1"

_PRECAUTIONS = {
    # A name in a table or an error must never be taken for a page or a script.
    "X-Content-Type-Options": "nosniff",
    # A page elsewhere could frame ours, and steer a user's clicks.
    "X-Frame-Options": "DENY",
}


def guard(app: Flask, projects_by_key: dict[str, str]) -> None:
    """Each check runs before the body is read."""
    # Digests are all one length, so comparing them does not even tell how long a key is.
    projects = {_digest(key): name for key, name in projects_by_key.items()}
    app.before_request(partial(_require_key, projects) if projects else _require_this_machine)
    app.after_request(_with_precautions)


def project() -> str:
    """The caller's."""
    return g.project


def _admit(project: str) -> None:
    g.project = project
    log_under(about_project(project))


def _require_key(projects: dict[bytes, str]) -> None:
    if not _is_guarded():
        return
    scheme, _, key = request.headers.get("Authorization", "").partition(" ")
    if scheme.lower() != "bearer":
        challenge = WWWAuthenticate("Bearer", {"realm": "Sidesway"})
        raise Unauthorized("this service needs a key; send 'Authorization: Bearer KEY'", www_authenticate=challenge)
    given = _digest(key.strip())
    # Every key is compared, so the time does not tell which one matched.
    if not (matches := [name for digest, name in projects.items() if hmac.compare_digest(given, digest)]):
        challenge = WWWAuthenticate("Bearer", {"realm": "Sidesway", "error": "invalid_token"})
        raise Unauthorized("this is not one of the service's keys", www_authenticate=challenge)
    _admit(matches[0])


def _require_this_machine() -> None:
    host = request.headers.get("Host", "localhost").lower()
    # A site can point its own name at 127.0.0.1, but the browser still sends that name.
    if not (_names_loopback(host) and is_loopback(request.remote_addr or "")):
        raise Forbidden("without SIDESWAY_API_KEYS the service answers only at localhost or a loopback address")
    own_origin = request.headers.get("Origin", f"http://{host}").lower() in (f"http://{host}", f"https://{host}")
    # An image or a script is fetched with no Origin. Another port of this machine counts as `same-site`.
    own_site = request.headers.get("Sec-Fetch-Site", "none") in ("none", "same-origin")
    follows_link = request.method == "GET" and request.headers.get("Sec-Fetch-Dest") == "document"
    if not (own_origin and (own_site or (follows_link and not _is_guarded()))):
        raise Forbidden("without SIDESWAY_API_KEYS the service takes no request from another site's page")
    _admit(DEFAULT)


def _names_loopback(host: str) -> bool:
    with suppress(ValueError):
        return "@" not in host and is_loopback(urlsplit(f"//{host}").hostname or "")
    return False


def _is_guarded() -> bool:
    return f"{request.path}/".startswith(f"{GUARDED}/")


def _digest(key: str) -> bytes:
    return hashlib.sha256(key.encode()).digest()


def _with_precautions(response: Response) -> Response:
    response.headers.update(_PRECAUTIONS)
    return response
