"""The occasions of a whole study: when they were, and which rows of a log belong to each."""

import re
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from sizemort.core.arrays import Flags, Floats, Ints
from sizemort.core.findings import Reading
from sizemort.data.row_dates import dates_of
from sizemort.data.tags.occasions import order_of_labels
from sizemort.data.tags.options import CalendarOptions
from sizemort.errors import Doubt, InputError, TooFewDataError, listing, mention
from sizemort.plans.plan import PlannedTable
from sizemort.tables import dates, periods
from sizemort.tables.table import row_list

FEWEST_OCCASIONS, MOST_OCCASIONS = 3, 300
_TRIP_GAPS = (14, 7, 3, 1, 0)  # days, in the order in which they are tried
# Of the sd of dates within occasions, over the usual interval. Sampling without a break gives 0.29.
_MOST_BLUR = 0.2
_LEAST_CATCH = 0.04  # of a typical one


@dataclass(frozen=True)
class Calendar:
    """A study's occasions in order, with their names and times."""

    labels: list[str]
    times: Floats  # in days; or in occasions, if the intervals are not known
    are_days: bool
    first_days: Floats  # of each occasion; NaN if there are no dates
    last_days: Floats

    @classmethod
    def undated(cls, labels: list[str], reading: Reading) -> Self:
        """Take the times from the labels if each names a year, a season or a date."""
        days, unknown = np.array(list(map(_day_named, labels))), np.full(len(labels), np.nan)
        if np.isnan(days).any() or (np.diff(days) <= 0).any():
            return cls(labels, np.arange(len(labels), dtype=float), False, unknown, unknown)
        reading.note("The occasions were timed by their names (see --days-between).")
        return cls(labels, days, True, unknown, unknown)

    @property
    def size(self) -> int:
        """The number of occasions."""
        return len(self.labels)

    @property
    def steps(self) -> Floats:
        """The intervals in years, or in occasions if their lengths are not known."""
        return np.diff(self.times) / (periods.YEAR if self.are_days else 1)

    def spaced(self, days: float | None, days_between: tuple[float, ...]) -> Self:
        """Return it with any intervals that the user has stated."""
        if not (gaps := days_between or ((days,) if days else ())):
            return self
        if len(gaps) not in (1, self.size - 1):
            raise InputError(
                f"{mention('days_between')} has {len(gaps)} values, but {self.size} occasions "
                f"({listing(self.labels)}) need {self.size - 1}. Give one for each interval."
            )
        times = np.cumsum([0, *np.broadcast_to(gaps, self.size - 1)]).astype(float)
        return replace(self, times=times, are_days=True)


@dataclass(frozen=True)
class RowTimes:
    """When each row of a log was: a day, or with no dates its place in the order of occasions."""

    times: Floats  # NaN where that is not known
    are_dates: bool

    @classmethod
    def of(cls, table: PlannedTable, options: CalendarOptions, reading: Reading) -> Self:
        """Time a log's rows by their dates, or else by the order of their occasions."""
        dated = dates_of(table, reading)
        if dated and not np.isnan(dated.days).all():
            return cls(dated.days, True)
        table.ask("stage")
        if not (column := table.one_for("stage")):
            raise InputError(
                f"{table.name} has no dates or occasions. Name them with {mention('date_column')} "
                f"or {mention('stage_column')}.",
                doubt=Doubt("stage_column"),
            )
        labels, index = table.labels(column)
        if options.occasions:
            index = _stated(table, np.full(len(table), np.nan), options.occasions)[1]
        elif (times := order_of_labels(table, column, reading)) is not None:
            return cls(times, False)
        elif len({re.sub(r"\d+$", "", label) for label in labels}) > 1:  # not as in T1, T2, T3
            raise InputError(
                f"{table.name}, column '{column}': cannot tell the order of {listing(labels, 30)}. "
                f"List them in order with {mention('occasions')}, or add a column of dates.",
                doubt=Doubt("occasions"),
            )
        places = np.where(index < 0, np.nan, index)
        if (year := table.one_for("year")) and table.count_of([column, year]) >= 1.5 * len(labels):
            places += len(labels) * table.numbers(year)  # the same labels come in every year
        return cls(places, False)


def calendar_of(
    table: PlannedTable, when: RowTimes, options: CalendarOptions, reading: Reading
) -> tuple[Calendar, Ints]:
    """Find the occasions among some captures. Return them, and each row's (-1 if it has none)."""
    if not when.are_dates:
        index = np.unique(when.times, return_inverse=True)[1]
        names = _labels_of(table, index)
        reading.note(f"{table.name}: the occasions are those of '{table.one_for('stage')}'.")
    elif options.occasions:
        names, index = _stated(table, when.times, options.occasions)
        if (outside := index < 0).any():
            reading.note(f"{table.name}: set aside {row_list(table.rows[outside])} (no occasion).")
    else:
        names, index = _by_dates(table, when.times, options.trip_gap, reading)
    means = _means(when.times, index)
    order = np.argsort(means, kind="stable")
    strays = order[:0] if options.occasions else order[_are_strays(np.bincount(index)[order])]
    if strays.size:
        reading.warn(
            "stray_captures",
            f"{table.name}: set aside {row_list(table.rows[np.isin(index, strays)])}, as "
            f"{listing(np.array(names)[strays], 6)} had far too few captures to be a sample like "
            "the others. Check those dates. If they were full samples, list every occasion with "
            "--occasions.",
        )
        order = order[~np.isin(order, strays)]
    place = np.full(len(names) + 1, -1)
    place[order] = np.arange(order.size)
    names, index = [names[i] for i in order], place[index]
    require_occasions(len(names), table.name)
    if not when.are_dates:
        return Calendar.undated(names, reading), index
    first, last = _ends(when.times, index)
    if _blur(when.times, index) > _MOST_BLUR or (np.diff(means[order]) < 0.5).any():
        longest = int((last - first).argmax())
        reading.warn(
            "long_occasions",
            f"{table.name}: the occasions are long beside the gaps between them; one runs from "
            f"{dates.written(first[longest])} to {dates.written(last[longest])}. The model takes "
            "each as one moment. State shorter ones with --occasions or --trip-gap.",
        )
    return Calendar(names, means[order], True, first, last), index


def _are_strays(catches: Ints) -> Flags:
    """Find the occasions, in order of time, whose few captures would be taken for heavy mortality.

    A catch that dwindles with the tagged animals is no stray.
    """
    typical = np.median(np.repeat(catches, catches))
    is_stray, before = np.zeros(catches.size, dtype=bool), np.inf
    for index, caught in enumerate(catches):
        is_tiny = caught < _LEAST_CATCH * typical or (caught == 1 and typical >= 10)
        is_stray[index] = is_tiny and caught < before / 4
        before = before if is_stray[index] else caught
    return is_stray


def require_occasions(count: int, file: str) -> None:
    """Refuse a study with too few occasions to tell death from a miss, or too many to fit."""
    if count < FEWEST_OCCASIONS:
        raise TooFewDataError(
            f"{file} has only {count} occasion{'s' if count != 1 else ''}, and it takes "
            f"{FEWEST_OCCASIONS} to tell an animal that died from one that was missed. Check "
            f"{mention('where')} and {mention('occasions')}, or name two samples with "
            f"{mention('stages')}."
        )
    if count > MOST_OCCASIONS:
        raise InputError(
            f"{file} has {count:,} occasions, and a fit takes at most {MOST_OCCASIONS}. Gather "
            f"the captures into trips with {mention('trip_gap')}, or into seasons as in "
            f"{mention('occasions', 'apr..may,sep..oct')}.",
            doubt=Doubt("occasions"),
        )


def _stated(
    table: PlannedTable, times: Floats, occasions: tuple[str, ...]
) -> tuple[list[str], Ints]:
    """Return the names of the stated occasions, and each row's index in them (-1 if none).

    Each is a label or some dates. Months with no year make an occasion in every year.
    """
    column, names, index = table.one_for("stage"), list[str](), np.full(len(table), -1)
    dated = dates_of(table, Reading()) if not np.isnan(times).all() else None
    for text in occasions:
        rows = table.matching(column, [text]) if column else np.zeros(len(table), dtype=bool)
        period = periods.period_of(text, "occasions") if dated and not rows.any() else None
        if period:
            rows = period.holds(times)
        if not rows.any():
            present = dated.months() if dated else listing(table.labels(column or "")[0], 30)
            raise TooFewDataError(
                f"{table.name}: no capture is in '{text}'. There are some in {present}. Correct "
                f"{mention('occasions')}."
            )
        if (index[rows] >= 0).any():
            raise InputError(
                f"{mention('occasions')}: '{text}' overlaps another occasion. Make them distinct."
            )
        # The same season of another year is another occasion.
        is_yearly = period.is_yearly if period else True
        repeat = _trips(times[rows], periods.YEAR / 2 if is_yearly else np.inf)
        index[rows] = len(names) + repeat
        starts = _ends(times[rows], repeat)[0]
        is_named = dated and repeat.any()
        names += [f"{text} {dates.written(day)[:4]}" if is_named else text for day in starts]
    return names, index


def _by_dates(
    table: PlannedTable, days: Floats, gap: float | None, reading: Reading
) -> tuple[list[str], Ints]:
    """Take a column of occasions if it suits the dates, and otherwise the dates' own clusters."""
    if (column := table.one_for("stage")) and gap is None:
        labels, index = table.labels(column)
        is_stated = "stage" in table.plan.stated
        if is_stated and column not in table.all_for("date"):
            table.refuse(index < 0, column, "names no occasion. Fill it in on every row.")
            reading.note(f"{table.name}: the occasions are those of '{column}'.")
            return _stated(table, days, tuple(labels))
        is_of_dates = column in table.all_for("year", "date", "second_date")
        if not is_of_dates and (index >= 0).all() and _are_distinct(days, index):
            reading.note(f"{table.name}: the occasions are those of '{column}' (see --occasions).")
            return labels, index
    if gap is None:
        gap = next((one for one in _TRIP_GAPS if _are_distinct(days, _trips(days, one))), 0)
    index = _trips(days, gap)
    joined = f"capture days at most {gap:g} days apart make" if gap else "each capture day is"
    reading.note(f"{table.name}: {joined} one occasion (see --trip-gap and --occasions).")
    return [dates.written(day) for day in _means(days, index)], index


def _trips(days: Floats, gap: float) -> Ints:
    """Number the runs of days that are each at most `gap` after the one before."""
    distinct, index = np.unique(days, return_inverse=True)
    return np.asarray(np.cumsum(np.diff(distinct, prepend=distinct[0]) > gap)[index])


def _are_distinct(days: Floats, index: Ints) -> bool:
    """Say whether some occasions are enough, follow one another, and are short beside the gaps."""
    first, last = (np.sort(end) for end in _ends(days, index))
    return bool(
        first.size >= FEWEST_OCCASIONS
        and (first[1:] > last[:-1]).all()
        and _blur(days, index) <= _MOST_BLUR
    )


def _blur(days: Floats, index: Ints) -> float:
    """Return the sd of dates within occasions, over the usual interval between them."""
    means, kept = _means(days, index), index >= 0
    spread = np.sqrt(np.mean((days[kept] - means[index[kept]]) ** 2))
    return float(spread / max(np.median(np.diff(np.sort(means))), 1))


def _means(times: Floats, index: Ints) -> Floats:
    kept = index >= 0
    return np.asarray(np.bincount(index[kept], times[kept]) / np.bincount(index[kept]))


def _ends(times: Floats, index: Ints) -> tuple[Floats, Floats]:
    kept = index >= 0
    first, last = np.full((2, index.max() + 1), np.nan)
    np.fmin.at(first, index[kept], times[kept])
    np.fmax.at(last, index[kept], times[kept])
    return first, last


def _labels_of(table: PlannedTable, index: Ints) -> list[str]:
    """Name each occasion by its label, with the year if labels recur."""
    rows = np.unique(index, return_index=True)[1]
    columns = table.all_for("stage")[:1]
    if table.count_of(columns) < rows.size:
        columns = list(dict.fromkeys([*columns, *table.all_for("year")]))
    cells = table.joined(columns, " ")
    return [cells[row] for row in rows]


def _day_named(label: str) -> float:
    """Return the middle of the date, season or year that a label names; or NaN."""
    years = re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", label)
    if len(years) != 1:
        return np.nan
    if not np.isnan(day := periods.rough_day(label)):
        return day
    text = re.sub(r"^\D+", "", label)
    if re.findall(r"\d+", label) == years:
        text = years[0]
    elif not re.fullmatch(r"\d{4}-\d\d|\d+([-/._])\d+\1\d+", text):  # '2 2015' may be a trip
        return np.nan
    try:
        span = dates.span_of(text)
    except InputError:  # it reads two ways
        return np.nan
    return float(np.mean(span)) if span else np.nan
