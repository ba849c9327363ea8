"""The samples that each get a growth curve: a whole table, or its groups."""

from dataclasses import dataclass, replace

import numpy as np

from sizemort.core.findings import Reading
from sizemort.data.ages.age_groups import (
    first_grouped_age,
    groups_of,
    report_by_group,
    warn_of_small_groups,
)
from sizemort.data.ages.age_table import AgeTable
from sizemort.data.ages.measured_lengths import with_own_lengths
from sizemort.data.ages.sized_ages import SizedAgeOptions, SizedAges, sized_ages, usable_rows
from sizemort.errors import Doubt, InputError, TooFewDataError, listing, mention
from sizemort.plans.plan import SEXES
from sizemort.tables.units import length_factor
from sizemort.tables.words import sex_named

_MANY_UNSEXED = 0.25  # as a share of the sample


@dataclass(frozen=True)
class GrowthSamples:
    """The groups that each get a growth curve. A lone one has the label ''."""

    groups: dict[str, SizedAges]
    unit: str | None
    are_means: bool = False
    length_type: str | None = None  # fork, standard or total, if a header says

    @property
    def has_masses(self) -> bool:
        """Whether every group has masses to fit."""
        return all(own.masses for own in self.groups.values())


def growth_samples(ages: AgeTable, options: SizedAgeOptions, reading: Reading) -> GrowthSamples:
    """Gather each group's ages and lengths, leaving out any group that has too few."""
    ages, own_unit = _with_lengths(ages, reading)
    name, unit = ages.table.name, options.unit or own_unit
    factor = length_factor(own_unit, unit)
    if not unit:
        reading.note(
            f"{name}: the lengths have no unit. Give --unit if the curve is to be used by "
            "`estimate` or `ypr`."
        )
    are_means = ages.table.plan.rows == "means"
    if are_means:
        numbers = (
            "its number of animals" if ages.is_tally else "all the others, as none has a count"
        )
        reading.note(f"{name}: each row is a mean length, weighed as {numbers} (see --rows).")
    if any(
        sex_named(condition.partition("=")[2]) in ("female", "male") for condition in options.where
    ):
        reading.note(
            "--where leaves out any young that could not be sexed, which puts K too low. --group "
            "shares them between the sexes."
        )
    if options.group:
        groups = _by_group(ages, factor, options, reading)
    else:
        groups = {"": sized_ages(ages, factor, options, reading)}
    return GrowthSamples(groups, unit, are_means, ages.table.plan.length_type)


def _by_group(
    ages: AgeTable, factor: float, options: SizedAgeOptions, reading: Reading
) -> dict[str, SizedAges]:
    found, name = groups_of(ages, str(options.group), reading), ages.table.name
    groups, readings = {}, {label: Reading() for label in found.tables}
    small = {}
    are_sexes = ages.table.plan.uses.get(found.column) == SEXES
    young = _unsexed_young(ages, found.rest, options, reading) if found.rest and are_sexes else None
    for label, table in found.tables.items():
        try:
            groups[label] = sized_ages(table, factor, options, readings[label], young)
        except TooFewDataError as error:
            small[label] = error.unworded
    report_by_group({label: readings[label] for label in groups}, reading)
    warn_of_small_groups(small, len(groups), reading)
    lacking = [label for label, own in groups.items() if not own.masses]
    if 0 < len(lacking) < len(groups):
        reading.note(
            f"{name}: masses were not fitted, as {listing(map(repr, lacking))} has too few."
        )
        return {label: replace(own, masses=None) for label, own in groups.items()}
    return groups


def _unsexed_young(
    ages: AgeTable, unsexed: AgeTable, options: SizedAgeOptions, reading: Reading
) -> SizedAges | None:
    """Return the animals too young to be sexed, as half an animal for each sex.

    Without them, a sex would have only the largest of its young, which mature first.
    """
    try:
        whole, own = (SizedAges.of(usable_rows(one, options, Reading())) for one in (ages, unsexed))
    except TooFewDataError:
        return None
    caught = np.bincount(whole.age.astype(int), whole.raised).astype(float)
    ungrouped = np.bincount(own.age.astype(int), own.raised, caught.size).astype(float)
    mature = first_grouped_age(caught, ungrouped)
    if not (is_young := own.age < mature).any():
        return None
    count, raised = own.count[is_young], own.raised[is_young]
    said = (
        f"{ages.table.name}: the {count.sum():,g} unsexed animals under age {mature} count half "
        "for each sex, as they are likely immature."
    )
    if (share := raised.sum() / caught.sum()) > _MANY_UNSEXED:
        reading.warn(
            "shared_young",
            f"{said} They stand for {share:.0%} of the sample, so each sex's K and t0 hold only if "
            "the young of both grow alike.",
        )
    else:
        reading.note(said)
    return SizedAges(own.age[is_young], own.length[is_young], count / 2, raised / 2)


def _with_lengths(ages: AgeTable, reading: Reading) -> tuple[AgeTable, str | None]:
    """Return the table with its column LENGTH, and their unit."""
    table = ages.table
    table.ask("length")
    if not table.one_for("length") and table.plan.wide:
        raise InputError(
            f"{table.name} was read as {table.plan.layout}, with no lengths. If its numbers are "
            "mean lengths, give each age a row, with columns for the age, the mean length, the "
            "number of animals and any group."
        )
    if not table.one_for("length"):
        raise InputError(
            f"{table.name} has no column that looks like the length; its columns are "
            f"{listing(ages.source.columns, 30)}. A growth curve needs each aged animal's length: "
            f"name its column with {mention('length_column')}.",
            doubt=Doubt("length_column"),
        )
    if ages.lengths and ages.lengths.problem:
        raise ages.lengths.problem
    if ages.lengths:
        is_keyed = table.plan.rows != "means"
        return replace(ages, lengths=ages.lengths if is_keyed else None), ages.lengths.unit
    table, lengths = with_own_lengths(table, reading)
    return replace(ages, table=table), lengths.unit
