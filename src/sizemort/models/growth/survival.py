"""The share of the whole cohort that survived: the limits on it, and what the user knows of it."""

from statistics import NormalDist

import numpy as np

from sizemort.core.arrays import Draws, Floats
from sizemort.core.findings import Findings
from sizemort.models.growth.design import is_anchored
from sizemort.models.growth.options import GrowthJob
from sizemort.models.priors import Normal
from sizemort.models.summaries import bounds, interval_phrase

_NOTABLE_SHARE = 0.05  # of the draws
_NEAR_FACTOR = 3  # survival within this factor of a limit is near it
_NOTABLE_PULL = 0.1  # on an end of the selection intensity's interval
_FEW_SURVIVORS = 0.01  # of the cohort
_CONFLICT = 2.5  # standard errors
_ADVICE = (
    "Give the share that survived, even roughly (--overall-survival), or tags (--increments), or "
    "known growth (--growth)."
)


def warn_if_limited(job: GrowthJob, draws: Draws, findings: Findings) -> None:
    """Warn if the posterior presses against a limit on how few animals survived."""
    priors = job.priors
    if job.options.mortality == "none" or job.options.prior_only:
        return
    if priors.least_survival and _is_shaped(
        job, draws, draws["log_overall_survival"] - np.log(priors.least_survival)
    ):
        assumed, key = f"one animal in about {1 / priors.least_survival:,.0f}", "least_survival"
    elif priors.most_mortality and _is_shaped(
        job, draws, priors.most_mortality - draws["winter_mortality"]
    ):
        animals = np.exp(min(priors.most_mortality, 50))
        assumed, key = f"one in {animals:,.0f} animals of the mean size", "most_mortality"
    else:
        return
    findings.warn(
        "mortality_limit",
        "These samples can be explained by the death of nearly every animal, so the answer rests "
        f"on the assumption that at least {assumed} survived. If fewer did, selection may be "
        f"stronger than it shows. {_ADVICE} A --priors file can move the limit, as `{key}`.",
    )


def warn_if_few_survived(job: GrowthJob, draws: Draws, findings: Findings) -> None:
    """Warn if selection is shown by shapes alone, and may have left almost none alive.

    Real cohorts that narrowed as they grew, or lost their largest animals, are read in this way.
    """
    is_shown = findings.facts.get("selection_detected")
    if not (is_shown and is_anchored(job)) or job.options.overall_survival:
        return
    survival = np.exp(draws["log_overall_survival"])
    if np.mean(survival < _FEW_SURVIVORS) > _NOTABLE_SHARE:
        findings.warn(
            "heavy_mortality",
            "With growth unknown, this selection is read from the shapes of the two samples, and "
            f"may need the death of over {1 - _FEW_SURVIVORS:.0%} of the animals. Uneven growth, "
            f"or the loss of the animals at the other end, can give the same shapes. {_ADVICE}",
        )


def speak_of_known_survival(job: GrowthJob, draws: Draws, findings: Findings) -> None:
    """Say how the overall survival given was taken, and warn if the samples contradict it."""
    known = job.options.logit_survival
    if known is None:
        return
    stated = stated_survival(known, job.options.interval)
    findings.conclude(
        "overall_survival", f"The share that survived was given as {stated} (--overall-survival)."
    )
    fitted = float(np.exp(np.median(draws["log_overall_survival"])))
    low, high = _shares(known, _CONFLICT)[[0, 2]]
    if not low < fitted < high:
        findings.warn(
            "survival_conflict",
            f"The fit needs a share of {fitted:.2g} to have survived, which is far from the "
            f"{stated} given. Check that --overall-survival is for this cohort and period, or "
            "give it a larger error, as P,SE.",
        )


def stated_survival(logit: Normal, interval: float) -> str:
    """Put a share that is known on the logit scale into words, with its interval."""
    lower, centre, upper = _shares(logit, NormalDist().inv_cdf((1 + interval) / 2))
    return interval_phrase(centre, lower, upper, interval)


def _shares(logit: Normal, errors: float) -> Floats:
    """Return the share so many errors below its estimate, at it, and above it."""
    logits = logit.mean + errors * logit.sd * np.array([-1, 0, 1])
    return np.asarray(np.exp(-np.logaddexp(0, -logits)))


def _is_shaped(job: GrowthJob, draws: Draws, log_margin: Floats) -> bool:
    """Say whether a limit shapes the answer, from the log of each draw's survival over it."""
    is_near = log_margin < np.log(_NEAR_FACTOR)
    if is_near.all():
        return True
    intensity, interval = draws["selection_intensity"], job.options.interval
    pull = bounds(intensity, interval) - bounds(intensity[~is_near], interval)
    return bool(is_near.mean() > _NOTABLE_SHARE and np.abs(pull).max() > _NOTABLE_PULL)
