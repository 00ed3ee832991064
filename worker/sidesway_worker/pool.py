"""A Celery worker with a pool of processes, one for each core it is to use."""

import os
import re
import socket
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from celery import Task, signals
from celery.concurrency.asynpool import AsynPool
from celery.concurrency.prefork import TaskPool
from celery.exceptions import SecurityWarning, TimeLimitExceeded, WorkerLostError

from sidesway_worker.attempts import Attempts
from sidesway_worker.board import Lease
from sidesway_worker.broker import STEP_TASK
from sidesway_worker.dispatch import Dispatcher, despite_redis
from sidesway_worker.eviction import resist_eviction
from sidesway_worker.foreman import Foreman
from sidesway_worker.housekeeping import Housekeeper
from sidesway_worker.logs import configure_logging
from sidesway_worker.lookout import Lookout, bury_earlier_processes
from sidesway_worker.preload import load_solver
from sidesway_worker.reconciler import Reconciler
from sidesway_worker.settings import Settings
from sidesway_worker.steps import Worker
from sidesway_worker.webhooks import start_sending

# How the pool words an end that a process brought on itself.
_CRASH = re.compile(r"exitcode|SIG(SEGV|ABRT|IOT|BUS|FPE|ILL|TRAP)")


def _pool_with(duty: Callable[[], None]) -> type[TaskPool]:
    """Celery's pool, whose event loop also does `duty` ten times a second."""

    class Processes(AsynPool):
        @property
        def timers(self) -> dict[Callable[[], None], float]:
            # Celery often misses a death as it happens, and by itself looks again only every 5 s.
            return {self.maintain_pool: 0.1, duty: 0.1}

    class Prefork(TaskPool):
        Pool = Processes

    return Prefork


def run_pool(settings: Settings, workers: int) -> int:
    """Work until SIGTERM or Ctrl-C, finish the steps in hand, and give the exit status."""
    configure_logging(settings)
    resist_eviction()
    dispatcher = Dispatcher(settings)
    worker, lookout = Worker(dispatcher), Lookout(dispatcher, workers)
    reconciler = Reconciler(dispatcher, workers, lookout.is_stalled)

    @dispatcher.celery.task(name=STEP_TASK, bind=True)
    def step(task: Task, job: str, number: int) -> None:
        with lookout.working():
            worker.work(Lease(job, number, task.request.id))

    def free(lease: Lease, crashed: bool) -> None:
        """The pool sees a process die, so there is no need to wait for its lease to lapse."""
        with suppress(OSError):
            if dispatcher.store.is_open(lease.job):
                Attempts(dispatcher.store, lease).note_death(crashed)
        with despite_redis(lease.job), suppress(OSError):
            dispatcher.board.release(lease)
            dispatcher.advance(lease.job)

    @signals.task_failure.connect(weak=False)
    def free_lost_step(task_id: str, exception: Exception, args: tuple[str, int], **_: Any) -> None:
        stuck = isinstance(exception, TimeLimitExceeded)
        if stuck or isinstance(exception, WorkerLostError):
            free(Lease(*args, task_id), stuck or bool(_CRASH.search(str(exception))))

    foreman = Foreman(dispatcher, free)
    signals.worker_ready.connect(lambda **_: reconciler.start(), weak=False)
    signals.worker_ready.connect(lambda **_: foreman.start(), weak=False)
    signals.worker_ready.connect(lambda **_: lookout.start(), weak=False)
    signals.worker_ready.connect(lambda **_: Housekeeper(dispatcher).start(), weak=False)
    signals.worker_ready.connect(lambda **_: start_sending(dispatcher), weak=False)
    signals.worker_shutdown.connect(lambda **_: reconciler.stop(), weak=False)

    # It points to a flag of Celery's own command. The danger behind it is pickle, which is not accepted.
    warnings.filterwarnings("ignore", category=SecurityWarning)
    load_solver()
    bury_earlier_processes()
    pool = dispatcher.celery.Worker(
        hostname=f"sidesway-{os.getpid()}@{socket.gethostname()}",
        concurrency=workers,
        pool_cls=_pool_with(foreman.start_waiting),
        loglevel="WARNING",
        quiet=True,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    )
    pool.start()
    return int(pool.exitcode or 0)
