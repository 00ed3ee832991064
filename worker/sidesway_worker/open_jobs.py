"""Whether a job is still open, for those who ask several times a second."""

import math
import time

from redis import RedisError

from sidesway_worker.board import Board
from sidesway_worker.store import JobStore

_SECONDS_WITHOUT_REDIS = 0.75
_SECONDS_TO_SHUN_REDIS = 5
_MOST_REMEMBERED = 10_000


class OpenJobs:
    """A job that ends is taken off the board, so Redis can answer, and each request to a bucket is paid for.

    The store is still asked once in `seconds`, since whoever ended the job may have died before telling Redis.
    """

    def __init__(self, store: JobStore, board: Board, seconds: float) -> None:
        """`board` should give up quickly on a Redis that is frozen."""
        self._store, self._board, self._seconds = store, board, seconds
        self._confirmed: dict[str, float] = {}
        self._redis_due = 0.0

    def __contains__(self, id: str) -> bool:
        age = (now := time.monotonic()) - self._confirmed.get(id, -math.inf)
        if age < self._seconds and self._seems_open(id, age):
            return True
        if not self._store.is_open(id):
            self._confirmed.pop(id, None)
            return False
        if len(self._confirmed) >= _MOST_REMEMBERED:
            self._confirmed.clear()
        self._confirmed[id] = now
        return True

    def _seems_open(self, id: str, age: float) -> bool:
        if time.monotonic() > self._redis_due:
            try:
                return self._board.is_posted(id)
            except RedisError:
                self._redis_due = time.monotonic() + _SECONDS_TO_SHUN_REDIS
        return age < _SECONDS_WITHOUT_REDIS
