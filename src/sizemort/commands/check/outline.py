"""A table as a page shows it: what `check` made of it, and all that a user might point at."""

import calendar
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from sizemort.commands.check import kinds, understand
from sizemort.commands.check.understood import Histograms, Understood, histograms, presented
from sizemort.core.findings import Reading
from sizemort.data.ages.years import distinct_years
from sizemort.data.row_dates import Dates, dates_if_readable
from sizemort.data.tags.histories import Histories
from sizemort.errors import InputError
from sizemort.options.raw import RawOptions
from sizemort.plans.plan import WINTER, PlannedTable
from sizemort.reading.sources import open_file, times_of
from sizemort.render.presentation import Presentation
from sizemort.tables import dates
from sizemort.tables.table import Table

_MOST_LABELS = 400
_QUARTERS = ((9, 10, 11), (12, 1, 2), (3, 4, 5), (6, 7, 8))


@dataclass
class Traits:
    """What decides which questions a table can answer, and which of two came first."""

    kinds: list[str] = field(default_factory=list)  # that it could be, the likeliest first
    has_two_samples: bool = False
    may_have_lengths: bool = True
    first_day: float | None = None
    headers: list[str] = field(default_factory=list)


@dataclass
class Outline:
    """All that could be told of one table."""

    found: Presentation | None = None
    refusal: InputError | None = None
    histograms: Histograms | None = None
    traits: Traits = field(default_factory=Traits)
    sheets: list[str] = field(default_factory=list)
    columns: dict[str, list[str]] = field(default_factory=dict)  # with their labels, if few
    samples: dict[str, str] = field(default_factory=dict)  # values for --stages, and their names
    years: list[str] = field(default_factory=list)


def outline(file: str, given: Mapping[str, object]) -> Outline:
    """Read a table as `check` does. Even of one that is refused, tell as much as can be told."""
    seen, reading = Outline(), Reading()
    with suppress(InputError):
        options = RawOptions(given).take(kinds.OpeningOptions)
        opened = open_file(file, options.kind, options, reading)
        seen.traits.kinds = list(opened.kinds(options))
        whole, timed = times_of(opened, options)
        seen.columns = {name: _labels(whole, name) for name in whole.columns}
        seen.traits.headers = list(whole.columns)
        _add_samples(timed, seen)
    seen.sheets = reading.sheets
    try:
        found = understand(file, RawOptions(given))
    except InputError as error:
        error.withdraw_tried(given)
        seen.refusal = error
        return seen
    seen.found, seen.histograms = presented(replace(found, other_kinds=())), histograms(found)
    seen.traits.kinds = list(dict.fromkeys([found.kind, *seen.traits.kinds]))
    plan = found.table.plan
    if found.kind == "ages":
        seen.years = [str(year) for year in distinct_years(found.table)]
    if plan.roles.get("history"):
        _add_occasions(found, seen)
    seen.traits.may_have_lengths = bool(plan.roles.get("length")) or "length" in plan.questions
    if found.kind != "tags":  # whose table is by then one of animals, and not the file's
        made = [name for name in found.table.columns if name not in seen.columns]
        seen.columns |= {name: _labels(found.table, name) for name in made}
    if len(found.samples) > 1:  # as in a table with a column for each
        seen.samples |= {sample.name: sample.name for sample in found.samples}
        seen.traits.has_two_samples = True
    return seen


def _add_samples(table: PlannedTable, seen: Outline) -> None:
    if column := table.one_for("stage"):
        seen.samples = {label: label for label in seen.columns[column]}
    seen.traits.has_two_samples = len(seen.samples) > 1
    if dated := dates_if_readable(table):
        seen.traits.first_day = float(np.nanmin(dated.days))
        span = float(np.nanmax(dated.days)) - seen.traits.first_day
        seen.traits.has_two_samples |= span > 30
        seen.samples |= _periods(dated)
        if span > 365:
            seen.columns.setdefault(WINTER, [])


def _add_occasions(found: Understood, seen: Outline) -> None:
    """Offer the occasions of capture histories, and a group for each interval."""
    count = Histories(found.table).sightings(Reading())[0].shape[1]
    seen.samples = {str(number): f"occasion {number}" for number in range(1, count + 1)}
    seen.columns.setdefault(WINTER, [])


def _labels(table: Table, column: str) -> list[str]:
    return table.labels(column)[0] if table.columns[column].variety() <= _MOST_LABELS else []


def _periods(dated: Dates) -> dict[str, str]:
    """List the periods that could be a sample, each with its name.

    These are the seasons, the months singly and in pairs, and the same months in every year.
    """
    days = np.unique(dated.days[~np.isnan(dated.days)])
    present = np.unique(np.array([dates.written(day)[:7] for day in days], "datetime64[M]"))
    trips = [f"{month}..{month + 1}" for month in present[:-1][np.diff(present).astype(int) == 1]]
    once = sorted({*dated.seasons(), *map(str, present), *trips})
    months = set(dates.years_and_months(days)[1].astype(int).tolist())
    spans: list[tuple[int, ...]] = [(month,) for month in sorted(months)]
    spans += [(own[0], own[-1]) for own in _QUARTERS if len(months.intersection(own)) > 1]
    yearly = ["..".join(calendar.month_abbr[month].lower() for month in span) for span in spans]
    return {period: period.replace("..", " to ") for period in once} | {
        period: f"{period.title().replace('..', ' to ')}, every year"
        for period in yearly
        if days[-1] - days[0] > 365
    }
