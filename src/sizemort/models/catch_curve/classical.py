"""The classical estimates of Z, as the R packages FSA, fishmethods and TropFishR compute them."""

import math
from typing import NamedTuple

import numpy as np

from sizemort.core.arrays import Flags, Floats, columns_from_rows
from sizemort.core.findings import TitledTable
from sizemort.data.lengths.sample import Sample


class ClassicalZ(NamedTuple):
    """An estimate of Z, with its standard error."""

    Z: float
    se: float


def table(estimates: dict[str, ClassicalZ | None], used: str) -> TitledTable:
    """Tabulate the estimates that could be made. `used` names their data, for the title."""
    rows = [{"method": name} | own._asdict() for name, own in estimates.items() if own]
    return TitledTable(f"Classical estimates, from {used}", columns_from_rows(rows))


def regression(x: Floats, y: Floats, weights: Floats | None = None) -> ClassicalZ | None:
    """Estimate Z as minus the slope of y on x; None with under three points."""
    weights = np.ones(x.size) if weights is None else weights
    freedom = np.count_nonzero(weights) - 2
    if freedom < 1:
        return None
    x, y = (values - np.average(values, weights=weights) for values in (x, y))
    slope = weights @ (x * y) / (weights @ x**2)
    return ClassicalZ(
        float(-slope), math.sqrt(weights @ (y - slope * x) ** 2 / freedom / (weights @ x**2))
    )


def from_ages(
    years: Floats, count: Floats, has_plus: bool, unused: int
) -> dict[str, ClassicalZ | None]:
    """Estimate Z by regression, and by each form of Chapman and Robson's method.

    `years` are single ages, counted from the first; the last may be a plus group.

    `unused` is the number of younger ages, which FSA counts among its degrees of freedom.
    """
    end = years[-1] if has_plus else years[-1] + 1
    seen = (count > 0) & (years < end)
    x, y = years[seen], np.log(count[seen])
    estimates = {"Regression": regression(x, y)}
    if estimates["Regression"]:  # Maceina and Bettoli weight by the fitted log catch
        fitted = np.polyval(np.polyfit(x, y, 1), x)
        estimates["Weighted regression"] = regression(x, y, np.maximum(fitted, 0))
    n, total = count.sum(), float(years @ count)
    if has_plus:  # Robson and Chapman's form for a pooled last class
        deaths = n - count[-1]
        survival = total / (deaths + total)
        error = math.sqrt((1 - survival) / total)
        return estimates | {
            "Chapman-Robson, with a plus group": ClassicalZ(-math.log(survival), error)
        }
    survival = total / (n + total - 1)
    error = math.sqrt(max(survival * (survival - (total - 1) / (n + total - 2)), 0)) / survival
    z = -math.log(survival) - (n - 1) * (n - 2) / (n * (total + 1) * (n + total - 1))
    corrected = -math.expm1(-z) / math.sqrt(n * math.exp(-z))

    def chi(first: float, freedom: int) -> float:
        expected = first * survival**years + 1e-300
        return math.sqrt(((count - expected) ** 2 / expected).sum() / freedom)

    dispersed = (1 - survival) / math.sqrt(n * survival) * chi(n * (1 - survival), years.size - 1)
    return estimates | {
        "Chapman-Robson": ClassicalZ(-math.log(survival), error),
        "Chapman-Robson, corrected for bias": ClassicalZ(z, corrected),
        "Chapman-Robson, also for overdispersion": ClassicalZ(z, dispersed),
        "The same, as FSA computes it": ClassicalZ(
            z, corrected * chi(count[0] or 1, years.size + unused - 1)
        ),
    }


def length_converted(edges: Floats, count: Floats, linf: float, k: float) -> ClassicalZ | None:
    """Estimate Z by Pauly's length-converted catch curve.

    That is the log of the catch for each year spent in a class, against relative age.
    """
    _, age, rate = converted(edges, count, linf, k)
    return regression(age, np.log(rate))


def converted(edges: Floats, count: Floats, linf: float, k: float) -> tuple[Flags, Floats, Floats]:
    """Return the classes that have animals and an age, those ages, and their catch per year."""
    seen = (count > 0) & (edges[1:] < linf)
    low, high = edges[:-1][seen], edges[1:][seen]
    years_within = np.log((linf - low) / (linf - high)) / k
    return seen, -np.log1p(-(low + high) / 2 / linf) / k, count[seen] / years_within


def beverton_holt(sample: Sample, first: float, linf: float, k: float) -> ClassicalZ | None:
    """Estimate Z from the mean length of those fully caught, with a delta-method error."""
    full = sample.between(first, np.inf)
    if full.n < 2 or not first < full.mean < linf:
        return None
    slope = k * (linf - first) / (full.mean - first) ** 2
    return ClassicalZ(k * (linf - full.mean) / (full.mean - first), slope * full.sd / full.n**0.5)
