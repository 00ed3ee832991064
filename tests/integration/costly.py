"""A job that is small to send and costly to check, and a caller who may not stay for the answer."""

import json
import socket

from tests.integration.serving import PORTAL, shaking


def massive(storeys, bays):
    """With mass at every node, so that its modes take long to find."""
    grid = [(bay, level) for level in range(storeys + 1) for bay in range(bays + 1)]
    links = [((b, l - 1), (b, l)) for b, l in grid if l] + [((b - 1, l), (b, l)) for b, l in grid if b and l]
    free, fixed = {"mass": {"x": 2, "y": 2, "rz": 1}}, {"fix": ["x", "y", "rz"]}
    return {key: PORTAL[key] for key in ("units", "materials", "sections", "damping")} | {
        "nodes": [{"id": str(at), "x": 6 * at[0], "y": 4 * at[1]} | (free if at[1] else fixed) for at in grid],
        "members": [
            {"id": id, "nodes": list(map(str, ends)), "material": "steel", "section": "W"}
            for id, ends in enumerate(links)
        ],
    }


COSTLY = shaking(1) | {"model": massive(45, 17)}


def sent(api, path, job):
    body, caller = json.dumps(job).encode(), socket.create_connection((api.base_url.host, api.base_url.port), 30)
    head = f"POST {path} HTTP/1.1\r\nHost: localhost\r\nContent-Length: {len(body)}\r\n\r\n"
    caller.sendall(head.encode() + body)
    return caller
