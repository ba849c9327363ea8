"""What the values in a column look like, whatever its header."""

import re
from collections.abc import Sequence

import numpy as np

from sizemort.core.arrays import Floats
from sizemort.tables import dates, words
from sizemort.tables.numbers import looks_numeric, rough_number
from sizemort.tables.table import Table

JUDGED_ROWS = 5_000
_MOST_GROUPS = 60
_BINOMIAL = re.compile(r"[A-Z][a-z]{2,}[ _][a-z]{2,}(us|is|um|ae|ii|a|i|ar|ens|ans|es|ps|x|ss)")


def numbers_in(table: Table, column: str) -> Floats:
    """Return the numbers at the top of a column, less any blanks; none if it holds text."""
    values = table.head(JUDGED_ROWS).rough_numbers(column)
    return values[~np.isnan(values)]


def class_starts(table: Table, column: str) -> Floats:
    """Return the first number in each cell, which puts classes such as 40-44 in order."""
    cells = table.columns[column]
    starts = np.full(len(cells.texts), np.nan)
    for code in cells.used():
        text = cells.texts[code]
        found = re.search(r"\d+([.,]\d+)?", text)
        starts[code] = rough_number(found[0]) if found else words.roman_number(text) or np.nan
        starts[code] += {">": 1e-6, "<": -1e-6}.get(text[:1], 0.0)
    return starts[cells.codes]


def distinct_rows(table: Table, columns: Sequence[str]) -> int:
    """Return how many different rows these columns have. It is quick, as it compares no text."""
    key = np.zeros(len(table), dtype=np.int64)
    for name in columns:
        key = key * 1_000_003 + table.columns[name].codes  # an overflow does no harm
    return int(np.count_nonzero(np.diff(np.sort(key)))) + 1 if len(table) else 0


def fullest(table: Table, columns: Sequence[str]) -> list[str]:
    """Return the column that has twice as many values as any other, if one has."""
    top = table.head(JUDGED_ROWS)
    filled = {name: (~top.columns[name].where(words.is_missing)).sum() for name in columns}
    first, second = sorted(columns, key=filled.__getitem__, reverse=True)[:2]
    return [first] if filled[first] > 2 * filled[second] else []


def holds_groups(table: Table, column: str) -> bool:
    """Say whether a column has a few labels, and at least twice as many rows as labels."""
    is_few = table.columns[column].variety() <= _MOST_GROUPS
    return is_few and 1 < len(table.labels(column)[0]) <= len(table) / 2


def holds_classes(table: Table, column: str) -> bool:
    """Say whether a column has any number that is not a year, and so could be a class."""
    cells = table.columns[column]
    texts = (cells.texts[code] for code in cells.used())
    return any(looks_numeric(text) and not words.is_year(text) for text in texts)


def holds_times(table: Table, column: str) -> bool:
    """Say whether the top of a column is mostly dates or years."""
    cells = table.columns[column]
    are_years = [words.is_year(text) for text in cells.take(slice(200)).distinct()]
    return dates.holds_dates(cells) or sum(are_years) > len(are_years) / 2


def holds_binomials(table: Table, column: str) -> bool:
    """Say whether most texts at the top of a column look like Latin names of species."""
    texts = table.columns[column].take(slice(2_000)).distinct()
    return sum(bool(_BINOMIAL.fullmatch(text)) for text in texts) > len(texts) / 2


def are_chances(values: Floats) -> bool:
    """Say whether the values all lie from 0 to 1, and are not only 0s and 1s."""
    return bool(values.size and values.min() >= 0 and values.max() <= 1 and (values % 1 > 0).any())


def describes_groups(values: Floats) -> bool:
    """Say whether a number stays the same over runs of rows, as no animal's measurement does."""
    steps = np.diff(values)
    is_sorted = (steps >= 0).all() or (steps <= 0).all()
    is_few = np.unique(values).size < 5
    return bool(values.size > 10 and np.mean(steps != 0) < 0.25 and (is_few or not is_sorted))


def groupings(table: Table, *others: str) -> list[list[str]]:
    """Return ways to part the rows: not at all, by each column of labels, and by all of those."""
    labels = [
        name
        for name, cells in table.columns.items()
        if name not in others and 1 < cells.variety() <= len(table) / 3
    ][:12]
    return [[], *([name] for name in labels), *([labels] if len(labels) > 1 else [])]


def numbers_the_rows(table: Table, column: str) -> bool:
    """Say whether a column runs 1, 2, 3, down the table or afresh in each group."""
    table = table.head(JUDGED_ROWS)
    values = table.rough_numbers(column)
    if values.size < 6 or np.isnan(values).mean() > 0.2 or (np.nan_to_num(values) % 1).any():
        return False
    steps = np.diff(values[~np.isnan(values)])
    restarts = (steps <= 0) & (values[~np.isnan(values)][1:] == 1)
    if (steps[:50] == 1).all() or (steps.size >= 9 and np.mean(steps == 1) >= 0.8):
        return True
    if ((steps == 1) | restarts).all() and np.sum(steps == 1) >= max(5, 0.6 * steps.size):
        return True
    if values.size < 12 or np.isnan(values).any():
        return False
    for grouping in groupings(table, column):
        first, group = table.combinations(grouping)
        order = np.lexsort([values, group])
        within = np.diff(values[order])[np.diff(group[order]) == 0]
        if first.size <= values.size / 4 and within.min() == 1 and np.mean(within == 1) >= 0.95:
            return True
    return False


def lists_each_class_once(table: Table, column: str, count: str, is_hinted: bool) -> bool:
    """Say whether a column steps through classes, as a tally does and a list of animals does not.

    `count` might count them, and `is_hinted` says that its header suggests so.
    """
    classes, counts = class_starts(table, column), table.rough_numbers(count)
    given = ~np.isnan(classes)
    has_rare_classes = np.nanmin(counts) <= 1 and not (counts % 1 > 0).any()
    for grouping in groupings(table, column, count):
        group = table.combinations(grouping)[1][given]
        order = np.lexsort([classes[given], group])
        is_within = np.diff(group[order]) == 0
        steps = np.diff(classes[given][order])[is_within].round(5)
        if steps.size < max(2, given.sum() / 3) or np.mean(steps == 0) > 0.04:
            continue
        regular = np.unique(steps, return_counts=True)[1].max()
        is_even = regular == steps.size >= 3 or regular > max(0.7 * steps.size, 3)
        rising = np.mean(np.diff(order)[is_within] > 0)
        is_in_order = max(rising, 1 - rising) > 0.9
        if (
            (is_even and steps.size >= given.sum() / 2 and (is_in_order or steps.all()))
            or (is_in_order and (regular > 15 or (has_rare_classes and steps.size >= 5)))
            or (is_hinted and (is_in_order or regular > max(0.3 * steps.size, 2)))
        ):
            return True
    return _comes_in_runs(classes[given])


def _comes_in_runs(classes: Floats) -> bool:
    """Say whether classes rise in even steps and start again, as in tallies with no labels."""
    steps = np.diff(classes).round(5)
    regular = np.unique(steps[steps > 0], return_counts=True)[1].max(initial=0)
    is_ordered = steps.size > 3 and np.mean(steps > 0) > 0.7 and np.sum(steps == 0) <= regular / 20
    return bool(is_ordered and regular > min(0.7 * steps.size, 15))


def follows_frequency(table: Table, column: str, count: str) -> bool:
    """Say whether whole numbers are greatest where a class has most rows, as in stacked tallies."""
    classes, counts = class_starts(table, column), table.rough_numbers(count)
    if not counts.size or (given := (counts > 0) & ~np.isnan(classes)).sum() < 30:
        return False
    classes, counts = classes[given], counts[given]
    _, index, rows = np.unique(classes, return_inverse=True, return_counts=True)
    if (counts % 1).any() or not 0.05 < np.mean(counts == 1) < 0.9 or np.ptp(rows) == 0:
        return False
    with_rows, with_class = np.corrcoef([np.log(counts), np.log(rows[index]), classes])[0, 1:]
    return bool(with_rows > max(0.35, 3.3 / counts.size**0.5, with_class + 0.2))


def rises_with(table: Table, column: str, other: str) -> bool:
    """Say whether numbers climb with the classes, as a mean size does and no count of a catch."""
    classes, numbers = class_starts(table, column), table.rough_numbers(other)
    given = ~np.isnan(classes + numbers)
    steps = np.diff(numbers[given][np.argsort(classes[given], kind="stable")])
    return bool(steps.size > 3 and np.mean(steps > 0) > 0.8)


def shares_within(table: Table, column: str) -> list[str]:
    """Return the columns within which a column's fractions add up to 1 or 100, if there are any."""
    values = np.nan_to_num(table.rough_numbers(column))
    if not (values % 1 > 0).any() or not 0 <= values.min() <= values.max() <= 100:
        return []
    *ways, every = groupings(table, column)
    all_but_one = [[name for name in every if name != omitted] for omitted in every]
    for grouping in filter(None, [*ways, every, *all_but_one]):
        sums = np.bincount(table.combinations(grouping)[1], values)
        if sums.size > 2 and any(
            np.mean(np.abs(sums / whole - 1) < 0.02) > 0.9 for whole in (1, 100)
        ):
            return grouping
    return []
