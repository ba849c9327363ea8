"""Arrays, and tables held by column."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
# A table by column. Importing pandas would cost more than a small fit does.
Columns = dict[str, Any]
Tables = dict[str, Columns]
# Parameter name -> (chain, draw).
Draws = dict[str, Floats]


def columns_from_rows(rows: list[dict[str, Any]]) -> Columns:
    """Turn rows into a table by column. A value that a row lacks is None."""
    names = dict.fromkeys(name for row in rows for name in row)
    return {name: [row.get(name) for row in rows] for name in names}


def rows_from_columns(columns: Columns) -> list[dict[str, Any]]:
    """Turn a table by column into a dict for each row."""
    lists = [v.tolist() if isinstance(v, np.ndarray) else v for v in columns.values()]
    return [dict(zip(columns, row, strict=True)) for row in zip(*lists, strict=True)]


def stack(tables: Sequence[Columns], names: Sequence[str] | None = None) -> Columns:
    """Put tables with the same columns one under another."""
    return {
        name: [value for table in tables for value in np.asarray(table[name], object).tolist()]
        for name in names or tables[0]
    }


def jsonable(value: Any) -> Any:
    """Convert a value for strict JSON, which has no NaN, arrays or paths."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): jsonable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [jsonable(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return str(value) if isinstance(value, Path) else value


def joined(column: str, parts: Mapping[str, Tables]) -> Tables:
    """Stack the tables of each name, with a first column that says which part a row is from."""
    pieces: dict[str, list[Columns]] = {}
    for label, tables in parts.items():
        for name, table in tables.items():
            size = len(next(iter(table.values())))
            pieces.setdefault(name, []).append({column: [label] * size} | table)
    return {name: stack(own) for name, own in pieces.items()}


def part(tables: Tables, column: str, label: str) -> Tables:
    """Take one part back out of tables that were `joined`."""
    rows = {n: np.asarray(table[column]) == label for n, table in tables.items() if column in table}
    return {
        name: {key: np.asarray(values)[own] for key, values in tables[name].items()}
        for name, own in rows.items()
        if own.any()
    }


def kinds_of(*parts: Ints | Flags) -> tuple[Ints, Ints]:
    """Return the first entry with each combination of whole numbers, and each entry's index."""
    shifted = [part.astype(np.int64) - int(part.min(initial=0)) for part in parts]
    keys = np.ravel_multi_index(shifted, [int(part.max(initial=0)) + 1 for part in shifted])
    _, first, index = np.unique(keys, return_index=True, return_inverse=True)
    return first, index


def log_sum(values: Floats) -> Floats:
    """Return the log of the sum of the exponentials along the last axis, without overflow."""
    top = values.max(axis=-1)
    return np.asarray(top + np.log(np.exp(values - top[..., None]).sum(axis=-1)))


def logit(p: Floats) -> Floats:
    """Convert probabilities to log odds."""
    return np.log(p / (1 - p))


def inverse_logit(x: Floats) -> Floats:
    """Convert log odds to probabilities, without overflow."""
    return np.asarray((1 + np.tanh(x / 2)) / 2)
