"""The age-length key: each class's measured animals are shared out as its aged ones are."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from sizemort.core.arrays import Columns, Floats, Ints
from sizemort.core.findings import Reading
from sizemort.data.ages.measured_lengths import KeyLengths
from sizemort.tables.table import Table

AGED, CLASS, WIDTH = "aged for the key", "class of the key", "width of the class"
CLASS_AGED = "aged in the class"
_FEWEST_CLASSES, _TYPICAL_AGED, _MOST_UNCOVERED, _NOTABLE_UNCOVERED = 12, 6, 0.02, 0.1


def raised(
    name: str,
    lengths: Floats,
    aged: Floats,
    unaged: Floats,
    measured: KeyLengths,
    width: float | None,
    reading: Reading,
) -> tuple[Floats, Floats, float]:
    """Apply a key. Return the animals each row stands for, its class's start, and the width.

    A row has aged animals or others. Those that were aged but not measured stand for themselves.
    """
    known = ~np.isnan(lengths)
    width = width or _width(lengths[known], aged[known], unaged[known], measured.step)
    places, index = _classes(lengths[known], width)
    own, others = np.bincount(index, aged[known]), np.bincount(index, unaged[known])
    totals = np.maximum(others, own) if measured.include_aged else own + others
    keyed = np.flatnonzero(own > 0)
    nearest = keyed[np.searchsorted((places[keyed][1:] + places[keyed][:-1]) / 2, places)]
    # Animals far smaller than any that was aged are likely younger too, so the key cannot age them.
    is_lost, is_empty = places < places[keyed[0]] - 1, own == 0
    factors = np.bincount(nearest, totals * ~is_lost, own.size) / np.where(is_empty, 1, own)
    unit = f" {measured.unit}" if measured.unit else ""
    said = (
        f"{name}: an age-length key, in classes of {width:g}{unit} (--class-width), raised "
        f"{own.sum():,.0f} aged animals to the {totals[~is_lost].sum():,.0f} that were measured."
    )
    if moved := totals[is_empty & ~is_lost].sum():
        said += f" {moved:,.0f} in classes with none aged took the ages of the nearest class."
    if unmeasured := unaged[~known].sum():
        said += f" {unmeasured:,.0f} whose length is blank were left out."
    if lost := totals[is_lost].sum():
        said += f" {lost:,.0f} that were smaller than any aged were left out."
    reading.note(said)
    if moved > _NOTABLE_UNCOVERED * totals[~is_lost].sum():
        reading.warn(
            "sparse_key",
            f"{name}: {moved / totals[~is_lost].sum():.0%} of the animals are in length classes "
            "where none was aged, so their ages are a guess. Age some, or raise --class-width.",
        )
    counts, starts = aged.copy(), np.full(aged.size, np.nan)
    counts[known], starts[known] = aged[known] * factors[index], (places[index] * width).round(9)
    return counts, starts, width


def aged_in_class(starts: Floats, aged: Floats) -> Floats:
    """Return how many were aged in each row's class. Rows of no class count as one."""
    index = np.unique(starts, return_inverse=True)[1]
    return np.bincount(index, aged)[index].astype(float)


def key_of(table: Table) -> Columns:
    """Return the key of a table that was raised, with a row for each length class and age."""
    table = table.take(~np.isnan(table.numbers(CLASS)) & (table.numbers(AGED) > 0))
    first, index = table.combinations([CLASS, WIDTH, "age"])
    starts, widths, ages = (table.numbers(name)[first] for name in (CLASS, WIDTH, "age"))
    aged, counts = (np.bincount(index, table.numbers(name)) for name in (AGED, "count"))
    own = np.unique(starts, return_inverse=True)[1]
    return {
        "length_from": starts,
        "length_to": (starts + widths).round(9),
        "age": ages,
        "aged": aged,
        "share": counts / np.bincount(own, counts)[own],
        "raised": counts,
    }


def looks_chosen(lengths: Floats, counts: Floats, step: float) -> bool:
    """Say whether many classes hold the same greatest number, as if so many of each were aged."""
    known = ~np.isnan(lengths) & (counts > 0)
    if not known.any():
        return False
    distinct = np.unique(lengths[known])
    counts = np.bincount(np.searchsorted(distinct, lengths[known]), counts[known]).astype(float)
    lengths = distinct
    for width in _widths(lengths, step, 5):
        for own in (width, 2.5 * width):
            tally = np.bincount(_classes(lengths, own)[1], counts)
            # Closer than chance would leave them.
            is_full = tally >= tally.max() - np.sqrt(tally.max()) * 0.65
            is_capped = tally.max() >= 4 and (
                np.sum(tally == tally.max()) >= 4 or is_full.sum() > 9
            )
            if is_capped and is_full.sum() >= max(5, 0.4 * tally.size):
                return True
    return False


def _width(lengths: Floats, aged: Floats, unaged: Floats, step: float) -> float:
    """Choose the width of the key's classes.

    It is the narrowest in which nearly every animal's class has some aged, and most have several.
    """
    shares = (aged + unaged) / (aged + unaged).sum()
    for width in _widths(lengths[shares > 0], step, _FEWEST_CLASSES):
        index = _classes(lengths, width)[1]
        own = np.bincount(index, aged)[index]
        if shares @ (own == 0) <= _MOST_UNCOVERED and shares @ (own >= _TYPICAL_AGED) > 0.7:
            break
    return width


def _widths(lengths: Floats, step: float, fewest: int) -> Iterator[float]:
    """Yield 1, 2, 5, 10 and so on times the step, while they leave `fewest` classes.

    The first is yielded in any case.
    """
    span = float(np.ptp(lengths))
    step = step or 10.0 ** np.floor(np.log10(max(span, lengths.max() / 10) / 100))
    yield step
    for width in (step * digit * 10**power for power in count() for digit in (2, 5, 10)):
        if width * fewest > span:
            return
        yield width


def _classes(lengths: Floats, width: float) -> tuple[Floats, Ints]:
    """Return the classes that occur, in widths from zero, and each length's index among them."""
    return np.unique(np.floor(lengths / width + 1e-9), return_inverse=True)
