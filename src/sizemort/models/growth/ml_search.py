"""Maximum likelihood for the paper's method: estimates, profile intervals and the bootstrap."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import Self

import numpy as np

from sizemort.core.arrays import Draws, Floats, Ints
from sizemort.data.lengths.pairs import Pair
from sizemort.models.growth.ml_likelihood import Histograms
from sizemort.models.growth.options import Form
from sizemort.models.growth.paths import Paths
from sizemort.models.growth.simplex import maximise

G2_RANGE, MORTALITY_RANGE, STEEPEST_M2 = (-0.1, 2.0), (0.02, 50.0), 20.0
_BOOTSTRAP_STARTS = 10
_PROFILE_STARTS = 8


@dataclass(frozen=True)
class Space:
    """One model's plausible parameters, laid over the unit cube."""

    grows: bool
    form: Form
    most_growth: float  # in log size
    least_m2: float

    @classmethod
    def plausible(cls, pair: Pair, grows: bool, form: Form) -> Self:
        """Return the range of parameters to search for a pair of samples.

        As in the paper, large animals survive no worse, unless the mean size fell.

        Left free, the likelihood rewards too much growth undone by selection for the small, as that
        packs the spring sample into fewer classes.
        """
        (before, spread), (after, _) = pair.pre.log_moments(), pair.post.log_moments()
        least_m2 = -STEEPEST_M2 if pair.shift < 0 else 0.0
        return cls(grows, form, max(after - before, 0) + spread / 2, least_m2)

    @property
    def size(self) -> int:
        """The number of free parameters: two for growth, and two for mortality."""
        return len(self._axes)

    def paths(self, points: Floats) -> Paths:
        """Convert points of the unit cube, one to a row, into growth and mortality."""

        def along(axis: int, ends: tuple[float, float] | Floats) -> Floats:
            return np.asarray(ends[0] + (ends[1] - ends[0]) * points[:, [axis]])

        zero = np.zeros((len(points), 1))
        paths = Paths(zero, zero + 1, zero + 1, zero, self.form)
        if self.grows:
            g2 = along(1, G2_RANGE) + 1e-9  # never exactly 0
            paths = replace(paths, g1=np.expm1(g2 * along(0, (0, self.most_growth))) / g2, g2=g2)
        if self.form != "none":
            paths = replace(paths, m2=along(-1, (self.least_m2, STEEPEST_M2)))
            mortality = np.exp(along(-2, np.log(MORTALITY_RANGE)))
            paths = replace(paths, m1=mortality / paths.mortality(np.zeros(1)))
        return paths

    def embed(self, other: "Space", points: Floats) -> Floats:
        """Convert another model's points into starts here, with a missing process switched off."""
        flat_m2 = -self.least_m2 / (STEEPEST_M2 - self.least_m2)
        full = np.tile([0, 0.4, 0.5, flat_m2], (len(points), 1))
        full[:, other._axes] = points
        return full[:, self._axes]

    @property
    def _axes(self) -> list[int]:
        return ([0, 1] if self.grows else []) + ([2, 3] if self.form != "none" else [])


@dataclass(frozen=True)
class Peaks:
    """Where each start ended, by data set and start."""

    points: Floats
    log_lik: Floats

    @property
    def best(self) -> Floats:
        """The point of highest likelihood for each data set."""
        return np.asarray(self.points[np.arange(len(self.points)), self.log_lik.argmax(axis=1)])

    @property
    def top(self) -> Floats:
        """The highest log likelihood for each data set."""
        return np.asarray(self.log_lik.max(axis=1))


def climb(
    data: Histograms,
    space: Space,
    count: int,
    rng: np.random.Generator,
    also_from: Floats | None = None,
) -> Peaks:
    """Maximise on every data set, from random starts and any given (by data set and start)."""
    sets = len(data.autumn)
    if space.size == 0:
        nowhere = np.zeros((sets, 0))
        return Peaks(
            nowhere[:, None], data.evaluate(space.paths(nowhere), np.arange(sets)).log_lik[:, None]
        )
    starts = rng.random((sets, count, space.size))
    if also_from is not None:
        starts = np.concatenate([also_from, starts], axis=1)

    def log_lik(points: Floats, owners: Ints) -> Floats:
        return data.evaluate(space.paths(points), owners // starts.shape[1]).log_lik

    points, values = maximise(log_lik, starts.reshape(-1, space.size))
    return Peaks(points.reshape(starts.shape), values.reshape(sets, -1))


def profile_intervals(
    space: Space,
    peaks: Peaks,
    quantities: Callable[[Floats], tuple[Draws, Floats]],
    interval: float,
) -> dict[str, tuple[float, float]]:
    """Return each quantity's range over the points that a likelihood-ratio test accepts."""
    least = peaks.top[0] - NormalDist().inv_cdf((1 + interval) / 2) ** 2 / 2
    inside = peaks.points[0][peaks.log_lik[0] >= least]
    known = quantities(inside)[0]
    if space.size == 0:
        return {name: (values[0], values[0]) for name, values in known.items()}
    table = np.column_stack(list(known.values()))
    goals = np.repeat(np.arange(2 * len(known)), _PROFILE_STARTS)
    which, signs = goals // 2, np.where(goals % 2, 1.0, -1.0)
    # Set out from the peaks that already lie farthest in each direction.
    ranks = np.resize(np.arange(_PROFILE_STARTS), goals.size) % len(inside)
    starts = inside[np.argsort(-signs * table[:, which], axis=0)[ranks, np.arange(goals.size)]]

    def reach(points: Floats, owners: Ints) -> Floats:
        values, log_lik = quantities(points)
        value = np.column_stack(list(values.values()))[np.arange(owners.size), which[owners]]
        inside_value = np.arcsinh(100 * signs[owners] * value)
        return np.asarray(np.where(log_lik >= least, inside_value, log_lik - least - 1e3))

    for _ in range(2):  # a simplex collapses against the region's wall, so start it afresh
        starts = maximise(reach, starts, steps=80)[0]
    ends = quantities(np.vstack([inside, starts]))[0]
    return {name: (float(values.min()), float(values.max())) for name, values in ends.items()}


def bootstrap_p(
    data: Histograms,
    full: Space,
    null: Space,
    null_point: Floats,
    replicates: int,
    rng: np.random.Generator,
    on_step: Callable[[int], None],
) -> float:
    """Return the p-value of the likelihood ratio, from data simulated under the null model.

    The observed data are searched as briefly as the replicates, to keep the test fair.
    """
    everything = data.simulate(null.paths(null_point), replicates, rng)
    statistics = []
    for first in range(0, replicates + 1, 25):
        rows = slice(first, first + 25)
        part = replace(
            everything, autumn=everything.autumn[rows], spring_below=everything.spring_below[rows]
        )
        under_null = climb(part, null, _BOOTSTRAP_STARTS, rng)
        start = full.embed(null, under_null.best)[:, None]
        statistics += list(climb(part, full, _BOOTSTRAP_STARTS, rng, start).top - under_null.top)
        on_step(len(part.autumn))
    return float(np.mean(np.array(statistics) >= statistics[0] - 1e-6))
