"""The fields of ICES DATRAS, under their older names and their newer ones."""

import numpy as np

from sizemort.core.arrays import Flags, Floats
from sizemort.tables import words
from sizemort.tables.table import Table

HAUL = ("Survey", "Year", "Quarter", "Country", "Ship", "Gear", "StNo", "HaulNo")
_OTHER_NAMES = {
    "RecordType": "RecordHeader", "Ship": "Platform", "StNo": "StationName",
    "HaulNo": "HaulNumber", "HaulVal": "HaulValidity", "HaulDur": "HaulDuration",
    "StatRec": "StatisticalRectangle", "Depth": "BottomDepth",
    "SpecCodeType": "SpeciesCodeType", "SpecCode": "SpeciesCode", "SpecVal": "SpeciesValidity",
    "ValidAphiaID": "Valid_Aphia AphiaID aphia", "Sex": "SpeciesSex IndividualSex",
    "TotalNo": "TotalNumber", "CatIdentifier": "SpeciesCategory", "NoMeas": "SubsampledNumber",
    "SubFactor": "SubsamplingFactor", "LngtCode": "LengthCode", "LngtClass": "LengthClass LngtClas",
    "HLNoAtLngt": "NumberAtLength", "CANoAtLngt": "NumberAtLength NoAtALK",
    "AgeRings": "Age IndividualAge", "PlusGr": "AgePlusGroup",
}  # fmt: skip


def field(table: Table, name: str) -> str | None:
    """Return the column that holds a DATRAS field, under any of its names; or None."""
    spellings = {"".join(words.words(one)) for one in (name, *_OTHER_NAMES.get(name, "").split())}
    return next(
        (header for header in table.columns if "".join(words.words(header)) in spellings), None
    )


def fields(table: Table, *names: str) -> list[str]:
    """Return the columns of those of these DATRAS fields that the table has."""
    return list(dict.fromkeys(column for name in names if (column := field(table, name))))


def numbers(table: Table, name: str) -> Floats:
    """Return a field's numbers; all NaN if the table lacks it."""
    column = field(table, name)
    return table.numbers(column) if column else np.full(len(table), np.nan)


def holds(table: Table, name: str, value: str) -> Flags:
    """Flag the rows in which a field has this value; none if the table lacks it."""
    column = field(table, name)
    return table.matching(column, [value]) if column else np.zeros(len(table), dtype=bool)
