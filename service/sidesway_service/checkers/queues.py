"""Shares the checkers by a multilevel feedback queue: a request that outlasts its level's time moves down to the next.

Each level has its own places, so a costly request holds one that a cheap one could use only for the first level's time.
"""

import itertools
import math
import threading
from collections.abc import Callable

from sidesway_service.checkers.checker import Call, Checker, Reply
from sidesway_service.checkers.fork_server import ForkServer

_MOST_IDLE = 4
_SMALL_BYTES = 2**16
_GLANCE_SECONDS = 0.25


class Abandoned(Exception):
    """The caller has gone."""


class _Level:
    def __init__(
        self, seconds: float, places: int, most_bytes: float, spare_places: int = 0, newest_first: bool = False
    ) -> None:
        """A request stays for `seconds` of processor time. One over `most_bytes` starts further down.

        Spare places are for small bodies alone. Such a one may be costly too, so it moves down as any other does.
        With `newest_first`, a request need not wait for a whole burst that came before it.
        """
        self.seconds, self.most_bytes, self._spare_places = seconds, most_bytes, spare_places
        self._free, self._changed, self._arrivals = (
            places,
            threading.Condition(),
            itertools.count(step=-1 if newest_first else 1),
        )
        self._waiting: set[tuple[bool, int]] = set()

    def enter_at_once(self, size: int) -> bool:
        with self._changed:
            if entered := self._admits(self._turn(size)):
                self._free -= 1
            return entered

    def enter(self, size: int, is_abandoned: Callable[[], bool]) -> None:
        with self._changed:
            self._waiting.add(turn := self._turn(size))
            try:
                while not self._admits(turn):
                    self._changed.wait(_GLANCE_SECONDS)
                    if is_abandoned():
                        raise Abandoned
                self._free -= 1
            finally:
                self._waiting.remove(turn)
                self._changed.notify_all()

    def leave(self) -> None:
        with self._changed:
            self._free += 1
            self._changed.notify_all()

    def _turn(self, size: int) -> tuple[bool, int]:
        """Whether it is barred from the spare places, and then its place in the queue."""
        return not (self._spare_places and size <= _SMALL_BYTES), next(self._arrivals)

    def _admits(self, turn: tuple[bool, int]) -> bool:
        spare = 0 if turn[0] else self._spare_places
        return self._free + spare > 0 and turn <= min(self._waiting, default=turn)


class Checkers:
    """Those of one API process."""

    def __init__(self, forks: ForkServer) -> None:
        self._forks, self._lock = forks, threading.Lock()
        self._idle: list[Checker] = []
        # Reading a body takes many times its size in memory, so few large ones are read at once.
        self._levels = [
            _Level(0.25, places=2, most_bytes=4 * 2**20, spare_places=4, newest_first=True),
            _Level(1, places=1, most_bytes=4 * 2**20, spare_places=2, newest_first=True),
            _Level(5, places=1, most_bytes=32 * 2**20),
            _Level(math.inf, places=1, most_bytes=math.inf),
        ]

    def answer(self, call: Call, is_abandoned: Callable[[], bool]) -> Reply:
        """Raises `Abandoned` or `CheckerLost`."""
        levels = [level for level in self._levels if call.size <= level.most_bytes]
        while not (reply := self._run(call, levels, is_abandoned)):
            if is_abandoned():
                raise Abandoned
        return reply

    def _run(self, call: Call, levels: list[_Level], is_abandoned: Callable[[], bool]) -> Reply | None:
        """Go down `levels`, using them up. None if it had to be stopped, to wait for a place or for good."""
        level, checker = levels.pop(0), None

        def is_unwanted() -> bool:
            # The first level is brief, and some callers close their side as soon as they have sent.
            return level is not self._levels[0] and is_abandoned()

        level.enter(call.size, is_abandoned)
        try:
            checker = self._take(call.size)
            if level is not self._levels[0]:
                checker.give_way()
            checker.begin(call)
            while not (reply := checker.reply_within(level.seconds, is_unwanted)):
                checker.give_way()
                if is_abandoned() or not levels[0].enter_at_once(call.size):
                    reply = checker.stop()
                    break
                level.leave()
                level = levels.pop(0)
            if reply:
                self._give_back(checker)
                checker = None
            return reply
        finally:
            level.leave()
            if checker:
                checker.close()

    def _take(self, size: int) -> Checker:
        with self._lock:
            # A new one's first request costs three times as much, so the last is kept for a small body.
            while len(self._idle) > (size > _SMALL_BYTES):
                if (checker := self._idle.pop()).is_fit():
                    return checker
                checker.close()
        return Checker(self._forks.fork())

    def _give_back(self, checker: Checker) -> None:
        with self._lock:
            if len(self._idle) < _MOST_IDLE and checker.is_fit():
                self._idle.append(checker)
            else:
                checker.close()
