"""Samples as the Stan programs take them, and the density that predictions are drawn from."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from sizemort.core.arrays import Draws, Floats, Ints
from sizemort.data.lengths.gear import Gear
from sizemort.data.lengths.sample import Sample
from sizemort.engines.protocol import StanData
from sizemort.models.lengths.options import LengthFitOptions
from sizemort.models.lengths.size_classes import gauss_legendre

_CLASS_NODES, _WINDOW_NODES = 8, 48


def is_coarse(sample: Sample) -> bool:
    """Say whether a sample's classes are too wide, for its sd, to be taken as exact lengths."""
    return sample.width > sample.sd / 3


@dataclass(frozen=True)
class Ranges:
    """Ranges of length, each with its sample, its animals and a rule to integrate over it."""

    sample: Ints
    count: Floats
    nodes: Floats
    weights: Floats

    @classmethod
    def of(cls, index: int, count: Floats, edges: Floats, order: int, gear: Gear | None) -> Self:
        """Make the ranges of the sample numbered `index`, with any gear in their weights.

        Each row of `edges` is a range, in one or more stretches that get `order` nodes each.
        """
        log_edges = np.log(edges)
        rule = gauss_legendre(log_edges[:, :-1].ravel(), log_edges[:, 1:].ravel(), order)
        log_nodes, weights = (part.reshape(len(edges), -1) for part in rule)
        nodes = np.exp(log_nodes)
        kept = gear.retention(nodes) if gear else 1
        return cls(np.full(len(edges), index), count, nodes, weights * nodes * kept)

    @classmethod
    def joined(cls, parts: Sequence[Self], scale: float) -> Self:
        """Join several samples' ranges, with lengths divided by `scale`."""
        if not parts:
            return cls(np.zeros(0, dtype=int), np.zeros(0), np.zeros((0, 1)), np.zeros((0, 1)))
        sample, count, nodes, weights = (
            np.concatenate(own)
            for own in zip(*(vars(part).values() for part in parts), strict=True)
        )
        return cls(sample, count, nodes / scale, weights / scale)

    def for_stan(self, name: str) -> StanData:
        """Return the arrays for Stan, with `name` before each key, and samples counted from 1."""
        arrays = vars(self) | {"sample": self.sample + 1, "order": self.nodes.shape[1]}
        return {f"{name}_{key}": value for key, value in arrays.items()}

    def log_likelihood(self, draws: Draws) -> Floats:
        """Return the sum of each range's count times its log probability, by draw."""
        total = 0 * draws["mu"]
        for index, count, nodes, weights in zip(*vars(self).values(), strict=True):
            total += count * np.log(density(draws, index, nodes) @ weights)
        return total


@dataclass(frozen=True)
class Observed:
    """Sufficient statistics for fine samples, classes for coarse ones, windows for the rest."""

    n: Floats
    mean_length: Floats
    mean_inverse: Floats
    classes: Ranges
    windows: Ranges

    @classmethod
    def of(cls, samples: Sequence[Sample], scale: float, options: LengthFitOptions) -> Self:
        """Reduce samples to what the likelihood needs, with lengths divided by `scale`."""
        n, classes, windows = np.zeros(len(samples)), [], []
        for index, sample in enumerate(() if options.prior_only else samples):
            gear = options.gear(sample)
            if is_coarse(sample):
                bottom = np.maximum(sample.lengths - sample.widths / 2, sample.lengths / 100)
                edges = np.column_stack([bottom, sample.lengths + sample.widths / 2])
                counts = sample.weight * sample.counts
                classes.append(Ranges.of(index, counts, edges, _CLASS_NODES, gear))
            else:
                n[index] = sample.effective_n
            if options.is_cut or gear:
                edges = _window_edges(sample, options)
                order = _WINDOW_NODES // (edges.size - 1)
                whole = np.array([sample.effective_n])
                windows.append(Ranges.of(index, whole, edges[None], order, gear))
        return cls(
            n,
            np.array([sample.mean for sample in samples]) / scale,
            np.array([sample.average(1 / sample.lengths) for sample in samples]) * scale,
            Ranges.joined(classes, scale),
            Ranges.joined(windows, scale),
        )

    def for_stan(self) -> StanData:
        """Return the statistics, classes and windows as Stan's data."""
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
        """Return the log likelihood of one winter by draw, as in ig.stan.

        The draws must be in the same unit as the data.
        """
        total = self.classes.log_likelihood(draws) - self.windows.log_likelihood(draws)
        for index in (0, 1):
            big_l, big_p = natural_parameters(draws, index)
            sums = big_l * self.mean_inverse[index] + big_p * self.mean_length[index]
            total += self.n[index] * (log_constant(draws, index) - 0.5 * sums)
        return total


def _window_edges(sample: Sample, options: LengthFitOptions) -> Floats:
    """Return the edges of the stretches over which a sample's possible sizes are integrated.

    With a gear, the rise of its curve and the bulk of the sample get nodes of their own.
    """
    low, high = options.span(sample, reach=6)
    if not (gear := options.gear(sample)):
        return np.array([low, high])
    inner = np.array([gear.l50 - 2 * gear.span, gear.l50, gear.l50 + 2 * gear.span])
    inner = np.append(inner, sample.mean + np.array([-2, 2]) * sample.sd)
    inside = np.clip(np.sort(inner), low * 1.0001, high * 0.9999) * (1 + 1e-6 * np.arange(5))
    return np.concatenate([[low], inside, [high]])


def natural_parameters(draws: Draws, index: int) -> tuple[Floats, Floats]:
    """Return L and P of the sample before (0) or after (1) winter.

    The density of size x is proportional to x^-1.5 exp(-(L / x + P x) / 2).
    """
    mu, phi = draws["mu"], draws["phi"]
    alpha, alpha2 = (2 * index * draws.get(name, 0 * mu) for name in ("alpha", "alpha2"))
    return phi * mu + alpha, phi / mu + alpha2


def log_constant(draws: Draws, index: int) -> Floats:
    """Return the log of the density's normalising constant, before (0) or after (1) winter."""
    big_l, big_p = natural_parameters(draws, index)
    return 0.5 * np.log(big_l / (2 * np.pi)) + np.sqrt(big_l * big_p)


def density(draws: Draws, index: int, sizes: Floats) -> Floats:
    """Return the density before (0) or after (1) winter, by draw and size."""
    big_l, big_p = (values[:, None] for values in natural_parameters(draws, index))
    exponent = -1.5 * np.log(sizes) - 0.5 * (big_l / sizes + big_p * sizes)
    return np.exp(log_constant(draws, index)[:, None] + exponent) + 1e-300


def log_survival(draws: Draws, sizes: Floats) -> Floats:
    """Return the part of log survival that depends on size, by draw and size."""
    zero = 0 * draws["mu"]
    return -(draws.get("alpha", zero)[:, None] / sizes + draws.get("alpha2", zero)[:, None] * sizes)


def relative_survival(draws: Draws, sizes: Floats, reference: float) -> Floats:
    """Return survival over that at the reference size, by draw and size."""
    difference = log_survival(draws, sizes) - log_survival(draws, np.array([reference]))
    return np.exp(np.minimum(difference, 50))
