"""Animals whose age and length are both known, for a growth curve."""

from dataclasses import dataclass, replace
from datetime import datetime
from typing import Annotated, Literal

import numpy as np
from pydantic import AfterValidator, Field

from sizemort.core.arrays import Floats
from sizemort.core.findings import Reading
from sizemort.core.schema import ColumnNames, Heading, option
from sizemort.data import splits
from sizemort.data.ages import growth_signs
from sizemort.data.ages.age_groups import (
    first_grouped_age,
    groups_of,
    report_by_group,
    warn_of_small_groups,
)
from sizemort.data.ages.age_table import AgeTable
from sizemort.data.ages.key_precision import effective_aged
from sizemort.data.ages.length_key import AGED
from sizemort.data.ages.masses import Masses, masses_of
from sizemort.data.ages.measured_lengths import LENGTH, with_own_lengths
from sizemort.data.ages.sample_size import SampleOptions, worth_of_one
from sizemort.data.groups import warn_of_groups
from sizemort.data.lengths.hauls import weight_of_one
from sizemort.data.lengths.options import Unit
from sizemort.errors import Doubt, InputError, TooFewDataError, listing, mention
from sizemort.plans.plan import SEXES, PlannedTable
from sizemort.tables.table import row_list
from sizemort.tables.units import MILLIMETRES_PER
from sizemort.tables.words import sex_named

_FEWEST_AGES, _FEWEST_ANIMALS, _FEWEST_MEANS = 3, 10, 4
_NEEDS = f"{_FEWEST_ANIMALS} animals of {_FEWEST_AGES} ages, or the means of {_FEWEST_MEANS}"
_MANY_UNSEXED = 0.25
_MOST_CODES = 6  # a column of more numbers than this is a measure, and names no groups


def _as_birthday(text: str) -> str:
    try:
        return text if text == "none" else f"{datetime.strptime(f'2001-{text}', '%Y-%m-%d'):%m-%d}"
    except ValueError:
        raise ValueError(f"'{text}' should be a month and a day, such as 01-01, or none.") from None


class SizedAgeOptions(SampleOptions):
    group: str | None = option(
        Heading.DATA, None, "Fit a curve to each group, and compare them.", "COLUMN", common=True
    )
    length_column: ColumnNames = option(Heading.READING, None, "The column of lengths.", "COLUMN")
    unit: Unit = option(
        Heading.READING, None, "The unit of the results, and of lengths whose header has none."
    )
    class_label: Literal["mid", "lower", "upper"] = option(
        Heading.READING, "mid", "Whether a length is its class's midpoint, or a limit of it."
    )
    birthday: Annotated[str, AfterValidator(_as_birthday)] | None = option(
        Heading.SURVEY,
        None,
        "The day on which an age turns, to add the part of a year.",
        "MM-DD|none",
    )
    min_age: Annotated[float, Field(ge=0)] | None = option(
        Heading.SURVEY, None, "Leave out younger animals, as the gear takes only their largest."
    )
    max_age: Annotated[float, Field(gt=0)] | None = option(
        Heading.SURVEY, None, "Leave out older animals."
    )


@dataclass(frozen=True)
class SizedAges:
    """One group's aged animals. A row has those of one age and length, or a mean of several."""

    age: Floats
    length: Floats
    count: Floats  # of animals that were aged
    raised: Floats  # of measured animals that they stand for
    weight: float = 1  # what each aged animal counts for, given a key, hauls and raising
    hauls: int = 0
    masses: Masses | None = None
    sexed_from: float = 0  # the age under which the unsexed young were shared with the other sex

    @property
    def is_keyed(self) -> bool:
        return not np.allclose(self.count, self.raised)

    @property
    def weights(self) -> Floats:
        """Return the rows' weights: as the measured animals are, but as many as they count for."""
        return np.asarray(self.weight * self.raised * self.count.sum() / self.raised.sum())


@dataclass(frozen=True)
class GrowthSamples:
    """The groups that each get a growth curve. A lone one has the label ''."""

    groups: dict[str, SizedAges]
    unit: str | None
    are_means: bool = False
    length_type: str | None = None  # fork, standard or total, if a header says

    @property
    def has_masses(self) -> bool:
        return all(own.masses for own in self.groups.values())


def growth_samples(ages: AgeTable, options: SizedAgeOptions, reading: Reading) -> GrowthSamples:
    """Gather each group's ages and lengths, leaving out any group that has too few."""
    ages, own_unit = _with_lengths(ages, reading)
    name, unit = ages.table.name, options.unit or own_unit
    factor = MILLIMETRES_PER[own_unit] / MILLIMETRES_PER[unit] if own_unit and unit else 1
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
        groups = {"": _sized_ages(ages, factor, options, reading)}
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
            groups[label] = _sized_ages(table, factor, options, readings[label], young)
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
) -> Floats | None:
    """Return the animals too young to be sexed, as half an animal for each sex.

    Without them, a sex would have only the largest of its young, which mature first.
    """
    try:
        whole, own = (_as_array(_usable_rows(one, options, Reading())) for one in (ages, unsexed))
    except TooFewDataError:
        return None
    caught = np.bincount(whole[0].astype(int), whole[3]).astype(float)
    mature = first_grouped_age(
        caught, np.bincount(own[0].astype(int), own[3], caught.size).astype(float)
    )
    if not (is_young := own[0] < mature).any():
        return None
    said = (
        f"{ages.table.name}: the {own[2, is_young].sum():,g} unsexed animals under age {mature} "
        "count half for each sex, as they are likely immature."
    )
    if (share := own[3, is_young].sum() / caught.sum()) > _MANY_UNSEXED:
        reading.warn(
            "shared_young",
            f"{said} They stand for {share:.0%} of the sample, so each sex's K and t0 hold only if "
            "the young of both grow alike.",
        )
    else:
        reading.note(said)
    return np.asarray(own[:, is_young] * np.array([[1], [1], [0.5], [0.5]]))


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


def _sized_ages(
    ages: AgeTable,
    factor: float,
    options: SizedAgeOptions,
    reading: Reading,
    young: Floats | None = None,
) -> SizedAges:
    """Gather one group, with any `young` that it shares, as `_as_array` has them."""
    table = _usable_rows(ages, options, reading)
    are_means, rows = table.plan.rows == "means", _as_array(table)
    count, distinct = rows[2], np.unique(rows[0]).size
    is_enough = distinct >= _FEWEST_AGES and count.sum() >= _FEWEST_ANIMALS
    if not (distinct >= _FEWEST_MEANS if are_means else is_enough):
        raise TooFewDataError(
            f"{table.name} has {count.sum():,g} animals of {distinct} ages with a length, and a "
            f"growth curve needs {_NEEDS}. Check the columns and {mention('where')}."
        )
    departures = growth_signs.departures_of(table)
    _warn_of_mixtures(table, departures, count, reading)
    growth_signs.warn_of_short_units(table, reading)
    masses = masses_of(ages, factor, reading)
    age, length, aged, raised = rows if young is None else np.hstack([rows, young])
    sexed_from = 0 if young is None else float(np.floor(young[0].max()) + 1)
    if are_means:
        return SizedAges(age, (factor * length).round(9), aged, raised, 1, 0, masses, sexed_from)
    growth_signs.warn_of_lengths(table, departures, young is not None, reading)
    weight = worth_of_one(ages, count, options, reading)[0]
    of_hauls, hauls = weight_of_one(table, departures, weight * count, reading)
    if AGED in table.columns and not options.effective_n:
        weight *= effective_aged(table) / count.sum()
    pairs, index = np.unique(np.column_stack([age, factor * length]), axis=0, return_inverse=True)
    aged, raised = (np.bincount(index, own).astype(float) for own in (aged, raised))
    age, length, weight = pairs[:, 0], pairs[:, 1].round(9), weight * of_hauls
    return SizedAges(age, length, aged, raised, weight, hauls, masses, sexed_from)


def _as_array(table: PlannedTable) -> Floats:
    """Return four lines: the age, the length, the number aged, and the number measured."""
    aged = AGED if AGED in table.columns else "count"
    return np.array([table.numbers(name) for name in ("age", LENGTH, aged, "count")])


def _usable_rows(ages: AgeTable, options: SizedAgeOptions, reading: Reading) -> PlannedTable:
    table = ages.keyed_rows(reading, whole_years=False)
    table = table.take(table.numbers("count") > 0)
    age = table.numbers("age")
    is_outside = (age < (options.min_age or 0)) | (age > (options.max_age or np.inf))
    reasons = {
        "no length": np.isnan(table.numbers(LENGTH)),
        "a span of ages, such as a plus group": table.numbers("age_to") > age,
        "outside --min-age or --max-age": is_outside,
    }
    for reason, rows in reasons.items():
        if rows.any():
            reading.note(f"{table.name}: set aside {row_list(table.rows[rows])} ({reason}).")
    table = table.take(~np.any(list(reasons.values()), axis=0))
    return growth_signs.with_part_years(table, options.birthday, reading)


def _warn_of_mixtures(
    table: PlannedTable, departures: Floats, count: Floats, reading: Reading
) -> None:
    """Warn of populations that were put together, and of unused columns by which growth differs."""
    populations = tuple(table.all_for("population", "dataset"))
    warn_of_groups(table.with_roles(population=populations), reading, other="--group")
    measures = [
        name
        for name in table.plan.unexplained
        if name in table.columns
        and table.rough_numbers(name).size
        and (table.plan.wide or table.columns[name].variety() > _MOST_CODES)
    ]
    relative = splits.Measured(table.without(*measures), 100 * np.exp(departures), count)
    advice = "Compare the groups with --group, or choose one with --where"
    splits.warn_of_splits([relative], "lengths, in % of the usual at an age,", reading, (), advice)
