"""Any layout of lengths, brought to one: a length, a count and labels on every row."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from sizemort.core.arrays import Flags, Floats
from sizemort.core.findings import Reading
from sizemort.data.lengths import compositions, datras, layouts
from sizemort.data.lengths.classes import Classes, classes_of
from sizemort.data.lengths.memory_tallies import with_lengths_in_a_column
from sizemort.data.lengths.options import LengthOptions as LengthOptions
from sizemort.data.lengths.options import Unit as Unit
from sizemort.data.lengths.sample import Sample
from sizemort.data.wide import ACROSS
from sizemort.errors import Doubt, InputError, mention, plural
from sizemort.tables import limits, words
from sizemort.tables.numbers import are_shares
from sizemort.tables.reader import Source, key_test, read_table
from sizemort.tables.table import Table, row_list


@dataclass(frozen=True)
class LengthTable:
    table: Table
    layout: str
    length_column: str
    count_column: str | None
    unit: str | None
    options: LengthOptions
    roles: dict[str, str] = field(default_factory=dict)  # of columns that were made into others

    @property
    def is_long(self) -> bool:
        """Is each row of `table` a row of the file?"""
        return self.layout not in (layouts.WIDE, layouts.ACROSS, layouts.COLUMNS)

    def with_rows(self, table: Table) -> "LengthTable":
        return replace(self, table=table)

    def by_row(self) -> tuple[Floats, Floats]:
        """Each row's length and its number of animals, unjudged."""
        return self._classes().lengths, self._as_measured(np.nan_to_num(self._counts()))

    def sample(self, name: str, reading: Reading) -> Sample:
        """These rows as one sample. Only now are their numbers read and judged."""
        table, column = self.table, self.length_column
        classes = self._classes()
        lengths, widths = classes.lengths, classes.widths
        counts = self._judged_counts(name, lengths, reading)
        if (bad := (lengths <= 0) & (counts > 0)).any():
            table.refuse(
                bad,
                column,
                "is not a length above zero. Correct it; if it is a code for 'missing', give it "
                f"to {mention('missing')}.",
                Doubt("missing", [f"{column}={table.columns[column][int(bad.argmax())]}"])
                if self.is_long
                else None,
            )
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
        keep = ~missing & (lengths > 0)
        sample = Sample.tally(
            name, lengths[keep], counts[keep], None if widths is None else widths[keep]
        )
        _warn_of_slips(table, column, lengths, keep & (counts > 0), sample, reading)
        self._warn_of_open_classes(lengths, classes.is_open & (counts > 0), reading)
        if self.layout == layouts.DATRAS:
            datras.warn_of_subsampling(table, reading)
        return sample

    def _classes(self) -> Classes:
        return classes_of(
            self.table,
            self.length_column,
            are_lower=self.options.class_label == "lower",
            width=self.options.class_width,
            is_tally=self.count_column is not None,
            are_all_listed=self.layout == layouts.ACROSS,
        )

    def _counts(self) -> Floats:
        table = self.table
        return table.numbers(self.count_column) if self.count_column else np.ones(len(table))

    def _judged_counts(self, name: str, lengths: Floats, reading: Reading) -> Floats:
        table, counts = self.table, self._counts()
        if self.count_column is None:
            return self._as_measured(counts)
        self._refuse_counts(
            counts < 0, f"is a negative count. Correct it, or see {mention('missing')}."
        )
        self._refuse_counts(
            counts > limits.ANIMALS, f"is over {limits.ANIMALS:,.0f}, the largest count."
        )
        unknown = np.isnan(counts) & ~np.isnan(lengths)
        if not self.is_long:  # where a blank means none
            unknown &= table.columns[self.count_column].where(lambda text: len(text) > 1)
        if unknown.any():
            reading.note(
                f"{table.name}: took {unknown.sum():,} missing counts as zero "
                f"({row_list(table.rows[unknown])})."
            )
        counts = np.nan_to_num(counts)
        if self.options.measured:
            reading.note(f"{table.name}: counts were scaled to add up to {self.options.measured}.")
        else:
            self._require_animals(name, counts, reading)
        return self._as_measured(counts)

    def _require_animals(self, name: str, counts: Floats, reading: Reading) -> None:
        table, is_across = self.table, self.layout == layouts.ACROSS
        size = compositions.size_column(table) if is_across else None
        parts = (
            [counts[table.rows == row] for row in np.unique(table.rows)[:20]] if is_across else []
        )
        if all(map(are_shares, parts or [counts])):
            raise InputError(
                f"{table.name}: the counts of '{name}' add up to 1 or 100, so they seem to be "
                "shares, and a fit needs numbers of animals. Say how many were measured with "
                f"{mention('measured')}.",
                doubt=Doubt("measured", [size] if size else []),
            )
        if size and (stated := self._stated(size)) and counts.sum() > 2 * stated:
            reading.warn(
                "raised_counts",
                f"{table.name}: the counts of '{name}' add up to {counts.sum():,.0f}, but '{size}' "
                f"to {stated:,.0f}. If they were raised, the intervals will be too narrow: give "
                f"--measured {size}.",
            )

    def _stated(self, column: str) -> float:
        first = np.unique(self.table.rows, return_index=True)[1]
        return float(np.nansum(self.table.numbers(column)[first]))

    def _as_measured(self, counts: Floats) -> Floats:
        """Scaled to --measured: each row's own if classes run across, or else the sample's."""
        table, given = self.table, self.options.measured
        if not given or not len(table):
            return counts
        group = np.zeros(len(table), dtype=np.int64)
        if given.isdigit():
            sizes = np.full(len(table), float(given))
        else:
            sizes = table.numbers(column := table.require(given, "measured"))
            table.refuse(~(sizes > 0), column, "is not a number of animals. Correct it.")
            if self.layout == layouts.ACROSS:
                group = np.unique(table.rows, return_inverse=True)[1]
            else:
                table.refuse(sizes != sizes[0], column, "differs within a sample. Give one number.")
        return np.asarray(counts * sizes / np.maximum(np.bincount(group, counts)[group], 1e-300))

    def _refuse_counts(self, bad: Flags, problem: str) -> None:
        if bad.any() and self.count_column:
            index, table = int(bad.argmax()), self.table
            header = {layouts.WIDE: "sample", layouts.ACROSS: self.length_column}.get(self.layout)
            column = table.columns[header][index] if header else self.count_column
            raise table.error(
                index, column, f"'{table.columns[self.count_column][index]}' {problem}"
            )

    def _warn_of_open_classes(self, lengths: Floats, rows: Flags, reading: Reading) -> None:
        per, options = words.MILLIMETRES_PER, self.options
        cut = lengths * (per[self.unit] / per[options.unit] if self.unit and options.unit else 1)
        rows = rows & (cut >= (options.min_length or 0)) & (cut <= (options.max_length or np.inf))
        for length in np.unique(lengths[rows]):
            text = self.table.columns[self.length_column][
                int((rows & (lengths == length)).argmax())
            ]
            flag = "--max-length" if length >= np.nanmedian(lengths) else "--min-length"
            reading.warn(
                "open_class",
                f"{self.table.name}: the class '{text}' has no end, and its animals were put at "
                f"{length:g}, which understates the spread. Cut it off with {flag}, which the "
                "models allow for.",
            )


def read_lengths(
    source: Source, role: str, options: LengthOptions, reading: Reading
) -> LengthTable:
    chosen = None if options.length_column == ACROSS else options.length_column
    is_key = key_test(chosen, words.length_rank)
    source = with_lengths_in_a_column(source, f"the {role} data", is_key, options.count_column)
    table = read_table(
        source, role, options, is_key, reading, compositions.data_file_table, datras.exchange_table
    )
    found = layouts.find_layout(table, options, reading)
    table, column, unit = found.table, found.length_column, found.unit
    if unit and options.unit and unit != options.unit:
        reading.note(f"{table.name}: '{column}' is in {unit}; --unit asks for {options.unit}.")
    counted = f", counts from '{found.count_column}'" if found.name == layouts.COUNTED else ""
    is_own = found.name in (layouts.ANIMALS, layouts.COUNTED, layouts.WIDE)
    reading.note(
        f"{table.name}: {found.name}"
        + (f"; lengths from '{column}'{counted}" if is_own else "")
        + "."
    )
    if found.are_lower:
        options = options.model_copy(update={"class_label": "lower"})
    table = table.where([one for one in options.where if one not in found.met], reading)
    return LengthTable(
        table, found.name, column, found.count_column, unit or options.unit, options, found.roles
    )


def _is_sum_of_others(lengths: Floats) -> bool:
    return bool(np.isclose(lengths[-1], np.nansum(lengths[:-1]), rtol=1e-4))


def _warn_of_slips(
    table: Table, column: str, lengths: Floats, used: Any, sample: Sample, reading: Reading
) -> None:
    if sample.lengths.size < 3:
        return
    low, middle, high = (sample.quantile(share) for share in (0.1, 0.5, 0.9))
    far = max(4.0, (high / low) ** 2.5)
    slipped = used & ((lengths > middle * far) | (lengths < middle / far))
    if slipped.any():
        reading.warn(
            "slipped_decimal",
            f"{table.name}, {row_list(table.rows[slipped])}, column '{column}': "
            f"{lengths[slipped][0]:g} is an outlier among lengths near {middle:g}, and may be a "
            "slipped decimal point. It was kept: correct it, or use --min-length or --max-length.",
        )
