"""A table of lengths in any layout, and the samples that are taken from it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from sizemort.core.arrays import Flags, Floats
from sizemort.core.findings import Reading
from sizemort.data import row_counts, suspect_rows
from sizemort.data.hidden_groups import Measured
from sizemort.data.identifiers import once_each
from sizemort.data.lengths.options import LengthOptions
from sizemort.data.lengths.sample import Sample
from sizemort.data.raised_counts import seem_raised_unevenly
from sizemort.errors import listing, mention, plural
from sizemort.plans.plan import PlannedTable
from sizemort.tables import limits, words
from sizemort.tables.classes import RowClasses, classes_of
from sizemort.tables.table import as_missing, row_list
from sizemort.tables.units import length_factor

# How the cells of a column of types name each kind of length.
_MEASUREMENTS = {
    "fork": {"fl", "fork", "forklength"},
    "total": {"tl", "total", "totallength"},
    "standard": {"sl", "standard", "standardlength"},
}


@dataclass(frozen=True)
class LengthTable:
    """A table of lengths in the long layout, with the options by which it gives samples."""

    table: PlannedTable
    options: LengthOptions

    @property
    def column(self) -> str:
        """The name of the column of lengths."""
        return self.table.all_for("length")[0]

    @property
    def count_column(self) -> str | None:
        """The name of the column of counts; None if each row is one animal."""
        return self.table.one_for("count")

    @property
    def unit(self) -> str | None:
        """The unit of the lengths: as the plan says, or else as --unit does."""
        return self.table.plan.units.get("length") or self.options.unit

    def with_rows(self, table: PlannedTable) -> Self:
        """Return it with another table, such as some of its rows, and the same options."""
        return replace(self, table=table)

    def factor_to(self, unit: str | None) -> float:
        """Return what turns its lengths into another unit; 1 if either is unknown."""
        return length_factor(self.unit, unit)

    @property
    def by_row(self) -> tuple[Floats, Floats]:
        """Each row's length and its number of animals, unjudged."""
        lengths, counts = self._classes.lengths, np.nan_to_num(row_counts.counts_of(self.table))
        counts = counts * self._is_first(lengths, Reading())
        return lengths, self._unraised("", counts, Reading())

    def measured(self, unit: str | None) -> Measured:
        """Return the rows with their lengths in a unit. Those outside any cut have no animals."""
        lengths, counts = self.by_row
        kept = counts * self._is_within_cuts(lengths)
        return Measured(self.table, lengths * self.factor_to(unit), kept).thinned()

    def sample(self, name: str, reading: Reading) -> Sample:
        """Return these rows as one sample. Only now are their numbers read and judged."""
        table, classes = self.table, self._classes
        reading.size_columns.append(self.column)
        lengths, widths = classes.lengths, classes.widths
        counts = row_counts.judged_counts(table, name, reading)
        if (unknown := np.isnan(counts) & ~np.isnan(lengths)).any():
            reading.note(
                f"{table.name}: took {unknown.sum():,} missing counts as zero "
                f"({row_list(table.rows[unknown])})."
            )
        counts = np.nan_to_num(counts) * self._is_first(lengths, reading)
        self._refuse_impossible(np.where(counts > 0, lengths, np.nan))
        missing = np.isnan(lengths)
        if (skipped := missing & (counts > 0)).any():
            rows = table.rows[skipped]
            animals = (
                f", of {counts[skipped].sum():,g} unmeasured animals" if self.count_column else ""
            )
            reading.note(
                f"{table.name}: skipped {np.unique(rows).size:,} missing "
                f"length{plural(rows.size)}{animals} ({row_list(rows)})."
            )
        if not self.count_column and len(table) > 5 and _is_sum_of_others(lengths):
            reading.note(f"{table.name}: set aside row {table.rows[-1]} (the sum of the others).")
            missing[-1] = True
        keep = ~missing & (lengths > 0) & (lengths <= limits.LENGTHS[1])
        if widths is None:
            suspect_rows.warn_of_summaries(table, lengths, counts, reading)
        varying = counts if self.count_column else lengths
        suspect_rows.warn_of_repeats(table, varying, keep & (counts > 0), reading)
        counts = self._unraised(name, counts, reading)
        sample = Sample.tally(
            name, lengths[keep], counts[keep], None if widths is None else widths[keep]
        )
        self._warn_of_slips(np.where(keep & (counts > 0), lengths, np.nan), sample, reading)
        self._warn_of_open_classes(lengths, classes.is_open & (counts > 0), reading)
        if len(kinds := self.measurements()) > 1:
            reading.warn(
                "unlike_lengths",
                f"{table.name}: '{name}' mixes {' and '.join(sorted(kinds))} lengths. Convert them "
                "to one kind, or choose one with --where.",
            )
        return sample

    def judge_counts(self, samples: Sequence[Sample], reading: Reading) -> None:
        """Warn if the counts of this table's samples seem not to be numbers of animals."""
        row_counts.warn_of_percentages(self.table, [sample.n for sample in samples], reading)
        fractional = [repr(one.name) for one in samples if (one.counts % 1 > 1e-9).any()]
        if fractional and not self.table.plan.measured:
            reading.warn(
                "fractional_counts",
                f"{self.table.name} has fractional counts in {listing(fractional, 4)}. If they are "
                "shares, or were raised to the catch, the intervals will be wrong: say how many "
                "animals were measured with --measured.",
            )

    def named_kind(self) -> tuple[str, str | None]:
        """Return the column's name for a message, and its kind of length if it has just one."""
        kinds = self.measurements()
        return f"'{self.column}' in {self.table.name}", min(kinds) if len(kinds) == 1 else None

    def measurements(self) -> set[str]:
        """Return the kinds of length: by a column of types, or else as the plan says."""
        table = self.table
        said = [
            text for name in table.all_for("length_type") for text in table.columns[name].distinct()
        ]
        parts = set(words.words(" ".join(said)))
        kinds = {kind for kind, marks in _MEASUREMENTS.items() if parts & marks}
        return kinds or set(filter(None, [table.plan.length_type]))

    @cached_property
    def _classes(self) -> RowClasses:
        table, width = self.table, self.options.class_width
        is_tally, is_across = bool(self.count_column), table.plan.wide == "classes"
        found = classes_of(table, self.column, table.plan.class_label, width, is_tally, is_across)
        if not (scale := table.one_for("scale")):
            return found
        factors = table.numbers(scale)
        table.refuse(~(factors > 0) & (found.lengths > 0), scale, "is no scale. Correct it.")
        return RowClasses(found.lengths / np.where(factors > 0, factors, 1), None, found.is_open)

    def _is_first(self, lengths: Floats, reading: Reading) -> Flags | bool:
        """Flag each animal's first row. In a tally, every row counts."""
        return True if self.count_column else once_each(self.table, lengths, reading)

    def _unraised(self, name: str, counts: Floats, reading: Reading) -> Floats:
        """Warn of counts that were raised to a whole catch, and undo that if the factor shows."""
        if self.table.plan.is_declared:
            return counts
        counts = row_counts.unraised(self.table, name, counts, reading)
        if row_counts.may_be_raised(self.table) and seem_raised_unevenly(counts):
            reading.warn(
                "raised_lengths",
                f"{self.table.name}: the counts of '{name}' add up to {counts.sum():,.0f}, with no "
                "class of only a few, as if they were raised to a whole catch. Every interval "
                "would then be too narrow. Say how many were measured with --measured, or give "
                "--exact-counts if all were.",
            )
        return counts

    def _refuse_impossible(self, lengths: Floats) -> None:
        table, (least, most) = self.table, limits.LENGTHS
        if (bad := lengths <= 0).any():
            is_code = not table.plan.wide and table.columns[self.column].values is None
            table.refuse(
                bad,
                self.column,
                "is not a length above zero. Correct it; if it is a code for 'missing', give it "
                f"to {mention('missing')}.",
                as_missing(self.column, table.columns[self.column][int(bad.argmax())])
                if is_code
                else None,
            )
        table.refuse(
            (lengths < least) | (lengths > most),
            self.column,
            "cannot be a length, in any unit. Correct it.",
        )

    def _warn_of_slips(self, lengths: Floats, sample: Sample, reading: Reading) -> None:
        if sample.lengths.size < 3:
            return
        (least, most), middle, table = sample.slip_limits(), sample.quantile(0.5), self.table
        slipped = (lengths < least) | ((lengths > most) & (not self.options.drops_older))
        slipped &= self._is_within_cuts(lengths)
        if slipped.any():
            reading.warn(
                "slipped_decimal",
                f"{table.name}, {row_list(table.rows[slipped])}, column '{self.column}': "
                f"{lengths[slipped][0]:g} is an outlier among lengths near {middle:g}, and may be "
                "a slipped decimal point. It was kept: correct it, or use --min-length or "
                "--max-length.",
            )

    def _is_within_cuts(self, lengths: Floats) -> Flags:
        options, cut = self.options, lengths * self.factor_to(self.options.unit)
        return (cut >= (options.min_length or 0)) & (cut <= (options.max_length or np.inf))

    def _warn_of_open_classes(self, lengths: Floats, rows: Flags, reading: Reading) -> None:
        rows = rows & self._is_within_cuts(lengths)
        for length in np.unique(lengths[rows]):
            text = self.table.columns[self.column][int((rows & (lengths == length)).argmax())]
            flag = "--max-length" if length >= np.nanmedian(lengths) else "--min-length"
            reading.warn(
                "open_class",
                f"{self.table.name}: the class '{text}' has no end, and its animals were put at "
                f"{length:g}, which understates the spread. Cut it off with {flag}, which the "
                "models allow for.",
            )


def _is_sum_of_others(lengths: Floats) -> bool:
    return bool(np.isclose(lengths[-1], np.nansum(lengths[:-1]), rtol=1e-4))
