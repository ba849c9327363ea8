"""Signs that the lengths do not suit the growth given, or a steady stock."""

from dataclasses import replace

import numpy as np

from sizemort.core.arrays import Draws, Floats
from sizemort.core.findings import Findings
from sizemort.data.lengths.screening import trough
from sizemort.models.catch_curve.length_design import LengthGrid, first_fitted_length, weight
from sizemort.models.catch_curve.options import LengthCurveJob
from sizemort.models.summaries import suffix

_NEAR_THE_ASYMPTOTE = 0.9


def check_asymptote(job: LengthCurveJob, draws: Draws, findings: Findings) -> None:
    """Warn if the largest animals, or the fitted asymptote, contradict the one given."""
    given, sample = job.options.growth("linf"), job.data.sample
    too_large = sample.between(
        given.median * (1 + 3 * np.hypot(job.options.length_cv, given.log_sd)), np.inf
    ).n
    fitted = float(np.median(draws["Linf"]))
    # However unsure the asymptote, many animals far past it leave its growth curve no use.
    far_past = sample.between(given.median * (1 + 2.5 * job.options.length_cv), np.inf).n
    is_past = too_large > 0.002 * sample.n or far_past > 0.02 * sample.n
    if is_past or abs(np.log(fitted / given.median)) > 2.5 * given.log_sd:
        findings.warn(
            "asymptote_conflict",
            f"The largest animals, of up to {sample.lengths[-1]:.4g}{suffix(job.data.unit)}, do "
            f"not suit an asymptote of {given.median:g}; the fit put it at {fitted:.3g}. Z depends "
            "heavily on it: check --linf, its unit, and the kind of length measured.",
        )


def check_growth_left(job: LengthCurveJob, findings: Findings) -> None:
    """Warn if the animals that decide Z are so near the asymptote that length tells no age."""
    first = first_fitted_length(job.data.sample, job.options)
    share = first / job.options.growth("linf").median
    if share > _NEAR_THE_ASYMPTOTE:
        findings.warn(
            "near_asymptote",
            f"The catch falls away only from {first:.4g}{suffix(job.data.unit)}, which is "
            f"{share:.0%} of the asymptote. Animals of that size hardly grow, so their lengths "
            "hold no trace of their ages, and Z may be many times too high. Fit ages instead.",
        )


def check_shape(job: LengthCurveJob, grid: LengthGrid, shares: Floats, findings: Findings) -> None:
    """Warn if the lengths have separate modes, or else if the fit misses their shape."""
    count = weight(job) * grid.count[grid.first :]
    used = job.data.sample.between(grid.edges[grid.first], np.inf)
    if dip := trough(replace(used, counts=weight(job) * used.counts)):
        findings.warn(
            "recruitment_pulses",
            f"The lengths have separate modes, with a dip near {dip:.3g}, as when recruits come in "
            "pulses. The model takes them to come all year: pool samples from every season, or cut "
            "off the young with --min-length or --full-length.",
        )
        return
    shares = shares[:: len(shares) // 500 + 1]
    replicated = job.rng().multinomial(round(count.sum()), shares / shares.sum(axis=1)[:, None])
    seen, again = (
        ((np.sqrt(values) - np.sqrt(count.sum() * shares)) ** 2).sum(axis=1)
        for values in (count, replicated)
    )
    findings.facts["p_fit"] = p = float(np.mean(again >= seen))
    if p < 0.01:
        findings.warn(
            "poor_fit",
            "The model does not reproduce the shape of the lengths. The gear may miss the largest "
            "animals, or several gears may be mixed. Look at the figure, and try --min-length.",
        )
