"""CSV and its relatives."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice, pairwise

from sizemort.errors import InputError
from sizemort.findings import Reading
from sizemort.tables.grid import Grid, check_shape, columns_of_rows
from sizemort.tables.quotes import Quotes

_SEP_LINE = re.compile(r'"?sep=(.)"?[,;\t]*(?:\r\n|\r|\n)', re.IGNORECASE)
_COMMA_NUMBER = re.compile(r"-?\d+,\d+")
_NO_DELIMITER = "\x1f"
_SNIFFED_LINES = 200
_SNIFFED_CHARACTERS = 60_000  # well under the longest cell that the csv module takes


def parse(name: str, text: str, decimal: str | None, reading: Reading) -> Grid:
    check_shape(name, max(text.count("\n"), text.count("\r")) - 1, 0)
    declared = _SEP_LINE.match(text)
    if declared:
        text = text[declared.end() :]
    lines = [line for line in re.split(r"[\r\n]+", text[:_SNIFFED_CHARACTERS]) if line.strip()]
    delimiter = declared[1] if declared else _sniff(name, lines[:_SNIFFED_LINES], decimal, reading)
    quotes, first_row = Quotes(text, delimiter), 2 if declared else 1
    columns = columns_of_rows(name, _records(name, quotes.mended, delimiter))
    quotes.report(name, first_row, reading)
    return Grid(name, columns, delimiter=delimiter, first_row=first_row)


def _records(name: str, text: str, delimiter: str) -> Iterator[list[str]]:
    # StringIO would hold four bytes for each character.
    stream = io.TextIOWrapper(io.BytesIO(text.encode()), encoding="utf-8", newline="")
    reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=delimiter != " ")
    try:
        yield from reader
    except csv.Error as error:
        raise InputError(
            f"{name}, row {reader.line_num} or above: {error}. Check its quotes and separators."
        ) from None


def _sniff(name: str, lines: list[str], decimal: str | None, reading: Reading) -> str:
    """Commas come last, as they also stand inside numbers and prose."""
    for delimiter in "\t;|":
        widths = _widths(lines, delimiter)
        split = sum(width > 1 for width in widths)
        if split > len(lines) / 2 or (split > 1 and not any("," in line for line in lines[-3:])):
            by_commas = set(_widths(lines, ","))
            is_in_notes = widths[0] == 1 and len(by_commas) == 1 and by_commas != {1}
            if not is_in_notes:
                return delimiter
    return _NO_DELIMITER if _is_comma_column(name, lines, decimal, reading) else ","


def _widths(lines: list[str], delimiter: str) -> list[int]:
    mended = Quotes("\n".join(lines), delimiter).mended.split("\n")
    return [len(row) for row in csv.reader(mended, delimiter=delimiter)]


def _is_comma_column(name: str, lines: list[str], decimal: str | None, reading: Reading) -> bool:
    """Is this one column of numbers with commas in them, and not two columns?"""
    lines = [line.strip() for line in lines]
    numeric = [i for i, line in enumerate(lines) if re.fullmatch(r"-?[\d.]+(,\d+)?", line)]
    pairs = [lines[i] for i in numeric if _COMMA_NUMBER.fullmatch(lines[i])]
    if not pairs or len(numeric) < sum(line[0].isdigit() for line in lines) / 2:
        return False
    if above := [line for line in lines[: numeric[0]] if any(map(str.isalpha, line))]:
        return len(next(csv.reader(islice(reversed(above), 1)))) == 1
    wholes = [int(pair.split(",")[0]) for pair in pairs]
    could_be_tally = len(pairs) == len(numeric) and all(a < b for a, b in pairwise(wholes))
    if could_be_tally and decimal != "comma":
        raise InputError(
            f"{name}, row 1: '{pairs[0]}' may be a length and a count, or one length with a "
            "decimal comma. Add the header 'length,count', or give --decimal comma."
        )
    reading.note(f"{name} has no header; '{pairs[0]}' was read as one number.")
    return True
