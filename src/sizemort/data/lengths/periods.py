"""Samples chosen by date: a day, a month, a range of either, or the same months in every year."""

import re
from dataclasses import dataclass

import numpy as np

from sizemort.core.arrays import Flags, Floats
from sizemort.errors import InputError, listing, mention
from sizemort.tables import dates, words
from sizemort.tables.grid import Cells
from sizemort.tables.table import Table

YEAR = 365.2425
WINTER = "winter"
_TO = re.compile(r"\s*(?:\.\.+|:| to )\s*")


@dataclass(frozen=True)
class Period:
    """From one day to another, or from one month of any year to another."""

    first: int
    last: int
    is_yearly: bool = False

    def holds(self, days: Floats) -> Flags:
        if not self.is_yearly:
            return (days >= self.first) & (days <= self.last)
        since = (dates.years_and_months(days)[1] - self.first) % 12
        return np.asarray((since <= (self.last - self.first) % 12) & ~np.isnan(days))


def period_of(text: str) -> Period | None:
    ends = _TO.split(text.strip())
    months = [dates.month_named(end) for end in (ends if len(ends) > 1 else text.split("-"))]
    if len(months) <= 2 and months[0] and months[-1]:
        return Period(months[0], months[-1], is_yearly=True)
    first, last = dates.span_of(ends[0]), dates.span_of(ends[-1])
    if len(ends) > 2 or not first or not last:
        return None
    if last[1] < first[0]:
        raise InputError(
            f"{mention('stages')}: '{text}' ends before it starts. Put the earlier date first."
        )
    return Period(first[0], last[1])


def date_columns(table: Table, chosen: str | None) -> list[str]:
    """One column of dates; or those of the year, the month and perhaps the day; or none."""
    if chosen:
        return table.require_all(chosen, "date_column")
    found = [name for name, cells in table.columns.items() if dates.holds_dates(name, cells)]
    parts = [table.find(*names) for names in (("year", "yr"), ("month", "mon"), ("day",))]
    if plain := [name for name in found if words.words(name) == ("date",)]:
        return plain[:1]
    if parts[0] and parts[1]:
        return [part for part in parts if part]
    named = [name for name in found if dates.names_date(name)] or found
    if not named:
        return []
    return [table.only(named, "the date", f"Name it with {mention('date_column')}.", "date_column")]


def days_of(table: Table, columns: list[str]) -> Floats:
    if len(columns) == 1:
        return dates.day_numbers(table, columns[0], allow_months=True)
    cells = table.joined(columns, "-")
    texts = ["" if "?" in text else text for text in cells.texts]
    name = ", ".join(columns)
    whole = table.with_column(name, Cells(texts, cells.codes))
    return dates.day_numbers(whole, name, allow_months=True)


def days_if_readable(table: Table, chosen: str | None) -> Floats | None:
    """For uses that a file is never refused for."""
    try:
        columns = date_columns(table, chosen)
        days = days_of(table, columns) if columns and len(table) else None
    except InputError:
        return None
    return None if days is None or np.isnan(days).all() else days


def gives_only_months(table: Table, chosen: str | None) -> bool:
    columns = date_columns(table, chosen)
    texts = table.columns[columns[0]].take(slice(50)).distinct()
    return len(columns) == 2 or (len(columns) == 1 and any(map(dates.is_month, texts)))


def winters(days: Floats, is_pre: Flags, is_post: Flags) -> Cells:
    """The year in which each row's winter began. Years are cut in the summer between samples."""
    pre, post = (time_of_year(days[rows]) for rows in (is_pre, is_post))
    summer = (pre - post) % YEAR if abs(pre - post) > 1 else YEAR
    cycle = np.floor((days - pre + summer / 2) / YEAR)
    years = dates.years_and_months(cycle * YEAR + pre)[0]
    return Cells.of_numbers(np.where(np.isnan(days), np.nan, years))


def months_present(days: Floats) -> list[str]:
    distinct = np.unique(days[~np.isnan(days)])
    return list(dict.fromkeys(dates.written(day)[:7] for day in distinct))


def seasons_present(days: Floats, gap: float) -> list[str]:
    """The stretches of dates that lie more than `gap` days apart, as --stages takes them."""
    distinct = np.unique(days[~np.isnan(days)])
    parts = np.split(distinct, np.flatnonzero(np.diff(distinct) > gap) + 1)
    ends = [(dates.written(part[0])[:7], dates.written(part[-1])[:7]) for part in parts]
    return [first if first == last else f"{first}..{last}" for first, last in ends]


def describe(days: Floats) -> str:
    return listing(months_present(days), 24)


def time_of_year(days: Floats) -> float:
    angles = 2 * np.pi * days[~np.isnan(days)] / YEAR
    return float(np.arctan2(np.sin(angles).sum(), np.cos(angles).sum()) / (2 * np.pi) * YEAR % YEAR)
