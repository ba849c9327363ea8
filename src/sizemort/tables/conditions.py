"""The rows that --where keeps."""

import operator
import re
from collections import defaultdict
from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from sizemort.core.arrays import Flags
from sizemort.core.findings import Reading
from sizemort.errors import InputError, TooFewDataError, listing, mention, plural
from sizemort.tables import dates
from sizemort.tables.table import Table

T = TypeVar("T", bound=Table)
_CONDITION = re.compile(r"(.+?)(!=|>=|<=|==|=|>|<)(.*)", re.DOTALL)
_COMPARISONS = {">=": operator.ge, "<=": operator.le, ">": operator.gt, "<": operator.lt}


def selected(table: T, conditions: Sequence[str], reading: Reading) -> T:
    """Keep the rows that meet every condition, and note how many were left out.

    A column named twice with = may have either value.
    """
    if not conditions:
        return table
    kept = table.take(_kept_rows(table, conditions, reading))
    before, after = (np.count_nonzero(np.bincount(one.rows)) for one in (table, kept))
    if gone := int(before - after):
        reading.note(f"{table.name}: --where left out {gone:,} row{plural(gone)}.")
    return kept


def column_of(table: Table, condition: str) -> str | None:
    """Return the column that a condition names, if this table has it."""
    return table.meant(parts(table, condition)[0])


def parts(table: Table, condition: str) -> tuple[str, str, str]:
    """Split a condition into the column as the user named it, the sign, and the value."""
    for equals in re.finditer("=", condition):  # a header may hold a sign itself
        if (name := condition[: equals.start()].strip()) in table.columns:
            return name, "=", condition[equals.end() :].removeprefix("=")
    if not (match := _CONDITION.fullmatch(condition)):
        raise InputError(
            f"{mention('where', condition)} needs the form COLUMN=VALUE, or !=, <, <=, > or >= "
            f'for the =. Put a comparison in quotes, as in {mention("where")} "year>=2010".'
        )
    return match[1].strip(), match[2].replace("==", "="), match[3]


def _kept_rows(table: Table, conditions: Sequence[str], reading: Reading) -> Flags:
    wanted, others = defaultdict(list), []
    for name, sign, value in (parts(table, condition) for condition in conditions):
        column = table.require(name, "where")
        if sign == "=":
            wanted[column].append(value)
        else:
            others.append((column, sign, value.strip()))
    kept = np.ones(len(table), dtype=bool)
    for column, values in wanted.items():
        for value in values:
            if not (kept & table.matching(column, [value])).any():
                raise TooFewDataError(_no_match(table.take(kept), column, "=", value))
        kept &= table.matching(column, values)
    for column, sign, value in others:
        if sign == "!=":
            excluded = table.matching(column, [value])
            if not excluded.any():
                problem = _no_match(table, column, sign, value, "excludes")
                reading.warn("unused_option", problem)
            passes = ~excluded[kept]
        else:
            passes = _compared(table.take(kept), column, sign, value)
        if not passes.any():
            raise TooFewDataError(_no_match(table.take(kept), column, sign, value))
        kept[kept] = passes
    return kept


def _no_match(table: Table, column: str, sign: str, value: str, verb: str = "matches") -> str:
    return (
        f"{table.name}: {mention('where', column + sign + value)} {verb} no row. "
        f"Values present: {listing(table.labels(column)[0], 50)}."
    )


def _compared(table: Table, column: str, sign: str, value: str) -> Flags:
    """Flag the rows whose number or date meets a comparison. A row with no value meets none."""
    compare = _COMPARISONS[sign]
    are_dates = column in table.date_columns or dates.holds_dates(table.columns[column])
    if are_dates and (span := dates.span_of(value)):
        days = dates.day_numbers(table, column, allow_months=True)
        first, last = span
        return np.asarray(compare(days, last if sign in ("<=", ">") else first))
    try:
        limit = float(value.replace(",", ".") if table.decimal == "comma" else value)
    except ValueError:
        raise InputError(
            f"{mention('where', column + sign + value)} can compare only with a number such as "
            "2.5, or in a column of dates with a date such as 2021-04-30."
        ) from None
    return np.asarray(compare(table.numbers(column), limit))
