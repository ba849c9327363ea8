"""Calibration cases for the catch curves: see cases.py."""

import numpy as np
from scipy import stats


def catch_at_age(rng):
    """A third each have all ages, a plus group, and a cut."""
    z, spread, kind = 0.4 * rng.lognormal(0, 0.4), abs(rng.normal(0, 0.5)), rng.integers(3)
    ages = np.arange(400)
    counts = rng.poisson(150 * rng.lognormal(0, 0.5) * rng.lognormal(-z * ages, spread))
    # Setting data aside for what they look like, not for their parameters, keeps the ranks valid.
    if not counts[:4].all() or counts[:3].sum() < 1.3 * counts[4:7].sum():
        return catch_at_age(rng)
    priors = {"Z": {"median": 0.4, "log_sd": 0.4}, "first": {"median": 150, "log_sd": 0.5}}
    options = {"priors": priors | {"recruitment_sd": 0.5}, "min_age": 0}
    options |= {"drift": 0.2, "exact_ages": True, "exact_counts": True}
    options["data"] = {"age": ages[counts > 0], "count": counts[counts > 0]}
    if kind == 1:
        options["data"] = {"age": [*"0123456", "7+"], "count": [*counts[:7], counts[7:].sum()]}
    options |= {"max_age": 8} if kind == 2 else {}
    return (
        "catch-curve",
        options,
        {"Z": z * rng.lognormal(0, 0.2), "curve_slope": z, "recruitment_sd": spread},
    )


def catch_at_length(rng):
    """Animal by animal, with a birth date, an asymptote and a year class for each.

    Half are caught by a gear, which is fitted; the others all above a length, in even year classes.
    """
    medians = {"Z_over_K": 2.5, "Linf": 60, "K": 0.3, "L50": 20, "rise": 5}
    spreads = {"Z_over_K": 0.4, "Linf": 0.05, "K": 0.1, "L50": 0.1, "rise": 0.3}
    truth = {name: medians[name] * rng.lognormal(0, spreads[name]) for name in medians}
    shared = np.log(truth["Linf"] / medians["Linf"]) / spreads["Linf"]
    truth["K"] = medians["K"] * rng.lognormal(-0.6 * spreads["K"] * shared, 0.8 * spreads["K"])
    truth["Z"], rise = truth["Z_over_K"] * truth["K"], truth.pop("rise")
    ages = rng.exponential(1 / truth["Z"], 300_000)
    lengths = truth["Linf"] * rng.normal(1, 0.1, ages.size) * (1 - np.exp(-truth["K"] * ages))
    chance = stats.logistic.cdf(lengths, truth["L50"], rise / np.log(19))
    chance *= rng.lognormal(0, 0.4, 1000)[(ages + rng.random()).astype(int)]
    priors = {n: {"median": medians[n], "log_sd": spreads[n]} for n in ("Z_over_K", "L50", "rise")}
    options = {"priors": priors | {"recruitment_sd": 0.4}, "linf": (60, 3), "k": (0.3, 0.03)}
    options |= {"drift": 0, "length_cv": 0.1, "growth_correlation": -0.6}
    if rng.random() < 0.5:
        options["data"] = {"length": rng.choice(lengths[lengths > 20.05], 200).round(1)}
        kept = ("Z", "Z_over_K", "Linf", "K")
        return (
            "catch-curve",
            options | {"min_length": 20.1, "full_length": 20},
            {n: truth[n] for n in kept},
        )
    options["fit_gear"] = True
    options["data"] = {"length": rng.choice(lengths, 400, p=chance / chance.sum()).round(1)}
    return "catch-curve", options, truth | {"L95": truth["L50"] + rise}
