"""An nginx of our own on loopback, set up as docs/proxy.md says."""

import os
import shutil
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.integration.buckets import listens
from tests.integration.serving import free_port, running, until

PREFIX = "/tools/sidesway"
NAMES_PREFIX = f"proxy_set_header X-Forwarded-Prefix {PREFIX};"

# One process, with all its files in one folder, so that any user can run it.
_CONFIGURATION = """
daemon off;
master_process off;
pid nginx.pid;
events {{}}
http {{
    access_log off;
    {folders}
    server {{
        listen 127.0.0.1:{port} {tls};
        location / {{ return 404; }}
        location {prefix}/ {{
            proxy_pass {upstream};
            proxy_set_header Host $http_host;
            {directives}
        }}
    }}
}}
"""
_FOLDERS = " ".join(f"{use}_temp_path {use};" for use in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))


@contextmanager
def nginx(service_url, directives="", strips=True, certificate=None):
    """Gives the service's address behind it. A `certificate` is a file that also holds its key."""
    port = free_port()
    configuration = _CONFIGURATION.format(
        folders=_FOLDERS,
        port=port,
        tls=f"ssl; ssl_certificate {certificate}; ssl_certificate_key {certificate}" if certificate else "",
        prefix=PREFIX,
        upstream=str(service_url).rstrip("/") + "/" * strips,
        directives=directives,
    )
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "nginx.conf").write_text(configuration)
        with running(_program(), "-p", folder, "-c", "nginx.conf", "-e", "stderr") as process:
            until(lambda: listens(port) or process.poll() is not None)
            assert process.poll() is None, "nginx did not start"
            yield f"{'https' if certificate else 'http'}://127.0.0.1:{port}{PREFIX}"


def _program():
    """Where a machine has none, .ci/run unpacks one beside the tests' Python."""
    places = os.pathsep.join([os.environ["PATH"], "/usr/sbin", f"{sys.prefix}/nginx/usr/sbin"])
    return shutil.which("nginx", path=places) or (pytest.fail if os.environ.get("CI") else pytest.skip)("needs nginx")
