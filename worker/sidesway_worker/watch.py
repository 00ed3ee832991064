"""The thread that stands by a step: it renews the lease, and stops work that is unwanted or endless."""

import logging
import os
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from redis import RedisError

from sidesway._engine import Control
from sidesway_worker.attempts import Attempts
from sidesway_worker.board import Lease
from sidesway_worker.dispatch import Dispatcher

log = logging.getLogger(__name__)


@contextmanager
def watched(dispatcher: Dispatcher, lease: Lease) -> Iterator[Control]:
    control, finished = Control(), threading.Event()
    thread = threading.Thread(target=_watch, args=(dispatcher, lease, control, finished), daemon=True)
    thread.start()
    try:
        yield control
    finally:
        finished.set()
        thread.join()


def _watch(dispatcher: Dispatcher, lease: Lease, control: Control, finished: threading.Event) -> None:
    beat = min(0.25, dispatcher.settings.lease_seconds / 4)
    run, spent, last_beat = control.current_run, 0.0, time.monotonic()
    while not finished.wait(beat):
        # Time for which the process was frozen is not held against the run.
        spent += min(time.monotonic() - last_beat, 2 * beat)
        last_beat = time.monotonic()
        if control.current_run != run:
            run, spent = control.current_run, 0.0
        with suppress(RedisError):
            dispatcher.board.renew(lease)
        with suppress(OSError):
            if lease.job not in dispatcher.open_jobs:
                control.halt()
            elif run is not None and spent > dispatcher.settings.run_seconds:
                Attempts(dispatcher.store, lease).note_endless(run)
                log.error("job %s: run %d does not end, so its process is replaced", lease.job, run)
                # A stuck run may no longer look at its halt flag.
                os.kill(os.getpid(), signal.SIGKILL)
