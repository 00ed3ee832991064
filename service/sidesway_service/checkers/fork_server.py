"""A process that only forks. A child of it starts in milliseconds, with the solver loaded and no lock held."""

import logging
import os
import signal
import socket
from collections.abc import Callable, Iterable
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import NoReturn

from sidesway_service.processes.supervisor import die_with_parent
from sidesway_worker.eviction import resist_eviction


class ForkServer:
    def __init__(self, serve: Callable[[Connection], None], to_close: Iterable[socket.socket]) -> None:
        """Make it while this process has one thread. Each child runs `serve` on its end of a connection."""
        self._requests, theirs = socket.socketpair()
        if not os.fork():
            for each in (self._requests, *to_close):
                each.close()
            _run_and_exit(lambda: _fork_on_request(theirs, serve))
        theirs.close()

    def fork(self) -> Connection:
        """If no child can be had, the connection is found closed."""
        ours, theirs = socket.socketpair()
        with ours, theirs:
            try:
                socket.send_fds(self._requests, [b"+"], [theirs.fileno()])
            except ConnectionError:
                # The server has died, and this process has threads by now. Whoever started it starts another.
                os.kill(os.getpid(), signal.SIGTERM)
            return Connection(ours.detach())


def _fork_on_request(requests: socket.socket, serve: Callable[[Connection], None]) -> None:
    signal.set_wakeup_fd(-1)
    for number in signal.valid_signals():
        if callable(signal.getsignal(number)):
            signal.signal(number, signal.SIG_DFL)
    resist_eviction()
    # So that no child is left a zombie.
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    while descriptors := socket.recv_fds(requests, 1, 1)[1]:
        # For want of memory. Whoever asked finds the connection closed.
        with suppress(OSError):
            if not os.fork():
                requests.close()
                signal.signal(signal.SIGCHLD, signal.SIG_DFL)
                _run_and_exit(lambda: serve(Connection(descriptors[0])))
        os.close(descriptors[0])


def _run_and_exit(work: Callable[[], None]) -> NoReturn:
    """A forked process must never return into its parent's code."""
    try:
        die_with_parent()
        # The other end has gone.
        with suppress(EOFError, ConnectionError):
            work()
    except BaseException:
        logging.getLogger(__name__).exception("a checker failed")
    finally:
        os._exit(0)
