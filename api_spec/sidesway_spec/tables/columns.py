"""The kinds of column."""

from typing import NamedTuple

import pyarrow as pa


class Column(NamedTuple):
    type: pa.DataType
    unit: str = ""
    """`{force}` and `{length}` stand for the model's."""
    nullable: bool = True
    """Whether a row may lack it. In JSON an infinite number is null too."""


def number(unit: str) -> Column:
    return Column(pa.float64(), unit)


TEXT = Column(pa.string())
FLAG = Column(pa.bool_())
COUNT = Column(pa.int64(), "1")
# These say what a row is about, so every row has them.
NAME = TEXT._replace(nullable=False)
INDEX = COUNT._replace(nullable=False)
RATIO = number("1")
SECONDS = number("s")
RADIANS = number("rad")
G = number("g")
LENGTH = number("{length}")
VELOCITY = number("{length}/s")
FORCE = number("{force}")
MOMENT = number("{force}*{length}")
ENERGY = MOMENT
# Where rows are of mixed quantities, each names its own unit.
MIXED = number("as in unit")
# A hinge at a member's end turns under a moment; an axial one stretches under a force.
HINGE_DEFORMATION = number("rad or {length}")
HINGE_FORCE = number("{force}*{length} or {force}")

HINGE = {"member": NAME, "location": NAME}

TableColumns = dict[str, dict[str, Column]]
