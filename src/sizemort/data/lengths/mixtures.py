"""A sample as a mixture of lognormal cohorts, fitted by expectation-maximisation.

Left free, a mixture splits one skewed cohort in two, or merges two ages. So the cohorts' spreads
are drawn toward each other, and the second must stand well clear of the youngest.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from sizemort.core.arrays import Floats
from sizemort.data.lengths.sample import Sample

_MOST_COHORTS = 4
_MOST_ANIMALS = 1000  # past this, any flaw in the lognormal shape would pass for a cohort
_CLASSES = 90
_LEAST_GAP, _LEAST_GAP_IN_SDS = np.log(1.3), 2.5  # from the youngest cohort to the next
_LIKENESS = 8  # animals' worth of belief that cohorts have the same spread in log length
_FEWEST_YOUNG, _LEAST_YOUNG_SHARE = 5, 0.04


@dataclass(frozen=True)
class LogLengthClasses:
    """Log lengths, in few enough classes to fit many mixtures at once."""

    logs: Floats
    counts: Floats
    least_variance: float

    @classmethod
    def of(cls, sample: Sample) -> Self:
        """Gather a sample into classes of log length, and scale down a very large one."""
        logs = np.log(sample.lengths)
        index = np.unique(((logs - logs[0]) / np.ptp(logs) * _CLASSES) // 1, return_inverse=True)[1]
        counts = np.bincount(index, sample.counts).astype(float)
        least = max(0.03, sample.width / sample.quantile(0.25) / 2) ** 2
        centres = np.bincount(index, sample.counts * logs) / counts
        return cls(centres, counts * min(1, _MOST_ANIMALS / sample.n), least)


@dataclass(frozen=True)
class Mixtures:
    """Several mixtures at once. Each array is by mixture and cohort, youngest first."""

    shares: Floats
    centres: Floats
    variances: Floats

    def take(self, rows: list[int]) -> Self:
        """Return the mixtures at these indexes."""
        return type(self)(self.shares[rows], self.centres[rows], self.variances[rows])

    def densities(self, logs: Floats) -> Floats:
        """Return each cohort's density times its share, by mixture, cohort and log length."""
        squares = (logs - self.centres[..., None]) ** 2 / self.variances[..., None]
        heights = self.shares / np.sqrt(2 * np.pi * self.variances)
        return np.asarray(heights[..., None] * np.exp(-0.5 * np.minimum(squares, 600)))

    def young(self, logs: Floats) -> Floats:
        """Return the probability of being in the youngest cohort, by mixture and log length."""
        densities = self.densities(logs)
        is_small = logs < self.centres[:, :1]  # a wide older cohort must not claim the smallest
        return np.where(is_small, 1, densities[:, 0] / densities.sum(axis=1))

    def improved(self, classes: LogLengthClasses, counts: Floats, steps: int) -> Self:
        """Return the mixtures after some steps of expectation-maximisation.

        `counts` has a row for each mixture, or one for all.
        """
        now, logs = self, classes.logs
        for _ in range(steps):
            densities = now.densities(logs)
            members = densities * (counts / densities.sum(axis=1))[:, None]
            n = members.sum(axis=2) + 1e-9
            centres = members @ logs / n
            gap = np.maximum(_LEAST_GAP, _LEAST_GAP_IN_SDS * np.sqrt(now.variances[:, :1]))
            centres[:, 1:] = np.maximum(centres[:, 1:], centres[:, :1] + gap)
            squares = (members * (logs - centres[..., None]) ** 2).sum(axis=2)
            common = squares.sum(axis=1, keepdims=True) / n.sum(axis=1, keepdims=True)
            variances = (squares + _LIKENESS * common) / (n + _LIKENESS)
            now = replace(
                now,
                shares=n / n.sum(axis=1, keepdims=True),
                centres=centres,
                variances=np.maximum(variances, classes.least_variance),
            )
        return now


@dataclass(frozen=True)
class Split:
    """One way to part a sample into cohorts: a single fitted mixture, and its BIC."""

    mixture: Mixtures
    bic: float

    @property
    def has_older(self) -> bool:
        """Whether the mixture has any cohort but the youngest."""
        return self.mixture.shares.size > 1

    @property
    def centre(self) -> float:
        """The mean log length of the youngest cohort."""
        return float(self.mixture.centres[0, 0])

    @property
    def spread(self) -> float:
        """The sd of log length in the youngest cohort."""
        return float(self.mixture.variances[0, 0] ** 0.5)


def splits(classes: LogLengthClasses) -> list[Split]:
    """Return the distinct mixtures that are reached from many starts, best first.

    One of them has no older cohort.
    """
    logs, counts, found = classes.logs, classes.counts, []
    below = np.cumsum(counts) / counts.sum()
    for cohorts in range(1, _MOST_COHORTS + 1):
        youngest = np.interp([0.03, 0.12, 0.3, 0.5] if cohorts > 1 else [0.5], below, logs)
        centres = np.array(
            [
                first + gap * np.arange(cohorts) ** 0.8
                for first in youngest
                for gap in ((0.4, 0.8, 1.2) if cohorts > 1 else (0,))
            ]
        )
        start = Mixtures(np.full(centres.shape, 1 / cohorts), centres, 0 * centres + 0.15**2)
        fitted = start.improved(classes, counts[None], 80)
        log_lik = np.log(fitted.densities(logs).sum(axis=1)) @ counts
        bics = (3 * cohorts - 1) * np.log(counts.sum()) - 2 * log_lik
        least = max(_LEAST_YOUNG_SHARE, _FEWEST_YOUNG / counts.sum()) if cohorts > 1 else 0
        usable = np.flatnonzero(fitted.shares[:, 0] >= least)
        found += [Split(fitted.take([int(i)]), float(bics[i])) for i in usable]
    distinct: dict[tuple[bool, int, int], Split] = {}
    for split in sorted(found, key=lambda split: split.bic):
        key = (split.has_older, round(split.centre / 0.01), round(split.spread / 0.01))
        distinct.setdefault(key, split)
    return list(distinct.values())
