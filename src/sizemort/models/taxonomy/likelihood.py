"""What the model expects of each row, in NumPy, for predictions, checks and comparisons."""

import numpy as np

from sizemort.arrays import Draws, Floats
from sizemort.models.taxonomy.structure import Structure


def cumulative_hazard(draws: Draws, ages: Floats) -> Floats:
    """By draw and age; as in hazard.stanfunctions."""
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


def expected(structure: Structure, shape: Draws, log_psi: Floats, harvest: Floats) -> Floats:
    """By draw and row: the logit of a survival, or the log of a class's share of its structure."""
    data, last = structure.job.data, structure.last_age
    ages = np.arange(last.max() + 2.0)
    hazard = cumulative_hazard(shape, ages)
    values = np.empty((len(log_psi), data.age.size))
    for dataset in range(len(structure.datasets)):
        log_alive = np.log1p(-harvest[:, [dataset]]) * ages - np.exp(log_psi[:, [dataset]]) * hazard
        for row in np.flatnonzero(structure.dataset_of_row == dataset):
            span = log_alive[:, data.age[row] : last[row] + 2]
            if np.isnan(data.survival[row]):
                values[:, row] = _log_sum(span[:, :-1])
            else:
                died = -np.expm1(np.minimum(span[:, -1] - span[:, 0], -1e-300))
                values[:, row] = _log_sum(span[:, 1:]) - span[:, 0] - np.log(died)
    for rows in structure.age_structures:
        values[:, rows] -= _log_sum(values[:, rows])[:, None]
    return values


def fitted(structure: Structure, draws: Draws) -> Floats:
    return expected(
        structure, draws, structure.log_multipliers(draws), structure.harvest_rates(draws)
    )


def log_likelihood(structure: Structure, values: Floats) -> tuple[Floats, Floats]:
    """Of each survival estimate, and of one animal in each age class; and their numbers."""
    data, rates = structure.job.data, structure.rates
    log_lik, sd = values.copy(), data.logit_sd[rates]
    standard = (logit(data.survival[rates]) - values[:, rates]) / sd
    log_lik[:, rates] = -0.5 * np.minimum(np.abs(standard), 1e100) ** 2 - np.log(
        sd * np.sqrt(2 * np.pi)
    )
    return log_lik, np.where(np.isnan(data.count), 1, data.count)


def logit(p: Floats) -> Floats:
    return np.log(p / (1 - p))


def _log_sum(values: Floats) -> Floats:
    top = values.max(axis=1)
    return np.asarray(top + np.log(np.exp(values - top[:, None]).sum(axis=1)))
