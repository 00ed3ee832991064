"""A quick use of each direct dependency. `make oldest` runs these at the lower bounds, with the store in a bucket."""

import json
import os
import zipfile

import pyarrow.parquet as pq
import pytest

import sidesway
from sidesway._motions.p695 import p695_records
from sidesway._motions.reading import read_bytes
from sidesway_service.examples import all_examples, find_example
from sidesway_spec.suites import FAR_FIELD
from sidesway_worker.blobs import open_blobs
from sidesway_worker.settings import Settings
from tests.commands import command
from tests.record_writers import quake, workbook
from tests.unit.test_binary_records import WRITERS

SAMPLES = quake(1, 100)
WORKBOOK = workbook(Data=[["time (s)", "acceleration (g)"], *([0.02 * n, a] for n, a in enumerate(SAMPLES))])


def test_the_demo(tmp_path, monkeypatch):
    monkeypatch.delenv("SIDESWAY_STORE_URL")
    done = command("demo", "--out", tmp_path / "demo")
    assert done.exit_code == 0, done.output
    assert set(pq.read_table(tmp_path / "demo/runs.parquet")["status"].to_pylist()) <= {"completed", "collapsed"}


def test_a_bucket_keeps_the_first_write():
    assert os.environ["AWS_ENDPOINT_URL"].startswith("http://127.0.0.1:")
    blobs = open_blobs(Settings())
    for data in (b"first", b"second"):
        blobs.write("contested", data)
    assert blobs.read("contested") == b"first"


def test_the_pages_and_the_metrics(api):
    for path in ("/", "/docs/assets/js/swagger-ui-bundle.js", "/openapi.json", "/readyz"):
        assert api.get(path).status_code == 200, path
    assert "sidesway_http_requests_total" in api.get("/metrics").text


def test_a_frame_from_yaml_and_shapes(tmp_path):
    job, *_, description = find_example("damped").copy_to(tmp_path)
    done = command("new", description, "--out", tmp_path / "new.json")
    assert done.exit_code == 0, done.output
    assert json.loads((tmp_path / "new.json").read_text()) == json.loads(job.read_text())


@pytest.mark.parametrize("example", {example.analysis: example for example in all_examples().values()}.values())
def test_each_analysis(example):
    assert sidesway.run(example.job, workers=2)


def test_a_workbook(service_url, tmp_path):
    (tmp_path / "quake.xlsx").write_bytes(WORKBOOK)
    assert len(sidesway.Client(service_url).upload(tmp_path / "quake.xlsx")) == 1


def test_a_workbook_may_not_define_entities(tmp_path):
    """openpyxl leaves this to defusedxml."""
    (tmp_path / "sound").write_bytes(WORKBOOK)
    with zipfile.ZipFile(tmp_path / "sound") as sound, zipfile.ZipFile(tmp_path / "odd", "w") as odd:
        for name in sound.namelist():
            odd.writestr(name, sound.read(name).replace(b"<worksheet ", b'<!DOCTYPE a [<!ENTITY a "1">]><worksheet '))
    with pytest.raises(sidesway.InputError, match="damaged"):
        read_bytes((tmp_path / "odd").read_bytes(), "odd.xlsx")


@pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)
def test_arrays(write):
    (record,) = read_bytes(write({"ag": SAMPLES, "dt": 0.02}), "quake", units="g").records
    assert record.acceleration.tolist() == SAMPLES.tolist()


def test_the_records_of_fema_p695():
    assert len(p695_records(FAR_FIELD)) == 44
