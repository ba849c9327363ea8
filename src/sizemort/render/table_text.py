"""Tables as text, to the digits that a reader needs."""

import math
from typing import Any

import numpy as np

from sizemort.core.arrays import rows_from_columns
from sizemort.core.findings import TitledTable

_DECIMALS = {
    "r_hat": 3,
    "max_r_hat": 3,
    "ess_bulk": 0,
    "ess_tail": 0,
    "dic": 1,
    "effective_n": 1,
    "elpd_loo": 1,
}
_DECIMALS |= dict.fromkeys(("elpd_diff", "se_diff", "p_d", "aic_diff", "log_lik"), 1)
_DECIMALS |= dict.fromkeys(
    ("max_pareto_k", "moved_sd", "power", "false_alarms", "weight", "sound"), 2
)


def cell(value: Any, column: str = "") -> str:
    """Write one value as text, to the digits that suit its column. A missing one is blank."""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if value is None or isinstance(value, str):
        return value or ""
    if math.isnan(value):
        return ""
    if column == "bayes_factor":
        if value > 1000:
            return "over 1,000"
        return f"{value:.0f}" if value > 10 else f"{value:.2g}"
    if column in _DECIMALS:
        return f"{value:z.{_DECIMALS[column]}f}"
    if abs(value) < 1e12 and (abs(value) >= 1e4 or float(value).is_integer()):
        return f"{value:z.0f}"
    return f"{value:.4g}" if abs(value) >= 10 else f"{value:.3g}"


def as_text(
    table: TitledTable, most_rows: int
) -> tuple[list[str], list[list[str]], list[bool], int]:
    """Return the headers, the rows as text, which columns are numeric, and the rows left off.

    The last is a count of the rows past `most_rows`.
    """
    names = [name for name in table.shown or table.columns if name in table.columns]
    size = len(next(iter(table.columns.values()), ()))
    rows = rows_from_columns({name: table.columns[name][:most_rows] for name in names})
    numeric = [not any(isinstance(row[name], str) for row in rows) for name in names]
    return (
        names,
        [[cell(row[name], name) for name in names] for row in rows],
        numeric,
        size - len(rows),
    )
