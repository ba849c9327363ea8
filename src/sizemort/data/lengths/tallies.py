"""Wide tallies: a row for each length, and a column of counts for each year, date or season."""

import re
from dataclasses import replace

import numpy as np

from sizemort.arrays import Floats
from sizemort.errors import listing
from sizemort.findings import Reading
from sizemort.tables import words
from sizemort.tables.grid import Cells
from sizemort.tables.numbers import looks_numeric
from sizemort.tables.table import Table


def stack_tally(
    table: Table, length_column: str, count_column: str | None, reading: Reading
) -> Table | None:
    """The tally with columns `sample` and `count`; None if the table is not one."""
    periods = [n for n in table.columns if n != length_column and _is_tally_column(table, n)]
    if not periods or not _is_wide(table, length_column, periods, count_column):
        return None
    return _lengthen(table, _without_sums(table, periods, reading))


def possible_counts(table: Table, length_column: str) -> list[str]:
    """The columns of whole numbers that are no code, year or identifier."""
    return [
        name
        for name, cells in table.columns.items()
        if name != length_column
        and all(text.isdigit() or words.is_missing(text) for text in cells.distinct())
        and 2 < len(cells.distinct()) < len(table) + ("id" not in words.words(name))
        and not all(map(words.is_period, cells.distinct()))
    ]


def steps_like_a_tally(lengths: Floats) -> bool:
    """A tally lists each class once, in order. Sorted animals would repeat some lengths."""
    steps = np.diff(lengths[~np.isnan(lengths)]).round(9)
    if steps.size < 4:
        return False
    steps *= np.sign(np.median(steps))
    regular = np.unique(steps[steps > 0], return_counts=True)[1].max(initial=0)
    is_ordered = np.mean(steps > 0) > 0.7 and np.sum(steps == 0) <= regular / 20
    return bool(is_ordered and regular > min(0.7 * steps.size, 15))


def _is_tally_column(table: Table, name: str) -> bool:
    if not words.is_period(name) or words.is_total(name) or words.unit_of(name):
        return False
    texts = [text for text in table.columns[name].distinct() if not words.is_missing(text)]
    dates = sum(bool(re.search(r"\d[/-]\d", text)) for text in texts)
    return sum(map(looks_numeric, texts)) - dates >= len(texts) / 2


def _is_wide(table: Table, column: str, periods: list[str], count_column: str | None) -> bool:
    """A tally has each length once, or once for each group; a flag like 'caught_spring' has not."""
    if table.find("sample") or (count_column and len(periods) == 1):
        return False
    lengths = table.columns[column]
    is_tallied = len(lengths.distinct()) >= lengths.filled().sum()
    return is_tallied or (len(periods) > 1 and len(periods) >= len(table.columns) / 3)


def _without_sums(table: Table, periods: list[str], reading: Reading) -> list[str]:
    counts = {name: np.nan_to_num(table.numbers(name)) for name in periods}
    everything = sum(counts.values())
    sums = [
        name
        for name in periods
        if sum(c.any() for c in counts.values()) > 2 and np.allclose(2 * counts[name], everything)
    ]
    sums += [name for name in table.columns if words.is_total(name)]
    if sums:
        reading.note(f"{table.name}: set aside column {listing(map(repr, sums))} (a total).")
    return [name for name in periods if name not in sums]


def _lengthen(table: Table, periods: list[str]) -> Table:
    """Stack a tally's columns; their headers become the values of `sample`."""
    stacked = table.take(np.tile(np.arange(len(table)), len(periods)))
    offsets = np.cumsum([0] + [len(table.columns[name].texts) for name in periods])
    counts = Cells(
        [text for name in periods for text in table.columns[name].texts],
        np.concatenate([table.columns[n].codes + offsets[i] for i, n in enumerate(periods)]),
    )
    samples = Cells(periods, np.repeat(np.arange(len(periods), dtype=np.int32), len(table)))
    others = {name: cells for name, cells in stacked.columns.items() if name not in periods}
    return replace(stacked, columns=others | {"sample": samples, "count": counts})
