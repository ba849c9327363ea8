"""The one way in for tables: a path, standard input, an array or a data frame."""

import os
from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator

from sizemort.errors import InputError, listing, suggestion
from sizemort.findings import Reading
from sizemort.schema import Schema, option
from sizemort.tables import delimited, files, workbook
from sizemort.tables.grid import Grid, cell_text
from sizemort.tables.layout import KeyTest, find_table
from sizemort.tables.memory import table_in_memory
from sizemort.tables.table import Table
from sizemort.tables.words import label_key, words

# A path, "-" for standard input, a data frame, a mapping of columns, or an array of lengths.
Source = Any


def _conditions(value: Any) -> Any:
    if not isinstance(value, Mapping):
        return [value] if isinstance(value, str) else value
    return [
        f"{column}={cell_text(one)}"
        for column, values in value.items()
        for one in (values if isinstance(values, list | tuple) else [values])
    ]


Conditions = Annotated[tuple[str, ...], BeforeValidator(_conditions)]


class TableOptions(Schema):
    """How to open a table, and which of its rows to use."""

    where: Conditions = option((), "Keep only these rows.", "COLUMN=VALUE")
    sheet: str | None = option(None, "The workbook's sheet.", "NAME")
    decimal: Literal["point", "comma"] | None = option(
        None, "The decimal mark, if numbers read two ways."
    )
    encoding: str | None = option(None, "The code page of a text file, such as cp1250.", "NAME")


def is_path(source: Source) -> bool:
    return isinstance(source, str | os.PathLike)


def key_test(chosen: str | None, guess: KeyTest) -> KeyTest:
    """Recognise the column that the user named, or else the usual names."""
    if chosen is None:
        return guess
    return lambda header: words(chosen) in (words(header), words(header)[:-1])


def read_table(
    source: Source, role: str, options: TableOptions, is_key: KeyTest, reading: Reading
) -> Table:
    """`role` names a source that has no path."""
    if isinstance(source, Table):
        return source
    if not is_path(source):
        return table_in_memory(source, f"the {role} data", options.decimal, reading)
    name = files.display_name(source)
    content = files.read_bytes(source, reading)
    if workbook.is_workbook(content):
        grid = _choose_sheet(
            name, workbook.sheets(name, content, reading), options.sheet, is_key, reading
        )
    else:
        text = files.decode(name, content, options.encoding, reading)
        del content
        grid = delimited.parse(name, text, options.decimal, reading)
    return find_table(grid, is_key, options.decimal, reading)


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
            f"{listing(grid.sheet for grid in plausible or grids)}. Choose one with --sheet."
        )
    reading.note(f"{name}: took sheet '{plausible[0].sheet}' of {listing(titles)}.")
    return plausible[0]


def _holds_data(grid: Grid, is_key: KeyTest) -> bool:
    table = find_table(grid, is_key, None, Reading())
    return any(
        (is_key(name) or len(table.columns) == 1) and cells.where(lambda t: t[:1].isdigit()).any()
        for name, cells in table.columns.items()
    )
