"""The regression's place in the pipeline, and what it concludes."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from sizemort.core.arrays import Columns, Draws, Floats
from sizemort.core.findings import Curve, Findings, Reading
from sizemort.data.mortality_rates import Rates, rates_of
from sizemort.engines.protocol import Problem
from sizemort.engines.sampler import Sampler
from sizemort.errors import Doubt, InputError, listing, mention
from sizemort.models.allometry import clusters, regression
from sizemort.models.allometry.checks import check_fit
from sizemort.models.allometry.labels import LABELS, TABLE_NOTES
from sizemort.models.allometry.options import (
    GROUP_PRIORS,
    AllometryJob,
    AllometryOptions,
    AllometryPriors,
    choose_priors,
    cluster_names,
    literature,
    matching_posterior,
)
from sizemort.models.allometry.predict import NAMED_PRIORS_ADVICE, NewStock, log_rates, predict
from sizemort.models.options import YieldOptions
from sizemort.models.priors import LogNormal
from sizemort.models.protocol import Groups, MortalityByLength, Pointwise, StanModel, Tidy
from sizemort.models.summaries import curve, flat, labelled, phrase
from sizemort.reading.stocks import read_rate_table

_SAMPLE_SIZES = (5, 10, 20, 30, 40)
_MOST_SCORED_CELLS = 10_000_000
_MASSES_WITHOUT_DATA = (0.01, 10_000)


class AllometryModel(StanModel[AllometryOptions, Rates, AllometryPriors]):
    """A regression of ln M on ln dry mass, with any covariates and nested clusters."""

    name = key = program = "allometry"
    title = "Natural mortality against body mass"
    headline = ("slope", "intercept")
    headline_curve = Curve("mean_M", "Dry mass (g)", "M (per year)", is_log=True)
    Prediction = NewStock
    predicts_from_priors = True
    table_notes = TABLE_NOTES
    Options, Priors = AllometryOptions, AllometryPriors

    def read(self, options: AllometryOptions, reading: Reading) -> Rates:
        """Read the table of masses and rates. With --prior-only there need be none."""
        if options.data is None and options.prior_only:
            if options.covariate or options.cluster or options.group:
                raise InputError(
                    f"{mention('covariate')}, {mention('cluster')} and {mention('group')} name "
                    f"columns of {mention('data')}. Give it."
                )
            return Rates(np.zeros(0, dtype=int), np.zeros(0), np.zeros(0), {}, {})
        return rates_of(read_rate_table(options, reading), options, reading)

    def read_groups(
        self, options: AllometryOptions, by: Sequence[str], reading: Reading
    ) -> Groups[Rates]:
        """Return a reader of the masses and rates in each group of rows."""
        groups = read_rate_table(options, reading).groups(by)
        return {labels: partial(rates_of, table, options) for labels, table in groups.items()}

    def tidy(self, data: Rates) -> Tidy:
        """Return the data as one table, `rates`."""
        return Tidy({"rates": data.columns()}, {})

    def restore(self, tidy: Tidy) -> Rates:
        """Rebuild the data from the stored table `rates`."""
        return Rates.from_columns(tidy.tables["rates"])

    def names_within(self, job: AllometryJob) -> dict[str, list[str]]:
        """List each cluster that --group can name, as LEVEL=NAME."""
        ranks = clusters.named_ranks(job)
        return {"group": [f"{rank}={name}" for rank in ranks for name in sorted(set(ranks[rank]))]}

    def describe(self, data: Rates) -> Columns:
        """Tabulate the mean, sd and range of mass, M and each covariate."""
        if not len(data):
            return {}
        columns = {"dry mass (g)": data.dry_mass, "M (per year)": data.rate} | data.covariates
        statistics: dict[str, Any] = {
            "mean": np.mean,
            "sd": partial(np.std, ddof=1),
            "min": np.min,
            "max": np.max,
        }
        table: Columns = {"variable": list(columns), "n": [len(data)] * len(columns)}
        return table | {name: list(map(of, columns.values())) for name, of in statistics.items()}

    def choose_priors(
        self, options: AllometryOptions, data: Rates, reading: Reading
    ) -> AllometryPriors:
        """Return the priors that --priors names, or else those from the literature."""
        return choose_priors(options, data, reading)

    def priors_from(
        self,
        earlier: AllometryJob,
        draws: Draws,
        options: AllometryOptions,
        data: Rates,
        reading: Reading,
    ) -> AllometryPriors:
        """Return priors that match the posterior of an earlier regression."""
        return matching_posterior(earlier, flat(draws), options, data, reading)

    def problem(self, job: AllometryJob) -> Problem:
        """Return the data and starting values of allometry.stan."""
        return regression.allometry_problem(job)

    def label(self, job: AllometryJob, parameter: str) -> str:
        """Return a parameter's meaning. Any that is not listed is the sd of a rank of clusters."""
        return LABELS.get(parameter, LABELS["cluster_sd"])

    def stan_units(self, job: AllometryJob) -> str:
        """Say that Stan's units are those reported, and give the order of ranks and covariates."""
        return (
            "M is per year and mass is dry grams, so intercept, slope, sigma and cluster_sd are as "
            "sizemort reports them; cluster_sd runs from the finest rank up. effect has an element "
            "for each covariate, in order: "
            f"{', '.join(job.priors.covariates) or 'there are none'}."
        )

    def name_draws(self, job: AllometryJob, variables: dict[str, Floats]) -> Draws:
        """Name the draws of the line, each covariate's effect, sigma and each rank's sd."""
        draws = {name: variables[name] for name in ("intercept", "slope")}
        if job.priors.covariates:
            draws |= labelled("covariate", list(job.priors.covariates), variables["effect"])
        draws["sigma"] = variables["sigma"]
        for index, name in enumerate(cluster_names(job.data), start=1):
            draws[name] = variables["cluster_sd"][..., -index]
        return draws

    def interpret(self, job: AllometryJob, draws: Draws, sampler: Sampler) -> Findings:
        """Add curves of M against mass, state the line and its scatter, and check the fit."""
        findings, interval, thinned = Findings(), job.options.interval, flat(draws, 2000)
        fitted = job.data.dry_mass if len(job.data) else np.array(_MASSES_WITHOUT_DATA)
        masses = np.geomspace(fitted.min(), fitted.max(), 40)
        on_line = regression.line(job, thinned, regression.predictors(job.priors, masses, {}))
        new_stock = on_line + job.rng().normal(0, regression.stock_sd(thinned))[:, None]
        findings.curves += [
            curve(name, masses, np.exp(np.clip(values, -600, 600)), interval)
            for name, values in (("mean_M", on_line), ("new_stock_M", new_stock))
        ]
        if job.options.prior_only:
            return findings
        held = "".join(f" and {name} = {centre:.3g}" for name, centre in job.priors.centres.items())
        findings.conclude(
            "line",
            f"M scales as dry mass to the power {phrase(draws['slope'], interval)}, and at 1 "
            f"g{held} "
            f"it is {phrase(np.exp(draws['intercept']), interval)} per year.",
        )
        findings.conclude(
            "stock_spread",
            f"A single stock differs from this line by a typical factor of "
            f"{np.exp(np.median(regression.stock_sd(draws))):.2g}; `sizemort predict` includes "
            "that.",
        )
        check_fit(job, draws, findings)
        return findings

    def prior_sentences(self, job: AllometryJob, draws: Draws) -> list[str]:
        """Describe the prior line, and suggest naming the kind of organism if none was named."""
        is_default = job.options.priors in (None, "default", "literature")
        return super().prior_sentences(job, draws) + ([NAMED_PRIORS_ADVICE] if is_default else [])

    def pointwise(self, job: AllometryJob, draws: Draws) -> Pointwise:
        """Return each row's log likelihood given the others, from fewer draws if rows are many."""
        thinned = flat(draws, max(_MOST_SCORED_CELLS // len(job.data), 100))
        log_lik, data = regression.conditional_log_lik(job, thinned), job.data
        labels = {"row": data.row, "dry_mass_g": data.dry_mass}
        return Pointwise(log_lik, np.ones(len(data)), np.log(data.rate), labels)

    def observations(self, job: AllometryJob) -> Columns:
        """Return the rates, which are all that two fits must share to be ranked."""
        return {"M": job.data.rate}

    def other_priors(self, job: AllometryJob) -> dict[str, AllometryJob]:
        """Return refits under other named priors, and to small random subsets of the rows."""

        def under(name: str, data: Rates) -> AllometryJob:
            priors = choose_priors(
                job.options.model_copy(update={"priors": name}), job.data, Reading()
            )
            # The intercepts are comparable only at the same centres.
            return replace(job, data=data, priors=priors).with_priors(centres=job.priors.centres)

        own = "literature" if job.options.priors in (None, "default") else job.options.priors
        others = {n: under(n, job.data) for n in ("literature", "curzon", "vague") if n != own}
        order = job.rng().permutation(len(job.data))
        for size in _SAMPLE_SIZES:
            if len(job.priors.coefficients()) < size < len(job.data) and not job.options.prior_only:
                fewer = job.data.take(np.sort(order[:size]))
                others[f"{size} rows"] = replace(job, data=fewer)
                if own != "vague":
                    others[f"{size} rows, vague"] = under("vague", fewer)
        return others

    def predict(self, job: AllometryJob, draws: Draws, wanted: NewStock) -> Findings:
        """Predict M for a new stock, at the sizes or ages wanted."""
        return predict(job, draws, wanted)

    def natural_mortality(
        self, job: AllometryJob, draws: Draws, wet_mass: float | None, reading: Reading
    ) -> LogNormal:
        """Return the lognormal M of a new stock at one wet mass, in grams."""
        if wet_mass is None:
            raise InputError(
                f"The fit given to {mention('m')} gives M by body mass. Give "
                f"{mention('m_at_mass', 'G')}, the wet mass in grams of a typical fully caught "
                "animal.",
                doubt=Doubt("m_at_mass"),
            )
        found = predict(job, draws, NewStock(wet_mass=(wet_mass,)))
        reading.cautions += found.cautions
        table = found.tables["prediction"].columns
        return LogNormal(median=np.exp(table["log_mean"][0]), log_sd=table["log_sd"][0])

    def mortality_by_length(
        self, job: AllometryJob, draws: Draws, lengths: Floats, stock: YieldOptions, said: Findings
    ) -> dict[str, MortalityByLength]:
        """Return the fitted line as M against length, for a new stock or for the mean."""
        body, ends = job.options.model_copy(update=stock.weight), lengths[[0, -1]]
        draws, masses = flat(draws, 2000), body.dry_grams(ends, "length")
        rates = log_rates(job, draws, masses, stock.at, stock.group, stock, said)
        logs = rates.mean if stock.mean_line else rates.new_stock
        m1 = -body.weight_b * draws["slope"]
        return {"fitted M": MortalityByLength(np.exp(logs[:, 0]) * ends[0] ** m1, m1, body)}

    def methods(self, job: AllometryJob) -> str:
        """Describe the regression, and where its priors came from, for a paper."""
        options, priors = job.options, job.priors
        terms = "".join(
            f", {name} (centred at {centre:.4g})" for name, centre in priors.centres.items()
        )
        if options.cluster:
            terms += f", with a random intercept for {' and for '.join(options.cluster)}"
        layers = []
        if options.priors in (None, "default", "literature", "curzon"):
            sources = listing(source.name for source in literature())
            layers.append(f"The line's priors came from published lines ({sources}).")
        if options.priors in GROUP_PRIORS:
            layers.append(
                f"The line's priors came from the {options.priors} of McCoy and Gillooly (2008)."
            )
        elif priors.correlation and not priors.tail_df:
            layers.append(
                "The coefficients' priors were correlated, as in the posterior of an earlier fit."
            )
        if priors.slope_widening != 1:
            layers.append(f"The slope's sd was multiplied by {priors.slope_widening:g}.")
        if priors.tail_df:
            layers.append(
                "For heavy tails, the two normals of the line became a bivariate Student t with "
                f"the same centre and scale, and {priors.tail_df:g} degrees of freedom."
            )
        if priors.wishart_df:
            layers.append(
                "The intercept and slope varied about those priors with an inverse Wishart "
                f"covariance ({priors.wishart_df:g} degrees of freedom, identity scale)."
            )
        if options.group:
            layers.append(f"Residuals were compared by {options.group}, after Tukey (1949).")
        opening = (
            f"ln M was regressed on ln dry mass in grams{terms}, with normal errors (Curzon 2011)."
        )
        return " ".join([opening, *layers])

    def listed_priors(self, job: AllometryJob) -> dict[str, object]:
        """List the priors of the line, the covariates, the residuals and the clusters."""
        priors = job.priors
        listed: dict[str, object] = {"Intercept": priors.intercept, "Slope": priors.slope}
        listed |= {f"Effect of {name}": prior for name, prior in priors.covariates.items()}
        listed["1 / residual variance"] = priors.precision
        return listed | {
            f"Sd among {rank or 'cluster'} values": priors.rank_sds.get(rank, priors.cluster_sd)
            for rank in job.data.ranks()
        }
