"""When each row of a capture log was, and which of the two samples it is in."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np

from sizemort.core.arrays import Flags, Floats, Ints
from sizemort.core.findings import Reading
from sizemort.data.lengths.stages import StagedTable, staged
from sizemort.data.row_dates import dates_if_readable, dates_of
from sizemort.errors import Doubt, InputError, listing, mention
from sizemort.plans.plan import WINTER, PlannedTable
from sizemort.tables import dates, periods, words
from sizemort.tables.grid import Cells
from sizemort.tables.table import row_list

Stages = tuple[str, str]
ONE_WINTER = 300  # days; the same sample of two years spans more


@dataclass(frozen=True)
class Occasions:
    """The time of each row of a log, and whether it is in the first or the second sample."""

    stages: tuple[str, str]
    is_first: Flags
    is_second: Flags
    times: Floats  # in order; NaN where a row's place is unknown
    winters: Cells  # which pair of samples a row of either belongs to; blank if there is but one
    are_days: bool
    is_yearly: bool = False  # so that each sample ends one pair, and begins the next

    @classmethod
    def of(cls, table: PlannedTable, stages: Stages | None, reading: Reading) -> Self:
        """Find the two samples in a log, and put all its rows in order of time."""
        if stages and (yearly := cls._once_a_year(table, stages, reading)):
            return yearly
        found = _staged(table, stages)
        first, second = (
            np.isin(table.rows, found.table.rows[found.table.matching(found.column, [stage])])
            for stage in found.stages
        )
        dated = dates_of(table, reading) if dates_if_readable(table, reading) else None
        times = dated.days if dated else _order(table, found, reading)
        if (undated := np.isnan(times)).any():
            why = "no date" if dated else "cannot tell if they are later; give each row a date"
            reading.note(f"{table.name}: set aside {row_list(table.rows[undated])} ({why}).")
        first, second = first & ~undated, second & ~undated
        if not first.any() or times[second].max(initial=-np.inf) <= times[first].min():
            raise InputError(
                f"{table.name}: nothing of '{found.stages[1]}' comes after '{found.stages[0]}'. "
                f"Give the earlier sample first in {mention('stages')}."
            )
        winters = _winters(table, found, times, first, second, bool(dated))
        return cls(found.stages, first, second, times, winters, bool(dated))

    @classmethod
    def _once_a_year(cls, table: PlannedTable, stages: Stages, reading: Reading) -> Self | None:
        """Pair each year's sample with the next, if both stages are the same months."""
        period, again = map(periods.period_of, stages)
        if not (period and period.is_yearly and period == again):
            return None
        if not (dated := dates_of(table, reading)):
            return None
        if not (is_in := period.holds(dated.days)).any():
            return None
        years, months = dates.years_and_months(dated.days[is_in])
        years = years - (months < period.first)
        codes = np.zeros(len(table), dtype=np.int32)
        codes[is_in] = years - years.min()
        labels = [str(year) for year in range(years.min(), years.max() + 1)]
        return cls(stages, is_in, is_in & (codes > 0), dated.days, Cells(labels, codes), True, True)

    @property
    def winter(self) -> Ints:
        """Each row's pair of samples; in a yearly log, the pair that it begins."""
        return self.winters.codes.astype(np.int64)

    def second_sample(self) -> tuple[Floats, Floats]:
        """Return when each winter's second sample began and ended; infinite if not taken."""
        winters = len(self.winters.texts)
        starts, ends = np.full(winters, np.inf), np.full(winters, -np.inf)
        ended = self.winter[self.is_second] - int(self.is_yearly)
        np.minimum.at(starts, ended, self.times[self.is_second])
        np.maximum.at(ends, ended, self.times[self.is_second])
        return starts, np.where(ends < starts, np.inf, ends)


def _staged(table: PlannedTable, stages: Stages | None) -> StagedTable:
    """Find the two samples as for lengths. Rows of other times stay in use, so no note is kept."""
    try:
        return staged(table, stages, Reading())
    except InputError as error:
        if (
            stages
            or error.option not in ("stages", "stage_column")
            or "stage" in table.plan.questions
        ):
            raise
    dated, column = dates_of(table, Reading()), table.one_for("stage")
    present = table.labels(column)[0] if column else []
    is_numbered = len(present) > 1 and all(map(str.isdecimal, present))
    choices = dated.seasons() if dated and not is_numbered else present
    is_ordered = dated or is_numbered or len(choices) == 2
    pairs = list(map(",".join, pairwise(choices))) if is_ordered else []
    raise InputError(
        f"{table.name} has captures in {dated.months() if dated else listing(present, 30)}. Choose "
        f"the first and second sample, as in {mention('stages', '2020-10,2021-04')} or "
        f"{mention('stages', 'sep..nov,mar..apr')}, or by the labels of {mention('stage_column')}.",
        doubt=Doubt("stages", pairs, pairs if dated or is_numbered else ()),
    )


def order_of_labels(table: PlannedTable, column: str, reading: Reading) -> Floats | None:
    """Return a time for each row, if its occasion is a number, or a season of some year."""
    labels, index = table.labels(column)
    year = table.one_for("year")
    if all(label.isdecimal() for label in labels):
        numbers: Floats = np.append(np.array(labels, dtype=float), np.nan)[index]
        if not year or table.combinations([column, year])[0].size < 1.5 * len(labels):
            return numbers
        reading.note(f"{table.name}: '{column}' starts afresh in each '{year}'.")
        return periods.YEAR * (table.numbers(year) + numbers / (np.nanmax(numbers) + 1))
    cells = table.joined([column, *([year] if year else [])], " ")
    days = np.array([periods.rough_day(text) for text in cells.texts])[cells.codes]
    if np.isnan(days[index >= 0]).any():
        return None
    reading.note(f"{table.name}: seasons were put in order within each year, with winter first.")
    return np.asarray(days)


def _order(table: PlannedTable, found: StagedTable, reading: Reading) -> Floats:
    """Order the rows of a log with no dates: by its labels, or else by the two stages alone."""
    if (ordered := order_of_labels(table, found.column, reading)) is not None:
        return ordered
    times = np.where(table.columns[found.column].where(_says_later), 2, np.nan)
    for time, stage in enumerate(found.stages):
        times[table.matching(found.column, [stage])] = time
    return times


def _says_later(label: str) -> bool:
    return "later" in words.words(label)


def _winters(
    table: PlannedTable,
    found: StagedTable,
    times: Floats,
    first: Flags,
    second: Flags,
    are_days: bool,
) -> Cells:
    """Label each row with its winter, by the year in which that began where it is known."""
    spans = [periods.period_of(stage) if found.is_dated else None for stage in found.stages]
    is_fixed = any(span and not span.is_yearly for span in spans) or all(
        map(words.is_year, found.stages)
    )
    if not is_fixed and max(np.ptp(times[first]), np.ptp(times[second])) > ONE_WINTER:
        return periods.winters(times, first, second)
    if are_days:
        return Cells.same(dates.written(times[first].min())[:4], len(table))
    own = table.find(WINTER)
    return table.joined([own]) if own else Cells.same("", len(table))
