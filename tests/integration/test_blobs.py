"""The one suite that a folder and each S3 server must pass."""

import hashlib
import multiprocessing
import os
import random
import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import pytest

from sidesway_spec.errors import SideswayError
from sidesway_worker.blobs import open_blobs, together
from sidesway_worker.bucket_check import open_checked_blobs
from sidesway_worker.settings import Settings
from tests.integration.buckets import moto_server, new_bucket, s3_at, seaweed_server


@pytest.fixture(scope="module")
def moto():
    with moto_server() as (_, port):
        yield port


@pytest.fixture(scope="module")
def seaweed():
    with seaweed_server() as (_, port):
        yield port


@pytest.fixture(params=["folder", "moto", "seaweed"])
def blobs(request, tmp_path):
    if request.param == "folder":
        yield open_blobs(Settings(data=tmp_path))
    else:
        with s3_at(request.getfixturevalue(request.param)):
            yield open_checked_blobs(Settings(store_url=new_bucket()))


@pytest.fixture
def small_parts(monkeypatch):
    """The least that S3 takes."""
    monkeypatch.setattr("sidesway_worker.s3._PART_BYTES", 5 * 2**20)


def test_the_first_write_stands_whole(blobs):
    def write_and_read(mark):
        blobs.write("a/b", bytes([mark]) * 100_000)
        return blobs.read("a/b")

    with ThreadPoolExecutor(8) as pool:
        (seen,) = set(pool.map(write_and_read, range(16)))
    assert seen == seen[:1] * 100_000


def test_an_unfinished_write_leaves_nothing(blobs, tmp_path):
    with pytest.raises(ZeroDivisionError), blobs.create("a/b") as file:
        file.write(b"half")
        assert not blobs.exists("a/b")
        raise ZeroDivisionError
    assert blobs.read("a/b") is None
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]


def test_names_are_listed_in_order_and_folders_deleted(blobs):
    for key in ["a/3/x", "a/1", "a/2/x/y", "a/2/z", "a/22", "ab/1"]:
        blobs.write(key, b"")
    assert list(blobs.names("a")) == ["1", "2", "22", "3"]
    assert [name for name, _ in blobs.dated("a")] == ["1", "22"]
    for _ in range(2):
        blobs.delete_folder("a/2")
        blobs.delete("a/1")
    assert not (blobs.exists("a/2/x/y") or blobs.exists("a/2/z"))
    # A server may take its time to drop an empty folder.
    assert [name for name in blobs.names("a") if name != "2"] == ["22", "3"]
    assert list(blobs.names("a", after="22")) == ["3"]
    assert list(blobs.names("b")) == []


def test_a_listing_goes_on_past_a_page(blobs, monkeypatch):
    monkeypatch.setattr("sidesway_worker.s3._KEYS_A_PAGE", 3)
    names = [f"{number:04}" for number in range(10)]
    together(lambda name: blobs.write(f"a/{name}", b""), names)
    assert list(blobs.names("a")) == names
    assert [name for name, _ in blobs.dated("a", after="0000")] == names[1:]
    blobs.delete_folder("a")
    assert not list(blobs.names("a"))


def test_a_blob_is_replaced_only_when_asked_and_is_dated(blobs):
    blobs.write("a/b", b"first")
    blobs.write("a/b", b"second", replace=True)
    assert blobs.read("a/b") == b"second"
    ((_, written),) = blobs.dated("a")
    assert abs(datetime.now(UTC) - written) < timedelta(minutes=1)


def test_an_empty_blob_is_not_a_missing_one(blobs):
    blobs.write("a/b", b"")
    assert (blobs.exists("a/b"), blobs.read("a/b")) == (True, b"")
    assert (blobs.exists("a"), blobs.exists("a/c"), blobs.read("a/c")) == (False, False, None)
    with pytest.raises(FileNotFoundError):
        blobs.open("a/c")


def test_a_big_blob_goes_in_and_out_a_piece_at_a_time(blobs, small_parts):
    piece, pieces, written = random.Random(1).randbytes(2**20 + 1), 32, hashlib.sha256()
    blobs.exists("warm")
    tracemalloc.start()
    try:
        with blobs.create("big") as file:
            for _ in range(pieces):
                file.write(piece)
                written.update(piece)
        with blobs.open("big") as file:
            read = hashlib.sha256()
            while data := file.read(3 * 2**20):
                read.update(data)
            assert file.seek(-10, os.SEEK_END) == pieces * len(piece) - 10
            assert file.read(99) == piece[-10:]
            file.seek(len(piece) - 2)
            assert file.read(4) == piece[-2:] + piece[:2]
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert read.digest() == written.digest()
    assert peak < 24 * 2**20


def test_a_big_blob_does_not_replace_one_that_is_there(blobs, small_parts):
    blobs.write("a", b"first")
    blobs.write("a", bytes(6 * 2**20))
    assert blobs.read("a") == b"first"


@pytest.mark.filterwarnings("ignore:.*fork")
def test_forked_processes_use_it_at_once(blobs):
    def echo(name):
        for number in range(5):
            blobs.write(f"{name}/{number}", name.encode())
            assert blobs.read(f"{name}/{number}") == name.encode()

    echo("before")
    child = multiprocessing.get_context("fork").Process(target=echo, args=["child"])
    child.start()
    echo("parent")
    child.join()
    assert child.exitcode == 0


def test_a_missing_bucket_is_the_store_s_fault_and_no_missing_blob(moto):
    with s3_at(moto), pytest.raises(OSError, match="NoSuchBucket") as caught:
        open_blobs(Settings(store_url="s3://never-made")).read("format.json")
    assert not isinstance(caught.value, FileNotFoundError)


def test_without_boto3_the_message_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "boto3", None)
    monkeypatch.delitem(sys.modules, "sidesway_worker.s3")
    with pytest.raises(SideswayError, match=r"sidesway\[s3\]"):
        open_blobs(Settings(store_url="s3://bucket"))
