"""Advances every unfinished job every few seconds. That one path makes up for any kill or lost message."""

import logging
import threading
import time
import uuid
from collections.abc import Callable
from contextlib import suppress

from redis import RedisError

from sidesway_worker.dispatch import Dispatcher

log = logging.getLogger(__name__)


class Reconciler(threading.Thread):
    """Runs beside a pool of workers, and also tells Redis that they are alive, unless they have stalled."""

    def __init__(self, dispatcher: Dispatcher, workers: int, is_stalled: Callable[[], bool]) -> None:
        super().__init__(name="reconciler", daemon=True)
        self._dispatcher, self._is_stalled = dispatcher, is_stalled
        self._workers = [uuid.uuid4().hex for _ in range(workers)]
        self._stopping = threading.Event()
        self._pause = dispatcher.settings.lease_seconds / 5
        self._check_in_due = 0.0

    def run(self) -> None:
        while not self._stopping.is_set():
            try:
                self._reconcile()
            except (RedisError, OSError) as error:
                log.warning("cannot look after the jobs just now: %s", error)
            except Exception:
                log.exception("cannot look after the jobs")
            self._stopping.wait(self._pause)

    def stop(self) -> None:
        self._stopping.set()
        with suppress(RedisError):
            self._dispatcher.board.check_out(self._workers)

    def _reconcile(self) -> None:
        """A job that Redis knows of costs the store nothing. One listing a lease finds the others."""
        self._check_in()
        dispatcher = self._dispatcher
        posted = dispatcher.board.posted()
        listed = dispatcher.store.unsettled() if dispatcher.timers.is_due("listing-of-jobs", 5 * self._pause) else []
        # Oldest first.
        for id in sorted(posted.union(listed), reverse=True):
            # A round of a great many jobs may outlast a lease.
            self._check_in()
            try:
                if id in posted:
                    dispatcher.top_up(id)
                elif dispatcher.store.can_advance(id):
                    dispatcher.advance(id)
            except Exception:
                # One damaged job must not hold up the rest.
                log.exception("job %s cannot be advanced", id)

    def _check_in(self) -> None:
        if (now := time.monotonic()) >= self._check_in_due and not self._stopping.is_set():
            board, stalled = self._dispatcher.board, self._is_stalled()
            (board.check_out if stalled else board.check_in)(self._workers)
            self._check_in_due = now + self._pause
            if heartbeat := self._dispatcher.settings.heartbeat_file:
                with suppress(OSError):
                    (heartbeat.unlink if stalled else heartbeat.touch)()
