"""A service with settings of its own."""

import os
import subprocess
from contextlib import contextmanager

from sidesway_service.launch import COMMAND, announced_url
from tests.integration.serving import Api, running


def refusal(*arguments):
    result = subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, text=True, timeout=60)
    assert result.returncode > 1
    assert "Traceback" not in result.stderr
    return result.stderr


@contextmanager
def service_with(folder, variables, *flags, **options):
    """What it logs goes to `folder / "log"`."""
    command = [*COMMAND, "serve", "--port", 0, "--data", folder / "data", *flags]
    with (
        (folder / "log").open("w") as log,
        running(*command, env=os.environ | variables, stdout=subprocess.PIPE, stderr=log, **options) as process,
        Api(announced_url(process)) as api,
    ):
        yield process, api
