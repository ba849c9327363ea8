"""Survival at age for a population with no data: the paper's ribbon seal prior."""

from typing import Annotated

import numpy as np
from pydantic import Field

from sizemort.core.arrays import Draws
from sizemort.core.findings import Findings, TitledTable
from sizemort.core.schema import Heading, name_and_value, option
from sizemort.errors import InputError, mention, suggestion
from sizemort.models.options import PredictOptions
from sizemort.models.summaries import flat, phrase
from sizemort.models.taxonomy.life_tables import (
    known_effects,
    life_tables,
    other_variance,
)
from sizemort.models.taxonomy.structure import Structure
from sizemort.tables.reader import Conditions
from sizemort.tables.words import label_key


class NewPopulation(PredictOptions):
    """The options of `predict`: the groups that a new population is in, and its harvest."""

    group: Conditions = option(
        Heading.DATA,
        (),
        "A group of the fit that the new stock or population is in.",
        "LEVEL=NAME",
        common=True,
    )
    harvest: Annotated[float, Field(ge=0, lt=0.5)] = option(
        Heading.DATA, 0, "For taxonomy: its yearly harvest rate.", "P", common=True
    )


def predict(structure: Structure, draws: Draws, wanted: NewPopulation) -> Findings:
    """Draw a life table for a new population, with new effects at each level not named."""
    draws, rng = flat(draws, 4000), np.random.default_rng(wanted.seed)
    groups = _known_groups(structure, wanted.group)
    fresh = rng.normal(0, np.sqrt(other_variance(structure, draws, groups)))
    multiplier = np.exp(known_effects(draws, groups) + fresh)
    tables = life_tables(structure, draws, wanted.interval)
    natural = tables.values(multiplier)
    total = tables.values(multiplier, rng.uniform(0, 2 * wanted.harvest, multiplier.size))

    new = [level.name for level in structure.levels if level.name not in groups]
    subject = f"a new {' and '.join(new)}" if new else "the group"
    if groups:
        subject += f" of {list(groups.values())[-1]}"
    harvested = f", with a harvest rate of about {wanted.harvest:g}" if wanted.harvest else ""
    findings = Findings(facts={"groups": groups, "new_levels": new} | tables.longevity(total))
    age = tables.youngest
    year, whom = (
        (f"annual survival at age {age}", " of that age") if age else ("first-year survival", "")
    )
    figures = (
        f"{subject}{harvested}, {year} is "
        f"{phrase(total['annual_survival'][:, age], wanted.interval)}, and 1%{whom} remain at age "
        f"{phrase(total['age_1_percent_of_youngest'], wanted.interval)}."
    )
    findings.claim("prediction", f"For {figures}", f"Taken at face value, for {figures}")
    shown = ("age", "annual_survival", "annual_survival_lower", "annual_survival_upper", "survival")
    findings.tables["prediction"] = TitledTable(
        "Survival at age", tables.by_age(total), shown=shown
    )
    kinds = {"draws": total} | ({"natural_draws": natural} if wanted.harvest else {})
    for name, values in kinds.items():
        by_age = {
            f"annual_survival[{age}]": row for age, row in enumerate(values["annual_survival"].T)
        }
        numbered = {"draw": np.arange(1, multiplier.size + 1)} | by_age
        findings.tables[name] = TitledTable(
            "Draws of annual survival", numbered, printed=False, in_json=False
        )
    findings.curves += tables.curves(natural, "natural")
    if wanted.harvest:
        findings.curves += tables.curves(total, "with harvest")
    return findings


def _known_groups(structure: Structure, conditions: tuple[str, ...]) -> dict[str, str]:
    """Return the groups that --group names, with those above them, by level."""
    levels = {level.name: level for level in structure.levels}
    groups: dict[str, str] = {}
    for condition in conditions:
        name, label = name_and_value(condition)
        level = levels.get(name.casefold())
        if level is None:
            raise InputError(
                f"{mention('group', condition)} should be LEVEL=NAME, for a level of the fit. "
                f"{suggestion(name, levels)}"
            )
        keys = [label_key(group) for group in level.groups]
        if label_key(label) not in keys:
            raise InputError(
                f"The fit has no {level.name} '{label}'. {suggestion(label, level.groups)} For a "
                f"new {level.name}, name only a group above it."
            )
        for above, group in structure.ancestry(level, keys.index(label_key(label))).items():
            if groups.setdefault(above, group) != group:
                raise InputError(
                    f"{mention('group', condition)} is in {above} '{group}', not "
                    f"'{groups[above]}'. Drop one."
                )
    return {name: groups[name] for name in levels if name in groups}
