"""The kinds of argument that several commands take."""

import math
import os
from collections.abc import Callable
from pathlib import Path

import click

from sidesway_service.cli.cpu_quota import cpu_quota
from sidesway_spec.units import IN_G

FILE = click.Path(dir_okay=False, path_type=Path)
FOLDER = click.Path(file_okay=False, path_type=Path)
EXISTING_FOLDER = click.Path(exists=True, file_okay=False, path_type=Path)


def cores() -> int:
    """A container sees all of its host's cores, but may only get the time of a few."""
    seen = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return math.ceil(min(seen, cpu_quota()))


def record_files(command: Callable[..., None]) -> Callable[..., None]:
    """The arguments of a command that reads records."""
    files = click.argument("files", metavar="FILE...", nargs=-1, required=True)
    units = click.option("--units", type=click.Choice(list(IN_G)), help="For files that do not state theirs.")
    dt = click.option("--dt", type=float, metavar="SECONDS", help="The time step, for files that do not state it.")
    layout = click.option(
        "--layout",
        type=click.Choice(["wrapped", "channels"]),
        help="Whether unheaded rows of several values are one series, or channels.  [default: told by the values]",
    )
    return files(units(dt(layout(command))))
