"""Timers in Redis, so that a chore is done once in its time, however many processes could do it."""

from redis import Redis


class Timers:
    """When Redis loses them, everything is due at once, which is just what is wanted then."""

    def __init__(self, redis: Redis, name: str) -> None:
        self._redis, self._name = redis, name

    def is_due(self, chore: str, seconds: float) -> bool:
        """If so, the chore is the caller's, and it is next due after `seconds`."""
        return bool(self._redis.set(self._key(chore), "", nx=True, px=_milliseconds(seconds)))

    def set(self, chore: str, seconds: float) -> None:
        self._redis.set(self._key(chore), "", px=_milliseconds(seconds))

    def _key(self, chore: str) -> str:
        return f"{self._name}:timer:{chore}"


def _milliseconds(seconds: float) -> int:
    return max(round(1000 * seconds), 1)
