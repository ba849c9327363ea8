"""What the models of a pair of length samples have in common."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from sizemort.arrays import Columns, Floats, columns_from_rows, stack
from sizemort.data.lengths.pairs import Pair, PairOptions, read_staged, split_pair
from sizemort.data.lengths.sample import Sample
from sizemort.findings import Findings, Reading, TitledTable
from sizemort.models.protocol import FitOptions, Groups, Pointwise
from sizemort.models.size_classes import even_edges, gauss_legendre, window
from sizemort.models.summaries import curve, is_extreme, predictive_check, suffix

# The density of sample 0 (before) or 1 (after) at some sizes, by draw, up to a factor.
Density = Callable[[int, Floats], Floats]
CURVE_DRAWS = 500
_REACH = 2.5  # sds past the extreme lengths


class LengthFitOptions(FitOptions, PairOptions):
    def span(self, sample: Sample, reach: float = _REACH) -> tuple[float, float]:
        return window(sample, self.min_length, self.max_length, reach)

    @property
    def is_cut(self) -> bool:
        return self.min_length is not None or self.max_length is not None


def pair_groups(options: PairOptions, by: Sequence[str], reading: Reading) -> Groups[Pair]:
    staged = read_staged(options, reading)
    return {
        labels: partial(split_pair, staged.with_rows(table), options)
        for labels, table in staged.table.groups(by).items()
    }


def pair_table(pair: Pair) -> Columns:
    return stack(
        [
            {
                "sample": [sample.name] * sample.lengths.size,
                "length": sample.lengths,
                "count": sample.counts,
                "width": sample.widths,
            }
            for sample in pair.samples
        ]
    )


def pair_from_table(table: Columns, unit: str | None, rows: Any = True) -> Pair:
    def sample(name: str) -> Sample:
        own = (np.array(table["sample"]) == name) & rows
        return Sample(name, *(np.array(table[c], float)[own] for c in ("length", "count", "width")))

    return Pair(sample("pre"), sample("post"), unit)


def describe_pair(pair: Pair) -> Columns:
    rows = [sample.describe() | {"unit": pair.unit or "not given"} for sample in pair.samples]
    return columns_from_rows([{"sample": row.pop("name")} | row for row in rows])


def observed_sizes(*samples: Sample) -> Floats:
    return np.linspace(min(s.lengths[0] for s in samples), max(s.lengths[-1] for s in samples), 50)


def check_densities(
    pair: Pair, options: LengthFitOptions, density: Density, remedy: str, findings: Findings
) -> None:
    """Add the fitted densities as curves, and predictive checks of each mean and variance."""
    rng, checks = np.random.default_rng(options.seed), []
    for index, sample in enumerate(pair.samples):
        sizes, weights = _grid(sample, options)
        values = density(index, sizes)
        values = values / (values @ weights)[:, None]
        findings.curves.append(curve("density", sizes, values, options.interval, sample.name))
        means, variances = _replicated_moments(sample, sizes, values * weights, rng)
        checks += [
            predictive_check(f"{sample.name} mean", sample.mean, means, options.interval),
            predictive_check(f"{sample.name} variance", sample.sd**2, variances, options.interval),
        ]
    findings.tables["checks"] = TitledTable("Predictive checks", columns_from_rows(checks))
    failed = [check["statistic"] for check in checks if is_extreme(check)]
    if failed and not options.prior_only:
        findings.warn(
            "poor_fit",
            f"The model does not reproduce the {' or the '.join(failed)} (checks.csv), so its "
            f"estimates may be biased. {remedy}",
        )


def _grid(sample: Sample, options: LengthFitOptions) -> tuple[Floats, Floats]:
    """Quadrature over all sizes that could be in a sample, finest where its animals are."""
    low, high = options.span(sample)
    inner = np.linspace(sample.quantile(0.002), sample.quantile(0.998), 9)
    edges = np.unique(np.concatenate([[low, high], inner]))
    sizes, weights = gauss_legendre(edges[:-1], edges[1:], 7)
    return sizes.ravel(), weights.ravel()


def _replicated_moments(
    sample: Sample, sizes: Floats, shares: Floats, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Drawn from their sampling distributions, since a billion animals cannot be simulated."""
    mean = shares @ sizes
    squares = (sizes - mean[:, None]) ** 2
    variance = (shares * squares).sum(axis=1) + 1e-12 * mean**2
    kurtosis = np.maximum((shares * squares**2).sum(axis=1) / variance**2, 1.5)
    variance += sample.width**2 / 12  # rounding adds this
    freedom = 2 / (2 / (sample.n - 1) + (kurtosis - 3) / sample.n)
    return rng.normal(mean, np.sqrt(variance / sample.n)), variance * rng.chisquare(
        freedom
    ) / freedom


def pair_pointwise(pair: Pair, options: LengthFitOptions, density: Density) -> Pointwise:
    """Each animal's log probability of its class, on classes that depend on the data alone."""
    parts, counts = [], []
    for index, sample in enumerate(pair.samples):
        edges = even_edges(sample, 100)
        seen = sample.histogram(edges)
        nodes, weights = gauss_legendre(edges[:-1][seen > 0], edges[1:][seen > 0], 4)
        sizes, size_weights = _grid(sample, options)
        values = density(index, np.concatenate([sizes, nodes.ravel()]))
        mass = (values[:, sizes.size :].reshape(-1, *nodes.shape) * weights).sum(axis=2)
        parts.append(np.log(mass / (values[:, : sizes.size] @ size_weights)[:, None] + 1e-300))
        counts.append(seen[seen > 0])
    return Pointwise(np.hstack(parts), np.concatenate(counts))


def shift_sentence(pair: Pair) -> str:
    unit = suffix(pair.unit)
    verb = "rose" if pair.shift >= 0 else "fell"
    return f"Mean size {verb} from {pair.pre.mean:.4g} to {pair.post.mean:.4g}{unit}"


def scale_sentence(scale: float, unit: str | None) -> str:
    return f"Every length is divided by {scale:.10g}{suffix(unit)}, the mean before winter."
