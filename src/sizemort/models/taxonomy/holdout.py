"""Leave a group out, and predict its data as those of a population never studied."""

from dataclasses import replace

import numpy as np

from sizemort.core.arrays import Draws, Floats, Ints, inverse_logit, logit
from sizemort.errors import InputError, mention, suggestion
from sizemort.models.protocol import Forecast
from sizemort.models.taxonomy import likelihood
from sizemort.models.taxonomy.options import TaxonomyJob
from sizemort.models.taxonomy.structure import Populations, Structure

_SPENT = 0.02  # a last class with no more of the animals than this is just the oldest found
_BEYOND = 3  # such a structure is predicted to this many times the oldest age in the table


def without_each_group(job: TaxonomyJob) -> dict[str, TaxonomyJob]:
    """Return a job for each group of the --holdout level, with that group's rows left out."""
    if job.options.holdout is None:
        return {}
    level, labels = job.options.holdout.casefold(), job.data.labels
    if level not in labels:
        raise InputError(
            f"{mention('holdout', job.options.holdout)} should be dataset, or one of "
            f"{mention('levels')}. {suggestion(level, labels)}"
        )
    if job.options.prior_only:
        raise InputError(
            f"{mention('holdout')} predicts some data from the rest. Leave out "
            f"{mention('prior_only')}."
        )
    structure, names = Structure(job), np.array(labels[level])
    groups = list(dict.fromkeys(names[structure.first_rows].tolist()))
    if len(groups) < 2:
        raise InputError(
            f"{mention('holdout', level)} needs two or more groups. Choose a finer level."
        )
    return {
        group: replace(job, data=job.data.take(np.flatnonzero(names != group))) for group in groups
    }


def forecasts(job: TaxonomyJob, rest: TaxonomyJob, draws: Draws) -> list[Forecast]:
    """Predict the mean age or mean survival of each dataset of `job` that `rest` lacks.

    `draws` are the flat draws of the fit to `rest`.
    """
    structure, data, rng = Structure(job), job.data, job.rng()
    populations = _fresh_populations(structure, draws, rng)
    logits = likelihood.expected(structure, draws, populations).values
    found = []
    for dataset, name in enumerate(structure.datasets):
        if name in rest.data.labels["dataset"]:
            continue
        own = [r for r in structure.age_structures if structure.dataset_of_row[r[0]] == dataset]
        if own:
            rows = np.concatenate(own)
            observed = np.average(data.age[rows], weights=data.count[rows])
            sums = [_summed_ages(structure, draws, populations, r, rng) for r in own]
            found.append(Forecast(name, "mean age", observed, sum(sums) / data.count[rows].sum()))
        rates = structure.rates[structure.dataset_of_row[structure.rates] == dataset]
        if rates.size:
            sd = data.logit_sd[rates]
            both = logit(data.survival[rates]), rng.normal(logits[:, rates], sd)
            seen, predicted = (inverse_logit(x @ sd**-2 / sum(sd**-2)) for x in both)
            found.append(Forecast(name, "mean survival", float(seen), predicted))
    return found


def _fresh_populations(structure: Structure, draws: Draws, rng: np.random.Generator) -> Populations:
    """Draw each dataset's population anew, except that a group the fit saw keeps its effect."""
    size, effects = (draws["c"].size, len(structure.datasets)), dict(draws)
    for level in structure.levels:
        for group in level.groups:
            effects.setdefault(f"{level.name}[{group}]", rng.normal(0, draws[f"sd_{level.name}"]))
    return Populations(
        structure.log_multipliers(effects),
        rng.uniform(0, 2 * structure.harvest, size),
        rng.normal(structure.growth, structure.growth_se, size),
        rng.normal(0, draws.get("sd_excess_young", np.zeros(1))[:, None], size),
    )


def _summed_ages(
    structure: Structure,
    draws: Draws,
    populations: Populations,
    rows: Ints,
    rng: np.random.Generator,
) -> Floats:
    """Draw the sum of the ages in a new sample of the same size.

    A span of ages counts as its first, as in the data.
    """
    data, last = structure.job.data, structure.last_age
    dataset, counts = structure.dataset_of_row[rows[0]], data.count[rows]
    recorded = np.full(max(_BEYOND * data.oldest(), last.max()) + 1, -1)
    for row in rows:
        recorded[data.age[row] : last[row] + 1] = data.age[row]
    # Where a table ends at its oldest animal, to end the prediction there would give it a hint.
    if np.isfinite(data.age_to[rows[-1]]) and counts[-1] <= max(_SPENT * counts.sum(), 2):
        recorded[last[rows[-1]] + 1 :] = np.arange(last[rows[-1]] + 1, recorded.size)
    ages = np.flatnonzero(recorded >= 0).astype(float)
    cells = likelihood.log_alive(
        populations, dataset, ages, likelihood.cumulative_hazard(draws, ages)
    )
    cells += likelihood.log_bias(structure, populations, dataset, ages)
    shares = np.exp(cells - cells.max(axis=1, keepdims=True))
    if "year_class_cv" in draws:
        shares *= rng.gamma(likelihood.year_class_shape(draws), size=shares.shape) + 1e-300
    animals = max(round(counts.sum()), 1)
    sample = rng.multinomial(animals, shares / shares.sum(axis=1, keepdims=True))
    return np.asarray(sample @ recorded[recorded >= 0] * counts.sum() / animals)
