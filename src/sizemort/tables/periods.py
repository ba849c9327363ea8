"""Samples chosen by date: a day, a month, a range of either, or the same months in every year."""

import re
from dataclasses import dataclass
from datetime import date

import numpy as np

from sizemort.core.arrays import Flags, Floats
from sizemort.errors import InputError, mention
from sizemort.tables import dates, words
from sizemort.tables.grid import Cells

YEAR = 365.2425
_MONTH_OF = {"winter": 1, "spring": 4, "summer": 7, "autumn": 10, "fall": 10}
_TO = re.compile(r"\s*(?:\.\.+|:| to )\s*")


@dataclass(frozen=True)
class Period:
    """A span from one day to another, or from one month of any year to another."""

    first: int
    last: int
    is_yearly: bool = False

    def holds(self, days: Floats) -> Flags:
        """Flag the days that fall within this period."""
        if not self.is_yearly:
            return (days >= self.first) & (days <= self.last)
        since = (dates.years_and_months(days)[1] - self.first) % 12
        return np.asarray((since <= (self.last - self.first) % 12) & ~np.isnan(days))


def period_of(text: str, option: str = "stages") -> Period | None:
    """Read a date, a month, or a range of either as a period; None if the text is none."""
    ends = _TO.split(text.strip())
    months = [dates.month_named(end) for end in (ends if len(ends) > 1 else text.split("-"))]
    if len(months) <= 2 and months[0] and months[-1]:
        return Period(months[0], months[-1], is_yearly=True)
    first, last = dates.span_of(ends[0]), dates.span_of(ends[-1])
    if len(ends) > 2 or not first or not last:
        return None
    if last[1] < first[0]:
        raise InputError(
            f"{mention(option)}: '{text}' ends before it starts. Put the earlier date first."
        )
    return Period(first[0], last[1])


def winters(days: Floats, is_pre: Flags, is_post: Flags) -> Cells:
    """Return the year in which each row's winter began.

    Years are cut in the summer between the samples.
    """
    pre, post = (time_of_year(days[rows]) for rows in (is_pre, is_post))
    summer = (pre - post) % YEAR if abs(pre - post) > 1 else YEAR
    cycle = np.floor((days - pre + summer / 2) / YEAR)
    years = dates.years_and_months(cycle * YEAR + pre)[0]
    return Cells.of_numbers(np.where(np.isnan(days), np.nan, years))


def time_of_year(days: Floats) -> float:
    """Return the circular mean of some day numbers, in days from the start of the year."""
    angles = 2 * np.pi * days[~np.isnan(days)] / YEAR
    return float(np.arctan2(np.sin(angles).sum(), np.cos(angles).sum()) / (2 * np.pi) * YEAR % YEAR)


def rough_day(text: str) -> float:
    """Return the middle of a month or season of some year, as in 'fall 2020'; or NaN."""
    parts = words.words(text)
    years = [int(part) for part in parts if words.is_year(part)]
    named = [_MONTH_OF.get(part) or dates.month_named(part) for part in parts if part.isalpha()]
    months = [month for month in named if month]
    return float(date(years[0], months[0], 15).toordinal()) if years and months else np.nan
