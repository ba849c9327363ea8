"""Columns that part a table into populations, which are seldom meant to be put together."""

from collections.abc import Collection

from sizemort.core.findings import Reading
from sizemort.errors import listing
from sizemort.plans.plan import PlannedTable


def warn_of_groups(
    table: PlannedTable,
    reading: Reading,
    but: Collection[str] = (),
    other: str = "`sizemort batch`",
) -> None:
    """Warn if one sample holds several populations, by any column `but` these."""
    labels = {
        name: table.labels(name)[0] for name in table.all_for("population") if name not in but
    }
    if mixed := {name: own for name, own in labels.items() if len(own) > 1}:
        every = " and every ".join(
            f"'{column}' ({listing(values, 4)})" for column, values in list(mixed.items())[:4]
        )
        first = next(iter(mixed))
        condition = f'"{first}=VALUE"' if " " in first else f"{first}=VALUE"
        reading.warn(
            "mixed_groups",
            f"{table.name}: rows of every {every} were put together. If that is not meant, choose "
            f"one with --where {condition}, or use {other}.",
        )
