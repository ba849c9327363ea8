"""A table with named columns, whose every complaint names the file, row and column."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from sizemort.arrays import Flags, Floats, Ints
from sizemort.errors import InputError, TooFewDataError, listing, suggestion
from sizemort.tables.grid import Cells
from sizemort.tables.numbers import NumberError, parse_numbers
from sizemort.tables.words import is_missing, label_key, natural_order, plain, words


@dataclass(frozen=True)
class Table:
    name: str
    columns: dict[str, Cells]
    rows: Ints  # as the user's program numbers them
    decimal: str | None = None
    points_doubtful: bool = False

    def __len__(self) -> int:
        return self.rows.size

    def take(self, rows: Flags | Ints) -> Self:
        columns = {name: cells.take(rows) for name, cells in self.columns.items()}
        return replace(self, columns=columns, rows=self.rows[rows])

    def find(self, *names: str) -> str | None:
        """The column with the first of these names, ignoring case and punctuation."""
        for name in names:
            if name in self.columns:
                return name
            found = [header for header in self.columns if words(header) == words(name)]
            if found:
                return self.only(found, f"'{name}'", "Rename one of them.")
        return None

    def require(self, name: str, purpose: str) -> str:
        found = self.find(name)
        if found is None:
            stems = [h for h in self.columns if words(h)[:-1] == words(name) and words(name)]
            if len(stems) == 1:  # 'length' for 'Length (mm)'
                return stems[0]
            raise InputError(
                f"{self.name} has no column '{name}' ({purpose}). {suggestion(name, self.columns)}"
            )
        return found

    def only(self, candidates: Sequence[str], role: str, remedy: str) -> str:
        """The one candidate. None or several is an error."""
        if len(candidates) == 1:
            return candidates[0]
        if candidates:
            raise InputError(
                f"{self.name} has {len(candidates)} columns that could be {role}: "
                f"{listing(candidates)}. {remedy}"
            )
        raise InputError(
            f"{self.name} has no column that looks like {role}; its columns are "
            f"{listing(self.columns, 30)}. {remedy}"
        )

    def error(self, index: int, column: str, problem: str) -> InputError:
        return InputError(f"{self.name}, row {self.rows[index]}, column '{column}': {problem}")

    def refuse(self, bad: Flags, column: str, problem: str) -> None:
        """Raise for the first bad row, if there is one. The cell's text starts the sentence."""
        if bad.any():
            column = self.find(column) or column
            index, others = int(bad.argmax()), int(bad.sum()) - 1
            more = f" ({others:,} more like it.)" if others else ""
            text = self.columns[column][index]
            raise self.error(index, column, f"{repr(text) if text else 'a blank'} {problem}{more}")

    def numbers(self, column: str, cells: Cells | None = None) -> Floats:
        """A column as numbers, NaN where missing. `cells` stands in for its text if given."""
        cells = cells or self.columns[column]
        used = cells.used()
        values = np.full(len(cells.texts), np.nan)
        texts = [cells.texts[code] for code in used]
        # A cell may repeat the unit that its header gives.
        if (unit := "".join(words(column)[1:][-1:])).isalpha() and unit in "".join(texts):
            texts = [re.sub(rf"(?<=\d)\s*{unit}$", "", text) for text in texts]
        try:
            values[used] = parse_numbers(texts, self.decimal, self.points_doubtful)
        except NumberError as error:
            index = int((cells.codes == used[error.index]).argmax())
            raise self.error(index, column, error.problem) from None
        return values[cells.codes]

    def optional(self, name: str) -> Floats:
        """The numbers of a column that may be absent."""
        column = self.find(name)
        return self.numbers(column) if column else np.full(len(self), np.nan)

    def stated_unit(self, quantity: str, unit_named: Callable[[str], str | None]) -> str | None:
        """The one unit that a column of units gives, if there is such a column."""
        column = self.find(f"{quantity} unit", f"{quantity} units", "unit", "units")
        texts = self.columns[column].distinct() if column else []
        units = sorted({unit for text in texts if (unit := unit_named(text))})
        if len(units) > 1:
            raise InputError(
                f"{self.name}, column '{column}': the rows are in {listing(units)}. Convert them "
                "to one."
            )
        return units[0] if units else None

    def labels(self, column: str) -> tuple[list[str], Ints]:
        """A column's distinct labels in order, and each row's index in them (-1 if blank)."""
        cells = self.columns[column]
        spellings = defaultdict(list)
        for code in cells.used():
            if not is_missing(cells.texts[code]):
                spellings[label_key(cells.texts[code])].append(code)
        names, indexes = [], np.full(len(cells.texts), -1)
        for index, key in enumerate(sorted(spellings, key=natural_order)):
            indexes[spellings[key]] = index
            # The choice of spelling must not depend on the order of the rows.
            name = min((plain(cells.texts[code]) for code in spellings[key]), key=_plainest)
            names.append(key if key.lstrip("-").isdigit() else name)
        return names, indexes[cells.codes]

    def matching(self, column: str, values: Sequence[str]) -> Flags:
        keys = {label_key(value) for value in values}
        return self.columns[column].where(lambda text: label_key(text) in keys)

    def where(self, conditions: Sequence[str]) -> Self:
        """Rows that meet every COLUMN=VALUE. A column named twice may have either value."""
        wanted = defaultdict(list)
        for condition in conditions:
            name, equals, value = condition.partition("=")
            if not equals:
                raise InputError(f"--where {condition} needs the form COLUMN=VALUE.")
            wanted[self.require(name.strip(), "given to --where")].append(value)
        table = self
        for column, values in wanted.items():
            for value in values:
                if not table.matching(column, [value]).any():
                    raise TooFewDataError(
                        f"{self.name}: --where {column}={value} matches no row. "
                        f"Values present: {listing(table.labels(column)[0], 50)}."
                    )
            table = table.take(table.matching(column, values))
        return table

    def groups(self, by: Sequence[str]) -> dict[tuple[str, ...], Self]:
        """The rows of each combination of labels. A blank is the label ''."""
        labelled = [self.labels(self.require(name, "given to --by")) for name in by]
        order = np.lexsort([index for _, index in reversed(labelled)])
        keys = np.stack([index[order] for _, index in labelled])
        starts = np.flatnonzero(np.diff(keys, axis=1).any(axis=0)) + 1
        return {
            tuple(names[i] if (i := index[rows[0]]) >= 0 else "" for names, index in labelled): (
                self.take(rows)
            )
            for rows in np.split(order, starts)
            if rows.size
        }


def _plainest(spelling: str) -> tuple[int, bool, str]:
    return len(spelling), spelling.isupper(), spelling


def row_list(rows: Ints) -> str:
    """'row 3' or 'rows 3, 4, 9'."""
    distinct = np.unique(rows)
    more = f" and {distinct.size - 6:,} more" if distinct.size > 6 else ""
    return f"row{'s' if distinct.size > 1 else ''} {listing(distinct[:6])}{more}"
