"""From a job as given to a study that is ready to run. The library and the service both come through here."""

from collections.abc import Callable, Iterable
from pathlib import Path

import pyarrow as pa

from sidesway._analyses.buckling import BucklingStudy
from sidesway._analyses.formulations.comparison import ComparisonStudy
from sidesway._analyses.formulations.identification import IdentificationStudy
from sidesway._analyses.ida import IdaStudy
from sidesway._analyses.modal import ModalStudy
from sidesway._analyses.pushover import PushoverStudy
from sidesway._analyses.spectrum import SpectrumStudy
from sidesway._analyses.static import StaticStudy
from sidesway._analyses.study import Control, Halted, ReadTable, Study, Tables
from sidesway._analyses.time_history import TimeHistoryStudy
from sidesway._build import build
from sidesway._checks.judging import judge, set_up_rules
from sidesway._detailing.detailed import Detailed
from sidesway._motions.sources import Catalogue, resolve_motions
from sidesway._threads import one_thread
from sidesway._warm_up import compile_kernels, warm_up
from sidesway_spec.checks import Verdict
from sidesway_spec.errors import InputError
from sidesway_spec.frame import Frame
from sidesway_spec.job import Job

__all__ = [
    "Catalogue",
    "Control",
    "Halted",
    "ReadTable",
    "Study",
    "Tables",
    "build",
    "check_frame",
    "check_job",
    "finish",
    "prepare",
    "resolve",
    "warm_up",
]

STUDIES: dict[str, Callable[[Job], Study]] = {
    "modal": ModalStudy,
    "static": StaticStudy,
    "pushover": PushoverStudy,
    "buckling": BucklingStudy,
    "time_history": TimeHistoryStudy,
    "ida": IdaStudy,
    "spectrum": SpectrumStudy,
    "comparison": lambda job: ComparisonStudy(job, prepare),
    "identification": lambda job: IdentificationStudy(job, prepare),
}


def resolve(job: Job, *, catalogue: Catalogue | None = None, folder: Path | None = None) -> tuple[Job, list[str]]:
    """The job with its model and every record written out in it, and the warnings from reading them.

    Stored ids are looked up in `catalogue`, and files are read from `folder`. Without the one or the
    other, they are refused. The result stands alone: `Job.to_json()` is all that a worker needs.
    """
    model = job.model
    if isinstance(model, str):
        if catalogue is None:
            raise InputError("a stored model's id needs a service; give the frame itself", "/model")
        if (model := catalogue.model(model)) is None:
            raise InputError(f"no stored model has the id '{job.model}'", "/model")
    motions, warnings = resolve_motions(job.motions, catalogue, folder)
    return job.model_copy(update={"model": model, "motions": motions}), warnings


def prepare(job: Job) -> Study:
    """Check a resolved job, and set it up to run."""
    study = check_job(job)
    with one_thread():
        study.set_up()
    return study


def check_job(job: Job) -> Study:
    """A resolved job's warnings and plan. Raises `InputError` where it cannot have a meaningful answer."""
    compile_kernels()
    with one_thread():
        study = STUDIES[job.analysis.type](job)
        study.rules = set_up_rules(study)
    study.warnings += list(dict.fromkeys(text for rule in study.rules for text in rule.warnings))
    return study


def finish(
    study: Study, read: ReadTable, publish: Callable[[str, Iterable[pa.Table]], None]
) -> tuple[list[str], Verdict | None]:
    """Once the chunks are joined, `publish` the other tables, where `read` must then find them.

    Gives the last warnings, and the verdict of a job with checks.
    """
    with one_thread():
        for name, columns in study.model_tables.items():
            publish(name, [study.table(name, columns)])
        conclusion = study.conclude(read)
        for name, table in conclusion.tables.items():
            publish(name, [table] if isinstance(table, pa.Table) else table)
        tables, verdict = judge(study, read) if study.rules else ({}, None)
    for name, table in tables.items():
        publish(name, [table])
    return conclusion.warnings, verdict


def check_frame(frame: Frame) -> list[str]:
    """Refuse a frame that no analysis could take, or give its warnings. Pointers start at the frame."""
    return Detailed(frame).warnings
