"""Warnings that rows or samples were put together which may not belong together."""

from sizemort.core.findings import Reading
from sizemort.data.groups import group_columns, varying
from sizemort.data.lengths.length_table import LengthTable
from sizemort.errors import listing
from sizemort.tables import words
from sizemort.tables.table import Table

_MEASUREMENTS = {
    "fork": {"fl", "fork", "forklength"},
    "total": {"tl", "total", "totallength"},
    "standard": {"sl", "standard", "standardlength"},
}


def warn_of_groups(
    table: Table, reading: Reading, also: tuple[str, ...] = (), is_dated: bool = False
) -> None:
    """A sample that was chosen by date may run past New Year; its winter says more."""
    mixed = varying(table, [*also, *group_columns(table)])
    if is_dated:
        mixed = {n: v for n, v in mixed.items() if n != table.find("year", "yr")}
    if mixed:
        every = " and every ".join(f"'{n}' ({listing(v, 4)})" for n, v in list(mixed.items())[:4])
        first = next(iter(mixed))
        condition = f'"{first}=VALUE"' if " " in first else f"{first}=VALUE"
        reading.warn(
            "mixed_groups",
            f"{table.name}: rows of every {every} were put together. If that is not meant, choose "
            f"one with --where {condition}, or use `sizemort batch`.",
        )


def warn_of_groups_or_seasons(table: Table, reading: Reading) -> None:
    """For a table that should hold one sample."""
    named = [column for name in words.STAGE_COLUMNS[1:] if (column := table.find(name))]
    named += [
        name
        for name in table.columns
        if {"sample", "season"} & set(words.words(name))
        and not {"date", "id"} & set(words.words(name))
        and sum(map(words.is_period, table.labels(name)[0])) > 1
    ]
    warn_of_groups(table, reading, tuple(named))


def warn_if_unlike(pre: LengthTable, post: LengthTable, reading: Reading) -> None:
    first, second = (_measurement(lengths.length_column) for lengths in (pre, post))
    if first and second and first != second:
        reading.warn(
            "unlike_lengths",
            f"'{pre.length_column}' in {pre.table.name} is {first} length, but "
            f"'{post.length_column}' in {post.table.name} is {second} length. Their difference "
            "will pass for selection or growth: convert one to the other.",
        )


def _measurement(header: str) -> str | None:
    parts = set(words.words(header))
    return next((kind for kind, marks in _MEASUREMENTS.items() if parts & marks), None)
