"""Find the table on a sheet: its header, and which rows below are not data."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from sizemort.arrays import Flags, Ints
from sizemort.errors import InputError
from sizemort.findings import Reading
from sizemort.tables.grid import Grid
from sizemort.tables.numbers import looks_numeric
from sizemort.tables.table import Table, row_list
from sizemort.tables.words import is_missing, is_period, is_statistic, is_total, plain, unit_named

# Says whether a header names the column of numbers that the caller is after.
KeyTest = Callable[[str], object]
UNNAMED = "column {}"
_SEARCHED_ROWS = 100
_UNITS = ("g", "kg", "mg", "mm", "cm", "years", "yr")
# Spares a column of a million numbers or tags from being tested one by one.
_TOTAL_HINT = re.compile(r"tot|sum|ges|mean|av|med|s[det]|count|m[ia][nx]|all|\bn\b", re.I)
_NOTE_START = re.compile(r"[*#†‡(]\s*\S*[^\W\d]{2}|(source|fuente|quelle|notes?|nota)\b", re.I)


def find_table(grid: Grid, is_key: KeyTest, decimal: str | None, reading: Reading) -> Table:
    occupied = np.flatnonzero(sum(cells.filled() for cells in grid.columns))
    if occupied.size == 0:
        raise InputError(f"{grid.name} is empty. Check that it is the right file.")
    top = [grid.row(index) for index in occupied[:_SEARCHED_ROWS]]
    start, end, headers = _header(top, is_key)
    body = occupied[end:]
    if start:
        _report(grid.name, occupied[:start] + grid.first_row, "above the table", reading)
    if end - start > 1:
        reading.note(f"{grid.name}: {row_list(occupied[start:end] + grid.first_row)} are headers.")

    columns, unheaded = {}, []
    last_headed = max((i for i, header in enumerate(headers) if header), default=len(headers))
    for index, (header, cells) in enumerate(zip(headers, grid.columns, strict=True)):
        if header or cells.take(body).filled().any():
            name = header or UNNAMED.format(index + 1)
            name = f"{name} ({UNNAMED.format(index + 1)})" if name in columns else name
            columns[name] = cells.take(body)
            unheaded += [name] if index == last_headed + 1 else []
    table = Table(grid.name, columns, body + grid.first_row, decimal, grid.delimiter == ";")

    keys = [name for name in columns if is_key(name)] or list(columns)[:1]
    for reason, rows in (
        ("a footnote", _footnotes),
        ("a total or summary", _totals),
        ("a repeated header", _repeated_headers),
    ):
        aside = rows(table, keys)
        if aside.any():
            _report(grid.name, table.rows[aside], reason, reading)
            table = table.take(~aside)
    _refuse_broken_rows(table, unheaded if grid.delimiter == "," else [])
    table = _with_dittos_filled(table, reading)
    kept = {n: c for n, c in table.columns.items() if n in headers or c.filled().any()}
    return replace(table, columns=kept)


def _report(name: str, rows: Ints, reason: str, reading: Reading) -> None:
    reading.note(f"{name}: set aside {row_list(rows)} ({reason}).")


def _header(top: list[list[str]], is_key: KeyTest) -> tuple[int, int, list[str]]:
    """Where the header starts and ends among the top rows, and its names."""
    at = _keyed_header(top, is_key)
    if at is None:
        at = _unkeyed_header(top)
    if at < 0:
        start = next(i for i, row in enumerate(top) if _is_data(row) or not any(map(_is_word, row)))
        return start, start, [""] * len(top[0])
    names = [plain(cell) for cell in top[at]]
    if at + 2 < len(top) and _continues_header(top[at], top[at + 1], top[at + 2 :], is_key):
        return at, at + 2, _joined(names, top[at + 1])
    if at and any(name and n > 1 for name, n in Counter(names).items()) and _width(top[at - 1]) > 1:
        return at - 1, at + 1, _joined(top[at - 1], names)
    return at, at + 1, names


def _keyed_header(top: list[list[str]], is_key: KeyTest) -> int | None:
    """The row that names the key column. A title may name it too, so take the fullest."""
    candidates: list[int] = []
    for index, row in enumerate(top):
        keyed = [i for i, cell in enumerate(row) if cell and is_key(cell)]
        if keyed and not any(looks_numeric(row[i]) for i in keyed):
            candidates.append(index)
            below = top[index + 1] if index + 1 < len(top) else row
            if any(looks_numeric(below[i]) and not _is_prose(below[i]) for i in keyed):
                break
        elif candidates and _is_data(row) and _width(row) >= _width(top[candidates[-1]]) > 1:
            break
    if not candidates:
        return None
    best = max(candidates, key=lambda index: (_width(top[index]), index))
    fallback = _unkeyed_header(top)
    is_title = fallback > best and _width(top[best]) == 1 and _is_prose("".join(top[best]))
    return None if is_title or sum(map(_is_data, top[:best])) > 20 else best


def _unkeyed_header(top: list[list[str]]) -> int:
    """The fullest row above the first row of data; -1 if there is none."""
    usual = Counter(map(_width, top)).most_common(1)[0][0]
    for index, row in enumerate(top):
        periods = [cell for cell in row[1:] if cell and (is_period(cell) or is_total(cell))]
        if len(periods) == _width(row[1:]) > 1 and not looks_numeric(row[0]):
            return index
        if _is_data(row) and _width(row) >= usual:
            above = [i for i in range(index) if any(map(_is_word, top[i]))]
            return max(above, key=lambda i: (_width(top[i]), i), default=-1)
    return 0


def _continues_header(
    first: list[str], second: list[str], below: list[list[str]], is_key: KeyTest
) -> bool:
    keys = [i for i, cell in enumerate(first) if cell and is_key(cell)] or [0]
    if any(looks_numeric(second[i]) for i in keys):
        return False
    if any(unit_named(second[i].strip("()[]")) for i in keys):
        return True
    if any(cell and cell == row[i] for row in below for i, cell in enumerate(second)):
        return False
    if all(not second[i] for i in keys) and sum(map(is_period, second)) == _width(second) > 1:
        return True
    # Words over a column of numbers. One alone could be a slip in the first row of data.
    over_numbers = [c for i, c in enumerate(second) if _is_word(c) and looks_numeric(below[0][i])]
    has_unit = any(cell[0] in "([°" or cell.casefold() in _UNITS for cell in over_numbers)
    return not _is_data(second) and (len(over_numbers) > 1 or has_unit)


def _joined(first: list[str], second: list[str]) -> list[str]:
    """Two header rows as one. A merged cell above covers the blanks to its right."""
    names, above = [], ""
    for upper, lower in zip(first, second, strict=True):
        lower = "" if is_missing(lower.strip("()[]")) else lower
        above = upper or (above if lower else "")
        stands_alone = is_total(lower) or (is_period(lower) and not is_period(above))
        names.append(plain(lower if stands_alone else f"{above} {lower}"))
    return names


def _footnotes(table: Table, keys: list[str]) -> Flags:
    """Comment lines anywhere, and prose under the table."""
    aside = np.zeros(len(table), dtype=bool)
    if not table.columns:
        return aside
    first = next(iter(table.columns.values()))
    no_number = ~np.any([table.columns[key].where(looks_numeric) for key in keys], axis=0)
    aside[no_number] = first.take(no_number).where(lambda text: re.match(r"# ", text))
    for index in range(len(table) - 1, max(len(table) - _SEARCHED_ROWS, 0), -1):
        cells, text = next((c, c[index]) for c in table.columns.values() if c[index])
        if is_total(text):
            continue
        is_label = (cells.codes[:index] == cells.codes[index]).any()
        has_number = any(
            looks_numeric(cell) and not _is_prose(cell)
            for cell in (table.columns[key][index] for key in keys)
        )
        if is_label or has_number or not (_is_prose(text) or _NOTE_START.match(text)):
            break
        aside[index] = True
    return aside


def _totals(table: Table, keys: list[str]) -> Flags:
    aside = np.zeros(len(table), dtype=bool)
    for name, cells in table.columns.items():
        if not _TOTAL_HINT.search(" ".join(cells.texts)):
            continue
        found = cells.where(is_total)
        if name in keys:
            found |= cells.where(is_statistic)
        # A column that is mostly 'total' says how lengths were measured.
        if name in keys or found.mean() <= 0.5:
            aside |= found
    for index in range(len(table) - 1, max(len(table) - 12, 0), -1):
        cells = next(cells for cells in table.columns.values() if cells[index])
        is_unique = (cells.codes == cells.codes[index]).sum() == 1
        if not aside[index] and not (is_unique and is_statistic(cells[index])):
            break
        aside[index] = True
    return aside


def _repeated_headers(table: Table, keys: list[str]) -> Flags:
    aside = np.zeros(len(table), dtype=bool)
    for key in keys:
        cells = table.columns[key]
        aside |= np.isin(cells.codes, [code for code, t in enumerate(cells.texts) if t == key])
    return aside


def _with_dittos_filled(table: Table, reading: Reading) -> Table:
    columns = dict(table.columns)
    for name, cells in table.columns.items():
        if '"' in cells.texts:
            is_ditto = cells.where(lambda text: text == '"')
            above = np.maximum.accumulate(np.where(is_ditto, 0, np.arange(len(table))))
            if (filled := is_ditto & ~is_ditto[above]).any():
                columns[name] = cells.take(above)
                reading.note(
                    f"{table.name}, column '{name}': took a ditto mark for the cell above "
                    f"({row_list(table.rows[filled])})."
                )
    return replace(table, columns=columns)


def _refuse_broken_rows(table: Table, unheaded: list[str]) -> None:
    for name in unheaded:
        if name in table.columns:
            table.refuse(
                table.columns[name].where(str.isdigit),
                name,
                "lies past the last header, as if a comma had split a number in two. Put such "
                "numbers in quotes, or give the column a header.",
            )
    for name, cells in table.columns.items():
        if "\n" in "".join(cells.texts):
            table.refuse(
                cells.where(lambda text: len(re.findall(r"\n[^\n]*[,;\t]\d", text)) > 1),
                name,
                "runs over several rows. Look for a quote that never closes.",
            )


def _width(row: list[str]) -> int:
    return sum(map(bool, row))


def _is_word(cell: str) -> bool:
    return not is_missing(cell) and (not looks_numeric(cell) or _is_prose(cell))


def _is_prose(cell: str) -> bool:
    return len(re.findall(r"[^\W\d_]{3,}", cell)) > 1


def _is_data(row: list[str]) -> bool:
    return any(looks_numeric(cell) and not _is_prose(cell) for cell in row)
