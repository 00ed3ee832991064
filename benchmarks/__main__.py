"""Runs the benchmarks: `python -m benchmarks --help`."""

from importlib import import_module
from pathlib import Path

import click
from threadpoolctl import threadpool_limits

from benchmarks.inputs import FRAMES, SECONDS, Inputs, load_frame, load_record
from benchmarks.report import Disagreement
from sidesway import InputError

# Each is a module here with a `main(inputs)`.
BENCHMARKS = [
    "time_history",
    "machine_limit",
    "ida",
    "imk",
    "following_axial",
    "equivalent_load",
    "spectra",
    "size",
    "start",
    "throughput",
    "latency",
    "costly_requests",
    "bucket_requests",
    "job_size",
    "feeding",
    "job_list",
    "soak",
]
# Those that race it.
NEED_OPENSEES = {"time_history", "ida", "imk"}


@click.command()
@click.option("--only", multiple=True, type=click.Choice(BENCHMARKS), help="A benchmark.  [default: all]")
@click.option("--frame", multiple=True, type=click.Choice(FRAMES), help="A frame.  [default: all]")
@click.option("--record", type=click.Path(path_type=Path), help="A PEER AT2 file.  [default: synthetic]")
@click.option(
    "--suite",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="A folder of records for the IDA.  [default: FEMA P695's far-field set if installed, else synthetic]",
)
def main(only: tuple[str, ...], frame: tuple[str, ...], record: Path | None, suite: Path | None) -> None:
    """Race Sidesway against OpenSees on one core, and try the service under load. Fail if an answer is wrong."""
    try:
        if NEED_OPENSEES.intersection(only or BENCHMARKS):
            import_module("openseespy.opensees")
    except (ImportError, RuntimeError) as error:
        raise click.ClickException(
            f"OpenSeesPy does not load ({error}). On Debian it needs libblas3 and liblapack3."
        ) from None
    try:
        inputs = Inputs({name: load_frame(name) for name in frame or FRAMES}, load_record(record), suite)
        print(f"Record: {inputs.record.name}, {SECONDS:g} s, PGA {inputs.record.pga:.2f} g. Times are CPU time.")
        for name in only or BENCHMARKS:
            benchmark = import_module(f"benchmarks.{name}")
            with threadpool_limits(1):
                benchmark.main(inputs)
    except (Disagreement, InputError) as error:
        raise click.ClickException(str(error)) from None


if __name__ == "__main__":
    main()
