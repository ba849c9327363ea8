"""Lengths written as classes: 40, 40-44, [40,45), 70+ or <20."""

import re
from dataclasses import dataclass
from typing import Self

import numpy as np

from sizemort.core.arrays import Flags, Floats
from sizemort.errors import mention
from sizemort.tables import words
from sizemort.tables.grid import Cells, cell_text
from sizemort.tables.table import Table

_NUMBER = r"\d[\d.,]*(?:e\+?\d+)?"
_POINTED = r"\d[\d.]*(?:e\+?\d+)?"
_RANGE = re.compile(rf"[\[(]?({_NUMBER}) ?(?:-|to|- ?<) ?({_NUMBER})[\])]?")
_INTERVAL = re.compile(
    rf"[\[(\]](?:({_POINTED}) ?, ?({_POINTED})|({_NUMBER}) ?(?:;|, ) ?({_NUMBER}))[\])\[]"
)
_ABOVE = re.compile(
    rf"({_NUMBER}) ?(?:\+|plus|(?:and|or|&) (?:over|more|above|up))|(?:>=?|\u2265) ?({_NUMBER})"
    rf"|[\[(]({_POINTED}), ?inf[\])]"
)
_BELOW = re.compile(rf"(?:<=?|\u2264|under) ?({_NUMBER})|[\[(]-inf, ?({_POINTED})[\])]")
_MAY_HAVE_CLASSES = re.compile(
    r"[-\u2010-\u2014<>+\[(\u2264\u2265]|to|plus|over|more|above|up|under"
)
_FARTHEST_OPEN = 1.25  # of the nearest length, where animals were measured one by one


@dataclass(frozen=True)
class RowClasses:
    """The class of each row: its midpoint, its width if stated, and whether it is open."""

    lengths: Floats
    widths: Floats | None
    is_open: Flags


@dataclass(frozen=True)
class ClassCells(Cells):
    """A column of lengths from a format that declares its classes.

    Like the texts, `widths` and `is_open` are indexed by code, and not by row.
    """

    widths: Floats | None = None
    is_open: Flags | None = None

    @classmethod
    def of_classes(cls, middles: Floats, widths: Floats) -> Self:
        """Make a column from each row's midpoint and width, with a code for each distinct pair."""
        middles = np.nan_to_num(np.where(np.isnan(widths), 0, middles))  # 0 stands for missing
        widths = np.nan_to_num(widths)
        all_middles, all_widths = np.unique(middles), np.unique(widths)
        keys = all_middles.searchsorted(middles) * all_widths.size + all_widths.searchsorted(widths)
        pairs, codes = np.unique(keys, return_inverse=True)
        middle_index, width_index = np.divmod(pairs, all_widths.size)
        values = np.where(all_middles[middle_index] == 0, np.nan, all_middles[middle_index])
        texts, closed = list(map(cell_text, values.tolist())), np.zeros(pairs.size, dtype=bool)
        return cls(texts, codes.astype(np.int32), values, all_widths[width_index], closed)


def classes_of(
    table: Table,
    column: str,
    label: str = "mid",
    width: float | None = None,
    is_tally: bool = True,
    are_all_listed: bool = False,
) -> RowClasses:
    """Read a column of lengths, written as numbers or as classes, as midpoints and widths.

    `label` says whether a bare number is its class's midpoint, or its lower or upper limit. With
    `are_all_listed`, each class reaches to the next.
    """
    cells = table.columns[column]
    if isinstance(cells, ClassCells) and cells.widths is not None and cells.is_open is not None:
        return RowClasses(
            table.numbers(column), cells.widths[cells.codes], cells.is_open[cells.codes]
        )
    low, high, side, is_interval = _ends(table, column)
    are_lower, are_upper = label == "lower", label == "upper"
    table.refuse(high < low, column, "ends below its start. Write a class as 40-44.")
    is_range, is_open = high > low, side != 0
    closed = np.unique(low[~is_open & (low >= 0)]) if is_open.any() or label != "mid" else low[:0]
    if is_range.any():
        gap = _gap(low[~is_open], high[~is_open])
        widths: Floats | None = high - low + np.where(is_interval, 0, gap)
        lengths = (low + high) / 2
    elif are_lower or are_upper:
        widths = np.full(low.size, width or rounding_step(closed))
        if not width and are_all_listed and closed.size > 1:
            steps = np.pad(np.diff(closed), (int(are_upper), int(are_lower)), "edge")
            widths = steps[np.searchsorted(closed, low).clip(max=closed.size - 1)]
        lengths = low + widths / 2 if are_lower else low - widths / 2
    else:
        lengths, widths = low.copy(), np.full(low.size, width) if width else None
    if not (is_open.any() and closed.size):
        return RowClasses(lengths, widths, is_open)
    for direction in (1, -1):
        rows = side == direction
        edge = int(np.nanargmax(np.where(is_open, np.nan, direction * lengths)))
        step = (width or rounding_step(closed)) if widths is None else widths[edge]
        # An open class is put a step past the last closed one, or at its own limit if farther.
        stated = low + (lengths[edge] - low[edge])
        if direction == -1 and (is_range.any() or are_lower):
            stated -= step
        is_inside = direction * (low - (low if direction == 1 else high)[edge]) < 0
        is_far = np.maximum(low / closed[-1], closed[0] / np.maximum(low, 1e-9)) > _FARTHEST_OPEN
        table.refuse(
            rows & (is_inside | (is_far & (not is_tally) & (not is_range.any()))),
            column,
            "is not a length, nor a class at the end of the others. Correct it, or give it to "
            f"{mention('missing')} to leave such animals out.",
        )
        beyond = direction * np.maximum(direction * stated, direction * lengths[edge] + step)
        lengths[rows] = np.maximum(beyond, low / 2)[rows]
        if widths is not None:
            widths[rows] = step
    return RowClasses(lengths, widths, is_open)


def _ends(table: Table, column: str) -> tuple[Floats, Floats, Floats, Flags]:
    """Return each row's two limits, its open side, and whether it is written in brackets.

    The side is 1 if the class is open above, -1 if it is open below, and otherwise 0.
    """
    cells = table.columns[column]
    if cells.values is not None or not _MAY_HAVE_CLASSES.search("\n".join(cells.texts).casefold()):
        values = table.numbers(column)
        return values, values, np.zeros(len(table)), np.zeros(len(table), dtype=bool)
    lows, highs = list(cells.texts), list(cells.texts)
    side, is_interval = np.zeros(len(lows)), np.zeros(len(lows), dtype=bool)
    unit = table.suffixes.get(column, "")
    for code in cells.used():
        if lows[code].replace(".", "").isdigit():
            continue
        text = words.plain(lows[code]).casefold().removesuffix(unit).strip()
        for pattern in (_INTERVAL, _RANGE, _ABOVE, _BELOW):
            if match := pattern.fullmatch(text):
                ends = [end for end in match.groups() if end]
                lows[code], highs[code] = ends[0], ends[-1]
                side[code] = 1 if pattern is _ABOVE else -1 if pattern is _BELOW else 0
                is_interval[code] = pattern is _INTERVAL
                break
    low = table.numbers(column, cells.with_texts(lows))
    high = low if highs == lows else table.numbers(column, cells.with_texts(highs))
    return low, high, side[cells.codes], is_interval[cells.codes]


def _gap(low: Floats, high: Floats) -> float:
    """Return the least gap between the end of a class and the start of the next.

    40-44, 45-49 leave a gap of the rounding step; 40-45, 45-50 leave none.
    """
    starts, ends = np.unique(low[~np.isnan(low)]), np.unique(high[~np.isnan(high)])
    following = np.searchsorted(starts, ends)
    gaps = (starts[following[following < starts.size]] - ends[following < starts.size]).round(9)
    return float(gaps.min()) if gaps.size else 0.0


def rounding_step(distinct: Floats) -> float:
    """Return the largest step that divides every gap between lengths; 0 if there is none."""
    if distinct.size < 2:
        return 0.0
    tick = 10.0 ** (np.floor(np.log10(distinct[-1])) - 7)
    ticks = np.gcd.reduce(np.diff(np.rint(distinct / tick).astype(np.int64)))
    return float(f"{ticks * tick:.10g}") if ticks >= 100 else 0.0
