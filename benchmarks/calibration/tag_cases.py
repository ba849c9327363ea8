"""Calibration cases for tagged animals, who are simulated one by one: see cases.py."""

import numpy as np
from scipy import special, stats

CHANCES, TERMS = ("survival", "capture", "later"), ("level", "slope", "bend")
# Narrower than the defaults, so that few studies have too few recaptures to be fitted.
SDS = np.array([0.8, 0.7, 0.3])
PRIORS = {
    f"{chance}_{term}": {"mean": 0, "sd": sd}
    for chance in CHANCES
    for term, sd in zip(TERMS, SDS, strict=True)
}


def _winter(rng, terms, n, is_known=False):
    """`terms` has a row for each chance. Lengths are on a grid, so that classes lose nothing."""
    lengths = np.round(np.clip(rng.normal(70, 8, n), 50, 90) / 4) * 4
    z = stats.zscore(lengths)
    s, p, r = special.expit(terms @ [z**0, z, z**2 - 1])
    alive = rng.random(n) < s
    fates = {"caught": alive & (rng.random(n) < p), "later": alive & (rng.random(n) < r)}
    table = {"length": lengths} | ({"survived": alive} if is_known else fates)
    return table, s.mean(), s @ z / s.sum()


def tags(rng):
    """A third are two-sided, and a quarter have known fates."""
    is_bent, is_known = rng.random(2) < [1 / 3, 1 / 4]
    terms = rng.normal(0, SDS, (3, 3))
    terms[0, 2] *= is_bent
    table, survival, intensity = _winter(rng, terms, 400, is_known)
    truth = {"survival": survival, "selection_intensity": intensity, "survival_slope": terms[0, 1]}
    truth |= (
        {}
        if is_known
        else {"capture_slope": terms[1, 1], "capture_bend": terms[1, 2], "later_level": terms[2, 0]}
    )
    truth |= {"survival_bend": terms[0, 2]} if is_bent else {}
    form = "two-sided" if is_bent else "linear"
    return "tags", {"data": table, "priors": PRIORS, "mortality": form}, truth


def tags_pooled(rng):
    years = np.array([1, 2, 3, 5, 6, 7, 8, 11])
    severity, rho = np.sin(years), 2 * rng.beta(2, 2) - 1
    typical, effect = rng.normal(0, SDS, (3, 3)), rng.normal(0, 0.3, 2)
    spread = rng.gamma(2, [0.4 / 2, 0.3 / 2, 0.15 / 2], (3, 3))
    departures = rng.standard_normal((years.size, 3, 3))
    departures[:, 0] = np.linalg.cholesky(rho ** np.abs(years - years[:, None])) @ departures[:, 0]
    terms = typical + spread * departures
    terms[:, 0, :2] += np.outer(stats.zscore(severity), effect)
    terms[:, 0, 2] = 0
    drawn = [_winter(rng, own, 200) for own in terms]
    data = {name: np.concatenate([table[name] for table, *_ in drawn]) for name in drawn[0][0]}
    data |= {"year": np.repeat(years, 200), "severity": np.repeat(severity, 200)}
    priors = PRIORS | {"sd_level": 0.4, "sd_slope": 0.3, "covariate": {"mean": 0, "sd": 0.3}}
    truth = {
        "mean_intensity": np.mean([winter[2] for winter in drawn]),
        "selection_intensity[5]": drawn[3][2],
        "survival[5]": drawn[3][1],
        "spread[survival_slope]": spread[0, 1],
        "spread[capture_level]": spread[1, 0],
        "covariate[severity]": effect[1] / severity.std(),
        "rho": rho,
    }
    options = {"by": "year", "pool": "ar1", "covariate": "severity", "priors": priors}
    return "tags", options | {"data": data}, truth


def tags_deaths(rng):
    """Deaths are timed to the day, and a third of the animals are lost to view before the end."""
    lengths = np.round(np.clip(rng.normal(70, 8, 150), 50, 90) / 4) * 4
    z, terms = stats.zscore(lengths), rng.normal(0, SDS[:2])
    s = special.expit(terms @ [z**0, z])
    death = np.ceil(rng.exponential(-100 / np.log(s)))
    lost = np.minimum(rng.integers(1, 300, z.size), 100)
    table = {"length": lengths, "died": death <= lost, "days": np.minimum(death, lost)}
    truth = {"survival": s.mean(), "survival_slope": terms[1]}
    return "tags", {"data": table, "priors": PRIORS, "days": 100, "times_of_death": True}, truth


STUDY_PRIORS = {
    "mortality_level": {"mean": -0.5, "sd": 0.5},
    "capture_level": {"mean": 0, "sd": 0.6},
    "mortality_slope": {"mean": 0, "sd": 0.3},
    "transience": {"mean": 0, "sd": 0.5},
    "transience_slope": {"mean": 0, "sd": 0.3},
    "capture_slope": {"mean": 0, "sd": 0.5},
    "capture_bend": {"mean": 0, "sd": 0.2},
    "trap_response": {"mean": 0, "sd": 0.7},
}


def tags_study(rng, n=600):
    """Two sexes, unequal intervals, and some animals removed.

    A fit standardises sizes among the releases, which are not known beforehand. So the true terms
    are put on that scale afterwards, which moves their priors only slightly.
    """
    days = np.array([120, 245, 365, 90, 275])
    true = {name: rng.normal(own["mean"], own["sd"], 2) for name, own in STUDY_PRIORS.items()}
    sds = np.abs(rng.normal(0, [0.3, 0.5]))
    by_interval, by_occasion = rng.normal(0, sds[:, None], (2, days.size))
    sex, z = rng.integers(2, size=n), rng.choice([-1.0, 0, 1], n) * 1.5**0.5
    first, alive = rng.integers(days.size, size=n), np.zeros(n, dtype=bool)
    seen, removed = np.arange(days.size + 1) == first[:, None], np.zeros(n, dtype=bool)
    for step, years in enumerate(days / 365.2425):
        is_new = first == step
        log_rate = true["mortality_level"][sex] + true["mortality_slope"][0] * z + by_interval[step]
        log_rate += is_new * (true["transience"][0] + true["transience_slope"][0] * z)
        alive = (alive | is_new) & (rng.exponential(np.exp(-log_rate)) > years)
        logit = true["capture_level"][sex] + by_occasion[step]
        logit += true["capture_slope"][0] * z + true["capture_bend"][0] * z**2
        logit += true["trap_response"][0] * seen[:, step]
        caught = alive & (rng.random(n) < special.expit(logit))
        seen[:, step + 1] |= caught
        removed |= caught & (rng.random(n) < 0.05)
        alive &= ~removed
    table = {"ch": ["".join(map(str, 1 * row)) for row in seen], "freq": 1 - 2 * removed}
    table |= {"sex": sex, "length": 70 + 8 * z}
    sizes = np.repeat(z, seen[:, :-1].sum(axis=1) - (removed & ~seen[:, -1]))
    mean, sd = sizes.mean(), sizes.std()
    rates = np.exp(true["mortality_level"] + true["mortality_slope"][0] * mean)
    rates *= np.average(np.exp(by_interval), weights=days)
    truth = {
        "yearly_mortality[0]": rates[0],
        "survival_difference[1 - 0]": np.diff(np.exp(-rates))[0],
        "mortality_slope": true["mortality_slope"][0] * sd,
        "transience": true["transience"][0] + true["transience_slope"][0] * mean,
        "transience_slope": true["transience_slope"][0] * sd,
        "capture_bend": true["capture_bend"][0] * sd**2,
        "trap_response": true["trap_response"][0],
        "mortality_sd": sds[0],
        "capture_sd": sds[1],
    }
    options = {"stages": "all", "group": "sex", "fixed_trait": True, "days_between": days.tolist()}
    priors = STUDY_PRIORS | {"mortality_sd": 0.3, "capture_sd": 0.5}
    return "tags", options | {"data": table, "priors": priors}, truth
