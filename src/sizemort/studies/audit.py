"""Compare stored sentences, values and tables with new ones, and keep account."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest

import numpy as np

from sizemort.core.arrays import Columns, jsonable

STORED_DIGITS = 1e-8
DERIVED_DIGITS = 1e-3  # of figures worked out again from rounded draws, on another machine
_NUMBER = re.compile(r"(-?\d+\.\d+)")


@dataclass
class Audit:
    """The differences that a reproduction has found, and what it has and has not checked."""

    tolerance: float = STORED_DIGITS
    may_gain: bool = False  # a later sizemort says more than the one that wrote the folder
    differences: list[dict[str, object]] = field(default_factory=list)
    checked: list[str] = field(default_factory=list)
    unchecked: list[str] = field(default_factory=list)
    exact: bool = False

    def differ(self, what: str, stored: object = None, new: object = None) -> None:
        """Record a difference."""
        self.differences.append({"what": what, "stored": stored, "new": new})

    def values(self, what: str, stored: Mapping[str, object], new: Mapping[str, object]) -> None:
        """Compare stored values with new ones, by name."""
        for name in stored if self.may_gain else {**stored, **new}:
            old, fresh = (jsonable(side.get(name, "missing")) for side in (stored, new))
            if not self.is_same(old, fresh):
                self.differ(f"{what}: {name}", old, fresh)

    def sentences(self, what: str, stored: Sequence[str], new: Sequence[str]) -> None:
        """Compare stored sentences with new ones, in order."""
        for old, fresh in zip_longest(stored, new, fillvalue="missing"):
            if not self.says_the_same(old, fresh):
                self.differ(what, old, fresh)

    def says_the_same(self, stored: str, new: str) -> bool:
        """Say whether two sentences agree. A number derived again may round the other way."""
        if stored == new or self.tolerance == STORED_DIGITS:
            return stored == new
        old, fresh = _NUMBER.split(stored), _NUMBER.split(new)
        return old[::2] == fresh[::2] and all(
            abs(float(a) - float(b)) < 1.5 * 0.1 ** max(len(n.split(".")[1]) for n in (a, b))
            for a, b in zip(old[1::2], fresh[1::2], strict=True)
        )

    def table(self, what: str, stored: Columns, new: Columns) -> None:
        """Compare two tables, and record the first cell that differs in each column."""
        for name in stored if self.may_gain else {**stored, **new}:
            old, fresh = (_cells(side.get(name, [])) for side in (stored, new))
            if len(old) != len(fresh):
                self.differ(f"{what}, column {name}", f"{len(old)} rows", f"{len(fresh)} rows")
                continue
            sizes = [abs(cell) for cell in fresh if isinstance(cell, float)]
            dust = self.tolerance * 1e-3 * float(np.median(sizes or [0]))
            for row, (a, b) in enumerate(zip(old, fresh, strict=True), start=2):
                if not self.is_same(a, b, dust):
                    self.differ(f"{what}, row {row}, column {name}", a, b)
                    break

    def is_same(self, old: object, new: object, dust: float = 0) -> bool:
        """Say whether two values agree to within the tolerance, or differ by less than `dust`."""
        if isinstance(old, int | float) and isinstance(new, int | float):
            return math.isclose(old, new, rel_tol=self.tolerance, abs_tol=max(dust, 1e-9))
        if isinstance(old, list) and isinstance(new, list):
            return len(old) == len(new) and all(map(self.is_same, old, new))
        if isinstance(old, dict) and isinstance(new, dict):
            return old.keys() == new.keys() and all(self.is_same(old[k], new[k]) for k in old)
        if isinstance(old, str) and isinstance(new, int | float):  # in a column that has text
            return old.casefold() == str(new).casefold() or old == f"{new:.10g}"
        return old == new


def _cells(column: object) -> list[object]:
    """List a column's cells with None for every blank, as a CSV file has only one kind."""
    return [None if cell == "" else cell for cell in jsonable(column)]
