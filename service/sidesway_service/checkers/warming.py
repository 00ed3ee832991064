"""Does once, before any fork, what a process's first check would, so that no request is charged for it."""

from sidesway._engine import check_job, resolve
from sidesway_service.examples import find_example
from sidesway_spec.api import JobState
from sidesway_spec.documents import parse_document
from sidesway_spec.job import Job
from sidesway_spec.validation import validate
from sidesway_worker.broker import load_celery
from sidesway_worker.dispatch import Dispatcher


def warm_checks(dispatcher: Dispatcher) -> None:
    """The example has rolled shapes and derived hinges, whose tables and modules load on first use."""
    example = find_example("sac-three-storey").job
    check_job(resolve(validate(Job, parse_document(example.read_bytes())), folder=example.parent)[0])
    JobState.model_rebuild()
    load_celery(dispatcher.celery)
