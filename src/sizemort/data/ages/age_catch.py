"""One sample of a catch, by age."""

from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np
from pydantic import Field

from sizemort.core.arrays import Columns, Floats, Ints
from sizemort.core.findings import Reading
from sizemort.core.schema import Heading, option
from sizemort.data.ages.age_table import AgeTable, AgeTableOptions, ages_of
from sizemort.data.ages.length_key import AGED, key_of
from sizemort.data.ages.steps import stepped_classes
from sizemort.data.groups import warn_of_groups
from sizemort.data.lengths.hauls import HaulOptions, weight_of_one
from sizemort.data.raised_counts import look_raised, raising_factor
from sizemort.errors import InputError, TooFewDataError, mention
from sizemort.tables import limits

FEWEST_AGES = 3
_ASSUMED_AGED = 1_000  # behind raised counts, if nothing says how many
_MOST_WEIGHED = 30_000
Age = Annotated[int, Field(ge=0, le=limits.OLDEST_AGE)]


class AgeCatchOptions(HaulOptions, AgeTableOptions):
    min_age: Age | None = option(
        Heading.MODEL, None, "The first fully caught age (the one after the peak).", common=True
    )
    max_age: Age | None = option(Heading.SURVEY, None, "The age at which the sample was cut off.")
    effective_n: Annotated[float, Field(ge=20)] | None = option(
        Heading.SURVEY, None, "The most animals that the sample counts for.", "N"
    )


@dataclass(frozen=True)
class AgeCatch:
    """Classes of age, in order and with no gaps. Each runs up to the next."""

    age: Ints
    last_age: float  # of the last class; infinite for a plus group
    count: Floats
    first_used: int
    weight: float = 1  # what each aged animal counts for, given hauls and raising
    hauls: int = 0
    is_cut: bool = False  # so that the lack of older animals is no evidence
    aged: Floats | None = None  # if a key raised the counts
    key: Columns | None = None

    @property
    def ends(self) -> Floats:
        return np.append(self.age[1:] - 1, self.last_age).astype(float)

    @property
    def examined(self) -> Floats:
        return self.count if self.aged is None else self.aged

    def usable(self, first: int) -> int:
        """How many classes have animals, from an age on."""
        return int(((self.age >= first) & (self.count > 0)).sum())


def age_catch(ages: AgeTable, options: AgeCatchOptions, reading: Reading) -> AgeCatch:
    if ages.has_survival and not ages.is_tally:
        raise InputError(
            f"{ages.table.name} holds survival, and a catch curve needs the numbers caught. Use "
            "`sizemort fit taxonomy`."
        )
    table = ages.judged(reading)
    warn_of_groups(
        table.with_roles(population=tuple(table.all_for("population", "dataset"))), reading
    )
    key = key_of(table) if AGED in table.columns else None
    counts, aged = (np.nan_to_num(table.numbers(n)) for n in ("count", AGED if key else "count"))
    age, age_to = ages_of(table)
    scale, is_unknown = _scale(ages, np.bincount(age, aged).astype(float), options, reading)
    if (cut := _cut(age, age_to, options.max_age)) is not None:
        kept = age_to <= cut
        reading.note(
            f"--max-age {options.max_age} left out {counts[~kept].sum():,g} animals"
            + ("." if cut == options.max_age else f", as a class runs past it from age {cut + 1}.")
        )
        table, age, age_to = table.take(kept), age[kept], age_to[kept]
        counts, aged = counts[kept], aged[kept]
    if not counts.any():
        raise TooFewDataError(
            f"{table.name} has no animals. Check {mention('where')} and {mention('max_age')}."
        )
    last = float(cut or age_to[(counts > 0) | np.isinf(age_to)].max())
    starts = _starts(age, age_to, last)

    def tally(values: Floats) -> Floats:
        place = np.maximum(np.searchsorted(starts, age, "right") - 1, 0)
        return np.bincount(place, values, starts.size).astype(float)

    ends = np.append(starts[1:] - 1, last).astype(float)
    if not options.exact_ages and (classes := stepped_classes(starts, ends, tally(counts))):
        starts, last = classes.age, float(classes.age_to[-1])
        reading.note(
            f"{table.name}: ages go in steps of {classes.step}, so each was taken as the start of "
            f"a class, as 10 for 10-{9 + classes.step} (see --exact-ages)."
        )
    is_cut = is_unknown and bool(np.isfinite(last))
    catch = AgeCatch(starts, last, tally(counts), 0, is_cut=is_cut, key=key)
    first = _first_age(catch, options.min_age, table.name, reading)
    weight, hauls = weight_of_one(table, age.astype(float), scale * aged * (age >= first), reading)
    own = tally(aged) if key else None
    return replace(catch, first_used=first, weight=scale * weight, hauls=hauls, aged=own)


def _scale(
    ages: AgeTable, counts: Floats, options: AgeCatchOptions, reading: Reading
) -> tuple[float, bool]:
    """What each count is worth in animals aged, and whether that had to be assumed."""
    name, plan, total, most = ages.table.name, ages.table.plan, counts.sum(), options.effective_n
    is_told = plan.measured or plan.counts_are_exact or not (total and ages.is_tally)
    if total > _MOST_WEIGHED and not (most or ages.is_tally):
        reading.note(
            f"{name}: the {total:,.0f} animals were weighed as {_MOST_WEIGHED:,}. More would only "
            "slow the sampler, as the error then lies in the year classes (see --effective-n)."
        )
        most = _MOST_WEIGHED
    factor = 1 if is_told else raising_factor(counts)
    animals = counts if factor == 1 else (counts / factor).round()
    remedy = (
        "Say how many were aged with --measured or --effective-n, or give --exact-counts if all "
        "these were."
    )
    if not (is_told or most) and look_raised(animals):
        reading.warn(
            "fractional_counts" if (counts % 1 > 1e-9).any() else "raised_counts",
            f"{name}: the counts add up to {total:,.{2 * (total < 100)}f}, and look raised to a "
            f"whole catch. They were weighed as {_ASSUMED_AGED:,} animals, and the lack of older "
            f"ones as no evidence. {remedy}",
        )
        return _ASSUMED_AGED / total, True
    if factor != 1 and not most:
        reading.warn(
            "raised_counts",
            f"{name}: every count is a multiple of {factor:.5g}, as if {animals.sum():,.0f} "
            f"animals were aged and then raised. They were weighed as that many. {remedy}",
        )
    if most and not is_told and (animals % 1 > 1e-9).any():  # in thousands, they may add up to few
        return most / total, False
    return min(1 / factor, (most or np.inf) / max(total, 1e-300)), False


def _cut(age: Ints, age_to: Floats, max_age: int | None) -> int | None:
    """A class that runs past the cut, such as a plus group, goes whole and is no zero."""
    if max_age is None:
        return None
    return int(age[age_to > max_age].min(initial=max_age + 1)) - 1


def _starts(age: Ints, age_to: Floats, last: float) -> Ints:
    """An age that lies within another row's span, such as 12 beside 10+, joins that class."""
    every = np.arange(age.min(), (age.max() if np.isinf(last) else int(last)) + 1)
    spans = np.unique(np.column_stack([age, age_to])[age_to > age], axis=0)
    return every[~((every[:, None] > spans[:, 0]) & (every[:, None] <= spans[:, 1])).any(axis=1)]


def _first_age(catch: AgeCatch, chosen: int | None, name: str, reading: Reading) -> int:
    years = catch.ends - catch.age
    is_single = years == years.min()  # or else classes of one width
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
