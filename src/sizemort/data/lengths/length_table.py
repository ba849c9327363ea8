"""Any layout of lengths, brought to one: a length, a count and labels on every row."""

import re
from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator

from sizemort.arrays import Floats
from sizemort.data.lengths.memory_tallies import with_lengths_in_a_column
from sizemort.data.lengths.sample import Sample, rounding_step
from sizemort.data.lengths.tallies import possible_counts, stack_tally, steps_like_a_tally
from sizemort.errors import InputError, listing
from sizemort.findings import Reading
from sizemort.schema import Positive, option
from sizemort.tables import limits, words
from sizemort.tables.numbers import looks_numeric
from sizemort.tables.reader import Source, TableOptions, key_test, read_table
from sizemort.tables.table import Table, row_list

WIDE = "a tally with a column per sample"
_RANGE = re.compile(r"[\[(]?(\d[\d.,]*) ?(?:-|to|- ?<) ?(\d[\d.,]*)[\])]?")


def _unit(value: Any) -> Any:
    return words.unit_named(value) or value if isinstance(value, str) else value


Unit = Annotated[Literal["mm", "cm", "m", "um", "in"] | None, BeforeValidator(_unit)]


class LengthOptions(TableOptions):
    length_column: str | None = option(None, "The column of lengths.", "COLUMN")
    count_column: str | None = option(None, "The column of counts.", "COLUMN|none")
    unit: Unit = option(None, "The unit of the results, and of lengths whose header has none.")
    class_label: Literal["mid", "lower"] = option(
        "mid", "Whether a length is its class's midpoint or lower limit."
    )
    class_width: Positive | None = option(None, "The width of a class (the step between lengths).")


@dataclass(frozen=True)
class LengthTable:
    table: Table
    layout: str
    length_column: str
    count_column: str | None
    unit: str | None
    options: LengthOptions

    def with_rows(self, table: Table) -> "LengthTable":
        return replace(self, table=table)

    def by_row(self) -> tuple[Floats, Floats]:
        """Each row's length and its number of animals, unjudged."""
        counts = self.table.numbers(self.count_column) if self.count_column else 1
        lengths = _lengths(self.table, self.length_column, self.options)[0]
        return lengths, np.nan_to_num(counts * np.ones(lengths.size))

    def sample(self, name: str, reading: Reading) -> Sample:
        """These rows as one sample. Only now are their numbers read and judged."""
        table, column = self.table, self.length_column
        lengths, widths = _lengths(table, column, self.options)
        counts = np.ones(len(table))
        if self.count_column:
            counts = table.numbers(self.count_column)
            self._refuse_counts(counts < 0, "is a negative count. Correct it.")
            self._refuse_counts(
                counts > limits.ANIMALS, f"is over {limits.ANIMALS:,.0f}, the largest count."
            )
            unknown = np.isnan(counts) & ~np.isnan(lengths)
            if self.layout == WIDE:  # where a blank means none
                unknown &= table.columns[self.count_column].where(lambda text: len(text) > 1)
            if unknown.any():
                reading.note(
                    f"{table.name}: took {unknown.sum():,} missing counts as zero "
                    f"({row_list(table.rows[unknown])})."
                )
            counts = np.nan_to_num(counts)
        table.refuse(
            (lengths <= 0) & (counts > 0),
            column,
            "is not a length above zero. Correct it; if it is a code for 'missing', leave it "
            "blank.",
        )
        missing = np.isnan(lengths)
        if (skipped := missing & (counts > 0)).any():
            rows = table.rows[skipped]
            reading.note(
                f"{table.name}: skipped {np.unique(rows).size:,} missing "
                f"length{'s' if rows.size > 1 else ''} ({row_list(rows)})."
            )
        if not self.count_column and len(table) > 5 and _is_sum_of_others(lengths):
            reading.note(f"{table.name}: set aside row {table.rows[-1]} (the sum of the others).")
            missing[-1] = True
        keep = ~missing & (lengths > 0)
        sample = Sample.tally(
            name, lengths[keep], counts[keep], None if widths is None else widths[keep]
        )
        _warn_of_slips(table, column, lengths, keep & (counts > 0), sample, reading)
        return sample

    def _refuse_counts(self, bad: Any, problem: str) -> None:
        if bad.any() and self.count_column:
            index = int(bad.argmax())
            table = self.table
            column = table.columns["sample"][index] if self.layout == WIDE else self.count_column
            raise table.error(
                index, column, f"'{table.columns[self.count_column][index]}' {problem}"
            )


def read_lengths(
    source: Source, role: str, options: LengthOptions, reading: Reading
) -> LengthTable:
    is_key = key_test(options.length_column, words.length_rank)
    source = with_lengths_in_a_column(source, f"the {role} data", is_key, options.count_column)
    table = read_table(source, role, options, is_key, reading)
    column = _length_column(table, options)
    count_column = _count_column(table, column, options)
    if count_column and re.search(r"%|percent|proportion", count_column, re.I):
        raise InputError(
            f"{table.name}, column '{count_column}': shares do not say how many animals were "
            "measured, and every interval depends on that. Give the numbers of animals."
        )
    stacked = None if options.count_column else stack_tally(table, column, count_column, reading)
    if stacked is not None:
        table, layout, count_column = stacked, WIDE, "count"
    elif count_column:
        layout = "a length and a count on each row"
    else:
        layout = "an animal on each row"
        if not options.count_column:
            _refuse_hidden_tally(table, column)
    unit = words.unit_of(column) or table.stated_unit("length", words.unit_named)
    if unit and options.unit and unit != options.unit:
        reading.note(f"{table.name}: '{column}' is in {unit}; --unit asks for {options.unit}.")
    counted = f", counts from '{count_column}'" if count_column and layout != WIDE else ""
    reading.note(f"{table.name}: {layout}; lengths from '{column}'{counted}.")
    return LengthTable(
        table.where(options.where), layout, column, count_column, unit or options.unit, options
    )


def _length_column(table: Table, options: LengthOptions) -> str:
    if options.length_column:
        return table.require(options.length_column, "given to --length-column")
    names = list(table.columns)
    ranks = {name: words.length_rank(name) for name in names}
    numeric = [n for n in names if ranks[n] and table.columns[n].where(looks_numeric).any()]
    named = numeric or [name for name in names if ranks[name]]
    best = [name for name in named if ranks[name] == max(ranks[n] for n in named)]
    is_bare = len(names) == 1 and not _names_something_else(names[0])
    heads_tally = len(names) > 2 and all(words.is_period(n) or words.is_total(n) for n in names[1:])
    if not best and (is_bare or (heads_tally and not words.is_period(names[0]))):
        return names[0]
    return table.only(best, "the length", "Name it with --length-column.")


def _names_something_else(header: str) -> bool:
    others = {"weight", "mass", "wt", "g", "kg", "age", "id", "year", "date", "temp"}
    return words.is_count(header) or bool(others & set(words.words(header)))


def _count_column(table: Table, length_column: str, options: LengthOptions) -> str | None:
    if options.count_column:
        if options.count_column.casefold() == "none":
            return None
        return table.require(options.count_column, "given to --count-column")
    others = [name for name in table.columns if name != length_column]
    found = [name for name in others if words.is_count(name)]
    if others == ["proportion"]:  # from value_counts(normalize=True), to be refused as shares
        return others[0]
    if not found:
        return None
    remedy = "Give --count-column NAME, or --count-column none if each row is one animal."
    column = table.only(found, "the count", remedy)
    cells = table.columns[column]
    first = [cells[index] for index in range(min(len(table), 50))]
    if len(first) >= 6 and first[0].isdigit():
        start = int(first[0])
        if first == [str(start + index) for index in range(len(first))]:
            raise table.error(
                0, column, f"it runs {listing(first[:3])}, like a row number. {remedy}"
            )
    return column


def _refuse_hidden_tally(table: Table, column: str) -> None:
    """Lengths that step through their classes beside whole numbers are a tally, by any header."""
    table = table.take(np.arange(min(len(table), 5000)))
    if not (counts := possible_counts(table, column)):
        return
    if stage := table.find(*words.STAGE_COLUMNS):
        table = table.take(np.argsort(table.columns[stage].codes, kind="stable"))
    try:
        lengths = _lengths(table, column, LengthOptions())[0]
    except InputError:  # it is raised later, if the row is used
        return
    if steps_like_a_tally(lengths):
        raise InputError(
            f"{table.name} looks like a tally, but no header says which column counts the "
            f"animals: {listing(counts)}. Give --count-column NAME, or --count-column none if "
            "each row is one animal."
        )


def _lengths(table: Table, column: str, options: LengthOptions) -> tuple[Floats, Floats | None]:
    """Class midpoints, and the classes' widths where they are stated."""
    cells = table.columns[column]
    may_have_ranges = re.search(r"\d\s*(?:[-\u2010-\u2014]|to)", "\n".join(cells.texts))
    ranges = [_RANGE.fullmatch(words.plain(t)) for t in cells.texts] if may_have_ranges else []
    if any(ranges[code] for code in (cells.used() if ranges else ())):
        return _class_ranges(table, column, ranges)
    lengths = table.numbers(column)
    width = options.class_width
    if options.class_label == "lower":
        width = width or rounding_step(np.unique(lengths[lengths >= 0]))
        lengths = lengths + width / 2
    return lengths, np.full(lengths.size, width) if width else None


def _class_ranges(
    table: Table, column: str, ranges: list[re.Match[str] | None]
) -> tuple[Floats, Floats]:
    cells = table.columns[column]
    low, high = (
        table.numbers(
            column,
            replace(
                cells, texts=[m[end] if m else t for m, t in zip(ranges, cells.texts, strict=True)]
            ),
        )
        for end in (1, 2)
    )
    table.refuse(high < low, column, "ends below its start. Write a class as 40-44.")
    # 40-44, 45-49 leave a gap of the rounding step; 40-45, 45-50 leave none.
    starts, ends = np.unique(low[~np.isnan(low)]), np.unique(high[~np.isnan(high)])
    following = np.searchsorted(starts, ends)
    gaps = (starts[following[following < starts.size]] - ends[following < starts.size]).round(9)
    return (low + high) / 2, high - low + (gaps.min() if gaps.size else 0)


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
