"""Dates as people write them."""

import re
from contextlib import suppress
from datetime import date

import numpy as np

from sizemort.arrays import Floats
from sizemort.tables.table import Table
from sizemort.tables.words import is_missing

_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()
_TIME = re.compile(r"[ T]\d\d?:\d\d.*")


def day_numbers(table: Table, column: str) -> Floats:
    """Each row's date as a count of days; NaN if missing. The whole column shows its order."""
    cells = table.columns[column]
    used = [code for code in cells.used() if not is_missing(cells.texts[code])]
    readings = np.full((2, len(cells.texts)), np.nan)
    for is_day_first, reading in enumerate(readings):
        reading[used] = [_day(cells.texts[code], bool(is_day_first)) for code in used]
    best, other = sorted(readings, key=lambda reading: np.isnan(reading).sum())
    is_given, remedy = np.isin(cells.codes, used), "Write dates as 2021-04-30."
    table.refuse(is_given & np.isnan(best[cells.codes]), column, f"is not a date. {remedy}")
    if not np.isnan(other[used]).any():
        differs = is_given & (best != other)[cells.codes]
        table.refuse(differs, column, f"may have the day or the month first. {remedy}")
    return best[cells.codes]


def _day(text: str, is_day_first: bool) -> float:
    text = _TIME.sub("", text).casefold()
    parts = re.findall(r"\d+", re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", text))
    named = [str(number) for number, month in enumerate(_MONTHS, 1) if month in text]
    with suppress(ValueError, IndexError):
        if len(parts[0]) == 4:
            year, month, day = parts[:1] + named + parts[1:]
        elif named:
            month, day, year = named + parts
        else:
            month, day, year = [parts[1], parts[0], *parts[2:]] if is_day_first else parts
        century = 0 if len(year) > 2 else 1900 if int(year) > 68 else 2000
        return date(century + int(year), int(month), int(day)).toordinal()
    return np.nan
