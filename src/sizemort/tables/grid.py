"""A sheet of text cells, before anything is known about what they mean.

Each column stores its distinct texts once, so later steps work per distinct text, not per row.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time
from itertools import count, islice, zip_longest
from typing import Self

import numpy as np
from numpy.typing import NDArray

from sizemort.core.arrays import Flags, Floats, Ints
from sizemort.errors import InputError
from sizemort.tables import limits

_CHUNK_ROWS = 500  # so few that they are freed before the garbage collector takes notice


@dataclass(frozen=True)
class Cells:
    """One column. Row i holds texts[codes[i]]; and values[codes[i]], if sizemort made them."""

    texts: list[str]
    codes: NDArray[np.int32]
    values: Floats | None = None

    @classmethod
    def of(cls, texts: Iterable[str]) -> Self:
        """Make a column from the text of each row."""
        codebook: defaultdict[str, int] = defaultdict(count().__next__)
        codes = np.fromiter(map(codebook.__getitem__, texts), np.int32)
        return cls(list(codebook), codes)

    @classmethod
    def same(cls, text: str, rows: int) -> Self:
        """Make a column that has the same text on every row."""
        return cls([text], np.zeros(rows, dtype=np.int32))

    @classmethod
    def of_numbers(cls, values: Floats) -> Self:
        """Make a column from numbers, which keeps their exact values beside their texts."""
        distinct = np.unique(values)
        codes = np.searchsorted(distinct, values)  # in far less memory than np.unique would take
        return cls(list(map(cell_text, distinct.tolist())), codes.astype(np.int32), distinct)

    @classmethod
    def unwritten(cls, values: Ints) -> Self:
        """Hold numbers that are never shown, and so need no text."""
        return cls([""] * values.size, np.arange(values.size, dtype=np.int32), values.astype(float))

    def with_texts(self, texts: list[str]) -> "Cells":
        """Return the same rows with another text for each code, and without any exact values."""
        return Cells(texts, self.codes)

    def __getitem__(self, row: int) -> str:
        return self.texts[int(self.codes[row])]

    def take(self, rows: Flags | Ints | slice) -> Self:
        """Return the column with only these rows."""
        return replace(self, codes=self.codes[rows])

    def used(self) -> list[int]:
        """Return the codes that occur in these rows."""
        if self.codes.size < len(self.texts):
            return list(np.unique(self.codes).tolist())
        return list(np.flatnonzero(np.bincount(self.codes)).tolist())

    def variety(self) -> int:
        """Return how many codes occur in these rows."""
        return int(np.count_nonzero(np.bincount(self.codes)))

    def distinct(self) -> list[str]:
        """Return the texts that occur in these rows, each once."""
        return list(dict.fromkeys(self.texts[code] for code in self.used()))

    def where(self, test: Callable[[str], object]) -> Flags:
        """Flag the rows whose text passes a test, which is run once for each code."""
        passes = np.zeros(len(self.texts), dtype=bool)
        passes[[code for code in self.used() if test(self.texts[code])]] = True
        return passes[self.codes]

    def filled(self) -> Flags:
        """Flag the rows that are not blank."""
        return np.fromiter(map(bool, self.texts), dtype=bool, count=len(self.texts))[self.codes]


@dataclass(frozen=True)
class Grid:
    """All the cells of a sheet or text file, by column, before its header or table is found."""

    name: str  # how messages refer to it
    columns: list[Cells]
    sheet: str = ""
    delimiter: str = ""
    first_row: int = 1  # the number that the user's program shows for the first row
    first_column: int = 1

    def row(self, index: int) -> list[str]:
        """Return the texts of one row, from left to right."""
        return [cells[index] for cells in self.columns]


def concatenated(parts: Sequence[Cells]) -> Cells:
    """Put columns under one another."""
    offsets = np.cumsum([0] + [len(cells.texts) for cells in parts], dtype=np.int32)
    codes = np.concatenate([cells.codes + offsets[i] for i, cells in enumerate(parts)])
    return Cells([text for cells in parts for text in cells.texts], codes)


def columns_of_rows(name: str, rows: Iterable[Sequence[str]]) -> list[Cells]:
    """Turn rows of texts into columns, stripping spaces and padding short rows with blanks."""
    codebooks: list[defaultdict[str, int]] = []
    chunks: list[list[NDArray[np.int32]]] = []
    remaining, done = iter(rows), 0
    while block := list(islice(remaining, _CHUNK_ROWS)):
        width = max(map(len, block))
        check_shape(name, done + len(block), width)
        for _ in range(len(codebooks), width):
            codebooks.append(defaultdict(count(1).__next__, {"": 0}))
            chunks.append([np.zeros(done, dtype=np.int32)])
        transposed = zip_longest(*block, fillvalue="")
        for codebook, parts in zip(codebooks, chunks, strict=True):
            texts = next(transposed, None) or [""] * len(block)
            parts.append(np.fromiter(map(codebook.__getitem__, texts), np.int32, len(block)))
        done += len(block)
    return [
        Cells(list(map(str.strip, codebook)), np.concatenate(parts))
        for codebook, parts in zip(codebooks, chunks, strict=True)
    ]


def check_shape(name: str, rows: int, columns: int) -> None:
    """Refuse a table with more rows or columns than can be read."""
    if rows > limits.ROWS:
        raise InputError(
            f"{name} has more than {limits.ROWS:,} rows, the most that can be read. "
            "Tally it into length and count, or split it."
        )
    if columns > limits.COLUMNS:
        raise InputError(
            f"{name} has more than {limits.COLUMNS:,} columns, the most that can be read. "
            "Put each observation in a row of its own."
        )


def cell_text(value: object) -> str:
    """Write a workbook's or data frame's value as it would stand in a CSV file."""
    if isinstance(value, str):
        return value
    if value is None:
        return ""
    if isinstance(value, float):
        return "" if np.isnan(value) else f"{value:.15g}"
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    return value.isoformat() if isinstance(value, date) else str(value)
