"""The paper's likelihood (Eqs. 5 to 7), for many parameter values and data sets at once."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import gammaln, xlogy

from sizemort.core.arrays import Floats, Ints
from sizemort.data.lengths.pairs import Pair
from sizemort.models.growth.paths import Paths
from sizemort.models.lengths.size_classes import outer_edges

_EMPTY_CLASSES = 5  # at each end
_MOST_CLASSES = 80


@dataclass(frozen=True)
class Evaluation:
    """The log likelihood and expected counts, with a row for each set of parameters."""

    log_lik: Floats
    expected: Floats  # lambda, by autumn class
    survivors: Floats  # lambda c S
    odds: Floats  # c S
    log_c: Floats


@dataclass(frozen=True)
class Histograms:
    """The autumn and spring samples, counted as the paper's likelihood needs them.

    Sizes are over the autumn mean. Arrays of counts have a row for each data set.
    """

    edges: Floats
    autumn: Floats
    grid: Floats  # evenly spaced, on the boundaries of the recorded spring classes
    spring_below: Floats  # spring animals below each point of the grid

    @classmethod
    def of(cls, pair: Pair) -> Self:
        """Count a pair of samples, with autumn classes of Freedman and Diaconis's width."""
        pre, post = (sample.times(1 / pair.pre.mean) for sample in pair.samples)
        bottom, top = outer_edges(pre)[0], max(outer_edges(pre)[1], outer_edges(post)[1])
        freedman_diaconis = 2 * (pre.quantile(0.75) - pre.quantile(0.25)) * pre.n ** (-1 / 3)
        width = max(freedman_diaconis, (top - bottom) / _MOST_CLASSES)
        if pre.width > 0:
            width = max(round(width / pre.width), 1) * pre.width
        reach = int(np.ceil((top - bottom) / width)) + _EMPTY_CLASSES
        edges = bottom + width * np.arange(-_EMPTY_CLASSES, reach + 1)
        edges = edges[edges > 0.02 * bottom]

        low, high = outer_edges(post)
        step = post.width or width / 8
        step *= np.ceil((high - low) / step / 2000)
        margin = np.ceil(3 * post.sd / step)
        grid = low + step * np.arange(-margin, np.ceil((high - low) / step) + margin + 1)
        grid = grid[grid > 0]
        below = np.concatenate([[0], np.cumsum(post.histogram(grid))])
        return cls(edges, pre.histogram(edges)[None], grid, below[None])

    @property
    def midpoints(self) -> Floats:
        """The middle of each autumn class."""
        return (self.edges[1:] + self.edges[:-1]) / 2

    def spring_counts(self, paths: Paths, data_set: Ints) -> Floats:
        """Count the spring animals in each autumn class, once its edges have grown.

        Each rounded length is spread over its class, so that it cannot alias with an edge.

        The end classes are open, so that no animal drops out.
        """
        inner = np.exp(np.minimum(paths.grown(np.log(self.edges[1:-1])), 5))
        place = np.clip(
            (inner - self.grid[0]) / (self.grid[1] - self.grid[0]), 0, self.grid.size - 1
        )
        cell = np.minimum(place.astype(int), self.grid.size - 2)
        left, right = (self.spring_below[data_set[:, None], cell + side] for side in (0, 1))
        below = left + (place - cell) * (right - left)
        total = self.spring_below[data_set, -1:]
        return np.asarray(np.diff(below, prepend=0, append=total, axis=1).clip(min=0))

    def evaluate(self, paths: Paths, data_set: Ints) -> Evaluation:
        """Return the likelihood of each row of parameters, on the data set given for that row."""
        autumn, spring = self.autumn[data_set], self.spring_counts(paths, data_set)
        both = autumn + spring
        log_survival = -paths.mortality(np.log(self.midpoints))
        log_c = _solve_c(both, spring.sum(axis=1), log_survival)
        odds = np.exp(np.clip(log_c[:, None] + log_survival, -600, 600))
        expected = both / (1 + odds)  # Eq. 6
        survivors = expected * odds
        # The factorials stay, since the spring counts change with the parameters.
        terms = xlogy(autumn, expected) + xlogy(spring, survivors) - both - gammaln(spring + 1)
        constant = gammaln(self.autumn + 1).sum(axis=1)[data_set]
        return Evaluation(terms.sum(axis=1) - constant, expected, survivors, odds, log_c)

    def simulate(self, paths: Paths, count: int, rng: np.random.Generator) -> Self:
        """Return the observed data, followed by data sets drawn from one fit to them.

        The fit's histogram is smoothed first. Left rough, its chance bumps would recur in both
        samples of each replicate and pin down growth there, making p-values too small.
        """
        fitted = self.evaluate(paths, np.zeros(1, dtype=int))
        both = np.convolve((fitted.expected + fitted.survivors)[0], [1, 4, 6, 4, 1])[2:-2]
        expected = both / (1 + fitted.odds[0])
        grown = np.exp(np.minimum(paths.grown(np.log(self.edges))[0], 5))
        running = np.append(0, np.cumsum(expected * fitted.odds[0]))
        cells = np.diff(np.interp(self.grid[1:-1], grown, running), prepend=0, append=running[-1])
        autumn, spring = (
            rng.multinomial(round(n), shares / shares.sum(), count)
            for n, shares in (
                (self.autumn[0].sum(), expected),
                (self.spring_below[0, -1], cells.clip(min=0)),
            )
        )
        below = np.pad(np.cumsum(spring, axis=1), ((0, 0), (1, 0)))
        return replace(
            self,
            autumn=np.vstack([self.autumn[:1], autumn]),
            spring_below=np.vstack([self.spring_below[:1], below]),
        )


def _solve_c(both: Floats, spring_total: Floats, log_survival: Floats) -> Floats:
    """Return log c, the fixed point of Eq. 7, by Newton's method, which needs far fewer steps."""
    total = both.sum(axis=1)
    middle = (np.cumsum(both, axis=1) < total[:, None] / 2).sum(axis=1)
    log_c = np.log(spring_total / (total - spring_total))
    log_c -= np.take_along_axis(log_survival, middle[:, None], axis=1)[:, 0]
    relative = np.exp(np.clip(log_c[:, None] + log_survival, -300, 300))
    change = np.zeros(total.size)
    for _ in range(5):
        lost = 1 / (1 + relative * np.exp(change)[:, None])
        gap = spring_total - total + (both * lost).sum(axis=1)
        change += np.clip(gap / ((both * lost * (1 - lost)).sum(axis=1) + 1e-9), -2, 2)
    return np.asarray(log_c + change)
