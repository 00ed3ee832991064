"""The `sidesway` command."""

import io
import sys
import traceback
from importlib import import_module
from typing import Any

import click

from sidesway_service.cli.console import say
from sidesway_service.cli.quick_start import start_quickly
from sidesway_spec import __version__
from sidesway_spec.errors import InputError, SideswayError

# Each is a module here that holds a command of its own name, and imports what is heavy only when it runs.
COMMANDS = ("compare", "demo", "example", "motions", "new", "pelicun", "report", "run", "serve", "suite", "worker")

# Status 1 means that a design check failed, so nothing else may end with it, as Python and click would.
FAILED, REFUSED, BROKEN = 1, 2, 3


class _Commands(click.Group):
    def __call__(self, *args: Any, **options: Any) -> Any:
        """As a program of its own. `main.main` is for callers whose process goes on."""
        if sys.argv[1:2] == ["run"]:
            start_quickly()
        return super().__call__(*args, **options)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, name: str) -> click.Command | None:
        return getattr(import_module(f"{__name__}.{name}"), name) if name in COMMANDS else None

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (click.exceptions.Exit, click.UsageError):
            raise
        except (Exception, KeyboardInterrupt) as error:
            say(*explain(error), err=True)
            ctx.exit(REFUSED if isinstance(error, InputError) else BROKEN)


def explain(error: BaseException) -> list[str]:
    if isinstance(error, InputError):
        lines = ["The input was refused:", *(f"  {fault}" for fault in error.errors)]
    elif isinstance(error, KeyboardInterrupt | click.Abort):
        lines = ["Interrupted."]
    elif isinstance(error, SideswayError | OSError | click.ClickException):
        lines = f"Error: {error}".split("\n")
    else:
        lines = "".join(traceback.format_exception(error)).splitlines()
        return [*lines, "This is a fault in Sidesway, not in your input."]
    return [*lines, *getattr(error, "__notes__", ())]


def exit_with(verdict: str | None) -> None:
    """What could not be judged never ends with 0."""
    if verdict not in (None, "pass"):
        raise click.exceptions.Exit(FAILED if verdict == "fail" else BROKEN)


def _show_version(ctx: click.Context, _: click.Parameter, asked: bool) -> None:
    if asked and not ctx.resilient_parsing:
        from sidesway._build import build

        click.echo(f"sidesway, version {__version__} (build {build()})")
        ctx.exit()


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.option(
    "--version",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_show_version,
    help="Show the version and build.",
)
def main() -> None:
    """Nonlinear earthquake analysis of steel frames."""
    for stream in (sys.stdout, sys.stderr):
        # A pipe on Windows has a code page, which lacks most of the letters that a name may hold.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
