"""The animals of a whole study, judged and made into the releases that are fitted."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from sizemort.core.arrays import Flags, Floats, Ints, kinds_of
from sizemort.core.findings import Reading
from sizemort.data.groups import warn_of_groups
from sizemort.data.tags import usable_animals
from sizemort.data.tags.captures import Captures, LoggedStudy, StudyOfHistories
from sizemort.data.tags.growth_line import FEWEST_INCREMENTS, GrowthLine
from sizemort.data.tags.options import StudyTableOptions
from sizemort.data.tags.releases import NEVER, Releases
from sizemort.data.tags.traits import is_cut
from sizemort.data.units import in_one_unit
from sizemort.errors import Doubt, InputError, TooFewDataError, listing, mention
from sizemort.plans.plan import PlannedTable
from sizemort.tables.units import LENGTH

MOST_GROUPS = 30
_SURELY_CAUGHT = 5  # with so many captures expected, none means that no sample was taken


@dataclass(frozen=True)
class Study:
    """The chosen animals of a whole study, with the log or histories that they come from."""

    source: LoggedStudy | StudyOfHistories
    animals: PlannedTable  # a row for each that is chosen
    options: StudyTableOptions

    @classmethod
    def of(cls, table: PlannedTable, options: StudyTableOptions, reading: Reading) -> Self:
        """Read a table as a log of captures or as histories, with all its animals chosen."""
        source: LoggedStudy | StudyOfHistories
        table = in_one_unit(table, "length", LENGTH, reading)
        if table.plan.rows == "captures":
            source = LoggedStudy.of(table, options, reading)
        elif table.all_for("history"):
            table.ask("count")
            source = StudyOfHistories.of(table, reading)
        else:
            raise InputError(
                f"{table.name} is neither a log with a tag and a date for each capture, nor "
                f"capture histories, so {mention('stages', 'all')} does not apply. Leave that out, "
                f"or name the columns with {mention('id_column')} and {mention('date_column')}, "
                f"or with {mention('history_column')}."
            )
        return cls(source, source.animals, options)

    def with_rows(self, animals: PlannedTable) -> Self:
        """Return the study with only these animals chosen."""
        return replace(self, animals=animals)

    def ask_for_sizes(self, are_wanted: bool, reading: Reading) -> None:
        """Say which column holds the sizes. If several might, ask; if none does, do without."""
        table, question = self.animals, self.animals.plan.questions.get("length")
        if column := table.one_for("length"):
            reading.note(f"{table.name}: sizes from '{column}'.")
        elif (
            question
            and are_wanted
            and "length" not in table.plan.stated
            and question.option != "mortality"
        ):
            raise question

    def releases(self, reading: Reading) -> Releases:
        """Return the releases of these animals. Only now are they judged."""
        options, file = self.options, self.animals.name
        animals = usable_animals.usable(self.animals, reading)
        if not len(animals):
            raise TooFewDataError(f"{file} has no usable animal. Check {mention('where')}.")
        groups, group = _groups(animals, options)
        captures = self.source.captures(animals, options, reading)
        calendar = captures.calendar.spaced(options.days, options.days_between)
        captures = replace(captures, calendar=calendar)
        found = _releases(captures, groups, group, options, reading)
        if (is_outside := is_cut(found.sizes, options)).any():
            reading.note(f"The cut on length left out {found.counts @ is_outside:,.0f} releases.")
            found = found.take(~is_outside)
        _require_enough(found, file)
        _speak_of_sizes(found, captures, options, file, reading)
        _warn_if_grouped_by_fate(found, file, reading)
        _warn_of_groups(animals, captures, options.group, reading)
        reading.size_columns.append(animals.one_for("length") or "")
        return replace(found, unit=options.unit or animals.plan.units.get("length")).tallied()


def _groups(animals: PlannedTable, options: StudyTableOptions) -> tuple[list[str], Ints]:
    """Return the groups' names, and each animal's. Those with a blank make a group of their own."""
    if not options.group:
        return [""], np.zeros(len(animals), dtype=np.int64)
    column = animals.require(options.group, "group")
    labels, index = animals.labels(column)
    if not 1 <= len(labels) <= MOST_GROUPS:
        raise InputError(
            f"{animals.name}: '{column}' has {len(labels):,} values, and {mention('group')} takes "
            f"1 to {MOST_GROUPS}. Choose a column such as sex or site.",
            doubt=Doubt("group"),
        )
    if (index < 0).any():
        return [*labels, "(blank)"], np.where(index < 0, len(labels), index)
    return labels, index


def _releases(
    captures: Captures, groups: list[str], group: Ints, options: StudyTableOptions, reading: Reading
) -> Releases:
    animal, occasion, calendar = captures.animal, captures.occasion, captures.calendar
    is_new, is_last = np.diff(animal, prepend=-1) > 0, np.diff(animal, append=np.inf) > 0
    counts = captures.counts[animal]
    sizes, growth = _sizes_and_growth(captures, options.fixed_trait)
    schedules, schedule = _schedules(captures, groups, group, options.always_sampled, reading)
    every = Releases(
        occasion,
        np.where(is_last, NEVER, np.roll(occasion, -1)),
        is_new,
        group[animal],
        schedule[animal],
        sizes,
        counts,
        calendar,
        schedules,
        caught=np.bincount(occasion, counts, calendar.size).astype(float),
        tagged=np.bincount(occasion, counts * is_new, calendar.size).astype(float),
        groups=groups,
        growth=growth,
        unit=None,
    )
    last_sought = (schedules * np.arange(calendar.size)).max(axis=1)[every.schedule]
    is_released = ~(is_last & captures.is_removed[animal])
    return every.take(is_released & (occasion < last_sought) & (counts > 0))


def _sizes_and_growth(captures: Captures, is_fixed: bool) -> tuple[Floats, GrowthLine | None]:
    """Return the size at each capture, grown from the last that was measured; and that growth.

    A later size is never carried back, as only an animal that survived can have one.
    """
    animal, sizes = captures.animal, captures.sizes
    times, measured = captures.calendar.times[captures.occasion], np.flatnonzero(~np.isnan(sizes))
    is_pair = np.diff(animal[measured]) == 0
    before, after = measured[:-1][is_pair], measured[1:][is_pair]
    counts, growth = captures.counts[animal[before]], None
    if not (is_fixed or captures.has_one_size) and counts.sum() >= FEWEST_INCREMENTS:
        growth = GrowthLine.fitted(
            sizes[before], sizes[after], times[after] - times[before], counts
        )
    latest = np.maximum.accumulate(np.where(np.isnan(sizes), 0, np.arange(sizes.size)))
    known = np.where(animal[latest] == animal, sizes[latest], np.nan)
    return growth.grown(known, times - times[latest]) if growth else known, growth


def _schedules(
    captures: Captures, groups: list[str], group: Ints, is_always: bool, reading: Reading
) -> tuple[Flags, Ints]:
    """Return each pattern of occasions on which animals were looked for, and each animal's."""
    labels, caught = captures.calendar.labels, np.zeros((len(groups), captures.calendar.size))
    np.add.at(caught, (group[captures.animal], captures.occasion), captures.counts[captures.animal])
    usual = np.array([np.median(own[own > 0]) if own.any() else 0 for own in caught])
    sought = (caught > 0) | (usual[:, None] < _SURELY_CAUGHT) | is_always
    for name, own in zip(groups, sought, strict=True):
        said = (
            f"No animal{f' of {name!r}' if name else ''} was caught on "
            f"{listing(np.array(labels)[~own], 6)}, so it is taken that none was looked for"
        )
        if not own[-1] and captures.is_unsought is None:
            reading.warn(
                "group_vanished",
                f"{said}. If they were, and had all died or left, their survival is put too high: "
                "give --always-sampled.",
                always_sampled=True,
            )
        elif not own.all():
            reading.note(f"{said} (see --always-sampled).")
    if captures.is_unsought is None:
        return sought, group
    return np.unique(sought[group] & ~captures.is_unsought, axis=0, return_inverse=True)


def _warn_of_groups(
    animals: PlannedTable, captures: Captures, group: str | None, reading: Reading
) -> None:
    """Name the populations that were put together. A column that only tells the time is none."""
    rows, first = np.unique(captures.animal, return_index=True)
    tagged_on, apart = captures.occasion[first], [animals.require(group, "group")] if group else []
    for column in animals.all_for("population"):
        if (
            kinds_of(tagged_on, animals.labels(column)[1][rows])[0].size
            == np.unique(tagged_on).size
        ):
            apart.append(column)
    warn_of_groups(animals, reading, [*apart, *animals.all_for("year")], "--group")


def _warn_if_grouped_by_fate(found: Releases, file: str, reading: Reading) -> None:
    for index, name in enumerate(found.groups):
        own = found.take(found.group == index)
        expected = own.n * found.recaptures / found.n
        if expected >= 2 * _SURELY_CAUGHT and own.recaptures < expected / 5:
            reading.warn(
                "grouped_by_fate",
                f"{file}: only {own.recaptures:,.0f} of {own.n:,.0f} releases of '{name}' were "
                "caught again. If an animal's group was filled in when it was recaptured, every "
                "group's survival is biased: leave out --group. If these really are another "
                "population, leave them out with --where.",
                group=None,
            )


def _require_enough(found: Releases, file: str) -> None:
    if found.n < usable_animals.FEWEST_ANIMALS or not found.recaptures:
        raise TooFewDataError(
            f"{file} has {found.n:,.0f} releases before its last occasion, of which "
            f"{found.recaptures:,.0f} were caught again. A fit needs "
            f"{usable_animals.FEWEST_ANIMALS}, and some recaptures. Check {mention('where')} and "
            f"{mention('id_column')}."
        )
    if found.has_sizes and not np.ptp(found.sizes[found.is_measured]):
        raise usable_animals.same_length(file)


def _speak_of_sizes(
    found: Releases, captures: Captures, options: StudyTableOptions, file: str, reading: Reading
) -> None:
    """Say what is lacking in sizes or growth, and warn if no animal was ever missed."""
    is_every_one_recaught = found.counts[found.is_new] @ ~found.is_recaught[found.is_new] == 0
    if is_every_one_recaught and found.counts @ found.is_new >= 2 * usable_animals.FEWEST_ANIMALS:
        usable_animals.warn_that_none_was_missed(file, reading)
    if not found.has_sizes:
        reading.note(f"{file} has no sizes, so only survival is fitted.")
        return
    if unmeasured := found.counts @ ~found.is_measured:
        reading.note(
            f"{file}: {unmeasured:,.0f} of {found.n:,.0f} releases were of animals that had not "
            "yet been measured, and were put at the mean size."
        )
    if not (found.growth or options.fixed_trait):
        why = "each animal has one size" if captures.has_one_size else "few were measured twice"
        reading.warn(
            "growth_unknown",
            f"{file}: {why}, so sizes were held as they were measured. If the animals grew, that "
            "understates the effect of size. Give a log with a size at each capture, or "
            "--fixed-trait if the trait does not change.",
            fixed_trait=True,
        )
