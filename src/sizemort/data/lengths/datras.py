"""ICES DATRAS: exchange files of HH, HL and CA records, and their HL tables alone."""

from dataclasses import replace

import numpy as np

from sizemort.core.arrays import Flags, Floats, Ints
from sizemort.core.findings import Reading
from sizemort.errors import Doubt, InputError, mention
from sizemort.tables import words
from sizemort.tables.grid import Cells, Grid
from sizemort.tables.layout import table_of
from sizemort.tables.options import TableOptions
from sizemort.tables.table import Table, row_list

LENGTH, COUNT = "length_mm", "count"
# Each field under its older name, with its newer one.
_NEWER = {
    "RecordType": "RecordHeader", "Ship": "Platform", "StNo": "StationName",
    "HaulNo": "HaulNumber", "HaulVal": "HaulValidity", "HaulDur": "HaulDuration",
    "SpecCode": "SpeciesCode", "SpecVal": "SpeciesValidity", "Sex": "SpeciesSex",
    "TotalNo": "TotalNumber", "CatIdentifier": "SpeciesCategory", "NoMeas": "SubsampledNumber",
    "SubFactor": "SubsamplingFactor", "LngtCode": "LengthCode", "LngtClass": "LengthClass",
    "HLNoAtLngt": "NumberAtLength",
}  # fmt: skip
_HAUL = ("Survey", "Year", "Quarter", "Country", "Ship", "Gear", "StNo", "HaulNo")
_FROM_HH = ("Month", "Day", "HaulDur", "HaulVal", "DataType", "StatRec", "Depth")
# For each length code: millimetres in the unit reported, and in a class.
_CODES = {".": (1, 1), "0": (1, 5), "1": (10, 10), "2": (10, 20), "5": (10, 50)}
_START = "RecordType Quarter Country Ship Gear SweepLngt GearExp DoorType StNo HaulNo Year "
_UNHEADED = {
    "HH": _START + "Month Day TimeShot Stratum HaulDur DayNight ShootLat ShootLong HaulLat "
    "HaulLong StatRec Depth HaulVal HydroStNo StdSpecRecCode BycSpecRecCode DataType",
    "HL": _START + "SpecCodeType SpecCode SpecVal Sex TotalNo CatIdentifier NoMeas SubFactor "
    "SubWgt CatCatchWgt LngtCode LngtClass HLNoAtLngt",
}


def exchange_table(grid: Grid, options: TableOptions, reading: Reading) -> Table | None:
    """The HL records of an exchange file, each with what its HH record says of the haul."""
    kinds = next((cells for cells in grid.columns if "HL" in cells.texts[:20]), None)
    if kinds is None:
        return None
    lengths, hauls = (_records(grid, kinds, kind, options) for kind in ("HL", "HH"))
    if lengths is None or not is_datras(lengths):
        return None
    others = kinds.filled() & kinds.where(lambda text: text != "HL" and not _is_header(text))
    if others.any():
        reading.note(
            f"{grid.name}: set aside {row_list(np.flatnonzero(others) + grid.first_row)} "
            "(DATRAS records other than HL; those of HH give the hauls' dates)."
        )
    return lengths if hauls is None else _with_hauls(lengths, hauls)


def is_datras(table: Table) -> bool:
    return all(_field(table, name) for name in ("LngtCode", "LngtClass", "HLNoAtLngt"))


def is_own_column(table: Table, chosen: str | None) -> bool:
    """Does a column flag leave the reading to DATRAS's own fields?"""
    own = [LENGTH, COUNT, _field(table, "LngtClass"), _field(table, "HLNoAtLngt")]
    return chosen is None or words.words(chosen) in [words.words(name) for name in own if name]


def roles(table: Table) -> dict[str, str]:
    uses = {
        "part of haul": _HAUL,
        f"gives {LENGTH}": ("LngtCode", "LngtClass"),
        f"gives {COUNT}": ("HLNoAtLngt", "NoMeas", "TotalNo", "DataType"),
        "checked": ("HaulVal", "SpecVal", "SubFactor"),
    }
    return {column: use for use, names in uses.items() for column in _fields(table, *names)}


def tidied(table: Table, reading: Reading) -> Table:
    """With the columns `length_mm`, `count` and `haul`."""
    for name, invalid, reason in (("HaulVal", "I", "haul"), ("SpecVal", "0", "species record")):
        if (column := _field(table, name)) and (aside := table.matching(column, [invalid])).any():
            reading.note(
                f"{table.name}: set aside {row_list(table.rows[aside])} (invalid {reason})."
            )
            table = table.take(~aside)
    keys = _fields(table, *_HAUL)
    lengths, counts = _lengths(table, reading), Cells.of_numbers(_measured(table, keys, reading))
    if _fields(table, "StNo", "HaulNo"):
        table = table.with_column("haul", table.joined(keys, " "))
        # First, so that it is taken before HaulNo, which starts afresh on each cruise.
        table = replace(table, columns={"haul": table.columns["haul"]} | table.columns)
    return table.with_column(LENGTH, lengths).with_column(COUNT, counts)


def warn_of_subsampling(table: Table, reading: Reading) -> None:
    """For the rows of one sample."""
    factor = _numbers(table, "SubFactor")
    group = table.combinations(_fields(table, "haul", "SpecCode", "Valid_Aphia"))[1]
    if (uneven := np.abs(factor / _by_group(group, factor, mean=True) - 1) > 0.05).any():
        reading.warn(
            "unequal_subsampling",
            f"{table.name}, {row_list(table.rows[uneven])}: parts of one catch were subsampled at "
            "different rates (SubFactor), so the animals measured over-represent some sizes. "
            "Leave such hauls out with --where.",
        )


def _is_header(text: str) -> bool:
    return text.casefold() in ("recordtype", "recordheader")


def _records(grid: Grid, kinds: Cells, kind: str, options: TableOptions) -> Table | None:
    rows = np.flatnonzero(kinds.where(kind.__eq__))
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
        if len(first) < len(_UNHEADED["HL"].split()) or not words.is_year(first[10]):
            return None
    columns = {n: cells.take(rows) for n, cells in zip(names, grid.columns, strict=False) if n}
    return table_of(grid, columns, rows, options)


def _with_hauls(lengths: Table, hauls: Table) -> Table:
    shared = [name for name in _HAUL if _field(lengths, name) and _field(hauls, name)]
    own, theirs = (table.joined(_fields(table, *shared)) for table in (lengths, hauls))
    row_of = {theirs[row]: row for row in range(len(hauls))}
    rows = np.array([row_of.get(text, -1) for text in own.texts])[own.codes]
    for name in _FROM_HH:
        if (column := _field(hauls, name)) and not _field(lengths, name):
            cells = hauls.columns[column]
            codes = np.where(rows < 0, len(cells.texts), cells.codes[rows]).astype(np.int32)
            lengths = lengths.with_column(column, Cells([*cells.texts, ""], codes))
    return lengths


def _lengths(table: Table, reading: Reading) -> Cells:
    code, column = _fields(table, "LngtCode", "LngtClass")
    cells = table.columns[code]
    meanings = [_CODES.get(words.label_key(text) or text, (np.nan, np.nan)) for text in cells.texts]
    scale, width = np.array(meanings, dtype=float)[cells.codes].T
    values = table.numbers(column)
    table.refuse(
        np.isnan(scale) & ~np.isnan(values),
        code,
        "is none of the length codes ., 0, 1, 2 and 5, so the unit is unknown. Correct it, or "
        f"leave such rows out with {mention('where')}.",
    )
    pairs, index = np.unique(np.nan_to_num(values * scale + 1j * width), return_inverse=True)
    texts = [
        "" if not size else f"{low:.0f}" if size == 1 else f"[{low:.0f},{low + size:.0f})"
        for low, size in zip(pairs.real, pairs.imag, strict=True)
    ]
    reading.note(
        f"{table.name}: '{column}' was brought to mm by '{code}'. It is a class's lower limit, so "
        "classes wider than 1 mm were moved to their midpoints."
    )
    return Cells(texts, index.astype(np.int32))


def _measured(table: Table, keys: list[str], reading: Reading) -> Floats:
    """Numbers per hour (data type C) are brought back to the numbers measured."""
    counts = _numbers(table, "HLNoAtLngt")
    kind = _field(table, "DataType")
    measured, total = _numbers(table, "NoMeas"), _numbers(table, "TotalNo")
    group = table.combinations(keys + _fields(table, "SpecCode", "Sex", "CatIdentifier"))[1]
    summed = _by_group(group, counts)
    is_hourly: Flags = table.matching(kind, ["C"]) if kind else np.zeros(len(table), dtype=bool)
    is_raised = is_hourly | (
        np.isclose(summed, total, rtol=0.01) & (np.abs(total - measured) > 0.5)
    )
    mended = is_raised & (measured > 0) & (summed > 0)
    if mended.any():
        counts = np.where(mended, counts * measured / np.maximum(summed, 1e-300), counts)
        counts = np.where(mended & (np.abs(counts - counts.round()) < 0.02), counts.round(), counts)
        reading.note(
            f"{table.name}: raised numbers were scaled back to the number measured, NoMeas "
            f"({row_list(table.rows[mended])})."
        )
    if (left := is_hourly & ~mended & (counts > 0)).any():
        reading.warn(
            "raised_counts",
            f"{table.name}, {row_list(table.rows[left])}: the numbers are per hour (DataType C), "
            "and NoMeas does not say how many were measured, so the intervals may be too narrow. "
            'Leave them out with --where "DataType!=C".',
        )
    return counts


def _by_group(group: Ints, values: Floats, mean: bool = False) -> Floats:
    sums = np.bincount(group, np.nan_to_num(values))
    sizes = np.maximum(np.bincount(group, ~np.isnan(values)), 1) if mean else 1
    return np.asarray(np.where(sums > 0, sums / sizes, np.nan)[group])


def _field(table: Table, name: str) -> str | None:
    spellings = {"".join(words.words(one)) for one in (name, _NEWER.get(name, name))}
    return next((h for h in table.columns if "".join(words.words(h)) in spellings), None)


def _fields(table: Table, *names: str) -> list[str]:
    return [column for name in names if (column := _field(table, name))]


def _numbers(table: Table, name: str) -> Floats:
    column = _field(table, name)
    return table.numbers(column) if column else np.full(len(table), np.nan)
