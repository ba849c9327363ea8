"""What a single winter's fit means, and how it could mislead."""

from functools import partial

import numpy as np

from sizemort.core.arrays import Draws
from sizemort.core.findings import Findings
from sizemort.models.ig import likelihood, other_causes, survivors
from sizemort.models.ig.bayes_factors import evidence_sentences
from sizemort.models.ig.options import IgJob, IgOptions
from sizemort.models.lengths import survey
from sizemort.models.lengths.densities import CURVE_DRAWS, check_densities, observed_sizes
from sizemort.models.summaries import curve, flat, phrase, suffix

CUT_NOTE = (
    "The fit accounts for the cut on length; the estimates describe the whole fitted "
    "distribution, also past the cut."
)


def interpret(job: IgJob, draws: Draws, log10_factor: float | None) -> Findings:
    """State one winter's selection and the evidence for it, add curves, and check the fit."""
    pair, options, findings = job.data, job.options, Findings()
    everything, thinned = flat(draws), flat(draws, CURVE_DRAWS)
    if options.mortality == "none":
        findings.conclude("shift", f"{survey.shift_sentence(pair)}; this fit assumes no selection.")
    else:
        intensity = phrase(everything["selection_intensity"], options.interval)
        findings.conclude(
            "shift",
            f"{survey.shift_sentence(pair)}. {other_causes.opening(options)} selection intensity "
            f"is {intensity} standard deviations; positive values favour large animals.",
        )
    if log10_factor is not None:
        findings.facts["log10_bayes_factor"] = log10_factor
        findings.facts["selection_detected"] = log10_factor > np.log10(3)
        findings.claim("selection", *evidence_sentences(log10_factor, options.fixed_trait))
    if options.mortality != "none" and not options.prior_only:
        _count_survivors(job, everything, findings)
    if options.is_cut:
        findings.conclude("length_cut", CUT_NOTE)
    survey.speak_of_survey([pair], options, findings)
    shift = pair.shift
    if any(options.gears):  # the catches' own means then say little
        sds = everything["mu"] / np.sqrt(everything["phi"])
        shift = float(np.median(everything["selection_intensity"] * sds))
    if not options.fixed_trait:
        findings.facts["growth_that_explains_shift"] = shift
    findings.facts["catchability_that_explains_shift"] = float(np.exp(shift / pair.pre.sd))
    other_causes.explain_shift_otherwise(
        shift, pair.pre.mean, pair.pre.sd, pair.unit, options, findings
    )
    _check_direction(job, findings)
    survey.warn_if_swapped(pair, options, findings)
    _check_priors(job, everything, findings)

    sizes = observed_sizes(*pair.samples)
    relative = likelihood.relative_survival(thinned, sizes, pair.pre.mean)
    findings.curves.append(curve("relative_survival", sizes, relative, options.interval))
    if options.overall_survival is not None:
        _absolute_survival(job, thinned, findings)
    if options.mortality == "two-sided":
        _best_size(job, everything, findings)
    remedy = {} if options.mortality == "two-sided" else {"mortality": "two-sided"}
    density = partial(likelihood.density, thinned)
    check_densities(pair, options, density, _advice_on_misfit(options), findings, 1, **remedy)
    return findings


def _advice_on_misfit(options: IgOptions) -> str:
    other_form = "" if options.mortality == "two-sided" else "--mortality two-sided, or "
    if options.fixed_trait:
        return f"Try {other_form}--youngest-cohort if ages are mixed."
    return f"Try {other_form}`sizemort fit growth`."


def _count_survivors(job: IgJob, draws: Draws, findings: Findings) -> None:
    """Say how few animals such selection leaves alive, or warn that it has another cause."""
    most = survivors.most_survivors(draws, float(np.median(draws["selection_intensity"])))
    findings.facts["most_survivors"] = most
    if sign := other_causes.sign_of_another_cause(job.data, most, job.options):
        start = f"Selection alone cannot well explain these samples: {sign}."
        other_causes.warn_of_another_cause(start, job.options, findings)
    elif findings.facts["selection_detected"]:
        findings.conclude(
            "most_survivors",
            f"Selection so strong means that at most {survivors.share(most)} of the animals "
            "survived. If you think that more did, some of the shift has another cause.",
        )


def _check_direction(job: IgJob, findings: Findings) -> None:
    """Warn if the mean or variance fell, where the model can only raise them.

    Only falls that are beyond chance count: under weak selection half of all samples fall.
    """
    pre, post = job.data.samples
    error = np.sqrt(2 / pre.effective_n + 2 / post.effective_n)  # of the log of a variance ratio
    changes = [
        ("mean", pre.mean, post.mean, survey.shift_in_errors(job.data)),
        ("variance", pre.sd**2, post.sd**2, 2 * np.log(post.sd / pre.sd) / error),
    ]
    if job.options.is_cut:  # a cut can narrow a sample that rose
        changes = changes[:1]
    fell = [
        f"the {name} fell from {before:.4g} to {after:.4g}"
        for name, before, after, errors in changes
        if errors < -2.2
    ]
    if fell and job.options.mortality == "decreasing" and not any(job.options.gears):
        findings.warn(
            "wrong_direction",
            f"--mortality decreasing forces the mean and variance to rise, but "
            f"{' and '.join(fell)}, which is beyond chance. Try --mortality two-sided.",
            mortality="two-sided",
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
            sensitivity=True,
        )


def _absolute_survival(job: IgJob, draws: Draws, findings: Findings) -> None:
    """Add the curve of absolute survival, and warn if it may pass 1."""
    sizes = observed_sizes(*job.data.samples)
    log_survival = likelihood.log_survival(draws, sizes) - draws["beta"][:, None]
    survival = np.exp(np.minimum(log_survival, 50))
    findings.curves.append(curve("absolute_survival", sizes, survival, job.options.interval))
    over = (survival > 1 + 1e-9).mean(axis=0) > (1 - job.options.interval) / 2
    if over.any():
        cause = "has another cause" if job.options.fixed_trait else "is growth"
        findings.warn(
            "survival_over_one",
            f"With --overall-survival {job.options.overall_survival:g}, survival may pass 1 at "
            f"sizes from {sizes[over][0]:.3g} to {sizes[over][-1]:.3g}{suffix(job.data.unit)}, "
            f"which is impossible. Either fewer survived, or part of the shift {cause}.",
        )


def _best_size(job: IgJob, draws: Draws, findings: Findings) -> None:
    """State the size of least mortality, if selection is shown and that size is in the data."""
    best = np.sqrt(draws["alpha"] / draws["alpha2"])
    sizes = observed_sizes(*job.data.samples)
    inside = float(np.mean((best > sizes[0]) & (best < sizes[-1])))
    findings.facts["probability_best_size_is_observed"] = inside
    if inside > job.options.interval and findings.facts.get("selection_detected"):
        size = phrase(best, job.options.interval, job.data.unit)
        findings.claim(
            "best_size",
            f"Mortality is least at a size of {size}.",
            f"The fitted curve peaks at {size}.",
        )
