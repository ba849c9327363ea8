"""One winter, as the Stan program ig.stan sees it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from sizemort.core.arrays import Columns, Draws, Floats
from sizemort.core.findings import Findings, Reading
from sizemort.data.lengths.pairs import Pair
from sizemort.engines.protocol import Problem, Settings, StanData
from sizemort.engines.sampler import Sampler
from sizemort.models.ig import findings, likelihood, other_causes
from sizemort.models.ig.bayes_factors import METHODS, log_marginal_likelihood
from sizemort.models.ig.labels import LABELS
from sizemort.models.ig.options import (
    LENGTH_POWERS,
    IgJob,
    IgOptions,
    IgPriors,
    choose_priors,
    default_priors,
)
from sizemort.models.lengths import densities, pair_tables, survey
from sizemort.models.lengths.densities import RELATIVE_SURVIVAL
from sizemort.models.lengths.options import pair_groups
from sizemort.models.protocol import Groups, Pointwise, StanModel, Tidy
from sizemort.reading.lengths import read_pair

_BAYES_FACTOR_NOISE = 0.1  # in log10; it rests on a short run of the model with no selection
_SURVIVAL = {
    "decreasing": "proportional to exp(-alpha / length)",
    "two-sided": "proportional to exp(-alpha / length - alpha2 length)",
    "none": "independent of length",
}


class InverseGaussianModel(StanModel[IgOptions, Pair, IgPriors]):
    """Size-selective mortality in one winter, with inverse Gaussian sizes and no growth."""

    name = key = program = "ig"
    title = "Size-selective mortality"
    headline = ("selection_intensity",)
    headline_curve = RELATIVE_SURVIVAL
    settings = Settings(adapt_delta=0.85)
    labels = LABELS
    Options, Priors = IgOptions, IgPriors

    def title_for(self, job: IgJob) -> str:
        """Return the title, which says that no growth is assumed unless the trait is fixed."""
        return self.title + other_causes.assuming(job.options)

    def assumes(self, options: Mapping[str, Any]) -> str:
        """Return 'no growth', unless the trait is fixed."""
        return other_causes.assumption(options)

    def read(self, options: IgOptions, reading: Reading) -> Pair:
        """Read the samples before and after winter."""
        return read_pair(options, reading)

    def read_groups(self, options: IgOptions, by: Sequence[str], reading: Reading) -> Groups[Pair]:
        """Return a reader of each group's two samples."""
        return pair_groups(options, by, reading)

    def tidy(self, data: Pair) -> Tidy:
        """Return the two samples as tables, with their unit."""
        return Tidy(pair_tables.tables_of(data), {"unit": data.unit})

    def restore(self, tidy: Tidy) -> Pair:
        """Rebuild the two samples from their stored tables."""
        return pair_tables.pair_from(tidy.tables, tidy.about["unit"])

    def describe(self, data: Pair) -> Columns:
        """Summarise the lengths, with a row for each sample."""
        return pair_tables.describe(data)

    def choose_priors(self, options: IgOptions, data: Pair, reading: Reading) -> IgPriors:
        """Return the priors that --priors gives, with defaults scaled to the data for the rest."""
        return choose_priors(options, data, reading)

    def settings_for(self, job: IgJob) -> Settings:
        """Return the sampler's settings, which depend on the samples' size and on any cut."""
        # Stan learns a better metric than the peak's, unless the posterior is very narrow.
        is_narrow = max(sample.effective_n for sample in job.data.samples) > 3000
        learning = replace(self.settings, warmup=200, learns_metric=True)
        settings = self.settings if is_narrow else learning
        return survey.without_waste(settings, [job.data], job.options)

    def problem(self, job: IgJob) -> Problem:
        """Return the data of ig.stan, with a start from the samples' means and sd."""
        (pre, post), fitted = job.data.samples, job.options.fitted
        priors = {
            name: job.priors.of(name).times(pre.mean**-power)
            for name, power in LENGTH_POWERS.items()
        }
        data = likelihood.Observed.of([pre, post], pre.mean, job.options).for_stan()
        data |= {f"{name}_prior": prior.pair() for name, prior in priors.items()}
        data |= {"has_alpha": "alpha" in fitted, "has_alpha2": "alpha2" in fitted}
        phi = (pre.mean / pre.sd) ** 2
        net_alpha = phi * ((post.mean / pre.mean) ** 2 - 1) / 2
        error = math.sqrt(phi * (1 / pre.effective_n + 1 / post.effective_n))
        start: StanData = {
            "mu": 1.0,
            "phi": phi,
            "alpha": [max(net_alpha, 0) + error] if "alpha" in fitted else [],
            "net_alpha": [net_alpha] if "alpha2" in fitted else [],
        }
        scale = min(math.inf if job.options.prior_only else error, priors["alpha2"].expected)
        return Problem(self.program, data | {"alpha_error": scale}, (start,))

    def stan_units(self, job: IgJob) -> str:
        """Say that Stan's lengths are over the mean before winter, and how to convert back."""
        return (
            f"{survey.scale_sentence(job.data.pre.mean, job.data.unit)} Multiply mu and alpha by "
            "it, and divide alpha2 by it, to get sizemort's. phi and selection_intensity have no "
            "unit."
        )

    def name_draws(self, job: IgJob, variables: dict[str, Floats]) -> Draws:
        """Return the draws in the lengths' unit, with beta if overall survival was given."""
        shape, scale = variables["mu"].shape, job.data.pre.mean
        draws = {
            name: variables[name].reshape(shape) * scale ** LENGTH_POWERS[name]
            for name in job.options.fitted
        }
        draws["selection_intensity"] = variables["selection_intensity"]
        if job.options.overall_survival is not None:
            log_mean_survival = likelihood.log_constant(draws, 0) - likelihood.log_constant(
                draws, 1
            )
            draws["beta"] = log_mean_survival - math.log(job.options.overall_survival)
        return draws

    def interpret(self, job: IgJob, draws: Draws, sampler: Sampler) -> Findings:
        """Interpret the fit, with a Bayes factor from a short run of the model of no selection."""
        if job.options.mortality == "none" or job.options.prior_only:
            return findings.interpret(job, draws, None)
        null = job.with_options(mortality="none")
        chains = sampler.run(self.problem(null), Settings(chains=1, draws=200))
        log_factor = log_marginal_likelihood(job, draws) - log_marginal_likelihood(
            null, self.name_draws(null, chains.variables)
        )
        return findings.interpret(job, draws, log_factor / math.log(10))

    def reinterpret(self, job: IgJob, draws: Draws, sampler: Sampler, saved: Findings) -> Findings:
        """Interpret again, keeping the saved Bayes factor if the new one differs only by noise."""
        found = self.interpret(job, draws, sampler)
        then, now = (one.facts.get("log10_bayes_factor") for one in (saved, found))
        if isinstance(then, float) and now is not None and abs(then - now) <= _BAYES_FACTOR_NOISE:
            # From the saved factor, so that noise cannot tip the wording over a grade's edge.
            return findings.interpret(job, draws, then)
        return found

    def pointwise(self, job: IgJob, draws: Draws) -> Pointwise:
        """Return the log probability of an animal's length class, in both samples."""
        return densities.pair_pointwise(job.data, job.options, partial(likelihood.density, draws))

    def observations(self, job: IgJob) -> Columns:
        """Return the weighted tallies of the two samples."""
        return pair_tables.observations([job.data])

    def other_priors(self, job: IgJob) -> dict[str, IgJob]:
        """Return refits that expect weaker and stronger selection, and under the defaults."""
        alphas = {name: job.priors.of(name) for name in ("alpha", "alpha2")}
        others = {
            label: job.with_priors(**{name: prior.times(factor) for name, prior in alphas.items()})
            for label, factor in (("weaker selection", 0.25), ("stronger selection", 4))
        }
        default = default_priors(job.data, job.options.mortality)
        if job.options.priors not in (None, "default"):
            others["default"] = replace(job, priors=default)
        return others

    def methods(self, job: IgJob) -> str:
        """Describe the model, the survey and the Bayes factor, for a paper."""
        is_coarse = any(map(likelihood.is_coarse, job.data.samples))
        coarse = " Coarse classes entered by their probabilities." if is_coarse else ""
        evidence = "" if job.options.mortality == "none" or job.options.prior_only else METHODS
        fixed = other_causes.FIXED_TRAIT_METHODS if job.options.fixed_trait else ""
        return (
            "Lengths before winter were modelled as inverse Gaussian with mean mu and shape phi, "
            f"and survival as {_SURVIVAL[job.options.mortality]}"
            f"{other_causes.assuming(job.options)} (Carlson et al. 2010).{fixed}{coarse}"
            f"{survey.methods([job.data], job.options)}{evidence}"
        )

    def listed_priors(self, job: IgJob) -> dict[str, object]:
        """List the gamma prior of each parameter that is fitted."""
        unit = job.data.unit or "size unit"
        return {
            f"{LABELS[name].format(length=unit)}, {name}": job.priors.of(name)
            for name in job.options.fitted
        }
