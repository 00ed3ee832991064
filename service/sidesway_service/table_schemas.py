"""The tables' rows, as the OpenAPI file describes them."""

import re
from typing import Any

import pyarrow as pa

from sidesway_spec.tables import TABLES
from sidesway_spec.tables.columns import Column

_JSON_TYPES = {pa.float64(): "number", pa.int64(): "integer", pa.string(): "string", pa.bool_(): "boolean"}
_PARTIAL = "PartialRow"


def row_schemas() -> dict[str, Any]:
    """By name: `FloorPeaksRow` for `floor_peaks`."""
    whole = {
        _row_name(table): {
            "type": "object",
            "description": f"A row of the table `{table}`.",
            "properties": {name: _cell(column) for name, column in columns.items()},
            "required": list(columns),
        }
        for table, columns in TABLES.items()
    }
    return whole | {_PARTIAL: {"type": "object", "description": "A row with only the `columns` that were asked for."}}


def any_table() -> dict[str, Any]:
    """The widest come first, since a generated client takes the first whose columns are all there."""
    names = [*map(_row_name, sorted(TABLES, key=lambda table: -len(TABLES[table]))), _PARTIAL]
    return {"anyOf": [{"type": "array", "items": {"$ref": f"#/components/schemas/{name}"}} for name in names]}


def _row_name(table: str) -> str:
    return f"{table.title().replace('_', '')}Row"


def _cell(column: Column) -> dict[str, Any]:
    kind = _JSON_TYPES[column.type]
    schema = {"type": [kind, "null"] if column.nullable else kind}
    if not column.unit:
        return schema
    unit = re.sub("[{}]", "", column.unit)
    return schema | {"description": f"Unit: {unit}.", "x-unit": unit}
