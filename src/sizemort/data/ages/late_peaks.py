"""Samples that rise to a late peak, as when a gear misses young fish."""

import numpy as np

from sizemort.core.arrays import Floats
from sizemort.core.findings import Reading
from sizemort.data.ages.survival import Observations
from sizemort.errors import listing

_LEAST_RISE = 2  # times, from the first classes to the peak
_LEAST_STEP = 1.5  # and to those between
_YEAR_CLASS_SD, _BEYOND_CHANCE = 0.5, 3  # of log strength; and in standard errors
_FEWEST_LEFT = 3  # classes with animals


def from_after_peaks(found: Observations, reading: Reading) -> Observations:
    """Drop the young classes of each age structure that rises to a late peak, and warn."""
    kept, starts = np.ones(found.age.size, dtype=bool), {}
    for (dataset, _, is_structure), rows in found.series().items():
        years = np.minimum(found.age_to[rows] - found.age[rows] + 1, 1e6)
        if is_structure and (first := _first_class(found.count[rows], years)):
            kept[rows[:first]], starts[dataset] = False, found.age[rows[first]]
    if starts:
        reading.warn(
            "late_peak",
            "Numbers rise with age to a late peak, as when the young are missed, so some datasets "
            "start after it: "
            f"{listing((f'{name} at {age}' for name, age in starts.items()), 12, '; ')}. They say "
            "nothing of younger ages. Give --all-ages to keep those.",
            all_ages=True,
        )
    return found.take(np.flatnonzero(kept))


def _first_class(counts: Floats, years: Floats) -> int:
    """Return the index of the first class to keep.

    It is 0 unless the rise is too long and too steep for one strong year class, or for chance.
    """
    yearly = counts / years
    near = np.convolve(np.pad(yearly, 1, "edge"), [0.25, 0.5, 0.25], "valid")
    start = max(int(near.argmax()) - 1, 0)
    peak = start + int(yearly[start : near.argmax() + 2].argmax())
    if peak < 2 or not counts[peak]:
        return 0
    # The mean of the first class, of the first two, and so on, up to halfway to the peak.
    animals, spans = (values[: (peak + 1) // 2].cumsum() for values in (counts, years))
    rise = np.log(near[peak] * spans / (animals + 0.5))
    # The young should outnumber the peak, by the fall that follows it.
    mean_age = np.average(np.arange(counts.size - peak), weights=counts[peak:])
    fall = np.log1p(1 / max(mean_age, 1))
    classes = np.arange(1, spans.size + 1)
    error = np.sqrt(_YEAR_CLASS_SD**2 * (1 / classes + 3 / 8) + 1 / (animals + 1))
    # The classes on the way must be higher too, or the peak is a swollen class among falling ones.
    on_the_way = np.array([np.median(yearly[count:peak]) for count in classes])
    is_steady = on_the_way > _LEAST_STEP * animals / spans
    if not (
        is_steady & (rise > np.log(_LEAST_RISE)) & (rise + fall > _BEYOND_CHANCE * error)
    ).any():
        return 0
    return peak + 1 if np.count_nonzero(counts[peak + 1 :]) >= _FEWEST_LEFT else peak
