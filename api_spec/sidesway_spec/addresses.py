"""Which hosts are this machine's own, and which paths are safe to put before an address."""

import ipaddress
import re

_PLAIN_PATH = re.compile(r"(/[\w~@-][\w~@.-]*)+", re.ASCII)


def is_loopback(host: str) -> bool:
    """By its spelling alone: what a name resolves to is up to whoever owns the name."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost" or host.endswith(".localhost")


def plain_path(text: str) -> str:
    """The path without a last slash. Empty for whatever could name another host, step up, or need escaping.

    >>> [plain_path(text) for text in ("/tools/sidesway/", "//host", "/a/../b", "/<b>")]
    ['/tools/sidesway', '', '', '']
    """
    path = text.removesuffix("/")
    return path if _PLAIN_PATH.fullmatch(path) else ""
