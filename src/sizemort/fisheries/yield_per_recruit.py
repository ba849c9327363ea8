"""Yield per recruit and the best age at maturity (Curzon 2011, Eqs. 18 to 24)."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np

from sizemort.core.arrays import Floats
from sizemort.data.body_size import GrowthDraws

MOST_F = 5.0
_GRID = np.geomspace(1e-3, MOST_F, 30)
_STEPS = np.linspace(0, 1, 61) ** 2.5  # short at first, as heavy fishing soon takes nearly all
_YOUNG_STEPS = np.linspace(0, 1, 25) ** 2  # short at first, as M falls fastest in the smallest
ByAge = Callable[[Floats], Floats]  # from ages to values, each with a row for each case


@dataclass(frozen=True)
class Fishery:
    """Knife-edge fishing. Each array has a row for each case, and a column for each step of age."""

    years: Floats  # that the step lasts
    grams: Floats  # of an animal in it
    natural: Floats  # M
    survivors: Floats  # for each case: the share of recruits that live to be fished

    @classmethod
    def yearly(cls, first: int, last: int, grams: ByAge, natural: ByAge) -> Self:
        """Fish from the age of recruits, in whole years with each age's starting mass and M."""
        ages = np.arange(first, last + 1.0)[None, :]
        rates = natural(ages)
        return cls(np.ones(rates.shape), grams(ages), rates, np.ones(len(rates)))

    @classmethod
    def continuous(
        cls, recruit_age: float, capture_age: Floats, end: float, grams: ByAge, natural: ByAge
    ) -> Self:
        """Fish from each case's own age on, while the animals grow (Beverton and Holt 1957)."""
        start = np.clip(capture_age, recruit_age, end)[:, None]
        young, fished = (
            recruit_age + (start - recruit_age) * _YOUNG_STEPS,
            start + (end - start) * _STEPS,
        )
        survivors = np.exp(-(natural(_middles(young)) * np.diff(young)).sum(axis=1))
        return cls(np.diff(fished), grams(_middles(fished)), natural(_middles(fished)), survivors)

    def yields(self, fishing: Floats) -> Floats:
        """Return the grams caught for each recruit, at one F for each case."""
        total = self.natural + fishing[:, None]
        losses = total * self.years
        alive = np.exp(losses - np.cumsum(losses, axis=1))
        caught = fishing[:, None] / total * -np.expm1(-losses) * alive
        return np.asarray(self.survivors * (caught * self.grams).sum(axis=1))

    def best_f(self) -> Floats:
        """Return the F of greatest yield for each case, or MOST_F if yield still rises there."""
        peak = np.argmax([self.yields(self._all(f)) for f in _GRID], axis=0)
        low, high = _GRID[np.maximum(peak - 1, 0)], _GRID[np.minimum(peak + 1, _GRID.size - 1)]
        return np.round(_root(self._slope, low, high), 9)

    def f_tenth(self, best_f: Floats) -> Floats:
        """Return F0.1, where the slope of yield has fallen to a tenth of that at F = 0.

        It lies below the best F.
        """
        target = 0.1 * self._slope(self._all(0))
        return _root(lambda f: self._slope(f) - target, self._all(0), best_f)

    def _slope(self, fishing: Floats, step: float = 1e-6) -> Floats:
        return (self.yields(fishing + step) - self.yields(fishing)) / step

    def _all(self, value: float) -> Floats:
        return np.full(len(self.natural), value, dtype=float)


def best_age_at_maturity(growth: GrowthDraws, natural: ByAge) -> Floats:
    """Return the age at which a cohort's mass stops rising, or 0 if it never rises.

    This is Eq. 18, with M at that age.
    """
    assert growth.weight_b is not None
    power = growth.weight_b

    def rising(age: Floats) -> Floats:
        rate = natural(age[:, None])[:, 0]
        return growth.t0 + np.log1p(power * growth.k / rate) / growth.k - age

    ages = np.maximum(growth.t0, 0) + np.geomspace(0.01, 30, 80)[:, None] / growth.k
    rises = np.array([rising(age) > 0 for age in ages[:-1]])
    last, cases = len(rises) - 1 - rises[::-1].argmax(axis=0), np.arange(growth.k.size)
    return np.where(rises.any(axis=0), _root(rising, ages[last, cases], ages[last + 1, cases]), 0)


def _middles(edges: Floats) -> Floats:
    return (edges[:, 1:] + edges[:, :-1]) / 2


def _root(falling: Callable[[Floats], Floats], low: Floats, high: Floats) -> Floats:
    """Find where a falling function crosses 0, by bisection, for many cases at once.

    It ends at an end of the range if there is no root.
    """
    for _ in range(28):
        middle = (low + high) / 2
        is_above = falling(middle) > 0
        low, high = np.where(is_above, middle, low), np.where(is_above, high, middle)
    return (low + high) / 2
