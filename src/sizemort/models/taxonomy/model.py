"""The taxonomy model's place in the pipeline."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations
from typing import Any

import numpy as np

from sizemort.core.arrays import Columns, Draws, Floats
from sizemort.core.findings import Curve, Findings, Reading, TitledTable
from sizemort.data.ages.age_table import AgeTable
from sizemort.data.ages.late_peaks import from_after_peaks
from sizemort.data.ages.survival import Observations, fit_for_a_model, observations_of
from sizemort.engines.protocol import Problem, Settings
from sizemort.engines.sampler import Sampler
from sizemort.errors import InputError, mention
from sizemort.models.priors import Normal
from sizemort.models.protocol import Forecast, Groups, Pointwise, StanModel, Tidy
from sizemort.models.summaries import labelled
from sizemort.models.taxonomy import findings, holdout, likelihood, summary_tables
from sizemort.models.taxonomy.design import taxonomy_problem
from sizemort.models.taxonomy.labels import LABELS
from sizemort.models.taxonomy.oldest_ages import age_scale
from sizemort.models.taxonomy.options import (
    SHAPE_NAMES,
    TaxonomyJob,
    TaxonomyOptions,
    TaxonomyPriors,
    priors_for_lifespan,
)
from sizemort.models.taxonomy.predict import NewPopulation, predict
from sizemort.models.taxonomy.structure import Structure
from sizemort.reading.ages import read_ages

_MOST_SUBSET_LEVELS = 6


class TaxonomyModel(StanModel[TaxonomyOptions, Observations, TaxonomyPriors]):
    """One curve of hazard at age, multiplied by effects of species, dataset and other levels."""

    name = key = program = "taxonomy"
    title = "Survival at age across related populations"
    headline = ("a", "b", "c", "a1", "b1", "a3", "b3")
    headline_curve = Curve("survival", "Age (years)", "Survival from birth")
    unreported = ("expected_total",)
    inherited_warnings = ("young_extrapolated",)
    report_tables = ("longevity",)
    key_tables = ("life_table",)
    settings = Settings(adapt_delta=0.85)
    Prediction = NewPopulation
    Options, Priors = TaxonomyOptions, TaxonomyPriors

    def read(self, options: TaxonomyOptions, reading: Reading) -> Observations:
        """Read the survival estimates and age structures of all the datasets."""
        return _observations(read_ages(options, reading), options, reading)

    def read_groups(
        self, options: TaxonomyOptions, by: Sequence[str], reading: Reading
    ) -> Groups[Observations]:
        """Return a reader of the survival estimates and age structures in each group of rows."""
        ages = read_ages(options, reading)
        return {
            labels: partial(_observations, own, options) for labels, own in ages.groups(by).items()
        }

    def tidy(self, data: Observations) -> Tidy:
        """Return the data as one table, `observations`."""
        return Tidy({"observations": data.columns()}, {})

    def restore(self, tidy: Tidy) -> Observations:
        """Rebuild the data from the stored table `observations`."""
        return Observations.from_columns(tidy.tables["observations"])

    def describe(self, data: Observations) -> Columns:
        """Tabulate the rows, datasets, animals and ages of each kind of observation."""
        is_rate, datasets = ~np.isnan(data.survival), np.array(data.labels["dataset"])
        is_single = data.age_to == data.age
        kinds = {
            "survival at one age": is_rate & is_single,
            "survival over ages": is_rate & ~is_single,
            "age structure": ~is_rate,
        }
        kinds = {kind: rows for kind, rows in kinds.items() if rows.any()}
        return {
            "observation": list(kinds),
            "rows": [int(rows.sum()) for rows in kinds.values()],
            "datasets": [np.unique(datasets[rows]).size for rows in kinds.values()],
            "animals": [np.nansum(data.count[rows]) or None for rows in kinds.values()],
            "youngest": [data.age[rows].min() for rows in kinds.values()],
            "oldest": [data.oldest(rows) for rows in kinds.values()],
        }

    def key_figures(self, tables: Mapping[str, Columns]) -> TitledTable:
        """Return the average group's annual survival at a few ages."""
        return summary_tables.overall_survival(tables["life_table"])

    def leading_tables(self, tables: Mapping[str, Columns]) -> list[TitledTable]:
        """Return a table of each group's annual survival at a few ages."""
        return [summary_tables.survival_by_group(tables["life_table"])]

    def names_within(self, job: TaxonomyJob) -> dict[str, list[str]]:
        """List each group that --group can name, as LEVEL=NAME."""
        levels = Structure(job).levels
        return {"group": [f"{level.name}={group}" for level in levels for group in level.groups]}

    def scaled_priors(
        self, options: TaxonomyOptions, data: Observations, reading: Reading
    ) -> dict[str, Any]:
        """Scale the priors of the hazard to about the oldest age that animals reach."""
        return priors_for_lifespan(age_scale(data, options.max_age))

    def more_careful(self, job: TaxonomyJob, first: Settings, diverged: bool) -> Settings:
        """Return settings for a second run: eight times the draws, unless the first diverged."""
        # With few groups, `a` and the level trade off along a curved ridge, which only time cures.
        if diverged:
            return super().more_careful(job, first, diverged)
        return replace(first, draws=8 * first.draws, adapt_delta=0.9)

    def problem(self, job: TaxonomyJob) -> Problem:
        """Return the data and starting values of taxonomy.stan."""
        return taxonomy_problem(Structure(job))

    def label(self, job: TaxonomyJob, parameter: str) -> str:
        """Return a parameter's meaning. Any that is not listed is a level's sd or effect."""
        level = parameter.removeprefix("sd_")
        kind = "Effect on" if level == parameter else "Sd of"
        return LABELS.get(parameter, f"{kind} log hazard, by {level}")

    def stan_units(self, job: TaxonomyJob) -> str:
        """Say what Stan's spread and effect hold, and give the order of levels and groups."""
        levels = "; ".join(f"{one.name} ({', '.join(one.groups)})" for one in Structure(job).levels)
        return (
            "Ages are in years, so the hazard's parameters are as sizemort reports them. spread "
            "holds the sd of each level, and effect each group's effect, after the overall level "
            f"if that is free. Their order is: {levels or 'there are no levels'}. young_sd is "
            "reported as sd_excess_young."
        )

    def name_draws(self, job: TaxonomyJob, variables: dict[str, Floats]) -> Draws:
        """Name the draws of the hazard, each level's sd, each group's effect, and the sampling."""
        structure = Structure(job)
        shape = variables["c"].shape
        draws = {name: variables[name].reshape(shape) for name in SHAPE_NAMES[job.options.hazard]}
        if job.options.has_free_level:
            draws["level"] = variables["effect"][..., 0]
        for index, level in enumerate(structure.levels):
            draws[f"sd_{level.name}"] = variables["spread"][..., index]
        if structure.is_uneven:
            draws["year_class_cv"] = variables["year_class_cv"].reshape(shape)
            draws["sd_excess_young"] = variables["young_sd"].reshape(shape)
        first = 1 if job.options.has_free_level else 0  # a free level is the first effect
        for level in structure.levels:
            draws |= labelled(level.name, level.groups, variables["effect"][..., first:])
            first += len(level.groups)
        if structure.harvested:
            draws |= labelled("harvest", structure.harvested, variables["harvest"])
        unsure = structure.unsure
        if unsure.size:
            errors = structure.growth_se[unsure] * variables["growth_error"]
            rates = structure.growth[unsure] + errors
            draws |= labelled("population_growth", structure.names(unsure), rates)
        if structure.is_uneven:
            sampled = structure.names(structure.sampled)
            draws |= labelled("excess_young", sampled, variables["excess_young"])
        if structure.is_uneven and not job.options.prior_only:
            counted = np.array([job.data.count[rows].sum() for rows in structure.age_structures])
            totals = counted * np.exp(variables["log_total"])
            draws |= labelled("expected_total", range(1, counted.size + 1), totals)
        return draws

    def interpret(self, job: TaxonomyJob, draws: Draws, sampler: Sampler) -> Findings:
        """Make the life tables, say how mortality varies, and check each dataset."""
        return findings.interpret(Structure(job), draws)

    def pointwise(self, job: TaxonomyJob, draws: Draws) -> Pointwise:
        """Return the log likelihood of each survival estimate, and each age class or animal."""
        return likelihood.pointwise(Structure(job), draws)

    def observations(self, job: TaxonomyJob) -> Columns:
        """Return ages, survivals and counts, named for whether classes or animals are scored."""
        data, scored = job.data, "classes" if Structure(job).is_uneven else "animals"
        return {"age": data.age, "survival": data.survival, scored: data.count}

    def other_priors(self, job: TaxonomyJob) -> dict[str, TaxonomyJob]:
        """Return refits with a vaguer curve, and with smaller and larger effects."""
        priors = job.priors
        wider = {
            name: prior.widened(2) for name, prior in priors.of_shape(job.options.hazard).items()
        }
        return {
            "vaguer curve": job.with_priors(**wider),
            "smaller effects": job.with_priors(sd=priors.sd / 2, precision=None),
            "larger effects": job.with_priors(sd=priors.sd * 2, precision=None),
        }

    def subsets(self, job: TaxonomyJob) -> dict[str, TaxonomyJob]:
        """Return a fit for every combination of the levels, from all of them to none."""
        names = [level.name for level in Structure(job).levels]
        if len(names) > _MOST_SUBSET_LEVELS:
            raise InputError(
                f"{mention('all_subsets')} takes at most {_MOST_SUBSET_LEVELS} levels. Drop some."
            )
        return {
            "+".join(levels) or "none": job.with_options(levels=levels)
            for size in range(len(names), -1, -1)
            for levels in combinations(names, size)
        }

    def holdouts(self, job: TaxonomyJob) -> dict[str, TaxonomyJob]:
        """Return a fit without each group of the --holdout level."""
        return holdout.without_each_group(job)

    def forecasts(self, job: TaxonomyJob, rest: TaxonomyJob, draws: Draws) -> list[Forecast]:
        """Predict the mean age or mean survival of each dataset that `rest` lacks."""
        return holdout.forecasts(job, rest, draws)

    def predict(self, job: TaxonomyJob, draws: Draws, wanted: NewPopulation) -> Findings:
        """Predict survival at age for a new population, within any groups that are named."""
        return predict(Structure(job), draws, wanted)

    def methods(self, job: TaxonomyJob) -> str:
        """Describe the hazard, its levels and the model of each kind of data, for a paper."""
        options, structure = job.options, Structure(job)
        levels = ", ".join(level.name for level in structure.levels) or "no level"
        hazard = "a reduced additive Weibull hazard (Choquet et al. 2011)"
        hazard = hazard if options.hazard == "raw" else "the hazard of Siler (1979)"
        counts, more = "multinomial", ""
        if structure.is_uneven:
            counts = (
                "negative binomial at each age, for uneven year classes, with a free total and a "
                "normal excess of young for each dataset, which faded as "
                f"exp(-years / {job.priors.young_fade:g})"
            )
        if structure.growth.any() or structure.unsure.size:
            more = " Age structures allowed for the stated rates of population growth."
        if options.skips_the_rise and structure.age_structures:
            more += " Any age structure that rose to a late peak was fitted from after it."
        return (
            f"Mortality followed {hazard}, with proportional lognormal effects of {levels} "
            "(Trukhanova et al. 2018). Survival estimates were normal on the logit scale, and "
            f"harvest rates uniform up to twice the rate given. Age structures were {counts}.{more}"
        )

    def listed_priors(self, job: TaxonomyJob) -> dict[str, object]:
        """List the priors of the hazard's curve and its levels, and of any uneven sampling."""
        priors = job.priors
        listed: dict[str, object] = {
            f"{LABELS[name.removesuffix('_minus_1')]}, {name.replace('_minus_', ' - ')}": prior
            for name, prior in priors.of_shape(job.options.hazard).items()
        }
        if priors.precision:
            listed["1 / variance of each level's effects"] = priors.precision
        else:
            listed["Sd of each level's effects"] = f"half-normal(scale {priors.sd:g})"
        if job.options.has_free_level:
            listed[LABELS["level"]] = Normal(mean=0, sd=priors.level)
        if Structure(job).is_uneven:
            listed |= {LABELS[n]: getattr(priors, n) for n in ("year_class_cv", "sd_excess_young")}
        return listed


def _observations(ages: AgeTable, options: TaxonomyOptions, reading: Reading) -> Observations:
    found = observations_of(ages.by_age(reading), options, reading)
    return fit_for_a_model(
        from_after_peaks(found, reading) if options.skips_the_rise else found, reading
    )
