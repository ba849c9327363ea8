"""The date of each row, from one column or from its year, month and day."""

from dataclasses import dataclass, replace

import numpy as np

from sizemort.core.arrays import Floats
from sizemort.core.findings import Reading
from sizemort.errors import InputError, listing
from sizemort.plans.plan import PlannedTable
from sizemort.tables import dates
from sizemort.tables.table import Table, row_list

SEASON_GAP = 75  # days without a sample


@dataclass(frozen=True)
class Dates:
    """Each row's date as a day number, and the columns that it was read from."""

    columns: list[str]
    days: Floats  # NaN where a row has none
    are_months: bool  # so that each day is the 15th

    def months(self) -> str:
        """List the months that occur, as 2020-10, for a message."""
        distinct = np.unique(self.days[~np.isnan(self.days)])
        return listing(dict.fromkeys(dates.written(day)[:7] for day in distinct), 24)

    def seasons(self) -> list[str]:
        """Return the stretches of dates that lie far apart, written as --stages takes them."""
        distinct = np.unique(self.days[~np.isnan(self.days)])
        parts = np.split(distinct, np.flatnonzero(np.diff(distinct) > SEASON_GAP) + 1)
        ends = [[dates.written(day)[:7] for day in part[[0, -1]]] for part in parts if part.size]
        return [first if first == last else f"{first}..{last}" for first, last in ends]


def dates_of(table: PlannedTable, reading: Reading) -> Dates | None:
    """Read the dates. Where a table gives them twice, each source fills the other's blanks."""
    table.ask("date")
    sources, refusals = [], []
    for columns in filter(None, (table.all_for("date"), table.all_for("second_date"))):
        try:
            sources.append(_read(table, columns))
        except InputError as error:
            refusals.append(error)
    if refusals and not sources:
        raise refusals[0]
    if len(sources) == 2:
        return _merged(table, sources[0], sources[1], reading)
    return next(iter(sources), None)


def dates_if_readable(table: PlannedTable, reading: Reading | None = None) -> Dates | None:
    """Read the dates for a use that can do without them. Only stated ones must be readable."""
    try:
        found = dates_of(table, Reading()) if len(table) else None
    except InputError as error:
        if "date" in table.plan.stated:
            raise
        if reading:
            reading.unsettled.update(table.all_for("date", "second_date"))
            reading.note(f"Dates were not used. {error}")
        return None
    return None if found is None or np.isnan(found.days).all() else found


def _read(table: Table, columns: list[str]) -> Dates:
    name = ", ".join(columns)
    if len(columns) > 1:
        cells = table.joined(columns, "-")
        table = table.with_column(
            name, cells.with_texts(["" if "?" in text else text for text in cells.texts])
        )
    are_months = any(map(dates.is_month, table.columns[name].take(slice(50)).distinct()))
    return Dates(columns, dates.day_numbers(table, name, allow_months=True), are_months)


def _merged(table: Table, first: Dates, second: Dates, reading: Reading) -> Dates:
    """Fill the first source's blanks from the second, and warn where the two disagree."""
    one, other = (f"'{', '.join(source.columns)}'" for source in (first, second))
    if (filled := np.isnan(first.days) & ~np.isnan(second.days)).any():
        reading.note(
            f"{table.name}: took dates from {other} where {one} has none "
            f"({row_list(table.rows[filled])})."
        )
    slack = 16 if first.are_months or second.are_months else 0
    if (apart := np.abs(first.days - second.days) > slack).any():
        reading.warn(
            "dates_disagree",
            f"{table.name}, {row_list(table.rows[apart])}: {one} and {other} give different dates, "
            "and the first was used. Correct them, or choose one with --date-column.",
        )
    return replace(first, days=np.where(filled, second.days, first.days))
