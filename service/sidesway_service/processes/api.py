"""The API under gunicorn. Its one argument is the descriptor of a socket that is already listening."""

import resource
import sys

from flask import Flask
from gunicorn.app.base import BaseApplication
from gunicorn.config import Config
from gunicorn.glogging import Logger
from gunicorn.workers.base import Worker

from sidesway_service.app import create_app
from sidesway_service.checkers.forwarding import start_checkers
from sidesway_service.checkers.warming import warm_checks
from sidesway_service.processes.supervisor import die_with_parent
from sidesway_worker.logs import configure_logging
from sidesway_worker.preload import load_solver
from sidesway_worker.settings import Settings
from sidesway_worker.waiting import MOST_WAITERS
from sidesway_worker.webhooks import start_sending


class _SharedLog(Logger):
    """Gunicorn's own lines go where all others do."""

    def setup(self, cfg: Config) -> None:
        super().setup(cfg)
        self.error_log.handlers.clear()
        self.error_log.propagate = True


def _after_fork(_: object, worker: Worker) -> None:
    die_with_parent()
    app = worker.app.wsgi()
    start_checkers(app, worker.sockets)
    start_sending(app.extensions["dispatcher"])


_OPTIONS = {
    "workers": 2,
    # A caller who waits for a job holds a sleeping thread, and little else. Threads start only as needed.
    "worker_class": "gthread",
    "threads": MOST_WAITERS + 128,
    "worker_connections": 2 * MOST_WAITERS,
    "preload_app": True,
    "timeout": 120,
    # Callers who are still waiting then simply ask again.
    "graceful_timeout": 3,
    "control_socket_disable": True,
    "logger_class": _SharedLog,
    "loglevel": "warning",
    "post_fork": _after_fork,
}


class _Server(BaseApplication):
    def load_config(self) -> None:
        for name, value in (_OPTIONS | {"bind": f"fd://{sys.argv[1]}"}).items():
            self.cfg.set(name, value)

    def load(self) -> Flask:
        app = create_app(Settings())
        warm_checks(app.extensions["dispatcher"])
        # Checking a job takes the kernels too.
        load_solver()
        return app


def _allow_open_files(count: int) -> None:
    """Each caller takes one, and the usual limit is 1,024 or fewer."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if 0 <= soft < count:
        resource.setrlimit(
            resource.RLIMIT_NOFILE, (count if hard == resource.RLIM_INFINITY else min(count, hard), hard)
        )


if __name__ == "__main__":
    _allow_open_files(4 * MOST_WAITERS)
    configure_logging(Settings())
    _Server().run()
