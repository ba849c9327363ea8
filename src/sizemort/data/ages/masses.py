"""The masses that go with the lengths in a table of ages."""

from dataclasses import dataclass

import numpy as np

from sizemort.core.arrays import Floats
from sizemort.core.findings import Reading
from sizemort.data.ages.age_table import AgeTable
from sizemort.data.ages.measured_lengths import LENGTH
from sizemort.data.row_counts import written_counts
from sizemort.errors import InputError, mention
from sizemort.tables.units import GRAMS_PER

_FEWEST_LENGTHS = 5


@dataclass(frozen=True)
class Masses:
    """Animals that were measured and weighed, whether or not they were aged."""

    length: Floats
    grams: Floats
    count: Floats


def masses_of(ages: AgeTable, factor: float, reading: Reading) -> Masses | None:
    """Return the masses, if there are enough. `factor` converts the lengths."""
    table = ages.chosen_rows()
    table.ask("mass")
    if not (column := table.one_for("mass")):
        return None
    try:
        masses = table.numbers(column)
    except InputError as error:
        remedy = f"To fit no masses, give {mention('column', 'mass=none')}."
        raise InputError(f"{error.unworded} {remedy}", error.retry) from None
    length, count = factor * table.numbers(LENGTH), written_counts(table)
    is_known = (masses > 0) & (length > 0) & (count > 0)
    if np.unique(length[is_known]).size < _FEWEST_LENGTHS:
        reading.note(f"{table.name}: '{column}' has too few masses to be fitted.")
        return None
    unit = table.plan.units.get("mass")
    assumed = "" if unit else ", and were taken as grams (see --column-unit)"
    reading.note(f"{table.name}: masses are from '{column}'{assumed}.")
    # A row with a count gives one mass, which is at best the mean of its animals.
    pairs = np.column_stack([length, masses * GRAMS_PER[unit or "g"]])[is_known].round(9)
    pairs, rows = np.unique(pairs, axis=0, return_counts=True)
    return Masses(pairs[:, 0], pairs[:, 1], rows.astype(float))
