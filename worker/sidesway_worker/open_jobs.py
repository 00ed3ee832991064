"""Whether a job is still open, for those who ask several times a second."""

import math
import time

from redis import RedisError

from sidesway_worker.board import Board
from sidesway_worker.store import JobStore

_SECONDS_WITHOUT_REDIS = 0.75
_MOST_REMEMBERED = 10_000


class OpenJobs:
    """A job that ends is taken off the board, so Redis can answer, and each request to a bucket is paid for.

    The store is still asked once in `seconds`, since whoever ended the job may have died before telling Redis.
    """

    def __init__(self, store: JobStore, board: Board, seconds: float) -> None:
        self._store, self._board, self._seconds = store, board, seconds
        self._confirmed: dict[str, float] = {}

    def __contains__(self, id: str) -> bool:
        try:
            trusted = self._seconds if self._board.is_posted(id) else 0
        except RedisError:
            trusted = _SECONDS_WITHOUT_REDIS
        if (now := time.monotonic()) - self._confirmed.get(id, -math.inf) < trusted:
            return True
        if not self._store.is_open(id):
            self._confirmed.pop(id, None)
            return False
        if len(self._confirmed) >= _MOST_REMEMBERED:
            self._confirmed.clear()
        self._confirmed[id] = now
        return True
