"""The unit of a column: in its header, or row by row in a column of units."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from sizemort.core.findings import Reading
from sizemort.errors import InputError, listing
from sizemort.tables import words
from sizemort.tables.table import Table

GRAMS_PER = {"g": 1.0, "kg": 1000.0, "mg": 0.001, "ug": 1e-6, "lb": 453.59237, "oz": 28.349523}
_MASS_UNITS = {unit: unit for unit in GRAMS_PER} | {"μg": "ug", "lbs": "lb", "kgs": "kg"}
_MASS_UNITS |= {
    word + ending: unit
    for word, unit in (
        ("gram", "g"), ("kilogram", "kg"), ("milligram", "mg"), ("pound", "lb"), ("ounce", "oz"),
    )
    for ending in ("", "s")
}  # fmt: skip
SHORTER_THAN_YEARS = {"day", "days", "d", "week", "weeks", "month", "months"}
_UNIT_HEADERS = {"unit", "units", "uom", "unidad", "unidades", "unite", "einheit"}


def mass_unit(header: str) -> str | None:
    return next((_MASS_UNITS[word] for word in words.words(header) if word in _MASS_UNITS), None)


def _length_unit(text: str) -> str | None:
    return words.unit_named(text) or words.unit_of(text)


@dataclass(frozen=True)
class Dimension:
    in_header: Callable[[str], str | None]
    in_cell: Callable[[str], str | None]
    sizes: Mapping[str, float]


LENGTH = Dimension(words.unit_of, _length_unit, words.MILLIMETRES_PER)
MASS = Dimension(mass_unit, mass_unit, GRAMS_PER)


def in_one_unit(
    table: Table, column: str, dimension: Dimension, reading: Reading
) -> tuple[Table, str | None]:
    """With the column in its commonest unit, which is returned if anything names it."""
    headed = dimension.in_header(column)
    if not (source := _unit_column(table, column, dimension.in_cell)):
        return table, headed
    cells = table.columns[source]
    given = table.columns[column].where(lambda text: not words.is_missing(text))
    of_row = np.array([dimension.in_cell(text) or headed or "" for text in cells.texts])[
        cells.codes
    ]
    units, rows = np.unique(of_row[given & (of_row != "")], return_counts=True)
    if headed:
        problem = f"is not the unit in the header '{column}'. Correct one of the two."
        table.refuse(given & (of_row != headed), source, problem)
    is_stated = cells.where(lambda text: not words.is_missing(text)) | (units.size > 1)
    problem = f"is none of the units {listing(dimension.sizes)}. Correct it."
    table.refuse(given & is_stated & (of_row == ""), source, problem)
    if units.size < 2:
        return table, str(units[0]) if units.size else headed
    unit, factors = str(units[rows.argmax()]), np.ones(len(table))
    for other in units:
        factors[of_row == other] = dimension.sizes[other] / dimension.sizes[unit]
    reading.note(
        f"{table.name}: '{column}' is in {listing(units)}, by '{source}'; all became {unit}."
    )
    return table.with_values(column, (table.numbers(column) * factors).round(9)), unit


def require_years(table: Table, column: str) -> None:
    def is_short(text: str) -> bool:
        return bool(SHORTER_THAN_YEARS & set(words.words(text)))

    problem = "ages and rates must be in years. Convert them, and correct the unit."
    if is_short(column):
        raise InputError(f"{table.name}, column '{column}': {problem}")
    if source := _unit_column(table, column, is_short):
        raise table.error(int(table.columns[source].where(is_short).argmax()), source, problem)


def names_units(header: str) -> bool:
    parts = set(words.words(header))
    return bool(parts & _UNIT_HEADERS) and not parts & {
        "effort",
        "mesh",
        "depth",
        "gear",
        "duration",
    }


def _unit_column(table: Table, column: str, is_unit: Callable[[str], object]) -> str | None:
    """Of several, the one that shares a word with the column, or else the next to its right."""
    names = list(table.columns)
    found = [
        name
        for name in names
        if name != column
        and names_units(name)
        and any(map(is_unit, table.columns[name].distinct()))
    ]
    own, place = set(words.words(column)), names.index(column)
    return min(
        found,
        key=lambda name: (
            not own & set(words.words(name)),
            (names.index(name) - place) % len(names),
        ),
        default=None,
    )
