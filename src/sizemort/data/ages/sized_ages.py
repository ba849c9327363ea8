"""One group of animals whose age and length are both known, for a growth curve."""

from dataclasses import dataclass, replace
from datetime import datetime
from typing import Annotated, Literal

import numpy as np
from pydantic import AfterValidator, Field

from sizemort.core.arrays import Floats
from sizemort.core.findings import Reading
from sizemort.core.schema import ColumnNames, Heading, is_none, option
from sizemort.data import hidden_groups
from sizemort.data.ages import growth_signs
from sizemort.data.ages.age_table import AgeTable
from sizemort.data.ages.key_precision import effective_aged
from sizemort.data.ages.length_key import AGED
from sizemort.data.ages.masses import Masses, masses_of
from sizemort.data.ages.measured_lengths import LENGTH
from sizemort.data.ages.sample_size import SampleOptions, worth_of_one
from sizemort.data.groups import warn_of_groups
from sizemort.data.lengths.hauls import weight_of_one
from sizemort.data.lengths.options import Unit
from sizemort.errors import TooFewDataError, mention
from sizemort.plans.plan import PlannedTable
from sizemort.tables.table import row_list

_FEWEST_AGES, _FEWEST_ANIMALS, _FEWEST_MEANS = 3, 10, 4
_NEEDS = f"{_FEWEST_ANIMALS} animals of {_FEWEST_AGES} ages, or the means of {_FEWEST_MEANS}"
_MOST_CODES = 6  # a column of more numbers than this is a measure, and names no groups


def _as_birthday(text: str) -> str:
    try:
        return "none" if is_none(text) else f"{datetime.strptime(f'2001-{text}', '%Y-%m-%d'):%m-%d}"
    except ValueError:
        raise ValueError(f"'{text}' should be a month and a day, such as 01-01, or none.") from None


class SizedAgeOptions(SampleOptions):
    """The options that say how to read ages and lengths for a growth curve."""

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
        Heading.SURVEY,
        None,
        "Leave out younger animals, as the gear takes only their largest.",
        title="Youngest age",
        unit="years",
    )
    max_age: Annotated[float, Field(gt=0)] | None = option(
        Heading.SURVEY, None, "Leave out older animals.", title="Oldest age", unit="years"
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

    @classmethod
    def of(cls, table: PlannedTable) -> "SizedAges":
        """Take the rows of a table of ages, after any key has raised them."""
        aged = table.numbers(AGED if AGED in table.columns else "count")
        return cls(table.numbers("age"), table.numbers(LENGTH), aged, table.numbers("count"))

    def joined(self, other: "SizedAges") -> "SizedAges":
        """Return these rows, and then the other's."""
        return SizedAges(
            np.append(self.age, other.age),
            np.append(self.length, other.length),
            np.append(self.count, other.count),
            np.append(self.raised, other.raised),
        )

    def tallied(self) -> "SizedAges":
        """Return it with one row for each age and length."""
        pairs, index = np.unique(
            np.column_stack([self.age, self.length]), axis=0, return_inverse=True
        )
        count, raised = (np.bincount(index, own).astype(float) for own in (self.count, self.raised))
        return replace(self, age=pairs[:, 0], length=pairs[:, 1], count=count, raised=raised)

    @property
    def is_keyed(self) -> bool:
        """Whether an age-length key raised the counts."""
        return not np.allclose(self.count, self.raised)

    @property
    def weights(self) -> Floats:
        """The rows' weights: spread as the measured animals are, summing to the effective n."""
        return np.asarray(self.weight * self.raised * self.count.sum() / self.raised.sum())


def sized_ages(
    ages: AgeTable,
    factor: float,
    options: SizedAgeOptions,
    reading: Reading,
    young: SizedAges | None = None,
) -> SizedAges:
    """Gather one group, with any `young` that it shares with the other sex."""
    table = usable_rows(ages, options, reading)
    are_means, rows = table.plan.rows == "means", SizedAges.of(table)
    count, distinct = rows.count, np.unique(rows.age).size
    is_enough = distinct >= _FEWEST_AGES and count.sum() >= _FEWEST_ANIMALS
    if not (distinct >= _FEWEST_MEANS if are_means else is_enough):
        raise TooFewDataError(
            f"{table.name} has {count.sum():,g} animals of {distinct} ages with a length, and a "
            f"growth curve needs {_NEEDS}. Check the columns and {mention('where')}."
        )
    departures = growth_signs.departures_of(table)
    _warn_of_mixtures(table, departures, count, reading)
    growth_signs.warn_of_short_units(table, reading)
    if young:
        rows = replace(rows.joined(young), sexed_from=float(np.floor(young.age.max()) + 1))
    rows = replace(
        rows, length=(factor * rows.length).round(9), masses=masses_of(ages, factor, reading)
    )
    if are_means:
        return rows
    growth_signs.warn_of_lengths(table, departures, bool(young), reading)
    weight = worth_of_one(ages, count, options, reading)[0]
    of_hauls, hauls = weight_of_one(table, departures, weight * count, reading)
    if AGED in table.columns and not options.effective_n:
        weight *= effective_aged(table) / count.sum()
    return replace(rows.tallied(), weight=weight * of_hauls, hauls=hauls)


def usable_rows(ages: AgeTable, options: SizedAgeOptions, reading: Reading) -> PlannedTable:
    """Return the rows that have animals, a length, and a single age within the limits.

    With --birthday, the part of a year is added to each age.
    """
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
    relative = hidden_groups.Measured(table.without(*measures), 100 * np.exp(departures), count)
    advice = "Compare the groups with --group, or choose one with --where"
    hidden_groups.warn_of_splits(
        [relative], "lengths, in % of the usual at an age,", reading, (), advice
    )
