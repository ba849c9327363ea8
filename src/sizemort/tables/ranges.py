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
    """Columns outside the range are emptied, so that the others keep their numbers."""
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
    used = [
        number
        for number, cells in enumerate(grid.columns, grid.first_column)
        if cells.filled()[rows].any()
    ]
    top, bottom = rows[[0, -1]] + grid.first_row
    return f"{_letters(used[0])}{top}:{_letters(used[-1])}{bottom}"


def _number(letters: str) -> int:
    return int(sum((ord(letter) - 64) * 26**i for i, letter in enumerate(reversed(letters))))


def _letters(number: int) -> str:
    return _letters((number - 1) // 26) + chr(65 + (number - 1) % 26) if number else ""
