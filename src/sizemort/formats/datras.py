"""ICES DATRAS records of lengths (HL) and of ages (CA), as the animals that were measured."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sizemort.core.arrays import Floats
from sizemort.core.findings import Reading
from sizemort.errors import InputError, listing, mention
from sizemort.formats.datras_fields import HAUL, field, fields, holds, numbers
from sizemort.formats.declared import Declared
from sizemort.tables import words
from sizemort.tables.classes import ClassCells
from sizemort.tables.conditions import column_of, selected
from sizemort.tables.grid import Cells
from sizemort.tables.table import Table, row_list

LENGTH, COUNT = "length_mm", "count"
_OWN = ("LngtClass", "HLNoAtLngt", "CANoAtLngt", "AgeRings")
# For each length code: millimetres in the unit reported, and in a class.
_CODES = {".": (1, 1), "0": (1, 5), "1": (10, 10), "2": (10, 20), "5": (10, 50)}
_USES = {
    "part of haul": HAUL,
    f"gives {LENGTH}": ("LngtCode", "LngtClass"),
    f"gives {COUNT}": ("HLNoAtLngt", "CANoAtLngt", "NoMeas", "TotalNo", "DataType"),
    "checked": ("HaulVal", "SpecVal", "SubFactor", "PlusGr"),
}


def kind_of(table: Table) -> str | None:
    """Return 'HL' for DATRAS records of lengths, 'CA' for those of ages, and otherwise None."""
    if not (field(table, "LngtCode") and field(table, "LngtClass")):
        return None
    if field(table, "AgeRings") and field(table, "CANoAtLngt"):
        return "CA"
    return "HL" if field(table, "HLNoAtLngt") else None


def are_own_columns(table: Table, *chosen: str) -> bool:
    """Say whether the columns that the user chose are all DATRAS's own fields."""
    own = [words.words(name) for name in (LENGTH, COUNT, *fields(table, *_OWN))]
    return all(words.words(name) in own for name in chosen)


def tally(whole: Table, of_ages: bool, where: Sequence[str], reading: Reading) -> Declared:
    """Turn DATRAS records into a tally, with the columns `length_mm`, `count` and `haul`."""
    if of_ages != (kind_of(whole) == "CA"):
        raise InputError(
            f"{whole.name} has DATRAS lengths (HL) but no ages. Download its CA records too."
            if of_ages
            else (
                f"{whole.name} has only the DATRAS records of aged animals (CA), which were "
                "chosen by length. Download the HL records for the lengths of the catch."
            )
        )
    # Other species' records need not be sound, but a catch must be whole to be scaled.
    sooner = [one for one in where if column_of(whole, one) not in (None, *fields(whole, *_OWN))]
    table = selected(whole, sooner, reading)
    if {column_of(whole, condition) for condition in sooner} & set(fields(whole, "SpecCode")):
        others = [one for one in sooner if column_of(whole, one) != field(whole, "SpecCode")]
        _warn_of_part_of_a_species(selected(whole, others, Reading()), table, reading)
    for name, invalid, reason in (("HaulVal", "I", "haul"), ("SpecVal", "0", "species record")):
        if (aside := holds(table, name, invalid)).any():
            reading.note(
                f"{table.name}: set aside {row_list(table.rows[aside])} (invalid {reason})."
            )
            table = table.take(~aside)
    if fields(table, "StNo", "HaulNo"):
        table = table.with_column("haul", table.joined(fields(table, *HAUL), " "))
        # First, so that it is taken before HaulNo, which starts afresh on each cruise.
        table = replace(table, columns={"haul": table.columns["haul"]} | table.columns)
    table = table.with_column(LENGTH, _lengths(table, reading))
    table = _aged(table) if of_ages else _measured(table, reading)
    roles = {
        "length": [LENGTH],
        "count": [COUNT],
        "age": fields(table, "AgeRings") if of_ages else [],
    }
    roles |= {"population": fields(table, "Quarter"), "year": fields(table, "Year", "Quarter")}
    return Declared(
        selected(table, [one for one in where if one not in sooner], reading),
        f"ICES DATRAS {'age' if of_ages else 'length'} records",
        roles,
        {"length": "mm"},
        {column: use for use, names in _USES.items() for column in fields(whole, *names)},
    )


def _warn_of_part_of_a_species(whole: Table, kept: Table, reading: Reading) -> None:
    """Warn if a filter on SpecCode leaves out some records of the species.

    SpecCode is from ITIS in some rows, and from WoRMS in others.
    """
    code, start = fields(whole, "SpecCode")[0], f"{whole.name}: the filter on SpecCode"
    if species := field(whole, "ValidAphiaID"):
        ours = kept.labels(species)[0]
        rest = whole.take(whole.matching(species, ours) & ~np.isin(whole.rows, kept.rows))
        if len(rest):
            reading.warn(
                "part_of_a_species",
                f"{start} leaves out {len(rest):,} records of the same species, under the code "
                f"{listing(rest.labels(code)[0])}. Give --where {species}={ours[0]} in its place.",
            )
        return
    system = field(whole, "SpecCodeType")
    if system and len(whole.labels(system)[0]) > len(kept.labels(system)[0]):
        reading.warn(
            "part_of_a_species",
            f"{start} may leave out part of the species, as '{system}' shows two systems of codes. "
            f"Give --where {code}= with its code in each.",
        )


def _lengths(table: Table, reading: Reading) -> ClassCells:
    """Return the length classes in mm, by each row's length code."""
    code, column = fields(table, "LngtCode", "LngtClass")
    cells = table.columns[code]
    meanings = [
        _CODES.get(words.label_key(re.sub(r"[eE]\+0+$", "", text)) or text, (np.nan, np.nan))
        for text in cells.texts
    ]
    scale, width = np.array(meanings, dtype=float)[cells.codes].T
    values = table.numbers(column)
    table.refuse(
        np.isnan(scale) & ~np.isnan(values),
        code,
        "is none of the length codes ., 0, 1, 2 and 5, so the unit is unknown. Correct it, or "
        f"leave such rows out with {mention('where')}.",
    )
    reading.note(
        f"{table.name}: '{column}' was brought to mm by '{code}'. It is a class's lower limit, so "
        "classes wider than 1 mm were moved to their midpoints."
    )
    return ClassCells.of_classes(values * scale + np.where(width > 1, width / 2, 0), width)


def _aged(table: Table) -> Table:
    """Add the counts of CA records, and write the age of a plus group as '>=AGE'."""
    column = fields(table, "AgeRings")[0]
    if (is_plus := holds(table, "PlusGr", "+")).any():
        ages = table.columns[column]
        texts = ages.texts + [f">={text}" for text in ages.texts]
        codes = np.where(is_plus, ages.codes + len(ages.texts), ages.codes).astype(np.int32)
        table = replace(table, columns=table.columns | {column: Cells(texts, codes)})
    return table.with_column(COUNT, Cells.of_numbers(numbers(table, "CANoAtLngt")))


def _measured(table: Table, reading: Reading) -> Table:
    """Add the counts of HL records, with raised or hourly numbers scaled to those measured."""
    counts, measured, total, factor = (
        numbers(table, name) for name in ("HLNoAtLngt", "NoMeas", "TotalNo", "SubFactor")
    )
    catch = [*fields(table, *HAUL), *fields(table, "SpecCode", "ValidAphiaID")]
    summed = _sums(table, catch + fields(table, "Sex", "CatIdentifier"), counts)
    is_hourly, is_total = holds(table, "DataType", "C"), np.isclose(summed, total, rtol=0.01)
    scaled = (is_hourly | (is_total & (np.abs(total - measured) > 0.5))) & (measured * summed > 0)
    if scaled.any():
        counts = np.where(scaled, counts * measured / np.maximum(summed, 1e-200), counts)
        counts = np.where(scaled & (np.abs(counts - counts.round()) < 0.02), counts.round(), counts)
        reading.note(
            f"{table.name}: raised numbers were scaled back to the number measured, NoMeas "
            f"({row_list(table.rows[scaled])})."
        )
    is_typed = holds(table, "DataType", "R") | holds(table, "DataType", "S")
    unknown = (counts > 0) & ~(measured > 0) & (is_hourly | ~(is_typed | (factor > 1)))
    # Beside numbers measured, numbers per hour would swamp them.
    is_aside = (is_hourly | scaled).any() and ((counts > 0) & ~unknown).any()
    if unknown.any():
        kind = "are" if is_hourly[unknown].all() else "may be"
        outcome = "They were set aside" if is_aside else "If so, the intervals will be too narrow"
        reading.warn(
            "raised_counts",
            f"{table.name}, {row_list(table.rows[unknown])}: NoMeas does not say how many were "
            f"measured, and the numbers {kind} per hour (DataType C, in the HH records). "
            f"{outcome}.",
        )
    usual = _sums(table, catch, factor) / np.maximum(_sums(table, catch, factor * 0 + 1), 1)
    if (uneven := np.abs(factor - usual) > 0.05 * usual).any():
        reading.warn(
            "unequal_subsampling",
            f"{table.name}, {row_list(table.rows[uneven])}: parts of one catch were subsampled at "
            "different rates (SubFactor), so the animals measured over-represent some sizes. "
            "Leave such hauls out with --where.",
        )
    return table.with_column(COUNT, Cells.of_numbers(counts)).take(~(unknown & is_aside))


def _sums(table: Table, columns: list[str], values: Floats) -> Floats:
    """Return, for each row, the sum of the values over its group."""
    group = table.combinations(columns)[1]
    return np.bincount(group, np.nan_to_num(values))[group].astype(float)
