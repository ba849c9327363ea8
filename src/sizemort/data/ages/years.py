"""The years in which a table's animals were caught, and the run of them that is summed."""

import re
from dataclasses import replace
from typing import Annotated

import numpy as np
from pydantic import AfterValidator

from sizemort.core.arrays import Floats
from sizemort.core.findings import Reading
from sizemort.data.ages.age_table import AgeTable
from sizemort.data.row_dates import dates_if_readable
from sizemort.errors import InputError, TooFewDataError, mention
from sizemort.plans.plan import PlannedTable
from sizemort.tables import dates, words

USUAL_YEARS = 5  # whose sum did best on real surveys: see benchmarks/real_catch_curves.py
_RUN = re.compile(r"(\d{4}) ?(?:-|\.\.|to) ?(\d{4})")


def _as_count_or_run(text: str) -> str:
    if (run := _RUN.fullmatch(text.strip())) and run[1] <= run[2]:
        return f"{run[1]}-{run[2]}"
    if words.is_year(text):
        return f"{text[:4]}-{text[:4]}"
    if text.isdecimal() and 0 < int(text) < 1000:
        return text
    raise ValueError(f"'{text}' should be a number of years, such as 5, or a run, as 2015-2019.")


Years = Annotated[str, AfterValidator(_as_count_or_run)]


def years_of(table: PlannedTable) -> Floats:
    """Return each row's year, from a column of years or else of dates; NaN where it has none."""
    if column := table.one_for("year"):
        cells = table.columns[column]
        years = [float(text[:4]) if words.is_year(text[:4]) else np.nan for text in cells.texts]
        return np.array(years)[cells.codes]
    if dated := dates_if_readable(table):
        return np.where(np.isnan(dated.days), np.nan, dates.years_and_months(dated.days)[0])
    return np.full(len(table), np.nan)


def distinct_years(table: PlannedTable) -> list[int]:
    """Return the years that a table has, in order."""
    years = years_of(table)
    return [int(year) for year in np.unique(years[~np.isnan(years)])]


def within_years(ages: AgeTable, wanted: str, reading: Reading) -> AgeTable:
    """Keep the rows of a run of years, such as '2015-2019', or of the last few, such as '5'."""
    name, years = ages.table.name, years_of(ages.table)
    if np.isnan(years).all():
        raise InputError(
            f"{name} has no years such as 2019, nor dates, which {mention('years')} needs. Write "
            f"them in full, and name their column with {mention('column', 'year=COLUMN')}."
        )
    earliest, latest = int(np.nanmin(years)), int(np.nanmax(years))
    run = _RUN.fullmatch(wanted)
    first, last = (int(run[1]), int(run[2])) if run else (latest - int(wanted) + 1, latest)
    is_kept = (first <= years) & (years <= last)
    if not is_kept.any():
        raise TooFewDataError(
            f"{name} runs from {earliest} to {latest}, so {mention('years', wanted)} leaves no "
            "rows. Choose years within those."
        )
    yearless = np.isnan(years).sum()
    undated = f" {yearless:,} rows with no year were left out." if yearless else ""
    reading.note(f"{name}: --years kept the rows of {first} to {last}.{undated}")
    return replace(ages, table=ages.table.take(is_kept))
