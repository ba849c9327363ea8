"""Calibration cases for allometry and taxonomy: parameters from a fixed prior, then data from them.

No likelihood code is used here. Each function gives (model, options, truth).
"""

import numpy as np
from scipy import stats


def allometry(rng):
    """Half of the replicates have families above their species, and heavy tails."""
    is_nested = rng.random() < 0.5
    stretch = np.sqrt(4 / rng.chisquare(4)) if is_nested else 1
    covariance = stats.invwishart.rvs(10, np.eye(2), random_state=rng)
    centre = np.array([0.5, -0.3]) + stretch * rng.normal(0, [0.5, 0.1])
    intercept, slope = rng.multivariate_normal(centre, covariance)
    sigma, effect = rng.gamma(4, 1 / 2) ** -0.5, rng.normal(0, 0.1)
    species_sd, family_sd = 0.5 * rng.lognormal(0, 0.5, 2)
    species = rng.integers(12, size=30)
    log_mass, warmth = rng.normal(2, 2, 30), rng.normal(15, 4, 30)
    log_rate = intercept + slope * log_mass + effect * (warmth - warmth.mean())
    log_rate += rng.normal(0, species_sd, 12)[species] + rng.normal(0, sigma, 30)
    log_rate += is_nested * rng.normal(0, family_sd, 5)[species % 5]
    priors = {
        "intercept": {"mean": 0.5, "sd": 0.5},
        "slope": {"mean": -0.3, "sd": 0.1},
        "covariates": {"warmth": {"mean": 0, "sd": 0.1}},
        "wishart_df": 10,
        "tail_df": 4 if is_nested else None,
        "precision": {"shape": 4, "rate": 2},
        "cluster_sd": {"median": 0.5, "log_sd": 0.5},
    }
    data = {"dry_mass": np.exp(log_mass), "M": np.exp(log_rate), "warmth": warmth}
    data |= {"species": species, "family": species % 5}
    truth = {"intercept": intercept, "slope": slope, "sigma": sigma, "covariate[warmth]": effect}
    if is_nested:
        truth |= {"cluster_sd[species]": species_sd, "cluster_sd[family]": family_sd}
    else:
        truth["cluster_sd"] = species_sd
    options = {"data": data, "priors": priors, "covariate": "warmth"}
    return "allometry", options | {"cluster": "family,species" if is_nested else "species"}, truth


def taxonomy(rng):
    """A quarter of the replicates follow the paper's model."""
    is_paper = rng.random() < 0.25
    a, b, c = 0.07 * rng.lognormal(0, 0.3), 1 + 1.6 * rng.lognormal(0, 0.3), rng.exponential(0.02)
    sd_species, sd_dataset = np.abs(rng.normal(0, 0.4, 2))
    level, cv, sd_young = rng.normal(0, 0.5), rng.gamma(2, 0.15), rng.gamma(2, 0.25)
    species, ages = rng.normal(0, sd_species, 4), np.arange(42)
    young, growth = rng.normal(0, sd_young, 9), rng.normal(0.03, 0.02)
    truth = {"a": a, "b": b, "c": c, "sd_species": sd_species, "sd_dataset": sd_dataset}
    truth |= {"species[0]": species[0], "population_growth[3]": growth}
    if not is_paper:
        truth |= {"level": level, "year_class_cv": cv, "sd_excess_young": sd_young}
        truth["excess_young[0]"] = young[0]
    rows = []
    for dataset in range(9):
        stated = 0.04 * (dataset % 2)
        harvest = rng.uniform(0, 2 * stated)
        truth |= {"harvest[1]": harvest} if dataset == 1 else {}
        hazard = (a * ages) ** b + (a * ages) ** (1 / b) + c * ages
        psi = np.exp(truth.get("level", 0) + species[dataset % 4] + rng.normal(0, sd_dataset))
        yearly = (1 - harvest) * np.exp(-psi * np.diff(hazard))
        alive = np.append(1, np.cumprod(yearly[:-1]))
        common = {"dataset": dataset, "species": dataset % 4, "harvest": stated}
        if dataset == 3:
            common |= {"population_growth": 0.03, "population_growth_se": 0.02}
            alive = alive * np.exp(-growth * ages[:-1])
        if dataset % 3 == 0:
            if not is_paper:
                alive = alive * np.exp(young[dataset] * np.exp(-ages[:-1] / 2))
                alive *= rng.gamma(cv**-2, cv**2, alive.size)
            counts = rng.multinomial(300, np.append(alive[:12], alive[12:].sum()) / alive.sum())
            rows += [
                common | {"age": "12+" if i == 12 else i, "count": n} for i, n in enumerate(counts)
            ]
            continue
        spans = (
            [(0, 0), (1, 4), (5, 40)] if dataset % 3 == 1 else [(t, t) for t in (0, 2, 5, 9, 14)]
        )
        for first, last in spans:
            mean = np.average(yearly[first : last + 1], weights=alive[first : last + 1] + 1e-300)
            seen = stats.logistic.cdf(stats.logistic.ppf(mean) + rng.normal(0, 0.25))
            rows.append(common | {"age": first, "age_to": last, "survival": seen})
    priors = {
        "a": {"median": 0.07, "log_sd": 0.3},
        "b_minus_1": {"median": 1.6, "log_sd": 0.3},
        "c": {"mean": 0.02, "shape": 1},
        "sd": 0.4,
        "level": 0.5,
        "year_class_cv": {"mean": 0.3, "shape": 2},
        "sd_excess_young": {"mean": 0.5, "shape": 2},
    }
    options = {"levels": "species,dataset", "default_sd": 0.25, "max_age": 40, "priors": priors}
    columns = dict.fromkeys(name for row in rows for name in row)
    data = {name: [row.get(name) for row in rows] for name in columns}
    return "taxonomy", options | {"data": data, "paper": is_paper}, truth
