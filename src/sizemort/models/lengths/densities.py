"""The fitted densities of two samples, against the animals that were measured."""

from collections.abc import Callable

import numpy as np

from sizemort.core.arrays import Floats, columns_from_rows
from sizemort.core.findings import Curve, Findings, TitledTable
from sizemort.data.lengths.pairs import Pair
from sizemort.data.lengths.sample import Sample
from sizemort.models.lengths.options import LengthFitOptions
from sizemort.models.lengths.size_classes import even_edges, gauss_legendre
from sizemort.models.protocol import Pointwise
from sizemort.models.summaries import curve, predictive_check

# The density of sample 0 (before) or 1 (after) at some sizes, by draw, up to a factor.
Density = Callable[[int, Floats], Floats]
CURVE_DRAWS = 500
RELATIVE_SURVIVAL = Curve(
    "relative_survival", "before winter", "Survival relative to the mean size", is_by_size=True
)


def observed_sizes(*samples: Sample) -> Floats:
    """Return 50 even sizes from the smallest animal to the largest, at which to draw curves."""
    return np.linspace(min(s.lengths[0] for s in samples), max(s.lengths[-1] for s in samples), 50)


def check_densities(
    pair: Pair,
    options: LengthFitOptions,
    density: Density,
    advice: str,
    findings: Findings,
    pairs: int = 1,
    **remedy: object,
) -> None:
    """Add the fitted densities as curves, and predictive checks of each mean and variance.

    Among many `pairs` each check is stricter, so that one does not fail by chance alone.
    """
    rng, checks = np.random.default_rng(options.seed), []
    for index, sample in enumerate(pair.samples):
        sizes, weights = _grid(sample, options)
        values = density(index, sizes) * options.retention(sample, sizes)
        values = values / (values @ weights)[:, None]
        findings.curves.append(curve("density", sizes, values, options.interval, sample.name))
        means, variances = _replicated_moments(sample, sizes, values * weights, rng)
        checks += [
            predictive_check(f"{sample.name} mean", sample.mean, means, options.interval),
            predictive_check(f"{sample.name} variance", sample.sd**2, variances, options.interval),
        ]
    findings.tables["checks"] = TitledTable("Predictive checks", columns_from_rows(checks))
    failed = [
        check["statistic"]
        for check in checks
        if min(check["p"], 1 - check["p"]) < 0.01 / max(pairs / 2, 1)
    ]
    if failed and not options.prior_only:
        findings.warn(
            "poor_fit",
            f"The model does not reproduce the {' or the '.join(failed)} (checks.csv), so its "
            f"estimates may be biased. {advice}",
            **remedy,
        )


def _grid(sample: Sample, options: LengthFitOptions) -> tuple[Floats, Floats]:
    """Return nodes and weights over all of a sample's possible sizes, finest at its animals."""
    low, high = options.span(sample)
    inner = np.linspace(sample.quantile(0.002), sample.quantile(0.998), 9)
    edges = np.unique(np.concatenate([[low, high], inner]))
    sizes, weights = gauss_legendre(edges[:-1], edges[1:], 7)
    return sizes.ravel(), weights.ravel()


def _replicated_moments(
    sample: Sample, sizes: Floats, shares: Floats, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Draw the mean and variance of a new sample, for each row of `shares`.

    They come from their sampling distributions, since a billion animals cannot be simulated.
    """
    mean = shares @ sizes
    squares = (sizes - mean[:, None]) ** 2
    variance = (shares * squares).sum(axis=1) + 1e-12 * mean**2
    kurtosis = np.maximum((shares * squares**2).sum(axis=1) / variance**2, 1.5)
    variance += sample.width**2 / 12  # rounding adds this
    n = max(sample.effective_n, 2)
    freedom = 2 / (2 / (n - 1) + (kurtosis - 3) / n)
    return rng.normal(mean, np.sqrt(variance / n)), variance * rng.chisquare(freedom) / freedom


def pair_pointwise(pair: Pair, options: LengthFitOptions, density: Density) -> Pointwise:
    """Return each animal's log probability of its class. The classes depend on the data alone."""
    parts, counts, middles, samples = [], [], [], []
    for index, sample in enumerate(pair.samples):
        edges = even_edges(sample, 100)
        seen = sample.histogram(edges)
        nodes, weights = gauss_legendre(edges[:-1][seen > 0], edges[1:][seen > 0], 4)
        sizes, size_weights = _grid(sample, options)
        points = np.concatenate([sizes, nodes.ravel()])
        values = density(index, points) * options.retention(sample, points)
        mass = (values[:, sizes.size :].reshape(-1, *nodes.shape) * weights).sum(axis=2)
        parts.append(np.log(mass / (values[:, : sizes.size] @ size_weights)[:, None] + 1e-300))
        counts.append(sample.weight * seen[seen > 0])
        middles.append(nodes.mean(axis=1))
        samples += [sample.name] * len(nodes)
    return Pointwise(
        np.hstack(parts), np.concatenate(counts), np.concatenate(middles), {"sample": samples}
    )
