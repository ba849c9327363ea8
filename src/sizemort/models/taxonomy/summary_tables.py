"""Survival at a few ages, taken from the saved life tables for people to read."""

from typing import Any

from sizemort.core.arrays import Columns, columns_from_rows, rows_from_columns
from sizemort.core.findings import TitledTable

_AGES = (0, 1, 2, 5, 10, 20, 40)
_MOST_GROUPS = 30


def survival_by_group(life_table: Columns) -> TitledTable:
    """Make a table with a row for each group, and a column for each of a few ages."""
    groups: dict[tuple[str, str], dict[str, Any]] = {}
    for row in _at_round_ages(life_table):
        level, group = row["level"], row["group"]
        name = group if level == "overall" or group.startswith(level) else f"{level} {group}"
        estimate, lower, upper = _survival(row).values()
        own = groups.setdefault((level, group), {"group": name})
        own[f"age {row['age']:g}"] = f"{estimate:.2f} ({lower:.2f} to {upper:.2f})"
    return TitledTable(
        "Annual survival at age without harvest, with its interval",
        columns_from_rows(list(groups.values())),
        most_rows=_MOST_GROUPS,
        note="life_table.csv has every age.",
    )


def overall_survival(life_table: Columns) -> TitledTable:
    """Make a table with a row for each of a few ages, for the average group."""
    overall = [row for row in _at_round_ages(life_table) if row["level"] == "overall"]
    rows = [{"at_age": int(row["age"])} | _survival(row) for row in overall]
    return TitledTable("annual survival without harvest", columns_from_rows(rows))


def _at_round_ages(life_table: Columns) -> list[dict[str, Any]]:
    return [row for row in rows_from_columns(life_table) if row["age"] in _AGES]


def _survival(row: dict[str, Any]) -> dict[str, float]:
    ends = {end: row[f"annual_survival_{end}"] for end in ("lower", "upper")}
    return {"estimate": row["annual_survival"]} | ends
