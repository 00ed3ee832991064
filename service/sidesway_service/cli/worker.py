"""`sidesway worker`."""

import logging
import os
import signal
from pathlib import Path
from typing import TYPE_CHECKING

import click

from sidesway_service.cli.operating import data_option, read_settings, redis_option
from sidesway_service.cli.options import cores
from sidesway_spec.errors import SideswayError

if TYPE_CHECKING:
    from sidesway_worker.settings import Settings


@click.command()
@data_option
@click.option("--workers", type=click.IntRange(1), default=cores, help="How many.  [default: one a core]")
@redis_option
def worker(data: Path | None, workers: int, redis_url: str | None) -> None:
    """Add workers to a service.

    Give the service's data folder, and its Redis unless that is the embedded one.
    """
    settings = read_settings(data, redis_url)
    from sidesway_service.processes.embedded_redis import EmbeddedRedis
    from sidesway_worker.settings import ONE_THREAD

    if not settings.redis_url:
        embedded = EmbeddedRedis(settings.data)
        if not embedded.is_running():
            raise SideswayError(f"no service is running on {settings.data}; give its --data, and any --redis-url")
        settings = settings.model_copy(update={"redis_url": embedded.url})
    if not settings.store_url and not settings.store.exists():
        logging.getLogger(__name__).warning("%s is new. These workers serve only a service on it.", settings.data)

    os.environ.update(ONE_THREAD)
    _wait_for_redis(settings)
    from sidesway_worker.pool import run_pool

    raise SystemExit(run_pool(settings, workers))


def _wait_for_redis(settings: "Settings") -> None:
    from sidesway_worker.broker import queue_name
    from sidesway_worker.bucket_check import open_checked_blobs
    from sidesway_worker.redis_check import wait_for_redis
    from sidesway_worker.store import JobStore

    # A container's first process ignores a signal that has no handler. An exception could be lost in a finalizer.
    earlier = signal.signal(signal.SIGTERM, lambda *_: os._exit(0))
    wait_for_redis(settings.redis_url, queue_name(JobStore(open_checked_blobs(settings)).id))
    signal.signal(signal.SIGTERM, earlier)
