"""The data block of catch_at_length.stan."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from sizemort.core.arrays import Floats
from sizemort.data.lengths.sample import Sample
from sizemort.engines.protocol import Problem, StanData
from sizemort.models.catch_curve.options import LengthCurveJob, LengthCurveOptions
from sizemort.models.lengths.size_classes import even_edges, gauss_legendre, window

PEAK_CLASSES = 30  # in which the peak is found, and the length-converted curve drawn
_CLASSES, _CELLS, _NODES = 22, 26, 10
_OF_THE_GEAR = ("L50", "rise", "strength")
_LEAST_GROWTH = 0.15  # from one age group to the next, as a share of length


@dataclass(frozen=True)
class LengthGrid:
    """Classes that cover the sample, with an empty one at each end that was not cut."""

    edges: Floats
    count: Floats
    cell_edges: Floats
    first: int  # the first class that is fitted

    @classmethod
    def of(cls, job: LengthCurveJob) -> Self:
        """Lay classes over the sample, and split each into one to three cells to integrate."""
        sample, options = job.data.sample, job.options
        inner, start = even_edges(sample, _CLASSES), first_fitted_length(sample, options)
        if not options.fit_gear:
            full = sample.between(start, np.inf)
            if full.n < sample.n:
                small = even_edges(sample.between(0, start * (1 - 1e-9)), _CLASSES // 3)
                inner = even_edges(full, _CLASSES * 2 // 3)
                start, inner = inner[0], np.append(small[:-1], inner)
            else:
                start = inner[0]
        low, high = window(sample, options.min_length, options.max_length, reach=3)
        low = max(low, inner[0] - np.ptp(inner) / 5)
        margin = 1e-6 * sample.mean
        below = [low] if low < inner[0] - margin else []
        above = [high] if high > inner[-1] + margin else []
        edges = np.concatenate([below, inner, above])
        parts = np.clip(np.round(np.diff(edges) * _CELLS / np.ptp(inner)), 1, 3).astype(int)
        cells = [
            np.linspace(left, right, count + 1)[:-1]
            for left, right, count in zip(edges, edges[1:], parts, strict=False)
        ]
        first = 0 if options.fit_gear else int(np.searchsorted(edges, start * (1 - 1e-9)))
        return cls(
            edges, sample.histogram(edges), np.append(np.concatenate(cells), edges[-1]), first
        )

    @property
    def fitted(self) -> Floats:
        """The count of each class, with 0 for those below the first that is fitted."""
        return self.count * (np.arange(self.count.size) >= self.first)

    @property
    def middles(self) -> Floats:
        """The midpoints of the cells, which are finer than the classes."""
        return (self.cell_edges[1:] + self.cell_edges[:-1]) / 2


def first_full_length(sample: Sample, options: LengthCurveOptions) -> float:
    """Return the first length for the classical methods: by default, just after the peak."""
    edges = even_edges(sample, PEAK_CLASSES)
    return options.full_length or float(max(edges[sample.histogram(edges).argmax() + 1], 0))


def first_fitted_length(sample: Sample, options: LengthCurveOptions) -> float:
    """Return the first length to fit: by default, where the catch falls away for good.

    An earlier peak may be only a young year class.
    """
    edges = even_edges(sample, PEAK_CLASSES)
    smooth = np.convolve(sample.histogram(edges), [1, 2, 1])[1:-1]
    return options.full_length or float(edges[np.flatnonzero(smooth > 0.7 * smooth.max())[-1]])


def weight(job: LengthCurveJob) -> float:
    """Return each animal's weight, lowered so that those fitted stay within --effective-n."""
    sample, options = job.data.sample, job.options
    fitted = (
        sample if options.fit_gear else sample.between(first_fitted_length(sample, options), np.inf)
    )
    return min(
        sample.weight, (options.effective_n or (2000 if options.fit_gear else 200)) / fitted.n
    )


def length_problem(job: LengthCurveJob) -> Problem:
    """Return the data of catch_at_length.stan, with one start, or two if the gear is fitted."""
    options, priors, grid = job.options, job.priors, LengthGrid.of(job)
    linf, k = options.growth("linf"), options.growth("k")
    scale, ratio = linf.median, _rough_ratio(job)
    makeup, years_each = _makeup(grid.middles / scale, ratio, k.median, options.length_cv)
    nodes, weights = (row[0] for row in gauss_legendre(np.zeros(1), np.ones(1), _NODES))
    of_cell = np.searchsorted(grid.edges, grid.middles) - 1
    sample = job.data.sample
    pivot = (
        sample.between(min(first_fitted_length(sample, options), sample.lengths[-1]), np.inf).mean
        / scale
    )
    linf_start = max(1.0, sample.quantile(0.995) / scale / (1 + 2 * options.length_cv))
    data: StanData = {
        "J": of_cell.size,
        "edges": grid.cell_edges / scale,
        "C": grid.count.size,
        "in_class": 1.0 * (of_cell == np.arange(grid.count.size)[:, None]),
        "count": grid.count * weight(job) * (0 if options.prior_only else 1),
        "drift": options.drift or 0.0,
        "pivot": pivot,
        "first": grid.first + 1,
        "G": options.fit_gear,
        "growth_correlation": options.growth_correlation,
        "length_cv": options.length_cv,
        "Y": makeup.shape[1],
        "makeup": makeup,
        "Q": _NODES,
        "nodes": nodes,
        "weights": weights,
        "ratio_prior": priors.Z_over_K.pair(),
        "Linf_prior": linf.times(1 / scale).pair(),
        "K_prior": k.pair(),
        "L50_prior": priors.L50.times(1 / scale).pair(),
        "rise_prior": priors.rise.times(1 / scale).pair(),
        "strength_prior": priors.recruitment_sd / years_each**0.5,
    }
    steepness = np.log(ratio / (max(linf_start - pivot, 0) + 0.07))
    start: StanData = {
        "steepness": steepness,
        "Linf": linf_start,
        "K_error": 0.0,
    }
    if not options.fit_gear:
        return Problem("catch_at_length", data, (start | dict.fromkeys(_OF_THE_GEAR, np.zeros(0)),))

    def gear(share: float, rise: float) -> StanData:
        values = ([sample.quantile(share) / scale], [rise / scale], np.zeros(makeup.shape[1]))
        return start | dict(zip(_OF_THE_GEAR, map(np.array, values), strict=True))

    # A rounded peak may be a gear that rises slowly through it, or one strong year class.
    gradual = gear(0.7, 2 * sample.sd) | {"steepness": steepness + 0.4}
    return Problem("catch_at_length", data, (gear(0.2, sample.sd / 2), gradual))


def _rough_ratio(job: LengthCurveJob) -> float:
    """Estimate Z / K by Beverton and Holt's formula, from the larger half of the sample."""
    sample = job.data.sample
    first = sample.quantile(0.5)
    mean = sample.between(first, np.inf).mean + sample.width / 4
    return float(np.clip((job.options.growth("linf").median - mean) / (mean - first), 0.5, 12))


def _makeup(lengths: Floats, ratio: float, k: float, cv: float) -> tuple[Floats, Floats]:
    """Return each age group's share of the animals at each length, and the years it spans."""
    # Ages are in units of 1 / K, and run until few animals are left, or all have stopped growing.
    youngest, middle = -np.log1p(-np.minimum([lengths[0], np.median(lengths)], 0.8))
    oldest = youngest + min(middle - youngest + 5 / ratio, 5)
    edges = [youngest]
    while edges[-1] < oldest:
        # Each young year class stands alone; the old are grouped, as their lengths are too alike.
        edges.append(edges[-1] + max(k, min(_LEAST_GROWTH * np.expm1(edges[-1]), 2)))
    spans = np.diff(edges)
    ages = np.array(edges)[:-1, None] + spans[:, None] * (np.arange(20) + 0.5) / 20
    means = -np.expm1(-ages)
    scores = (lengths[:, None, None] / means - 1) / cv
    logs = -ratio * ages - 0.5 * scores**2 + np.log(spans[:, None] / means)
    shares = np.exp(logs - logs.max(axis=(1, 2), keepdims=True)).sum(axis=2)
    return shares / shares.sum(axis=1, keepdims=True), spans / k
