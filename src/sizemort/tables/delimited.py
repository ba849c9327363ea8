"""CSV and its relatives."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import chain, islice, pairwise

from sizemort.core.findings import Reading
from sizemort.errors import Doubt, InputError, mention
from sizemort.tables.grid import Grid, check_shape, columns_of_rows
from sizemort.tables.header_classes import is_period_row
from sizemort.tables.quotes import Quotes
from sizemort.tables.units import LENGTH

_SEP_LINE = re.compile(r'"?sep=(.)"?[,;\t]*(?:\r\n|\r|\n)', re.IGNORECASE)
_COMMA_NUMBER = re.compile(r"-?\d+,\d+")
_LINE_END = re.compile(r"\r\n|\r|\n")
_NO_DELIMITER = "\x1f"
_SNIFFED_LINES = 200
_SNIFFED_CHARACTERS = 60_000  # well under the longest cell that the csv module takes


def parse(name: str, text: str, decimal: str | None, reading: Reading) -> Grid:
    """Split delimited text into a grid, by the delimiter that it declares or seems to have."""
    check_shape(name, max(text.count("\n"), text.count("\r")) - 1, 0)
    declared = _SEP_LINE.match(text)
    if declared:
        text = text[declared.end() :]
    lines = [line for line in re.split(r"[\r\n]+", text[:_SNIFFED_CHARACTERS]) if line.strip()]
    delimiter = declared[1] if declared else _sniff(name, lines[:_SNIFFED_LINES], decimal, reading)
    if delimiter == " ":
        text = re.sub(r"(?m)^ +| +(?=\r|$)|(?<= ) +", "", text.replace("\t", " "))
    quotes, first_row = Quotes(text, delimiter), 2 if declared else 1
    columns = columns_of_rows(name, _records(name, quotes.mended, delimiter))
    quotes.report(name, first_row, reading)
    return Grid(name, columns, delimiter=delimiter, first_row=first_row)


def _records(name: str, text: str, delimiter: str) -> Iterator[list[str]]:
    lines = chain.from_iterable(io.StringIO(piece, newline="") for piece in _pieces(text))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != " ")
    try:
        yield from reader
    except csv.Error as error:
        raise InputError(
            f"{name}, row {reader.line_num} or above: {error}. Check its quotes and separators."
        ) from None


def _pieces(text: str) -> Iterator[str]:
    """Cut a text at the ends of lines, as StringIO holds four bytes for each character."""
    start = 0
    while line_end := _LINE_END.search(text, start + _SNIFFED_CHARACTERS):
        yield text[start : line_end.end()]
        start = line_end.end()
    yield text[start:]


def _sniff(name: str, lines: list[str], decimal: str | None, reading: Reading) -> str:
    """Guess the delimiter. Commas come last, as they also stand inside numbers and prose."""
    for delimiter in "\t;|":
        widths = _widths(lines, delimiter)
        split = sum(width > 1 for width in widths)
        if split > len(lines) / 2 or (split > 1 and not any("," in line for line in lines[-3:])):
            by_commas = set(_widths(lines, ","))
            is_in_notes = widths[0] == 1 and len(by_commas) == 1 and by_commas != {1}
            if not is_in_notes:
                return delimiter
    if _is_spaced(lines):
        return " "
    return _NO_DELIMITER if _is_comma_column(name, lines, decimal, reading) else ","


def _is_spaced(lines: list[str]) -> bool:
    """Say whether spaces part the cells, as in a file from R's write.table.

    It must have names over as many cells, with no unit such as '40 mm' in them.
    """
    rows = [re.findall(r'"[^"]*"|\S+', line) for line in lines[:-1] if not line.startswith("#")]
    return (
        len(rows) > 2
        and not any("," in line for line in lines if not line.startswith("#"))
        and {len(row) for row in rows} == {len(rows[0])} != {1}
        and (len(rows[0]) > 3 or not rows[0][0][0].isdigit())  # and so is not a number like 1 234
        and not any(
            LENGTH.named(cell.strip("()[]"))
            for row in rows[:3]
            for cell in row[1:]
            if len(cell) > 1
        )
        and all(any(cell[0].isdigit() for cell in row) for row in rows[1:3])
    )


def _widths(lines: list[str], delimiter: str) -> list[int]:
    """Return how many cells each line has, if split at this delimiter."""
    mended = Quotes("\n".join(lines), delimiter).mended.split("\n")
    return [len(row) for row in csv.reader(mended, delimiter=delimiter)]


def _is_comma_column(name: str, lines: list[str], decimal: str | None, reading: Reading) -> bool:
    """Say whether the lines are one column of numbers with commas in them, and not two."""
    lines = [line.strip() for line in lines]
    numeric = [i for i, line in enumerate(lines) if re.fullmatch(r"-?[\d.]+(,\d+)?", line)]
    pairs = [lines[i] for i in numeric if _COMMA_NUMBER.fullmatch(lines[i])]
    if not pairs or len(numeric) < sum(line[0].isdigit() for line in lines) / 2:
        return False
    if any(is_period_row(line.split(",")) for line in lines[max(numeric[0] - 1, 0) :][:2]):
        return False
    if above := [line for line in lines[: numeric[0]] if any(map(str.isalpha, line))]:
        return len(next(csv.reader(islice(reversed(above), 1)))) == 1
    if decimal == "point" and len(pairs) == len(numeric):
        return False
    wholes, rests = zip(*(map(int, pair.split(",")) for pair in pairs), strict=True)
    could_be_tally = len(pairs) == len(numeric) and all(a < b for a, b in pairwise(wholes))
    # Decimals fall anywhere from 0 to 99, and a second sample near the first.
    could_be_two = len(pairs) == len(numeric) > 5 and min(rests) > max(min(wholes) / 2, 9)
    if (could_be_tally or could_be_two) and decimal != "comma":
        raise InputError(
            f"{name}, row 1: '{pairs[0]}' may be two numbers, or one with a decimal comma. Give "
            f"{mention('decimal', 'point')} if it is two, or {mention('decimal', 'comma')} if it "
            "is one.",
            doubt=Doubt("decimal", ["point", "comma"], supported=()),
        )
    reading.note(f"{name} has no header; '{pairs[0]}' was read as one number.")
    return True
