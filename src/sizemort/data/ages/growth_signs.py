"""Signs that ages and lengths will mislead a growth curve, and the ages that dates complete."""

from datetime import date

import numpy as np

from sizemort.core.arrays import Floats, Ints
from sizemort.core.findings import Reading
from sizemort.core.schema import is_none
from sizemort.data.ages.length_key import AGED
from sizemort.data.ages.measured_lengths import LENGTH
from sizemort.data.row_dates import dates_if_readable, dates_of
from sizemort.errors import InputError, mention
from sizemort.plans.plan import PlannedTable
from sizemort.tables.classes import rounding_step
from sizemort.tables.table import row_list
from sizemort.tables.units import DAYS_PER

_MOST_CLASSES = 60
_ODD = 6  # sds from the usual length at an age
_OLDEST_LIKELY = 80  # years; few animals pass it, and many counts of months or days do
_LONG_SEASON, _STILL_GROWING_FAST = 100, 2  # in days, and in years of age
_NEAR_THE_FLOOR, _MANY_AT_THE_FLOOR, _FEWEST_AT_THE_FLOOR = 1.05, 0.07, 3
_NEAR_THE_TOP, _MANY_AT_THE_TOP = 0.4, 30  # in sds at one age; a natural tail has about 4 there
_COARSE = 0.15  # a class's width, over the length of the youngest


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
    if is_none(birthday) or not len(table):
        return table
    if birthday is None:
        if not (age % 1).any() and age.min() <= _STILL_GROWING_FAST:
            _warn_of_seasons(table, reading)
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


def _warn_of_seasons(table: PlannedTable, reading: Reading) -> None:
    if not (dated := dates_if_readable(table)):
        return
    from_january, from_july = (
        float(np.ptp(np.nanquantile(_days_since(dated.days, start), [0.1, 0.9])))
        for start in ("01-01", "07-01")
    )
    if min(from_january, from_july) > _LONG_SEASON:
        reading.warn(
            "mixed_seasons",
            f"{table.name}: the ages are whole years, but the animals were caught at times of year "
            f"{from_january:.0f} days apart, between which the young grow much. Give the day on "
            "which an age turns, as --birthday 01-01, and the part of the year is added. To take "
            "the ages as they stand, give --birthday none.",
            birthday="01-01",
        )
    elif from_january > _LONG_SEASON:
        reading.warn(
            "mixed_seasons",
            f"{table.name}: the animals were caught on both sides of 1 January. If those caught "
            "after it were counted a year older, give --birthday 01-01; if not, --birthday none.",
        )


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


def warn_of_lengths(
    table: PlannedTable, departures: Floats, lacks_young: bool, reading: Reading
) -> None:
    """Warn of lengths that are coarse, stray or cut off, but not for a sex that `lacks_young`."""
    age, length = table.numbers("age"), table.numbers(LENGTH)
    step, young = rounding_step(np.unique(length)), float(np.median(length[age == age.min()]))
    spread = 1.48 * float(np.median(np.abs(departures)))
    if step > _COARSE * young and np.unique(length).size < length.size / 2:
        reading.warn(
            "coarse_classes",
            f"{table.name}: lengths go in steps of {step:g}, and the youngest animals are near "
            f"{young:g}. Each is taken at its class's middle, so K and t0 are less sure than their "
            "intervals say. Use finer lengths if you have them.",
        )
        return
    _warn_of_odd_lengths(table, departures, max(spread, 0.08), reading)
    if not lacks_young and step < (_NEAR_THE_FLOOR - 1) * length.min():
        _warn_of_a_floor(table, reading)
    if step < _NEAR_THE_TOP * spread * length.max():
        _warn_of_a_ceiling(table, spread, reading)


def _warn_of_odd_lengths(
    table: PlannedTable, departures: Floats, spread: float, reading: Reading
) -> None:
    """Name the rows whose length is far from the others of that age."""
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


def _warn_of_a_floor(table: PlannedTable, reading: Reading) -> None:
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


def _warn_of_a_ceiling(table: PlannedTable, spread: float, reading: Reading) -> None:
    """Warn if many animals crowd against the greatest length, as they do under a slot limit."""
    length, age = table.numbers(LENGTH), table.numbers("age").astype(int)
    aged = table.numbers(AGED if AGED in table.columns else "count")
    is_near = length > length.max() * (1 - _NEAR_THE_TOP * spread)
    # Against the band below, since counts that were raised are many everywhere.
    is_next = ~is_near & (length > length.max() * (1 - 2 * _NEAR_THE_TOP * spread))
    if aged[is_near].sum() >= max(_MANY_AT_THE_TOP, 0.6 * aged[is_next].sum()):
        whole = max(int(np.quantile(age[is_near], 0.05)) - 1, 1)
        reading.warn(
            "cut_at_length",
            f"{table.name}: many animals crowd against a greatest length of {length.max():g}, as "
            "under a slot limit. The old that are in the sample are then the slowest growers, "
            f"which puts Linf too low. Add larger animals if you can, or give --max-age {whole}.",
            max_age=whole,
        )
