"""Columns that were pooled or ignored, but whose groups differ in what was measured."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sizemort.core.arrays import Floats, Ints
from sizemort.core.findings import Reading
from sizemort.errors import listing
from sizemort.plans.plan import PlannedTable
from sizemort.tables.words import is_period, label_key

_MOST_GROUPS, _MANY_VALUES, _MOST_ROWS = 60, 12, 100_000
_CHOOSE = "Choose one group with --where, or fit each with `sizemort batch`"
_NOTABLE_SHARE = 0.1  # of the variance
_BEYOND_CHANCE = 3.3  # as a normal deviate: 1 in 2,000


class Measured(NamedTuple):
    """One sample: its rows, each with a value and a number of animals."""

    table: PlannedTable
    values: Floats
    counts: Floats

    def thinned(self) -> "Measured":
        """Return enough of the rows to judge them by."""
        if len(self.table) <= _MOST_ROWS:
            return self
        rows = np.unique(np.random.default_rng(0).integers(len(self.table), size=_MOST_ROWS))
        return Measured(self.table.take(rows), self.values[rows], self.counts[rows])


@dataclass(frozen=True)
class _Groups:
    """A sample, parted by one column."""

    labels: list[str]
    n: Floats
    means: Floats
    within: float  # the sum of squares
    evidence: tuple[float, float]  # that sum and its degrees of freedom, among independent units

    @property
    def between(self) -> float:
        """The sum of squares between the groups' means."""
        return float(self.n @ (self.means - np.average(self.means, weights=self.n)) ** 2)


def warn_of_splits(
    samples: Sequence[Measured],
    what: str,
    reading: Reading,
    also: Sequence[str] = (),
    advice: str = _CHOOSE,
) -> None:
    """Name the columns with no use that explain much of the variance. `also` are such roles."""
    found, samples = {}, [sample.thinned() for sample in samples]
    for column in _unused(samples, also):
        parts = _parted(samples, column) if column not in reading.unsettled else []
        share, deviate = _strength(parts)
        if share > _NOTABLE_SHARE and deviate > _BEYOND_CHANCE:
            found[column] = share, max(parts, key=lambda part: part.between)
    if not found:
        return
    column, *others = sorted(found, key=lambda name: -found[name][0])
    groups, table = (
        found[column][1],
        next(one.table for one in samples if column in one.table.columns),
    )
    usual = np.flatnonzero(groups.n >= min(np.sort(groups.n)[-2], 5))
    low, high = usual[np.argsort(groups.means[usual])[[0, -1]]]
    too = f" They also differ by {listing(map(repr, others), 6)}." if others else ""
    reading.unsettled.update(found)
    reading.warn(
        "split_by_column",
        f"{table.name}: {what} differ by '{column}', from a mean of {groups.means[low]:.4g} for "
        f"'{groups.labels[low]}' to {groups.means[high]:.4g} for '{groups.labels[high]}', but all "
        f"were put together.{too} {advice}; if they belong together, give "
        f"{_pooling(table, [column, *others])}.",
    )


def warn_if_confounded(
    pre: Measured, post: Measured, reading: Reading, also: Sequence[str]
) -> None:
    """Warn if most of the change in mean size comes from a change in the mix of some groups."""
    for column in _unused([pre, post], also):
        parts = _parted([pre, post], column)
        if len(parts) < 2 or _strength(parts)[1] < _BEYOND_CHANCE:
            continue
        first, second = (np.array(list(map(label_key, part.labels))) for part in parts)
        _, *shared = np.intersect1d(first, second, return_indices=True)
        n = np.array([part.n[own] for part, own in zip(parts, shared, strict=True)])
        means = np.array([part.means[own] for part, own in zip(parts, shared, strict=True)])
        if (n.sum(axis=1) < [0.8 * part.n.sum() for part in parts]).any():
            continue  # as for hauls or days, which each sample has of its own
        shift = np.diff(np.average(means, axis=1, weights=n))[0]
        within = np.average(means[1] - means[0], weights=1 / (1 / n).sum(axis=0))
        variance = sum(part.between + part.within for part in parts) / n.sum()
        error = np.sqrt(variance * (1 / n.sum(axis=1)).sum())
        if abs(shift - within) > max(abs(shift) / 2, 1.5 * error, 0.1 * np.sqrt(variance)):
            reading.unsettled.add(column)
            reading.warn(
                "confounded_samples",
                f"{pre.table.name}: the samples are different mixes of '{column}', whose groups "
                f"differ in length. The mean changes by {shift:.3g} in all, but by {within:.3g} "
                f"within groups. {_CHOOSE}; if "
                f"they belong together, give {_pooling(pre.table, [column])}.",
            )


def warn_of_changes(pre: PlannedTable, post: PlannedTable, reading: Reading) -> None:
    """Name any column that has one value before winter and another after, but for times."""
    populations = pre.all_for("population")
    for column in (*populations, *pre.plan.unexplained):
        if any(column not in t.columns or t.columns[column].variety() != 1 for t in (pre, post)):
            continue
        first, second = (table.columns[column][0] for table in (pre, post))
        is_time = column in pre.all_for("stage", "year", "date") or is_period(first)
        if is_time or label_key(first) == label_key(second) or not (first and second):
            continue
        said = (
            f"{pre.name}: '{column}' is '{first}' in one sample and '{second}' in the other, so "
            "any effect that it has on size will pass for selection or growth."
        )
        if column in populations:
            reading.warn("mixed_groups", f"{said} If it has none, give {_pooling(pre, [column])}.")
        else:  # as a crew or a temperature may well differ
            reading.note(said)


def _pooling(table: PlannedTable, columns: list[str]) -> str:
    """Word the option by which a user says that these columns' groups belong together."""
    entry = f"{table.plan.prefix}pooled={','.join(columns)}"
    return f"--column {entry}" if entry.replace("=", "").isidentifier() else f'--column "{entry}"'


def _unused(samples: Sequence[Measured], also: Sequence[str]) -> list[str]:
    found = (
        name for one in samples for name in (*one.table.plan.unexplained, *one.table.all_for(*also))
    )
    return list(dict.fromkeys(found))


def _parted(samples: Sequence[Measured], column: str) -> list[_Groups]:
    found = (_groups(one, column) for one in samples if column in one.table.columns)
    return [groups for groups in found if groups]


def _groups(sample: Measured, column: str) -> _Groups | None:
    """Part a sample by a column, unless that names no groups or is only a copy of the values."""
    table, values, counts = sample
    if not 1 < table.columns[column].variety() <= min(_MOST_GROUPS, len(table) / 3):
        return None
    labels, index = table.labels(column)
    if len(labels) == 1:  # a mark, or else a blank
        labels, index = ["blank", *labels], index + 1
    used = (index >= 0) & (counts > 0) & ~np.isnan(values)
    if 2 * counts[used].sum() < counts[~np.isnan(values)].sum():  # as when only a few were aged
        return None
    if not used.all():
        table, values, counts, index = table.take(used), values[used], counts[used], index[used]
    present = np.flatnonzero(np.bincount(index))
    if present.size < 2:
        return None
    index = np.searchsorted(present, index)
    n = np.bincount(index, counts).astype(float)
    means = np.bincount(index, counts * values) / n
    residuals = values - means[index]
    within = float(counts @ residuals**2)
    evidence = _among_independent_units(Measured(table, residuals, counts), index, values)
    groups = _Groups([labels[i] for i in present], n, means, within, evidence)
    if groups.between <= _NOTABLE_SHARE * within:  # too weak to be a copy, so that test is spared
        return groups
    if _is_another_measure(table.rough_numbers(column), values, groups):
        return None
    return None if _is_coarser_copy(Measured(table, values, counts), index, groups) else groups


def _is_another_measure(numbers: Floats, values: Floats, groups: _Groups) -> bool:
    """Say whether a column's numbers follow the values, as a mass does, or a second reading."""
    if not numbers.size:
        return False
    is_fine = groups.n.size > _MANY_VALUES and groups.between > groups.within
    return bool(is_fine or np.mean((numbers - values) ** 2) < 0.4 * values.var())


def _among_independent_units(rest: Measured, index: Ints, values: Floats) -> tuple[float, float]:
    """Return the sum of squares within groups, and its degrees of freedom.

    Animals are the units, unless each group is made of whole hauls, or of whole rows of a tally.
    """
    table, residuals, counts = rest
    groups, units = index.max() + 1, counts.sum()
    if hauls := table.all_for("haul"):
        first, haul = table.combinations([*hauls, *table.all_for("visit")])
        if (index == index[first][haul]).all():
            squares = np.bincount(haul, counts * residuals) ** 2 / np.bincount(haul, counts)
            return float(squares.sum()), float(first.size - groups)
    if units != len(table) and np.unique(values).size == len(table):
        units = len(table)
    return float(counts @ residuals**2), float(units - groups)


def _is_coarser_copy(sample: Measured, index: Ints, groups: _Groups) -> bool:
    """Say whether groups cut a run of values into pieces, as size classes do, with no gaps."""
    _, values, counts = sample
    low, high = np.full(groups.n.size, np.inf), np.full(groups.n.size, -np.inf)
    np.minimum.at(low, index, values)
    np.maximum.at(high, index, values)
    order = np.lexsort([high, low])
    ends, starts = high[order][:-1], low[order][1:]
    if (starts < ends).any():
        return False
    if (starts - ends <= 1.5 * np.median(np.diff(np.unique(values)))).all():
        return True
    sd = np.sqrt(groups.within / counts.sum())
    near_an_edge = sum(counts[np.abs(values - edge) < sd].sum() for edge in (starts + ends) / 2)
    return bool(near_an_edge > 0.2 * counts.sum())


def _strength(parts: list[_Groups]) -> tuple[float, float]:
    """Return the share of variance between groups (omega squared), and its F test as a deviate."""
    between, extra = sum(p.between for p in parts), sum(p.n.size - 1 for p in parts)
    squares, free = np.sum([part.evidence for part in parts] or [(0, 0)], axis=0)
    if free < 2 or between <= 0:
        return 0, 0
    noise = max(squares / free, 1e-12 * between)
    share = (between - extra * noise) / (between + sum(part.within for part in parts))
    # Paulson's approximation spares every command the time that SciPy takes to load.
    root, a, b = (between / extra / noise) ** (1 / 3), 2 / (9 * extra), 2 / (9 * free)
    return share, ((1 - b) * root - (1 - a)) / np.sqrt(b * root**2 + a)
