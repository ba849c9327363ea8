"""Age structures whose ages were recorded only every few years."""

from dataclasses import dataclass

import numpy as np

from sizemort.core.arrays import Floats, Ints

_STEPS = (10, 5, 4, 3, 2)
_LEAST_CLASSES, _LEAST_ANIMALS = 4, 15
_MOST_STRAYS = 0.03  # the share of animals that may lie between the steps


@dataclass(frozen=True)
class AgeClasses:
    """Counts in classes of age that start every `step` years."""

    step: int
    age: Ints
    age_to: Floats
    count: Floats


def stepped_classes(age: Ints, age_to: Floats, count: Floats) -> AgeClasses | None:
    """Gather counts into classes if their ages go in steps; or else return None.

    The rows must be in order of age. The ages between steps may be listed with zeros, or left out.
    """
    has_plus = bool(np.isinf(age_to[-1]))
    single = slice(None, -1 if has_plus else None)
    ages, animals = age[single], count[single]
    if (age_to[single] != ages).any():
        return None
    # One huge class, such as the pups of a hunt, is no evidence of steps.
    others = np.where(np.arange(ages.size) == animals.argmax(), 0, animals)
    for step in _STEPS:
        on_step = (ages - ages[animals.argmax()]) % step == 0
        if (
            np.count_nonzero(animals[on_step]) < _LEAST_CLASSES
            or others.sum() < _LEAST_ANIMALS
            or others[~on_step].sum() > _MOST_STRAYS * others.sum()
        ):
            continue
        starts = ages[on_step]
        ends = starts + step - 1.0
        # Ages before the first step are the end of a class whose start is not in the table.
        place = np.searchsorted(starts, ages, side="right") - 1
        counts = np.bincount(np.maximum(place, 0), animals)
        if has_plus:
            ends = np.append(np.minimum(ends, age[-1] - 1), np.inf)
            starts, counts = np.append(starts, age[-1]), np.append(counts, count[-1])
        return AgeClasses(step, starts, ends, counts.astype(float))
    return None
