"""A sample of lengths, held as a tally so that its cost does not grow with the animals."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from sizemort.core.arrays import Floats
from sizemort.tables.classes import rounding_step


@dataclass(frozen=True)
class Hauls:
    """The animals in each haul of a sample."""

    labels: list[str]
    n: Floats
    means: Floats


@dataclass(frozen=True)
class Sample:
    """A tally of distinct lengths in rising order, each the midpoint of a class of some width."""

    name: str
    lengths: Floats
    counts: Floats
    widths: Floats  # 0 where lengths were not rounded
    weight: float = 1  # what each animal counts for, if they tell less than independent ones
    hauls: Hauls | None = None
    all_ages: "Sample | None" = None  # the whole catch, if these are its youngest cohort

    @classmethod
    def tally(
        cls, name: str, lengths: Floats, counts: Floats | None = None, widths: Floats | None = None
    ) -> Self:
        """Gather equal lengths. Without widths, take the step to which lengths were rounded."""
        distinct = np.unique(lengths)
        index = np.searchsorted(distinct, lengths)
        totals = np.bincount(index, weights=counts, minlength=distinct.size).astype(float)
        spans = np.full(distinct.size, rounding_step(distinct))
        if widths is not None:
            spans[index[::-1]] = widths[::-1]  # the first of each length is written last
        present = totals > 0
        return cls(name, distinct[present], totals[present], spans[present])

    @cached_property
    def n(self) -> float:
        """The number of animals."""
        return float(self.counts.sum())

    @property
    def effective_n(self) -> float:
        """The number of independent animals that would tell as much."""
        return self.weight * self.n

    @cached_property
    def mean(self) -> float:
        """The animals' mean length; NaN if there are none."""
        return self.average(self.lengths)

    @cached_property
    def sd(self) -> float:
        """The sd of their lengths, with the divisor n - 1; NaN for one animal or fewer."""
        if self.n <= 1:
            return float("nan")
        return float(np.sqrt(self.average((self.lengths - self.mean) ** 2) * self.n / (self.n - 1)))

    @cached_property
    def width(self) -> float:
        """The class width of the average animal."""
        return self.average(self.widths)

    def average(self, values: Floats) -> float:
        """Return the mean over the animals of values that are given for each length."""
        return float((values * self.counts).sum() / self.n) if self.n else float("nan")

    def log_moments(self) -> tuple[float, float]:
        """Return the mean and the sd of log length."""
        logs = np.log(self.lengths)
        centre = self.average(logs)
        return centre, float(np.sqrt(self.average((logs - centre) ** 2)))

    def quantile(self, share: float) -> float:
        """Return the least length at or below which this share of the animals lies."""
        index = int(np.searchsorted(np.cumsum(self.counts), share * self.n))
        return float(self.lengths[min(index, self.lengths.size - 1)])

    def slip_limits(self) -> tuple[float, float]:
        """Return the lengths below and above which a decimal point has likely slipped.

        Past these, a length is ten times off the usual ones, with none to bridge the gap.
        """
        low, middle, high = (self.quantile(share) for share in (0.1, 0.5, 0.9))
        far = max(4.0, (high / low) ** 2.5)
        least = min(middle / far, 1.2 * high / 10)
        most = max(middle * far, 10 * low / 1.2)
        usual = self.lengths[(self.lengths >= least) & (self.lengths <= most)]
        return min(least, usual[0] / 2), max(most, 2 * usual[-1])

    def histogram(self, edges: Floats) -> Floats:
        """Return the number of animals between each edge and the next."""
        return np.histogram(self.lengths, edges, weights=self.counts)[0].astype(float)

    def times(self, factor: float) -> Self:
        """Return the sample with its lengths and widths multiplied, as for another unit."""
        return replace(self, lengths=self.lengths * factor, widths=self.widths * factor)

    def between(self, low: float, high: float) -> Self:
        """Return the part of the sample from one length to another, both included."""
        kept = (self.lengths >= low) & (self.lengths <= high)
        return replace(
            self, lengths=self.lengths[kept], counts=self.counts[kept], widths=self.widths[kept]
        )

    def describe(self) -> dict[str, Any]:
        """Return the sample's name and size, and its mean, sd, least and greatest length."""
        empty = self.lengths.size == 0
        return {
            "name": self.name,
            "n": int(self.n) if self.n.is_integer() else self.n,
            "mean": self.mean,
            "sd": self.sd,
            "min": None if empty else float(self.lengths[0]),
            "max": None if empty else float(self.lengths[-1]),
        }
