"""The data block of taxonomy.stan."""

from dataclasses import replace

import numpy as np

from sizemort.core.arrays import Draws, Floats, Ints, logit
from sizemort.engines.protocol import Problem, StanData
from sizemort.models.priors import Gamma
from sizemort.models.taxonomy import likelihood
from sizemort.models.taxonomy.structure import Populations, Structure

_NO_INFORMATION = 1e4  # a variance
_TYPICAL_VARIANCE = 0.1  # of a level, for weighting datasets within a group
_WIDEST_CLASS = 5  # years; a wider one has no typical age


def taxonomy_problem(structure: Structure) -> Problem:
    """Return the data of taxonomy.stan, with the curve's shape started near its priors' centres."""
    options, priors = structure.job.options, structure.job.priors
    shape: Draws = {}
    for name, prior in priors.of_shape(options.hazard).items():
        centre = prior.expected if isinstance(prior, Gamma) else prior.median
        if name == "b_minus_1":
            shape["b"] = np.array([centre + 1])
        else:
            shape[name] = np.array([centre])
    mortality, weights, noise = _rough_mortality(_past_youth(structure), shape)
    if options.prior_only:
        noise = np.full(noise.size, _NO_INFORMATION)
    # A far knee is a plain log. That suits a fixed level, and Siler's terms, which all scale alike.
    is_linear = options.hazard == "raw" and options.has_free_level
    knee = priors.c.expected * (0.25 if is_linear else 1000)
    harvested = np.flatnonzero(structure.harvest)
    data = _rates(structure) | _age_structures(structure) | _levels(structure, noise)
    data |= _sampling(structure)
    data |= {
        "datasets": len(structure.datasets),
        "oldest": structure.last_age.max() + 1,
        "harvested_count": harvested.size,
        "harvested": harvested + 1,
        "most_harvest": 2 * structure.harvest[harvested],
        "siler": options.hazard == "siler",
        "b_prior": priors.b_minus_1.pair(),
        "on_precision": priors.precision is not None,
        "spread_prior": priors.precision.pair() if priors.precision else [priors.sd, 1],
        "level_prior": priors.level,
        "cv_prior": priors.year_class_cv.pair(),
        "young_prior": priors.sd_excess_young.pair(),
        "c_knee": knee,
        "rough_mortality": mortality,
        "rough_weights": weights,
    }
    data |= {f"{n}_prior": getattr(priors, n).pair() for n in ("a", "c", "a1", "b1", "a3", "b3")}
    start: StanData = {name: shape.get(name, []) for name in ("a", "b", "a1", "b1", "a3", "b3")}
    start |= {
        "c_raw": np.log(np.expm1(0.35 * priors.c.expected / knee)),
        "spread": np.full(len(structure.levels), 0.4),
        "harvest_share": np.full(harvested.size, 0.5),
        "effect_raw": np.zeros(np.size(data["level_of"])),
        "year_class_cv": [0.3] if structure.is_uneven else [],
        "log_total": np.zeros(np.size(data["structure_total"]) if structure.is_uneven else 0),
        "young_sd": [0.3] if structure.is_uneven else [],
        "young_raw": np.zeros(np.size(data["sampled"])),
        "growth_error": np.zeros(structure.unsure.size),
    }
    return Problem("taxonomy", data, (start,))


def _rates(structure: Structure) -> StanData:
    """Return Stan's data on the survival estimates."""
    data = structure.job.data
    rows = structure.rates[:0] if structure.job.options.prior_only else structure.rates
    return {
        "rates": rows.size,
        "single_rates": (structure.last_age[rows] == data.age[rows]).sum(),
        "rate_dataset": structure.dataset_of_row[rows] + 1,
        "rate_from": data.age[rows] + 1,
        "rate_to": structure.last_age[rows] + 1,
        "rate_logit": logit(data.survival[rows]),
        "rate_sd": data.logit_sd[rows],
    }


def _age_structures(structure: Structure) -> StanData:
    """Return Stan's data on the age structures, with a cell for each year of each class."""
    data, last = structure.job.data, structure.last_age
    structures = [] if structure.job.options.prior_only else structure.age_structures
    rows = np.concatenate([np.zeros(0, dtype=int), *structures])
    lengths = last - data.age + 1
    sizes = np.array([lengths[r].sum() for r in structures], int)
    ages = np.array([age for r in rows for age in range(data.age[r], last[r] + 1)], int)
    datasets = np.repeat(structure.dataset_of_row[rows], lengths[rows])
    last_cell, is_span, counts = np.cumsum(lengths[rows]), lengths[rows] > 1, data.count[rows]
    spanned = np.flatnonzero(np.repeat(is_span, lengths[rows]))
    distinct, times = np.unique(counts[~is_span], return_counts=True)
    return {
        "structures": len(structures),
        "cell_count": ages.size,
        "structure_edges": np.cumsum([1, *sizes]),
        "structure_total": [data.count[r].sum() for r in structures],
        "cell_structure": np.repeat(np.arange(sizes.size), sizes) + 1,
        "cell_dataset": datasets + 1,
        "cell_age": ages + 1,
        "cell_youth": structure.youth(datasets, ages),
        "single_classes": (~is_span).sum(),
        "class_cell": last_cell[~is_span],
        "class_count": counts[~is_span],
        "distinct_classes": distinct.size,
        "distinct_count": distinct,
        "distinct_times": times.astype(float),
        "spans": is_span.sum(),
        "spanned_count": spanned.size,
        "spanned": spanned + 1,
        "span_edges": np.cumsum([1, *lengths[rows][is_span]]),
        "span_of": np.repeat(np.arange(is_span.sum()), lengths[rows][is_span]) + 1,
        "span_count": counts[is_span],
    }


def _sampling(structure: Structure) -> StanData:
    """Return Stan's data on the ways in which an age structure departs from survivorship."""
    sampled = structure.sampled if structure.is_uneven else structure.sampled[:0]
    return _rough_young(structure, sampled) | {
        "uneven": structure.is_uneven,
        "sampled_count": sampled.size,
        "sampled": sampled + 1,
        "stated_growth": structure.growth,
        "unsure_count": structure.unsure.size,
        "unsure": structure.unsure + 1,
        "growth_se": structure.growth_se[structure.unsure],
    }


def _rough_young(structure: Structure, sampled: Ints) -> StanData:
    """Estimate each dataset's excess of young, given psi, by weighted least squares.

    The regression is on log counts.
    """
    data, size = structure.job.data, len(structure.datasets)
    seen, noise, from_cv, information = np.zeros((4, size))
    weights = np.zeros((size, structure.last_age.max() + 2))
    structures = [] if structure.job.options.prior_only else structure.age_structures
    for rows in structures:
        dataset, counts = structure.dataset_of_row[rows[0]], data.count[rows]
        widths = structure.last_age[rows] - data.age[rows] + 1
        ages = data.age[rows] + np.isfinite(data.age_to[rows]) * (widths - 1) // 2
        precision = (counts / (1 + _TYPICAL_VARIANCE * counts) + 1e-3) * (widths <= _WIDEST_CLASS)
        if not precision.any():
            continue
        youth = structure.youth(dataset, ages)
        centred = youth - np.average(youth, weights=precision)
        contrast = precision * centred
        yearly = np.log1p(-structure.harvest[dataset]) - structure.growth[dataset]
        seen[dataset] += contrast @ (np.log((counts + 0.5) / widths) - yearly * ages)
        weights[dataset, ages] += contrast
        noise[dataset] += contrast**2 @ (1 / (counts + 0.5))
        from_cv[dataset] += contrast @ contrast
        information[dataset] += contrast @ centred
    scale = 1 / np.maximum(information, 1e-3)
    return {
        "young_seen": (seen * scale)[sampled],
        "young_weights": (weights * scale[:, None])[sampled],
        "young_noise": np.where(information > 1e-3, noise * scale**2, _NO_INFORMATION)[sampled],
        "young_noise_from_cv": (from_cv * scale**2)[sampled],
    }


def _levels(structure: Structure, noise: Floats) -> StanData:
    """Return Stan's data on the groups of each level, and the noise of each group's mean."""
    count, free = len(structure.datasets), structure.job.options.has_free_level
    groupings: list[Ints] = [np.zeros(count, dtype=int)] if free else []
    groupings += [level.of_dataset for level in structure.levels]
    edges = np.cumsum([1] + [groups.max() + 1 for groups in groupings])
    members, weights, member_edges, group_noise, from_cv = [], [], [], [], []
    # Uneven year classes multiply the noise of a count n by 1 + n cv^2.
    animals = np.nan_to_num(structure.job.data.count)
    totals, classes = (np.bincount(structure.dataset_of_row, n) for n in (animals, animals > 0))
    uneven_noise = noise * totals / np.maximum(classes, 1)
    from_level = np.zeros((edges[-1] - 1, len(groupings)))
    for index, groups in enumerate(groupings):
        has_finer = index + 1 < len(groupings)
        weight = 1 / (noise + (_TYPICAL_VARIANCE if has_finer else 0))
        weight /= np.bincount(groups, weight)[groups]
        order = np.argsort(groups, kind="stable")
        members.append(order + 1)
        weights.append(weight[order])
        member_edges += list(np.cumsum([1, *np.bincount(groups)]))
        group_noise += list(np.bincount(groups, weight**2 * noise))
        from_cv += list(np.bincount(groups, weight**2 * uneven_noise))
        # A finer level adds noise to a group's mean, the more so if few of its groups are in it.
        for finer in range(index + 1, len(groupings)):
            cells, cell = np.unique(groups * count + groupings[finer], return_inverse=True)
            squares = np.bincount(cells // count, np.bincount(cell, weight) ** 2)
            from_level[edges[index] - 1 : edges[index + 1] - 1, finer] = squares
    return {
        "levels": len(groupings),
        "free_level": free,
        "groups": edges[-1] - 1,
        "level_edges": edges,
        "level_of": np.repeat(np.arange(1, edges.size), np.diff(edges)),
        "group_of": np.array([groups + edges[i] for i, groups in enumerate(groupings)], int),
        "member": np.array(members, int),
        "member_weight": weights,
        "member_edges": np.array(member_edges, int),
        "group_noise": group_noise,
        "noise_from_level": from_level,
        "noise_from_cv": from_cv,
    }


def _past_youth(structure: Structure) -> Structure:
    """Drop the first classes, which tell of the excess of young more than of mortality."""
    job, young = structure.job, np.zeros(structure.job.data.age.size, dtype=bool)
    structures = structure.age_structures if structure.is_uneven else []
    for rows in structures:
        classes = min(round(3 * job.priors.young_fade), np.count_nonzero(job.data.count[rows]) // 4)
        young[rows[:classes]] = True
    return Structure(replace(job, data=job.data.take(np.flatnonzero(~young))))


def _rough_mortality(structure: Structure, shape: Draws) -> tuple[Floats, Floats, Floats]:
    """Estimate each dataset's mortality roughly.

    Return it, the weights that average H's slope likewise, and the variance of its log.
    """
    count, grid = len(structure.datasets), np.linspace(-7, 5, 241)
    log_psi = np.tile(grid[:, None], count)
    stated = Populations(log_psi, structure.harvest[None], structure.growth[None], 0 * log_psi)
    values = likelihood.expected(structure, shape, stated).values
    log_lik, counts = likelihood.log_likelihood(structure, values)
    totals = np.zeros((count, grid.size))
    np.add.at(totals, structure.dataset_of_row, (log_lik * counts).T)
    totals -= 0.5 * (grid / 3) ** 2
    peak, each = np.clip(totals.argmax(axis=1), 1, grid.size - 2), np.arange(count)
    bend = 2 * totals[each, peak] - totals[each, peak - 1] - totals[each, peak + 1]
    noise = np.clip((grid[1] - grid[0]) ** 2 / np.maximum(bend, 1e-12), 1e-12, _NO_INFORMATION)

    yearly = _years_that_matter(structure)
    weights = -np.diff(np.pad(yearly, ((0, 0), (1, 1))), axis=1)
    hazard = likelihood.cumulative_hazard(shape, np.arange(weights.shape[1], dtype=float))[0]
    return np.exp(grid[peak]) * (weights * hazard).sum(axis=1), weights, noise


def _years_that_matter(structure: Structure) -> Floats:
    """Return roughly how much the data say of each year's mortality, by dataset and age."""
    data = structure.job.data
    years = np.arange(structure.last_age.max() + 1)
    weight = np.zeros((len(structure.datasets), years.size))
    for row in structure.rates:
        inside = (years >= data.age[row]) & (years <= structure.last_age[row])
        alive = inside * data.survival[row] ** np.maximum(years - data.age[row], 0)
        weight[structure.dataset_of_row[row]] += alive / alive.sum() / data.logit_sd[row] ** 2
    for rows in structure.age_structures:
        counts, ages = data.count[rows] + 1e-3, data.age[rows]
        centred = counts * (ages - np.average(ages, weights=counts))
        older = np.maximum((centred * (ages > years[:, None])).sum(axis=1), 0)
        weight[structure.dataset_of_row[rows[0]]] += counts.sum() * older / older.sum()
    weight[weight < 1e-9 * weight.max(axis=1, keepdims=True)] = 0
    return np.asarray(weight / weight.sum(axis=1, keepdims=True))
