"""Dates as people write them."""

import re
from calendar import monthrange
from contextlib import suppress
from datetime import date
from functools import lru_cache

import numpy as np

from sizemort.core.arrays import Floats, Ints
from sizemort.errors import Doubt, InputError, mention
from sizemort.tables.grid import Cells
from sizemort.tables.table import Table
from sizemort.tables.words import is_missing, words

# In English, then in the other languages whose length headers are known.
_MONTHS = {
    name: number
    for number, names in enumerate(
        (
            "jan january janv janvier januar ene enero janeiro",
            "feb february fev fevr fevrier februar febrero fevereiro",
            "mar march mars marz mrz marzo marco",
            "apr april avr avril abr abril",
            "may mai maj mayo maio",
            "jun june juin juni junio junho",
            "jul july juil juillet juli julio julho",
            "aug august aout ago agosto",
            "sep sept september septembre septiembre set setembro",
            "oct october octobre okt oktober octubre out outubro",
            "nov november novembre noviembre novembro",
            "dec december decembre dez dezember des dic diciembre dezembro",
        ),
        1,
    )
    for name in names.split()
}
_ORDERS = ("dmy", "mdy", "ymd")
_TIME = re.compile(r"[ T:]\d\d?:\d\d(:[\d.]+)?( ?[AP]M)?(Z| ?[+-]\d\d:?(\d\d)?)?", re.I)
_EXCEL_ZERO = date(1899, 12, 30).toordinal()
_NUMPY_ZERO = date(1970, 1, 1).toordinal()


def day_numbers(table: Table, column: str, allow_months: bool = False) -> Floats:
    """Return each row's date as a count of days; NaN if it is missing.

    The order of day, month and year is judged from the whole column.

    With `allow_months`, a month such as 2020-10 stands for its 15th day.
    """
    cells = _without_times(table.columns[column])
    orders = [table.date_order] if table.date_order else list(_ORDERS)
    readings = np.array(
        [[_day(text, order, allow_months) for text in cells.texts] for order in orders]
    )
    used = [code for code in cells.used() if not is_missing(cells.texts[code])]
    # Rows that were filtered out still count as evidence of the order.
    faults = [(np.isnan(days[used]).sum(), np.isnan(days).sum()) for days in readings]
    fitting = [index for index, fault in enumerate(faults) if fault == min(faults)]
    best, is_given = readings[fitting[0]], np.isin(cells.codes, used)
    table.refuse(
        is_given & np.isnan(best[cells.codes]),
        column,
        "is not a date in the order of the others. Write it as 2021-04-30, or see "
        f"{mention('missing')}.",
    )
    for other in fitting[1:]:
        table.refuse(
            is_given & (best != readings[other])[cells.codes],
            column,
            f"may have the day or the {'month' if orders[other] == 'mdy' else 'year'} first. Give "
            f"{mention('date_order', orders[fitting[0]])} or "
            f"{mention('date_order', orders[other])}.",
            Doubt("date_order", [orders[index] for index in fitting], supported=()),
        )
    return np.asarray(best[cells.codes], float)


def holds_dates(cells: Cells, with_numbers: bool = False) -> bool:
    """Say whether the first rows are dates. `with_numbers` lets a bare number be one."""
    top = cells.take(slice(200))
    given = top.where(lambda text: not is_missing(text))
    found = top.where(
        lambda text: (with_numbers or not re.fullmatch(r"\d*[.,]?\d*", text)) and is_date(text)
    )
    return bool(found.sum() > given.sum() / 2)


def is_date(text: str) -> bool:
    """Say whether a text reads as a date, or as a month of some year, in any order."""
    return any(_day(_TIME.sub("", text), order, True) > 0 for order in _ORDERS)


def is_month(text: str) -> bool:
    """Say whether a text is a month of some year, with no day."""
    return is_date(text) and not any(
        _day(_TIME.sub("", text), order, False) > 0 for order in _ORDERS
    )


def month_named(text: str) -> int | None:
    """Return the month, from 1 to 12, that a text gives by name or number; or None."""
    if re.fullmatch(r"\d\d?(\.0+)?", text := text.strip()):
        return int(float(text)) if 1 <= float(text) <= 12 else None
    return _MONTHS.get(" ".join(words(text)))


def span_of(text: str) -> tuple[int, int] | None:
    """Return the first and last day of a year, a month or a day; None if the text is no date.

    A date that reads two ways is refused.
    """
    if re.fullmatch(r"(1[89]|20)\d\d", text := text.strip()):
        return date(int(text), 1, 1).toordinal(), date(int(text), 12, 31).toordinal()
    days = {day for order in _ORDERS if (day := _day(text, order, True)) > 0}
    if len(days) > 1:
        raise InputError(f"The date '{text}' reads two ways. Write it as 2021-04-30.")
    if not days:
        return None
    day = int(days.pop())
    if not is_month(text):
        return day, day
    middle = date.fromordinal(day)
    return day - 14, day - 15 + monthrange(middle.year, middle.month)[1]


def years_and_months(days: Floats) -> tuple[Ints, Ints]:
    """Return the year and the month of each day number. Those of a missing day mean nothing."""
    since = (np.nan_to_num(days, nan=_NUMPY_ZERO) - _NUMPY_ZERO).astype(np.int64)
    months = since.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)
    return months // 12 + 1970, months % 12 + 1


def written(day: float) -> str:
    """Write a day number as a date, such as 2021-04-30."""
    return date.fromordinal(round(day)).isoformat()


def _without_times(cells: Cells) -> Cells:
    """Drop the times of day, as a million moments are only a few days to parse."""
    if ":" not in "".join(cells.texts):
        return cells
    days = Cells.of(
        text[:10] if text[4:5] == "-" == text[7:8] else _TIME.sub("", text) for text in cells.texts
    )
    return days.take(cells.codes.astype(np.int64))


@lru_cache(maxsize=50_000)
def _day(text: str, order: str, allow_months: bool) -> float:
    """Return the day number of a date whose parts come in this order; NaN if it is none."""
    if re.fullmatch(r"[2-6]\d{4}([.,]\d+)?", text):  # as Excel counts them
        return _EXCEL_ZERO + int(text[:5])
    if re.fullmatch(r"\d{8}(\.0)?", text):
        is_year_first = text[:2] in ("19", "20") and int(text[4:6]) <= 12
        first_cut, second_cut = (4, 6) if is_year_first else (2, 4)
        text = f"{text[:first_cut]}-{text[first_cut:second_cut]}-{text[second_cut:8]}"
    parts = re.findall(r"\d+", text)
    letters = words(re.sub(r"\d+", " ", text))
    named = [str(_MONTHS[word]) for word in letters if word in _MONTHS][-1:]
    if allow_months and len(parts + named) == 2 and (named or not letters):
        parts = [*sorted(parts + named, key=len, reverse=True), "15"]
        named = []
        if len(parts[0]) != 4:
            return np.nan
    with suppress(ValueError, IndexError, OverflowError):
        if len(parts[0]) == 4:
            year, month, day = parts[:1] + named + parts[1:]
        elif named:
            month, day, year = named + parts
        elif order == "ymd" and not re.fullmatch(r"\d\d[-/.]\d\d[-/.]\d\d", text):
            return np.nan
        else:
            year, month, day = (dict(zip(order, parts, strict=True))[part] for part in "ymd")
        century = 0 if len(year) > 2 else 1900 if 2000 + int(year) > date.today().year else 2000
        if len(year) in (2, 4) and century + int(year) > 1700:
            return date(century + int(year), int(month), int(day)).toordinal()
    return np.nan
