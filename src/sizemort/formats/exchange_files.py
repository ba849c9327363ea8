"""A DATRAS exchange file: hauls (HH), lengths (HL) and ages (CA), each under a header."""

import numpy as np

from sizemort.core.findings import Reading
from sizemort.errors import Doubt, InputError, mention
from sizemort.formats.datras_fields import HAUL, field, fields
from sizemort.tables import words
from sizemort.tables.grid import Cells, Grid
from sizemort.tables.options import TableOptions
from sizemort.tables.table import Table, row_list, table_of

_FROM_HH = ("Month", "Day", "HaulDur", "HaulVal", "DataType", "StatRec", "Depth")
_START = "RecordType Quarter Country Ship Gear SweepLngt GearExp DoorType StNo HaulNo Year "
_UNHEADED = {
    "HH": _START + "Month Day TimeShot Stratum HaulDur DayNight ShootLat ShootLong HaulLat "
    "HaulLong StatRec Depth HaulVal HydroStNo StdSpecRecCode BycSpecRecCode DataType",
    "HL": _START + "SpecCodeType SpecCode SpecVal Sex TotalNo CatIdentifier NoMeas SubFactor "
    "SubWgt CatCatchWgt LngtCode LngtClass HLNoAtLngt",
    "CA": _START + "SpecCodeType SpecCode AreaType AreaCode LngtCode LngtClass Sex Maturity PlusGr "
    "AgeRings CANoAtLngt IndWgt",
}


def records(grid: Grid, wanted: str, options: TableOptions, reading: Reading) -> Table | None:
    """Return the records of the kind wanted, or else of the other; None if it is not DATRAS.

    Each record also has what HH says of its haul.
    """
    kinds = next(
        (cells for cells in grid.columns if {"HL", "CA"} & set(map(str.upper, cells.texts[:20]))),
        None,
    )
    if kinds is None:
        return None
    kinds = kinds.with_texts([text.upper() if len(text) == 2 else text for text in kinds.texts])
    kind = next(kind for kind in (wanted, "HL", "CA") if kind in kinds.texts)
    own = _of_kind(grid, kinds, kind, options)
    if own is None or not field(own, "LngtCode"):
        return None
    others = kinds.filled() & kinds.where(lambda text: text != kind and not _is_header(text))
    if others.any():
        reading.note(
            f"{grid.name}: set aside {row_list(np.flatnonzero(others) + grid.first_row)} "
            f"(DATRAS records other than {kind}; those of HH give the hauls' dates)."
        )
    hauls = _of_kind(grid, kinds, "HH", options)
    return own if hauls is None else _with_hauls(own, hauls)


def _is_header(text: str) -> bool:
    return "".join(words.words(text)) in ("recordtype", "recordheader")


def _of_kind(grid: Grid, kinds: Cells, kind: str, options: TableOptions) -> Table | None:
    """Return one kind of record as a table, under its own header or else the standard one."""
    rows = np.flatnonzero(kinds.where(lambda text: text == kind))
    if rows.size == 0:
        return None
    headers = np.flatnonzero(kinds.where(_is_header))
    over = np.unique(np.searchsorted(headers, rows)) - 1
    if over[0] >= 0:
        names = grid.row(headers[over[0]])
        if any(grid.row(headers[index]) != names for index in over):
            raise InputError(
                f"{grid.name} has {kind} records under different headers. Choose one table with "
                f"{mention('header_row')}.",
                doubt=Doubt("header_row", (headers[over] + grid.first_row).tolist()),
            )
    else:
        names, first = _UNHEADED[kind].split(), grid.row(rows[0])
        if len(first) < len(_UNHEADED["CA"].split()) or not words.is_year(first[10]):
            return None
    columns = {
        name: cells.take(rows) for name, cells in zip(names, grid.columns, strict=False) if name
    }
    return table_of(grid, columns, rows, options)


def _with_hauls(own: Table, hauls: Table) -> Table:
    shared = [name for name in HAUL if field(own, name) and field(hauls, name)]
    ours, theirs = (table.joined(fields(table, *shared)) for table in (own, hauls))
    row_of = {theirs[row]: row for row in range(len(hauls))}
    rows = np.array([row_of.get(text, -1) for text in ours.texts])[ours.codes]
    for name in _FROM_HH:
        if (column := field(hauls, name)) and not field(own, name):
            cells = hauls.columns[column]
            codes = np.where(rows < 0, len(cells.texts), cells.codes[rows]).astype(np.int32)
            own = own.with_column(column, Cells([*cells.texts, ""], codes))
    return own
