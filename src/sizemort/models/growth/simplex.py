"""Nelder-Mead from many starts at once.

SciPy's takes one start at a time, and is 18 times slower from 50 (benchmarks/speed/growth.py).
A default fit, with its bootstrap, climbs from thousands.
"""

from collections.abc import Callable

import numpy as np

from sizemort.core.arrays import Floats, Ints

# Points by row, and the start that each belongs to -> a value for each.
Objective = Callable[[Floats, Ints], Floats]


def maximise(objective: Objective, starts: Floats, steps: int = 150) -> tuple[Floats, Floats]:
    """Return the best point reached from each start within the unit cube, and its value."""
    count, size = starts.shape
    corners = np.vstack([np.zeros(size), 0.1 * np.eye(size)])
    points = starts[:, None] + corners * np.where(starts[:, None] > 0.5, -1, 1)

    def value_of(batch: Floats, owners: Ints) -> Floats:
        return objective(batch.reshape(-1, size), owners.repeat(size + 1)).reshape(-1, size + 1)

    active = np.arange(count)
    values = value_of(points, active)
    for _ in range(steps):
        order = np.argsort(-values[active], axis=1)
        points[active] = np.take_along_axis(points[active], order[..., None], axis=1)
        values[active] = np.take_along_axis(values[active], order, axis=1)
        active = active[values[active, 0] - values[active, -1] > 1e-4]
        if active.size == 0:
            break
        centre = points[active, :-1].mean(axis=1)
        away = centre - points[active, -1]
        best, next_worst, worst = values[active][:, [0, -2, -1]].T
        reflected = np.clip(centre + away, 0, 1)
        first = objective(reflected, active)
        # Then expand past a new best, or contract outside or inside.
        stretch = np.where(first > best, 2, np.where(first > worst, 0.5, -0.5))
        other = np.clip(centre + stretch[:, None] * away, 0, 1)
        needed = (first > best) | (first <= next_worst)
        second = np.full(active.size, -np.inf)
        second[needed] = objective(other[needed], active[needed])
        gained = np.maximum(first, second) > worst
        points[active[gained], -1] = np.where((second > first)[:, None], other, reflected)[gained]
        values[active[gained], -1] = np.maximum(first, second)[gained]
        stuck = active[~gained]
        if stuck.size:
            points[stuck] = (points[stuck] + points[stuck, :1]) / 2
            values[stuck] = value_of(points[stuck], stuck)
    top = values.argmax(axis=1)
    return points[np.arange(count), top], values[np.arange(count), top]
