import csv
import io
import json
import math
import random
from concurrent.futures import ThreadPoolExecutor
from threading import get_ident

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet as pq
import pytest

from sidesway_service.selection import Selection
from sidesway_service.table_formats import as_csv, as_json, as_parquet
from sidesway_service.table_layout import layout_of
from tests.integration.serving import SINE, shaking

NAME = '=HYPERLINK("x")\r\nSet-Cookie: a'
KINDS = ("parquet", "csv", "json")


@pytest.fixture(scope="module")
def results(api):
    id = api.submit(shaking(6, histories=["floors"]) | {"motions": [SINE | {"name": NAME}]})
    return api.state(id, wait=80)["links"]["results"]


def parquet(data):
    return pq.read_table(pa.BufferReader(data))


def stored(table, **options):
    file = io.BytesIO()
    pq.write_table(table, file, **options)
    return file


def test_filters_give_the_same_rows_in_each_format(api, results):
    whole = parquet(api.get(f"{results}/floor_history.parquet").content)
    expected = whole.filter(pc.field("run").isin([0, 2, 3, 5])).select(["shear", "time"])
    replies = {kind: api.get(f"{results}/floor_history.{kind}?columns=shear,time&runs=5,2-3&runs=0") for kind in KINDS}
    assert parquet(replies["parquet"].content).equals(expected, check_metadata=True)
    assert replies["json"].json() == expected.to_pylist()
    rows = csv.DictReader(io.StringIO(replies["csv"].text))
    assert [{name: float(value) for name, value in row.items()} for row in rows] == expected.to_pylist()


@pytest.mark.parametrize(
    ("query", "pointer", "words"),
    [
        ("runs.csv?columns=statsu", "/columns", "did you mean 'status'"),
        ("runs.json?columns=", "/columns", "expected one of: run,"),
        ("runs.json?runs=", "/runs", "0,4,10-19"),
        ("runs.json?runs=-1", "/runs", "not a run or a range"),
        ("runs.parquet?runs=4-2", "/runs", "write 2-4"),
        ("runs.csv?runs=0-6", "/runs", "are 0 to 5"),
        ("modes.csv?runs=0", "/runs", "no column 'run'"),
    ],
)
def test_a_wrong_filter_is_explained(api, results, query, pointer, words):
    reply = api.get(f"{results}/{query}")
    (fault,) = reply.json()["errors"]
    assert (reply.status_code, fault["pointer"]) == (422, pointer)
    assert words in fault["detail"]


def test_each_form_of_a_table_has_its_own_etag(api, results):
    urls = [f"{results}/runs.{kind}{query}" for kind in KINDS for query in ("", "?runs=1", "?columns=run")]
    etags = [api.get(url).headers["ETag"] for url in urls]
    assert len(set(etags)) == len(urls)
    for url, etag in zip(urls, etags, strict=True):
        reply = api.get(url, headers={"If-None-Match": f'"other", W/{etag}'})
        assert (reply.status_code, reply.content, reply.headers["ETag"]) == (304, b"", etag)
        assert api.get(url, headers={"If-None-Match": '"other"', "If-Match": etag}).status_code == 200
        assert api.get(url, headers={"If-Match": '"other"'}).status_code == 412


def test_a_whole_parquet_file_can_be_read_in_ranges(api, results):
    url = f"{results}/floor_history.parquet"
    whole, head = api.get(url).content, api.head(url).headers
    assert (head["Accept-Ranges"], int(head["Content-Length"])) == ("bytes", len(whole))
    parts = {"0-3": b"PAR1", "-8": whole[-8:], "100-": whole[100:], "7-99999999": whole[7:], "-99999999": whole}
    for span, part in parts.items():
        reply = api.get(url, headers={"Range": f"bytes={span}", "If-Range": head["ETag"]})
        assert (reply.status_code, reply.content) == (206, part)
    assert api.get(url, headers={"Range": "bytes=4-9"}).headers["Content-Range"] == f"bytes 4-9/{len(whole)}"
    assert api.get(url, headers={"Range": "bytes=0-3", "If-Range": '"other"'}).content == whole
    past = api.get(url, headers={"Range": f"bytes={len(whole)}-"})
    assert (past.status_code, past.headers["Content-Range"]) == (416, f"bytes */{len(whole)}")


def test_a_name_stays_text(api, results):
    reply = api.get(f"{results}/runs.csv?columns=motion&runs=0")
    assert list(csv.reader(io.StringIO(reply.text, newline=""))) == [["motion"], [f"'{NAME}"]]
    assert reply.headers["Content-Disposition"] == "attachment; filename=runs.csv"
    assert api.get(f"{results}/runs.json").json()[0]["motion"] == NAME
    assert api.get(f"{results}/runs%0D%0Ax.csv").status_code == 404


def test_json_has_null_for_what_is_not_finite():
    file = stored(pa.table({"drift": [math.inf, -math.inf, math.nan, None, 0.5]}))
    text = b"".join(as_json(Selection(file, None, None, 1)))
    assert [row["drift"] for row in json.loads(text, parse_constant=pytest.fail)] == [None] * 4 + [0.5]
    assert b"".join(as_csv(Selection(file, None, None, 1))).split()[1:3] == [b"inf", b"-inf"]


def test_any_ranges_pick_what_a_set_would():
    dice = random.Random(4)
    runs = sorted(dice.choices(range(0, 60, 2), k=200))
    file = stored(pa.table({"run": runs, "row": range(200)}), row_group_size=7)
    for _ in range(100):
        spans = [(first := dice.randrange(50), first + dice.randrange(10)) for _ in range(dice.randint(1, 5))]
        wanted = {run for first, last in spans for run in range(first, last + 1)}
        selection = Selection(file, "row", ",".join(f"{first}-{last}" for first, last in spans), 60)
        rows = parquet(b"".join(as_parquet(selection)))["row"].to_pylist()
        assert rows == [row for row, run in enumerate(runs) if run in wanted]


@pytest.mark.parametrize("convert", [as_parquet, as_csv, as_json])
def test_a_table_is_never_held_whole(convert):
    rows = 400_000
    table = pa.table({"run": pa.arange(0, rows), "drift": pc.random(rows)})
    file = stored(table, row_group_size=10_000)
    before, sizes, held = pa.total_allocated_bytes(), [], []
    for block in convert(Selection(file, None, None, rows)):
        sizes.append(len(block))
        held.append(pa.total_allocated_bytes() - before)
    assert max(sizes) < sum(sizes) / 20
    # Reading ahead would show in the first figure, and keeping what was read in the second.
    assert max(held) < table.nbytes / 2
    assert max(held[20:]) < 1.1 * max(held[:10])


def test_csv_is_arrows_own_but_for_the_point_in_a_whole_number():
    table = pa.table(
        {
            "run": [0, None, -2, 3, 4],
            "name": ['a "b", c', None, "", "θ\n", "7"],
            "censored": [True, None, False, True, True],
            "drift": [-1.5e-9, None, 1e30, math.inf, 0.1 + 0.2],
        }
    )
    pyarrow.csv.write_csv(table, expected := io.BytesIO())
    assert b"".join(as_csv(Selection(stored(table), None, None, 5))) == expected.getvalue()
    whole = stored(pa.table({"drift": [0.0, -0.0, -20.0, None]}))
    assert b"".join(as_csv(Selection(whole, None, None, 1))) == b'"drift"\n0.0\n-0.0\n-20.0\n\n'


@pytest.mark.parametrize("runs", [None, "2-3,12,15-16", "1"])
@pytest.mark.parametrize("convert", [as_parquet, as_csv])
def test_any_part_is_that_of_the_whole(convert, runs):
    dice, rows = random.Random(7), 40_000
    table = {"run": sorted(dice.choices(range(0, 20, 2), k=rows)), "floor": dice.choices(["1", "roof", None], k=rows)}
    file = stored(pa.table(table | {"drift": pc.random(rows)}), row_group_size=9000)
    whole = b"".join(convert(Selection(file, None, runs, 20)))
    layout = layout_of(Selection(file, None, runs, 20), convert, f"{convert} {runs}")
    assert layout.size == len(whole)
    edges = [0, len(whole), len(whole) - len(layout.tail), *(place.start for place in layout.groups.values())]
    ends = [*edges, *(edge + step for edge in edges[2:] for step in (-1, 1)), *dice.sample(range(len(whole)), 9)]
    for start, stop in [(0, len(whole)), *(sorted(dice.sample(ends, 2)) for _ in range(30))]:
        assert b"".join(layout.part(Selection(file, None, runs, 20), convert, range(start, stop))) == whole[start:stop]


@pytest.mark.parametrize("convert", [as_parquet, as_csv])
def test_parts_cost_one_pass_and_then_only_their_own_row_groups_two_at_a_time(convert):
    groups, converted, threads = 100, [], set()
    data = stored(pa.table({"run": pa.arange(0, 1000 * groups)}), row_group_size=1000).getvalue()

    def counting(table):
        for block in convert(table):
            converted.append(table.group)
            threads.add(get_ident())
            yield block

    def fetch(tenth):
        table = Selection(io.BytesIO(data), None, None, 1)
        layout = layout_of(table, counting, f"counted {convert}")
        assert len(layout.head) + len(layout.tail) < layout.size / 20
        start = tenth * layout.size // 10
        return b"".join(layout.part(table, counting, range(start, start + 50)))

    with ThreadPoolExecutor(10) as readers:
        assert [len(part) for part in readers.map(fetch, range(10))] == [50] * 10
    assert groups < sum(group is not None for group in converted) <= groups + 2 * 10
    # One has measured.
    assert len(threads) <= 1 + 2
