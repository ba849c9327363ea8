"""The data block of catch_at_length.stan."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from sizemort.core.arrays import Floats
from sizemort.engines.protocol import Problem, StanData
from sizemort.models.catch_curve.options import LengthCurveJob
from sizemort.models.lengths.size_classes import even_edges, gauss_legendre, window

_CLASSES, _CELLS, _NODES = 22, 26, 10
_LEAST_GROWTH = 0.15  # from one age group to the next, as a share of length


@dataclass(frozen=True)
class Grid:
    """Classes that cover the sample, with an empty one at each end that was not cut."""

    edges: Floats
    count: Floats
    cell_edges: Floats

    @classmethod
    def of(cls, job: LengthCurveJob) -> Self:
        sample, options = job.data.sample, job.options
        inner = even_edges(sample, _CLASSES)
        low, high = window(sample, options.min_length, options.max_length, reach=3)
        low = max(low, inner[0] - np.ptp(inner) / 5)
        margin = 1e-6 * sample.mean
        edges = np.concatenate(
            [[low][: int(low < inner[0] - margin)], inner, [high][: int(high > inner[-1] + margin)]]
        )
        parts = np.clip(np.round(np.diff(edges) * _CELLS / np.ptp(inner)), 1, 3).astype(int)
        cells = [
            np.linspace(a, b, n + 1)[:-1] for a, b, n in zip(edges, edges[1:], parts, strict=False)
        ]
        return cls(edges, sample.histogram(edges), np.append(np.concatenate(cells), edges[-1]))

    @property
    def middles(self) -> Floats:
        return (self.cell_edges[1:] + self.cell_edges[:-1]) / 2


def weight(job: LengthCurveJob) -> float:
    sample = job.data.sample
    return min(sample.weight, job.options.effective_n / sample.n)


def length_problem(job: LengthCurveJob) -> Problem:
    options, priors, grid = job.options, job.priors, Grid.of(job)
    linf, k = options.growth("linf"), options.growth("k")
    scale, ratio = linf.median, _rough_ratio(job)
    makeup, years_each = _makeup(grid.middles / scale, ratio, k.median, options.length_cv)
    nodes, weights = (row[0] for row in gauss_legendre(np.zeros(1), np.ones(1), _NODES))
    of_cell = np.searchsorted(grid.edges, grid.middles) - 1
    data: StanData = {
        "J": of_cell.size,
        "edges": grid.cell_edges / scale,
        "C": grid.count.size,
        "in_class": 1.0 * (of_cell == np.arange(grid.count.size)[:, None]),
        "count": grid.count * weight(job) * (not options.prior_only),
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
    sample = job.data.sample
    start: StanData = {
        "Z_over_K": ratio,
        "Linf": max(1.0, sample.quantile(0.995) / scale / (1 + 2 * options.length_cv)),
        "K": k.median,
        "L50": sample.quantile(0.2) / scale,
        "rise": sample.sd / 2 / scale,
        "strength": np.zeros(makeup.shape[1]),
    }
    # A rounded peak may be a gear that rises slowly through it, or one strong year class.
    gradual = start | {"L50": sample.quantile(0.7) / scale, "rise": 2 * sample.sd / scale}
    return Problem("catch_at_length", data, (start, gradual | {"Z_over_K": 1.5 * ratio}))


def _rough_ratio(job: LengthCurveJob) -> float:
    """Z / K by Beverton and Holt's formula, from the larger half of the sample."""
    sample = job.data.sample
    first = sample.quantile(0.5)
    mean = sample.between(first, np.inf).mean + sample.width / 4
    return float(np.clip((job.options.growth("linf").median - mean) / (mean - first), 0.5, 12))


def _makeup(lengths: Floats, ratio: float, k: float, cv: float) -> tuple[Floats, Floats]:
    """Each age group's share of the animals at each length, and the years that each spans."""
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
