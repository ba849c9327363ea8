"""For each Stan program: draw parameters from a fixed prior, then data from the parameters.

No likelihood code is used here. Each function gives (model, options, truth), and growth also a
change to Stan's data, as its priors are otherwise centred on the sample.
"""

import numpy as np
from numpy.polynomial import chebyshev
from scipy import stats

from benchmarks.calibration.age_worlds import allometry, taxonomy


def _survivors(rng, mu, phi, alpha, alpha2, n):
    """Draw from a fine grid of sizes, each weighted by its density and its survival."""
    sizes = mu * np.exp(np.linspace(-1.5, 2, 20_001))
    before = stats.invgauss.logpdf(sizes, 1 / phi, scale=mu * phi) + np.log(sizes)
    pre, post = (_shares(before), _shares(before - alpha / sizes - alpha2 * sizes))
    intensity = (post @ sizes - mu) * np.sqrt(phi) / mu
    return rng.choice(sizes, n, p=pre), rng.choice(sizes, n, p=post), intensity


def _shares(log_weights):
    weights = np.exp(log_weights - log_weights.max())
    return weights / weights.sum()


def ig(rng):
    priors = {"mu": (50, 100), "phi": (80, 10), "alpha": (400, 2), "alpha2": (0.06, 1.5)}
    truth = {name: rng.gamma(shape, mean / shape) for name, (mean, shape) in priors.items()}
    pre, post, truth["selection_intensity"] = _survivors(rng, *truth.values(), n=150)
    options = {"priors": {n: {"mean": m, "shape": s} for n, (m, s) in priors.items()}}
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
    """At the default priors. Half of the replicates have tagged animals."""
    standard = np.linspace(-9, 9, 6001)
    smooth = [0, *(1.5 * 0.75 ** np.arange(8) * rng.standard_normal(8))]
    log_density = standard * (rng.normal() - 0.5 * np.exp(rng.normal(0, 0.5)) * standard)
    log_density += chebyshev.chebval(standard / np.sqrt(standard**2 + 9), smooth)
    gain = 0.1 * rng.standard_t(3)
    gain *= 1 if rng.random() < stats.logistic.cdf(100 * gain) else -1
    g2, m2, mortality = rng.normal(0.5, 1), 5 * rng.standard_t(4), rng.lognormal(0, 1.2)
    variation = abs(rng.normal(0, 0.03)) * (rng.random() < 0.5)

    def path(sizes):
        rate = ((1 + gain) ** g2 * np.exp(-g2 * variation**2 / 2) - 1) / g2
        times = np.append((np.arange(50) + 0.5) / 50, 1)[:, None]
        return np.maximum(sizes**g2 + g2 * rate * times, 1e-9) ** (1 / g2)

    sizes = np.exp(GROWTH_REFERENCE["log_spread"] * standard)
    with np.errstate(all="ignore"):
        hazard = (path(sizes)[:-1] ** -m2).mean(axis=0) / (path(1.0)[:-1] ** -m2).mean()
        pre, post = _shares(log_density), _shares(log_density - mortality * hazard)
        ends = path(sizes)[-1]

    def survivors(n):
        index = rng.choice(sizes.size, n, p=post)
        return 60 * sizes[index], 60 * ends[index] * np.exp(rng.normal(0, variation, n))

    before, after = np.round(60 * rng.choice(sizes, 300, p=pre), 1), np.round(survivors(300)[1], 1)
    # Setting data aside for what they look like, not for their parameters, keeps the ranks valid.
    if not (before.mean() / 2 < after.min() and after.max() < 2.5 * before.mean()):
        return growth(rng)
    options = {"pre": before, "post": after, "priors": {"variation": 0.03}}
    if variation:
        options["increments"] = dict(zip(("before", "after"), survivors(40), strict=True))
    intensity = (post - pre) @ sizes / np.sqrt(pre @ (sizes - pre @ sizes) ** 2)
    truth = {"growth": 60 * gain, "g2": g2, "m2": m2, "winter_mortality": mortality}
    return "growth", options, truth | {"selection_intensity": intensity}


WORLDS = {world.__name__: world for world in (ig, ig_pooled, growth, allometry, taxonomy)}
