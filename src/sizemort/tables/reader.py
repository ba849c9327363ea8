"""Open a source: a path, standard input, an array or a data frame."""

import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from sizemort.core.findings import Reading
from sizemort.errors import Doubt, InputError, listing, mention, suggestion
from sizemort.tables import files, other_formats, workbook
from sizemort.tables.grid import Grid
from sizemort.tables.memory import table_in_memory
from sizemort.tables.options import Conditions as Conditions
from sizemort.tables.options import TableOptions as TableOptions
from sizemort.tables.table import Table
from sizemort.tables.words import label_key

# A path, "-" for standard input, a file's content, a data frame, a mapping of columns, or an array.
Source = Any


@dataclass(frozen=True)
class Text:
    """A decoded text file, with the name by which messages refer to it."""

    name: str
    content: str


def is_path(source: Source) -> bool:
    """Say whether a source is a path, and not data in memory."""
    return isinstance(source, str | os.PathLike)


def open_source(
    source: Source,
    role: str,
    options: TableOptions,
    likeliest: Callable[[list[Grid]], list[Grid]],
    reading: Reading,
) -> tuple[Text | Grid | Table, str | None]:
    """Return a source's content, and which of several sheets or files that is.

    `role` names a source that has no path, and `likeliest` picks among a workbook's sheets.
    """
    if not is_path(source) and not isinstance(source, files.FileContent):
        options.warn_if_given(("header_row", "range"), "a file", reading)
        table = table_in_memory(source, f"the {role} data", options.decimal, reading)
        return replace(table, date_order=options.date_order), None
    name, content = files.display_name(source), files.read_bytes(source, reading)
    sheet, member = options.sheet, None
    if (members := other_formats.archived_tables(name, content)) is not None:
        reading.sheets = likely = other_formats.likely_tables(list(members))
        # Beside one workbook, the option names a sheet within it.
        is_within = len(likely) == 1 and workbook.is_workbook(members[likely[0]])
        taken = _chosen(name, "file", list(members), None if is_within else sheet, likely)
        if not is_within:
            sheet, member = None, taken if len(members) > 1 else None
        name, content = f"{name} ({taken})", members[taken]
    content = other_formats.unpacked(name, content)
    if not workbook.is_workbook(content):
        return Text(name, files.decode(name, content, options.encoding, reading)), member
    grids = {grid.sheet: grid for grid in workbook.sheets(name, content, reading)}
    reading.sheets = reading.sheets if len(reading.sheets) > 1 else list(grids)
    is_open = sheet is None and len(grids) > 1
    likely = [grid.sheet for grid in likeliest(list(grids.values()))] if is_open else []
    title = _chosen(name, "sheet", list(grids), sheet, likely or list(grids))
    if is_open:
        reading.note(f"{name}: took sheet '{title}' of {listing(grids)}.")
    return grids[title], member or (title if len(grids) > 1 else None)


def _chosen(name: str, kind: str, titles: list[str], wanted: str | None, likely: list[str]) -> str:
    """Return the sheet or file that was asked for, or else the only likely one."""
    if not titles:
        raise InputError(f"{name} has only empty {kind}s. Check that it is the right file.")
    if wanted is not None:
        if found := [title for title in titles if label_key(title) == label_key(wanted)]:
            return found[0]
        raise InputError(
            f"{name} has no data on a {kind} '{wanted}'. {suggestion(wanted, titles)}",
            doubt=Doubt("sheet", titles, supported=()),
        )
    if len(likely) > 1:
        raise InputError(
            f"{name} has several {kind}s that could hold the data: {listing(likely)}. Choose one "
            f"with {mention('sheet')}.",
            doubt=Doubt("sheet", likely),
        )
    return likely[0]
