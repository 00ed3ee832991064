"""Keeps a busy pool answering: it stops unwanted work, and starts a new job that no worker is free for."""

import logging
import multiprocessing
import signal
import threading
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.process import BaseProcess
from typing import NamedTuple

from celery.platforms import set_pdeathsig
from celery.worker.state import active_requests
from redis import RedisError

from sidesway_worker.board import Claim, Lease, Waiting
from sidesway_worker.dispatch import Dispatcher
from sidesway_worker.eviction import evict
from sidesway_worker.steps import Worker

log = logging.getLogger(__name__)

_GLANCE_SECONDS = 0.1
# How long a worker gets to stop by itself, once its job has ended.
_GRACE_SECONDS = 0.8
# How long a new job waits for a worker, and how long it then keeps the extra process from any but a smaller.
_PATIENCE_SECONDS = 0.25
_TURN_SECONDS = 0.75


class _Extra(NamedTuple):
    """The one process beyond the pool's. It does a job's first step, and the merge if that is all, and exits."""

    process: BaseProcess
    lease: Lease
    steps: int
    since: float

    def should_give_way(self, to: Waiting) -> bool:
        # Ids count down, so a lower one is newer. An older job must be smaller, or two would swap for ever.
        had_turn = time.monotonic() - self.since > _TURN_SECONDS
        return to.steps < self.steps or (had_turn and to.job < self.lease.job)


class Foreman(threading.Thread):
    """Runs in the pool's parent, which no computation can hold up."""

    def __init__(self, dispatcher: Dispatcher, on_death: Callable[[Lease, bool], None]) -> None:
        super().__init__(name="foreman", daemon=True)
        self._dispatcher, self._on_death = dispatcher, on_death
        self._extra: _Extra | None = None
        self._unwanted_since: dict[str, float] = {}

    def run(self) -> None:
        while True:
            time.sleep(_GLANCE_SECONDS)
            _attend(self._stop_unwanted)

    def start_waiting(self) -> None:
        """Call it often, and from the main thread: a fork from any other spoils the child's state."""
        _attend(self._start_waiting)

    def _stop_unwanted(self) -> None:
        busy = {request.worker_pid: request.args[0] for request in list(active_requests)}
        if extra := self._extra:
            busy[extra.process.pid] = extra.lease.job
        now, unwanted = time.monotonic(), [id for id in set(busy.values()) if id not in self._dispatcher.open_jobs]
        self._unwanted_since = {id: self._unwanted_since.get(id, now) for id in unwanted}
        for pid, id in busy.items():
            if pid and now - self._unwanted_since.get(id, now) > _GRACE_SECONDS:
                evict(pid)

    def _start_waiting(self) -> None:
        if (extra := self._extra) and (status := extra.process.exitcode) is not None:
            self._extra = None
            if status:
                self._on_death(extra.lease, False)
        if (waiting := self._dispatcher.board.first_waiting(_PATIENCE_SECONDS)) is None:
            return
        if self._extra is None:
            lease = Lease(waiting.job, waiting.step, uuid.uuid4().hex)
            if self._dispatcher.board.claim(lease, in_turn=False) is Claim.GRANTED:
                process = multiprocessing.get_context("fork").Process(target=self._work, args=[lease])
                process.start()
                self._extra = _Extra(process, lease, waiting.steps, time.monotonic())
        elif self._extra.should_give_way(waiting) and (pid := self._extra.process.pid):
            evict(pid)

    def _work(self, lease: Lease) -> None:
        signal.set_wakeup_fd(-1)
        set_pdeathsig("SIGKILL")
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        # The parent's other threads may have been using its connections at the fork.
        Worker(Dispatcher(self._dispatcher.settings)).work(lease)


def _attend(duty: Callable[[], None]) -> None:
    try:
        # The reconciler tells of these.
        with suppress(RedisError, OSError):
            duty()
    except Exception:
        log.exception("cannot look after the workers")
