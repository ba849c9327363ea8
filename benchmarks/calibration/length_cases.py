"""Calibration cases for the length models: see cases.py."""

import numpy as np
from numpy.polynomial import chebyshev
from scipy import special, stats


def _survivors(rng, mu, phi, alpha, alpha2, n, gears=(None, None)):
    """Draw from a fine grid of sizes, each weighted by its density and its survival."""
    sizes = mu * np.exp(np.linspace(-1.5, 2, 20_001))
    before = stats.invgauss.logpdf(sizes, 1 / phi, scale=mu * phi) + np.log(sizes)
    pre, post = (_shares(before), _shares(before - alpha / sizes - alpha2 * sizes))
    intensity = (post @ sizes - mu) * np.sqrt(phi) / mu
    pre, post = (_caught(sizes, *own) for own in zip((pre, post), gears, strict=True))
    return rng.choice(sizes, n, p=pre), rng.choice(sizes, n, p=post), intensity


def _shares(log_weights):
    weights = np.exp(log_weights - log_weights.max())
    return weights / weights.sum()


def _retention(sizes, gear):
    return stats.logistic.cdf(sizes, gear[0], (gear[1] - gear[0]) / np.log(19)) if gear else 1


def _caught(sizes, shares, gear):
    kept = shares * _retention(sizes, gear)
    return kept / kept.sum()


_IG_PRIORS = {
    "mu": {"mean": 50, "shape": 100},
    "phi": {"mean": 80, "shape": 10},
    "alpha": {"mean": 400, "shape": 2},
    "alpha2": {"mean": 0.06, "shape": 1.5},
}


def _ig_truth(rng):
    return {n: rng.gamma(p["shape"], p["mean"] / p["shape"]) for n, p in _IG_PRIORS.items()}


def ig(rng):
    truth, gears = _ig_truth(rng), ((42, 48), (47, 50)) if rng.random() < 0.5 else (None, None)
    pre, post, truth["selection_intensity"] = _survivors(rng, *truth.values(), 150, gears)
    options = {"priors": _IG_PRIORS, "gear_pre": gears[0], "gear_post": gears[1]}
    if rng.random() < 0.5:  # coarse classes and a cut
        pre, post = (4 * np.round(sample / 4) for sample in (pre, post))
        options |= {"min_length": 40, "class_width": 4}
    return "ig", options | {"pre": pre, "post": post, "mortality": "two-sided"}, truth


def ig_pooled(rng):
    years = np.array([1, 2, 3, 5, 6, 7, 8, 11, 12, 13])
    rho, spread, slope = 2 * rng.beta(2, 2) - 1, abs(rng.normal(0, 0.5)), rng.normal(0, 0.3)
    typical, severity = 200 * np.exp(rng.normal(0, 0.5)), np.sin(years)
    covariance = spread**2 * rho ** np.abs(years - years[:, None])
    departures = np.linalg.cholesky(covariance) @ rng.standard_normal(years.size)
    alphas = typical * np.exp(departures + slope * stats.zscore(severity))
    sd_mu, sd_phi = np.abs(rng.normal(0, [0.1, 0.2]))
    mus = 50 * np.exp(rng.normal(0, 0.1) + rng.normal(0, sd_mu, years.size))
    phis = 80 * np.exp(rng.normal(0, 0.2) + rng.normal(0, sd_phi, years.size))
    drawn = [_survivors(rng, *winter, 0, 60) for winter in zip(mus, phis, alphas, strict=True)]
    data = {
        "year": np.repeat(years, 120),
        "severity": np.repeat(severity, 120),
        "sample": np.tile(np.repeat(["pre", "post"], 60), years.size),
        "length": np.concatenate([np.concatenate(winter[:2]) for winter in drawn]),
    }
    priors = {
        "alpha": {"median": 200, "log_sd": 0.5},
        "mu": {"median": 50, "log_sd": 0.1},
        "phi": {"median": 80, "log_sd": 0.2},
        "covariate": {"mean": 0, "sd": 0.3},
    } | {"sd_log_alpha": 0.5, "sd_log_mu": 0.1, "sd_log_phi": 0.2}
    truth = {
        "typical_alpha": typical,
        "sd_log_alpha": spread,
        "rho": rho,
        "covariate[severity]": slope / severity.std(),
        "sd_log_mu": sd_mu,
        "selection_intensity[5]": drawn[3][2],
    }
    options = {"by": "year", "pool": "ar1", "covariate": "severity", "pool_sizes": True}
    return "ig", options | {"data": data, "priors": priors}, truth


GROWTH_REFERENCE = {"mean": 60.0, "log_centre": 0.0, "log_spread": 0.11}


def growth(rng):
    """At the default priors. Half have tags, half a known gear, and half a known survival."""
    standard = np.linspace(-9, 9, 6001)
    smooth = [0, *(1.5 * 0.75 ** np.arange(8) * rng.standard_normal(8))]
    log_density = standard * (rng.normal() - 0.5 * np.exp(rng.normal(0, 0.5)) * standard)
    log_density += chebyshev.chebval(standard / np.sqrt(standard**2 + 9), smooth)
    gain = 0.1 * rng.standard_t(3)
    gain *= 1 if rng.random() < stats.logistic.cdf(100 * gain) else -1
    g2, m2, mortality = rng.normal(0.5, 1), 5 * rng.standard_t(4), rng.lognormal(0, 1.2)
    variation = abs(rng.normal(0, 0.03)) * (rng.random() < 0.5)

    bias, gear = rng.normal(0, 0.18), (52, 60) if rng.random() < 0.5 else None

    def path(sizes):
        rate = ((1 + gain) ** g2 * np.exp(-g2 * variation**2 / 2) - 1) / g2
        times = np.append((np.arange(50) + 0.5) / 50, 1)[:, None]
        return np.maximum(sizes**g2 + g2 * rate * times, 1e-9) ** (1 / g2)

    sizes = np.exp(GROWTH_REFERENCE["log_spread"] * standard)
    with np.errstate(all="ignore"):
        hazard = (path(sizes)[:-1] ** -m2).mean(axis=0) / (path(1.0)[:-1] ** -m2).mean()
        pre, post = _shares(log_density), _shares(log_density - mortality * hazard)
        ends = path(sizes)[-1]
        survival = pre @ np.exp(-mortality * hazard)
    if not rng.random() < survival**3 / (survival**3 + 0.0001**3):  # the limit on survival
        return growth(rng)

    def survivors(n):
        index = rng.choice(sizes.size, n, p=post)
        return 60 * sizes[index], 60 * ends[index] * np.exp(rng.normal(0, variation, n))

    before = np.round(60 * rng.choice(sizes, 300, p=_caught(60 * sizes, pre, gear)), 1)
    pool = survivors(30_000)[1]
    favour = bias * np.log(pool / 60) / GROWTH_REFERENCE["log_spread"]
    after = np.round(rng.choice(pool, 300, p=_shares(np.nan_to_num(favour))), 1)
    # Setting data aside for what they look like, not for their parameters, keeps the ranks valid.
    if not (before.mean() / 2 < after.min() and after.max() < 2.5 * before.mean()):
        return growth(rng)
    priors = {"variation": 0.03, "least_survival": 0.0001}
    options = {"pre": before, "post": after, "gear_pre": gear, "priors": priors}
    if rng.random() < 0.5:
        options["overall_survival"] = special.expit(rng.normal(special.logit(survival), 0.5))
    if variation:
        options["increments"] = dict(zip(("before", "after"), survivors(40), strict=True))
    intensity = (post - pre) @ sizes / np.sqrt(pre @ (sizes - pre @ sizes) ** 2)
    truth = {"growth": 60 * gain, "g2": g2, "m2": m2, "winter_mortality": mortality}
    truth["log_overall_survival"] = np.log(survival)
    return "growth", options, truth | {"selection_intensity": intensity, "sampling_bias": bias}


def ig_in_hauls(rng):
    """Weighting is no exact posterior, so only the intensity is held to be calibrated."""
    truth = _ig_truth(rng)
    correlation, hauls = rng.beta(0.5, 2), int(rng.integers(4, 16))
    *pools, intensity = _survivors(rng, *truth.values(), n=20_000)
    options = {"priors": _IG_PRIORS, "mortality": "two-sided"}
    for name, pool in zip(("pre", "post"), pools, strict=True):
        haul = rng.choice(hauls, 300, p=rng.dirichlet(np.full(hauls, 2)))
        scores = rng.normal(0, correlation**0.5, hauls)[haul]
        scores += rng.normal(0, (1 - correlation) ** 0.5, haul.size)
        options[name] = {"haul": haul, "length": np.quantile(pool, stats.norm.cdf(scores))}
    return "ig", options, {"selection_intensity": intensity}


def ig_among_older(rng):
    """Likewise. The next cohort is three to five sds larger, and a fifth to as numerous."""
    truth = _ig_truth(rng)
    *young, intensity = _survivors(rng, *truth.values(), n=200)
    options = {"priors": _IG_PRIORS, "mortality": "two-sided", "youngest_cohort": True}
    ratio, n = rng.uniform(1.4, 1.8), rng.integers(40, 200)
    for name, own in zip(("pre", "post"), young, strict=True):
        options[name] = np.append(own, own.mean() * ratio * rng.lognormal(0, 0.1, n))
    return "ig", options, {"selection_intensity": intensity}
