"""Samples as the Stan programs take them, and the density that predictions are drawn from."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from sizemort.arrays import Draws, Floats, Ints
from sizemort.data.lengths.sample import Sample
from sizemort.engines.protocol import StanData
from sizemort.models.lengths import LengthFitOptions
from sizemort.models.size_classes import gauss_legendre

_CLASS_NODES, _CUT_NODES = 8, 48


def is_coarse(sample: Sample) -> bool:
    return sample.width > sample.sd / 3


@dataclass(frozen=True)
class Ranges:
    """Ranges of length, each with its sample, its animals and a rule to integrate over it."""

    sample: Ints
    count: Floats
    nodes: Floats
    weights: Floats

    @classmethod
    def of(cls, rows: list[Floats], order: int) -> Self:
        """From rows of sample, count, bottom and top."""
        sample, count, bottom, top = np.vstack([np.zeros((0, 4)), *rows]).T
        log_nodes, weights = gauss_legendre(np.log(bottom), np.log(top), order)
        return cls(sample.astype(int), count, np.exp(log_nodes), weights * np.exp(log_nodes))

    def for_stan(self, name: str) -> StanData:
        arrays = vars(self) | {"sample": self.sample + 1, "order": self.nodes.shape[1]}
        return {f"{name}_{key}": value for key, value in arrays.items()}

    def log_likelihood(self, draws: Draws) -> Floats:
        total = 0 * draws["mu"]
        for index, count, nodes, weights in zip(*vars(self).values(), strict=True):
            total += count * np.log(density(draws, index, nodes) @ weights)
        return total


@dataclass(frozen=True)
class Observed:
    """Sufficient statistics for fine samples, classes for coarse ones, and windows for cuts."""

    n: Floats
    mean_length: Floats
    mean_inverse: Floats
    classes: Ranges
    windows: Ranges

    @classmethod
    def of(cls, samples: Sequence[Sample], scale: float, options: LengthFitOptions) -> Self:
        n, classes, windows = np.zeros(len(samples)), [], []
        for index, sample in enumerate(() if options.prior_only else samples):
            if is_coarse(sample):
                bottom = np.maximum(sample.lengths - sample.widths / 2, sample.lengths / 100)
                top = sample.lengths + sample.widths / 2
                columns = [np.full(top.size, index), sample.counts, bottom / scale, top / scale]
                classes.append(np.column_stack(columns))
            else:
                n[index] = sample.n
            if options.is_cut:
                low, high = options.span(sample, reach=6)
                windows.append(np.array([index, sample.n, low / scale, high / scale]))
        return cls(
            n,
            np.array([sample.mean for sample in samples]) / scale,
            np.array([sample.average(1 / sample.lengths) for sample in samples]) * scale,
            Ranges.of(classes, _CLASS_NODES),
            Ranges.of(windows, _CUT_NODES),
        )

    def for_stan(self) -> StanData:
        sizes: StanData = {
            "S": self.n.size,
            "K": self.classes.count.size,
            "V": self.windows.count.size,
            "n": self.n,
            "mean_length": self.mean_length,
            "mean_inverse": self.mean_inverse,
        }
        return sizes | self.classes.for_stan("class") | self.windows.for_stan("window")

    def log_likelihood(self, draws: Draws) -> Floats:
        """Of one winter, as in ig.stan. The draws must be in the same unit as the data."""
        total = self.classes.log_likelihood(draws) - self.windows.log_likelihood(draws)
        for index in (0, 1):
            big_l, big_p = natural_parameters(draws, index)
            sums = big_l * self.mean_inverse[index] + big_p * self.mean_length[index]
            total += self.n[index] * (log_constant(draws, index) - 0.5 * sums)
        return total


def natural_parameters(draws: Draws, index: int) -> tuple[Floats, Floats]:
    """L and P of the sample before (0) or after (1) winter."""
    mu, phi = draws["mu"], draws["phi"]
    alpha, alpha2 = (2 * index * draws.get(name, 0 * mu) for name in ("alpha", "alpha2"))
    return phi * mu + alpha, phi / mu + alpha2


def log_constant(draws: Draws, index: int) -> Floats:
    big_l, big_p = natural_parameters(draws, index)
    return 0.5 * np.log(big_l / (2 * np.pi)) + np.sqrt(big_l * big_p)


def density(draws: Draws, index: int, sizes: Floats) -> Floats:
    big_l, big_p = (values[:, None] for values in natural_parameters(draws, index))
    exponent = -1.5 * np.log(sizes) - 0.5 * (big_l / sizes + big_p * sizes)
    return np.exp(log_constant(draws, index)[:, None] + exponent) + 1e-300


def log_survival(draws: Draws, sizes: Floats) -> Floats:
    """The part that depends on size, by draw and size."""
    zero = 0 * draws["mu"]
    return -(draws.get("alpha", zero)[:, None] / sizes + draws.get("alpha2", zero)[:, None] * sizes)


def relative_survival(draws: Draws, sizes: Floats, reference: float) -> Floats:
    difference = log_survival(draws, sizes) - log_survival(draws, np.array([reference]))
    return np.exp(np.minimum(difference, 50))
