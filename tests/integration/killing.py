"""Acts as a process that is killed between two changes to a folder's store."""

import itertools
from contextlib import contextmanager

import pytest

from sidesway_worker.blobs import FolderBlobs


class Killed(BaseException):
    pass


@contextmanager
def before_each_change(action):
    """`action` gets the number of the change, from 0."""
    made = itertools.count()

    def preceded(method):
        def change(*arguments):
            action(next(made))
            return method(*arguments)

        return change

    with pytest.MonkeyPatch.context() as patch:
        for name in ("create", "delete", "delete_folder", "move"):
            patch.setattr(FolderBlobs, name, preceded(getattr(FolderBlobs, name)))
        yield


def killed_after(changes):
    def die(number):
        if number >= changes:
            raise Killed

    return before_each_change(die)
