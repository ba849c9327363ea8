"""The lengths that go with a table of ages: of its own rows, and of animals that were not aged."""

from dataclasses import dataclass, replace

import numpy as np

from sizemort.core.arrays import Floats
from sizemort.core.findings import Reading
from sizemort.core.schema import AS_LENGTHS, Heading, Positive, is_none, option
from sizemort.data.lengths.length_table import LengthTable
from sizemort.data.row_counts import TallyOptions
from sizemort.data.units import in_one_unit, warn_of_unlike_lengths
from sizemort.errors import InputError, listing, mention
from sizemort.plans.options import SeveralFiles
from sizemort.plans.plan import PlannedTable
from sizemort.tables import units, words
from sizemort.tables.classes import classes_of, rounding_step
from sizemort.tables.grid import Cells, concatenated
from sizemort.tables.reader import Source
from sizemort.tables.table import Table

LENGTH, UNAGED = "length for the key", "measured for the key"
_UNIT_MISMATCH = 3
_NOTABLY_MORE_BLANKS = 0.05  # as a share of the rows


class KeyOptions(TallyOptions, SeveralFiles):
    """The options for an age-length key: the lengths of other animals, and its classes."""

    lengths: Source = option(
        Heading.DATA,
        None,
        "The lengths of animals that were not aged; none for no key.",
        "FILE|none",
        common=True,
        title="File of other lengths",
    )
    lengths_include_aged: bool = option(
        Heading.DATA, False, "That file holds the aged animals too."
    )
    class_width: Positive | None = option(
        Heading.READING, None, "The width of the age-length key's classes.", unit=AS_LENGTHS
    )

    @property
    def wants_key(self) -> bool:
        """Whether a key may be made, as it may unless --lengths is none."""
        return not is_none(self.lengths)


@dataclass(frozen=True)
class KeyLengths:
    """What is known of the lengths in a table of ages, for making a key.

    They are in the column LENGTH. UNAGED has the counts on rows that were added for other animals.
    """

    step: float  # to which lengths were rounded
    unit: str | None = None
    column: str | None = None
    are_added: bool = False
    include_aged: bool = False
    problem: InputError | None = None  # why there are no lengths, should a key need them


def is_of_the_aged(table: Table, column: str, age: str) -> bool:
    """Say whether many animals with no age lack a column's label, or share a code of their own."""
    unaged = table.columns[age].where(words.is_missing)
    if not unaged.any() or unaged.all():
        return False
    labels, index = table.labels(column)
    sexes = [words.sex_named(label) for label in labels]
    has_sexes = {"female", "male"} <= set(sexes)
    is_blank = np.array([True, *(has_sexes and not sex for sex in sexes)])[index + 1]
    if is_blank[unaged].mean() > is_blank[~unaged].mean() + _NOTABLY_MORE_BLANKS:
        return True
    is_usual = index == np.bincount(index[unaged] + 1).argmax() - 1
    return bool(is_usual[unaged].mean() > 0.9 and is_usual[~unaged].mean() < 0.5)


def with_lengths(
    table: PlannedTable, other: LengthTable | None, options: KeyOptions, reading: Reading
) -> tuple[PlannedTable, KeyLengths | None]:
    """Add the column LENGTH, and rows for any `other` animals that were measured."""
    if not options.wants_key:
        return table, None
    try:
        table.ask("length")
        if not table.one_for("length"):
            if other is None:
                return table, None
            raise InputError(
                f"{table.name} gives no lengths of the aged animals, which {mention('lengths')} "
                f"needs. Name their column with {mention('column', 'length=COLUMN')}."
            )
        table, own = with_own_lengths(table, reading)
    except InputError as error:
        if other or table.plan.wide == "classes":
            raise
        return table, KeyLengths(0, problem=error)
    if other:
        is_total = options.lengths_include_aged or options.lengths is None
        return _joined(table, other, replace(own, are_added=True, include_aged=is_total), reading)
    if total := table.one_for("total"):
        reading.note(f"{table.name}: '{total}' is the number measured in each length class.")
        rows = table.take(np.unique(table.rows, return_index=True)[1])
        rows = rows.with_values(UNAGED, rows.numbers(total)).without(*table.all_for("age", "count"))
        return _appended(table, rows), replace(own, are_added=True, include_aged=True)
    return table, own


def with_own_lengths(table: PlannedTable, reading: Reading) -> tuple[PlannedTable, KeyLengths]:
    """Add the column LENGTH to a table that has a column of lengths."""
    column, *others = table.all_for("length")
    if others:
        raise InputError(
            f"{table.name}: the lengths must be in one column, and these are in "
            f"{listing([column, *others])}. Put them under one another, with a column that names "
            "each row's group."
        )
    converted = in_one_unit(table, "length", units.LENGTH, Reading())
    classes = classes_of(converted, column, table.plan.class_label)
    unit = converted.plan.units.get("length")
    if table.plan.class_label != "mid":
        reading.note(f"{table.name}: '{column}' is each class's {table.plan.class_label} limit.")
    reading.size_columns.append(f"{column} {unit or ''}")
    lengths = np.where(classes.lengths > 0, classes.lengths, np.nan)
    return table.with_values(LENGTH, lengths), KeyLengths(
        _step(lengths, classes.widths), unit, column
    )


def _joined(
    table: PlannedTable, other: LengthTable, own: KeyLengths, reading: Reading
) -> tuple[PlannedTable, KeyLengths]:
    """Add rows for another file's measured animals, in the unit of the aged ones."""
    sample, factor = other.sample("lengths", reading), other.factor_to(own.unit)
    lengths, counts = other.by_row
    aged = np.nanmedian(table.numbers(LENGTH))
    if not sample.n or not 1 / _UNIT_MISMATCH < factor * sample.mean / aged < _UNIT_MISMATCH:
        raise InputError(
            f"{other.table.name} must have lengths like those in {table.name}, which are near "
            f"{aged:.4g}. If the unit differs, put it in both headers, as in length_mm."
        )
    of_the_aged = f"'{own.column}' in {table.name}", table.plan.length_type
    warn_of_unlike_lengths(of_the_aged, other.named_kind(), "will bias the key", reading)
    shared = {
        name: other.table.columns[theirs]
        for name in table.columns
        if (theirs := other.table.find(name)) and name not in table.all_for("age", "count")
    }
    rows = replace(other.table, columns=shared).with_values(LENGTH, (factor * lengths).round(9))
    # The gaps between a few lengths say nothing of how they were rounded.
    step = max(own.step, factor * sample.widths.max()) if sample.lengths.size > 4 else own.step
    return _appended(table, rows.with_values(UNAGED, counts)), replace(own, step=step)


def _appended(table: PlannedTable, rows: Table) -> PlannedTable:
    """Put rows under a table. A column that one of them lacks is blank there."""
    columns = {
        name: concatenated(
            [one.columns.get(name) or Cells.same("", len(one)) for one in (table, rows)]
        )
        for name in table.columns | rows.columns
    }
    whole = replace(table, columns=columns, rows=np.concatenate([table.rows, rows.rows]))
    for name in (LENGTH, UNAGED):
        whole = whole.with_values(
            name, np.concatenate([one.optional(name) for one in (table, rows)])
        )
    return whole


def _step(lengths: Floats, widths: Floats | None) -> float:
    stated = np.nanmax(widths, initial=0) if widths is not None else 0
    return float(stated or rounding_step(np.unique(lengths[~np.isnan(lengths)])))
