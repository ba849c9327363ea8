"""What a single winter's fit means, and how it could mislead."""

from functools import partial

import numpy as np

from sizemort.arrays import Draws
from sizemort.findings import Caution, Findings
from sizemort.models.ig import likelihood
from sizemort.models.ig.evidence import evidence_sentence
from sizemort.models.ig.options import IgJob
from sizemort.models.lengths import CURVE_DRAWS, check_densities, observed_sizes, shift_sentence
from sizemort.models.summaries import curve, flat, phrase, suffix

CUT_NOTE = (
    "The fit accounts for the cut on length; the estimates describe the whole fitted "
    "distribution, also past the cut."
)


def interpret(job: IgJob, draws: Draws, log10_factor: float | None) -> Findings:
    pair, options, findings = job.data, job.options, Findings()
    everything, thinned = flat(draws), flat(draws, CURVE_DRAWS)
    if options.mortality == "none":
        findings.conclusions.append(f"{shift_sentence(pair)}; this fit assumes no selection.")
    else:
        intensity = phrase(everything["selection_intensity"], options.interval)
        findings.conclusions.append(
            f"{shift_sentence(pair)}. Assuming no growth, the selection intensity is {intensity} "
            "standard deviations; positive values favour large animals."
        )
    if log10_factor is not None:
        findings.facts["log10_bayes_factor"] = log10_factor
        findings.facts["selection_detected"] = log10_factor > np.log10(3)
        findings.conclusions.append(evidence_sentence(log10_factor))
    if options.is_cut:
        findings.conclusions.append(CUT_NOTE)
    findings.facts["growth_that_explains_shift"] = pair.shift
    findings.cautions.append(growth_caution(pair.shift, pair.pre.mean, pair.unit))
    _check_direction(job, findings)
    _check_priors(job, everything, findings)

    sizes = observed_sizes(*pair.samples)
    relative = likelihood.relative_survival(thinned, sizes, pair.pre.mean)
    findings.curves.append(curve("relative_survival", sizes, relative, options.interval))
    if options.overall_survival is not None:
        _absolute_survival(job, thinned, findings)
    if options.mortality == "two-sided":
        _best_size(job, everything, findings)
    other = "" if options.mortality == "two-sided" else "--mortality two-sided, or "
    remedy = f"Try {other}`sizemort fit growth`."
    check_densities(pair, options, partial(likelihood.density, thinned), remedy, findings)
    return findings


def growth_caution(shift: float, mean: float, unit: str | None) -> Caution:
    amount = f"{abs(shift):.3g}{suffix(unit)} ({abs(shift) / mean:.1%})"
    if shift >= 0:
        start = f"Growth of {amount} would explain the same shift with no selection at all."
    else:
        start = f"Shrinking by {amount} would explain the same shift; growth would hide more of it."
    return Caution(
        "growth",
        f"{start} This model cannot tell growth from selection: unless you know that the animals "
        "did not grow, use `sizemort fit growth`.",
    )


def _check_direction(job: IgJob, findings: Findings) -> None:
    pre, post = job.data.samples
    changes = (("mean", pre.mean, post.mean), ("variance", pre.sd**2, post.sd**2))
    fell = [f"the {name} fell from {a:.4g} to {b:.4g}" for name, a, b in changes if b < a]
    if fell and job.options.mortality == "decreasing":
        swapped = ", and check that pre and post are not swapped" if post.mean < pre.mean else ""
        findings.warn(
            "wrong_direction",
            f"--mortality decreasing forces the mean and variance to rise, but "
            f"{' and '.join(fell)}. Try --mortality two-sided{swapped}.",
        )


def _check_priors(job: IgJob, draws: Draws, findings: Findings) -> None:
    surprises = {
        name: job.priors.of(name).surprise(float(np.median(draws[name])))
        for name in job.options.fitted
    }
    if far := [name for name, surprise in surprises.items() if abs(surprise) > 3]:
        findings.warn(
            "prior_conflict",
            f"The estimate of {' and '.join(far)} lies far out in its prior, which may have been "
            "meant for other animals or another unit. Use --sensitivity to see if it matters.",
        )


def _absolute_survival(job: IgJob, draws: Draws, findings: Findings) -> None:
    sizes = observed_sizes(*job.data.samples)
    log_survival = likelihood.log_survival(draws, sizes) - draws["beta"][:, None]
    survival = np.exp(np.minimum(log_survival, 50))
    findings.curves.append(curve("absolute_survival", sizes, survival, job.options.interval))
    over = (survival > 1 + 1e-9).mean(axis=0) > (1 - job.options.interval) / 2
    if over.any():
        findings.warn(
            "survival_over_one",
            f"With --overall-survival {job.options.overall_survival:g}, survival may pass 1 at "
            f"sizes from {sizes[over][0]:.3g} to {sizes[over][-1]:.3g}{suffix(job.data.unit)}, "
            "which is impossible. Either fewer survived, or part of the shift is growth.",
        )


def _best_size(job: IgJob, draws: Draws, findings: Findings) -> None:
    best = np.sqrt(draws["alpha"] / draws["alpha2"])
    sizes = observed_sizes(*job.data.samples)
    inside = float(np.mean((best > sizes[0]) & (best < sizes[-1])))
    findings.facts["probability_best_size_is_observed"] = inside
    if inside > job.options.interval and findings.facts.get("selection_detected"):
        findings.conclusions.append(
            f"Mortality is least at a size of {phrase(best, job.options.interval, job.data.unit)}."
        )
