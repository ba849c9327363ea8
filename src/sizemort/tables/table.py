"""A table with named columns, whose every complaint names the file, row and column."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from sizemort.core.arrays import Flags, Floats, Ints
from sizemort.errors import Doubt, InputError, listing, mention, plural, suggestion
from sizemort.tables.grid import Cells, Grid
from sizemort.tables.numbers import NumberError, parse_numbers, rough_number
from sizemort.tables.options import TableOptions
from sizemort.tables.words import (
    is_missing,
    is_missing_code,
    label_key,
    natural_order,
    plain,
    words,
)

_MOST_COMMAS = 12  # in one header


@dataclass(frozen=True)
class Table:
    """Named columns of cells, with each row's number in the file and how to read its values."""

    name: str
    columns: dict[str, Cells]
    rows: Ints  # as the user's program numbers them
    decimal: str | None = None
    points_doubtful: bool = False
    date_order: str | None = None
    caption: str = ""  # a header that spans the columns, as 'Length (mm)' over 40, 45 and 50
    suffixes: dict[str, str] = field(default_factory=dict)  # units that a column's cells may repeat
    date_columns: tuple[str, ...] = ()  # in which a bare number is a date too

    def __len__(self) -> int:
        return self.rows.size

    def take(self, rows: Flags | Ints) -> Self:
        """Return the table with only these rows, given as flags or as indexes."""
        if rows.size == len(self) and (
            rows.all() if rows.dtype == bool else (rows[1:] > rows[:-1]).all()
        ):
            return self
        columns = {name: cells.take(rows) for name, cells in self.columns.items()}
        return replace(self, columns=columns, rows=self.rows[rows])

    def with_column(self, name: str, cells: Cells) -> Self:
        """Add a column. One that had its name stays, with '(as given)' after the name."""
        columns = {
            f"{old} (as given)" if words(old) == words(name) else old: own
            for old, own in self.columns.items()
        }
        return replace(self, columns=columns | {name: cells})

    def with_values(self, name: str, values: Floats) -> Self:
        """Add a column of numbers, in place of any that has exactly this name."""
        return replace(self, columns=self.columns | {name: Cells.of_numbers(values)})

    def head(self, rows: int) -> Self:
        """Return the table with at most this many rows, from the top."""
        return self.take(np.arange(min(len(self), rows)))

    def without(self, *names: str) -> Self:
        """Return the table less these columns."""
        return replace(
            self, columns={name: cells for name, cells in self.columns.items() if name not in names}
        )

    def find(self, *names: str) -> str | None:
        """Return the column with the first of these names, ignoring case and punctuation."""
        for name in names:
            if name in self.columns:
                return name
            found = [header for header in self.columns if words(header) == words(name)]
            if len(found) > 1:
                raise InputError(
                    f"{self.name} has {len(found)} columns that could be '{name}': "
                    f"{listing(found)}. Rename one of them."
                )
            if found:
                return found[0]
        return None

    def meant(self, name: str) -> str | None:
        """Find a column as `find` does, but let 'length' also stand for 'Length (mm)'."""
        stems = [
            header for header in self.columns if words(header)[:-1] == words(name) and words(name)
        ]
        return self.find(name) or (stems[0] if len(stems) == 1 else None)

    def require(self, name: str, option: str) -> str:
        """Return the column that an option names, or refuse and suggest a near one."""
        if found := self.meant(name):
            return found
        raise InputError(
            f"{self.name} has no column '{name}' (given to {mention(option)}). "
            f"{suggestion(name, self.columns)}",
            doubt=Doubt(option),
        )

    def named(self, names: str) -> list[str]:
        """Split a list of names at its commas, except for those that are part of a header."""
        parts, found = names.split(","), []
        while parts:
            ends = range(min(len(parts), _MOST_COMMAS), 1, -1)
            end = next((n for n in ends if self.find(",".join(parts[:n]).strip())), 1)
            found.append(",".join(parts[:end]).strip())
            del parts[:end]
        return found

    def error(
        self, index: int, column: str, problem: str, doubt: Doubt | None = None
    ) -> InputError:
        """Make an error that names the file, and the row and column of one cell."""
        return InputError(
            f"{self.name}, row {self.rows[index]}, column '{column}': {problem}", doubt=doubt
        )

    def refuse(self, bad: Flags, column: str, problem: str, doubt: Doubt | None = None) -> None:
        """Raise for the first bad row, if there is one. The cell's text starts the sentence."""
        if bad.any():
            index, others = int(bad.argmax()), int(bad.sum()) - 1
            more = f" ({others:,} more like it.)" if others else ""
            text = self.columns[column][index]
            subject = repr(text) if text else "a blank"
            raise self.error(index, column, f"{subject} {problem}{more}", doubt)

    def numbers(self, column: str, cells: Cells | None = None) -> Floats:
        """Read a column as numbers, NaN where missing. `cells` stands in for it if given."""
        cells = cells or self.columns[column]
        if cells.values is not None:
            return cells.values[cells.codes]
        used = cells.used()
        values = np.full(len(cells.texts), np.nan)
        texts = [cells.texts[code] for code in used]
        if (unit := self.suffixes.get(column)) and unit in "".join(texts):
            texts = [re.sub(rf"(?<=\d)\s*{unit}$", "", text) for text in texts]
        try:
            values[used] = parse_numbers(texts, self.decimal, self.points_doubtful)
        except NumberError as error:
            index = int((cells.codes == used[error.index]).argmax())
            doubt = error.doubt or as_missing(column, texts[error.index])
            raise self.error(index, column, error.problem, doubt) from None
        return values[cells.codes]

    def optional(self, column: str) -> Floats:
        """Return the numbers of a column that may be absent."""
        return self.numbers(column) if column in self.columns else np.full(len(self), np.nan)

    def rough_numbers(self, column: str) -> Floats:
        """Return numbers near enough to judge a column by; none unless it is mostly numbers."""
        cells = self.columns[column]
        if cells.values is not None:
            return cells.values[cells.codes]
        values = np.full(len(cells.texts), np.nan)
        given = [code for code in cells.used() if not is_missing(cells.texts[code])]
        values[given] = [rough_number(cells.texts[code]) for code in given]
        is_text, rows = np.isnan(values[given]), np.bincount(cells.codes)[given]
        is_numeric = is_text.sum() <= len(given) / 5 or rows @ is_text <= rows.sum() / 5
        return values[cells.codes] if is_numeric else np.empty(0)

    def labels(self, column: str) -> tuple[list[str], Ints]:
        """Return a column's distinct labels in order, and each row's index (-1 if blank)."""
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

    def combinations(self, columns: Sequence[str]) -> tuple[Ints, Ints]:
        """Return the first row of each combination of labels, and each row's index among them."""
        index = np.zeros(len(self), dtype=np.int64)
        for column in columns:
            names, own = self.labels(column)
            index = _ranks(index * (len(names) + 1) + own + 1)
        first = np.full(index.max(initial=-1) + 1, len(self))
        np.minimum.at(first, index, np.arange(len(self)))
        return first, index

    def count_of(self, columns: Sequence[str]) -> int:
        """Return how many combinations of labels these columns have."""
        return self.combinations(columns)[0].size

    def joined(self, columns: Sequence[str], between: str = ", ") -> Cells:
        """Join several columns' labels into one column, with '?' for a blank."""
        first, index = self.combinations(columns)
        labelled = [self.labels(column) for column in columns]
        texts = [
            between.join(names[own[row]] if own[row] >= 0 else "?" for names, own in labelled)
            for row in first
        ]
        return Cells(texts, index.astype(np.int32))

    def matching(self, column: str, values: Sequence[str]) -> Flags:
        """Flag the rows whose label is one of these values, whatever its case or spacing."""
        keys = {label_key(value) for value in values}
        return self.columns[column].where(lambda text: label_key(text) in keys)

    def groups(self, by: Sequence[str]) -> dict[tuple[str, ...], Self]:
        """Split the table by each combination of labels in `by`. A blank is the label ''."""
        labelled = [self.labels(self.require(name, "by")) for name in by]
        order = np.lexsort([index for _, index in reversed(labelled)])
        keys = np.stack([index[order] for _, index in labelled])
        starts = np.flatnonzero(np.diff(keys, axis=1).any(axis=0)) + 1

        def labels_of(row: int) -> tuple[str, ...]:
            return tuple(names[index[row]] if index[row] >= 0 else "" for names, index in labelled)

        return {
            labels_of(rows[0]): self.take(rows) for rows in np.split(order, starts) if rows.size
        }


def _ranks(keys: Ints) -> Ints:
    """Number the distinct keys from 0, in order. Small ones are counted, which spares a sort."""
    if keys.max(initial=0) > keys.size:
        return np.unique(keys, return_inverse=True)[1]
    return np.asarray(np.cumsum(np.bincount(keys) > 0) - 1)[keys]


def _plainest(spelling: str) -> tuple[int, bool, str]:
    return len(spelling), spelling.isupper(), spelling


def as_missing(column: str, text: str) -> Doubt | None:
    """Return an offer to take a text as a missing value, if it looks like a code for one.

    Anything else may be data, and gets no offer.
    """
    is_usable = text and not re.search("[,=]", text) and "," not in column
    return Doubt("missing", [f"{column}={text}"]) if is_usable and is_missing_code(text) else None


def table_of(grid: Grid, columns: dict[str, Cells], rows: Ints, options: TableOptions) -> Table:
    """Make a table of some rows of a grid."""
    is_doubtful = grid.delimiter == ";"
    numbers: Any = np.add(rows, grid.first_row, dtype=np.int32)  # which halves their memory
    return Table(grid.name, columns, numbers, options.decimal, is_doubtful, options.date_order)


def row_list(rows: Ints) -> str:
    """Word some row numbers for a message, as 'row 3' or 'rows 3, 4, 9'."""
    distinct = np.flatnonzero(np.bincount(rows))
    more = f" and {distinct.size - 6:,} more" if distinct.size > 6 else ""
    return f"row{plural(distinct.size)} {listing(distinct[:6])}{more}"
