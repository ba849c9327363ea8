"""Tell the quotes that enclose a CSV cell from those that someone typed, which swallow rows."""

import csv
import re
from collections import Counter
from functools import cached_property

import numpy as np

from sizemort.core.findings import Reading
from sizemort.tables.numbers import looks_numeric
from sizemort.tables.table import row_list

_QUOTED = re.compile(r'"(?:[^"]++|"")*+"')
_LINE_END = re.compile(r"\r\n|\r|\n")
_SAMPLED_CHARACTERS = 60_000


class Quotes:
    """The quotes of a CSV text, sorted into those that enclose a cell and strays.

    `mended` is the text with its stray quotes made harmless, for any CSV reader.
    """

    def __init__(self, text: str, delimiter: str) -> None:
        self._text, self._delimiter = text, delimiter
        self._strays: list[int] = []  # places in the text
        self._spans: list[tuple[int, int]] = []  # of the cells that hold several lines
        self._doubtful: list[int] = []  # those of them in which a line looks like a row
        ends = rf"{re.escape(delimiter)}\r\n"
        spaces = "" if delimiter == " " else " *"
        sound = rf'"(?![{ends}])[^"\r\n]*+(?:""[^"\r\n]*+)*+(?<![{ends}])"(?![^{ends}])'
        # All up to the next quote that needs thought, in one step.
        self._sound_run = re.compile(rf'(?:[^"]*+(?<![^{ends}])(?:{sound}|""(?![^{ends}])))*+')
        self._cell = re.compile(rf"(?:^|{re.escape(delimiter)}){spaces}({sound}|[^{ends}]*)")
        self._rest_of_cell = re.compile(rf"[^{ends}]*")
        self.mended = self._mend() if '"' in text else text

    def report(self, name: str, first_row: int, reading: Reading) -> None:
        """Note stray quotes and cells of several lines, and warn if such a cell may hide rows."""

        def rows(places: list[int]) -> str:
            breaks = np.array([end.start() for end in _LINE_END.finditer(self._text)], dtype=int)
            within_cells = np.searchsorted(np.ravel(self._spans), breaks, side="right") % 2 == 1
            return row_list(np.searchsorted(breaks[~within_cells], places) + first_row)

        if self._strays:
            reading.note(
                f"{name}: a quote that encloses nothing was taken as text ({rows(self._strays)})."
            )
        if self._spans:
            starts = [start for start, _ in self._spans]
            reading.note(f"{name}: a cell in quotes holds several lines ({rows(starts)}).")
        if self._doubtful:
            reading.warn(
                "quoted_rows",
                f"{name}, {rows(self._doubtful)}: lines that look like rows stand between two "
                "quotes, and were read as part of one cell. If they are rows, delete the quotes.",
            )

    def _mend(self) -> str:
        text, parts, copied, at = self._text, [], 0, 0
        while (start := text.find('"', _end(self._sound_run, text, at))) >= 0:
            at = _end(self._rest_of_cell, text, start)
            if not self._starts_cell(start):
                continue
            quoted = _QUOTED.match(text, start)
            if quoted and self._encloses(start, quoted.end()):
                at = _end(self._rest_of_cell, text, quoted.end())
                continue
            typed = text[start + 1 : at].strip() or '"'  # one alone is a ditto mark
            parts += [text[copied:start], '"', typed.replace('"', '""'), '"']
            self._strays.append(start)
            copied = at
        return "".join([*parts, text[copied:]])

    def _starts_cell(self, place: int) -> bool:
        while place and self._text[place - 1] == " " != self._delimiter:
            place -= 1
        return not place or self._text[place - 1] in (self._delimiter, "\r", "\n")

    def _encloses(self, start: int, end: int) -> bool:
        """Say whether two quotes are a pair, by the look of the lines that they would join."""
        text, edges = self._text, (self._delimiter, "\r", "\n")
        inside = text[start + 1 : end - 1].strip(" ")
        ends_cell = not text[end : _end(self._rest_of_cell, text, end)].strip()
        is_one_line = not _LINE_END.search(inside)
        if is_one_line and self._delimiter not in inside:
            return True
        if not ends_cell and (not is_one_line or inside.startswith(edges)):
            return False
        lines = self._lines(start, end)
        if is_one_line:
            is_plain = ends_cell and not (inside.startswith(edges) or inside.endswith(edges))
            if is_plain or len(lines[0]) > _SAMPLED_CHARACTERS:
                return True
            cells = next(csv.reader(lines, delimiter=self._delimiter, skipinitialspace=True))
            return len(cells) + inside.count(self._delimiter) > self._shape[0]

        rows = [self._cell.findall(line) for line in lines if line.strip()]
        like = [self._is_like_a_row(row) for row in rows]
        both_like, same_width = like[0] and like[-1], len(rows[0]) == len(rows[-1]) > 1
        are_dittos = inside.startswith(edges) and inside.endswith(edges)
        ends_in_mark = inside.endswith(edges) or inside[-1].isdigit()  # a ditto, or inches
        whole = sum(ok and len(row) >= self._shape[0] for ok, row in zip(like, rows, strict=True))
        if (
            (are_dittos and (both_like or (same_width and len(rows[0]) >= self._shape[0])))
            or (ends_in_mark and both_like and same_width)
            or whole > max(2, len(rows) / 2)
        ):
            return False
        self._spans.append((start, end))
        if sum(like) > 1:
            self._doubtful.append(start)
        return True

    def _lines(self, start: int, end: int) -> list[str]:
        """Return the whole lines that a stretch of the text touches."""
        while start and self._text[start - 1] not in "\r\n":
            start -= 1
        line_end = _LINE_END.search(self._text, end)
        return _LINE_END.split(self._text[start : line_end.start() if line_end else None])

    def _is_like_a_row(self, cells: list[str]) -> bool:
        numeric = self._shape[1]
        found = sum(_is_number(cells[column]) for column in numeric if column < len(cells))
        return found > len(numeric) / 2

    @cached_property
    def _shape(self) -> tuple[int, list[int]]:
        """The number of cells in a row of data, and which of them are numbers."""
        lines = _LINE_END.split(self._text[:_SAMPLED_CHARACTERS])[:500]
        split = [self._cell.findall(line) for line in lines if line.strip()]
        rows = [row for row in split if any(map(_is_number, row))]
        header = split[: split.index(rows[0])] if rows else split[:1]
        # A line with a loose quote may be only a piece of a row.
        voters = [row for row in rows if not any(map(_has_loose_quote, row))]
        sound_headers = [row for row in header if not any(map(_has_loose_quote, row))]
        voters += sorted(sound_headers, key=len)[-1:]
        widths = Counter(map(len, voters or rows))
        width = max(widths, key=lambda n: (widths[n], n), default=1)
        usual = [row for row in rows if len(row) == width]
        columns = enumerate(zip(*usual, strict=True))
        return width, [i for i, cells in columns if sum(map(_is_number, cells)) > len(usual) / 2]


def _has_loose_quote(cell: str) -> bool:
    return cell.count('"') % 2 == 1


def _is_number(cell: str) -> bool:
    bare = cell[1:-1] if cell.startswith('"') and cell.endswith('"') else cell
    return not re.search(r'"|[^\W\d]{2}', bare) and looks_numeric(bare.strip())


def _end(pattern: re.Pattern[str], text: str, start: int) -> int:
    """Return where a pattern's match from `start` ends; or `start`, if it does not match."""
    match = pattern.match(text, start)
    return match.end() if match else start
