"""The one way in for tables: a path, standard input, an array or a data frame."""

import os
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from sizemort.core.findings import Reading
from sizemort.errors import Doubt, InputError, listing, mention, suggestion
from sizemort.tables import delimited, files, foreign, series, workbook
from sizemort.tables.grid import Grid
from sizemort.tables.headers import KeyTest
from sizemort.tables.layout import find_table
from sizemort.tables.memory import table_in_memory
from sizemort.tables.missing import without_codes
from sizemort.tables.options import Conditions as Conditions
from sizemort.tables.options import TableOptions as TableOptions
from sizemort.tables.ranges import cropped
from sizemort.tables.table import Table
from sizemort.tables.words import label_key, words

# A path, "-" for standard input, a file's content, a data frame, a mapping of columns, or an array.
Source = Any
# Readers of a format that the caller knows. Each gives None for any other file.
TextFormat = Callable[[str, str, Reading], Table | None]
GridFormat = Callable[[Grid, TableOptions, Reading], Table | None]


def is_path(source: Source) -> bool:
    return isinstance(source, str | os.PathLike)


def key_test(chosen: str | None, guess: KeyTest) -> KeyTest:
    """Recognise the column that the user named, or else the usual names."""
    if chosen is None:
        return guess
    names = {words(name) for name in (chosen, *chosen.split(","))}
    return lambda header: bool(names & {words(header), words(header)[:-1]})


def read_table(
    source: Source,
    role: str,
    options: TableOptions,
    is_key: KeyTest,
    reading: Reading,
    from_text: TextFormat | None = None,
    from_grid: GridFormat | None = None,
) -> Table:
    """`role` names a source that has no path."""
    if isinstance(source, Table):
        return source
    if not is_path(source) and not isinstance(source, files.FileContent):
        options.warn_if_given(("header_row", "range"), "a file", reading)
        table = table_in_memory(source, f"the {role} data", options.decimal, reading)
        table = replace(table, date_order=options.date_order)
    elif isinstance(opened := _open(source, options, is_key, from_text, reading), Table):
        table = opened
    else:
        grid = cropped(opened, options.range) if options.range else opened
        known = from_grid(grid, options, reading) if from_grid and not options.header_row else None
        table = find_table(grid, is_key, options, reading) if known is None else known
    return without_codes(table, options.missing, reading)


def _open(
    path: Source,
    options: TableOptions,
    is_key: KeyTest,
    from_text: TextFormat | None,
    reading: Reading,
) -> Grid | Table:
    name = files.display_name(path)
    content = foreign.unpacked(name, files.read_bytes(path, reading))
    if workbook.is_workbook(content):
        grids = workbook.sheets(name, content, reading)
        return _choose_sheet(name, grids, options.sheet, is_key, reading)
    text = files.decode(name, content, options.encoding, reading)
    del content
    known = from_text(name, text, reading) if from_text else None
    return delimited.parse(name, text, options.decimal, reading) if known is None else known


def _choose_sheet(
    name: str, grids: list[Grid], wanted: str | None, is_key: KeyTest, reading: Reading
) -> Grid:
    if not grids:
        raise InputError(f"{name} has only empty sheets. Check that it is the right file.")
    titles = [grid.sheet for grid in grids]
    if wanted is not None:
        for grid in grids:
            if label_key(grid.sheet) == label_key(wanted):
                return grid
        raise InputError(f"{name} has no data on a sheet '{wanted}'. {suggestion(wanted, titles)}")
    if len(grids) == 1:
        return grids[0]
    plausible = [grid for grid in grids if _holds_data(grid, is_key)]
    if len(plausible) != 1:
        raise InputError(
            f"{name} has several sheets that could hold the data: "
            f"{listing(grid.sheet for grid in plausible or grids)}. Choose one with "
            f"{mention('sheet')}.",
            doubt=Doubt("sheet", [grid.sheet for grid in plausible or grids]),
        )
    reading.note(f"{name}: took sheet '{plausible[0].sheet}' of {listing(titles)}.")
    return plausible[0]


def _holds_data(grid: Grid, is_key: KeyTest) -> bool:
    try:
        table = find_table(grid, is_key, TableOptions(), Reading())
    except InputError:  # it holds something, and will be refused if it is chosen
        return True
    return series.is_class_row(list(table.columns)) or any(
        (is_key(name) or len(table.columns) == 1) and cells.where(lambda t: t[:1].isdigit()).any()
        for name, cells in table.columns.items()
    )
