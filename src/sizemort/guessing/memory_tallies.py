"""The tallies that pandas, NumPy and Counter make, which keep their lengths outside any column."""

from collections.abc import Callable, Mapping
from itertools import pairwise
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from sizemort.errors import InputError
from sizemort.guessing import vocabulary
from sizemort.guessing.sheets.headers import KeyTest
from sizemort.tables.reader import Source

if TYPE_CHECKING:
    import pandas as pd

_HeaderTest = Callable[[object], object]  # pandas allows any label


def with_lengths_in_a_column(
    source: Source, name: str, is_length: KeyTest, count_column: str | None
) -> Source:
    """Turn a tally from pandas, NumPy or Counter into columns of lengths and counts.

    Anything that is not such a tally comes back as it is.
    """
    if isinstance(source, Mapping):
        if source and all(isinstance(value, Real) for value in source.values()):
            return {"length": list(source), "count": list(source.values())}
    elif isinstance(source, tuple) and len(source) == 2:
        return _numpy_tally(*source) or source
    elif hasattr(source, "iloc"):
        read = _series if source.ndim == 1 else _frame
        return read(source, name, lambda header: is_length(str(header)), count_column)
    return source


def _numpy_tally(first: object, second: object) -> dict[str, object] | None:
    if not (isinstance(first, np.ndarray) and isinstance(second, np.ndarray)):
        return None
    if first.ndim != 1 or second.ndim != 1:
        return None
    if second.size == first.size + 1 and _rises(second) and first.dtype.kind in "iu":  # histogram
        classes = [f"{low:.15g}-{high:.15g}" for low, high in pairwise(second)]
        return {"length": classes, "count": first}
    if second.size == first.size and _rises(first) and second.dtype.kind in "iu":  # unique
        return {"length": first, "count": second}
    return None


def _rises(values: NDArray[np.generic]) -> bool:
    return values.dtype.kind in "fiu" and bool((np.diff(values.astype(float)) > 0).all())


def _frame(frame: "pd.DataFrame", name: str, is_length: _HeaderTest, counts: str | None) -> Source:
    if any(map(is_length, frame.index.names)):
        if frame.shape[1] == 1 and frame.columns.name is None:
            return _series(frame.iloc[:, 0], name, is_length, counts)
        if frame.columns.name is not None:  # from crosstab or unstack
            long = frame.melt(ignore_index=False, value_name="count")
            return long.fillna({"count": 0}).reset_index()
        if not any(is_length(header) and header != "size" for header in frame.columns):
            return _frame(frame.reset_index(allow_duplicates=True), name, is_length, counts)
    if frame.shape[1] == 1 and _names_counts(frame.columns[0]):
        return _series(frame.iloc[:, 0], name, is_length, counts)
    # pandas heads the counts of a groupby 0 or 'size'.
    if counts is None and frame.shape[1] > 1 and frame.columns[-1] in (0, "size"):
        keys = frame.iloc[:, :-1]
        is_tally = frame.dtypes.iloc[-1].kind in "iu" and not keys.duplicated().any()
        if is_tally and any(map(is_length, keys.columns)):
            return frame.rename(columns={frame.columns[-1]: "count"})
    return frame


def _series(
    series: "pd.Series[Any]", name: str, is_length: _HeaderTest, counts: str | None
) -> Source:
    index, header = series.index, series.name
    levels = {level: index.get_level_values(i) for i, level in enumerate(index.names)}
    is_unnamed = header in (None, 0)
    if any(map(is_length, levels)):
        if header in levels and np.array_equal(levels[header], series):
            return series
        if is_unnamed or header in levels or header == "size":
            return levels | {counts or "count": series}
        if counts or _names_counts(header):
            return levels | {header: series}
        if is_length(header) and not index.is_unique:
            return series
        if index.is_unique:
            raise InputError(
                f"{name} is indexed by length, and holds '{header}'. If those are numbers of "
                f"animals, give count_column='{header}'; if not, give a column of lengths."
            )
        return levels | {header: series}
    are_classes = "interval" in str(getattr(index, "categories", index).dtype)
    is_counted = _names_counts(header) or (is_unnamed and are_classes)
    if is_counted and index.nlevels == 1 and not _is_row_numbers(index):
        if not vocabulary.has(str(index.name), "other quantity"):
            return {"length": index, header or "count": series}
    elif is_unnamed and _may_be_tally(series):
        raise InputError(
            f"{name} may be lengths, or counts indexed by length. For counts, give "
            'series.rename_axis("length"); for lengths, give series.rename("length").'
        )
    return series


def _names_counts(header: object) -> bool:
    return header == "proportion" or vocabulary.is_count(str(header))


def _is_row_numbers(index: "pd.Index[Any]") -> bool:
    return index.name is None and np.array_equal(index, np.arange(len(index)))


def _may_be_tally(series: "pd.Series[Any]") -> bool:
    """Say whether an unnamed series could be counts indexed by length.

    A filtered column of lengths also has gaps in its index.
    """
    index, values = series.index, series.dropna()
    if index.nlevels > 1:
        return values.dtype.kind in "iu" and all(index.names)
    if len(values) < 2 or values.dtype.kind not in "fiu" or index.dtype.kind not in "fiu":
        return False
    if (values % 1).any() or not index.is_unique or index.min() <= 0:
        return False
    if index.name is not None:
        return not vocabulary.has(str(index.name), "row number")
    steps = np.unique(np.diff(np.sort(index)))
    steps_like_classes = steps.size == 1 and 1 < steps[0] < index.min()
    has_rare_classes = values.min() <= 5 and values.max() >= 3 * values.min()
    return bool(index.dtype.kind == "f" or steps_like_classes or has_rare_classes)
