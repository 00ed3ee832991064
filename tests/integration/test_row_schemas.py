"""The OpenAPI file's word on the tables, held against real ones."""

import jsonschema_rs
import pytest

from sidesway_spec.tables import TABLES
from tests.integration.serving import MODAL


@pytest.fixture(scope="module")
def description(api):
    return api.get("/openapi.json").json()


def rows_of(description):
    """The JSON route's schemas, by the tables that they describe."""
    route = description["paths"]["/v1/jobs/{id}/results/{table}.json"]["get"]
    choices = route["responses"]["200"]["content"]["application/json"]["schema"]["anyOf"]
    rows = (description["components"]["schemas"][choice["items"]["$ref"].rpartition("/")[2]] for choice in choices)
    return {row["description"].split("`")[1]: row for row in rows if "properties" in row}


def test_every_table_is_described_with_its_units(description):
    rows = rows_of(description)
    assert {table: row["required"] for table, row in rows.items()} == {t: list(names) for t, names in TABLES.items()}
    peaks = rows["member_peaks"]["properties"]
    assert [peaks[name]["type"] for name in ("run", "member", "peak_moment")] == [
        "integer",
        "string",
        ["number", "null"],
    ]
    assert peaks["peak_moment"]["x-unit"] == "force*length"


@pytest.mark.parametrize("example", ["checks", "kim-two-springs", "wong-2014-portal", "wong-2020-column"])
def test_real_rows_fit(api, description, example):
    state, rows = api.state(api.submit(api.get(f"/v1/examples/{example}").json()), wait=80), rows_of(description)
    for table in api.get(state["links"]["results"]).json()["tables"]:
        jsonschema_rs.validate({"items": rows[table["name"]]}, api.get(table["links"]["json"]).json())


def test_a_default_is_still_told(description):
    assert description["components"]["schemas"]["TimeHistory"]["properties"]["scales"]["description"].endswith(
        "`[1.0]`."
    )


def test_parquet_is_plain_bytes_only_for_whoever_asks(api):
    url = f"{api.state(api.submit(MODAL), wait=80)['links']['results']}/modes.parquet"
    parquet, plain = "application/vnd.apache.parquet", "application/octet-stream"
    for accept, expected in {"*/*": parquet, "": parquet, "application/json": parquet, plain: plain}.items():
        assert api.get(url, headers={"Accept": accept}).headers["Content-Type"] == expected
