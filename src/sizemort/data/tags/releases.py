"""A whole study as releases: each capture, and when that animal was next caught."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from sizemort.core.arrays import Columns, Flags, Floats, Ints, kinds_of
from sizemort.data.tags.growth_line import GrowthLine
from sizemort.data.tags.study_calendar import Calendar
from sizemort.tables import dates

NEVER = -1
CLASS_WIDTH = 0.5  # sds


@dataclass(frozen=True)
class Releases:
    """A study's releases, each with its next capture. An entry stands for `counts` animals."""

    occasion: Ints
    next_occasion: Ints  # or NEVER
    is_new: Flags  # just tagged
    group: Ints
    schedule: Ints  # its row of `schedules`
    sizes: Floats  # NaN if the animal has not yet been measured
    counts: Floats

    calendar: Calendar
    schedules: Flags  # by schedule and occasion: whether such animals were looked for
    caught: Floats  # on each occasion, with those that were not released
    tagged: Floats  # on each occasion
    groups: list[str]  # one blank, if there are none
    growth: GrowthLine | None  # in the calendar's units; None if sizes are held as they were
    unit: str | None

    def tallied(self) -> Self:
        """Gather like releases, in an order that does not depend on the file's."""
        size = np.unique(self.sizes, return_inverse=True)[1]
        parts = (self.occasion, self.next_occasion, self.is_new, self.group, self.schedule, size)
        first, kind = kinds_of(*parts)
        return replace(self.take(first), counts=np.bincount(kind, self.counts).astype(float))

    def take(self, rows: Flags | Ints) -> Self:
        """Return only these entries. The totals of each occasion stay as they were."""
        names = ("occasion", "next_occasion", "is_new", "group", "schedule", "sizes", "counts")
        return replace(self, **{name: getattr(self, name)[rows] for name in names})

    @property
    def n(self) -> float:
        """The number of releases."""
        return float(self.counts.sum())

    @property
    def is_recaught(self) -> Flags:
        """Whether each entry's animals were ever caught again."""
        return np.asarray(self.next_occasion != NEVER)

    @property
    def recaptures(self) -> float:
        """The number of releases that were followed by another capture."""
        return float(self.counts @ self.is_recaught)

    @cached_property
    def is_measured(self) -> Flags:
        """Whether each entry has a size."""
        return ~np.isnan(self.sizes)

    @property
    def has_sizes(self) -> bool:
        """Whether any entry has a size."""
        return bool(self.is_measured.any())

    @cached_property
    def mean(self) -> float:
        """The mean size at release; 0 if there are no sizes."""
        return self._average(self.sizes) if self.has_sizes else 0

    @cached_property
    def sd(self) -> float:
        """The sd of size at release, with the divisor n; 1 if there are no sizes."""
        return self._average((self.sizes - self.mean) ** 2) ** 0.5 if self.has_sizes else 1

    @property
    def z(self) -> Floats:
        """Each size in sds from the mean. One that is not known is put at the mean."""
        return np.nan_to_num((self.sizes - self.mean) / self.sd)

    def z_at(self, z: Floats, released: Ints, later: Ints) -> Floats:
        """Return the standardised sizes that animals have grown to by a later occasion."""
        if not self.growth:
            return z
        elapsed = self.calendar.times[later] - self.calendar.times[released]
        return (self.growth.grown(self.mean + self.sd * z, elapsed) - self.mean) / self.sd

    def m_array(self) -> Floats:
        """Count releases by occasion, and by that of the next capture. The last column is never."""
        counts = np.zeros((self.calendar.size - 1, self.calendar.size + 1))
        np.add.at(counts, (self.occasion, self.next_occasion), self.counts)
        return counts[:, 1:]

    def occasion_table(self) -> Columns:
        """Return a row for each occasion: its dates, and the numbers caught and followed."""
        calendar = self.calendar
        table: Columns = {"occasion": calendar.labels}
        if not np.isnan(calendar.first_days).any():
            table["first_day"] = list(map(dates.written, calendar.first_days))
            table["last_day"] = list(map(dates.written, calendar.last_days))
        if calendar.are_days:
            table["days_since_last"] = [None, *np.diff(calendar.times).round().astype(int).tolist()]
        released = np.bincount(self.occasion, self.counts, calendar.size)
        numbers = {"caught": self.caught, "newly_tagged": self.tagged, "followed": released}
        return table | {name: values.round().astype(int) for name, values in numbers.items()}

    def _average(self, values: Floats) -> float:
        return float(np.average(values[self.is_measured], weights=self.counts[self.is_measured]))
