"""How much a few ages from each length class tell of a growth curve.

They tell more than as many chosen at random, since the other animals' lengths are known too, but
less than if all were aged. The variance has those two parts (Cochran 1977, on double sampling).
"""

import numpy as np

from sizemort.core.arrays import Floats
from sizemort.data.ages.length_key import AGED, CLASS, CLASS_AGED
from sizemort.data.ages.measured_lengths import LENGTH
from sizemort.plans.plan import PlannedTable

_FURTHEST = 3  # sds, past which an error counts for no more, as in the fit itself


def effective_aged(table: PlannedTable) -> float:
    """Return the number of animals, aged at random, that would tell as much as a keyed table."""
    aged, raised, in_class = (table.numbers(name) for name in (AGED, "count", CLASS_AGED))
    effects = _effects_on_curve(table.numbers("age"), table.numbers(LENGTH), raised)
    of_measuring = raised @ effects**2
    index = table.combinations(["dataset", CLASS])[1]
    # What the animals of a class have in common is known from their lengths, and adds no error.
    shared = np.transpose([np.bincount(index, aged * own)[index] for own in effects.T])
    in_class, factor = np.nan_to_num(in_class, nan=1)[:, None], raised / aged
    within = (effects**2 * in_class - effects * shared * (in_class > 1)) / np.maximum(
        in_class - 1, 1
    )
    of_ageing = np.maximum((aged * factor * (factor - 1)) @ within, 0)
    return float(raised.sum() / (1 + of_ageing / np.maximum(of_measuring, 1e-300)).max())


def _effects_on_curve(age: Floats, length: Floats, weights: Floats) -> Floats:
    """Return how far one animal of each row moves each of the three parameters of a rough curve."""
    years, root = (age - age.min()) / np.ptp(age), np.sqrt(weights)

    def fitted(rate: float) -> tuple[float, float, Floats]:
        terms = np.column_stack([np.ones(age.size), np.exp(-rate * years)])
        values = np.linalg.lstsq(terms * (root / length)[:, None], root)[0]
        usual = np.maximum(terms @ values, length.min() / 2)
        return float(weights @ np.log(length / usual) ** 2), rate, usual

    squares, rate, usual = min(map(fitted, np.geomspace(0.1, 40, 30)), key=lambda fit: fit[0])
    limit = _FURTHEST * np.sqrt(squares / weights.sum())
    errors = np.log(length / usual)
    errors = np.clip(errors - np.average(errors, weights=weights), -limit, limit)
    decay = np.exp(-rate * years)
    slopes = np.column_stack([1 - decay, decay, years * decay]) / usual[:, None]
    return np.asarray(errors[:, None] * slopes @ np.linalg.pinv(slopes.T * weights @ slopes))
