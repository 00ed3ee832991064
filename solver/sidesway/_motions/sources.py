"""Fetches the records that a job only points to: stored ones, suites and local files."""

import glob
from collections.abc import Sequence
from pathlib import Path
from typing import Protocol

from sidesway._motions.channels import choose, marks_vertical
from sidesway._motions.local_suites import LocalSuites
from sidesway._motions.p695 import p695_records
from sidesway._motions.reading import read_file
from sidesway_spec import limits
from sidesway_spec.errors import MOST_FAULTS, Fault, InputError, faults_under, refuse, suggestion, within
from sidesway_spec.frame import Frame
from sidesway_spec.motions import Channel, Components, FileMotion, Motion, NamedSuite, Record, StoredMotion
from sidesway_spec.suites import BUILT_IN, Suite


class Catalogue(Protocol):
    """Where stored models, motions and suites are kept. An unknown id or name gives None."""

    def model(self, id: str) -> Frame | None: ...

    def motion(self, id: str, suite: str | None = None) -> Record | None:
        """A suite keeps its motions, even those that have since been deleted."""

    def suite(self, name: str) -> Suite | None: ...

    def suite_sizes(self) -> dict[str, int]: ...


def resolve_motions(
    motions: Sequence[Motion], catalogue: Catalogue | None, folder: Path | None
) -> tuple[list[Motion], list[str]]:
    """The motions with every record written out, a glob giving one for each file, and the readers' warnings."""
    sources = _Sources(catalogue, folder)
    resolved: list[Motion] = []
    faults: list[Fault] = []
    for index, motion in enumerate(motions):
        try:
            resolved += sources.motions(motion)
        except InputError as error:
            faults += faults_under(f"/motions/{index}", error)
        # Each wrong id costs a look in the store.
        if len(faults) >= MOST_FAULTS:
            break
        if len(resolved) > limits.MOTIONS:
            raise InputError(f"these come to more than the limit of {limits.MOTIONS:,} motions", "/motions")
        if sources.samples > limits.JOB_SAMPLES:
            raise InputError(f"the records hold more than the limit of {limits.JOB_SAMPLES:,} samples", "/motions")
    refuse(faults)
    return resolved, sources.warnings


class _Sources:
    def __init__(self, catalogue: Catalogue | None, folder: Path | None) -> None:
        self.catalogue, self.folder = catalogue, folder
        self.warnings: list[str] = []
        self.samples = 0
        self._vertical: set[str | None] = set()
        self._fetched: dict[tuple[str, str | None], Record | None] = {}

    def motions(self, motion: Motion, suite: str | None = None) -> Sequence[Motion]:
        """`suite` is the one that the motion is in."""
        if isinstance(motion, NamedSuite):
            found = (each for member in self._suite(motion.suite) for each in self.motions(member, motion.suite))
            return [each.model_copy(update={"scale": each.scale * motion.scale}) for each in found]
        return [self.components(motion, suite)] if isinstance(motion, Components) else self.records(motion, suite)

    def components(self, motion: Components, suite: str | None) -> Components:
        found = {}
        for axis, channel in motion.channels.items():
            with within(f"/{axis}"):
                records = self.records(channel, suite, axis)
            if len(records) != 1:
                raise InputError(
                    f"a component is one record, but this gives {len(records)}; choose it by 'channels'", f"/{axis}"
                )
            found[axis] = records[0]
        return motion.model_copy(update=found)

    def records(self, channel: Channel, suite: str | None, axis: str = "x") -> list[Record]:
        if isinstance(channel, Record):
            records = [channel]
        else:
            found = self._stored(channel, suite) if isinstance(channel, StoredMotion) else self._files(channel)
            if axis != "y" and (upright := [str(r.name) for r in found if r.name in self._vertical]):
                self.warnings.append(
                    f"marked as vertical, but applied horizontally: {', '.join(upright[:10])}; "
                    """leave them out, as a file's "channels": "horizontal" does"""
                )
            records = [r.model_copy(update={"name": channel.name or r.name, "scale": channel.scale}) for r in found]
        self.samples += sum(len(record.acceleration) for record in records)
        return records

    def _suite(self, name: str) -> Sequence[Motion]:
        if name in BUILT_IN:
            return p695_records(name)
        suites = self.catalogue or LocalSuites()
        if (suite := suites.suite(name)) is None:
            place = "on the service" if self.catalogue else "on this machine"
            hint = suggestion(name, [*BUILT_IN, *suites.suite_sizes()])
            raise InputError(f"no suite {place} is named '{name}'{hint}", "/suite")
        return suite.motions

    def _stored(self, motion: StoredMotion, suite: str | None) -> list[Record]:
        if self.catalogue is None:
            raise InputError("a stored motion's id needs a service; give the record or its file", "/id")
        if (motion.id, suite) not in self._fetched:
            self._fetched[motion.id, suite] = self.catalogue.motion(motion.id, suite)
        if (record := self._fetched[motion.id, suite]) is None:
            raise InputError(f"no stored motion has the id '{motion.id}'", "/id")
        self._vertical = {record.name} if marks_vertical(record.name or "") else set()
        return [record]

    def _files(self, motion: FileMotion) -> list[Record]:
        if self.folder is None:
            raise InputError("the service reads no local files; upload it to /v1/motions and give its id", "/file")
        records, self._vertical = [], set()
        for path in matching_files(self.folder, motion.file):
            try:
                reading = read_file(path, units=motion.units, dt=motion.dt, layout=motion.layout)
            except InputError as error:
                raise InputError(Fault(fault.pointer or "/file", fault.detail) for fault in error.errors) from None
            records += reading.records
            self.warnings += reading.warnings
            self._vertical.update(reading.vertical)
        return choose(records, self._vertical, motion.channels) if motion.channels else records


def matching_files(folder: Path, pattern: str) -> list[Path]:
    try:
        # A file's own name may hold brackets, so it wins over reading the name as a glob.
        if (path := folder / Path(pattern).expanduser()).is_file():
            return [path]
        names = glob.glob(str(Path(pattern).expanduser()), root_dir=folder, recursive=True)  # noqa: PTH207
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"cannot look for '{pattern}': {error}", "/file") from None
    if paths := [folder / name for name in sorted(names) if (folder / name).is_file()]:
        return paths
    raise InputError(f"no file matches '{pattern}' in {folder.resolve()}", "/file")
