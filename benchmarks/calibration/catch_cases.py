"""Calibration cases for the catch curves and the growth curve: see cases.py."""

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
    options |= {"drift": 0.2, "exact_ages": True, "exact_counts": True, "none_older": True}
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


def catch_by_group(rng):
    """Two sexes that share their year classes, but for a departure at each age."""
    slopes, ages = 0.4 * rng.lognormal(0, 0.3, (2, 1)), np.arange(400)
    spread, departures = abs(rng.normal(0, 0.5)), abs(rng.normal(0, 0.3))
    usual = 150 * rng.lognormal(0, 0.5, (2, 1)) * rng.lognormal(0, spread, ages.size)
    counts = rng.poisson(usual * rng.lognormal(-slopes * ages, departures))
    if not counts[:, :4].all() or counts[:, :3].sum() < 1.3 * counts[:, 4:7].sum():
        return catch_by_group(rng)
    sex, age = np.nonzero(counts)
    priors = {"Z": {"median": 0.4, "log_sd": 0.3}, "first": {"median": 150, "log_sd": 0.5}}
    options = {"priors": priors | {"recruitment_sd": 0.5}, "min_age": 0, "group": "sex"}
    options |= {"drift": 0.2, "exact_ages": True, "exact_counts": True, "none_older": True}
    options["data"] = {"sex": np.array(["F", "M"])[sex], "age": age, "count": counts[sex, age]}
    z = slopes[:, 0] * rng.lognormal(0, np.sqrt(0.2**2 - 0.05**2)) * rng.lognormal(0, 0.05, 2)
    truth = {"Z[F]": z[0], "Z[M]": z[1], "Z_ratio": z[1] / z[0]}
    return "catch-curve", options, truth | {"recruitment_sd": spread, "departure_sd": departures}


def length_at_age(rng):
    """A third each are animals, animals of two sexes with masses, and mean lengths."""
    kind, youngest, oldest = rng.integers(3), 1, 9
    medians = {"first": 200, "gain": 300, "K": 0.3, "spread": 0.08}
    options = {"priors": {n: {"median": value, "log_sd": 0.4} for n, value in medians.items()}}
    options |= {"lengths": "none", "exact_ages": True, "rows": "means" if kind == 2 else "animals"}
    columns, truth = [], {}
    for label in ["[F]", "[M]"] if kind == 1 else [""]:
        first, gain, k, spread = (value * rng.lognormal(0, 0.4) for value in medians.values())
        linf = first + gain / (1 - np.exp(-k * (oldest - youngest)))
        t0 = youngest + np.log(1 - first / linf) / k
        age = np.concatenate([[youngest, oldest], rng.uniform(youngest, oldest, 58)])
        age = np.arange(youngest, oldest + 1) if kind == 2 else age
        count = rng.integers(1, 30, age.size) if kind == 2 else np.ones(age.size)
        errors = spread / np.sqrt(count) * rng.standard_t(10, age.size)
        own = {"age": age, "length_cm": linf * (1 - np.exp(-k * (age - t0))) * np.exp(errors)}
        values = {"Linf": linf, "K": k, "t0": t0, "spread": spread}
        if kind == 1:
            power, scatter = rng.normal(3, 1), medians["spread"] * rng.lognormal(0, 0.4)
            logs = power * np.log(own["length_cm"] / 300) + scatter * rng.standard_t(10, age.size)
            own |= {"sex": [label[1]] * age.size, "mass_g": 1000 * np.exp(logs)}
            values |= {"weight_a": 1000 / 300**power, "weight_b": power, "mass_spread": scatter}
        columns.append(own | ({"n": count} if kind == 2 else {}))
        truth |= {name + label: value for name, value in values.items()}
    options["data"] = {name: np.concatenate([own[name] for own in columns]) for name in columns[0]}
    return "length-at-age", options | ({"group": "sex"} if kind == 1 else {}), truth
