"""Where a catch curve starts, and whether its table stops before the animals do."""

import numpy as np

from sizemort.core.arrays import Floats, Ints
from sizemort.core.findings import Reading
from sizemort.errors import InputError, TooFewDataError, mention

FEWEST_AGES = 3
_MANY_IN_THE_LAST = 5
_MANY_OLDER = 1.5  # a low bar, as to take a whole catch for a cut one costs only some precision
_SURELY_OLDER = 8  # for one year among many, as its cut takes the old ages from them all


def first_age(
    starts: Ints, last: float, counts: Floats, chosen: int | None, name: str, reading: Reading
) -> int:
    """Return the first fully caught age. `counts` has a row of classes for each group."""
    count, years = counts.sum(axis=0), np.append(np.diff(starts), last + 1 - starts[-1])
    is_single = years == years.min()  # or else classes of one width

    def usable(first: int) -> int:
        return int(((starts >= first) & (count > 0)).sum())

    peak = int(starts[np.argmax(count * is_single)])
    # The peak itself is often not yet fully caught, and tends to be a strong year class.
    after_peak = peak + 1 if usable(peak + 1) >= FEWEST_AGES else peak
    first = after_peak if chosen is None else chosen
    place = min(int(np.searchsorted(starts, first)), starts.size - 1)
    rule = "the age after the peak of the catch" if first > peak else "the peak of the catch"
    if chosen is None and (later := _latest_peak(counts * is_single, place)) > place:
        place, rule = later, "the latest peak of any group"
    first = int(starts[place])
    is_short = usable(max(first, chosen or 0)) < FEWEST_AGES
    seen = is_single & (count > 0) & (starts >= (first if not is_short else chosen or 0))
    if seen.sum() >= FEWEST_AGES and np.polyfit(starts[seen], np.log(count[seen]), 1)[0] >= 0:
        raise InputError(
            f"{name}: the counts do not fall with age from {starts[seen][0]} on, so they show "
            f"no mortality. Check the columns, or raise {mention('min_age')} past the ages that "
            "the gear misses."
        )
    if is_short:
        raise TooFewDataError(
            f"{name} has animals of only {usable(max(first, chosen or 0))} ages from "
            f"{max(first, chosen or 0)} on, and a catch curve needs {FEWEST_AGES}. Lower "
            f"{mention('min_age')}, if younger animals are fully caught."
        )
    if chosen is None:
        reading.note(f"The first fully caught age is taken as {first}, {rule} (see --min-age).")
    return first


def _latest_peak(counts: Floats, place: int) -> int:
    """Return a later class if some group still rises to it, beyond chance, as a slower sex may."""
    peaks, heights, present = counts.argmax(axis=1), counts.max(axis=1), counts[:, place]
    is_rising = heights - present > 2.5 * np.sqrt(heights + present)
    return int(peaks[is_rising].max(initial=place)) if len(counts) > 1 else place


def expected_older(count: Floats, aged_in_last: float) -> float:
    """Return how many aged animals would lie past the last age, if the catch went on falling."""
    # Not from the aged alone, whose numbers a key keeps level.
    survival = (count[-1] / count[0]) ** (1 / (count.size - 1)) if count[0] else 1
    return float(aged_in_last * survival / max(1 - survival, 0.05))


def ends_abruptly(count: Floats, aged_in_last: float, is_one_of_many: bool = False) -> bool:
    """Say whether a catch has so many in its last age that older ones would be expected."""
    needed = _SURELY_OLDER if is_one_of_many else _MANY_OLDER
    is_many = round(aged_in_last) >= _MANY_IN_THE_LAST  # raised counts do not divide back exactly
    return is_many and expected_older(count, aged_in_last) >= needed
