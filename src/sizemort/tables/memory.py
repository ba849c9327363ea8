"""Data frames, dicts and arrays as tables."""

import hashlib
from collections.abc import Iterator, Mapping, Set, ValuesView
from typing import Any

import numpy as np

from sizemort.core.findings import Reading
from sizemort.errors import InputError
from sizemort.tables.grid import Cells, cell_text, check_shape, columns_of_rows
from sizemort.tables.table import Table


def table_in_memory(source: Any, name: str, decimal: str | None, reading: Reading) -> Table:
    """Make a table of a data frame, mapping or array, and record its checksum in `reading`."""
    given = _columns(source, name)
    check_shape(name, 0, len(given))
    columns = {cell_text(header).strip(): _cells(name, values) for header, values in given}
    if len(columns) < len(given):
        raise InputError(f"{name} has two columns of the same name. Rename one.")
    sizes = {cells.codes.size for cells in columns.values()}
    if len(sizes) != 1:
        raise InputError(f"{name} must have at least one column, and all of the same length.")
    digest = hashlib.sha256()
    for header, cells in columns.items():
        digest.update("\0".join([header, *cells.texts]).encode() + cells.codes.tobytes())
    reading.sources[name] = digest.hexdigest()
    return Table(name, columns, np.arange(1, sizes.pop() + 1), decimal)


def _columns(source: Any, name: str) -> list[tuple[object, object]]:
    if hasattr(source, "ngroups"):
        raise InputError(f"{name} is a groupby. Give the data frame, or the groups' .size().")
    if isinstance(source, Mapping) or (hasattr(source, "iloc") and source.ndim == 2):
        return list(source.items())
    if hasattr(source, "columns"):
        return [(header, source[header]) for header in source.columns]
    if isinstance(source, np.ndarray) and source.dtype.names:
        return [(header, source[header]) for header in source.dtype.names]
    if isinstance(source, list) and source and all(isinstance(row, Mapping) for row in source):
        headers = dict.fromkeys(header for row in source for header in row)
        return [(header, [row.get(header) for row in source]) for header in headers]
    return [(getattr(source, "name", None) or "length", source)]


def _cells(name: str, values: Any) -> Cells:
    if isinstance(values, Set):
        raise InputError(f"{name} is a set, which has lost every repeated value. Give a list.")
    if isinstance(values, Iterator | ValuesView):
        values = list(values)
    elif hasattr(values, "isna"):  # pandas has several kinds of missing value
        if values.dtype.kind not in "fiu" or values.isna().any():
            values = np.where(values.isna(), np.array(None), values.astype(object))
    elif np.ma.isMaskedArray(values):
        values = values.tolist()
    wrong_shape = InputError(
        f"{name} must be a path, a data frame or a one-dimensional array. Name its columns, as "
        'in {"length": lengths, "count": counts}.'
    )
    try:
        array = np.asarray(values)
    except ValueError:
        raise wrong_shape from None
    if array.shape[1:] == (1,):
        array = array[:, 0]
    if array.ndim != 1:
        raise wrong_shape
    check_shape(name, array.size, 1)
    if array.dtype.kind in "fiu" or array.size == 0:
        distinct, codes = np.unique(array, return_inverse=True)
        # str() gives a 32-bit 72.1 as it was typed, and not as 72.0999985.
        return Cells([cell_text(float(str(value))) for value in distinct], codes.astype(np.int32))
    return columns_of_rows(name, ([_text(value)] for value in array.tolist()))[0]


def _text(value: Any) -> str:
    is_interval = hasattr(value, "closed_left")  # from pandas.cut
    return f"{cell_text(value.left)}-{cell_text(value.right)}" if is_interval else cell_text(value)
