"""The result tables. One name has one schema, and each column carries its unit."""

from collections.abc import Mapping

import pyarrow as pa

from sidesway_spec import __version__
from sidesway_spec.frame import Units
from sidesway_spec.tables import collapse, comparison, dynamic, motions, static, suites

TABLES = dynamic.TABLES | static.TABLES | comparison.TABLES | motions.TABLES | suites.TABLES | collapse.TABLES


def schema(name: str, units: Units | None, job_hash: str, build: str = "") -> pa.Schema:
    """The table's schema in a model's units, marked with the job's hash and with what computed it."""
    names: Mapping[str, str] = units.model_dump() if units else {"force": "N", "length": "m"}
    fields = [
        pa.field(label, column.type, metadata={"unit": column.unit.format(**names)} if column.unit else None)
        for label, column in TABLES[name].items()
    ]
    return pa.schema(fields, metadata={"sidesway_version": __version__, "job_hash": job_hash, "sidesway_build": build})
