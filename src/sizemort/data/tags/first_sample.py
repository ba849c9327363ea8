"""The rows of one first sample, judged and made into the animals that are fitted."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from sizemort.core.arrays import Flags, Floats
from sizemort.core.findings import Reading
from sizemort.data.groups import warn_of_groups
from sizemort.data.identifiers import once_each
from sizemort.data.lengths.length_table import LengthTable
from sizemort.data.lengths.options import LengthOptions
from sizemort.data.tags import cohort
from sizemort.data.tags.capture_log import SECOND_ROW
from sizemort.data.tags.fates import Fate, Tagged, fates_in
from sizemort.data.tags.options import FateOptions
from sizemort.data.tally import refuse_huge, unraised
from sizemort.errors import TooFewDataError, listing, mention
from sizemort.plans.plan import WINTER, PlannedTable
from sizemort.tables.table import row_list

FEWEST_ANIMALS, FEWEST_RECAPTURES = 10, 5


@dataclass(frozen=True)
class Followed:
    table: PlannedTable
    are_known: bool
    options: FateOptions

    @property
    def length(self) -> str | None:
        return self.table.one_for("length")

    @property
    def count(self) -> str | None:
        return self.table.one_for("count")

    def with_rows(self, table: PlannedTable) -> Self:
        return replace(self, table=table)

    def tagged(self, reading: Reading, fewest_recaptures: int = FEWEST_RECAPTURES) -> Tagged:
        """These rows as one first sample. Only now are they judged."""
        table, options = cohort.usable(self.table, reading), self.options
        counts = np.abs(table.numbers(self.count)) if self.count else np.ones(len(table))
        if self.count:
            is_bad = np.isnan(counts) | (counts % 1 > 0)
            table.refuse(is_bad, self.count, "is not a number of animals. Correct it.")
            refuse_huge(table, counts)
            counts = unraised(table, self.count, counts, reading)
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
        found = cohort.tagged_of(table, lengths[kept], counts[kept], reading)
        cohort.warn_of_splits(table, counts[kept], reading)
        if self.are_known:
            fates = np.where(found.fates == Fate.NEVER_SEEN, Fate.NEVER_SEEN, Fate.CAUGHT_ONLY)
            found = replace(found, fates=fates, are_known=True)
        _require_enough(found, table.name, fewest_recaptures)
        _warn_if_never_missed(found, table.name, reading)
        days, unit = options.days or found.days, options.unit or table.plan.units.get("length")
        reading.size_columns.append(self.length or "")
        return replace(found, days=days, unit=unit).tallied()

    def _lengths(self, table: PlannedTable, kept: Flags, reading: Reading) -> tuple[Flags, Floats]:
        """The rows that have one within any cut, and all of them in the results' unit."""
        options = self.options
        if not self.length or not len(table):
            return kept, np.full(len(table), np.nan)
        sizes = table.with_roles(id=(), number=(), count=(), haul=())
        source = LengthTable(sizes, LengthOptions())
        is_score = _is_score(table, self.length)
        lengths = table.numbers(self.length) if is_score else source.by_row[0]
        lengths = lengths * source.factor_to(options.unit)
        if (unmeasured := np.isnan(lengths) & kept).any():
            reading.note(f"{table.name}: set aside {row_list(table.rows[unmeasured])} (no length).")
        is_cut = (lengths < (options.min_length or -np.inf)) | (
            lengths > (options.max_length or np.inf)
        )
        if is_cut.any():
            reading.note(f"The cut on length left out {is_cut.sum():,} rows.")
        kept = kept & ~unmeasured & ~is_cut
        if kept.any() and not is_score:
            source.with_rows(sizes.take(kept)).sample("first", reading)  # to refuse or warn
        return kept, lengths


def _is_score(table: PlannedTable, column: str) -> bool:
    """Say whether a trait was centred, and so has many negative values, which are no codes."""
    values = table.rough_numbers(column)
    is_spread = np.unique(values[values < 0]).size >= 3 and np.mean(values < 0) > 0.1
    return bool(is_spread and "length" not in table.plan.units)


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


def _warn_if_never_missed(found: Tagged, file: str, reading: Reading) -> None:
    if found.caught == found.n >= 2 * FEWEST_ANIMALS and not found.are_known:
        reading.warn(
            "never_missed",
            f"{file}: every animal was caught again, as if the file held only recaptured animals, "
            "or rows for those that were not caught. Add the animals that were never seen again, "
            "or drop such rows with --log-where.",
        )


def _require_enough(found: Tagged, file: str, fewest_recaptures: int) -> None:
    if found.has_sizes and np.ptp(found.lengths) == 0:
        raise TooFewDataError(
            f"{file}: every animal has the same length. Check {mention('length_column')}, or give "
            f"{mention('length_column', 'none')} {mention('mortality', 'none')}."
        )
    if found.caught < fewest_recaptures:
        what = "survived" if found.are_known else "were caught in the second sample"
        raise TooFewDataError(
            f"{file}: only {found.caught:g} of {found.n:,.0f} animals {what}, and a fit needs "
            f"{fewest_recaptures}. Check {mention('stages')} and {mention('where')}, or pool "
            "several winters."
        )
