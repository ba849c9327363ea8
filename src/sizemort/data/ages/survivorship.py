"""Survivorship from birth, a life table's lx: reading it, and noticing it under another name."""

from itertools import pairwise
from statistics import NormalDist

import numpy as np

from sizemort.core.arrays import Floats, Ints
from sizemort.core.findings import Reading
from sizemort.data.ages.age_table import ages_of
from sizemort.data.ages.levels import row_labels
from sizemort.errors import InputError, listing
from sizemort.tables.table import Table, row_list

_LEAST_AGES = 4


def as_annual_survival(table: Table, is_survival: bool, interval: float, reading: Reading) -> Table:
    """Replace each lx by the annual survival that leads to it from the age before.

    `is_survival` says that the lx are in the column 'survival'.
    """
    column = table.require("survival", "survivorship") if is_survival else "lx"
    if column not in table.columns:
        return table
    lx = table.numbers(column)
    # A full life table may give counts or annual survival as well, which say the same again.
    rows = np.flatnonzero(~np.isnan(lx + (0 if is_survival else _blank_if_observed(table))))
    if rows.size == 0:
        return table
    own, lx = table.take(rows), lx[rows]
    age = ages_of(own)[0]
    own.refuse(lx < 0, column, "is negative. Correct it.")
    variance = _variance_of_log(own, lx, interval)
    found = np.full((5, rows.size), np.nan)
    for series in _series(own, age):
        _require_falling(own, column, series, age, lx)
        found[:, series] = _steps(
            age[series], lx[series], variance[series], own.optional("n")[series]
        )
    is_used = ~np.isnan(found[2])
    if not is_used.any() and rows.size == len(table):
        raise InputError(
            f"{table.name}, column '{column}': survivorship must fall, and stay above 0, between "
            "two ages. Add ages, or give the number of animals in a column n."
        )
    reading.note(
        f"{table.name}: '{column}' is survivorship, so annual survival is the ratio of each value "
        "to the one before. Where a first value after age 0 is under 1, it is 1 at birth."
    )
    if (spent := ~is_used & (lx == 0)).any():
        reading.note(f"{table.name}: skipped {row_list(own.rows[spent])} (none left alive).")
    names = ("age", "age_to", "survival", "se", "n", "lower", "upper")
    for name, values in zip(names, [*found, found[0] * np.nan, found[0] * np.nan], strict=True):
        table = _with_values(table, name, rows, values)
    return table.take(~np.isin(np.arange(len(table)), rows[~is_used]))


def warn_if_survivorship(table: Table, reading: Reading) -> None:
    """Warn if a dataset's annual survival looks like survivorship from birth.

    Annual survival seldom falls at every age from youth, or for long after all have died.
    """
    own = table.take(~np.isnan(table.optional("survival")))
    if len(own) == 0:
        return
    age, survival = ages_of(own)[0], own.optional("survival")
    suspects = []
    for rows in _series(own, age):
        values = survival[rows]
        if rows.size < _LEAST_AGES or (np.diff(values) > 0).any() or values[-1] > 0.75 * values[0]:
            continue
        if age[rows[0]] <= 1 or np.prod(values[:-1] ** np.diff(age[rows])) < 0.01:
            suspects.append(row_labels(own, "dataset")[rows[0]])
    if suspects:
        reading.warn(
            "likely_survivorship",
            f"{table.name}: 'survival' falls at every age in dataset "
            f"{listing(dict.fromkeys(suspects), 6)}, as survivorship from birth (lx) does, but it "
            "was read as survival for one year. If it is lx, mortality is far too high here: give "
            "--survivorship, or put those values in a column lx.",
            survivorship=True,
        )


def _blank_if_observed(table: Table) -> Floats:
    """Return NaN for each row that has a survival or a count, and 0 for the others."""
    return np.where(
        np.isnan(table.optional("survival")) & np.isnan(table.optional("count")), 0, np.nan
    )


def _series(table: Table, age: Ints) -> list[Ints]:
    """Return the rows of each dataset and cohort, in order of age."""
    labels = [row_labels(table, name) for name in ("dataset", "cohort") if name in table.columns]
    series: dict[tuple[str, ...], list[int]] = {}
    for row in np.argsort(age, kind="stable"):
        series.setdefault(tuple(texts[row] for texts in labels), []).append(row)
    return [np.array(rows) for rows in series.values()]


def _require_falling(table: Table, column: str, rows: Ints, age: Ints, lx: Floats) -> None:
    for earlier, later in pairwise(rows):
        other = f"row {table.rows[earlier]}"
        if age[later] == age[earlier]:
            problem = f"age {age[later]} is also in {other}. Remove one, or give each a cohort."
            raise table.error(later, column, problem)
        if lx[later] > lx[earlier]:
            problem = (
                f"survivorship cannot rise with age, and this is above {other}. Correct it; annual "
                "survival goes under 'survival', and the animals of a sample under 'count'."
            )
            raise table.error(later, column, problem)


def _variance_of_log(table: Table, lx: Floats, interval: float) -> Floats:
    width = table.optional("upper") - table.optional("lower")
    se = table.optional("se")
    se = np.where(np.isnan(se), width / (2 * NormalDist().inv_cdf((1 + interval) / 2)), se)
    return (se / np.where(lx > 0, lx, np.nan)) ** 2


def _steps(age: Ints, lx: Floats, variance: Floats, n: Floats) -> Floats:
    """Return the first and last age, annual survival, se and n of the step to each row.

    The result has a row for each of those five, and is NaN where no step ends.
    """
    from_birth = age[0] > 0 and lx[0] < 1
    start, alive, known = (
        (0, 1.0, 0.0) if from_birth else (age[0], lx[0], np.nan_to_num(variance[0]))
    )
    # The first n is the size of the cohort at the start.
    animals_per_unit = next(iter(n[~np.isnan(n)]), np.nan) / alive
    steps = np.full((5, age.size), np.nan)
    for row in range(0 if from_birth else 1, age.size):
        # With no n, a survival of 1 has no logit, and joins the next step.
        if alive == 0 or (lx[row] in (0, alive) and np.isnan(animals_per_unit)):
            continue
        years = age[row] - start
        survival = (lx[row] / alive) ** (1 / years)
        # Greenwood's formula sums the variances of the logs of the steps.
        se = survival * np.sqrt(variance[row] - known) / years if variance[row] > known else np.nan
        at_risk = np.maximum(animals_per_unit * alive * (survival ** np.arange(years)).sum(), 1)
        steps[:, row] = start, age[row] - 1, survival, se, at_risk
        start, alive, known = age[row], lx[row], variance[row]
    return steps


def _with_values(table: Table, name: str, rows: Ints, values: Floats) -> Table:
    merged = table.optional(name).copy()
    merged[rows] = values.round(10)
    return table.with_values(name, merged)
