"""The Bayesian growth model, and what it says of a shift in size."""

from dataclasses import replace
from functools import partial

import numpy as np

from sizemort.core.arrays import Columns, Draws, Floats
from sizemort.core.findings import Findings
from sizemort.engines.protocol import Problem, Settings
from sizemort.engines.sampler import Sampler
from sizemort.models.growth import design, fates, survival
from sizemort.models.growth.base import GrowthModel
from sizemort.models.growth.findings import explain_shift
from sizemort.models.growth.options import (
    GrowthData,
    GrowthJob,
    GrowthOptions,
    GrowthPriors,
    reduced_models,
)
from sizemort.models.growth.paths import Paths
from sizemort.models.lengths import densities, pair_tables, survey
from sizemort.models.priors import LogNormal, Normal
from sizemort.models.protocol import Pointwise, StanModel
from sizemort.models.summaries import agree, curve, flat, labelled


class BayesianGrowthModel(GrowthModel, StanModel[GrowthOptions, GrowthData, GrowthPriors]):
    """Growth and size-selective mortality between two samples, fitted by growth.stan."""

    key = program = "growth"
    title = "Growth and size-selective mortality"
    unreported = ("tilt", "precision", "smooth", "winter_mortality", "log_overall_survival")
    settings = Settings(adapt_delta=0.85)

    def settings_for(self, job: GrowthJob) -> Settings:
        """Return the sampler's settings, which depend on how well growth is known."""
        # With growth unknown, the posterior is too far from normal for its peak to give a metric.
        learns = design.is_anchored(job) or job.options.prior_only
        settings = (
            replace(self.settings, warmup=400, learns_metric=True) if learns else self.settings
        )
        if design.is_anchored(job):  # longer paths gain little, and between two peaks take minutes
            settings = replace(settings, max_depth=5)
        return survey.without_waste(settings, [job.data.pair], job.options)

    def more_careful(self, job: GrowthJob, first: Settings, diverged: bool) -> Settings:
        """Return settings for a second run: mainly more draws, if growth is unknown."""
        if not design.is_anchored(job):
            return super().more_careful(job, first, diverged)
        # Chains pass seldom between selection for and against the large, and smaller steps would
        # only slow them.
        adapt_delta = 0.95 if diverged else 0.8
        return replace(first, draws=3 * first.draws, adapt_delta=adapt_delta)

    def problem(self, job: GrowthJob) -> Problem:
        """Return the data and starting values of growth.stan."""
        return design.growth_problem(job)

    def stan_units(self, job: GrowthJob) -> str:
        """Say that Stan's sizes are over the mean before winter, and its rates per winter."""
        return (
            f"{survey.scale_sentence(job.data.pair.pre.mean, job.data.pair.unit)} Multiply "
            "growth, shift_growth and shift_mortality by it to get sizemort's. "
            "selection_intensity has no unit. g1 and m1 are rates for the whole winter, and m1 is "
            "the rate at the mean size under either form of mortality."
        )

    def name_draws(self, job: GrowthJob, variables: dict[str, Floats]) -> Draws:
        """Name the draws of growth, mortality and the shift from each, in the user's units."""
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
        if options.sampling_bias:
            draws["sampling_bias"] = variables["sampling_bias"][..., 0]
        draws |= {name: variables[name] for name in ("winter_mortality", "tilt", "precision")}
        draws |= labelled("smooth", design.SMOOTH_TERMS, variables["smooth"])
        if options.mortality != "none":
            draws["log_overall_survival"] = variables["log_overall_survival"]
        return draws

    def interpret(self, job: GrowthJob, draws: Draws, sampler: Sampler) -> Findings:
        """Interpret a new fit, which has no saved findings to agree with."""
        return self.reinterpret(job, draws, sampler, Findings())

    def reinterpret(
        self, job: GrowthJob, draws: Draws, sampler: Sampler, saved: Findings
    ) -> Findings:
        """Explain the shift in size, compare any tags' fates, add curves and check the fit.

        The intensity from the tags' fates is kept from `saved` if it differs only by noise.
        """
        options, pair, findings = job.options, job.data.pair, Findings()
        explain_shift(job, flat(draws), findings)
        if "log_overall_survival" in draws:  # older folders lack it
            survival.warn_if_few_survived(job, flat(draws), findings)
        survival.warn_if_limited(job, flat(draws), findings)
        survival.speak_of_known_survival(job, flat(draws), findings)
        if job.data.increments and (tagged := job.data.increments.fates):
            found = fates.estimate_from(
                tagged, options.interval, options.tag_linear_capture, sampler
            )
            earlier = saved.facts.get("tag_intensity", {})
            if agree(found, earlier):
                found = earlier
            intensity = draws["selection_intensity"].ravel()
            fates.compare_with_fates(tagged, found, intensity, options.interval, findings)
        survey.speak_of_survey([pair], options, findings)
        survey.warn_if_swapped(pair, options, findings)
        if options.is_cut:
            findings.conclude(
                "length_cut",
                "The fit accounts for the cut on length; selection is among the animals that were "
                "within the cut before winter.",
            )
        if max(pair.pre.effective_n, pair.post.effective_n) > options.effective_n:
            findings.conclude(
                "most_animals",
                f"No sample counts for more than {options.effective_n:,.0f} animals "
                "(--effective-n): past that, the answer would rest on details of shape too fine "
                "for the model.",
            )
        thinned = flat(draws, densities.CURVE_DRAWS)
        paths = Paths.from_reported(thinned, options.mortality, options.days)
        sizes = densities.observed_sizes(pair.pre)
        log_size = np.log(sizes / pair.pre.mean)
        spread = 0.5 * thinned.get("growth_variation", np.zeros(1))[:, None] ** 2
        increment = sizes * np.expm1(np.minimum(paths.grown(log_size) - log_size, 2) + spread)
        findings.curves += [
            curve("relative_survival", sizes, paths.relative_survival(log_size), options.interval),
            curve("growth", sizes, increment, options.interval),
        ]
        advice = "Try --youngest-cohort if ages are mixed, or --gear-post if the gear changed."
        densities.check_densities(
            pair, options, partial(design.density, job, thinned), advice, findings
        )
        return findings

    def pointwise(self, job: GrowthJob, draws: Draws) -> Pointwise:
        """Return the log probability of an animal's length class, in both samples."""
        return densities.pair_pointwise(
            job.data.pair, job.options, partial(design.density, job, draws)
        )

    def observations(self, job: GrowthJob) -> Columns:
        """Return the weighted tallies of the two samples, without any tags."""
        return pair_tables.observations([job.data.pair])

    def other_priors(self, job: GrowthJob) -> dict[str, GrowthJob]:
        """Return refits with other priors on selection, growth and the sizes' smoothness."""
        priors, others = job.priors, {}
        if job.options.mortality != "none":
            others["gentler selection"] = job.with_priors(m2=priors.m2.widened(0.5))
            others["steeper selection"] = job.with_priors(m2=priors.m2.widened(2))
        if not job.options.no_growth:
            others["vaguer growth"] = job.with_priors(growth=priors.growth.widened(2))
        return others | {"smoother sizes": job.with_priors(smoothness=priors.smoothness / 2)}

    def subsets(self, job: GrowthJob) -> dict[str, GrowthJob]:
        """Return the paper's four models. That with no growth leaves out the tags."""
        subsets = {}
        for label, (grows, form) in reduced_models(job.options).items():
            subsets[label] = job.with_options(no_growth=not grows, mortality=form)
            if not grows:
                subsets[label] = replace(subsets[label], data=GrowthData(job.data.pair))
        return subsets

    def methods(self, job: GrowthJob) -> str:
        """Describe the model, with any tags, known survival and survey, for a paper."""
        options, tags = job.options, job.data.increments
        tagged = (
            f" The increments of {tags.before.size} tagged animals informed growth." if tags else ""
        )
        known = ""
        if options.logit_survival:
            stated = survival.stated_survival(options.logit_survival, options.interval)
            known = f" The share that survived was taken as {stated}, normal on the logit scale."
        return (
            "Sizes before winter were given a lognormal density times a smooth term, and carried "
            f"through {'no' if options.no_growth else 'allometric'} growth and "
            f"{'size-independent' if options.mortality == 'none' else options.mortality} mortality "
            "to the sizes after winter, both histograms being multinomial (after Munch et al. "
            f"2003).{tagged}{known}{survey.methods([job.data.pair], options)}"
        )

    def listed_priors(self, job: GrowthJob) -> dict[str, object]:
        """List the priors of the sizes before winter, and of each process that is fitted."""
        options, priors = job.options, job.priors
        listed: dict[str, object] = {
            "Tilt of standardised log size before winter": Normal(mean=0, sd=1),
            "Its precision": LogNormal(median=1, log_sd=0.5),
            "Coefficient j of the smooth term": (
                f"normal(mean 0, sd {priors.smoothness:g} \u00d7 0.75^(j - 1))"
            ),
        }
        if not options.no_growth:
            discount = ", with shrinking discounted" if priors.shrink_penalty else ""
            listed["Growth, as a share of mean size"] = f"{priors.growth}{discount}"
            listed["Decline of growth rate with size, g2"] = priors.g2
        if options.mortality != "none":
            limit = f", cut off at {priors.most_mortality:g}" if priors.most_mortality else ""
            listed["Winter mortality at the mean size"] = f"{priors.winter_mortality}{limit}"
            listed["Steepness of mortality with size, m2"] = priors.m2
            if priors.least_survival:
                fading = f"the priors above, times 1 / (1 + ({priors.least_survival:g} / S)\u00b3)"
                listed["Share of the cohort that survived, S"] = fading
        if options.sampling_bias:
            bias = Normal(mean=0, sd=options.sampling_bias)
            listed["Change in log catchability, per sd of log size"] = bias
        if job.data.increments:
            listed["Sd of log growth among animals"] = f"half-normal(scale {priors.variation:g})"
        return listed
