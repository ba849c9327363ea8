"""What became of the animals of a first sample.

Every layout of tag data is brought to a table with a row for each such animal and the columns
named here. Only then is it filtered or grouped, so an animal is chosen by its first row alone.
"""

from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property
from typing import Self

import numpy as np

from sizemort.core.arrays import Flags, Floats, Ints, kinds_of
from sizemort.plans.plan import PlannedTable
from sizemort.tables.grid import Cells
from sizemort.tables.table import Table

FATE, LIBERTY, FIRST_DAY = "fate in the study", "days at liberty", "day of first capture"
FEWEST_LATER = 5  # sightings, to tell survival from capture


class Fate(IntEnum):
    """What became of an animal of the first sample, or why it is set aside."""

    CAUGHT_AND_LATER = 0
    CAUGHT_ONLY = 1
    LATER_ONLY = 2
    NEVER_SEEN = 3
    CAUGHT_AND_REMOVED = 4
    # The rest are reasons to set an animal aside.
    UNTAGGED = 5
    NOT_RELEASED = 6
    REMOVED_BETWEEN = 7
    NO_SECOND_SAMPLE = 8
    MEASURED_EARLIER = 9
    CHANGED_SPECIES = 10
    SHRANK = 11
    SEEN_AFTER_DEATH = 12
    UNRECORDED = 13

    @property
    def label(self) -> str:
        """The fate's name in lower case, such as 'never_seen'."""
        return self.name.casefold()


FITTED = tuple(Fate)[: Fate.UNTAGGED]


def fates_from(caught: Flags, later: Flags) -> Ints:
    """Return each animal's fate, by whether it was caught in the second sample, and later."""
    if_caught = np.where(later, Fate.CAUGHT_AND_LATER, Fate.CAUGHT_ONLY)
    if_missed = np.where(later, Fate.LATER_ONLY, Fate.NEVER_SEEN)
    return np.where(caught, if_caught, if_missed)


def with_fates(table: PlannedTable, fates: Ints) -> PlannedTable:
    """Add the column FATE to a table."""
    labels = [fate.label.replace("_", " ") for fate in Fate]
    return table.with_column(FATE, Cells(labels, fates.astype(np.int32)))


def fates_in(table: Table) -> Ints:
    """Return each row's fate, from the column that `with_fates` added."""
    return table.columns[FATE].codes.astype(np.int64)


@dataclass(frozen=True)
class Timing:
    """How long each animal was followed, where deaths were timed."""

    days: Floats
    step: float  # a death fell within this many days before the time that is given for it
    unit: str  # in which the times were written


@dataclass(frozen=True)
class Tagged:
    """The animals of one first sample. Each entry stands for `counts` animals."""

    lengths: Floats  # NaN if there are no sizes
    fates: Ints
    counts: Floats
    hauls: Ints  # all 0 if they are not known
    are_known: bool = False  # every survivor was found
    days: float | None = None  # between the samples
    lag: float = 0  # by how large a share of that time an animal one sd larger was at risk for less
    unit: str | None = None
    timing: Timing | None = None

    def tallied(self) -> Self:
        """Gather like animals, in an order that does not depend on the file's."""
        days = self.timing.days if self.timing else np.zeros(self.fates.size)
        size, time = (np.unique(own, return_inverse=True)[1] for own in (self.lengths, days))
        first, kind = kinds_of(size, self.fates, self.hauls, time)
        return replace(
            self,
            lengths=self.lengths[first],
            fates=self.fates[first],
            counts=np.bincount(kind, self.counts).astype(float),
            hauls=self.hauls[first],
            timing=replace(self.timing, days=days[first]) if self.timing else None,
        )

    @property
    def n(self) -> float:
        """The number of animals."""
        return float(self.counts.sum())

    def number(self, *fates: Fate) -> float:
        """Return how many animals had any of these fates."""
        return float(self.counts[np.isin(self.fates, fates)].sum())

    @property
    def caught(self) -> float:
        """The number of animals caught in the second sample."""
        return self.number(Fate.CAUGHT_AND_LATER, Fate.CAUGHT_ONLY, Fate.CAUGHT_AND_REMOVED)

    @property
    def later(self) -> float:
        """The number of animals seen after the second sample."""
        return self.number(Fate.CAUGHT_AND_LATER, Fate.LATER_ONLY)

    @property
    def seen(self) -> float:
        """The number of animals seen again at any time."""
        return self.n - self.number(Fate.NEVER_SEEN)

    @property
    def has_sizes(self) -> bool:
        """Whether the animals have lengths."""
        return not np.isnan(self.lengths[0])

    @cached_property
    def mean(self) -> float:
        """The mean length in the first sample."""
        return float(np.average(self.lengths, weights=self.counts))

    @cached_property
    def sd(self) -> float:
        """The sd of length in the first sample, with the divisor n."""
        return float(np.average((self.lengths - self.mean) ** 2, weights=self.counts) ** 0.5)

    def standard(self, lengths: Floats) -> Floats:
        """Return lengths in sds from the first sample's mean; zeros if it has no sizes."""
        return (lengths - self.mean) / self.sd if self.has_sizes else np.zeros(lengths.shape)
