"""Many winters, as the Stan program ig_pooled.stan sees them."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from sizemort.core.arrays import Columns, Draws, Floats, columns_from_rows, joined, part
from sizemort.core.findings import Findings, Reading
from sizemort.data.lengths.pairs import Pair
from sizemort.engines.protocol import Problem, Settings, StanData
from sizemort.engines.sampler import Sampler
from sizemort.errors import listing
from sizemort.models.ig import likelihood, other_causes, pooled_findings
from sizemort.models.ig.bayes_factors import METHODS
from sizemort.models.ig.labels import LABELS, TABLE_NOTES
from sizemort.models.ig.pooled_options import (
    PooledJob,
    PooledOptions,
    PooledPriors,
    Winters,
    choose_priors,
    winters_of,
)
from sizemort.models.lengths import densities, pair_tables, survey
from sizemort.models.lengths.densities import RELATIVE_SURVIVAL
from sizemort.models.pooling import pooled_priors
from sizemort.models.protocol import Pointwise, StanModel, Tidy
from sizemort.models.summaries import labelled
from sizemort.reading.lengths import read_staged


class PooledModel(StanModel[PooledOptions, Winters, PooledPriors]):
    """Size-selective mortality in many winters, whose alphas are pooled, with no growth."""

    name = "ig"
    key = program = "ig_pooled"
    title = "Size-selective mortality over many winters"
    headline = ("mean_intensity", "sd_log_alpha")
    headline_curve = RELATIVE_SURVIVAL
    settings = Settings(adapt_delta=0.9)
    labels, table_notes = LABELS, TABLE_NOTES
    Options, Priors = PooledOptions, PooledPriors

    def title_for(self, job: PooledJob) -> str:
        """Return the title, which says that no growth is assumed unless the trait is fixed."""
        return self.title + other_causes.assuming(job.options)

    def assumes(self, options: Mapping[str, Any]) -> str:
        """Return 'no growth', unless the trait is fixed."""
        return other_causes.assumption(options)

    def read(self, options: PooledOptions, reading: Reading) -> Winters:
        """Read one table, and split it into each winter's two samples."""
        return winters_of(read_staged(options, reading), options, reading)

    def tidy(self, data: Winters) -> Tidy:
        """Return all the winters' samples in joined tables, with a table of the winters."""
        tables = {label: pair_tables.tables_of(pair) for label, pair in data.winters.items()}
        winters = {"winters": data.table()}
        return Tidy(joined("winter", tables) | winters, {"unit": data.unit})

    def restore(self, tidy: Tidy) -> Winters:
        """Rebuild each winter's two samples from the joined tables."""

        def pair(label: str) -> Pair:
            own = part(tidy.tables, "winter", label)
            return pair_tables.pair_from(own, tidy.about["unit"])

        return Winters.restored(tidy.tables["winters"], pair)

    def describe(self, data: Winters) -> Columns:
        """Summarise both samples of each winter, in a row for that winter."""
        with_weight = any(map(pair_tables.is_weighted, data.winters.values()))
        rows = []
        for label, pair in data.winters.items():
            row: dict[str, object] = {"winter": label}
            for sample in pair.samples:
                for key, value in pair_tables.described(sample, with_weight).items():
                    if key not in ("name", "min", "max"):
                        row[f"{sample.name}_{key}"] = value
            rows.append(row | {"unit": pair.unit or "not given"})
        return columns_from_rows(rows)

    def settings_for(self, job: PooledJob) -> Settings:
        """Return the sampler's settings, which are cheaper if a cut slices through a mode."""
        return survey.without_waste(self.settings, list(job.data.winters.values()), job.options)

    def choose_priors(
        self, options: PooledOptions, data: Winters, reading: Reading
    ) -> PooledPriors:
        """Return defaults scaled to the winters' sizes, overridden by any in --priors."""
        return choose_priors(options, data, reading)

    def problem(self, job: PooledJob) -> Problem:
        """Return the data of ig_pooled.stan, with a start at the typical winter's estimates."""
        options, priors, scale = job.options, job.priors, job.data.scale
        pairs, ar1 = list(job.data.winters.values()), options.pool == "ar1"
        samples = [pair.pre for pair in pairs] + [pair.post for pair in pairs]
        rough, noise = _rough(job)
        covariates = len(job.data.covariates)
        data = likelihood.Observed.of(samples, scale, options).for_stan()
        data |= job.data.for_stan(options) | {
            "W": len(pairs),
            "pool_sizes": options.pool_sizes,
            "C": covariates,
            "alpha_prior": priors.alpha.times(1 / scale).pair(),
            "effect_prior": priors.covariate.pair(),
            "sd_log_alpha_prior": priors.sd_log_alpha,
            "rho_prior": priors.rho,
            "size_prior": [priors.mu.times(1 / scale).pair(), priors.phi.pair()],
            "size_sd_prior": [priors.sd_log_mu, priors.sd_log_phi],
            "rough": rough,
            "noise": np.full(noise.shape, 1e4) if options.prior_only else noise,
        }
        typical = np.median(rough, axis=0)
        start: StanData = {
            "log_typical_alpha": typical[0],
            "effect": np.zeros(covariates),
            "sd_log_alpha": 0.5,
            "rho": [0.1] if ar1 else [],
            "size_mean": [*typical[1:]] if options.pool_sizes else [],
            "size_sd": [0.1, 0.3] if options.pool_sizes else [],
        }
        start |= {f"{name}_raw": np.zeros(len(pairs)) for name in ("alpha", "mu", "phi")}
        return Problem(self.program, data, (start,))

    def stan_units(self, job: PooledJob) -> str:
        """Say how Stan's lengths and effects are scaled, and give the order of the winters."""
        return (
            f"{survey.scale_sentence(job.data.scale, job.data.unit)} Multiply mu and alpha by it "
            "to get sizemort's. phi and selection_intensity have no unit, and each effect is for "
            f"one sd of its covariate. The winters are, in order: {'; '.join(job.data.winters)}."
        )

    def name_draws(self, job: PooledJob, variables: dict[str, Floats]) -> Draws:
        """Name the draws for all winters, a new one and each one, in the user's units."""
        scale, winters = job.data.scale, list(job.data.winters)
        intensity = variables["selection_intensity"]
        draws = {
            "mean_intensity": intensity.mean(axis=-1),
            "sd_intensity": intensity.std(axis=-1, ddof=1),
            "typical_alpha": scale * np.exp(variables["log_typical_alpha"]),
            "sd_log_alpha": variables["sd_log_alpha"],
        }
        if job.options.pool == "ar1":
            draws["rho"] = variables["rho"][..., 0]
        for index, (name, values) in enumerate(job.data.covariates.items()):
            draws[f"covariate[{name}]"] = variables["effect"][..., index] / values.std()
        if job.options.pool_sizes:
            draws["sd_log_mu"] = variables["size_sd"][..., 0]
            draws["sd_log_phi"] = variables["size_sd"][..., 1]
        draws["alpha_new"] = scale * variables["alpha_new"]
        draws["selection_intensity_new"] = variables["selection_intensity_new"]
        for name, factor in (
            ("selection_intensity", 1),
            ("alpha", scale),
            ("mu", scale),
            ("phi", 1),
        ):
            draws |= labelled(name, winters, factor * variables[name])
        return draws

    def interpret(self, job: PooledJob, draws: Draws, sampler: Sampler) -> Findings:
        """State the mean selection, and judge and check each winter."""
        return pooled_findings.interpret(job, draws)

    def pointwise(self, job: PooledJob, draws: Draws) -> Pointwise:
        """Return the log probability of an animal's length class, in every winter."""

        def of_winter(label: str, pair: Pair) -> Pointwise:
            density = partial(likelihood.density, pooled_findings.of_winter(draws, label))
            return densities.pair_pointwise(pair, job.options, density)

        return Pointwise.of_winters(
            {label: of_winter(label, pair) for label, pair in job.data.winters.items()}
        )

    def observations(self, job: PooledJob) -> Columns:
        """Return the weighted tallies of every winter's samples."""
        return pair_tables.observations(list(job.data.winters.values()))

    def other_priors(self, job: PooledJob) -> dict[str, PooledJob]:
        """Return refits that expect weaker or stronger selection, or winters more or less alike."""
        priors = job.priors
        return {
            "weaker selection": job.with_priors(alpha=priors.alpha.times(0.25)),
            "stronger selection": job.with_priors(alpha=priors.alpha.times(4)),
            "more alike": job.with_priors(sd_log_alpha=priors.sd_log_alpha / 2),
            "less alike": job.with_priors(sd_log_alpha=priors.sd_log_alpha * 2),
        }

    def methods(self, job: PooledJob) -> str:
        """Describe the model, how the winters are pooled, and the survey, for a paper."""
        options, winters = job.options, list(job.data.winters.values())
        predictors = f", about a line in {listing(options.covariate)}" if options.covariate else ""
        fixed = other_causes.FIXED_TRAIT_METHODS if options.fixed_trait else ""
        return (
            f"In each of {len(winters)} winters, lengths were inverse Gaussian with mean mu and "
            "shape phi, and survival proportional to exp(-alpha / length)"
            f"{other_causes.assuming(options)} (Carlson et al. 2010).{fixed} Log alpha was "
            f"{'an AR(1) series' if options.pool == 'ar1' else 'normal'} among winters"
            f"{predictors}.{survey.methods(winters, options)}{METHODS}"
        )

    def listed_priors(self, job: PooledJob) -> dict[str, object]:
        """List the priors of the typical winter, and of the differences among winters."""
        options, priors = job.options, job.priors
        spreads = {"alpha": priors.sd_log_alpha}
        if options.pool_sizes:
            spreads |= {"mu": priors.sd_log_mu, "phi": priors.sd_log_phi}
        listed: dict[str, object] = {
            "Typical alpha": priors.alpha,
            "mu": priors.mu,
            "phi": priors.phi,
        }
        for name, scale in spreads.items():
            listed[f"Sd of log {name} among winters"] = f"half-normal(scale {scale:g})"
        return listed | pooled_priors(options, priors.rho, priors.covariate)


def _rough(job: PooledJob) -> tuple[Floats, Floats]:
    """Return moment estimates of log alpha, mu and phi in each winter, and their variances."""
    rough, noise = [], []
    for pair in job.data.winters.values():
        pre, post = pair.samples
        mu, phi = pre.mean / job.data.scale, (pre.mean / pre.sd) ** 2
        alpha = mu * phi * ((post.mean / pre.mean) ** 2 - 1) / 2
        error = mu * np.sqrt(phi * (1 / pre.effective_n + 1 / post.effective_n))
        rough.append(np.log([max(alpha, error), mu, phi]))
        from_phi = 2 / (pre.effective_n + post.effective_n)
        noise.append(
            [(error / max(alpha, error / 2)) ** 2 + from_phi, 1 / (phi * pre.effective_n), from_phi]
        )
    return np.array(rough), np.array(noise)
