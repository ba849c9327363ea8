"""Put the columns of a wide table under one another, so that every layout is read alike."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from sizemort.plans.plan import SET
from sizemort.tables import words
from sizemort.tables.grid import Cells, concatenated
from sizemort.tables.table import Table

ACROSS = "across"  # given for a column, it says that the classes are the headers


def stacked(table: Table, columns: Sequence[str], key: str, value: str) -> Table:
    """Put columns under one another, as `value`. Their headers become the values of `key`."""
    long = table.without(*columns).take(np.tile(np.arange(len(table)), len(columns)))
    keys = Cells(list(columns), np.repeat(np.arange(len(columns), dtype=np.int32), len(table)))
    values = concatenated([table.columns[name] for name in columns])
    return long.with_column(key, keys).with_column(value, values)


def by_class(table: Table, labels: Mapping[str, str], quantity: str, value: str) -> Table:
    """Stack a column for each class. If the classes come twice, SET says which time it is."""
    long, classes = stacked(table, list(labels), quantity, value), list(labels.values())
    cells = long.columns[quantity]
    long = replace(long, columns=long.columns | {quantity: cells.with_texts(classes)})
    sets = [str(classes[: index + 1].count(label)) for index, label in enumerate(classes)]
    return long.with_column(SET, cells.with_texts(sets)) if "2" in sets else long


def by_sample(table: Table, samples: Sequence[str], value: str) -> Table:
    """Stack a column for each sample. Years are put in `year` too, as in a long table."""
    long = stacked(table, samples, "sample", value)
    if all(map(words.is_year, samples)) and not long.find("year"):
        return long.with_column("year", long.columns["sample"])
    return long


def by_parameter(
    table: Table, parameter: str, held: list[str], labels: list[str], unit: str | None
) -> Table:
    """Turn a row for each parameter into a row for each stock, under the parameters' names.

    A stock is one of the columns `held`, within one combination of `labels`.
    """
    named = table.joined(labels) if labels else Cells.same("", len(table))
    stocks: dict[str, dict[str, str]] = {}
    rows: dict[str, int] = {}
    for column, row in product(held, range(len(table))):
        name, own = table.columns[parameter][row], table.columns[unit][row] if unit else ""
        header = name if words.is_missing(own) else f"{name} ({own})"
        stock = ", ".join(filter(None, (named[row], column if len(held) > 1 else ""))) or "stock"
        if name and header in stocks.setdefault(stock, {}):
            raise table.error(row, parameter, f"'{name}' comes twice for one stock. Remove one.")
        if name:
            stocks[stock][header] = table.columns[column][row]
            rows.setdefault(stock, int(table.rows[row]))
    headers = dict.fromkeys(header for own in stocks.values() for header in own)
    columns = {title: Cells.of(own.get(title, "") for own in stocks.values()) for title in headers}
    by_stock = replace(table, columns=columns, rows=np.array(list(rows.values())))
    return by_stock.with_column("stock", Cells.of(stocks))


def class_spans(starts: Cells, ends: Cells) -> Cells:
    """Join each class's two limits, as 40-44. One that lacks a limit is open."""

    def span(start: str, end: str) -> str:
        if not start[:1].isdigit():
            return f"<{end}" if end[:1].isdigit() else ""
        return f"{start}-{end}" if end[:1].isdigit() else f"{start.rstrip('+')}+"

    return Cells.of(span(starts[row], ends[row]) for row in range(starts.codes.size))
