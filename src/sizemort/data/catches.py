"""One sample of a catch, by age or by length."""

from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np
from pydantic import Field

from sizemort.core.arrays import Floats, Ints
from sizemort.core.findings import Reading
from sizemort.core.schema import Positive, option
from sizemort.data.ages.age_table import AgeTable, AgeTableOptions, ages_of
from sizemort.data.groups import warn_of_groups_or_seasons
from sizemort.data.lengths.hauls import HaulOptions, weight_of_one
from sizemort.data.lengths.length_table import LengthOptions, LengthTable
from sizemort.data.lengths.sample import Sample
from sizemort.errors import InputError, TooFewDataError, mention
from sizemort.tables import limits, words

FEWEST_AGES = 3
_FEWEST_ANIMALS, _FEWEST_LENGTHS = 20, 6
Age = Annotated[int, Field(ge=0, le=limits.OLDEST_AGE)]


class AgeCatchOptions(HaulOptions, AgeTableOptions):
    min_age: Age | None = option(None, "The first fully caught age (the one after the peak).")
    max_age: Age | None = option(None, "The age at which the sample was cut off.")


class LengthCatchOptions(HaulOptions, LengthOptions):
    min_length: Positive | None = option(None, "The length below which the sample was cut off.")
    max_length: Positive | None = option(None, "The length above which it was cut off.")


@dataclass(frozen=True)
class AgeCatch:
    """Classes of age, in order and with no gaps. Each runs up to the next."""

    age: Ints
    last_age: float  # of the last class; infinite for a plus group
    count: Floats
    first_used: int
    weight: float = 1
    hauls: int = 0

    @property
    def ends(self) -> Floats:
        return np.append(self.age[1:] - 1, self.last_age).astype(float)

    def usable(self, first: int) -> int:
        """How many classes have animals, from an age on."""
        return int(((self.age >= first) & (self.count > 0)).sum())


@dataclass(frozen=True)
class LengthCatch:
    sample: Sample
    unit: str | None
    hauls: int = 0


def age_catch(ages: AgeTable, options: AgeCatchOptions, reading: Reading) -> AgeCatch:
    if ages.has_survival and not ages.count_column:
        raise InputError(
            f"{ages.table.name} holds survival, and a catch curve needs the numbers caught. Use "
            "`sizemort fit taxonomy`."
        )
    table = ages.judged(reading)
    counts = np.nan_to_num(table.numbers("count"))
    warn_of_groups_or_seasons(table, reading, ages.samples)
    _warn_of_fractions(counts, table.name, options.measured, reading)
    age, age_to = ages_of(table)
    if options.max_age is not None:
        kept = age_to <= options.max_age
        reading.note(f"--max-age {options.max_age} left out {counts[~kept].sum():,g} animals.")
        table, age, age_to, counts = table.take(kept), age[kept], age_to[kept], counts[kept]
    if not counts.any():
        raise TooFewDataError(
            f"{table.name} has no animals. Check {mention('where')} and {mention('max_age')}."
        )
    # An age that lies within another row's span, such as 12 beside 10+, joins that class.
    last = options.max_age or age_to[(counts > 0) | np.isinf(age_to)].max()
    every = np.arange(age.min(), (age.max() if np.isinf(last) else int(last)) + 1)
    spans = np.unique(np.column_stack([age, age_to]), axis=0)
    starts = every[~((every[:, None] > spans[:, 0]) & (every[:, None] <= spans[:, 1])).any(axis=1)]
    tally = np.bincount(np.searchsorted(starts, age, "right") - 1, counts, starts.size)
    catch = AgeCatch(starts, float(last), tally.astype(float), 0)
    first = _first_age(catch, options.min_age, table.name, reading)
    weight, hauls = weight_of_one(
        table, age.astype(float), counts * (age >= first), options.haul_column, reading
    )
    return replace(catch, first_used=first, weight=weight, hauls=hauls)


def _first_age(catch: AgeCatch, chosen: int | None, name: str, reading: Reading) -> int:
    is_single = catch.ends == catch.age
    peak = int(catch.age[np.argmax(catch.count * is_single)])
    # The peak itself is often not yet fully caught, and tends to be a strong year class.
    first = peak + (catch.usable(peak + 1) >= FEWEST_AGES) if chosen is None else chosen
    first = int(catch.age[min(int(np.searchsorted(catch.age, first)), catch.age.size - 1)])
    is_short = catch.usable(max(first, chosen or 0)) < FEWEST_AGES
    seen = is_single & (catch.count > 0) & (catch.age >= (first if not is_short else chosen or 0))
    if (
        seen.sum() >= FEWEST_AGES
        and np.polyfit(catch.age[seen], np.log(catch.count[seen]), 1)[0] >= 0
    ):
        raise InputError(
            f"{name}: the counts do not fall with age from {catch.age[seen][0]} on, so they show "
            f"no mortality. Check the columns, or raise {mention('min_age')} past the ages that "
            "the gear misses."
        )
    if is_short:
        raise TooFewDataError(
            f"{name} has animals of only {catch.usable(max(first, chosen or 0))} ages from "
            f"{max(first, chosen or 0)} on, and a catch curve needs {FEWEST_AGES}. Lower "
            f"{mention('min_age')}, if younger animals are fully caught."
        )
    if chosen is None:
        rule = "the age after the peak of the catch" if first > peak else "the peak of the catch"
        reading.note(f"The first fully caught age is taken as {first}, {rule} (see --min-age).")
    return first


def length_catch(
    lengths: LengthTable, options: LengthCatchOptions, reading: Reading
) -> LengthCatch:
    table, unit = lengths.table, options.unit or lengths.unit
    warn_of_groups_or_seasons(table, reading, lengths.samples)
    measured = lengths.sample("catch", reading)
    lengths.warn_of_percentages([measured.n], options.measured, reading)
    per = words.MILLIMETRES_PER
    factor = per[lengths.unit] / per[unit] if lengths.unit and unit else 1
    sample = measured.times(factor).between(options.min_length or 0, options.max_length or np.inf)
    if sample.n < _FEWEST_ANIMALS or sample.lengths.size < _FEWEST_LENGTHS:
        raise TooFewDataError(
            f"{table.name} has {sample.n:g} animals in {sample.lengths.size} size classes, and a "
            f"catch curve needs {_FEWEST_ANIMALS} in {_FEWEST_LENGTHS}. Check {mention('where')} "
            "and any cut."
        )
    _warn_of_fractions(sample.counts, table.name, options.measured, reading)
    values, counts = lengths.by_row()
    is_kept = np.isin(values * factor, sample.lengths)
    weight, hauls = weight_of_one(
        table, np.where(is_kept, values, 0), counts * is_kept, options.haul_column, reading
    )
    return LengthCatch(replace(sample, weight=weight), unit, hauls)


def _warn_of_fractions(counts: Floats, name: str, measured: str | None, reading: Reading) -> None:
    if (counts % 1 > 1e-9).any() and not measured:
        reading.warn(
            "fractional_counts",
            f"{name} has fractional counts. If they are shares, or were raised to the whole catch, "
            "the intervals will be wrong: give the numbers of animals examined.",
        )
