"""Yield per recruit and the best age at maturity (Curzon 2011, Eqs. 18 to 24)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sizemort.core.arrays import Floats
from sizemort.data.body_size import VonBertalanffy

MOST_F = 5.0
_GRID = np.geomspace(1e-3, MOST_F, 80)


@dataclass(frozen=True)
class Fishery:
    """Knife-edge fishing, from the age at recruitment."""

    weights: Floats  # by fished age
    natural: Floats  # M, by case and fished age

    def yields(self, fishing: Floats) -> Floats:
        """Grams for each animal that reaches the first fished age, at one F for each case."""
        total = self.natural + fishing[:, None]
        alive = np.exp(total - np.cumsum(total, axis=1))
        return np.asarray((fishing[:, None] / total * -np.expm1(-total) * alive) @ self.weights)

    def best_f(self) -> Floats:
        """MOST_F where yield is still rising there."""
        peak = np.argmax([self.yields(self._all(f)) for f in _GRID], axis=0)
        low, high = _GRID[np.maximum(peak - 1, 0)], _GRID[np.minimum(peak + 1, _GRID.size - 1)]
        return np.round(_root(self._slope, low, high), 9)

    def f_tenth(self) -> Floats:
        """F0.1: where the slope has fallen to a tenth of that at F = 0."""
        target = 0.1 * self._slope(self._all(0))
        return _root(lambda f: self._slope(f) - target, self._all(0), self.best_f())

    def _slope(self, fishing: Floats, step: float = 1e-6) -> Floats:
        return (self.yields(fishing + step) - self.yields(fishing)) / step

    def _all(self, value: float) -> Floats:
        return np.full(len(self.natural), value, dtype=float)


def best_age_at_maturity(
    growth: VonBertalanffy, power: float, rate_at_length: Callable[[Floats], Floats], cases: int
) -> Floats:
    """Where a cohort's mass stops rising (Eq. 18, with M at that age); 0 if it never rises."""

    def rising(age: Floats) -> Floats:
        rate = rate_at_length(growth.length(age))
        return growth.t0 + np.log1p(power * growth.k / rate) / growth.k - age

    ages = max(growth.t0, 0) + np.geomspace(0.01, 30, 80) / growth.k
    rises = np.array([rising(np.full(cases, age)) > 0 for age in ages[:-1]])
    last = len(rises) - 1 - rises[::-1].argmax(axis=0)
    return np.where(rises.any(axis=0), _root(rising, ages[last], ages[last + 1]), 0)


def _root(falling: Callable[[Floats], Floats], low: Floats, high: Floats) -> Floats:
    """Bisection for many cases at once. It ends at an end of the range if there is no root."""
    for _ in range(40):
        middle = (low + high) / 2
        is_above = falling(middle) > 0
        low, high = np.where(is_above, middle, low), np.where(is_above, high, middle)
    return (low + high) / 2
