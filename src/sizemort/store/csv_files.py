"""Tables as CSV, such that a spreadsheet takes no label for a formula."""

import csv
import io
import math
import re
from collections.abc import Collection
from typing import Any

import numpy as np

from sizemort.core.arrays import Columns, Draws

_FORMULA_START = re.compile(r"[=+\-@\t\r']")
_PLAIN_NUMBER = re.compile(r"-?\d+(\.\d+)?")
_DIGITS = ".10g"


def guard(text: str) -> str:
    """Put a quote before any text that a spreadsheet would take for a formula."""
    is_risky = _FORMULA_START.match(text) and not _PLAIN_NUMBER.fullmatch(text)
    return "'" + text if is_risky else text


def text_columns(table: Columns) -> list[str]:
    """List the columns that hold any text."""
    return [
        name for name, values in table.items() if any(isinstance(v, str) for v in _list(values))
    ]


def to_csv(table: Columns, exact: bool = False) -> bytes:
    """Write a table as CSV. `exact` keeps every digit, for data that must give the same draws."""

    def cell(value: Any) -> str:
        if isinstance(value, float):
            if math.isnan(value):
                return ""
            return repr(float(value)).removesuffix(".0") if exact else format(value + 0.0, _DIGITS)
        if isinstance(value, bool | np.bool_):
            return str(value).lower()
        return "" if value is None else guard(str(value))

    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(map(guard, table))
    writer.writerows(zip(*(map(cell, _list(values)) for values in table.values()), strict=True))
    text = out.getvalue()
    # Without a byte-order mark, Excel takes UTF-8 for the local code page.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def from_csv(content: bytes, texts: Collection[str]) -> Columns:
    """Read back what to_csv wrote, with `texts` as text. Raise ValueError for anything else."""
    header, *rows = csv.reader(io.StringIO(content.decode("utf-8-sig"), newline=""))
    table: Columns = {}
    for name, *cells in zip(header, *filter(None, rows), strict=True):
        name = name.removeprefix("'")
        if name in texts:
            table[name] = [cell.removeprefix("'") for cell in cells]
        elif {"true", "false"} & set(cells):
            table[name] = [cell == "true" if cell else None for cell in cells]
        else:
            table[name] = np.array([cell or "nan" for cell in cells], dtype=float)
    return table


def draws_table(draws: Draws) -> Columns:
    """Lay draws out with a row for each, numbered by chain and draw."""
    chains, length = next(iter(draws.values())).shape if draws else (0, 0)
    chain, draw = np.indices((chains, length)).reshape(2, -1) + 1
    return {"chain": chain, "draw": draw} | {name: values.ravel() for name, values in draws.items()}


def draws_to_csv(draws: Draws) -> bytes:
    """Write draws as to_csv would, but in one step, as they are most of what a small fit writes."""
    table = draws_table(draws)
    values = np.column_stack(list(table.values()))
    row = ",".join(["%d", "%d"] + [f"%{_DIGITS}"] * len(draws)) + "\n"
    body = row * len(values) % tuple(values.ravel().tolist())
    return to_csv({name: [] for name in table}) + body.encode()


def draws_from_csv(content: bytes) -> Draws:
    """Read draws back, each with the shape (chain, draw)."""
    table = from_csv(content, ())
    chains = np.unique(table.pop("chain")).size
    del table["draw"]
    return {name: values.reshape(chains, -1) for name, values in table.items()}


def _list(values: Any) -> Any:
    return values.tolist() if isinstance(values, np.ndarray) else values
