"""Excel and OpenDocument workbooks."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from itertools import count, islice
from typing import TYPE_CHECKING

from sizemort.core.findings import Reading
from sizemort.errors import InputError, listing
from sizemort.tables import absurd_dates, limits
from sizemort.tables.grid import Grid, cell_text, columns_of_rows

if TYPE_CHECKING:
    from python_calamine import CalamineSheet

_ZIP, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_CELL_ADDRESS = re.compile(rb'c r="([A-Z]{1,3})(\d+)"[^>/]*>')
_ERROR_CELL = re.compile(rb'c r="(\w+)"[^>]* t="e"')


def is_workbook(content: bytes) -> bool:
    """Say whether a file starts as a zip does (xlsx and ods are zips), or as an xls does."""
    return content.startswith((_ZIP, _XLS))


def sheets(name: str, content: bytes, reading: Reading) -> list[Grid]:
    """Return a grid for every sheet that holds anything."""
    from python_calamine import CalamineError, CalamineWorkbook

    grids = []
    try:
        if content.startswith(_ZIP):
            _inspect(name, content, reading)
            content = absurd_dates.xlsx_with_huge_numbers_plain(content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        for title in book.sheet_names:
            sheet = book.get_sheet_by_name(title)
            if sheet.start is not None:
                label = f"{name} (sheet '{title}')" if len(book.sheet_names) > 1 else name
                rows = _rows(label, sheet, content, reading)
                columns = columns_of_rows(label, rows)
                # The reader may leave out the empty columns on the left.
                first = (sheet.end or sheet.start)[1] + 2 - len(columns)
                grids.append(Grid(label, columns, sheet=title, first_column=first))
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, ValueError) as error:
        raise InputError(
            f"{name} cannot be opened as a workbook ({error}). If it is damaged or has a "
            "password, save it again without one, or as CSV."
        ) from None
    return grids


def _rows(
    name: str, sheet: "CalamineSheet", content: bytes, reading: Reading
) -> Iterator[list[str]]:
    """Yield a sheet's rows as text. A row of an xls with an impossible date is read as numbers."""
    rows = sheet.iter_rows()
    plain: Iterator[list[str]] | None = None
    plain_read = 0
    for number in count(1):
        try:
            yield list(map(cell_text, next(rows)))
        except StopIteration:
            return
        except BaseException as error:  # a panic in the reader is no Exception
            if not isinstance(error, OverflowError | ValueError) and not _is_panic(error):
                raise
            problem = f"{name}, row {number} holds a date or duration that cannot be"
            if not content.startswith(_XLS):
                raise InputError(f"{problem}. Correct it, or save the sheet as CSV.") from None
            plain = plain or _plain_rows(name, sheet.name, content, reading)
            yield next(islice(plain, number - plain_read - 1, None))
            plain_read = number
            reading.note(f"{problem}, so the dates in that row were read as plain numbers.")


def _plain_rows(name: str, title: str, content: bytes, reading: Reading) -> Iterator[list[str]]:
    from python_calamine import CalamineWorkbook

    plain = io.BytesIO(absurd_dates.xls_with_all_numbers_plain(content))
    return _rows(name, CalamineWorkbook.from_filelike(plain).get_sheet_by_name(title), b"", reading)


def _is_panic(error: BaseException) -> bool:
    return type(error).__name__ == "PanicException"


def _inspect(name: str, content: bytes, reading: Reading) -> None:
    """Refuse a workbook that is too large to open, and warn of formula errors.

    The reader unpacks everything, lays out a sheet to its farthest cell, and blanks errors.
    """
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(item.file_size for item in archive.infolist()) > limits.WORKBOOK_UNPACKED_BYTES:
            raise InputError(
                f"{name} unpacks to more than {limits.WORKBOOK_UNPACKED_BYTES // limits.MEGABYTE} "
                "MB, the most that can be read. Save the sheet with the data as CSV."
            )
        for member in archive.namelist():
            if member.startswith("xl/worksheets/") and member.endswith(".xml"):
                sheet, letters, rows = archive.read(member), b"A", 1
                if errors := [address.decode() for address in _ERROR_CELL.findall(sheet)]:
                    reading.warn(
                        "error_cells",
                        f"{name}: formula errors in {listing(errors, 6)} were read as blanks. "
                        "Mend them if they are in the data.",
                    )
                for cell in _CELL_ADDRESS.finditer(sheet):
                    letters = max(letters, cell[1], key=lambda text: (len(text), text))
                    rows = int(cell[2])
                width = sum((code - 64) * 26**i for i, code in enumerate(reversed(letters)))
                if width * rows > limits.WORKBOOK_CELLS:
                    raise InputError(
                        f"{name} has a sheet that reaches column {letters.decode()} and row "
                        f"{rows:,}: over {limits.WORKBOOK_CELLS:,} cells, the most that can be "
                        "read. Delete stray cells far from the data, or save it as CSV."
                    )
