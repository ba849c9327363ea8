"""Replicate every observation, and judge each dataset by its replicates."""

from dataclasses import dataclass

import numpy as np

from sizemort.core.arrays import Columns, Draws, Floats, Ints, inverse_logit, logit
from sizemort.core.findings import Findings, TitledTable
from sizemort.errors import listing
from sizemort.models.summaries import bounds
from sizemort.models.taxonomy import likelihood
from sizemort.models.taxonomy.structure import Structure

_FALSE_ALARMS = 0.05  # for each statistic, over all the datasets


@dataclass(frozen=True)
class _Replicates:
    """Simulated observations, with their residuals and the data's own, by draw and row.

    Residuals are on a scale on which their sd is about 1.
    """

    mean: Floats
    values: Floats
    own_residuals: Floats
    residuals: Floats


def check_fit(structure: Structure, draws: Draws, findings: Findings) -> list[str]:
    """Tabulate the fit and the checks of each dataset, and return those that fit poorly."""
    job, data = structure.job, structure.job.data
    observed = np.where(np.isnan(data.count), data.survival, data.count)
    replicates = _replicate(structure, draws)
    lower, _, upper = bounds(replicates.values, job.options.interval)
    fitted: Columns = {
        "row": data.row,
        "dataset": data.labels["dataset"],
        "cohort": data.cohort,
        "kind": np.where(np.isnan(data.count), "survival", "count").tolist(),
        "age": data.age,
        "observed": observed,
        "fitted": replicates.mean.mean(axis=0),
        "lower": lower,
        "upper": upper,
    }
    findings.tables["fitted"] = TitledTable("Observed and fitted", fitted, printed=False)
    p = _p_values(structure, replicates.residuals**2 - replicates.own_residuals**2)
    checks: Columns = {"dataset": structure.datasets, "p": p}
    if structure.is_uneven:
        # Noise between year classes can hide a smooth misfit, which shows as runs of one sign.
        runs = _runs(structure, replicates.residuals) - _runs(structure, replicates.own_residuals)
        checks["p_runs"] = _p_values(structure, runs)
        # And one swollen class can pass in a sum over many.
        spikes = _spikes(structure, replicates.residuals)
        checks["p_spike"] = _p_values(
            structure, spikes - _spikes(structure, replicates.own_residuals)
        )
        p = np.min([p, checks["p_runs"], checks["p_spike"]], axis=0)
    checks["poor_fit"] = p < _FALSE_ALARMS / p.size
    findings.tables["checks"] = TitledTable("Predictive checks", checks, printed=False)
    _check_young(structure, draws, replicates.values, findings)
    if poor := structure.names(np.flatnonzero(checks["poor_fit"])):
        advice = " Without --paper, year classes may be uneven." if job.options.paper else ""
        findings.warn(
            "poor_fit",
            f"{len(poor)} of {p.size} datasets fit poorly ({listing(poor, 6)}; see fitted.csv), "
            "so their intervals are too narrow. Look for ages that were missed or misread, or a "
            f"change in the population; correct those datasets, or leave them out.{advice}",
        )
    return poor


def _replicate(structure: Structure, draws: Draws) -> _Replicates:
    data, rates, rng = structure.job.data, structure.rates, structure.job.rng()
    fit = likelihood.fitted(structure, draws)
    mean, values, own, residuals = np.empty((4, *fit.values.shape))
    logits, sd = fit.values[:, rates], data.logit_sd[rates]
    residuals[:, rates] = rng.standard_normal(logits.shape)
    mean[:, rates] = inverse_logit(logits)
    values[:, rates] = inverse_logit(logits + residuals[:, rates] * sd)
    own[:, rates] = (logit(data.survival[rates]) - logits) / sd
    if structure.is_uneven:
        log_mean, shapes = likelihood.negative_binomials(structure, draws, fit)
    for rows in structure.age_structures:
        shape = None
        if structure.is_uneven:
            mean[:, rows], shape = np.exp(log_mean[:, rows]), shapes[:, rows]
            values[:, rows] = rng.poisson(rng.gamma(shape, mean[:, rows] / shape))
        else:
            total, shares = data.count[rows].sum(), np.exp(fit.values[:, rows])
            mean[:, rows] = total * shares
            values[:, rows] = rng.multinomial(round(total), shares / shares.sum(axis=1)[:, None])
        centre = _steadied(mean[:, rows], shape)
        own[:, rows] = _steadied(data.count[rows], shape) - centre
        residuals[:, rows] = _steadied(values[:, rows], shape) - centre
    return _Replicates(mean, values, own, residuals)


def _steadied(counts: Floats, shape: Floats | None) -> Floats:
    """Transform counts so that their variance is about 1.

    The scale is Freeman and Tukey's, tame where few are expected, or its negative binomial twin.
    """
    if shape is None:
        return 2 * np.sqrt(counts)
    return np.asarray(2 * np.sqrt(shape) * np.arcsinh(np.sqrt(counts / shape)))


def _runs(structure: Structure, residuals: Floats) -> Floats:
    """Return each residual times that of the class before it."""
    products = np.zeros_like(residuals)
    for rows in structure.age_structures:
        products[:, rows[1:]] = residuals[:, rows[1:]] * residuals[:, rows[:-1]]
    return products


def _spikes(structure: Structure, residuals: Floats) -> Floats:
    """Return the greatest residual of each age structure, in its first row."""
    greatest = np.zeros_like(residuals)
    for rows in structure.age_structures:
        greatest[:, rows[0]] = residuals[:, rows].max(axis=1)
    return greatest


def _p_values(structure: Structure, excess: Floats) -> Floats:
    """Return, by dataset, the share of replicates that fit no better than the data."""
    owners = structure.dataset_of_row
    return np.array(
        [np.mean(excess[:, owners == d].sum(axis=1) >= 0) for d in range(len(structure.datasets))]
    )


def _check_young(
    structure: Structure, draws: Draws, replicated: Floats, findings: Findings
) -> None:
    """Warn of an excess of young animals that the fit may take for early mortality."""
    data, structures = structure.job.data, structure.age_structures
    names = [data.labels["dataset"][rows[0]] for rows in structures]
    flagged = np.array([_has_cliff(structure, rows) for rows in structures], dtype=bool)
    if not structure.is_uneven:
        exceeds = [_exceeds_fit(data.count[rows], replicated[:, rows]) for rows in structures]
        flagged |= np.array(exceeds, dtype=bool)
        problem = "the fit takes that for heavy early mortality"
    else:
        # An excess shows only against other datasets, or against estimates of survival.
        flagged |= [np.quantile(draws[f"excess_young[{name}]"], 0.05) > 0 for name in names]
        if flagged.mean() < 0.5 or (data.age[structure.rates] <= structure.youngest.min()).any():
            return
        problem = "the fit takes what most datasets share for heavy early mortality"
    if flagged.any():
        cases = dict.fromkeys(np.array(names)[flagged].tolist())
        first = min(
            data.age[rows[0]] for rows, is_so in zip(structures, flagged, strict=True) if is_so
        )
        findings.warn(
            "excess_young",
            f"There is an excess of young animals, against the older ages, in {listing(cases, 6)}. "
            f"Hunted and bycaught samples often over-represent the young, and {problem}. Add an "
            f"estimate of their survival, or try --min-age {first + 1} or higher.",
            min_age=int(first) + 1,
        )


def _exceeds_fit(counts: Floats, replicated: Floats) -> bool:
    """Say whether the first class, or the first two, hold far more than their replicates."""
    return any(
        np.mean(replicated[:, :classes].sum(axis=1) >= counts[:classes].sum()) < 0.002
        for classes in (1, 2)
    )


def _has_cliff(structure: Structure, rows: Ints) -> bool:
    """Say whether counts drop after the first age but not later, which the curve can absorb."""
    data = structure.job.data
    if rows.size < 4 or (structure.last_age[rows[:4]] != data.age[rows[0]] + np.arange(4)).any():
        return False
    counts = data.count[rows]
    following = counts[1:4].max()
    is_steep = counts[0] - 3 * following > 2 * np.sqrt(counts[0] + 9 * following)
    return bool(is_steep and counts[3] > following / 4)
