"""A capture log, as tag data come: a row for each capture, with its tag, date and length."""

import re
from dataclasses import dataclass
from typing import Self

import numpy as np

from sizemort.core.arrays import Flags, Floats, Ints
from sizemort.core.findings import Reading
from sizemort.data.tags.fates import FIRST_DAY, LIBERTY, Fate, fates_from, with_fates
from sizemort.data.tags.occasions import Occasions, Stages
from sizemort.data.tags.statuses import Statuses
from sizemort.errors import Doubt, InputError, mention
from sizemort.plans.plan import WINTER, PlannedTable
from sizemort.tables import dates, marks, words
from sizemort.tables.grid import Cells

SECOND_ROW = "row of recapture"
MOST_SHRINKING = 0.2
_SAME_TRIP = 3  # days
_ROUNDED = re.compile(r"\d[.,]\d+E\+\d\d", re.I)


@dataclass(frozen=True)
class CaptureLog:
    """A table with a row for each capture, and the animal that each row is of."""

    table: PlannedTable
    tags: list[str]  # the columns that together name an animal
    animals: Ints  # a number for each row's animal; -1 if it has no tag

    @classmethod
    def of(cls, table: PlannedTable) -> Self:
        """Number a log's animals by their tags, or refuse if it has no column of tags."""
        if not (tags := table.all_for("id")):
            raise InputError(
                f"{table.name} has no tag that occurs twice, as a log of captures must. Name the "
                f"column of tags with {mention('id_column')}.",
                doubt=Doubt("id_column"),
            )
        return cls(table, tags, marks.animal_numbers(table, tags))

    @property
    def count(self) -> int:
        """The number of different tagged animals."""
        return int(np.count_nonzero(np.bincount(self.animals + 1)[1:]))

    @property
    def owners(self) -> Ints:
        """Each row's animal. A row with no tag is an animal of its own."""
        own = self.animals.max() + 1 + np.arange(len(self.table))
        return np.where(self.animals < 0, own, self.animals)

    @property
    def rough_lengths(self) -> Floats:
        """Each row's length, read without being judged; NaN where it has none."""
        length = self.table.one_for("length")
        lengths = self.table.rough_numbers(length) if length else np.empty(0)
        return lengths if lengths.size else np.full(len(self.table), np.nan)

    def refuse_rounded_tags(self) -> None:
        """Refuse tags such as 9.85E+14, which a spreadsheet has rounded."""
        self.table.refuse(
            self.table.columns[self.tags[-1]].where(_ROUNDED.fullmatch),
            self.tags[-1],
            "is a tag that a spreadsheet has rounded, so animals cannot be told apart. Export the "
            "tags again, as text.",
        )

    def followed(self, stages: Stages | None, reading: Reading) -> PlannedTable:
        """Return each animal's row in the first sample, for each winter, with its fate."""
        table, when = self.table, Occasions.of(self.table, stages, reading)
        length = table.one_for("length")
        self.refuse_rounded_tags()
        statuses = Statuses.of(table, reading)
        dead, removed, is_seen = statuses.dead, statuses.removed, ~(statuses.dead | statuses.absent)
        lengths, animal = self.rough_lengths, self.owners
        visit = animal * len(when.winters.texts) + when.winter
        order = [when.times, np.isnan(lengths)]
        rows = earliest(when.is_first & ~statuses.absent, visit, order)
        seconds = earliest(when.is_second & is_seen, visit, order)
        again = _matching(visit[rows], visit[seconds] - int(when.is_yearly), seconds)
        starts, ends = (times[when.winter[rows]] for times in when.second_sample())

        def first_time(among: Flags) -> Floats:
            times = np.full(animal.max() + 1, np.inf)
            np.fmin.at(times, animal[among], when.times[among])
            return times[animal[rows]]

        last_alive = np.full(animal.max() + 1, -np.inf)
        np.fmax.at(last_alive, animal[is_seen], when.times[is_seen])
        statuses.warn_of_last_codes(table, when.times, last_alive[animal] > when.times, reading)
        last, taken, gone = (
            last_alive[animal[rows]],
            first_time(removed),
            first_time(dead | removed),
        )
        fates = fates_from(again >= 0, last > ends)
        fates[(again >= 0) & (taken <= ends)] = Fate.CAUGHT_AND_REMOVED
        fates[(again < 0) & (taken < starts)] = Fate.REMOVED_BETWEEN
        fates[gone <= when.times[rows]] = Fate.NOT_RELEASED
        fates[last > gone] = Fate.SEEN_AFTER_DEATH
        for fate, suspects in self.suspects(lengths, animal, when.times).items():
            fates[np.isin(animal[rows], suspects)] = fate
        fates[np.isinf(starts)] = Fate.NO_SECOND_SAMPLE
        fates[self.animals[rows] < 0] = Fate.UNTAGGED
        reading.note(
            f"{table.name}: a row for each capture. Each '{', '.join(self.tags)}' in "
            f"'{when.stages[0]}' counts once, as caught if it is in '{when.stages[1]}', and as "
            "seen later if it has any row after that."
        )
        found = with_fates(table.take(rows), fates).with_column(SECOND_ROW, Cells.unwritten(again))
        if when.are_days:
            days = when.times[rows]
            found = found.with_values(FIRST_DAY, days)
            found = found.with_values(
                LIBERTY, np.where(again < 0, np.nan, when.times[again] - days)
            )
            _warn_if_cut_short(when, ~np.isnan(lengths) if length else is_seen, reading)
        if table.find(WINTER) or not any(when.winters.texts):
            return found
        return found.with_column(WINTER, when.winters.take(rows))

    def suspects(self, lengths: Floats, animal: Ints, times: Floats) -> dict[Fate, Ints]:
        """Return the animals whose captures cannot all be of one animal, under each reason."""
        order, suspects = np.lexsort([times, animal]), {}

        def steps(values: Floats) -> tuple[Ints, Floats]:
            rows = order[~np.isnan(values[order] + times[order])]
            is_same = np.diff(animal[rows]) == 0
            return animal[rows[1:]][is_same], np.diff(values[rows])[is_same]

        if not self.table.plan.size and not (lengths < 0).any():
            animals, growth = steps(np.log(np.where(lengths > 0, lengths, np.nan)))
            suspects[Fate.SHRANK] = animals[growth < np.log1p(-MOST_SHRINKING)]
        for column in self.table.all_for("species"):
            index = self.table.labels(column)[1]
            is_unknown = self.table.columns[column].where(words.is_missing_code) | (index < 0)
            animals, change = steps(np.where(is_unknown, np.nan, index))
            suspects[Fate.CHANGED_SPECIES] = animals[change != 0]
        return suspects


def earliest(among: Flags, visit: Ints, order: list[Floats | Flags]) -> Ints:
    """Return the first row of each visit, from those `among`, when sorted by `order`.

    The last key of `order` counts most, so it can put the rows with a length first.
    """
    rows = np.flatnonzero(among)[np.lexsort([key[among] for key in order])]
    return np.sort(rows[np.unique(visit[rows], return_index=True)[1]])


def _matching(visits: Ints, others: Ints, other_rows: Ints) -> Ints:
    """Return, for each visit, the row of the same one among `others`; or -1."""
    _, own, theirs = np.intersect1d(visits, others, True, return_indices=True)
    found = np.full(visits.size, -1)
    found[own] = other_rows[theirs]
    return found


def _warn_if_cut_short(when: Occasions, is_handled: Flags, reading: Reading) -> None:
    """Warn if many captures come just after the end of the second sample.

    The places that a trip reached last would seem to have been missed, and then seen later.
    """
    times = np.sort(when.times[is_handled & ~np.isnan(when.times)])
    for start, end in zip(*when.second_sample(), strict=True):
        places = np.searchsorted(times, [start - 0.5, end + 0.5, end + _SAME_TRIP + 0.5])
        within, just_after = np.diff(places)
        if just_after > max(0.1 * within, 10):
            reading.warn(
                "sample_cut_short",
                f"The second sample ends on {dates.written(end)}, but {just_after:,} captures "
                f"follow within {_SAME_TRIP} days, and count as later. If they are of the same "
                "trip, survival is put too high: widen --stages to hold all of it.",
            )
