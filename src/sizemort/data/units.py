"""Bring a column whose unit is given row by row to one unit."""

from dataclasses import replace

import numpy as np

from sizemort.core.findings import Reading
from sizemort.errors import listing
from sizemort.plans.plan import PlannedTable
from sizemort.tables import words
from sizemort.tables.units import Dimension


def in_one_unit(
    table: PlannedTable, role: str, dimension: Dimension, reading: Reading
) -> PlannedTable:
    """Convert a role's column to its commonest unit, and put that unit in the plan."""
    column, source = table.one_for(role), table.one_for(f"{role}_unit")
    if not column or not source:
        return table
    cells, headed = table.columns[source], table.plan.units.get(role)
    given = table.columns[column].where(lambda text: not words.is_missing(text))
    named = [dimension.within(f"in {text}") or headed or "" for text in cells.texts]
    of_row = np.array(named)[cells.codes]
    units, rows = np.unique(of_row[given & (of_row != "")], return_counts=True)
    if headed:
        problem = f"is not the unit of '{column}', which is {headed}. Correct one of the two."
        table.refuse(given & (of_row != headed), source, problem)
    is_stated = cells.where(lambda text: not words.is_missing(text)) | (units.size > 1)
    problem = f"is none of the units {listing(dimension.sizes)}. Correct it."
    table.refuse(given & is_stated & (of_row == ""), source, problem)
    if not units.size:
        return table
    unit = str(units[rows.argmax()])
    if units.size > 1:
        factors = np.ones(len(table))
        for other in units:
            factors[of_row == other] = dimension.sizes[other] / dimension.sizes[unit]
        reading.note(
            f"{table.name}: '{column}' is in {listing(units)}, by '{source}'; all became {unit}."
        )
        table = table.with_values(column, (table.numbers(column) * factors).round(9))
    return replace(table, plan=replace(table.plan, units={**table.plan.units, role: unit}))


def warn_of_unlike_lengths(
    first: tuple[str, str | None], second: tuple[str, str | None], effect: str, reading: Reading
) -> None:
    """Warn if two sources differ in their kind of length. Each is a name and any known kind."""
    (name, kind), (other_name, other_kind) = first, second
    if kind and other_kind and kind != other_kind:
        reading.warn(
            "unlike_lengths",
            f"{name} is {kind} length, but {other_name} is {other_kind} length. Their difference "
            f"{effect}: convert one to the other.",
        )
