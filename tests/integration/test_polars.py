"""polars asks for a table's length, and then for parts of it."""

import io

import polars as pl
import pytest
from polars.testing import assert_frame_equal

from tests.integration.serving import shaking


@pytest.fixture(scope="module")
def results(api):
    """The first run stays elastic, so `deformation` starts with hundreds of zeros."""
    return api.state(api.submit(shaking(scales=[0.01, 1, 3], histories=["hinges"])), wait=80)["links"]["results"]


@pytest.mark.parametrize("query", ["", "?columns=time,deformation,run&runs=0,2"])
@pytest.mark.parametrize("reader", ["read_csv", "scan_csv", "read_parquet", "scan_parquet"])
def test_polars_reads_a_table_from_its_address(api, service_url, results, reader, query, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    expected = pl.read_parquet(io.BytesIO(api.get(f"{results}/hinge_history.parquet").content))
    if query:
        expected = expected.filter(pl.col("run") != 1).select("time", "deformation", "run")
    assert expected["deformation"][:200].abs().max() == 0 < expected["deformation"].abs().max()
    table = getattr(pl, reader)(f"{service_url}{results}/hinge_history.{reader.partition('_')[2]}{query}")
    assert_frame_equal(table.lazy().collect(), expected, check_exact=True)


@pytest.mark.parametrize("name", ["hinge_history.csv", "hinge_history.parquet?runs=1"])
def test_a_converted_table_has_a_length_and_ranges(api, results, name):
    url = f"{results}/{name}"
    whole, head = api.get(url), api.head(url).headers
    assert (whole.headers["Accept-Ranges"], int(head["Content-Length"])) == ("bytes", len(whole.content))
    for span, part in {"0-3": slice(4), "-8": slice(-8, None), "100-": slice(100, None)}.items():
        reply = api.get(url, headers={"Range": f"bytes={span}", "If-Range": head["ETag"]})
        assert (reply.status_code, reply.content) == (206, whole.content[part])
    assert api.get(url, headers={"Range": "bytes=0-3", "If-Range": '"other"'}).content == whole.content
    assert api.get(url, headers={"Range": f"bytes={len(whole.content)}-"}).status_code == 416
