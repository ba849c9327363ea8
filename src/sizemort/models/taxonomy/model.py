"""The taxonomy model's place in the pipeline."""

from collections.abc import Sequence
from functools import partial
from itertools import combinations

import numpy as np

from sizemort.arrays import Columns, Draws, Floats
from sizemort.data.ages.age_table import read_age_table
from sizemort.data.ages.survival import Observations, observations_of
from sizemort.engines.protocol import Problem, Settings
from sizemort.engines.sampler import Sampler
from sizemort.errors import InputError
from sizemort.findings import Findings, Reading
from sizemort.models.protocol import Groups, Pointwise, StanModel, Tidy
from sizemort.models.summaries import labelled
from sizemort.models.taxonomy import findings, likelihood
from sizemort.models.taxonomy.design import taxonomy_problem
from sizemort.models.taxonomy.options import (
    SHAPE_NAMES,
    TaxonomyJob,
    TaxonomyOptions,
    TaxonomyPriors,
    choose_priors,
)
from sizemort.models.taxonomy.predict import NewPopulation, predict
from sizemort.models.taxonomy.structure import Structure

_MOST_SUBSET_LEVELS = 6


class TaxonomyModel(StanModel[TaxonomyOptions, Observations, TaxonomyPriors]):
    name = key = program = "taxonomy"
    title = "Survival at age across related populations"
    citation = (
        "Trukhanova, I. S., Conn, P. B. and Boveng, P. L. (2018). Taxonomy-based hierarchical "
        "analysis of natural mortality: polar and subpolar phocid seals. Ecology and Evolution 8, "
        "10530-10541."
    )
    headline = ("a", "b", "c", "a1", "b1", "a3", "b3")
    headline_curve = "survival"
    settings = Settings(adapt_delta=0.85)
    Prediction = NewPopulation
    Options, Priors = TaxonomyOptions, TaxonomyPriors

    def read(self, options: TaxonomyOptions, reading: Reading) -> Observations:
        return observations_of(read_age_table(options, reading), options, reading)

    def read_groups(
        self, options: TaxonomyOptions, by: Sequence[str], reading: Reading
    ) -> Groups[Observations]:
        groups = read_age_table(options, reading).groups(by)
        return {
            labels: partial(observations_of, table, options) for labels, table in groups.items()
        }

    def tidy(self, data: Observations) -> Tidy:
        return Tidy({"observations": data.columns()}, {})

    def restore(self, tidy: Tidy) -> Observations:
        return Observations.from_columns(tidy.tables["observations"])

    def describe(self, data: Observations) -> Columns:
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

    def choose_priors(
        self, options: TaxonomyOptions, data: Observations, reading: Reading
    ) -> TaxonomyPriors:
        return choose_priors(options, data, reading)

    def problem(self, job: TaxonomyJob) -> Problem:
        return taxonomy_problem(Structure(job))

    def stan_units(self, job: TaxonomyJob) -> str:
        levels = "; ".join(f"{one.name} ({', '.join(one.groups)})" for one in Structure(job).levels)
        return (
            "Ages are in years, so the hazard's parameters are as sizemort reports them. spread "
            "holds the sd of each level, and effect each group's effect, after the overall level "
            f"if that is free. Their order is: {levels or 'there are no levels'}."
        )

    def name_draws(self, job: TaxonomyJob, variables: dict[str, Floats]) -> Draws:
        structure, free = Structure(job), int(job.options.free_level)
        shape = variables["c"].shape
        draws = {name: variables[name].reshape(shape) for name in SHAPE_NAMES[job.options.hazard]}
        if free:
            draws["level"] = variables["effect"][..., 0]
        for index, level in enumerate(structure.levels):
            draws[f"sd_{level.name}"] = variables["spread"][..., index]
        first = free
        for level in structure.levels:
            draws |= labelled(level.name, level.groups, variables["effect"][..., first:])
            first += len(level.groups)
        if structure.harvested:
            draws |= labelled("harvest", structure.harvested, variables["harvest"])
        return draws

    def interpret(self, job: TaxonomyJob, draws: Draws, sampler: Sampler) -> Findings:
        return findings.interpret(Structure(job), draws)

    def pointwise(self, job: TaxonomyJob, draws: Draws) -> Pointwise:
        structure = Structure(job)
        log_lik, counts = likelihood.log_likelihood(structure, likelihood.fitted(structure, draws))
        return Pointwise(log_lik[:, counts > 0], counts[counts > 0])

    def observations(self, job: TaxonomyJob) -> Columns:
        data = job.data
        return {"age": data.age, "survival": data.survival, "count": data.count}

    def other_priors(self, job: TaxonomyJob) -> dict[str, TaxonomyJob]:
        priors = job.priors
        wider = {n: p.widened(2) for n, p in priors.of_shape(job.options.hazard).items()}
        return {
            "vaguer curve": job.with_priors(**wider),
            "smaller effects": job.with_priors(sd=priors.sd / 2, precision=None),
            "larger effects": job.with_priors(sd=priors.sd * 2, precision=None),
        }

    def subsets(self, job: TaxonomyJob) -> dict[str, TaxonomyJob]:
        names = [level.name for level in Structure(job).levels]
        if len(names) > _MOST_SUBSET_LEVELS:
            raise InputError(
                f"--all-subsets takes at most {_MOST_SUBSET_LEVELS} levels. Drop some."
            )
        return {
            "+".join(levels) or "none": job.with_options(levels=levels)
            for size in range(len(names), -1, -1)
            for levels in combinations(names, size)
        }

    def predict(self, job: TaxonomyJob, draws: Draws, wanted: NewPopulation) -> Findings:
        return predict(Structure(job), draws, wanted)

    def methods(self, job: TaxonomyJob) -> str:
        options, priors = job.options, job.priors
        levels = ", ".join(level.name for level in Structure(job).levels) or "no level"
        parts = [
            f"{n.replace('_minus_', ' - ')} {p}" for n, p in priors.of_shape(options.hazard).items()
        ]
        parts.append(
            f"precisions {priors.precision}"
            if priors.precision
            else f"sds half-normal({priors.sd:g})"
        )
        parts += [f"the overall level normal(0, {priors.level:g})"] * options.free_level
        return (
            "Mortality followed "
            f"{'a reduced additive Weibull' if options.hazard == 'raw' else 'a Siler'} "
            f"hazard, with proportional lognormal effects of {levels} (Trukhanova et al. 2018). "
            "Survival estimates were normal on the logit scale, age structures multinomial, and "
            "harvest rates uniform up to twice the rate given. The priors were: "
            f"{'; '.join(parts)}."
        )
