"""What Redis knows: the steps left to do, who holds which, and which workers are alive.

All of it can be rebuilt from the store. Getting it wrong costs repeated work, never a wrong table.
"""

import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from enum import IntEnum
from typing import Any, NamedTuple

from redis import Redis, RedisError, WatchError
from redis.exceptions import NoPermissionError

_ASK_AGAIN_SECONDS = 60

# Redis's own clock, in milliseconds, so that those of the hosts need not agree.
NOW = "local time = redis.call('TIME'); local now = time[1] * 1000 + math.floor(time[2] / 1000)"

_LIVE_WORKERS = f"""{NOW}
local function live_workers(key)
    redis.call('ZREMRANGEBYSCORE', key, 0, now)
    return redis.call('ZCARD', key)
end"""

# A job's window has two places for each worker: a step in hand, and one waiting.
# An offer is a message on its way. The queue is first in, first out, so a message counts as lost only
# once the queue is empty or a later one has been served; else a backlog would breed copies of itself.
_OFFER = f"""{_LIVE_WORKERS}
local todo, state, workers, served, queue = unpack(KEYS)
local leases, patience = ARGV[1], tonumber(ARGV[2])
local steps = redis.call('ZRANGE', todo, 0, 2 * math.max(live_workers(workers), 1) - 1)
if #steps == 0 then return false end
local merge = redis.call('ZRANGE', todo, -1, -1)[1]
local backlog, last_served = redis.call('LLEN', queue) > 0, tonumber(redis.call('GET', served) or 0)
local offers = {{}}
for _, step in ipairs(steps) do
    local sent = tonumber(redis.call('HGET', state, 'offered:' .. step))
    local on_its_way = sent and (now - sent < patience or (backlog and sent >= last_served))
    if not on_its_way and redis.call('EXISTS', leases .. step) == 0 and (step ~= merge or #steps == 1) then
        redis.call('HSET', state, 'offered:' .. step, now)
        table.insert(offers, tonumber(step))
    end
end
return offers"""

# The first build to claim a step owns the job.
_CLAIM = """
local todo, state, lease, served, new = unpack(KEYS)
local step, holder, life, job, in_turn, build, builds = unpack(ARGV)
if not redis.call('ZSCORE', todo, step) or (redis.call('GET', lease) or holder) ~= holder then return 0 end
local owner = redis.call('HGET', state, 'build') or build
if owner ~= build then
    redis.call('HDEL', state, 'offered:' .. step)
    return redis.call('EXISTS', builds .. owner) == 1 and 2 or 3
end
redis.call('SET', builds .. build, '', 'PX', life)
redis.call('SET', lease, holder, 'PX', life)
local sent = in_turn == '1' and redis.call('HGET', state, 'offered:' .. step)
if sent and tonumber(sent) > tonumber(redis.call('GET', served) or 0) then redis.call('SET', served, sent) end
redis.call('HDEL', state, 'offered:' .. step)
redis.call('HSET', state, 'started', 1, 'build', build)
redis.call('ZREM', new, job)
return 1"""

# New jobs are in order of their number of steps, and then newest first.
_FIRST_WAITING = f"""{NOW}
local new = redis.call('ZRANGE', KEYS[1], 0, 31, 'WITHSCORES')
for i = 1, #new, 2 do
    local step = redis.call('ZRANGE', ARGV[1] .. new[i] .. ':todo', 0, 0)[1]
    local sent = step and redis.call('HGET', ARGV[1] .. new[i] .. ':state', 'offered:' .. step)
    if sent and now - tonumber(sent) >= tonumber(ARGV[2]) then
        return {{new[i], tonumber(step), tonumber(new[i + 1])}}
    end
end"""

# A lease that lapsed, or was wiped, is taken up again if nobody else has.
_RENEW = """
if (redis.call('GET', KEYS[1]) or ARGV[1]) == ARGV[1] then
    redis.call('SET', KEYS[1], ARGV[1], 'PX', ARGV[2])
    redis.call('SET', KEYS[2], '', 'PX', ARGV[2])
end"""

_RELEASE = "if redis.call('GET', KEYS[1]) == ARGV[1] then redis.call('DEL', KEYS[1]) end"

_COMPLETE = """
if (redis.call('HGET', KEYS[2], 'build') or ARGV[3]) ~= ARGV[3] then return 0 end
if redis.call('ZREM', KEYS[1], ARGV[1]) == 1 then
    redis.call('HINCRBY', KEYS[2], 'done', ARGV[2])
    redis.call('HSET', KEYS[2], 'build', ARGV[3])
end
redis.call('HDEL', KEYS[2], 'trouble', 'setbacks:' .. ARGV[1])
return redis.call('ZCARD', KEYS[1])"""

_CHECK_IN = f"""{NOW}
for i = 2, #ARGV do redis.call('ZADD', KEYS[1], now + ARGV[1], ARGV[i]) end
redis.call('SET', KEYS[2], '', 'PX', ARGV[1])"""


class Claim(IntEnum):
    NEEDLESS = 0
    """The step is done, or in other hands."""
    GRANTED = 1
    ANOTHER_BUILDS = 2
    """Another build has begun the job, and has a worker alive."""
    ORPHANED = 3
    """Another build has begun the job, and has no worker left."""


class Lease(NamedTuple):
    job: str
    step: int
    holder: str


class Waiting(NamedTuple):
    """A job that has not started, its first step, and how many it has."""

    job: str
    step: int
    steps: int


class Progress(NamedTuple):
    started: bool
    done: int


class Board:
    def __init__(self, redis: Redis, name: str, lease_seconds: float, build: str) -> None:
        """`name` is that of the Celery queue, and starts every key. `build` is this process's."""
        self._build = build
        self._redis, self._name, self._lease_ms = redis, name, round(1000 * lease_seconds)

    def post(self, job: str, steps: list[int], done: int, owner: str = "", afresh: bool = False) -> None:
        """Put up a job's remaining steps, the merge last, unless someone else just has. `owner` is a build."""
        todo, state = self._job_keys(job)
        with suppress(WatchError), self._redis.pipeline() as pipe:
            pipe.watch(todo)
            if afresh or not pipe.exists(todo):
                pipe.multi()
                pipe.delete(todo)
                pipe.zadd(todo, {str(step): step for step in steps})
                pipe.hset(state, "done", str(done))
                if owner:
                    pipe.hset(state, "build", owner)
                    # If Redis has just lost everything, that build's workers have yet to check in.
                    pipe.set(self._key("build", owner), "", nx=True, px=self._lease_ms)
                if not done:
                    pipe.zadd(self._key("new"), {job: len(steps)})
                pipe.sadd(self._key("posted"), job)
                pipe.execute()

    def posted(self) -> set[str]:
        return set(map(str, self._redis.smembers(self._key("posted"))))

    def is_posted(self, job: str) -> bool:
        return bool(self._redis.exists(self._key(job, "todo")))

    def offer(self, job: str) -> list[int] | None:
        """The steps that the caller must now send messages for, or None if the job is not posted."""
        keys = [*self._job_keys(job), self._key("workers"), self._key("served"), self._name]
        return self._script(_OFFER, keys, self._key(job, "lease", ""), self._lease_ms)

    def first_waiting(self, seconds: float) -> Waiting | None:
        """The smallest of the jobs that have waited so long to start."""
        found = self._script(_FIRST_WAITING, [self._key("new")], self._key(""), round(1000 * seconds))
        return Waiting(*found) if found else None

    def claim(self, lease: Lease, in_turn: bool = True) -> Claim:
        """A step that is taken out of turn says nothing of the messages ahead of its own."""
        keys = [*self._job_keys(lease.job), self._lease_key(lease), self._key("served"), self._key("new")]
        terms = (lease.step, lease.holder, self._lease_ms, lease.job, int(in_turn), self._build, self._key("build", ""))
        return Claim(self._script(_CLAIM, keys, *terms))

    def renew(self, lease: Lease) -> None:
        self._script(_RENEW, [self._lease_key(lease), self._key("build", self._build)], lease.holder, self._lease_ms)

    def release(self, lease: Lease) -> None:
        self._script(_RELEASE, [self._lease_key(lease)], lease.holder)

    def complete(self, job: str, chunk: int, runs: int) -> bool:
        """Strike off a chunk. True if only the merge is left."""
        return self._script(_COMPLETE, self._job_keys(job), chunk, runs, self._build) == 1

    def progress(self, job: str) -> Progress | None:
        started, done = self._redis.hmget(self._key(job, "state"), ["started", "done"])
        return None if done is None else Progress(bool(started) or int(done) > 0, int(done))

    @contextmanager
    def attempt(self, lease: Lease) -> Iterator[bool]:
        """Gives whether an earlier attempt at the step never came back."""
        state, field = self._key(lease.job, "state"), f"attempt:{lease.step}"
        first = self._redis.hsetnx(state, field, "1")
        try:
            yield not first
        finally:
            with suppress(RedisError):
                self._redis.hdel(state, field)

    def note_trouble(self, job: str, text: str) -> None:
        """Why the job is held up. It stands until a chunk is next done."""
        self._redis.hset(self._key(job, "state"), "trouble", text)

    def count_setback(self, lease: Lease) -> int:
        """The tries at this step that have come to nothing, with this one."""
        return self._redis.hincrby(self._key(lease.job, "state"), f"setbacks:{lease.step}")

    def troubles(self, job: str) -> list[str]:
        with suppress(RedisError):
            if text := self._redis.hget(self._key(job, "state"), "trouble"):
                return [str(text)]
        return []

    def take_down(self, job: str) -> None:
        """Forget a job, and wake whoever waits for it."""
        with self._redis.pipeline() as pipe:
            pipe.delete(*self._job_keys(job))
            pipe.srem(self._key("posted"), job)
            pipe.zrem(self._key("new"), job)
            pipe.execute()
        # Outside the transaction, which a user with no rights to channels would lose whole. Waiters also poll.
        with suppress(NoPermissionError):
            self._redis.publish(self._key("endings"), job)

    def endings(self) -> Iterator[str | None]:
        """Each job as it is taken down, for as long as the primary answers; and None when the subscription starts."""
        endings, own = self._key("endings"), self._key("listener", uuid.uuid4().hex)
        try:
            with self._redis.pubsub() as news:
                news.subscribe(endings, own)
                while True:
                    if message := news.get_message(timeout=self._lease_ms / 2000):
                        if message["channel"] == endings:
                            yield message["data"] if message["type"] == "message" else None
                    # The primary counts only its own subscribers, so 0 means that a failover left this one behind.
                    elif not self._redis.publish(own, ""):
                        return
        except NoPermissionError:
            # The service warned of it at its start, and rights seldom change.
            time.sleep(_ASK_AGAIN_SECONDS)

    def check_in(self, workers: list[str]) -> None:
        """Count these workers as alive, for the length of a lease."""
        self._script(_CHECK_IN, [self._key("workers"), self._key("build", self._build)], self._lease_ms, *workers)

    def check_out(self, workers: list[str]) -> None:
        self._redis.zrem(self._key("workers"), *workers)

    def live_workers(self) -> int:
        return self._script(f"{_LIVE_WORKERS} return live_workers(KEYS[1])", [self._key("workers")])

    def queued_steps(self) -> int:
        return self._redis.llen(self._name)

    def _script(self, source: str, keys: list[str], *arguments: str | int) -> Any:
        return self._redis.register_script(source)(keys, arguments)

    def _key(self, *parts: str) -> str:
        return ":".join([self._name, *parts])

    def _job_keys(self, job: str) -> list[str]:
        return [self._key(job, "todo"), self._key(job, "state")]

    def _lease_key(self, lease: Lease) -> str:
        return self._key(lease.job, "lease", str(lease.step))
