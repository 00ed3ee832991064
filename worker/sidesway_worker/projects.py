"""Projects: each has its own keys, and sees only its own jobs and uploads."""

import hashlib
import json
from collections.abc import Iterable
from typing import Any

DEFAULT = "default"
"""The project of `SIDESWAY_API_KEYS`, of a service with no keys, and of all that format 1 stored."""

_SHAPE = 'it should be JSON, from each project\'s name to a list of its keys: {"bridges": ["KEY"]}'


def project_folder(project: str) -> str:
    """What the keys of its blobs start with."""
    return "" if project == DEFAULT else f"projects/{hashlib.sha256(project.encode()).hexdigest()[:32]}/"


def projects_by_key(default_keys: str, projects: str) -> dict[str, str]:
    """From the two settings' text. Raises `ValueError`, in words that never quote a key."""
    listed = [(DEFAULT, [key for part in default_keys.split(",") if (key := part.strip())])]
    found: dict[str, str] = {}
    for project, keys in listed + (named := _parsed(projects)):
        for key in keys:
            if not (key and key.isascii() and key.isprintable() and " " not in key):
                raise ValueError("a key is ASCII, with no spaces; separate the keys by commas")
            if found.setdefault(key, project) != project:
                raise ValueError("two projects have the same key")
    if named and not found:
        # With no keys at all, the service would let in any caller on this machine.
        raise ValueError("no project has a key")
    return found


def _parsed(text: str) -> list[tuple[str, list[str]]]:
    try:
        projects = json.loads(text.strip() or "{}", object_pairs_hook=_each_once)
    except json.JSONDecodeError as error:
        raise ValueError(f"{_SHAPE}; see character {error.pos + 1}") from None
    if not isinstance(projects, dict) or not all(
        isinstance(keys, list) and all(isinstance(key, str) for key in keys) for keys in projects.values()
    ):
        raise ValueError(_SHAPE)
    if not all(0 < len(name) <= 200 and name.isprintable() for name in projects):
        raise ValueError("a project's name is one line, of 1 to 200 characters")
    return list(projects.items())


def _each_once(pairs: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    if len(content := dict(listed := list(pairs))) < len(listed):
        raise ValueError("a project is named twice")
    return content
