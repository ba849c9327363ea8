"""One sample of a catch by age, or several that are tallied in the same classes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Self

import numpy as np
from pydantic import Field

from sizemort.core.arrays import Columns, Floats, Ints
from sizemort.core.findings import Reading
from sizemort.core.schema import Heading, option
from sizemort.data.ages.age_table import AgeTable, ages_of, rows_by_dataset
from sizemort.data.ages.catch_limits import ends_abruptly, first_age
from sizemort.data.ages.length_key import AGED, key_of
from sizemort.data.ages.sample_size import SampleOptions, worth_of_one
from sizemort.data.ages.stepped_ages import stepped_classes
from sizemort.data.ages.years import USUAL_YEARS, Years, distinct_years
from sizemort.data.groups import warn_of_groups
from sizemort.data.lengths.hauls import weight_of_one
from sizemort.errors import InputError, TooFewDataError, mention
from sizemort.plans.plan import PlannedTable
from sizemort.tables import limits

Age = Annotated[int, Field(ge=0, le=limits.OLDEST_AGE)]


class AgeCatchOptions(SampleOptions):
    """The options that choose the ages and years of a catch curve."""

    min_age: Age | None = option(
        Heading.MODEL,
        None,
        "The first fully caught age (the one after the peak).",
        common=True,
        title="Youngest age",
        unit="years",
    )
    max_age: Age | None = option(
        Heading.SURVEY,
        None,
        "The age at which the sample was cut off.",
        title="Oldest age",
        unit="years",
    )
    none_older: bool = option(
        Heading.SURVEY, False, "No older animal was caught, though the last age has many."
    )
    years: Years | None = option(
        Heading.DATA,
        None,
        "Sum the last N years, or a run of them.",
        "N|FROM-TO",
        common=True,
        title="Years to sum",
    )


@dataclass(frozen=True)
class AgeCatch:
    """A catch tallied in classes of age, in order and with no gaps. Each runs up to the next."""

    age: Ints
    last_age: float  # of the last class; infinite for a plus group
    count: Floats
    first_used: int
    weight: float = 1  # what each aged animal counts for, given hauls and raising
    hauls: int = 0
    is_cut: bool = False  # so that the lack of older animals is no evidence
    aged: Floats | None = None  # if a key raised the counts
    key: Columns | None = None
    seems_cut: bool = False  # it was taken as cut, because it stops with many in its last age
    years: Sequence[int] = ()  # that were summed

    @property
    def ends(self) -> Floats:
        """The last age of each class; infinite for a plus group."""
        return np.append(self.age[1:] - 1, self.last_age).astype(float)

    @property
    def examined(self) -> Floats:
        """The animals that were aged in each class, before any key raised them."""
        return self.count if self.aged is None else self.aged

    def usable(self, first: int) -> int:
        """Return how many classes have animals, from an age on."""
        return int(((self.age >= first) & (self.count > 0)).sum())


@dataclass(frozen=True)
class CaughtRows:
    """A sample's rows, before they are tallied."""

    table: PlannedTable
    count: Floats
    aged: Floats  # fewer than `count` if a key raised them
    scale: float  # what each of those is worth in animals aged
    is_scale_assumed: bool
    key: Columns | None
    cut: int | None  # the last age kept, if older ones were left out

    @property
    def age(self) -> Ints:
        """The first age of each row, in whole years."""
        return ages_of(self.table)[0]

    def weighed_from(self, first: int) -> Floats:
        """Return the aged animals that each row counts for, or 0 if it is under an age."""
        return self.scale * self.aged * (self.age >= first)

    def up_to(self, cut: int) -> Self:
        """Leave out the rows that reach past an age."""
        kept = ages_of(self.table)[1] <= cut
        table = self.table.take(kept)
        return replace(self, table=table, count=self.count[kept], aged=self.aged[kept], cut=cut)

    def tally(self, starts: Ints, values: Floats) -> Floats:
        """Add up values in the classes that start at these ages."""
        place = np.maximum(np.searchsorted(starts, self.age, "right") - 1, 0)
        return np.bincount(place, values, starts.size).astype(float)


def age_catch(ages: AgeTable, options: AgeCatchOptions, reading: Reading) -> AgeCatch:
    """Tally one sample, and choose the ages to fit."""
    (sample,) = with_one_ending([caught_rows(ages, options, reading)], options, reading)
    (catch,) = age_catches([sample], options, reading)
    return with_hauls(catch, sample, reading)


def caught_rows(ages: AgeTable, options: AgeCatchOptions, reading: Reading) -> CaughtRows:
    """Judge a sample's rows, and keep those up to any --max-age."""
    if ages.has_survival and not ages.is_tally:
        raise InputError(
            f"{ages.table.name} holds survival, and a catch curve needs the numbers caught. Use "
            "`sizemort fit taxonomy`."
        )
    table = ages.judged(reading)
    _warn_of_mixtures(table, options, reading)
    key = key_of(table) if AGED in table.columns else None
    counts = np.nan_to_num(table.numbers("count"))
    aged = np.nan_to_num(table.numbers(AGED if key else "count"))
    age, age_to = ages_of(table)
    scale, is_assumed = worth_of_one(ages, np.bincount(age, aged).astype(float), options, reading)
    sample = CaughtRows(table, counts, aged, scale, is_assumed, key, None)
    if (cut := _cut(age, age_to, options.max_age)) is not None:
        reading.note(
            f"--max-age {options.max_age} left out {counts[age_to > cut].sum().round(1):,g} animals"
            + ("." if cut == options.max_age else f", as a class runs past it from age {cut + 1}.")
        )
        sample = sample.up_to(cut)
    if not sample.count.any():
        raise TooFewDataError(
            f"{table.name} has no animals. Check {mention('where')} and {mention('max_age')}."
        )
    return sample


def with_one_ending(
    samples: list[CaughtRows], options: AgeCatchOptions, reading: Reading
) -> list[CaughtRows]:
    """Cut all years and groups where any was cut, or the others' old ages would seem too rare."""
    cuts = [one.cut for one in samples if one.cut is not None]
    oldest = max(one.age[one.count > 0].max() for one in samples)
    stops = [stop for one in samples for stop in _abrupt_ends(one) if stop < min([oldest, *cuts])]
    if stops and not options.none_older and options.max_age is None:
        cuts.append(min(stops))
        reading.warn(
            "assumed_cut",
            f"{samples[0].table.name}: some years or groups stop at age {min(stops)} with many "
            "animals still in it, while others go on. All were fitted only up to that age. If that "
            f"is right, give --max-age {min(stops)}; if none was older, give --none-older.",
            max_age=min(stops),
        )
    return [one.up_to(min(cuts)) for one in samples] if cuts else samples


def _abrupt_ends(sample: CaughtRows) -> list[int]:
    """Return the last age of each dataset that surely stops short."""
    age, age_to = ages_of(sample.table)
    stops = []
    for rows in rows_by_dataset(sample.table):
        if sample.count[rows].any() and np.isfinite(age_to[rows]).all():
            count = np.trim_zeros(np.bincount(age[rows], sample.count[rows]), "b").astype(float)
            aged = sample.scale * sample.aged[rows][age[rows] == count.size - 1].sum()
            falling = count[count.argmax() :]
            if falling.size > 2 and ends_abruptly(falling, aged, is_one_of_many=True):
                stops.append(int(age_to[rows][sample.count[rows] > 0].max()))
    return stops


def age_catches(
    samples: Sequence[CaughtRows], options: AgeCatchOptions, reading: Reading
) -> list[AgeCatch]:
    """Tally samples in the same classes, with the same first and last age."""
    name = samples[0].table.name
    starts, last = _classes(samples, options, reading)
    counts = np.array([one.tally(starts, one.count) for one in samples])
    aged = np.array([one.tally(starts, one.aged) for one in samples])
    weighed = np.array([one.scale for one in samples]) @ aged
    first = first_age(starts, last, counts, options.min_age, name, reading)
    is_cut = any(one.is_scale_assumed for one in samples) and bool(np.isfinite(last))
    if is_cut:
        reading.note("As the number aged is unknown, the lack of older animals is no evidence.")
    is_cut |= samples[0].cut is not None and options.max_age is None  # by `with_one_ending`
    # A table that goes on to list an age with no animals has not stopped.
    may_be_cut = last == max(ages_of(one.table)[1].max() for one in samples) < np.inf
    is_settled = is_cut or options.none_older or options.max_age is not None
    is_used = starts >= first
    seems_cut = bool(
        may_be_cut and not is_settled and ends_abruptly(counts.sum(axis=0)[is_used], weighed[-1])
    )
    return [
        AgeCatch(
            starts,
            last,
            count,
            first,
            weight=one.scale,
            is_cut=is_cut or seems_cut,
            aged=examined if one.key else None,
            key=one.key,
            seems_cut=seems_cut,
            years=distinct_years(one.table) if options.years else (),
        )
        for one, count, examined in zip(samples, counts, aged, strict=True)
    ]


def with_hauls(catch: AgeCatch, sample: CaughtRows, reading: Reading) -> AgeCatch:
    """Lower a catch's weight by how alike in age the animals of a haul are."""
    ages, used = sample.age.astype(float), sample.weighed_from(catch.first_used)
    weight, hauls = weight_of_one(sample.table, ages, used, reading)
    return replace(catch, weight=catch.weight * weight, hauls=hauls)


def _warn_of_mixtures(table: PlannedTable, options: AgeCatchOptions, reading: Reading) -> None:
    """Warn of populations that were put together. Years may well be, if they are few."""
    year, years = table.one_for("year"), distinct_years(table)
    columns, of_years = table.all_for("population", "dataset"), []
    # Labels such as 19 or 2019a and 2019b are not told apart as years, and so count as populations.
    labels = table.labels(year)[0] if year else []
    if year and len(labels) == len(years):
        # The samples of a wide table may be its years under another name.
        of_years = [name for name in columns if table.labels(name)[0] == labels]
    warn_of_groups(table.with_roles(population=tuple(columns)), reading, but=of_years)
    # One season's dates may run into a new year.
    if len(years) > (1 if year else 2) and not options.years:
        reading.warn(
            "mixed_groups",
            f"{table.name}: all {len(years)} years, {years[0]} to {years[-1]}, were summed. For "
            f"the present Z, give --years {USUAL_YEARS}: the sum of the last {USUAL_YEARS} is "
            "surer than any one year. For other years give --years FROM-TO, and for each of them "
            "use `sizemort batch`.",
            years=str(USUAL_YEARS),
        )


def _classes(
    samples: Sequence[CaughtRows], options: AgeCatchOptions, reading: Reading
) -> tuple[Ints, float]:
    """Return the first age of each class, and the last age of the last."""
    age = np.concatenate([one.age for one in samples])
    age_to = np.concatenate([ages_of(one.table)[1] for one in samples])
    counts = np.concatenate([one.count for one in samples])
    last = float(samples[0].cut or age_to[(counts > 0) | np.isinf(age_to)].max())
    starts = _starts(age, age_to, last)
    ends = np.append(starts[1:] - 1, last).astype(float)
    tallied = np.sum([one.tally(starts, one.count) for one in samples], axis=0)
    classes = None if options.exact_ages else stepped_classes(starts, ends, tallied)
    if not classes:
        return starts, last
    reading.note(
        f"{samples[0].table.name}: ages go in steps of {classes.step}, so each was taken as the "
        f"start of a class, as 10 for 10-{9 + classes.step} (see --exact-ages)."
    )
    return classes.age, float(classes.age_to[-1])


def _cut(age: Ints, age_to: Floats, max_age: int | None) -> int | None:
    """Return the last age that --max-age keeps, if it is given.

    A class that runs past the cut, such as a plus group, is left out whole, and is not taken for a
    count of zero.
    """
    if max_age is None:
        return None
    return int(age[age_to > max_age].min(initial=max_age + 1)) - 1


def _starts(age: Ints, age_to: Floats, last: float) -> Ints:
    """Return the first age of each class.

    An age that lies within another row's span, such as 12 beside 10+, joins that class.
    """
    every = np.arange(age.min(), (age.max() if np.isinf(last) else int(last)) + 1)
    spans = np.unique(np.column_stack([age, age_to])[age_to > age], axis=0)
    return every[~((every[:, None] > spans[:, 0]) & (every[:, None] <= spans[:, 1])).any(axis=1)]
