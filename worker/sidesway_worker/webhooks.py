"""Delivers the outbox to the operator's address, signed as the Standard Webhooks specification says."""

import base64
import hmac
import logging
import random
import threading
import time
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from email.utils import parsedate_to_datetime

import httpx
from redis import RedisError

from sidesway._client.connection import http_client
from sidesway_spec import __version__
from sidesway_spec.api import JobEnded
from sidesway_worker.dispatch import Dispatcher
from sidesway_worker.logs import about_job, about_project

log = logging.getLogger(__name__)

_GLANCE_SECONDS = 0.2
_AT_ONCE = 8
# The first try is brief, so that the second comes within 10 s even if the receiver says nothing.
_FIRST_TIMEOUT, _TIMEOUT = 5, 30
_LONGEST_PAUSE = 3600
_GIVE_UP_AFTER = timedelta(days=7)
_FEWEST_TRIES = 20


def start_sending(dispatcher: Dispatcher) -> None:
    """In this process, if the settings name an address. Any number of processes may send."""
    if dispatcher.settings.webhook_url.get_secret_value():
        _Sender(dispatcher).start()


class _Sender(threading.Thread):
    def __init__(self, dispatcher: Dispatcher) -> None:
        super().__init__(name="webhooks", daemon=True)
        self._dispatcher, self._outbox = dispatcher, dispatcher.outbox
        self._url, self._keys = dispatcher.settings.webhook_url.get_secret_value(), dispatcher.settings.webhook_keys()
        self._http = http_client(self._url)
        self._places = threading.Semaphore(_AT_ONCE)

    def run(self) -> None:
        while True:
            self._places.acquire()
            if taken := self._next():
                threading.Thread(target=self._deliver, args=taken, daemon=True).start()
            else:
                self._places.release()
                time.sleep(_GLANCE_SECONDS)

    def _next(self) -> tuple[str, int] | None:
        # The reconciler and `/readyz` tell of these.
        with suppress(RedisError, OSError):
            if self._dispatcher.timers.is_due("listing-of-webhooks", self._dispatcher.settings.lease_seconds):
                self._outbox.recover()
            return self._outbox.take(_FIRST_TIMEOUT + 2)
        return None

    def _deliver(self, job: str, number: int) -> None:
        try:
            # It stays in the outbox, and comes due again.
            with about_job(job), suppress(RedisError, OSError):
                body = self._outbox.body(job)
                if body is None or (pause := self._try(job, body, number)) is None:
                    self._outbox.remove(job)
                else:
                    self._outbox.postpone(job, pause)
        finally:
            self._places.release()

    def _try(self, job: str, body: bytes, number: int) -> float | None:
        """The seconds until the next try, if there is to be one."""
        event, timeout = JobEnded.model_validate_json(body), _FIRST_TIMEOUT if number == 1 else _TIMEOUT
        self._outbox.postpone(job, timeout + 2)
        try:
            # The reply's body is never read, so it can neither be large nor slow.
            with self._http.stream(
                "POST", self._url, content=body, headers=self._headers(job, body), timeout=timeout
            ) as reply:
                status, asked_pause = reply.status_code, _retry_after(reply.headers.get("Retry-After", ""))
            fault = f"the receiver answered {status}"
        except httpx.HTTPError as error:
            status, asked_pause, fault = 0, 0, f"the receiver gave no answer ({error or type(error).__name__})"
        with about_project(event.data.project):
            if httpx.codes.is_success(status):
                log.info("the webhook was delivered", extra={"facts": {"event": "notified", "tries": number}})
                return None
            hopeless = number >= _FEWEST_TRIES and datetime.now(UTC) - event.timestamp > _GIVE_UP_AFTER
            if hopeless or status == httpx.codes.GONE:
                log.error("the webhook is given up: %s", fault)
                return None
            pause = min(max(2.0 ** min(number, 20) * random.uniform(0.5, 1), asked_pause), _LONGEST_PAUSE)
            log.warning("the webhook is tried again in %.0f s: %s", pause, fault)
            return pause

    def _headers(self, job: str, body: bytes) -> dict[str, str]:
        id, now = f"msg_{job}", str(int(time.time()))
        signatures = (hmac.digest(key, f"{id}.{now}.".encode() + body, "sha256") for key in self._keys)
        return {
            "Content-Type": "application/json",
            "User-Agent": f"Sidesway/{__version__}",
            "webhook-id": id,
            "webhook-timestamp": now,
            "webhook-signature": " ".join(f"v1,{base64.b64encode(each).decode()}" for each in signatures),
        }


def _retry_after(text: str) -> float:
    """The header gives seconds or a date.

    >>> [_retry_after(text) for text in ("120", "", "soon")]
    [120.0, 0.0, 0.0]
    """
    if text.isascii() and text.isdigit():
        return float(text)
    with suppress(ValueError, TypeError):
        return (parsedate_to_datetime(text) - datetime.now(UTC)).total_seconds()
    return 0.0
