"""Print figures beside their targets, and count those that miss."""

from dataclasses import dataclass

import numpy as np
from scipy import stats

CONFIDENCE = 0.95  # of the range that a figure's sampling error gives


@dataclass(frozen=True)
class Sampled:
    """A figure from random trials, with the range in which its true value lies."""

    value: float
    low: float
    high: float


def share(outcomes):
    """The share of trials that were true, with its exact binomial range."""
    outcomes = np.asarray(outcomes, dtype=bool)
    return share_of(int(outcomes.sum()), outcomes.size)


def share_of(hits, trials):
    """The same, from the number that were true."""
    found = stats.binomtest(int(hits), int(trials)).proportion_ci(CONFIDENCE)
    return Sampled(hits / trials, found.low, found.high)


def statistic(values, function=np.mean):
    """A statistic of the trials' values, with its range from a seeded bootstrap."""
    values = np.asarray(values, dtype=float)
    again = np.random.default_rng(0).choice(values, (2000, values.size))
    ends = np.quantile(
        [function(one) for one in again], [0.5 - CONFIDENCE / 2, 0.5 + CONFIDENCE / 2]
    )
    return Sampled(float(function(values)), *ends)


def between(label, value, least, most):
    """The two figures, for `report`, of a value whose target is a range."""
    return [(label, value, ">=", least), (label, value, "<=", most)]


def report(part, figures):
    """Print figures, and return how many miss their targets.

    Each is a label, a value, "<=", ">=" or "" for no target, and the target. A Sampled value misses
    only if its whole range is on the wrong side.
    """
    missed = 0
    for label, value, relation, target in figures:
        is_sampled = isinstance(value, Sampled)
        found = value if is_sampled else Sampled(value, value, value)
        is_met = {"<=": found.low <= target, ">=": found.high >= target, "": True}[relation]
        error = f"({found.low:.3g} to {found.high:.3g})" if is_sampled else ""
        goal = f"{relation} {target:<6g}" if relation else ""
        verdict = "" if is_met else "MISSED"
        print(f"{part:16}{label:70}{found.value:10.4g} {error:20}{goal}{verdict}", flush=True)
        missed += not is_met
    return missed
