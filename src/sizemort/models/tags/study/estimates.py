"""The program's variables, made into survival by group, by size and by interval."""

from itertools import combinations, pairwise

import numpy as np

from sizemort.core.arrays import Draws, Floats, inverse_logit
from sizemort.data.tags.releases import Releases
from sizemort.models.summaries import labelled
from sizemort.models.tags.design import FARTHEST

_MOST_GROUPS_PAIRED = 6  # beyond this, each is compared only with the first


def rate_names(releases: Releases) -> tuple[str, str]:
    """Return the names of survival and of the mortality rate. Only dates can make them yearly."""
    if releases.calendar.are_days:
        return "yearly_survival", "yearly_mortality"
    return "survival", "mortality_rate"


def span_of(releases: Releases) -> float:
    """Return the time over which selection is given: a year, or a study that was shorter."""
    return min(float(releases.calendar.steps.sum()), 1)


def headline_name(releases: Releases) -> str:
    """Return the name of survival over that time."""
    return "study_survival" if span_of(releases) < 1 else rate_names(releases)[0]


def interval_names(releases: Releases) -> list[str]:
    """Name each interval by the occasions at its ends, as 'start to end'."""
    return [f"{start} to {end}" for start, end in pairwise(releases.calendar.labels)]


def group_pairs(releases: Releases) -> list[tuple[str, str]]:
    """Return the pairs of groups to compare: all, or among many only those with the first."""
    pairs = list(combinations(releases.groups, 2))
    return (
        pairs if len(releases.groups) <= _MOST_GROUPS_PAIRED else pairs[: len(releases.groups) - 1]
    )


def log_survival(rate: Floats, terms: Draws, z: Floats) -> Floats:
    """Return log survival at each size, along a new last axis. `rate` is that at the mean."""
    slope, bend = (
        terms.get(f"mortality_{name}", 0 * rate)[..., None] for name in ("slope", "bend")
    )
    held = np.clip(z, -FARTHEST, FARTHEST)
    return -rate[..., None] * np.exp(slope * held + bend * held**2)


def named_draws(releases: Releases, terms: list[str], variables: dict[str, Floats]) -> Draws:
    """Turn Stan's variables into survival and capture: overall, by group and by interval.

    `terms` are those that may be dropped, and were fitted.
    """
    groups, steps = releases.groups, releases.calendar.steps
    shares = np.bincount(releases.group, releases.counts, len(groups)) / releases.n
    own = {name: variables[name][..., 0] for name in terms}
    rates = variables["mortality"]
    rate, (survival, mortality) = np.exp(np.log(rates) @ shares), rate_names(releases)
    draws = {survival: np.exp(-rate), mortality: rate}
    span = span_of(releases)
    if span < 1:
        draws["study_survival"] = np.exp(-rate * span)
    if "mortality_slope" in own:
        draws |= _selection(releases, rate * span, own)
    # Capture is given for an animal that was caught the time before, of which most is known.
    logit_p = variables["capture_level"] @ shares + own.get("trap_response", 0)
    capture = inverse_logit(logit_p[..., None] + variables["capture_effect"])
    draws |= {"capture": capture.mean(axis=-1)} | own
    draws |= {name: variables[name] for name in ("mortality_sd", "capture_sd")}
    if len(groups) > 1:
        draws |= labelled(survival, groups, np.exp(-rates)) | labelled(mortality, groups, rates)
        each = dict(zip(groups, np.moveaxis(np.exp(-rates * span), -1, 0), strict=True))
        for first, second in group_pairs(releases):
            draws[f"survival_difference[{second} - {first}]"] = each[second] - each[first]
    log_rates = (variables["mortality_level"] @ shares)[..., None] + variables["mortality_effect"]
    draws |= labelled(
        "interval_survival", interval_names(releases), np.exp(-steps * np.exp(log_rates))
    )
    draws |= labelled("capture", releases.calendar.labels[1:], capture)
    for name in ("mortality_level", "capture_level", "mortality_effect", "capture_effect"):
        draws |= labelled(name, range(1, variables[name].shape[-1] + 1), variables[name])
    return draws


def _selection(releases: Releases, rate: Floats, terms: Draws) -> Draws:
    """Return the selection intensity, and the slope and any bend of logit survival with size."""
    logs = log_survival(rate, terms, np.array([-1.0, 0, 1]))
    small, middle, large = np.moveaxis(logs - np.log(-np.expm1(logs)), -1, 0)
    z, counts = releases.z[releases.is_measured], releases.counts[releases.is_measured]
    index = np.unique(np.round(10 * z + 1e-6), return_inverse=True)[1]  # tenths of an sd
    n = np.bincount(index, counts)
    means = np.bincount(index, counts * z) / n
    logs = log_survival(rate, terms, means)
    survivors = n * np.exp(logs - logs.max(axis=-1, keepdims=True))
    draws = {
        "survival_slope": (large - small) / 2,
        "selection_intensity": survivors @ means / survivors.sum(axis=-1),
    }
    if "mortality_bend" in terms:
        draws["survival_bend"] = (large + small) / 2 - middle
    return draws
