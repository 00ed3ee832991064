"""The tables that set the geometries side by side."""

from typing import get_args

from sidesway_spec.analyses.base import Geometry
from sidesway_spec.tables.columns import COUNT, MIXED, NAME, RATIO, TEXT, Column, TableColumns

GEOMETRIES: tuple[Geometry, ...] = get_args(Geometry)

_ROW = {"run": COUNT, "case": TEXT, "quantity": NAME, "subject": TEXT, "unit": TEXT}


def _each(column: Column, suffix: str = "") -> dict[str, Column]:
    return {geometry + suffix: column for geometry in GEOMETRIES}


_SIDE_BY_SIDE = _ROW | _each(MIXED) | _each(RATIO, "_difference") | {"note": TEXT}

TABLES: TableColumns = {
    "comparison_summary": {
        "quantity": NAME,
        "verdict": TEXT,
        "reference": TEXT,
        **_each(RATIO, "_difference"),
        "message": TEXT,
    },
    "comparison_cases": {"run": COUNT, "case": TEXT, **_each(TEXT), "message": TEXT, "energy_error": RATIO},
    "comparison": _SIDE_BY_SIDE,
    "comparison_largest": _SIDE_BY_SIDE,
    "identification": {
        "rank": COUNT,
        "geometry": NAME,
        "verdict": TEXT,
        "misfit": RATIO,
        "message": TEXT,
        "finding": TEXT,
    },
    "identification_values": _ROW | {"given": MIXED, "allowance": MIXED} | _each(MIXED) | _each(RATIO, "_misfit"),
}
