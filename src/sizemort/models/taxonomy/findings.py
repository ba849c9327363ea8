"""Life tables at every level, and the ways in which the fit could mislead."""

from dataclasses import replace

import numpy as np

from sizemort.core.arrays import Draws, Flags, columns_from_rows, stack
from sizemort.core.findings import Findings, TitledTable
from sizemort.data.ages.levels import FEW_GROUPS
from sizemort.errors import listing
from sizemort.models.doubtful_groups import weigh_doubts
from sizemort.models.summaries import flat, phrase
from sizemort.models.taxonomy import likelihood
from sizemort.models.taxonomy.checks import check_fit
from sizemort.models.taxonomy.life_tables import life_tables, mean_multiplier
from sizemort.models.taxonomy.structure import Level, Structure

TABLE_DRAWS = 500
_MOST_POOR_ROWS = 0.25  # more would steer the curve that all datasets share
_FAR_FROM_ZERO = 1.0  # for the mean of the summed effects: a factor of e


def main_level(structure: Structure) -> Level | None:
    """Return the level that figures and sentences speak of: species, if there is one."""
    named = [level for level in structure.levels if level.name == "species"]
    coarser = [level for level in structure.levels if level.name != "dataset"]
    candidates = named or coarser[-1:] or structure.levels
    return candidates[0] if candidates else None


def interpret(structure: Structure, draws: Draws) -> Findings:
    """Add the life tables, say how mortality varies at each level, and check the fit."""
    findings, thinned = Findings(), flat(draws, TABLE_DRAWS)
    named = _life_tables(structure, thinned, findings)
    if structure.levels:
        _conclude_spread(structure, draws, findings)
    if structure.job.options.prior_only:
        return findings
    if structure.is_uneven:
        _conclude_sampling(structure, draws, findings)
    _weigh_misfits(structure, check_fit(structure, thinned, findings), named, findings)
    _check_drift(structure, thinned, findings)
    _check_plus_groups(structure, thinned, findings)
    youngest = structure.job.data.age.min()
    if youngest > 0:
        findings.warn(
            "young_extrapolated",
            f"No data cover ages under {youngest}, so survival from birth and life expectancy at "
            f"birth rest on the curve's shape alone. Report annual survival from age {youngest} "
            "on, and the columns of longevity.csv that end in of_youngest.",
        )
    return findings


def _spreads(structure: Structure, draws: Draws) -> str:
    each = "; ".join(
        f"{phrase(draws[f'sd_{level.name}'], structure.job.options.interval)} by {level.name}"
        for level in structure.levels
    )
    return f"The sd of log hazard is {each}."


def _widest(structure: Structure, draws: Draws) -> Level | None:
    """Return the level with the greatest sd, if the draws agree well enough on one."""
    spreads = np.column_stack([draws[f"sd_{level.name}"].ravel() for level in structure.levels])
    wins = np.bincount(spreads.argmax(axis=1)) / len(spreads)
    return structure.levels[wins.argmax()] if wins.max() >= structure.job.options.interval else None


def _conclude_spread(structure: Structure, draws: Draws, findings: Findings) -> None:
    """State each level's sd, and name the greatest only if the data do, and not the priors."""
    sentence, levels = _spreads(structure, draws), structure.levels
    widest = _widest(structure, draws)
    if len(levels) == 1:
        findings.conclude("spread", sentence)
    elif (
        widest
        and min(len(level.groups) for level in levels) >= FEW_GROUPS
        and sum(widest.is_within(level) and level.is_within(widest) for level in levels) == 1
    ):
        findings.claim("spread", f"{sentence} Mortality varies most by {widest.name}.", sentence)
    else:
        findings.conclude(
            "spread", f"{sentence} The data cannot say at which level mortality varies most."
        )


def _conclude_sampling(structure: Structure, draws: Draws, findings: Findings) -> None:
    interval, names = structure.job.options.interval, structure.names(structure.sampled)
    sentence = (
        f"Year classes vary in strength with a CV of {phrase(draws['year_class_cv'], interval)}."
    )
    above = {name: np.mean(draws[f"excess_young[{name}]"] > 0) for name in names}
    sure = (1 + interval) / 2
    kinds = {
        "too many": [name for name in names if above[name] > sure],
        "too few": [name for name in names if above[name] < 1 - sure],
    }
    parts = [f"{kind} young in {listing(own, 4)}" for kind, own in kinds.items() if own]
    if parts:
        sentence += f" The fit allowed for {', and for '.join(parts)}."
    findings.conclude("year_classes", sentence)


def _weigh_misfits(
    structure: Structure, poor: list[str], named: list[str], findings: Findings
) -> None:
    """Say whether the datasets that fit poorly leave the verdict standing.

    `named` are the groups whose lifespans the verdict gives.
    """
    is_poor = np.isin(structure.job.data.labels["dataset"], poor)

    def depends_on(_: list[str]) -> bool:
        is_most = any(is_poor[_rows_of(structure, group)].mean() > 0.5 for group in named)
        return is_most or is_poor.mean() > _MOST_POOR_ROWS

    doubts = {name: ["poor_fit"] if name in poor else [] for name in structure.datasets}
    weigh_doubts(doubts, ["poor_fit"], "datasets", depends_on, findings)


def _rows_of(structure: Structure, group: str) -> Flags:
    """Flag the rows of a group of the main level."""
    if not (main := main_level(structure)):
        return np.ones(structure.job.data.age.size, dtype=bool)
    return np.asarray(main.of_dataset[structure.dataset_of_row] == main.groups.index(group))


def _life_tables(structure: Structure, draws: Draws, findings: Findings) -> list[str]:
    """Add every group's life table, state the lifespans, and return the groups so named."""
    interval = structure.job.options.interval
    tables = life_tables(structure, draws, interval)
    main = main_level(structure)
    groups: list[tuple[str, str, dict[str, str]]] = [("overall", "overall", {})]
    groups += [
        (level.name, group, structure.ancestry(level, index))
        for level in structure.levels
        for index, group in enumerate(level.groups)
    ]
    by_age, longevity, lifespans, firsts = [], [], {}, {}
    for level, group, ancestry in groups:
        multiplier = mean_multiplier(structure, draws, ancestry)
        values = tables.values(multiplier)
        size = tables.oldest + 1
        by_age.append({"level": [level] * size, "group": [group] * size} | tables.by_age(values))
        longevity.append({"level": level, "group": group} | tables.longevity(values))
        if level == (main.name if main else "overall"):
            findings.curves += tables.curves(values, group)
            first = int(structure.job.data.age[_rows_of(structure, group)].min())
            firsts[group] = first if structure.job.options.skips_the_rise else tables.youngest
            own = (
                values
                if firsts[group] == tables.youngest
                else replace(tables, youngest=first).values(multiplier)
            )
            lifespans[group] = own["age_1_percent_of_youngest"]
    findings.tables["life_table"] = TitledTable("Life tables", stack(by_age), printed=False)
    findings.tables["longevity"] = TitledTable(
        "Longevity", columns_from_rows(longevity), printed=False
    )
    order = sorted(lifespans, key=lambda name: np.median(lifespans[name]))
    named = list(dict.fromkeys([order[0], order[-1]]))
    is_alike = firsts[order[0]] == firsts[order[-1]]
    whom = f" of those aged {firsts[order[0]]}" if firsts[order[0]] else ""
    ends = [
        f"{phrase(lifespans[name], interval)} for {name}"
        + ("" if is_alike else f" (from age {firsts[name]})")
        for name in named
    ]
    reach = f"ranges from {' to '.join(ends)}" if len(ends) > 1 else f"is {ends[0]}"
    figures = (
        "harvest, the age at which "
        f"1%{whom if is_alike else ' of those at the first age with data'} remain {reach}."
    )
    findings.claim("lifespan", f"Without {figures}", f"Taken at face value, and without {figures}")
    return named


def _check_drift(structure: Structure, draws: Draws, findings: Findings) -> None:
    """Warn if the effects are far from 0 on average, to make up for the curve's height."""
    if not structure.levels:
        return
    mean_effect = float(structure.log_multipliers(draws).mean() - np.mean(draws.get("level", 0)))
    findings.facts["mean_effect"] = mean_effect
    if abs(mean_effect) > _FAR_FROM_ZERO and not structure.job.options.has_free_level:
        findings.warn(
            "effects_off_centre",
            f"The effects average {mean_effect:.1f}, not 0: they make up for the curve's height. "
            f"That inflates sd_{structure.levels[0].name}, and spoils the overall life table and "
            "predictions for new groups at that level. Fit again with --free-level.",
            free_level=True,
        )


def _check_plus_groups(structure: Structure, draws: Draws, findings: Findings) -> None:
    """Warn if over 1% of a plus group would outlive the age at which it was ended."""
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
