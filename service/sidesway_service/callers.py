"""Whether the caller is still there, so that work for one who has gone can be dropped."""

import socket

from flask import request


class Abandoned(Exception):
    """The caller has gone."""


def caller_has_gone() -> bool:
    try:
        return not request.environ["gunicorn.socket"].recv(1, socket.MSG_PEEK | socket.MSG_DONTWAIT)
    except BlockingIOError:
        return False
    except OSError:
        return True
