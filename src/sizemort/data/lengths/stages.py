"""Which rows of one table are before winter, and which after."""

from dataclasses import dataclass, replace
from typing import Annotated, Self

import numpy as np

from sizemort.core.arrays import Floats
from sizemort.core.findings import Reading
from sizemort.core.schema import Commas, Heading, Schema, option
from sizemort.data.row_dates import dates_if_readable, dates_of
from sizemort.errors import Doubt, InputError, TooFewDataError, listing, mention
from sizemort.plans.plan import WINTER, PlannedTable
from sizemort.tables import dates, periods, words
from sizemort.tables.grid import Cells
from sizemort.tables.table import row_list


class TimeColumns(Schema):
    """The options that name the columns of samples and of dates."""

    stage_column: str | None = option(
        Heading.READING,
        None,
        "The column that says which sample a row is from.",
        "COLUMN",
        title="Sample column",
    )
    date_column: str | None = option(
        Heading.READING, None, "The column of dates, or YEAR,MONTH,DAY.", "COLUMN"
    )


class StageOptions(TimeColumns):
    """The options that choose the two samples from one table."""

    stages: Annotated[tuple[str, str], Commas] | None = option(
        Heading.DATA,
        None,
        "The two samples: labels, or dates as 2020-10 or sep..nov.",
        "PRE,POST",
        common=True,
        title="Samples",
    )


@dataclass(frozen=True)
class StagedTable:
    """One table that holds both samples."""

    table: PlannedTable
    column: str
    stages: tuple[str, str]
    is_dated: bool = False  # the samples were chosen by date

    def with_rows(self, table: PlannedTable) -> Self:
        """Return it with another table, such as some of its rows, and the same stages."""
        return replace(self, table=table)

    def samples(self) -> list[PlannedTable]:
        """Return the rows before winter and those after, as two tables."""
        return [self.table.take(self.table.matching(self.column, [one])) for one in self.stages]

    @property
    def spanned(self) -> list[str]:
        """The columns that may vary in a sample, as one chosen by date may span New Year."""
        return self.table.all_for("year") if self.is_dated else []


def staged(table: PlannedTable, stages: tuple[str, str] | None, reading: Reading) -> StagedTable:
    """Find the two samples: by `stages`, or else by labels such as pre and post."""
    table.ask("stage")
    if stages and (found := _staged_by_date(table, stages, reading)):
        return found
    if not (column := table.one_for("stage")):
        raise _no_stage_column(table)
    present, index = table.labels(column)
    if np.mean(index < 0) > 0.5:
        table.refuse(index < 0, column, "names no sample. Fill it in on every row.")
    obvious = words.stage_pairs(present)
    if stages is None and len(obvious) != 1:
        likely = [present] if len(present) == 2 and not obvious else obvious
        pairs = [",".join(pair) for pair in likely]
        # Numbers and years come in order, but of two words either may be first.
        is_ordered = all(label.isdecimal() or dates.is_date(label) for label in present)
        raise InputError(
            f"{table.name}, column '{column}': cannot tell which of {listing(present, 50)} are "
            f"before and after winter. Give {mention('stages', 'PRE,POST')}.",
            doubt=Doubt("stages", pairs, pairs if is_ordered else ()),
        )
    stages = stages or obvious[0]
    if words.label_key(stages[0]) == words.label_key(stages[1]):
        raise InputError(
            f"{mention('stages')} names '{stages[0]}' twice. Give two different samples."
        )
    for stage in stages:
        if not table.matching(column, [stage]).any():
            raise TooFewDataError(
                f"{table.name}, column '{column}': no row is '{stage}'. Values present: "
                f"{listing(present, 50)}. Choose two with {mention('stages', 'PRE,POST')}."
            )
    others = int((~table.matching(column, stages)).sum())
    left_out = f"; {others:,} rows of other samples are left out" if others else ""
    reading.note(
        f"Column '{column}': '{stages[0]}' is before winter, '{stages[1]}' after{left_out}."
    )
    found = StagedTable(table, column, stages, all(map(dates.is_date, stages)))
    dated = dates_if_readable(table)
    return _with_winters(found, dated.days, reading) if dated else found


def _staged_by_date(
    table: PlannedTable, stages: tuple[str, str], reading: Reading
) -> StagedTable | None:
    """Choose the samples by date, unless `stages` are no dates, or are labels of the stage."""
    if column := table.one_for("stage"):
        is_stated = "stage" in table.plan.stated and "date" not in table.plan.stated
        is_meant = is_stated and table.all_for("date") != [column]
        if is_meant or all(table.matching(column, [stage]).any() for stage in stages):
            return None
    pre, post = map(periods.period_of, stages)
    if not pre or not post:
        return None
    if not (dated := dates_of(table, reading)):
        return None
    days, columns = dated.days, dated.columns
    where = f"'{', '.join(columns)}'"
    is_pre, is_post = pre.holds(days), post.holds(days)
    for stage, rows in zip(stages, (is_pre, is_post), strict=True):
        if not rows.any():
            raise TooFewDataError(
                f"{table.name}, column {where}: no date is in '{stage}'. Months present: "
                f"{dated.months()}. Choose two with {mention('stages', 'PRE,POST')}."
            )
    table.refuse(
        is_pre & is_post, columns[0], f"is in both of {mention('stages')}. Make them not overlap."
    )
    if (undated := np.isnan(days)).any():
        reading.note(f"{table.name}: set aside {row_list(table.rows[undated])} (no date).")
    kept = is_pre | is_post
    others = np.unique(table.rows[~kept & ~undated]).size if not table.plan.wide else 0
    left_out = f"; {others:,} rows of other dates are left out" if others else ""
    reading.note(
        f"Dates in {where}: '{stages[0]}' is before winter, '{stages[1]}' after{left_out}."
    )
    table = table.with_column("stage", Cells(list(stages), is_post.astype(np.int32))).take(kept)
    found = StagedTable(table.with_roles(stage=("stage",)), "stage", stages, is_dated=True)
    return _with_winters(found, days[kept], reading, is_one=not (pre.is_yearly or post.is_yearly))


def _with_winters(
    found: StagedTable, days: Floats, reading: Reading, is_one: bool = False
) -> StagedTable:
    """Add a column of each row's winter, for --by and --where, unless the table has its own."""
    table = found.table
    if table.find(WINTER):
        return found
    pre, post = (table.matching(found.column, [stage]) & ~np.isnan(days) for stage in found.stages)
    if not (pre.any() and post.any()):
        return found
    if is_one:
        year = dates.written(days[pre].min())[:4]
        return found.with_rows(table.with_column(WINTER, Cells.same(year, len(table))))
    cells = periods.winters(days, pre, post)
    if len(cells.take(pre).used()) > 1:
        reading.note(f"Column '{WINTER}' was made from the dates: the year it began in.")
    table = table.with_column(WINTER, cells)
    return found.with_rows(table.with_roles(population=(*table.all_for("population"), WINTER)))


def _no_stage_column(table: PlannedTable) -> InputError:
    start = f"{table.name} has no column that says which sample a row is from"
    if not (dated := dates_of(table, Reading())):
        return InputError(
            f"{start}; its columns are {listing(table.columns, 30)}. Name it with "
            f"{mention('stage_column')}, or use {mention('pre')} and {mention('post')}.",
            doubt=Doubt("stage_column"),
        )
    seasons = dated.seasons()
    return InputError(
        f"{start}, but has dates in {dated.months()}. Choose the samples by date, as in "
        f"{mention('stages', '2020-10,2021-04')} or {mention('stages', 'sep..nov,mar..apr')}, or "
        f"name a column with {mention('stage_column')}.",
        doubt=Doubt("stages", [",".join(seasons)] if len(seasons) == 2 else []),
    )
