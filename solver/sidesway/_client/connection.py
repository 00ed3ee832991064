"""Requests to a service: its key, its refusals as the library's errors, and patience with its outages."""

import os
import ssl
import time
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Self, TypeVar
from urllib.parse import quote

import httpx

from sidesway_spec.addresses import is_loopback
from sidesway_spec.errors import Fault, InputError, ServiceError, SideswayError

_TIMEOUT = httpx.Timeout(300, connect=10)
# A service checks a job before it answers, and drops a check whose caller gives up. A large frame can take very long.
CHECKING_TIMEOUT = httpx.Timeout(3600, connect=10)
# A job outlives a restart of the service, so whoever waits for it should too.
_SECONDS_OF_OUTAGE = 60
_FIRST_PAUSE, _LONGEST_PAUSE = 0.05, 1.0
_REFUSALS = (400, 413, 422)
_OUTAGES = (429, 502, 503, 504)

_Answer = TypeVar("_Answer")


class Unavailable(ServiceError):
    """The service does not answer at present. It may have acted on the request."""

    retry_after = 0.0
    """The seconds that it asked us to wait."""


class NeverReached(ServiceError):
    """Nothing has ever taken a connection at this address, which is more likely wrong than out of order."""


class NotFound(ServiceError):
    """The service has no such thing."""


class Connection:
    def __init__(self, url: str, key: str | None = None) -> None:
        """The key is by default that in `SIDESWAY_API_KEY`, if any."""
        self.url = url.rstrip("/")
        key = (os.environ.get("SIDESWAY_API_KEY", "") if key is None else key).strip()
        # Left to the HTTP library, the error would quote the key.
        if not (key.isascii() and key.isprintable()):
            raise InputError("the API key holds a character that no key has; check SIDESWAY_API_KEY")
        headers = {"Authorization": f"Bearer {key}"} if key else {}
        self._http = http_client(url, base_url=self.url, headers=headers, timeout=_TIMEOUT)
        self._close = weakref.finalize(self, self._http.close)
        self._reached = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._close()

    def _patiently(self, ask: Callable[[], _Answer]) -> _Answer:
        """Ask until there is an answer. Only for what is safe to repeat."""
        deadline, pause = None, _FIRST_PAUSE
        while True:
            try:
                return ask()
            except Unavailable as error:
                deadline = deadline or time.monotonic() + _SECONDS_OF_OUTAGE
                if time.monotonic() > deadline:
                    raise
                time.sleep(max(pause, min(error.retry_after, _SECONDS_OF_OUTAGE)))
            pause = min(2 * pause, _LONGEST_PAUSE)

    def _json(self, method: str, path: str, **options: Any) -> dict[str, Any]:
        with self._reply(method, path, **options) as reply:
            if not (content := _object(reply)):
                raise ServiceError(f"{self.url} does not answer as a Sidesway service")
            return content

    @contextmanager
    def _reply(self, method: str, path: str, refusal: int | None = None, **options: Any) -> Iterator[httpx.Response]:
        """`refusal` is a status that, on this route, means that the input is at fault."""
        try:
            with self._http.stream(method, path, **options) as reply:
                self._reached = True
                if not reply.is_success:
                    raise _error(reply, refusal)
                yield reply
        except httpx.RequestError as error:
            self._reached |= not isinstance(error, httpx.ConnectError | httpx.ConnectTimeout | httpx.ProxyError)
            kind = Unavailable if self._reached else NeverReached
            raise kind(f"no answer from {self.url} ({error}); is the service running?") from None


def http_client(url: str, **options: Any) -> httpx.Client:
    """One for this address, with the certificates and the proxy that the environment names."""
    # A proxy cannot reach this machine's own loopback.
    here = is_loopback(host := _host(url)) or host in ("0.0.0.0", "::")
    return httpx.Client(verify=_certificates(url), trust_env=not here, **options)


def segment(name: str) -> str:
    """A name as one step of a path, where dots alone would be taken for a step up.

    >>> segment("../a b")
    '%2E%2E%2Fa%20b'
    """
    return quote(name, safe="", errors="replace").replace(".", "%2E")


def _error(reply: httpx.Response, refusal: int | None) -> SideswayError:
    problem = _object(reply)
    detail = problem.get("detail") or reply.reason_phrase
    if reply.status_code in (*_REFUSALS, refusal):
        faults = [Fault(fault["pointer"], fault["detail"]) for fault in problem.get("errors") or []]
        return InputError(faults or detail)
    if reply.status_code == httpx.codes.UNAUTHORIZED:
        fault = "does not know this key" if "Authorization" in reply.request.headers else "needs a key"
        return ServiceError(f"the service {fault}; put one of its keys in SIDESWAY_API_KEY")
    message = f"{reply.url} answered {reply.status_code}: {detail}"
    if reply.status_code == httpx.codes.NOT_FOUND:
        return NotFound(message)
    if reply.status_code not in _OUTAGES:
        return ServiceError(message)
    outage = Unavailable(message)
    if (seconds := reply.headers.get("Retry-After", "")).isascii() and seconds.isdigit():
        outage.retry_after = float(seconds)
    return outage


def _object(reply: httpx.Response) -> dict[str, Any]:
    """The reply's JSON object, or an empty one where it is something else, such as a proxy's page."""
    reply.read()
    try:
        content = reply.json()
    except ValueError:
        return {}
    return content if isinstance(content, dict) else {}


def _certificates(url: str) -> ssl.SSLContext:
    """Those that the environment names, on loopback too. Plain HTTP should not fail over them."""
    try:
        return httpx.create_ssl_context(trust_env=httpx.URL(url).scheme == "https")
    except OSError as error:
        raise InputError(f"the certificates in SSL_CERT_FILE cannot be read: {error.strerror}") from None


def _host(url: str) -> str:
    try:
        parts = httpx.URL(url)
        if parts.scheme in ("http", "https") and parts.host and (parts.port or 0) < 2**16:
            return parts.host
    except httpx.InvalidURL:
        pass
    raise InputError(f"'{url}' is not a service's address; write it as http://HOST:PORT")
