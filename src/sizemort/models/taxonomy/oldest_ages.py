"""How old the animals get, roughly, before any fit. It scales priors and ends plus groups."""

import numpy as np

from sizemort.core.arrays import Floats, Ints
from sizemort.data.ages.survival import Observations

_FURTHEST = 150  # years that one survival estimate may add


def age_scale(data: Observations, max_age: int | None) -> float:
    """Return --max-age, or else a rough estimate of the oldest age that animals reach."""
    if max_age:
        return max_age
    reached = _reached(data)
    lasts = [rows[data.age[rows].argmax()] for rows in _datasets(data)]
    return max(float(np.quantile(reached[lasts], 0.8)), 3.0)


def last_ages(data: Observations, max_age: int | None) -> Ints:
    """Return each row's last age. A plus group runs to an age that hardly any animal reaches."""
    horizon = max_age or np.ceil(np.maximum(2.5 * age_scale(data, None), 2 * _reached(data)))
    ends = np.where(np.isinf(data.age_to), np.maximum(horizon, data.age + 1), data.age_to)
    return ends.astype(int)


def _reached(data: Observations) -> Floats:
    """Return the age at which each row's own annual survival would leave 5% of its animals."""
    is_plus, hazard = np.isinf(data.age_to), -np.log(data.survival)
    for rows in _datasets(data):
        counted = rows[~np.isnan(data.count[rows])]
        for row in counted[is_plus[counted] & (data.count[counted] > 0)]:
            # Under a constant hazard, a plus group's share is the survival to its first age.
            own = [other for other in counted if data.cohort[other] == data.cohort[row]]
            years = data.age[row] - data.age[own].min()
            hazard[row] = np.log(data.count[own].sum() / data.count[row]) / years
    onward = np.nan_to_num(np.log(20) / np.maximum(hazard, np.log(20) / _FURTHEST))
    stated = np.where(is_plus, 2 * data.age + 5, data.age_to)
    return np.asarray(np.maximum(stated, data.age + onward))


def _datasets(data: Observations) -> list[Ints]:
    """Return the rows of each dataset."""
    names = np.array(data.labels["dataset"])
    return [np.flatnonzero(names == name) for name in np.unique(names)]
