"""Find the table on a sheet: its header, and which rows below are not data."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sizemort.core.arrays import Flags, Ints
from sizemort.core.findings import Reading
from sizemort.errors import InputError, listing, mention
from sizemort.guessing import vocabulary
from sizemort.guessing.sheets import blocks
from sizemort.guessing.sheets.headers import Header, KeyTest, find_header, header_at, is_prose
from sizemort.plans.options import PlanOptions
from sizemort.tables.grid import Grid, cell_text
from sizemort.tables.numbers import looks_numeric
from sizemort.tables.table import Table, row_list, table_of
from sizemort.tables.words import is_missing, is_statistic, is_total, words

UNNAMED = "column {}"
_SEARCHED_ROWS, _MOST_SUMMED = 100, 5_000
_EXPONENT = re.compile(r"\d(\.\d+[eE][+-]?|[eE][+-])\d\d?")
# Spares a column of a million numbers or tags from being tested one by one.
_TOTAL_HINT = re.compile(r"tot|sum|ges|mean|av|med|s[det]|count|m[ia][nx]|all|\bn\b", re.I)
_NO_DIGITS = str.maketrans("", "", "0123456789.")
_NOTE_START = re.compile(r"[*#†‡(]\s*\S*[^\W\d]{2}|(source|fuente|quelle|notes?|nota)\b", re.I)


class Found(NamedTuple):
    """A table, with the row and the names of the header under which it was found."""

    table: Table
    header_row: int | None = None  # 0 if it has none; None if it came with its columns named
    headers: tuple[str, ...] = ()


def find_table(grid: Grid, is_key: KeyTest, options: PlanOptions, reading: Reading) -> Found:
    """Return a sheet's table, less its titles, footnotes and totals."""
    occupied = np.flatnonzero(sum(cells.filled() for cells in grid.columns))
    if occupied.size == 0:
        raise InputError(f"{grid.name} is empty. Check that it is the right file.")
    header = _header(grid, occupied, is_key, options.header_row)
    whole = blocks.Block(*np.split(occupied, [header.start, header.end]))
    headers = renamed(grid.name, header.names, options.headers, reading)
    if whole.title.size:
        _report(grid.name, whole.title + grid.first_row, "above the table", reading)
    if whole.header.size > 1:
        reading.note(f"{grid.name}: {row_list(whole.header + grid.first_row)} are headers.")
    key = _key_index(grid, whole.body, headers, is_key)
    body, repeats = blocks.own_rows(grid, whole, is_key, key, bool(options.header_row), reading)

    columns, unheaded = {}, []
    last_headed = max((i for i, header in enumerate(headers) if header), default=len(headers))
    for index, (given, cells) in enumerate(zip(headers, grid.columns, strict=True)):
        if given or cells.take(body).filled().any():
            name = given or UNNAMED.format(index + 1)
            name = f"{name} ({UNNAMED.format(index + 1)})" if name in columns else name
            columns[name] = cells.take(body)
            if index == last_headed + 1:
                unheaded.append(name)
    table = replace(table_of(grid, columns, body, options), caption=header.caption)
    if repeats.size:
        _report(grid.name, repeats + grid.first_row, "a repeated header", reading)
        table = table.take(~np.isin(body, repeats))

    keys = [name for name in columns if is_key(name)] or list(columns)[:1]
    for reason, rows in (
        ("a footnote", _footnotes),
        ("a total or summary", _totals),
        ("a repeated header", _repeated_headers),
        ("no numbers", _without_numbers),
    ):
        aside = rows(table, keys)
        if aside.any():
            _report(grid.name, table.rows[aside], reason, reading)
            table = table.take(~aside)
    _refuse_broken_rows(table, unheaded if grid.delimiter == "," else [])
    table = _with_dittos_filled(table, reading)
    kept = {
        name: own for name, own in table.columns.items() if name in headers or own.filled().any()
    }
    # A cell may repeat the unit that its header gives.
    suffixes = {name: last for name in kept for last in words(name)[1:][-1:] if last.isalpha()}
    row = int(whole.header[0]) + grid.first_row if whole.header.size else 0
    return Found(replace(table, columns=kept, suffixes=suffixes), row, tuple(filter(None, headers)))


def renamed(file: str, own: list[str], given: tuple[str, ...], reading: Reading) -> list[str]:
    """Return the names that --headers gives, in place of a file's own if those say nothing."""
    headed = list(filter(None, own))
    if len(given) != len(headed):
        return own
    changed = {old: new for old, new in zip(headed, given, strict=True) if words(old) != words(new)}
    known = set(map(words, given))
    # A listed header in another place shows another layout, unless it is one letter among others.
    has_moved = any(words(old) in known and len(old) > 1 for old in changed)
    is_reordered = has_moved or all(words(old) in known for old in changed)
    if is_reordered or any(map(vocabulary.says_something, changed)):
        return own
    pairs = listing((f"'{old}' as '{new}'" for old, new in changed.items()), 8)
    reading.note(f"{file}: by their order (--headers), took {pairs}.")
    names = iter(given)
    return [next(names) if name else "" for name in own]


def _header(grid: Grid, occupied: Ints, is_key: KeyTest, row: int | None) -> Header:
    if row == 0:
        return Header(0, 0, [""] * len(grid.columns))
    if row is None:
        return find_header(_top(grid, occupied), is_key)
    if row - grid.first_row not in occupied:
        raise InputError(
            f"{grid.name} has nothing in row {row}. Check {mention('header_row')} and "
            f"{mention('range')}."
        )
    at = int(np.searchsorted(occupied, row - grid.first_row))
    if at < _SEARCHED_ROWS:
        header = find_header(_top(grid, occupied), is_key)
        if header.start == at < header.end:
            return header
    header = header_at(_top(grid, occupied[at:]), 0, is_key)
    return replace(header, start=at, end=at + header.end)


def _top(grid: Grid, rows: Ints) -> list[list[str]]:
    """Return the first rows as texts. A header that was saved as 2.018E+03 becomes 2018."""
    return [
        [cell_text(float(cell)) if _EXPONENT.fullmatch(cell) else cell for cell in grid.row(index)]
        for index in rows[:_SEARCHED_ROWS]
    ]


def _key_index(grid: Grid, body: Ints, headers: list[str], is_key: KeyTest) -> int:
    """Return the index of the key column, or else of the first with anything in it."""
    filled = [i for i, cells in enumerate(grid.columns) if any(cells[row] for row in body[:20])]
    return next(
        (i for i in filled if headers[i] and is_key(headers[i])), filled[0] if filled else 0
    )


def _report(name: str, rows: Ints, reason: str, reading: Reading) -> None:
    reading.note(f"{name}: set aside {row_list(rows)} ({reason}).")


def _footnotes(table: Table, keys: list[str]) -> Flags:
    """Flag comment lines anywhere, and prose under the table."""
    aside = np.zeros(len(table), dtype=bool)
    if not table.columns:
        return aside
    first = next(iter(table.columns.values()))
    no_number = ~np.any([table.columns[key].where(looks_numeric) for key in keys], axis=0)
    aside[no_number] = first.take(no_number).where(lambda text: re.match(r"# ", text))
    for index in range(len(table) - 1, max(len(table) - _SEARCHED_ROWS, 0), -1):
        cells, text = next((own, own[index]) for own in table.columns.values() if own[index])
        if is_total(text):
            continue
        is_label = (cells.codes[:index] == cells.codes[index]).any()
        has_number = any(
            looks_numeric(cell) and not is_prose(cell)
            for cell in (table.columns[key][index] for key in keys)
        )
        if is_label or has_number or not (is_prose(text) or _NOTE_START.match(text)):
            break
        aside[index] = True
    return aside


def _totals(table: Table, keys: list[str]) -> Flags:
    """Flag the rows that hold totals, or statistics such as a mean."""
    aside = np.zeros(len(table), dtype=bool)
    if len(table) < 2:  # nothing to be the total of
        return aside
    names = list(table.columns)
    for name, cells in table.columns.items():
        if not _TOTAL_HINT.search(
            " ".join(set(" ".join(cells.texts).translate(_NO_DIGITS).split()))
        ):
            continue
        found = cells.where(is_total)
        if name in keys and cells.take(slice(_SEARCHED_ROWS)).where(looks_numeric).any():
            found |= cells.where(is_statistic)
        elif (
            name not in keys
            and found.any()
            and (vocabulary.has(name, "comment") or names.index(name) > min(map(names.index, keys)))
        ):
            found &= ~table.columns[keys[0]].where(looks_numeric)  # a remark on an animal
        # A column that is mostly 'total' says how lengths were measured.
        if name in keys or found.mean() <= 0.5:
            aside |= found
    aside[_start_of_sums(table, keys[0]) :] = True
    for index in range(len(table) - 1, max(len(table) - 12, 0), -1):
        cells = next(cells for cells in table.columns.values() if cells[index])
        is_unique = (cells.codes == cells.codes[index]).sum() == 1
        if not aside[index] and not (is_unique and is_statistic(cells[index])):
            break
        aside[index] = True
    return aside


def _start_of_sums(table: Table, key: str) -> int:
    """Return where the rows end that have a class, if the next holds their sums by any name."""
    cells, end = table.columns[key], len(table)
    while end > max(len(table) - 12, 3) and not looks_numeric(cells[end - 1]):
        end -= 1
    if end == len(table) or is_missing(cells[end]) or end > _MOST_SUMMED:
        return len(table)
    columns = [table.head(end + 1).rough_numbers(name) for name in table.without(key).columns]
    are_sums = [
        np.isclose(own[-1], np.nansum(own[:-1])) for own in columns if own.size and own[-1] > 0
    ]
    return end if are_sums and all(are_sums) else len(table)


def _without_numbers(table: Table, keys: list[str]) -> Flags:
    """Find the few rows that have words wherever the others have numbers."""
    top = table.head(_SEARCHED_ROWS)
    numeric = [name for name in table.columns if top.rough_numbers(name).size]
    aside = np.full(len(table), len(numeric) > 1 and keys[0] in numeric)
    for name in sorted(numeric, key=lambda name: len(table.columns[name].texts)):  # quickest first
        aside[aside] = ~table.columns[name].take(aside).where(looks_numeric)
    # One word among blanks may be a slip of the pen, and is refused in its turn.
    filled = [~table.columns[name].take(aside).where(is_missing) for name in numeric]
    aside[aside] = np.sum(filled, axis=0) > 1
    return aside


def _repeated_headers(table: Table, keys: list[str]) -> Flags:
    aside = np.zeros(len(table), dtype=bool)
    for key in (name for name in keys if not looks_numeric(name)):  # a 1 may stand under a 1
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
    """Refuse rows in which a comma split a number, or a quote swallowed other rows."""
    for name in unheaded:
        if name in table.columns:
            table.refuse(
                table.columns[name].where(str.isdigit),
                name,
                "lies past the last header, as if a comma had split a number in two. Put such "
                f"numbers in quotes, or give the column a header; {mention('range')} can leave it "
                "out.",
            )
    for name, cells in table.columns.items():
        if "\n" in "".join(cells.texts):
            table.refuse(
                cells.where(lambda text: len(re.findall(r"\n[^\n]*[,;\t]\d", text)) > 1),
                name,
                "runs over several rows. Look for a quote that never closes.",
            )
