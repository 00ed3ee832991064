"""A receiver of webhooks on loopback. The specification's own library checks each signature."""

import base64
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple

from standardwebhooks import Webhook

SECRET = "whsec_" + base64.b64encode(bytes(range(32))).decode()
TOKEN = "t0ken-in-the-address"


class Try(NamedTuple):
    at: float
    id: str
    event: dict
    status: int


class Receiver(ThreadingHTTPServer):
    """`answer(event)` gives the status, and any headers. A try with a wrong signature is not noted."""

    def __init__(self, secret=SECRET):
        super().__init__(("127.0.0.1", 0), _Receiving)
        self.verifier, self.tries, self.answer = Webhook(secret), [], lambda event: (204, {})
        self.variables = {
            "SIDESWAY_WEBHOOK_URL": f"http://127.0.0.1:{self.server_port}/{TOKEN}",
            "SIDESWAY_WEBHOOK_SECRET": secret,
        }
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

    def __exit__(self, *_):
        self.shutdown()
        self.socket.close()

    def handle_error(self, *_):
        """The sender may be killed at any time."""

    def tries_for(self, job):
        return [each for each in list(self.tries) if each.event["data"]["id"] == job]

    def taken(self):
        """The state in each webhook that was answered with success, by its job."""
        return {each.event["data"]["id"]: each.event["data"] for each in list(self.tries) if each.status < 300}


class _Receiving(BaseHTTPRequestHandler):
    def do_POST(self):
        at, body = time.monotonic(), self.rfile.read(int(self.headers["Content-Length"]))
        event = self.server.verifier.verify(body, dict(self.headers))
        status, headers = self.server.answer(event)
        self.server.tries.append(Try(at, self.headers["webhook-id"], event, status))
        self.send_response(status)
        for name, value in (headers | {"Content-Length": 0}).items():
            self.send_header(name, value)
        self.end_headers()

    def log_message(self, *_):
        pass
