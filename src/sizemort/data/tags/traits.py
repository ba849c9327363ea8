"""The size or other trait of each tagged animal, and how many animals a row stands for."""

import numpy as np

from sizemort.core.arrays import Flags, Floats
from sizemort.core.findings import Reading
from sizemort.data.lengths.length_table import LengthTable
from sizemort.data.lengths.options import LengthOptions
from sizemort.data.row_counts import refuse_huge, unraised
from sizemort.data.tags.options import TagTableOptions
from sizemort.plans.plan import PlannedTable


def sizes_in(table: PlannedTable, options: TagTableOptions) -> Floats:
    """Return each row's size in the results' unit, unjudged; NaN where it has none."""
    if not (column := table.one_for("length")) or not len(table):
        return np.full(len(table), np.nan)
    source = _as_lengths(table)
    sizes = table.numbers(column) if _is_score(table, column) else source.by_row[0]
    return sizes * source.factor_to(options.unit)


def judge_sizes(table: PlannedTable, reading: Reading) -> None:
    """Refuse impossible sizes among these rows, and warn of doubtful ones."""
    if (column := table.one_for("length")) and len(table) and not _is_score(table, column):
        _as_lengths(table).sample("first", reading)


def is_cut(sizes: Floats, options: TagTableOptions) -> Flags:
    """Flag the sizes outside --min-length and --max-length. A missing size is not."""
    return (sizes < (options.min_length or -np.inf)) | (sizes > (options.max_length or np.inf))


def animal_counts(table: PlannedTable, reading: Reading) -> Floats:
    """Return the number of animals on each row, without the minus that marks those removed."""
    if not (column := table.one_for("count")):
        return np.ones(len(table))
    counts = np.abs(table.numbers(column))
    is_bad = np.isnan(counts) | (counts % 1 > 0)
    table.refuse(is_bad, column, "is not a number of animals. Correct it.")
    refuse_huge(table, counts)
    return unraised(table, column, counts, reading)


def _as_lengths(table: PlannedTable) -> LengthTable:
    return LengthTable(table.with_roles(id=(), number=(), count=(), haul=()), LengthOptions())


def _is_score(table: PlannedTable, column: str) -> bool:
    """Say whether a trait was centred, and so has many negative values, which are no codes."""
    values = table.rough_numbers(column)
    is_spread = np.unique(values[values < 0]).size >= 3 and np.mean(values < 0) > 0.1
    return bool(is_spread and "length" not in table.plan.units)
