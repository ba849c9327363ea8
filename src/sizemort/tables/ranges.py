"""Parts of a sheet, addressed as a spreadsheet does: A3:M60."""

import re
from dataclasses import replace

import numpy as np

from sizemort.core.arrays import Ints
from sizemort.errors import InputError, mention
from sizemort.tables import limits
from sizemort.tables.grid import Cells, Grid

_RANGE = re.compile(r"([A-Z]{0,3})(\d*):([A-Z]{0,3})(\d*)")


def cropped(grid: Grid, address: str) -> Grid:
    """Return the part of a grid within a range such as A3:M60.

    Columns outside the range are emptied, so that the others keep their numbers.
    """
    match = _RANGE.fullmatch(re.sub(r"[$\s]", "", address).upper())
    if not match:
        raise InputError(f"{mention('range', address)} needs the form A3:M60, or A:C, or 3:60.")
    left, right = _number(match[1]) or 1, _number(match[3]) or np.inf
    top, bottom = int(match[2] or 1), int(match[4] or 2 * limits.ROWS)
    start = max(top - grid.first_row, 0)
    rows = slice(start, max(bottom - grid.first_row + 1, 0))
    columns = [
        cells.take(rows) if left <= number <= right else Cells.same("", cells.codes[rows].size)
        for number, cells in enumerate(grid.columns, grid.first_column)
    ]
    if not any(cells.filled().any() for cells in columns):
        raise InputError(
            f"{grid.name} has nothing in {mention('range', address)}. Check its corners."
        )
    return replace(grid, columns=columns, first_row=grid.first_row + start)


def address_of(grid: Grid, rows: Ints) -> str:
    """Return the range, such as A3:M60, that spans the filled cells of these rows."""
    used = [
        number
        for number, cells in enumerate(grid.columns, grid.first_column)
        if cells.filled()[rows].any()
    ]
    top, bottom = rows[[0, -1]] + grid.first_row
    return f"{_letters(used[0])}{top}:{_letters(used[-1])}{bottom}"


def _number(letters: str) -> int:
    """Return the number of a lettered column: 1 for A, and 27 for AA."""
    return int(sum((ord(letter) - 64) * 26**i for i, letter in enumerate(reversed(letters))))


def _letters(number: int) -> str:
    """Return the letters of a numbered column: A for 1, and AA for 27."""
    return _letters((number - 1) // 26) + chr(65 + (number - 1) % 26) if number else ""
