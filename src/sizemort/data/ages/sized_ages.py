"""Animals whose age and length are both known, for a growth curve."""

from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np
from pydantic import Field

from sizemort.core.arrays import Floats, Ints
from sizemort.core.findings import Reading
from sizemort.core.schema import ColumnNames, Heading, option
from sizemort.data import splits
from sizemort.data.ages.age_groups import groups_of, report_by_group, warn_of_small_groups
from sizemort.data.ages.age_table import AgeTable
from sizemort.data.ages.length_key import AGED
from sizemort.data.ages.masses import Masses, masses_of
from sizemort.data.ages.measured_lengths import LENGTH, with_own_lengths
from sizemort.data.ages.sample_size import SampleOptions, worth_of_one
from sizemort.data.groups import warn_of_groups
from sizemort.data.lengths.hauls import weight_of_one
from sizemort.data.lengths.options import Unit
from sizemort.errors import Doubt, InputError, TooFewDataError, listing, mention
from sizemort.plans.plan import PlannedTable
from sizemort.tables.table import row_list
from sizemort.tables.units import MILLIMETRES_PER

_FEWEST_AGES, _FEWEST_ANIMALS, _FEWEST_MEANS = 3, 10, 4
_NEEDS = f"{_FEWEST_ANIMALS} animals of {_FEWEST_AGES} ages, or the means of {_FEWEST_MEANS}"
_MOST_CLASSES = 60
_ODD = 6  # sds from the usual length at an age


class SizedAgeOptions(SampleOptions):
    group: str | None = option(
        Heading.DATA, None, "Fit a curve to each group, and compare them.", "COLUMN", common=True
    )
    length_column: ColumnNames = option(Heading.READING, None, "The column of lengths.", "COLUMN")
    unit: Unit = option(
        Heading.READING, None, "The unit of the results, and of lengths whose header has none."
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
    weight: float = 1  # what each aged animal counts for, given hauls and raising
    hauls: int = 0
    masses: Masses | None = None

    @property
    def is_keyed(self) -> bool:
        return not np.allclose(self.count, self.raised)

    @property
    def weights(self) -> Floats:
        """Return the rows' weights: as the measured animals are, but as many as were aged."""
        return np.asarray(self.weight * self.raised * self.count.sum() / self.raised.sum())


@dataclass(frozen=True)
class GrowthSamples:
    """The groups that each get a growth curve. A lone one has the label ''."""

    groups: dict[str, SizedAges]
    unit: str | None
    are_means: bool = False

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
    if not options.group:
        return GrowthSamples({"": _sized_ages(ages, factor, options, reading)}, unit, are_means)
    tables, groups = groups_of(ages, options.group, reading), {}
    readings = {label: Reading() for label in tables}
    for label, table in tables.items():
        try:
            groups[label] = _sized_ages(table, factor, options, readings[label])
        except TooFewDataError:
            continue
    report_by_group({label: readings[label] for label in groups}, reading)
    small = [label for label in tables if label not in groups]
    warn_of_small_groups(small, len(groups), _NEEDS, name, reading)
    lacking = [label for label, own in groups.items() if not own.masses]
    if 0 < len(lacking) < len(groups):
        reading.note(
            f"{name}: masses were not fitted, as {listing(map(repr, lacking))} has too few."
        )
        groups = {label: replace(own, masses=None) for label, own in groups.items()}
    return GrowthSamples(groups, unit, are_means)


def _with_lengths(ages: AgeTable, reading: Reading) -> tuple[AgeTable, str | None]:
    """Return the table with its column LENGTH, and their unit."""
    table = ages.table
    table.ask("length")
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
    ages: AgeTable, factor: float, options: SizedAgeOptions, reading: Reading
) -> SizedAges:
    table = _usable_rows(ages.keyed_rows(reading, whole_years=False), options, reading)
    are_means = table.plan.rows == "means"
    age, length, raised = (table.numbers(name) for name in ("age", LENGTH, "count"))
    count = table.numbers(AGED) if AGED in table.columns else raised
    distinct = np.unique(age).size
    if distinct < (_FEWEST_MEANS if are_means else _FEWEST_AGES) or (
        count.sum() < _FEWEST_ANIMALS and not are_means
    ):
        raise TooFewDataError(
            f"{table.name} has {count.sum():,g} animals of {distinct} ages with a length, and a "
            f"growth curve needs {_NEEDS}. Check the columns and {mention('where')}."
        )
    populations = tuple(table.all_for("population", "dataset"))
    warn_of_groups(table.with_roles(population=populations), reading, other="--group")
    departures = _departures(age, np.log(length))
    advice = "Compare the groups with --group, or choose one with --where"
    relative = splits.Measured(table, 100 * np.exp(departures), count)
    splits.warn_of_splits([relative], "lengths, in % of the usual at an age,", reading, (), advice)
    weight, hauls = 1.0, 0
    if not are_means:
        _warn_of_odd_lengths(table, departures, reading)
        scale = worth_of_one(ages, count, options, reading)[0]
        weight, hauls = weight_of_one(table, departures, scale * count, reading)
        weight *= scale
    masses = masses_of(ages, factor, reading)
    if are_means:
        return SizedAges(age, (factor * length).round(9), count, raised, masses=masses)
    pairs, index = np.unique(np.column_stack([age, factor * length]), axis=0, return_inverse=True)
    count, raised = (np.bincount(index, own).astype(float) for own in (count, raised))
    return SizedAges(pairs[:, 0], pairs[:, 1].round(9), count, raised, weight, hauls, masses)


def _usable_rows(table: PlannedTable, options: SizedAgeOptions, reading: Reading) -> PlannedTable:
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
    return table.take(~np.any(list(reasons.values()), axis=0))


def age_classes(age: Floats) -> Ints:
    """Number the ages in order; or if they are very many, classes of them that are equally full."""
    distinct, index = np.unique(age, return_inverse=True)
    if distinct.size <= min(_MOST_CLASSES, age.size / 3) or not (age % 1).any():
        return index
    edges = np.quantile(age, np.linspace(0, 1, int(np.clip(age.size // 12, 1, 20)) + 1)[1:-1])
    return np.unique(np.searchsorted(edges, age), return_inverse=True)[1]


def _departures(age: Floats, logs: Floats) -> Floats:
    """Return how far each log length lies from the median of its age."""
    index = age_classes(age)
    classes = range(index.max() + 1)
    ages, medians = ([np.median(own[index == i]) for i in classes] for own in (age, logs))
    return np.asarray(logs - np.interp(age, ages, medians))


def _warn_of_odd_lengths(table: PlannedTable, departures: Floats, reading: Reading) -> None:
    spread = max(1.48 * float(np.median(np.abs(departures))), 0.08)
    # In their first year, animals a few months apart differ several times over.
    if (is_odd := (np.abs(departures) > _ODD * spread) & (table.numbers("age") >= 1)).any():
        first = int(is_odd.argmax())
        reading.warn(
            "odd_lengths",
            f"{table.name}, {row_list(table.rows[is_odd])}: a length of "
            f"{table.numbers(LENGTH)[first]:g} at age {table.numbers('age')[first]:.3g} is far "
            "from the others of that age. Check the length and the age. A few such rows hardly "
            "move the curve, but they do move the least squares.",
        )
