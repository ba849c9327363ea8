"""The Bayesian growth model, and what it says of a shift in size."""

from dataclasses import replace
from functools import partial

import numpy as np

from sizemort.arrays import Columns, Draws, Floats
from sizemort.engines.protocol import Problem, Settings
from sizemort.engines.sampler import Sampler
from sizemort.findings import Findings
from sizemort.models import lengths
from sizemort.models.growth import design
from sizemort.models.growth.options import (
    GrowthData,
    GrowthJob,
    GrowthModel,
    GrowthOptions,
    GrowthPriors,
    reduced_models,
)
from sizemort.models.growth.paths import Paths
from sizemort.models.protocol import Pointwise, StanModel
from sizemort.models.summaries import bounds, chance, curve, flat, labelled, phrase

_WEAK_INTENSITY = 0.2


class BayesianGrowthModel(GrowthModel, StanModel[GrowthOptions, GrowthData, GrowthPriors]):
    key = program = "growth"
    title = "Growth and size-selective mortality"
    unreported = ("tilt", "precision", "smooth", "winter_mortality")
    settings = Settings(adapt_delta=0.85)

    def settings_for(self, job: GrowthJob) -> Settings:
        # With growth unknown, the posterior is too far from normal for its peak to give a metric.
        if design.is_anchored(job) or job.options.prior_only:
            return replace(self.settings, warmup=400, learns_metric=True)
        return self.settings

    def problem(self, job: GrowthJob) -> Problem:
        return design.growth_problem(job)

    def stan_units(self, job: GrowthJob) -> str:
        return (
            f"{lengths.scale_sentence(job.data.pair.pre.mean, job.data.pair.unit)} Multiply "
            "growth, shift_growth and shift_mortality by it to get sizemort's. "
            "selection_intensity has no unit. g1 and m1 are rates for the whole winter, and m1 is "
            "the rate at the mean size under either form of mortality."
        )

    def name_draws(self, job: GrowthJob, variables: dict[str, Floats]) -> Draws:
        options, scale = job.options, job.data.pair.pre.mean
        g1, g2, m1, m2 = (variables[name] for name in ("g1", "g2", "m1", "m2"))
        draws = {"growth": variables["growth"] * scale}
        draws |= Paths(g1, g2, m1, m2, options.mortality).reported(
            not options.no_growth, options.days
        )
        draws["selection_intensity"] = variables["selection_intensity"]
        draws |= {name: variables[name] * scale for name in ("shift_growth", "shift_mortality")}
        if "variation" in variables:
            draws["growth_variation"] = variables["variation"][..., 0]
        draws["winter_mortality"] = variables.get("winter_mortality", 0 * g1).reshape(g1.shape)
        draws |= {name: variables[name] for name in ("tilt", "precision")}
        return draws | labelled("smooth", design.SMOOTH_TERMS, variables["smooth"])

    def interpret(self, job: GrowthJob, draws: Draws, sampler: Sampler) -> Findings:
        options, pair, findings = job.options, job.data.pair, Findings()
        _explain_shift(job, flat(draws), findings)
        if options.is_cut:
            findings.conclusions.append(
                "The fit accounts for the cut on length; selection is among the animals that were "
                "within the cut before winter."
            )
        if max(pair.pre.n, pair.post.n) > options.effective_n:
            findings.conclusions.append(
                f"No sample counts for more than {options.effective_n:,.0f} animals "
                "(--effective-n): past that, the answer would rest on details of shape too fine "
                "for the model."
            )
        thinned = flat(draws, lengths.CURVE_DRAWS)
        paths = Paths.from_reported(thinned, options.mortality, options.days)
        sizes = lengths.observed_sizes(pair.pre)
        log_size = np.log(sizes / pair.pre.mean)
        spread = 0.5 * thinned.get("growth_variation", np.zeros(1))[:, None] ** 2
        increment = sizes * np.expm1(np.minimum(paths.grown(log_size) - log_size, 2) + spread)
        findings.curves += [
            curve("relative_survival", sizes, paths.relative_survival(log_size), options.interval),
            curve("growth", sizes, increment, options.interval),
        ]
        remedy = "Check for a second cohort or a change of gear, and try --all-subsets."
        lengths.check_densities(
            pair, options, partial(design.density, job, thinned), remedy, findings
        )
        return findings

    def pointwise(self, job: GrowthJob, draws: Draws) -> Pointwise:
        return lengths.pair_pointwise(
            job.data.pair, job.options, partial(design.density, job, draws)
        )

    def observations(self, job: GrowthJob) -> Columns:
        return lengths.pair_table(job.data.pair)

    def other_priors(self, job: GrowthJob) -> dict[str, GrowthJob]:
        priors, others = job.priors, {}
        if job.options.mortality != "none":
            others["gentler selection"] = job.with_priors(m2=priors.m2.widened(0.5))
            others["steeper selection"] = job.with_priors(m2=priors.m2.widened(2))
        if not job.options.no_growth:
            others["vaguer growth"] = job.with_priors(growth=priors.growth.widened(2))
        return others | {"smoother sizes": job.with_priors(smoothness=priors.smoothness / 2)}

    def subsets(self, job: GrowthJob) -> dict[str, GrowthJob]:
        subsets = {}
        for label, (grows, form) in reduced_models(job.options).items():
            subsets[label] = job.with_options(no_growth=not grows, mortality=form)
            if not grows:
                subsets[label] = replace(subsets[label], data=GrowthData(job.data.pair))
        return subsets

    def methods(self, job: GrowthJob) -> str:
        options, priors = job.options, job.priors
        parts = [f"the smooth term's scale {priors.smoothness:g}"]
        if not options.no_growth:
            discount = ", with shrinking discounted" if priors.shrink_penalty else ""
            parts += [
                f"growth as a share of mean size {priors.growth}{discount}",
                f"g2 {priors.g2}",
            ]
        if options.mortality != "none":
            parts += [
                f"winter mortality at the mean size {priors.winter_mortality}",
                f"m2 {priors.m2}",
            ]
        tagged = ""
        if tags := job.data.increments:
            tagged = f" The increments of {tags.before.size} tagged animals informed growth."
            parts.append(f"variation in log growth half-normal({priors.variation:g})")
        return (
            "Sizes before winter were given a lognormal density times a smooth term, and carried "
            f"through {'no' if options.no_growth else 'allometric'} growth and "
            f"{'size-independent' if options.mortality == 'none' else options.mortality} mortality "
            "to the sizes after winter, both histograms being multinomial (after Munch et al. "
            f"2003).{tagged} The priors were: {'; '.join(parts)}."
        )


def _explain_shift(job: GrowthJob, draws: Draws, findings: Findings) -> None:
    options, pair, interval = job.options, job.data.pair, job.options.interval
    grown, selected = (
        phrase(draws[n], interval, pair.unit) for n in ("shift_growth", "shift_mortality")
    )
    start = lengths.shift_sentence(pair)
    if options.mortality == "none":
        ending = "there was no growth" if options.no_growth else f"growth was {grown}"
        findings.conclusions.append(f"{start}. This fit assumes no selection, and so {ending}.")
        return
    if options.no_growth:
        findings.conclusions.append(
            f"{start}. Assuming no growth, mortality moved it by {selected}."
        )
    else:
        findings.conclusions.append(
            f"{start}. Growth moved it by {grown}, and size-selective mortality by {selected}."
        )
    intensity = draws["selection_intensity"]
    lower, _, upper = bounds(intensity, interval)
    positive = float(np.mean(intensity > 0))
    findings.facts["probability_positive_selection"] = positive
    findings.facts["selection_detected"] = lower > 0 or upper < 0
    is_confounded = False
    if not options.no_growth:
        correlation = float(np.corrcoef(draws["growth"], intensity)[0, 1])
        findings.facts["growth_selection_correlation"] = correlation
        is_vague = upper - lower > max(abs(pair.shift) / pair.pre.sd / 2, _WEAK_INTENSITY)
        is_confounded = correlation < -0.6 and is_vague
    if lower > 0 or upper < 0:
        verdict = f"{'large' if lower > 0 else 'small'} animals survived better"
        if is_confounded:
            verdict = (
                f"{verdict} if the histograms' shapes can be trusted; uneven growth or a second "
                "cohort could mimic that"
            )
    elif max(-lower, upper) < _WEAK_INTENSITY:
        verdict = "selection was weak or absent"
    else:
        verdict = "selection is neither shown nor ruled out"
    findings.conclusions.append(
        f"The selection intensity is {phrase(intensity, interval)} standard deviations, so "
        f"{verdict} (probability that it is positive: {chance(positive)})."
    )
    if is_confounded:
        findings.conclusions.append("These data cannot tell how much of the shift is growth.")
        findings.warn(
            "cannot_separate",
            f"The data cannot tell growth from selection (their correlation is {correlation:.2f}), "
            "so the split leans on the priors: report the intervals, not the medians. Outside "
            "knowledge settles it: give --increments or --growth MEAN,SE.",
        )
