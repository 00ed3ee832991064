"""The webhooks that are yet to be delivered. The store holds them, and Redis only says when to try each."""

from contextlib import suppress

from redis import Redis, RedisError

from sidesway_spec.api import JobEnded
from sidesway_worker.blobs import Blobs
from sidesway_worker.board import NOW

_SCHEDULE = f"{NOW}; for i = 1, #ARGV do redis.call('ZADD', KEYS[1], 'NX', now, ARGV[i]) end"

_TAKE = f"""{NOW}
local job = redis.call('ZRANGEBYSCORE', KEYS[1], 0, now, 'LIMIT', 0, 1)[1]
if not job then return false end
redis.call('ZADD', KEYS[1], now + ARGV[1], job)
return {{job, redis.call('HINCRBY', KEYS[2], job, 1)}}"""

_POSTPONE = f"{NOW}; redis.call('ZADD', KEYS[1], 'XX', now + ARGV[2], ARGV[1])"


class Outbox:
    def __init__(self, blobs: Blobs, redis: Redis, name: str) -> None:
        self._blobs, self._redis = blobs, redis
        self._due, self._tries = f"{name}:webhooks:due", f"{name}:webhooks:tries"

    def add(self, event: JobEnded) -> None:
        """The whole body is kept, so that it outlasts the deletion of its job."""
        self._blobs.write(f"webhooks/{event.data.id}", event.model_dump_json().encode())
        with suppress(RedisError):
            self._schedule([event.data.id])

    def recover(self) -> None:
        """Schedule any that Redis has lost, or never heard of."""
        if ids := list(self._blobs.names("webhooks")):
            self._schedule(ids)

    def take(self, seconds: float) -> tuple[str, int] | None:
        """A job whose webhook is due, and the number of this try. It is due again after `seconds`."""
        found = self._redis.register_script(_TAKE)([self._due, self._tries], [round(1000 * seconds)])
        return (found[0], found[1]) if found else None

    def body(self, job: str) -> bytes | None:
        return self._blobs.read(f"webhooks/{job}")

    def postpone(self, job: str, seconds: float) -> None:
        self._redis.register_script(_POSTPONE)([self._due], [job, round(1000 * seconds)])

    def remove(self, job: str) -> None:
        self._blobs.delete(f"webhooks/{job}")
        with self._redis.pipeline() as pipe:
            pipe.zrem(self._due, job)
            pipe.hdel(self._tries, job)
            pipe.execute()

    def size(self) -> int:
        return self._redis.zcard(self._due)

    def _schedule(self, ids: list[str]) -> None:
        self._redis.register_script(_SCHEDULE)([self._due], ids)
