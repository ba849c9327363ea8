"""Which rows are of one animal, so that it counts once."""

import numpy as np

from sizemort.core.arrays import Flags, Floats, Ints
from sizemort.core.findings import Reading
from sizemort.core.schema import Heading, Schema, option
from sizemort.plans.plan import PlannedTable
from sizemort.tables.grid import Cells
from sizemort.tables.table import Table, row_list

_ALIKE = 0.9  # of repeats; those of a fish number that starts afresh would seldom agree


class IdentifierOptions(Schema):
    """The option that names the column by which animals are told apart."""

    id_column: str | None = option(
        Heading.READING,
        None,
        "The column that names each animal.",
        "COLUMN|none",
        title="Tag column",
    )


def animals_by(table: Table, column: str) -> Ints:
    """Number the animals. A row with a blank, 0 or a word such as 'no' stands alone."""
    cells = table.columns[column]
    keys = [text.casefold().removesuffix(".0") for text in cells.texts]
    is_name = np.array([key != "0" and any(map(str.isdigit, key)) for key in keys])[cells.codes]
    numbers = Cells.of(keys).codes[cells.codes]
    return np.where(is_name, numbers, len(keys) + np.arange(len(table)))


def once_each(
    table: PlannedTable, values: Floats, reading: Reading, greatest: bool = False
) -> Flags:
    """Return the rows to keep of one sample: each animal's first, or that of its `greatest` value.

    A tag is sure to name one animal. A mere number is trusted only if its repeats agree.
    """
    kept, is_sure = np.ones(len(table), dtype=bool), bool(table.all_for("id"))
    *within, name = table.all_for("id") or table.all_for("number") or [""]
    if not name or table.columns[name].variety() == len(table):
        return kept
    within += table.all_for("within")
    places = [column for column in within if column not in table.all_for("year")]
    repeats, steps = _repeats(table, name, places, values, greatest)
    # The same value again, or a row for each year of its life.
    alike_steps = (0, -1) if greatest else (0,)
    are_alike = steps.size and any(np.mean(steps == step) >= _ALIKE for step in alike_steps)
    if not are_alike and places != within:
        repeats = _repeats(table, name, within, values, greatest)[0]
    if repeats.size and (are_alike or is_sure):
        kept[repeats] = False
        reading.note(
            f"{table.name}: '{name}' repeats, so each animal was counted once, and "
            f"{row_list(table.rows[repeats])} set aside (see --id-column)."
        )
    elif repeats.size:
        reading.unsettled.add(name)
        reading.warn(
            "repeated_animals",
            f"{table.name}, {row_list(table.rows[repeats])}: '{name}' repeats with another value "
            f"beside it, and each row was counted. If those rows are the same animals, give "
            f'--id-column "{name}"; if not, --id-column none.',
            id_column=name,
        )
    return kept


def _repeats(
    table: Table, column: str, within: list[str], values: Floats, greatest: bool
) -> tuple[Ints, Floats]:
    """Return the rows after each animal's first, and the step in value to each."""
    animal = animals_by(table, column)
    animal += (animal.max() + 1) * table.combinations(within)[1]
    order = np.lexsort([-values if greatest else np.isnan(values), animal])
    is_repeat = (np.diff(animal[order], prepend=-1) == 0) & ~np.isnan(values[order])
    return order[is_repeat], np.diff(values[order], prepend=0)[is_repeat]
