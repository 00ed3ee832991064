"""S3 servers of our own, on loopback: moto's and SeaweedFS. Nothing here may reach for anyone else's."""

import json
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import threading
import uuid
from contextlib import ExitStack, contextmanager, suppress
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import boto3
import pytest
from botocore.exceptions import BotoCoreError, ClientError

from sidesway_worker import s3
from tests.integration.serving import free_port, running, until

# Where `make` puts it, or else on the PATH.
WEED = shutil.which("weed", path=f"{Path(sys.prefix, 'seaweedfs', 'bin')}{os.pathsep}{os.environ['PATH']}")


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def s3_at(port):
    """Points this process, and those that it starts, at a server."""
    variables = {
        "AWS_ENDPOINT_URL": f"http://127.0.0.1:{port}",
        "AWS_ACCESS_KEY_ID": "dummy",
        "AWS_SECRET_ACCESS_KEY": "dummy",
        "AWS_DEFAULT_REGION": "us-east-1",
        "AWS_EC2_METADATA_DISABLED": "true",
        "AWS_CONFIG_FILE": os.devnull,
        "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
        "no_proxy": "127.0.0.1",
    }
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("AWS_")]:
            patch.delenv(name)
        for name, value in variables.items():
            patch.setenv(name, value)
        s3._client.cache_clear()
        try:
            yield
        finally:
            s3._client.cache_clear()


@contextmanager
def _killed_after(*command, **options):
    with running(*command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, **options) as server:
        try:
            yield server
        finally:
            server.kill()


@contextmanager
def moto_server():
    """Gives its process and its port."""
    port = free_port()
    with _killed_after(sys.executable, "-m", "moto.server", "-H", "127.0.0.1", "-p", port) as server:
        until(lambda: listens(port))
        yield server, port


@contextmanager
def seaweed_server():
    """Gives its process and its port."""
    if not WEED and not os.environ.get("CI"):
        pytest.skip("needs SeaweedFS: micromamba create -p .venv/seaweedfs -c conda-forge seaweedfs=4.18")
    with ExitStack() as held:
        listeners = [held.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(8)]
        names = [f"{part}.port{kind}" for part in ("master", "volume", "filer", "s3") for kind in ("", ".grpc")]
        ports = dict(zip(names, (listener.getsockname()[1] for listener in listeners), strict=True))
    with tempfile.TemporaryDirectory() as folder:
        user = {"name": "test", "credentials": [{"accessKey": "dummy", "secretKey": "dummy"}], "actions": ["Admin"]}
        Path(folder, "s3.json").write_text(json.dumps({"identities": [user]}))
        options = ports | {
            "ip": "127.0.0.1",
            "ip.bind": "127.0.0.1",
            "dir": folder,
            "master.telemetry": "false",
            "master.raftHashicorp": "true",
            "master.electionTimeout": "1s",
            "master.volumeSizeLimitMB": 256,
            "volume.max": 1000,
            "volume.minFreeSpace": "64MiB",
            "filer.localSocket": f"{folder}/filer.sock",
            "s3.localSocket": f"{folder}/s3.sock",
            "s3.config": f"{folder}/s3.json",
            "s3.port.iceberg": 0,
        }
        flags = [f"-{name}={value}" for name, value in options.items()]
        with _killed_after(WEED, f"-logdir={folder}", "server", "-s3", *flags, cwd=folder) as server:
            until(lambda: listens(ports["s3.port"]))
            with s3_at(ports["s3.port"]):
                until(_takes_a_write)
            yield server, ports["s3.port"]


def _takes_a_write():
    with suppress(BotoCoreError, ClientError):
        return boto3.Session().client("s3").put_object(Bucket=new_bucket().split("/")[2], Key="a", Body=b"a")


def new_bucket():
    name = uuid.uuid4().hex
    boto3.Session().client("s3").create_bucket(Bucket=name)
    return f"s3://{name}/team/sidesway"


class Relay(ThreadingHTTPServer):
    """Stands before an S3 server, notes each request in `seen`, and has whatever fault `meddle` gives it.

    `meddle(method, path, headers)` may change the headers, or give a status and a body to answer with.
    """

    def __init__(self, port):
        super().__init__(("127.0.0.1", 0), _Relaying)
        self.behind, self.seen, self.meddle = port, [], lambda *_: None
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

    def __exit__(self, *_):
        self.shutdown()
        self.socket.close()

    def handle_error(self, *_):
        """A process of the service may go at any time."""


class _Relaying(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def relay(self):
        body, headers = self.rfile.read(int(self.headers.get("Content-Length", 0))), dict(self.headers)
        self.server.seen.append((self.command, self.path))
        if answer := self.server.meddle(self.command, self.path, headers):
            (status, content), returned = answer, {}
        else:
            (behind := HTTPConnection("127.0.0.1", self.server.behind)).request(self.command, self.path, body, headers)
            reply = behind.getresponse()
            status, content, returned = reply.status, reply.read(), dict(reply.headers)
            behind.close()
        self.send_response_only(status)
        for name, value in (returned | {"Content-Length": len(content)}).items():
            if name.lower() not in ("connection", "transfer-encoding"):
                self.send_header(name, value)
        self.end_headers()
        self.wfile.write(content)

    do_GET = do_HEAD = do_PUT = do_POST = do_DELETE = relay

    def log_message(self, *_):
        pass
