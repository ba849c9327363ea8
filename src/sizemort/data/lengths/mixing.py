"""Warnings that rows or samples were put together which may not belong together."""

import re

from sizemort.data.lengths.length_table import LengthTable
from sizemort.errors import listing
from sizemort.findings import Reading
from sizemort.tables import words
from sizemort.tables.table import Table

GROUP_COLUMNS = ("cohort", "species", "site", "river", "lake", "year")
_MEASUREMENTS = {
    "fork": {"fl", "fork", "forklength"},
    "total": {"tl", "total", "totallength"},
    "standard": {"sl", "standard", "standardlength"},
}
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")


def warn_of_groups(table: Table, reading: Reading, names: tuple[str, ...] = GROUP_COLUMNS) -> None:
    for name in names:
        column = table.find(name)
        if column and len(labels := table.labels(column)[0]) > 1:
            reading.warn(
                "mixed_groups",
                f"{table.name}: rows of every '{column}' ({listing(labels, 4)}) were put together. "
                f"If that is not meant, choose one with --where {column}=VALUE, or use "
                "`sizemort batch`.",
            )
            return


def warn_of_groups_or_seasons(table: Table, reading: Reading) -> None:
    """For a table that should hold one sample."""
    warn_of_groups(table, reading, words.STAGE_COLUMNS[1:] + GROUP_COLUMNS)
    column = table.find("sample")
    if column and sum(map(words.is_period, table.labels(column)[0])) > 1:
        warn_of_groups(table, reading, (column,))


def warn_if_unlike(pre: LengthTable, post: LengthTable, reading: Reading) -> None:
    first, second = (_measurement(lengths.length_column) for lengths in (pre, post))
    if first and second and first != second:
        reading.warn(
            "unlike_lengths",
            f"'{pre.length_column}' in {pre.table.name} is {first} length, but "
            f"'{post.length_column}' in {post.table.name} is {second} length. Their difference "
            "will pass for selection or growth: convert one to the other.",
        )
    before, after = (_dates(lengths.table) for lengths in (pre, post))
    if before and after and max(after) < min(before):
        reading.warn(
            "dates_reversed",
            f"The sample after winter ends on {max(after)}, before the other starts on "
            f"{min(before)}. Pair each autumn with the next year's spring.",
        )


def _measurement(header: str) -> str | None:
    parts = set(words.words(header))
    return next((kind for kind, marks in _MEASUREMENTS.items() if parts & marks), None)


def _dates(table: Table) -> list[str]:
    """Only if all are written year first; other orders cannot be told apart."""
    column = table.find("date")
    texts = table.columns[column].distinct() if column else []
    found = [_ISO_DATE.match(text) for text in texts if not words.is_missing(text)]
    return [match[0] for match in found if match] if all(found) else []
