"""Callers who wait for jobs to end. However many there are, a process has one subscription to Redis."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from redis import RedisError

from sidesway_worker.board import Board
from sidesway_worker.open_jobs import OpenJobs

# In one process. Any more are answered at once, so that threads are always left for other requests.
MOST_WAITERS = 2000
_LOOK_AGAIN_SECONDS = 1.0
_LOOKS_A_SECOND = 100
_TURNS = 8


class WaitingRoom:
    def __init__(self, open_jobs: OpenJobs, board: Board) -> None:
        self._open_jobs, self._board = open_jobs, board
        self._lock = threading.Lock()
        self._bells: dict[str, set[threading.Event]] = {}
        self._seats = threading.Semaphore(MOST_WAITERS)
        self._staffed = False
        self.turn = threading.Semaphore(_TURNS)
        """Held by a waiter while it reads, so that a crowd that wakes at once does not swamp the store or Redis."""

    def wait(self, id: str, seconds: float) -> None:
        """Return as soon as the job has ended, or after `seconds`."""
        deadline = time.monotonic() + seconds
        if not self._seats.acquire(blocking=False):
            return
        try:
            # The bell is hung before the first look, so no end slips in between a look and a wait.
            with self._bell(id) as bell:
                while self._is_open(id) and bell.wait(deadline - time.monotonic()):
                    bell.clear()
        finally:
            self._seats.release()

    def _is_open(self, id: str) -> bool:
        with self.turn:
            return id in self._open_jobs

    @contextmanager
    def _bell(self, id: str) -> Iterator[threading.Event]:
        bell = threading.Event()
        with self._lock:
            # Started by the first waiter, since threads do not outlive the fork that makes this process.
            if not self._staffed:
                self._staffed = True
                for duty in (self._listen, self._patrol):
                    threading.Thread(target=duty, daemon=True).start()
            self._bells.setdefault(id, set()).add(bell)
        try:
            yield bell
        finally:
            with self._lock:
                self._bells[id].remove(bell)
                if not self._bells[id]:
                    del self._bells[id]

    def _ring(self, id: str) -> None:
        with self._lock:
            for bell in self._bells.get(id, ()):
                bell.set()

    def _awaited(self) -> list[str]:
        with self._lock:
            return list(self._bells)

    def _listen(self) -> None:
        while True:
            with suppress(RedisError, OSError):
                for ended in self._board.endings():
                    # Any job may have ended while there was no subscription.
                    for id in [ended] if ended else self._awaited():
                        self._ring(id)
            time.sleep(_LOOK_AGAIN_SECONDS)

    def _patrol(self) -> None:
        """Looks at each job, in case Redis is down or the news has not come."""
        while True:
            time.sleep(_LOOK_AGAIN_SECONDS)
            for id in self._awaited():
                with suppress(OSError):
                    if id not in self._open_jobs:
                        self._ring(id)
                time.sleep(1 / _LOOKS_A_SECOND)
