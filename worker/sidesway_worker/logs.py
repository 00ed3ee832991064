"""The log of every process: a line for each event, on standard error, as JSON unless a person is reading."""

import json
import logging
import re
import sys
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from datetime import UTC, datetime
from typing import Any

from celery import signals

from sidesway_worker.projects import DEFAULT
from sidesway_worker.settings import Settings

_job: ContextVar[str | None] = ContextVar("job", default=None)
_project: ContextVar[str | None] = ContextVar("project", default=None)
_NAMED_JOB = re.compile(r"\b(?:job |jobs/)([0-9a-f]{32})\b")
_CREDENTIALS = re.compile(r"(?<=://)[^/\s]*(?=@)|(?<=Bearer )[^\s'\"]+")


def about_job(id: str) -> AbstractContextManager[None]:
    """Whatever this thread logs within the block carries the job's id."""
    return _setting(_job, id)


def about_project(name: str) -> AbstractContextManager[None]:
    return _setting(_project, name)


@contextmanager
def _setting(variable: ContextVar[str | None], value: str) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


def configure_logging(settings: Settings) -> None:
    """Send everything through one handler: our own lines, the libraries' warnings, and uncaught errors."""
    as_text = settings.log_format == "text" or (settings.log_format == "auto" and sys.stderr.isatty())
    handler = logging.StreamHandler()
    handler.setFormatter((_TextLines if as_text else _JsonLines)(settings.secrets()))
    level = logging.getLevelNamesMapping()[settings.log_level.upper()]
    # Below a warning the libraries tell of every message and connection.
    logging.basicConfig(handlers=[handler], level=max(level, logging.WARNING), force=True)
    for package in ("sidesway_worker", "sidesway_service"):
        logging.getLogger(package).setLevel(level)
    logging.captureWarnings(True)
    sys.excepthook = _log_uncaught
    threading.excepthook = lambda failure: _log_uncaught(*failure[:3])
    sys.unraisablehook = lambda failure: _log_uncaught(failure.exc_type, failure.exc_value, failure.exc_traceback)
    signals.setup_logging.connect(_quieten_celery)


def _log_uncaught(*failure: Any) -> None:
    logging.getLogger(__name__).critical("uncaught error", exc_info=failure)


def _quieten_celery(**_: Any) -> None:
    """With a receiver for this signal, Celery leaves the handlers alone."""
    from billiard.util import get_logger
    from celery.apps import worker

    # The pool's own log, which tells of a process that died.
    get_logger().propagate = True

    # It writes "Warm shutdown" straight to the terminal, and has no option against that.
    worker.safe_say = lambda *_: None


class _JsonLines(logging.Formatter):
    def __init__(self, secrets: list[str]) -> None:
        super().__init__()
        # The longest first, since one may hold another.
        self._secrets = sorted(secrets, key=len, reverse=True)

    def format(self, record: logging.LogRecord) -> str:
        # In ASCII, so that nothing in it ends a line or steers a terminal.
        return json.dumps(self._entry(record), default=str)

    def _entry(self, record: logging.LogRecord) -> dict[str, Any]:
        message = record.getMessage()
        named = _NAMED_JOB.search(message)
        entry = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "pid": record.process,
            "job": _job.get() or (named and named[1]),
            "project": _project.get(),
            "message": self._masked(message),
            **getattr(record, "facts", {}),
            "traceback": self._masked(self.formatException(record.exc_info)) if record.exc_info else None,
        }
        return {name: value for name, value in entry.items() if value is not None}

    def _masked(self, text: str) -> str:
        for secret in self._secrets:
            text = text.replace(secret, "***")
        return _CREDENTIALS.sub("***", text)


class _TextLines(_JsonLines):
    def format(self, record: logging.LogRecord) -> str:
        entry = self._entry(record)
        level = "" if record.levelno <= logging.INFO else f"{entry['level']}: "
        job = f"job {entry['job']}: " if entry.get("job", "") not in entry["message"] else ""
        project = f"[{entry['project']}] " if entry.get("project", DEFAULT) != DEFAULT else ""
        first = f"{self.formatTime(record, '%H:%M:%S')} {level}{project}{job}{entry['message'].rstrip()}"
        # Only the start of an entry is at the margin, so no text can pass for one.
        return "\n    ".join(map(_printable, [*first.split("\n"), *entry.get("traceback", "").splitlines()]))


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)
