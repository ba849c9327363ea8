"""How many animals lie behind counts that may have been raised to a whole catch."""

import numpy as np

from sizemort.core.arrays import Floats

_MOST_AGED = 20_000  # more than nearly any programme ages from one stock in a year
_FEWEST_CLASSES, _MOST_IN_A_TAIL = 5, 20
_FEWEST_RAISED, _MOST_IN_RAREST, _CHANCE = 1_000, 200, 1e-3


def raising_factor(counts: Floats) -> float:
    """Return the factor of which all counts are multiples, beyond chance; or else 1.

    That is what each animal was multiplied by, if the counts were raised.
    """
    values = np.unique(counts[counts > 0])
    ticks = 10.0 ** -np.arange(7)
    tick = next((t for t in ticks if np.allclose(values / t, (values / t).round(), 0, 1e-4)), 1e-7)
    if tick == 1 and counts.sum() <= _FEWEST_RAISED:
        return 1
    for rarest in range(1, _MOST_IN_RAREST + 1):
        factor, animals = values[0] / rarest, []
        if factor < 2 * tick:
            break
        for value in values:  # each larger count makes the factor more exact
            animals.append(round(value / factor))
            factor = value / animals[-1]
        misses = np.abs(values - factor * np.array(animals))
        chance = min((1 if misses.max() < 1e-6 * tick else 2) * tick / factor, 1)
        if misses.max() <= tick and rarest * chance ** (values.size - 2) < _CHANCE:
            return float(factor)
    return 1


def look_raised(counts: Floats) -> bool:
    """Say whether counts have fractions, or add up to more animals than anyone would age."""
    return bool(counts.sum() > _MOST_AGED or (np.abs(counts - counts.round()) > 1e-9).any())


def seem_raised_unevenly(counts: Floats) -> bool:
    """Say whether a tally of lengths is huge, and lacks the rare classes that any sample has."""
    present = counts[counts > 0]
    is_huge = present.sum() > _MOST_AGED and present.size >= _FEWEST_CLASSES
    return bool(is_huge and (present.min() > _MOST_IN_A_TAIL or np.mean(present % 1 > 0) > 0.5))
