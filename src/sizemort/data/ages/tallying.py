"""Animals aged one by one, as counts at each age."""

from dataclasses import replace

import numpy as np

from sizemort.core.arrays import Floats, Ints
from sizemort.core.findings import Reading
from sizemort.data.counts import measure_named
from sizemort.tables import words
from sizemort.tables.grid import Cells
from sizemort.tables.table import Table

_MOST_LABELS = 5_000
_MOST_CELLS = 200_000
_KEPT = {"dataset", "cohort", "harvest", "haul", "tow", "set", "net", "trawl", "seine", "sex"}


def with_only_true_plus_groups(table: Table, reading: Reading) -> Table:
    """In 0+, 1+ and 2+, the plus is the growth since the last birthday."""
    cells = table.columns["age"]
    is_plus = cells.where(lambda text: text.endswith("+"))
    if not is_plus.any():
        return table
    keys = [name for name in ("dataset", "cohort") if name in table.columns]
    plus = table.take(is_plus)
    if plus.combinations([*keys, "age"])[0].size == plus.combinations(keys)[0].size:
        return table
    reading.note(f"{table.name}: several ages end in +, so 1+ was read as age 1, and so on.")
    texts = [text.removesuffix("+").strip() for text in cells.texts]
    return replace(table, columns=table.columns | {"age": replace(cells, texts=texts)})


def in_completed_years(table: Table, reading: Reading) -> Table:
    cells = table.columns["age"]
    is_plain = cells.where(lambda text: text.replace(".", "").replace(",", "").isdigit())
    if not is_plain.all() or not ((ages := table.numbers("age")) % 1).any():
        return table
    reading.note(f"{table.name}: ages with a fraction were rounded down to completed years.")
    return replace(table, columns=table.columns | {"age": Cells.of_numbers(np.floor(ages))})


def tallied(table: Table, first: Ints, last: Floats, wanted: list[str]) -> Table:
    """A row for each age and combination of labels. An age that no animal had is a count of 0."""
    labels = [name for name in table.columns if name in wanted or is_label(table, name)]
    rows, group = table.combinations(labels)
    dataset = table.combinations([n for n in ("dataset", "cohort") if n in table.columns])[1]
    parts = []
    for own in (np.flatnonzero(dataset == one) for one in range(dataset.max() + 1)):
        spans = set(zip(first[own].tolist(), last[own].tolist(), strict=True))
        empty = [
            (age, float(age))
            for age in range(first[own].min(), first[own].max())
            if not any(start <= age <= end for start, end in spans)
        ]
        classes = sorted([*spans, *empty])
        keys = np.array([complex(start, min(end, 1e6)) for start, end in classes])
        at = np.searchsorted(keys, first[own] + 1j * np.minimum(last[own], 1e6))
        members, member = np.unique(group[own], return_inverse=True)
        cell = member * len(classes) + at
        counts = np.bincount(cell, minlength=members.size * len(classes))
        # Each count is reported at the row of its first animal.
        row = np.repeat(rows[members], len(classes))
        row[cell[::-1]] = own[::-1]
        ages = np.tile([_written(*one) for one in classes], members.size)
        kept = (counts > 0) | (np.arange(counts.size) < max(len(classes), _MOST_CELLS))
        parts.append((row[kept], ages[kept], counts[kept]))
    row, ages, counts = map(np.concatenate, zip(*parts, strict=True))
    table = replace(table, columns={name: table.columns[name] for name in labels}).take(row)
    return table.with_column("age", Cells.of(ages.tolist())).with_column(
        "count", Cells.of_numbers(counts.astype(float))
    )


def summed(table: Table, first: Ints, index: Ints) -> Table:
    """The `first` row of each group, with the sum of the counts of its rows."""
    counts = table.numbers("count")
    table.refuse(counts < 0, "count", "is not a count of animals. Correct it.")
    sums = np.bincount(index, np.nan_to_num(counts)).astype(float)
    sums[np.bincount(index, ~np.isnan(counts)) == 0] = np.nan
    table = table.take(first)
    return replace(table, columns=table.columns | {"count": Cells.of_numbers(sums)})


def is_label(table: Table, column: str) -> bool:
    """Not a measurement, nor the name of one animal."""
    if _KEPT & set(words.words(column)):
        return True
    if column in ("age", "age_to") or words.length_rank(column) or measure_named(column):
        return False
    return len(table.columns[column].used()) <= min(max(len(table) / 2, 1), _MOST_LABELS)


def _written(start: int, end: float) -> str:
    return f"{start}+" if np.isinf(end) else f"{start}" if end == start else f"{start}-{end:.0f}"
