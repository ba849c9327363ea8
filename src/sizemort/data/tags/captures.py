"""Every capture of a study's animals, from a log or from histories."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from sizemort.core.arrays import Flags, Floats, Ints
from sizemort.core.findings import Reading
from sizemort.data.tags.capture_log import CaptureLog, earliest
from sizemort.data.tags.fates import Fate, with_fates
from sizemort.data.tags.histories import Histories
from sizemort.data.tags.options import CalendarOptions, StudyTableOptions
from sizemort.data.tags.statuses import Statuses
from sizemort.data.tags.study_calendar import Calendar, RowTimes, calendar_of, require_occasions
from sizemort.data.tags.traits import animal_counts, judge_sizes, sizes_in
from sizemort.errors import InputError, mention
from sizemort.plans.plan import PlannedTable
from sizemort.tables.grid import Cells
from sizemort.tables.table import row_list

_ANIMAL = "number in the study"


@dataclass(frozen=True)
class Captures:
    """A study's captures, with an entry for each animal and occasion caught, in that order."""

    animal: Ints  # its row in the table of animals
    occasion: Ints
    sizes: Floats  # NaN where it was not measured
    calendar: Calendar
    counts: Floats  # by animal: how many it stands for
    is_removed: Flags  # by animal: it was not released after its last capture
    is_unsought: Flags | None = None  # by animal and occasion, if the table says
    has_one_size: bool = False  # for each animal, which is held for all its life


@dataclass(frozen=True)
class LoggedStudy:
    """A log of captures. `animals` has the first row of each, by which they are chosen."""

    animals: PlannedTable
    log: PlannedTable
    owners: Ints  # each row's animal
    when: RowTimes
    is_sighting: Flags
    gone: Floats  # by animal: when it was found dead or removed; infinite if never

    @classmethod
    def of(cls, table: PlannedTable, options: CalendarOptions, reading: Reading) -> Self:
        """Follow every animal through a log, and mark those that must be set aside."""
        log, when = CaptureLog.of(table), RowTimes.of(table, options, reading)
        log.refuse_rounded_tags()
        statuses, owners, times = Statuses.of(table, reading), log.owners, when.times
        if (undated := np.isnan(times)).any():
            why = "no date" if when.are_dates else "no occasion"
            reading.note(f"{table.name}: set aside {row_list(table.rows[undated])} ({why}).")
        is_sighting = ~(statuses.dead | statuses.absent | undated)
        gone, last = np.full(owners.max() + 1, np.inf), np.full(owners.max() + 1, -np.inf)
        has_gone = statuses.dead | statuses.removed
        np.fmin.at(gone, owners[has_gone], times[has_gone])
        np.fmax.at(last, owners[is_sighting], times[is_sighting])
        statuses.warn_of_last_codes(table, times, last[owners] > times, reading)
        rows = earliest(is_sighting, owners, [times])
        animal = owners[rows]
        fates = np.where(last[animal] > times[rows], Fate.LATER_ONLY, Fate.NEVER_SEEN)
        fates[last[animal] > gone[animal]] = Fate.SEEN_AFTER_DEATH
        for fate, suspects in log.suspects(log.rough_lengths, owners, times).items():
            fates[np.isin(animal, suspects)] = fate
        fates[log.animals[rows] < 0] = Fate.UNTAGGED
        reading.note(
            f"{table.name}: a row for each capture. Each '{', '.join(log.tags)}' counts once on "
            "each occasion, and is chosen or grouped by its first row."
        )
        animals = with_fates(table.take(rows), fates).with_column(_ANIMAL, Cells.unwritten(animal))
        return cls(animals, table, owners, when, is_sighting, gone)

    def captures(
        self, animals: PlannedTable, options: StudyTableOptions, reading: Reading
    ) -> Captures:
        """Find the occasions of these animals, and return one capture of each on each."""
        numbers = animals.numbers(_ANIMAL).astype(np.int64)
        place = np.full(self.gone.size, -1)
        place[numbers] = np.arange(numbers.size)
        rows = self.is_sighting & (place[self.owners] >= 0)
        table, when = self.log.take(rows), replace(self.when, times=self.when.times[rows])
        calendar, occasion = calendar_of(table, when, options, reading)
        animal, sizes = place[self.owners[rows]], sizes_in(table, options)
        visit = animal * calendar.size + occasion
        first = earliest(occasion >= 0, visit, [when.times, np.isnan(sizes)])
        judge_sizes(table.take(first[~np.isnan(sizes[first])]), reading)
        first = first[np.argsort(visit[first])]
        # One that was dead by the end of an occasion on which it was caught was not released.
        ends, released_until = np.full(calendar.size + 1, -np.inf), np.full(numbers.size, -np.inf)
        np.maximum.at(ends, occasion, when.times)
        np.maximum.at(released_until, animal[first], ends[occasion[first]])
        is_removed = self.gone[numbers] <= released_until
        counts = np.ones(numbers.size)
        return Captures(animal[first], occasion[first], sizes[first], calendar, counts, is_removed)


@dataclass(frozen=True)
class StudyOfHistories:
    """Capture histories. `animals` has a row for each history."""

    animals: PlannedTable
    seen: Flags  # by row and occasion
    lengths: Floats | None

    @classmethod
    def of(cls, table: PlannedTable, reading: Reading) -> Self:
        """Read the histories, and mark each as seen again or never."""
        seen, lengths = Histories(table).sightings(reading)
        fates = np.where(seen.sum(axis=1) > 1, Fate.LATER_ONLY, Fate.NEVER_SEEN)
        numbers = Cells.unwritten(np.arange(len(table)))
        return cls(with_fates(table, fates).with_column(_ANIMAL, numbers), seen, lengths)

    def captures(
        self, animals: PlannedTable, options: StudyTableOptions, reading: Reading
    ) -> Captures:
        """Return the captures in these animals' histories, with their sizes and counts."""
        histories, rows = Histories(animals), animals.numbers(_ANIMAL).astype(np.int64)
        seen, count = self.seen[rows], animals.one_for("count")
        require_occasions(seen.shape[1], animals.name)
        animal, occasion = np.nonzero(seen)
        if self.lengths is not None and histories.length:
            captured = animals.take(animal).with_values(histories.length, self.lengths[rows][seen])
            captured = captured.with_roles(length=(histories.length,))
            sizes = sizes_in(captured, options)
            judge_sizes(captured, reading)
        else:
            own = sizes_in(animals, options)
            judge_sizes(animals.take(~np.isnan(own)), reading)
            sizes = own[animal]
        if (dots := histories.dots(seen)) is not None:
            reading.note(f"{animals.name}: a dot marks an occasion with no sample of that animal.")
        return Captures(
            animal,
            occasion,
            sizes,
            Calendar.undated(_names(histories.columns, seen.shape[1], options), reading),
            animal_counts(animals, reading),
            animals.numbers(count) < 0 if count else np.zeros(len(animals), dtype=bool),
            dots,
            has_one_size=self.lengths is None,
        )


def _names(columns: list[str], count: int, stated: CalendarOptions) -> list[str]:
    if stated.occasions and len(set(stated.occasions)) != count:
        raise InputError(
            f"The histories have {count} occasions, so {mention('occasions')} must name "
            f"{count} different ones, as by their years or dates."
        )
    numbers = [str(number) for number in range(1, count + 1)]
    return list(stated.occasions) or (columns if len(columns) == count else numbers)
