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
# Parameter name -> (chain, draw).
Draws = dict[str, Floats]


def columns_from_rows(rows: list[dict[str, Any]]) -> Columns:
    names = dict.fromkeys(name for row in rows for name in row)
    return {name: [row.get(name) for row in rows] for name in names}


def rows_from_columns(columns: Columns) -> list[dict[str, Any]]:
    lists = [v.tolist() if isinstance(v, np.ndarray) else v for v in columns.values()]
    return [dict(zip(columns, row, strict=True)) for row in zip(*lists, strict=True)]


def stack(tables: Sequence[Columns], names: Sequence[str] | None = None) -> Columns:
    """Tables with the same columns, one under another."""
    return {
        name: [value for table in tables for value in np.asarray(table[name], object).tolist()]
        for name in names or tables[0]
    }


def jsonable(value: Any) -> Any:
    """Strict JSON has no NaN, and no arrays or paths of NumPy's or Python's kind."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): jsonable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [jsonable(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return str(value) if isinstance(value, Path) else value
