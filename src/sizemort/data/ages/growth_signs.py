"""Signs that ages and lengths will mislead a growth curve, and the ages that dates complete."""

from datetime import date

import numpy as np

from sizemort.core.arrays import Floats, Ints
from sizemort.core.findings import Reading
from sizemort.data.ages.measured_lengths import LENGTH
from sizemort.data.row_dates import dates_if_readable, dates_of
from sizemort.errors import InputError, mention
from sizemort.plans.plan import PlannedTable
from sizemort.tables.table import row_list
from sizemort.tables.units import DAYS_PER

_MOST_CLASSES = 60
_ODD = 6  # sds from the usual length at an age
_OLDEST_LIKELY = 80  # years; few animals pass it, and many counts of months or days do
_LONG_SEASON, _STILL_GROWING_FAST = 100, 2  # in days, and in years of age
_NEAR_THE_FLOOR, _MANY_AT_THE_FLOOR, _FEWEST_AT_THE_FLOOR = 1.05, 0.07, 3


def age_classes(age: Floats) -> Ints:
    """Number the ages in order; or if they are very many, classes of them that are equally full."""
    distinct, index = np.unique(age, return_inverse=True)
    if distinct.size <= min(_MOST_CLASSES, age.size / 3) or not (age % 1).any():
        return index
    edges = np.quantile(age, np.linspace(0, 1, int(np.clip(age.size // 12, 1, 20)) + 1)[1:-1])
    return np.unique(np.searchsorted(edges, age), return_inverse=True)[1]


def departures_of(table: PlannedTable) -> Floats:
    """Return how far each log length lies from the median of its age."""
    age, logs = table.numbers("age"), np.log(table.numbers(LENGTH))
    index = age_classes(age)
    classes = range(index.max() + 1)
    ages, medians = ([np.median(own[index == i]) for i in classes] for own in (age, logs))
    return np.asarray(logs - np.interp(age, ages, medians))


def with_part_years(table: PlannedTable, birthday: str | None, reading: Reading) -> PlannedTable:
    """Add to whole ages the time since the last birthday; or with none given, warn if it varies."""
    age = table.numbers("age")
    if birthday == "none" or not len(table):
        return table
    if birthday is None:
        dated = None if (age % 1).any() else dates_if_readable(table)
        days = np.nanquantile(_days_since(dated.days, "01-01"), [0.1, 0.9]) if dated else [0, 0]
        if days[1] - days[0] > _LONG_SEASON and age.min() <= _STILL_GROWING_FAST:
            reading.warn(
                "mixed_seasons",
                f"{table.name}: the ages are whole years, but the animals were caught at times of "
                f"year {days[1] - days[0]:.0f} days apart, between which the young grow much. Give "
                "the day on which an age turns, as --birthday 01-01, and the part of the year is "
                "added. To take the ages as they stand, give --birthday none.",
                birthday="01-01",
            )
        return table
    if not (dated := dates_of(table, reading)) or (age % 1).any():
        raise InputError(
            f"{table.name}: {mention('birthday')} needs whole ages, and the date on which each "
            f"animal was caught. Leave it out, or give {mention('column', 'date=COLUMN')}."
        )
    if (undated := np.isnan(dated.days)).any():
        reading.note(f"{table.name}: set aside {row_list(table.rows[undated])} (no date).")
    reading.note(f"{table.name}: the part of the year since {birthday} was added to each age.")
    years = age + _days_since(dated.days, birthday) / DAYS_PER["years"]
    return table.with_values("age", years.round(3)).take(~undated)


def _days_since(days: Floats, birthday: str) -> Floats:
    """Return how long before each day the last birthday was."""
    birthdays = [date.fromisoformat(f"{year}-{birthday}").toordinal() for year in range(1700, 2200)]
    return np.asarray(days - np.array(birthdays)[np.searchsorted(birthdays, days, "right") - 1])


def warn_of_short_units(table: PlannedTable, reading: Reading) -> None:
    """Warn if ages with no unit are so high that they may be months or days."""
    oldest = table.numbers("age").max()
    if oldest > _OLDEST_LIKELY and "age" not in table.plan.units:
        reading.warn(
            "doubtful_age_unit",
            f"{table.name}: ages run to {oldest:g}, and were taken as years. If that is right, "
            "give --age-unit years; if not, --age-unit months or days.",
        )


def warn_of_odd_lengths(table: PlannedTable, departures: Floats, reading: Reading) -> None:
    """Name the rows whose length is far from the others of that age."""
    spread = max(1.48 * float(np.median(np.abs(departures))), 0.08)
    # In their first year, animals a few months apart differ several times over.
    if (is_odd := (np.abs(departures) > _ODD * spread) & (table.numbers("age") >= 1)).any():
        first = int(is_odd.argmax())
        reading.warn(
            "odd_lengths",
            f"{table.name}, {row_list(table.rows[is_odd])}: a length of "
            f"{table.numbers(LENGTH)[first]:g} at age {table.numbers('age')[first]:.3g} is far "
            "from the others of that age. Check the length and the age. A few such rows hardly "
            "move the curve, but they do move the least squares.",
        )


def warn_of_a_floor(table: PlannedTable, reading: Reading) -> None:
    """Warn if several ages crowd against one least length, as they do at a legal size."""
    length, count = table.numbers(LENGTH), table.numbers("count")
    age = table.numbers("age").astype(int)
    # A few undersized animals are always landed.
    order = np.argsort(length)
    floor = length[order][np.argmax(np.cumsum(count[order]) > 0.01 * count.sum())]
    caught = np.bincount(age, count)
    near = np.bincount(age, count * (length <= _NEAR_THE_FLOOR * floor))
    is_crowded = (near >= _FEWEST_AT_THE_FLOOR) & (near > _MANY_AT_THE_FLOOR * caught)
    if near.sum() > _MANY_AT_THE_FLOOR * caught.sum() and is_crowded.sum() > 1:
        whole = int(np.flatnonzero(is_crowded)[-1]) + 1
        reading.warn(
            "cut_at_length",
            f"{table.name}: animals of several ages crowd against a length of {floor:g}, as at a "
            "legal size. The young that are in the sample are then the fastest growers, which puts "
            f"K far too low. Add smaller animals if you can, or give --min-age {whole}.",
            min_age=whole,
        )
