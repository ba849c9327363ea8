"""Life tables at every level, and the ways in which the fit could mislead."""

import numpy as np

from sizemort.arrays import Columns, Draws, Floats, columns_from_rows, stack
from sizemort.errors import listing
from sizemort.findings import Findings, TitledTable
from sizemort.models.summaries import bounds, flat, phrase
from sizemort.models.taxonomy import likelihood
from sizemort.models.taxonomy.life_tables import LifeTables, mean_multiplier, oldest_tabled
from sizemort.models.taxonomy.structure import Level, Structure

TABLE_DRAWS = 500
_FAR_FROM_ZERO = 1.0  # for the mean of the summed effects: a factor of e


def main_level(structure: Structure) -> Level | None:
    """The level that figures and sentences speak of."""
    named = [level for level in structure.levels if level.name == "species"]
    coarser = [level for level in structure.levels if level.name != "dataset"]
    return next(iter(named or coarser[-1:] or structure.levels), None)


def interpret(structure: Structure, draws: Draws) -> Findings:
    findings, thinned = Findings(), flat(draws, TABLE_DRAWS)
    _life_tables(structure, thinned, findings)
    if structure.levels:
        findings.conclusions.append(_spread_sentence(structure, draws))
    if structure.job.options.prior_only:
        return findings
    _check_fit(structure, thinned, findings)
    _check_drift(structure, thinned, findings)
    _check_plus_groups(structure, thinned, findings)
    if (youngest := structure.job.data.age.min()) > 0:
        findings.warn(
            "young_extrapolated",
            f"No data cover ages under {youngest}, so survival from birth and life expectancy at "
            f"birth rest on the curve's shape alone. Prefer annual survival from age {youngest} "
            "on.",
        )
    return findings


def _spread_sentence(structure: Structure, draws: Draws) -> str:
    """Names the level that varies most only if the data do."""
    interval, levels = structure.job.options.interval, structure.levels
    spreads = np.column_stack([draws[f"sd_{level.name}"].ravel() for level in levels])
    each = "; ".join(
        f"{phrase(spread, interval)} by {level.name}"
        for level, spread in zip(levels, spreads.T, strict=True)
    )
    sentence = f"The sd of log hazard is {each}."
    if len(levels) == 1:
        return sentence
    wins = np.bincount(spreads.argmax(axis=1)) / len(spreads)
    widest = levels[wins.argmax()]
    if wins.max() >= interval and len(widest.groups) > 2:
        return f"{sentence} Mortality varies most by {widest.name}."
    return f"{sentence} The data cannot say at which level mortality varies most."


def _life_tables(structure: Structure, draws: Draws, findings: Findings) -> None:
    interval = structure.job.options.interval
    tables = LifeTables(draws, oldest_tabled(structure, draws), interval)
    main = main_level(structure)
    groups: list[tuple[str, str, dict[str, str]]] = [("overall", "overall", {})]
    groups += [
        (level.name, group, structure.ancestry(level, index))
        for level in structure.levels
        for index, group in enumerate(level.groups)
    ]
    by_age, longevity, lifespans = [], [], {}
    for level, group, ancestry in groups:
        values = tables.values(mean_multiplier(structure, draws, ancestry))
        size = tables.oldest + 1
        by_age.append({"level": [level] * size, "group": [group] * size} | tables.by_age(values))
        longevity.append({"level": level, "group": group} | tables.longevity(values))
        if level == (main.name if main else "overall"):
            findings.curves += tables.curves(values, group)
            lifespans[group] = values["age_1_percent"]
    findings.tables["life_table"] = TitledTable("Life tables", stack(by_age), printed=False)
    findings.tables["longevity"] = TitledTable(
        "Longevity", columns_from_rows(longevity), printed=False
    )
    order = sorted(lifespans, key=lambda name: np.median(lifespans[name]))
    ends = [
        f"{phrase(lifespans[name], interval)} for {name}"
        for name in dict.fromkeys([order[0], order[-1]])
    ]
    reach = f"ranges from {' to '.join(ends)}" if len(ends) > 1 else f"is {ends[0]}"
    findings.conclusions.append(f"Without harvest, the age at which 1% remain {reach}.")


def _check_fit(structure: Structure, draws: Draws, findings: Findings) -> None:
    """Replicate every observation, and judge each dataset by its replicates."""
    job, rng = structure.job, structure.job.rng()
    data, rates = job.data, structure.rates
    values = likelihood.fitted(structure, draws)
    observed = np.where(np.isnan(data.count), data.survival, data.count)
    mean, replicated = np.empty_like(values), np.empty_like(values)
    misfit, replicated_misfit = np.empty_like(values), np.empty_like(values)

    noise = rng.standard_normal((len(values), rates.size))
    mean[:, rates] = _inverse_logit(values[:, rates])
    replicated[:, rates] = _inverse_logit(values[:, rates] + noise * data.logit_sd[rates])
    misfit[:, rates] = (
        (likelihood.logit(observed[rates]) - values[:, rates]) / data.logit_sd[rates]
    ) ** 2
    replicated_misfit[:, rates] = noise**2
    young = []
    for rows in structure.age_structures:
        total, shares = observed[rows].sum(), np.exp(values[:, rows])
        mean[:, rows] = total * shares
        replicated[:, rows] = rng.multinomial(
            round(total), shares / shares.sum(axis=1, keepdims=True)
        )
        # Freeman-Tukey residuals, which stay tame where few animals are expected.
        misfit[:, rows] = 4 * (np.sqrt(observed[rows]) - np.sqrt(mean[:, rows])) ** 2
        replicated_misfit[:, rows] = (
            4 * (np.sqrt(replicated[:, rows]) - np.sqrt(mean[:, rows])) ** 2
        )
        is_single = structure.last_age[rows[:4]] == data.age[rows[0]] + np.arange(rows[:4].size)
        if _too_many_young(observed[rows], replicated[:, rows], is_single.sum() == 4):
            young.append(rows[0])

    lower, _, upper = bounds(replicated, job.options.interval)
    fitted: Columns = {
        "row": data.row,
        "dataset": data.labels["dataset"],
        "cohort": data.cohort,
        "kind": np.where(np.isnan(data.count), "survival", "count").tolist(),
        "age": data.age,
        "observed": observed,
        "fitted": mean.mean(axis=0),
        "lower": lower,
        "upper": upper,
    }
    findings.tables["fitted"] = TitledTable("Observed and fitted", fitted, printed=False)
    excess = (replicated_misfit - misfit).T
    p = [
        float(np.mean(excess[structure.dataset_of_row == d].sum(axis=0) >= 0))
        for d in range(len(structure.datasets))
    ]
    checks: Columns = {"dataset": structure.datasets, "p": p}
    findings.tables["checks"] = TitledTable("Predictive checks", checks, printed=False)
    if young:
        cases = dict.fromkeys(data.labels["dataset"][row] for row in young)
        findings.warn(
            "excess_young",
            f"There is an excess of young animals, against the older ages, in {listing(cases, 6)}. "
            "Hunted and bycaught samples often over-represent the young, and the fit takes that "
            f"for heavy early mortality. Try --min-age {data.age[young].min() + 1} or higher.",
        )
    if poor := [
        name for name, value in zip(structure.datasets, p, strict=True) if value < 0.05 / len(p)
    ]:
        findings.warn(
            "poor_fit",
            f"{len(poor)} of {len(p)} datasets fit poorly ({listing(poor, 6)}; see fitted.csv), so "
            "the intervals are too narrow. An age structure must come from a stable population, "
            "sampled without regard to age.",
        )


def _too_many_young(counts: Floats, replicated: Floats, has_single_ages: bool) -> bool:
    """More than the fit expects; or a cliff after the first age, which the fit can absorb."""
    beyond_fit = any(
        np.mean(replicated[:, :classes].sum(axis=1) >= counts[:classes].sum()) < 0.002
        for classes in (1, 2)
    )
    following = counts[1:4].max(initial=0)
    is_cliff = counts[0] - 3 * following > 2 * np.sqrt(counts[0] + 9 * following)
    return bool(beyond_fit or (has_single_ages and is_cliff and counts[3] > following / 4))


def _check_drift(structure: Structure, draws: Draws, findings: Findings) -> None:
    if not structure.levels or structure.job.options.free_level:
        return
    mean_effect = float(structure.log_multipliers(draws).mean())
    findings.facts["mean_effect"] = mean_effect
    if abs(mean_effect) > _FAR_FROM_ZERO:
        findings.warn(
            "effects_off_centre",
            f"The effects average {mean_effect:.1f}, not 0: they make up for the curve's height. "
            f"That inflates sd_{structure.levels[0].name}, and spoils the overall life table and "
            "predictions for new groups at that level. Fit again with --free-level.",
        )


def _check_plus_groups(structure: Structure, draws: Draws, findings: Findings) -> None:
    data = structure.job.data
    rows = np.flatnonzero(np.isinf(data.age_to))
    start, end = (
        likelihood.cumulative_hazard(draws, ages[rows].astype(float))
        for ages in (data.age, structure.last_age + 1)
    )
    psi = np.exp(structure.log_multipliers(draws)[:, structure.dataset_of_row[rows]])
    left = np.median(np.exp(psi * (start - end)), axis=0)
    if (left > 0.01).any():
        row = rows[left.argmax()]
        findings.warn(
            "plus_group_cut",
            f"The plus group of {data.labels['dataset'][row]} (row {data.row[row]}) ends at age "
            f"{structure.last_age[row]}, which {left.max():.0%} of its animals outlive. That "
            "biases survival: give a --max-age that hardly any animal reaches.",
        )


def _inverse_logit(x: Floats) -> Floats:
    return 0.5 + 0.5 * np.tanh(x / 2)
