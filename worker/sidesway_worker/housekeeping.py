"""Keeps the store from only growing: deletes what has expired, and frees the records that nothing uses."""

import logging
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime, timedelta

from redis import RedisError

from sidesway_worker.dispatch import SWEEP, Dispatcher
from sidesway_worker.notes import id_bound
from sidesway_worker.sweep import Sweeper
from sidesway_worker.uploads import all_uploads

log = logging.getLogger(__name__)

_DAY_SECONDS = 86_400
# It rests for this many times as long as a chore took, so that a large store costs a pool's parent little.
_REST = 10


class Housekeeper(threading.Thread):
    """Runs beside each pool. Timers in Redis give each chore to one of them."""

    def __init__(self, dispatcher: Dispatcher) -> None:
        super().__init__(name="housekeeper", daemon=True)
        self._dispatcher, self._sweeper = dispatcher, Sweeper(dispatcher.blobs, dispatcher.store)

    def run(self) -> None:
        settings = self._dispatcher.settings
        while True:
            time.sleep(settings.lease_seconds / 5)
            start = time.monotonic()
            if days := settings.retention_days:
                self._when_due("expiry-of-jobs", min(60, days * _DAY_SECONDS / 10), self.expire_jobs)
            if days := settings.upload_retention_days:
                self._when_due("expiry-of-uploads", min(3600, days * _DAY_SECONDS / 10), self.expire_uploads)
            # A deletion makes it due at once.
            self._when_due(SWEEP, _DAY_SECONDS, self._sweeper.sweep)
            time.sleep(min(_REST * (time.monotonic() - start), 600))

    def expire_jobs(self) -> None:
        store, cutoff = self._dispatcher.store, _days_ago(self._dispatcher.settings.retention_days)
        for id in store.ids(after=id_bound(cutoff)):
            try:
                if (outcome := store.outcome(id)) and outcome.at < cutoff and (ticket := store.ticket(id)):
                    self._dispatcher.delete(ticket)
            except (ValueError, OSError) as error:
                # One damaged job must not hold up the rest.
                log.error("job %s cannot be expired: %s", id, error)

    def expire_uploads(self) -> None:
        cutoff = _days_ago(self._dispatcher.settings.upload_retention_days)
        if sum(uploads.expire(cutoff) for uploads in all_uploads(self._dispatcher.blobs)):
            self._dispatcher.ask_for_sweep()

    def _when_due(self, chore: str, seconds: float, do: Callable[[], None]) -> None:
        try:
            # The reconciler tells of Redis.
            with suppress(RedisError):
                if self._dispatcher.timers.is_due(chore, seconds):
                    do()
        except OSError as error:
            log.warning("cannot finish the %s just now: %s", chore.replace("-", " "), error)
            with suppress(RedisError):
                self._dispatcher.timers.set(chore, min(seconds, 60))
        except Exception:
            log.exception("cannot finish the %s", chore.replace("-", " "))


def _days_ago(days: float | None) -> datetime:
    """Never before the first id."""
    now = datetime.now(UTC)
    longest = now.timestamp() / _DAY_SECONDS
    return now - timedelta(days=min(days or longest, longest))
