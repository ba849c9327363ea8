"""Which of a sheet's top rows name its columns."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

from sizemort.tables import header_classes
from sizemort.tables.numbers import looks_numeric
from sizemort.tables.units import LENGTH
from sizemort.tables.words import is_missing, is_period, is_total, is_year, plain

# Says whether a header names the column of numbers that the caller is after.
KeyTest = Callable[[str], object]
_UNITS = ("g", "kg", "mg", "mm", "cm", "years", "yr")


@dataclass(frozen=True)
class Header:
    """The rows of a table's header, from `start` up to `end`, and the names that they give."""

    start: int  # among the top rows
    end: int
    names: list[str]
    caption: str = ""


def find_header(top: list[list[str]], is_key: KeyTest) -> Header:
    """Find the header among a sheet's top rows. It may take one row, two, or none."""
    if (at := _class_row(top)) is not None:
        are_numbered_samples = not top[at + 1][0] and header_classes.is_period_row(top[at + 1])
        return _two_rows(top, at) if are_numbered_samples else _under_a_caption(top, at)
    at = _keyed_header(top, is_key)
    if at is None:
        at = _unkeyed_header(top)
    if at < 0:
        start = next(i for i, row in enumerate(top) if is_data(row) or not any(map(is_word, row)))
        return Header(start, start, [""] * len(top[0]))
    names = [plain(cell) for cell in top[at]]
    is_repeated = any(name and n > 1 for name, n in Counter(names).items())
    if at and is_repeated and width(top[at - 1]) > 1 and is_data(top[min(at + 1, len(top) - 1)]):
        return _two_rows(top, at - 1)
    header = header_at(top, at, is_key)
    if header.end == at + 1 and at and header_classes.is_period_row(names):
        spanning = [cell for cell, name in zip(top[at - 1], names, strict=True) if is_period(name)]
        return Header(at, at + 1, names, "" if top[at - 1][0] else " ".join(spanning).strip())
    return header


def header_at(top: list[list[str]], at: int, is_key: KeyTest) -> Header:
    """Return the header that starts in a given row, and may go on in the next."""
    if at + 2 < len(top) and _continues_header(top[at], top[at + 1], top[at + 2 :], is_key):
        return _two_rows(top, at)
    return Header(at, at + 1, [plain(cell) for cell in top[at]])


def _two_rows(top: list[list[str]], at: int) -> Header:
    names = _joined(top[at], top[at + 1])
    lost = [cell for cell in top[at] if cell and not any(plain(cell) in name for name in names)]
    return Header(at, at + 2, names, " ".join(lost))


def _class_row(top: list[list[str]]) -> int | None:
    """Return the place of a row of classes, unless a full row of names stands over it."""
    for index, row in enumerate(top[:-1]):
        if header_classes.is_class_row(row):
            return index
        if width(row) >= max(map(width, top[index : index + 3])) > 2:
            return None
    return None


def _under_a_caption(top: list[list[str]], at: int) -> Header:
    names, classes = [plain(cell) for cell in top[at]], header_classes.classes_across(top[at])
    upper = [plain(cell) for cell in top[at - 1]] if at else []
    caption = " ".join(cell for index, cell in enumerate(upper) if cell and index in classes)
    if not caption:
        return Header(at, at + 1, names)
    return Header(at - 1, at + 1, [a or b for a, b in zip(names, upper, strict=True)], caption)


def _keyed_header(top: list[list[str]], is_key: KeyTest) -> int | None:
    """Return the row that names the key column: the fullest, as a title may name it too."""
    candidates: list[int] = []
    for index, row in enumerate(top):
        keyed = [i for i, cell in enumerate(row) if cell and is_key(cell)]
        # In a row of data, a word such as 'length' stands over no column of numbers.
        if is_data(row) and not any(
            looks_numeric(lower[i]) for lower in top[index + 1 :] for i in keyed
        ):
            keyed = []
        is_units = candidates and all(is_missing(cell) or cell in _UNITS for cell in row)
        if keyed and not is_units and not any(looks_numeric(row[i]) for i in keyed):
            candidates.append(index)
            below = top[index + 1] if index + 1 < len(top) else row
            if any(looks_numeric(below[i]) and not is_prose(below[i]) for i in keyed):
                break
        elif candidates and is_data(row) and width(row) >= width(top[candidates[-1]]) > 1:
            break
    if not candidates:
        return None
    best = max(candidates, key=lambda index: (width(top[index]), index))
    fallback = _unkeyed_header(top)
    is_title = fallback > best and width(top[best]) == 1 and is_prose("".join(top[best]))
    return None if is_title or sum(map(is_data, top[:best])) > 20 else best


def _unkeyed_header(top: list[list[str]]) -> int:
    """Return the fullest row above the first row of data; -1 if there is none."""
    for index, (row, below) in enumerate(pairwise(top[:10])):
        if header_classes.is_period_row(row) and not header_classes.is_period_row(below):
            is_second = index and header_classes.is_period_row(top[index - 1])
            if all(not is_data(above) or not _is_plain(above) for above in top[:index]):
                is_named = index and not is_second and width(top[index - 1]) >= width(row)
                if not is_named or is_data(top[index - 1]):
                    return index - 1 if is_second else index
    if _is_year_over_numbers(top):
        return 0
    usual = Counter(map(width, top)).most_common(1)[0][0]
    for index, row in enumerate(top):
        periods = [cell for cell in row[1:] if cell and (is_period(cell) or is_total(cell))]
        if len(periods) == width(row[1:]) > 1 and not looks_numeric(row[0]):
            return index
        if is_data(row) and width(row) >= usual:
            if index + 1 < len(top) and _heads_numbers(row, top[index + 1]):
                return index
            above = [i for i in range(index) if any(map(is_word, top[i]))]
            return max(above, key=lambda i: (width(top[i]), i), default=-1)
    return 0


def _is_year_over_numbers(top: list[list[str]]) -> bool:
    """Say whether a lone column starts with a year, and goes on with far smaller numbers."""
    first, *rest = ("".join(row) for row in top)
    is_small = all(re.fullmatch(r"\d{1,3}([.,]\d*)?", cell) or is_missing(cell) for cell in rest)
    return width(top[0]) == 1 and is_year(first) and len(rest) > 4 and is_small


def _heads_numbers(row: list[str], below: list[str]) -> bool:
    """Say whether a row has a word over a number, and no numbers but years or dates."""
    pairs = list(zip(row, below, strict=True))
    return any(is_word(cell) and looks_numeric(under) for cell, under in pairs) and all(
        header_classes.names_period(cell) and not header_classes.names_period(under)
        for cell, under in pairs
        if looks_numeric(cell)
    )


def _continues_header(
    first: list[str], second: list[str], below: list[list[str]], is_key: KeyTest
) -> bool:
    """Say whether the second row is more of the header, such as units, and not data."""
    keys = [i for i, cell in enumerate(first) if cell and is_key(cell)] or [0]
    if any(looks_numeric(second[i]) for i in keys):
        return False
    if any(LENGTH.named(second[i].strip("()[]")) for i in keys):
        return True
    if any(cell and cell == row[i] for row in below for i, cell in enumerate(second)):
        return False
    if all(not second[i] for i in keys) and sum(map(is_period, second)) == width(second) > 1:
        return True
    # Words over a column of numbers. One alone could be a slip in the first row of data.
    over_numbers = [c for i, c in enumerate(second) if is_word(c) and looks_numeric(below[0][i])]
    has_unit = any(cell[0] in "([°" or cell.casefold() in _UNITS for cell in over_numbers)
    return not is_data(second) and (len(over_numbers) > 1 or has_unit)


def _joined(first: list[str], second: list[str]) -> list[str]:
    """Join two header rows into one. A merged cell above covers the blanks to its right."""
    names, above = [], ""
    for upper, lower in zip(first, second, strict=True):
        lower = "" if is_missing(lower.strip("()[]")) else lower
        above = upper or (above if lower else "")
        stands_alone = is_total(lower) or (
            is_period(lower) and not is_period(above) and second.count(lower) == 1
        )
        names.append(plain(lower if stands_alone else f"{above} {lower}"))
    return names


def _is_plain(row: list[str]) -> bool:
    """Say whether a row starts with a bare number, as a title seldom does."""
    first = next(cell for cell in row if cell)
    return bool(re.fullmatch(r"[\d.,]+", first)) and not header_classes.names_period(first)


def width(row: list[str]) -> int:
    """Return how many of a row's cells are filled."""
    return sum(map(bool, row))


def is_word(cell: str) -> bool:
    """Say whether a cell holds text, and neither a number nor a missing value."""
    return not is_missing(cell) and (not looks_numeric(cell) or is_prose(cell))


def is_prose(cell: str) -> bool:
    """Say whether a cell has at least two words of three letters or more."""
    return len(re.findall(r"[^\W\d_]{3,}", cell)) > 1


def is_data(row: list[str]) -> bool:
    """Say whether any cell of a row looks like a number, and is not prose."""
    return any(looks_numeric(cell) and not is_prose(cell) for cell in row)
