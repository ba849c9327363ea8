"""Catch at age in the Lowestoft format, as ICES assessments keep it in cn.dat or canum.txt."""

import re

import numpy as np

from sizemort.core.findings import Reading
from sizemort.errors import InputError
from sizemort.tables.grid import columns_of_rows
from sizemort.tables.table import Table

# After a title: the kind of values, the first and last year and age, and 1 for a full table.
_START = re.compile(r"1 (\d\d?);((?:19|20)\d\d) ((?:19|20)\d\d);(\d\d?) (\d\d?);1")
_TUNING = re.compile(r"1[0-4]\d;(19|20)\d\d (19|20)\d\d")  # 100 plus the surveys, and the years
_CATCH_NUMBERS = 2


def catch_table(name: str, text: str, reading: Reading) -> Table | None:
    """Return a row for each year and a column for each age; None if it is no Lowestoft file."""
    top = [" ".join(cells) for cells in _cells(text[:2_000])]
    if top[1:] and _TUNING.fullmatch(";".join([top[1], *top[3:4]])):
        raise InputError(
            f"{name} is a Lowestoft tuning file, with each survey's effort and indices at age. "
            "Those are rates, and not animals aged. Copy one survey's years and ages to a table."
        )
    if not (found := _START.fullmatch(";".join(top[1:5]))):
        return None
    kind, first_year, last_year, first_age, last_age = map(int, found.groups())
    if kind != _CATCH_NUMBERS:
        raise InputError(
            f"{name} is a Lowestoft file whose row 2 says that it holds no catch numbers. Give "
            "the file of those, which is often cn.dat or canum.txt."
        )
    years, ages = range(first_year, last_year + 1), range(first_age, last_age + 1)
    rows = {number: cells for number, cells in enumerate(_cells(text)[5:], 6) if cells}
    if not any(re.search("[1-9]", cell) for cells in rows.values() for cell in cells[len(ages) :]):
        rows = {number: cells[: len(ages)] for number, cells in rows.items()}  # padding
    if len(rows) != len(years) or any(len(cells) != len(ages) for cells in rows.values()):
        raise InputError(
            f"{name}: rows 3 and 4 call for {len(years)} rows of {len(ages)} numbers, which the "
            "rest does not hold. Correct those years and ages."
        )
    reading.note(f"{name}: a Lowestoft file of catch at age, whose last age may be a plus group.")
    lines = ([str(year), *cells] for year, cells in zip(years, rows.values(), strict=True))
    headers = ["year", *(f"age {age}" for age in ages)]
    columns = dict(zip(headers, columns_of_rows(name, lines), strict=True))
    return Table(name, columns, np.array(list(rows)), "point")


def _cells(text: str) -> list[list[str]]:
    return [re.sub("[,;]", " ", line.partition("#")[0]).split() for line in text.splitlines()]
