"""What the model expects of each row, in NumPy, for predictions, checks and comparisons."""

from dataclasses import dataclass

import numpy as np

from sizemort.core.arrays import Draws, Floats, log_sum, logit
from sizemort.models.protocol import Pointwise
from sizemort.models.taxonomy.structure import Populations, Structure


def cumulative_hazard(draws: Draws, ages: Floats) -> Floats:
    """Return the hazard summed from birth, by draw and age, as in hazard.stanfunctions."""
    if "a" in draws:
        a, b, c = (draws[name][:, None] for name in "abc")
        with np.errstate(divide="ignore"):
            log_scaled = np.log(a * ages)
        return np.asarray(
            np.exp(np.minimum(b * log_scaled, 200)) + np.exp(log_scaled / b) + c * ages
        )
    a1, b1, c, a3, b3 = (draws[name][:, None] for name in ("a1", "b1", "c", "a3", "b3"))
    senescent = a3 / b3 * np.expm1(np.minimum(b3 * ages, 200))
    return senescent - a1 / b1 * np.expm1(-b1 * ages) + c * ages


@dataclass(frozen=True)
class Expected:
    """What the model expects of the data, by draw and row."""

    values: Floats  # the logit of a survival, or the log of a class's share of its structure
    year_classes: Floats  # how many equal ones a class is worth: 1, or more for a span of ages


def expected(structure: Structure, shape: Draws, populations: Populations) -> Expected:
    """Return each row's expected survival or share, given the hazard's shape and populations."""
    data, last = structure.job.data, structure.last_age
    ages = np.arange(last.max() + 2.0)
    hazard = cumulative_hazard(shape, ages)
    values = np.empty((len(populations.log_psi), data.age.size))
    year_classes = np.ones_like(values)
    for dataset in range(len(structure.datasets)):
        alive = log_alive(populations, dataset, ages, hazard)
        cells = alive + log_bias(structure, populations, dataset, ages)
        for row in np.flatnonzero(structure.dataset_of_row == dataset):
            if not np.isnan(data.survival[row]):
                span = alive[:, data.age[row] : last[row] + 2]
                died = -np.expm1(np.minimum(span[:, -1] - span[:, 0], -1e-300))
                values[:, row] = log_sum(span[:, 1:]) - span[:, 0] - np.log(died)
            elif last[row] == data.age[row]:
                values[:, row] = cells[:, last[row]]
            else:
                span = cells[:, data.age[row] : last[row] + 1]
                values[:, row] = log_sum(span)
                span = span - span.max(axis=1, keepdims=True)
                year_classes[:, row] = np.exp(2 * log_sum(span) - log_sum(2 * span))
    for rows in structure.age_structures:
        values[:, rows] -= log_sum(values[:, rows])[:, None]
    return Expected(values, year_classes)


def log_alive(populations: Populations, dataset: int, ages: Floats, hazard: Floats) -> Floats:
    """Return a dataset's log survival from birth, after harvest, by draw and age."""
    psi = np.exp(populations.log_psi[:, [dataset]])
    return np.asarray(np.log1p(-populations.harvest[:, [dataset]]) * ages - psi * hazard)


def log_bias(structure: Structure, populations: Populations, dataset: int, ages: Floats) -> Floats:
    """Return how a sample departs from survivorship, through growth and its young.

    It is a log, by draw and age.
    """
    young = populations.excess_young[:, [dataset]] * structure.youth(dataset, ages)
    return np.asarray(young - populations.growth[:, [dataset]] * ages)


def fitted(structure: Structure, draws: Draws) -> Expected:
    """Return what is expected of each row, for the populations that were fitted."""
    return expected(structure, draws, structure.populations(draws))


def negative_binomials(structure: Structure, draws: Draws, fit: Expected) -> tuple[Floats, Floats]:
    """Return the log of each age class's mean count, and its shape, by draw and row."""
    log_mean = fit.values.copy()
    for index, rows in enumerate(structure.age_structures, start=1):
        log_mean[:, rows] += np.log(draws[f"expected_total[{index}]"])[:, None]
    return log_mean, fit.year_classes * year_class_shape(draws)


def year_class_shape(draws: Draws) -> Floats:
    """Return the shape of the gamma distribution of year-class strengths, as a column."""
    return 1 / (draws["year_class_cv"][:, None] ** 2 + 1e-8)


def pointwise(structure: Structure, draws: Draws) -> Pointwise:
    """Return the log likelihood of each survival estimate, and of each animal's age.

    With uneven year classes, the observation is a whole class and not one of its animals.
    """
    from scipy.special import gammaln

    fit = fitted(structure, draws)
    log_lik, counts = log_likelihood(structure, fit.values)
    data = structure.job.data
    is_rate, datasets = np.isnan(data.count), np.array(data.labels["dataset"])
    labels = {"dataset": datasets, "age": data.age, "kind": np.where(is_rate, "survival", "count")}
    if not structure.is_uneven:
        used, observed = counts > 0, np.where(is_rate, data.survival, data.age)
        labels["kind"] = np.where(is_rate, "survival", "age")
        labels = {name: values[used] for name, values in labels.items()}
        return Pointwise(log_lik[:, used], counts[used], observed[used], labels)
    rows = np.concatenate(structure.age_structures)
    log_mean, shape = (part[:, rows] for part in negative_binomials(structure, draws, fit))
    seen, log_odds = counts[rows], log_mean - np.log(shape)
    log_lik[:, rows] = gammaln(seen + shape) - gammaln(shape) - gammaln(seen + 1)
    log_lik[:, rows] += seen * log_odds - (seen + shape) * np.logaddexp(0, log_odds)
    observed = np.where(is_rate, data.survival, data.count)
    return Pointwise(log_lik, np.ones(counts.size), observed, labels)


def log_likelihood(structure: Structure, values: Floats) -> tuple[Floats, Floats]:
    """Return the log likelihood of each row, by draw; and the number of times that it counts.

    A row's is that of its survival estimate, or of one animal in its age class.
    """
    data, rates = structure.job.data, structure.rates
    log_lik, sd = values.copy(), data.logit_sd[rates]
    standard = (logit(data.survival[rates]) - values[:, rates]) / sd
    log_lik[:, rates] = -0.5 * np.minimum(np.abs(standard), 1e100) ** 2 - np.log(
        sd * np.sqrt(2 * np.pi)
    )
    return log_lik, np.where(np.isnan(data.count), 1, data.count)
