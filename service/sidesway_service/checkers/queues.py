"""Shares the checkers by a multilevel feedback queue: a request that outlasts its level's time moves down to the next.

Each level has its own places, so a costly request holds one that a cheap one could use only for the first level's time.
"""

import math
import threading
from collections.abc import Callable

from sidesway_service.callers import Abandoned
from sidesway_service.checkers.checker import Call, Checker, Reply
from sidesway_service.checkers.fork_server import ForkServer

_MOST_IDLE = 4
_SMALL_BYTES, _MEDIUM_BYTES, _LARGE_BYTES = 2**16, 4 * 2**20, 32 * 2**20
_GLANCE_SECONDS = 0.25


class _Level:
    """Its places go to the newest and the oldest by turns, so none waits for a whole burst, and none for ever."""

    def __init__(self, seconds: float, places: int) -> None:
        """A request stays for `seconds` of processor time."""
        self.seconds, self._free, self._changed = seconds, places, threading.Condition()
        self._waiting: list[object] = []
        self._newest_is_next = True

    def enter_at_once(self) -> bool:
        with self._changed:
            if entered := self._free > 0 and not self._waiting:
                self._free -= 1
            return entered

    def enter(self, is_abandoned: Callable[[], bool]) -> None:
        with self._changed:
            self._waiting.append(turn := object())
            try:
                while not (self._free and turn is self._waiting[-1 if self._newest_is_next else 0]):
                    self._changed.wait(_GLANCE_SECONDS)
                    if is_abandoned():
                        raise Abandoned
                self._free -= 1
                self._newest_is_next = not self._newest_is_next
            finally:
                self._waiting.remove(turn)
                if self._free:
                    self._changed.notify_all()

    def leave(self) -> None:
        with self._changed:
            self._free += 1
            self._changed.notify_all()


class Checkers:
    """Those of one API process."""

    def __init__(self, forks: ForkServer) -> None:
        self._forks, self._lock = forks, threading.Lock()
        self._idle: list[Checker] = []
        long, endless = _Level(5, places=1), _Level(math.inf, places=1)
        # By the largest body. Reading one takes many times its size in memory, so few large ones are read at once.
        self._routes = {
            _SMALL_BYTES: [_Level(0.25, places=4), _Level(1, places=2), long, endless],
            _MEDIUM_BYTES: [_Level(0.25, places=2), _Level(1, places=1), long, endless],
            _LARGE_BYTES: [long, endless],
            math.inf: [endless],
        }
        self._first_levels = {self._routes[size][0] for size in (_SMALL_BYTES, _MEDIUM_BYTES)}
        # Giving way ends a checker, so only here: a new one's first request alone can outlast a first level.
        self._costly_levels = {long, endless}
        # A request that is being stored cannot be stopped, and mostly waits for the disk or the network.
        self._storing = _Level(math.inf, places=8)

    def answer(self, call: Call, is_abandoned: Callable[[], bool]) -> Reply:
        """Raises `Abandoned` or `CheckerLost`."""
        levels = next(list(levels) for most_bytes, levels in self._routes.items() if call.size <= most_bytes)
        while not (reply := self._run(call, levels, is_abandoned)):
            if is_abandoned():
                raise Abandoned
        return reply

    def _run(self, call: Call, levels: list[_Level], is_abandoned: Callable[[], bool]) -> Reply | None:
        """Go down `levels`, using them up. None if it had to be stopped, to wait for a place or for good."""
        level, checker = levels.pop(0), None

        def move_to(other: _Level) -> bool:
            nonlocal level
            if moved := other.enter_at_once():
                level.leave()
                level = other
            return moved

        def is_unwanted() -> bool:
            # A first level is brief, and some callers close their side as soon as they have sent.
            return level not in self._first_levels and is_abandoned()

        level.enter(is_abandoned)
        try:
            checker = self._take(call.size)
            checker.begin(call)
            if level in self._costly_levels:
                checker.give_way()
            while not checker.runs_within(level.seconds, is_unwanted):
                if is_abandoned() or not move_to(levels[0]):
                    checker.stop()
                    break
                if levels.pop(0) in self._costly_levels:
                    checker.give_way()
            if checker.is_storing and call.size <= _LARGE_BYTES:
                move_to(self._storing)
            if reply := checker.reply():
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
