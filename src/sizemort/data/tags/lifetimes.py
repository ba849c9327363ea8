"""How long each animal was followed, where every death was seen and timed."""

from dataclasses import replace

import numpy as np

from sizemort.core.arrays import Flags, Floats
from sizemort.core.findings import Reading
from sizemort.data.tags.fates import LIBERTY, Fate, Tagged, Timing
from sizemort.data.tags.liberty import first_days
from sizemort.errors import Doubt, InputError, mention
from sizemort.plans.plan import PlannedTable
from sizemort.tables.units import DAYS_PER

_LEAST_VARIATION = 0.15  # an sd over a mean; under it, times are those of a second sample
_FEWEST_AT_THE_END = 5


def are_timed(table: PlannedTable, found: Tagged) -> bool:
    """Say whether the animals were followed for different times, or their deaths were timed."""
    return found.are_known and show_times(table.optional(LIBERTY), found.fates == Fate.NEVER_SEEN)


def show_times(days: Floats, died: Flags) -> bool:
    """Say whether most deaths have a time, and the times vary too much to be a second sample."""
    if not died.any() or np.isnan(days[died]).mean() > 0.5:
        return False
    return _vary(days[died]) or _vary(days)


def warn_if_unevenly_followed(table: PlannedTable, found: Tagged, reading: Reading) -> None:
    """Warn a fit that ignores the times, if some survivors were followed for less than others."""
    if are_timed(table, found) and _vary(table.optional(LIBERTY)[found.fates != Fate.NEVER_SEEN]):
        reading.warn(
            "uneven_follow_up",
            f"{table.name}: the survivors were followed for different times, which this fit "
            "ignores, so survival is put too high. Fit each group alone, with `sizemort batch "
            "tags`, which uses each animal's time at risk.",
        )


def with_times(table: PlannedTable, found: Tagged, end: float | None, reading: Reading) -> Tagged:
    """Return the animals with their times at risk, up to the `end` of the study if it is stated."""
    days, died = table.optional(LIBERTY), found.fates == Fate.NEVER_SEEN
    columns = table.all_for("days")
    if not (found.are_known and columns):
        raise InputError(
            f"{table.name}: {mention('times_of_death')} needs a row for each animal, with whether "
            "it died and how long it was followed. Name those columns, as in "
            f"{mention('column', 'died=status')} {mention('column', 'days=time')}."
        )
    if end:  # one that was tagged late had less of the study left
        began = first_days(table)
        days = np.where(np.isnan(days) & ~died, end - (began - np.nanmin(began)), days)
    table.refuse(
        ~(days >= 0),
        columns[-1],
        "gives no time at risk. Give when the animal died or was last known alive, or for the "
        f"survivors the study's length, from the first tagging, with {mention('days')}.",
        None if (died & ~(days >= 0)).any() else Doubt("days"),
    )
    unit = table.plan.units.get("days", "days")
    step = _step(days[died] / DAYS_PER[unit]) * DAYS_PER[unit]
    days = np.where(died, np.maximum(days, step), days)
    order = np.argsort(-days)
    end = end or float(days[order][found.counts[order].cumsum() >= _FEWEST_AT_THE_END][0])
    if not end:
        raise InputError(f"{table.name}: nearly every time in '{columns[-1]}' is 0. Correct them.")
    reading.note(
        f"{table.name}: each animal was at risk for the time in '{' to '.join(columns)}', and the "
        f"study is taken to end after {end:,.4g} days (see --days). To use only the fates, give "
        "--column days=none."
    )
    fates = np.where(days > end * (1 + 1e-9), Fate.CAUGHT_ONLY, found.fates)
    timing = Timing(np.minimum(days, end), min(step, end), unit)
    return replace(found, fates=fates, days=end, lag=0, timing=timing)


def _vary(days: Floats) -> bool:
    known = days[~np.isnan(days)]
    return bool(known.size > 1 and known.std() > _LEAST_VARIATION * known.mean())


def _step(times: Floats) -> float:
    """Return how finely deaths were timed, in their own unit."""
    if not times.any() or (np.abs(times - times.round()) > 1e-6).any():
        return float(times.max(initial=0)) / 1000 or 1
    # A common factor shows the rounds of checks only if there are enough times to be sure of it.
    return float(np.gcd.reduce(times.round().astype(int))) if np.unique(times).size > 3 else 1
