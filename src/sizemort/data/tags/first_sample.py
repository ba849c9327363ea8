"""The rows of one first sample, judged and made into the animals that are fitted."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from sizemort.core.arrays import Flags, Floats
from sizemort.core.findings import Reading
from sizemort.data.groups import warn_of_groups
from sizemort.data.identifiers import once_each
from sizemort.data.tags import lifetimes, usable_animals
from sizemort.data.tags.capture_log import SECOND_ROW
from sizemort.data.tags.fates import Fate, Tagged, fates_in
from sizemort.data.tags.options import FateOptions
from sizemort.data.tags.other_occasions import OtherOccasions
from sizemort.data.tags.traits import animal_counts, is_cut, judge_sizes, sizes_in
from sizemort.data.tags.usable_animals import FEWEST_ANIMALS
from sizemort.errors import TooFewDataError, listing, mention
from sizemort.plans.plan import WINTER, PlannedTable
from sizemort.tables.table import row_list

FEWEST_RECAPTURES = 5


@dataclass(frozen=True)
class Followed:
    """A table with a row and a fate for each animal of a first sample, not yet judged."""

    table: PlannedTable
    are_known: bool
    options: FateOptions
    others: OtherOccasions | None = None

    @property
    def length(self) -> str | None:
        """The name of the column of first lengths, if there is one."""
        return self.table.one_for("length")

    @property
    def count(self) -> str | None:
        """The name of the column of counts, if there is one."""
        return self.table.one_for("count")

    def with_rows(self, table: PlannedTable) -> Self:
        """Return it with another table, such as the rows of one group."""
        return replace(self, table=table)

    def tagged(
        self,
        reading: Reading,
        fewest_recaptures: int = FEWEST_RECAPTURES,
        uses_times: bool | None = False,
    ) -> Tagged:
        """Judge these rows as one first sample. With `uses_times` None, the values decide that."""
        table, options = usable_animals.usable(self.table, reading), self.options
        counts = animal_counts(table, reading)
        kept, lengths = self._lengths(table, counts > 0, reading)
        if not self.count and SECOND_ROW not in table.columns and kept.any():
            # A table with a row for each animal may still list one twice.
            values = lengths if self.length else fates_in(table).astype(float)
            kept &= once_each(table, values, reading)
        table = table.take(kept)
        if counts[kept].sum() < FEWEST_ANIMALS:
            aside = [note.rpartition(": ")[2] for note in reading.notes if ": set aside" in note]
            raise TooFewDataError(
                f"{table.name} has {counts[kept].sum():g} usable animals in the first sample, and "
                f"a fit needs {FEWEST_ANIMALS}{''.join(f'; {said[:-1]}' for said in aside)}. "
                f"Check {mention('stages')} and {mention('where')}."
            )
        _warn_of_mixing(table, reading)
        found = usable_animals.tagged_of(table, lengths[kept], counts[kept], reading)
        usable_animals.warn_of_splits(table, counts[kept], reading)
        if self.are_known:
            fates = np.where(found.fates == Fate.NEVER_SEEN, Fate.NEVER_SEEN, Fate.CAUGHT_ONLY)
            found = replace(found, fates=fates, are_known=True)
        if uses_times or (uses_times is None and lifetimes.are_timed(table, found)):
            found = lifetimes.with_times(table, found, options.days, reading)
        else:
            lifetimes.warn_if_unevenly_followed(table, found, reading)
        _require_enough(found, table.name, fewest_recaptures)
        if found.caught == found.n >= 2 * FEWEST_ANIMALS and not found.are_known:
            usable_animals.warn_that_none_was_missed(table.name, reading)
        if self.others and not self.are_known:
            self.others.test(table, found.days, reading)
        days, unit = options.days or found.days, options.unit or table.plan.units.get("length")
        reading.size_columns.append(self.length or "")
        return replace(found, days=days, unit=unit).tallied()

    def _lengths(self, table: PlannedTable, kept: Flags, reading: Reading) -> tuple[Flags, Floats]:
        """Return flags for the rows with a length within any cut, and every row's length.

        The lengths are in the results' unit.
        """
        lengths = sizes_in(table, self.options)
        if not self.length:
            return kept, lengths
        if (unmeasured := np.isnan(lengths) & kept).any():
            reading.note(f"{table.name}: set aside {row_list(table.rows[unmeasured])} (no length).")
        if (is_outside := is_cut(lengths, self.options)).any():
            reading.note(f"The cut on length left out {is_outside.sum():,} rows.")
        kept = kept & ~unmeasured & ~is_outside
        judge_sizes(table.take(kept), reading)
        return kept, lengths


def _warn_of_mixing(table: PlannedTable, reading: Reading) -> None:
    winter = table.find(WINTER)
    if winter and len(winters := table.labels(winter)[0]) > 1:
        reading.warn(
            "mixed_winters",
            f"{table.name}: the winters {listing(winters, 6)} were put together, though each has "
            f"its own sizes and chance of capture. Choose one with --where winter={winters[0]}, or "
            "give --pool exchangeable --by winter.",
            pool="exchangeable",
            by=["winter"],
        )
    warn_of_groups(table, reading, but=[winter, *table.all_for("year")] if winter else [])


def _require_enough(found: Tagged, file: str, fewest_recaptures: int) -> None:
    if found.has_sizes and np.ptp(found.lengths) == 0:
        raise usable_animals.same_length(file)
    if found.caught < fewest_recaptures and not found.timing:
        what = "survived" if found.are_known else "were caught in the second sample"
        raise TooFewDataError(
            f"{file}: only {found.caught:g} of {found.n:,.0f} animals {what}, and a fit needs "
            f"{fewest_recaptures}. Check {mention('stages')} and {mention('where')}, or pool "
            "several winters."
        )
