"""A table whose format says what its columns are."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from sizemort.plans.plan import Wide
from sizemort.tables.table import Table


@dataclass(frozen=True)
class Declared:
    """A table, with the roles and units that its format's specification gives its columns."""

    table: Table
    layout: str  # in words
    roles: Mapping[str, Sequence[str]]
    units: Mapping[str, str] = field(default_factory=dict)  # by role
    uses: Mapping[str, str] = field(default_factory=dict)  # of columns that gave rise to others
    wide: Wide | None = None
    groups: int | None = None  # of a MARK file
