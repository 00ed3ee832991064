"""Real Redis servers on loopback: with TLS, with users, and as a primary and its replica behind one address."""

import os
import re
import select
import shutil
import socket
import socketserver
import subprocess
import tempfile
import threading
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest
from redis import Redis

from tests.integration.serving import free_port, running, until

needs_redis_server = pytest.mark.skipif(
    not (os.environ.get("CI") or (shutil.which("redis-server") and shutil.which("openssl"))),
    reason="needs redis-server and openssl",
)


def documented_rights():
    """The rules that docs/redis.md gives the service's user."""
    page = (Path(__file__).parents[2] / "docs/redis.md").read_text(encoding="utf-8")
    return re.search(r"^ACL SETUSER sidesway on >PASSWORD (.+)$", page, re.MULTILINE)[1]


class Server:
    """`admin` comes in by the unix socket, as a user of its own."""

    def __init__(self, folder, port):
        self.port, self.socket = port, Path(folder, "s")
        self.admin = Redis(unix_socket_path=str(self.socket), username="admin", password="admin", decode_responses=True)

    def add_user(self, name, password, rights):
        self.admin.execute_command("ACL", "SETUSER", name, "reset", "on", f">{password}", *rights.split())


@contextmanager
def redis_server(*options, port=None, certificates=None):
    """With `certificates`, its port speaks only TLS and asks for a client's certificate."""
    port = port or free_port()
    ports = ["--port", port]
    if certificates:
        ports = ["--port", 0, "--tls-port", port, "--tls-ca-cert-file", certificates / "ca.crt"]
        ports += ["--tls-cert-file", certificates / "server.crt", "--tls-key-file", certificates / "server.key"]
    with tempfile.TemporaryDirectory() as folder:
        # A Sentinel needs a file that it can write to.
        Path(folder, "conf").write_text("bind 127.0.0.1 -::1\nunixsocket s\nuser admin on >admin ~* &* +@all\n")
        command = ["redis-server", "conf", *ports, *options]
        with running(*command, cwd=folder, stdout=subprocess.DEVNULL) as process:
            server = Server(folder, port)
            until(lambda: server.socket.exists() or process.poll() is not None)
            try:
                with server.admin:
                    server.admin.ping()
                    yield server
            finally:
                process.kill()


def make_certificates(folder):
    """An authority `ca`, which signs `server` (for 127.0.0.1 alone) and `client`; and a `stranger` that it does not."""

    def make(name, *options):
        key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1", "-nodes", "-keyout", f"{name}.key"]
        command = ["openssl", "req", "-x509", *key, "-subj", f"/CN={name}", "-out", f"{name}.crt", *options]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)

    signed = ["-CA", "ca.crt", "-CAkey", "ca.key", "-addext", "basicConstraints=CA:FALSE"]
    make("ca", "-addext", "keyUsage=keyCertSign")
    make("stranger")
    make("server", *signed, "-addext", "subjectAltName=IP:127.0.0.1")
    make("client", *signed)
    return folder


class Pair(socketserver.ThreadingTCPServer):
    """A primary and its replica behind one port. A connection stays with the node that it first reached."""

    daemon_threads = True
    request_queue_size = 64

    def __init__(self, primary, replica):
        super().__init__(("127.0.0.1", 0), _Forward)
        self.primary, self.replica = primary, replica
        self.url = f"redis://127.0.0.1:{self.server_address[1]}"

    def replicate(self):
        self.replica.admin.replicaof("127.0.0.1", self.primary.port)
        until(lambda: self.replica.admin.info("replication")["master_link_status"] == "up")

    def fail_over(self):
        """The old primary follows port 0, where nothing listens, so it keeps stale data and relays no message."""
        self.replica.admin.replicaof("NO", "ONE")
        self.primary, self.replica = self.replica, self.primary
        self.replica.admin.replicaof("127.0.0.1", 0)


class _Forward(socketserver.BaseRequestHandler):
    def handle(self):
        with suppress(OSError), socket.create_connection(("127.0.0.1", self.server.primary.port)) as node:
            other = {self.request: node, node: self.request}
            for end in other:
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while data := (source := select.select(list(other), [], [])[0][0]).recv(65536):
                other[source].sendall(data)


@contextmanager
def replicated_pair():
    options = ["--repl-diskless-sync-delay", 0, "--masteruser", "admin", "--masterauth", "admin"]
    with redis_server(*options) as first, redis_server(*options) as second, Pair(first, second) as pair:
        pair.replicate()
        threading.Thread(target=pair.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield pair
        finally:
            pair.shutdown()
