"""Which datasets of a table of ages get a key, and which lack one that they need."""

import numpy as np

from sizemort.core.arrays import Flags, Floats, Ints
from sizemort.core.findings import Reading
from sizemort.data.ages import length_key
from sizemort.data.ages.length_key import AGED, CLASS, CLASS_AGED, WIDTH
from sizemort.data.ages.measured_lengths import LENGTH, UNAGED, KeyLengths
from sizemort.data.row_counts import written_counts
from sizemort.errors import TooFewDataError, mention
from sizemort.plans.plan import PlannedTable


def keyed(
    ages: PlannedTable,
    table: PlannedTable,
    how: KeyLengths,
    is_unaged: Flags,
    parts: list[Ints],
    width: float | None,
    reading: Reading,
) -> tuple[PlannedTable, Flags]:
    """Raise each dataset's counts by an age-length key, if some animals were only measured.

    `table` is that of `ages`, with its counts judged, and `parts` are its datasets' rows. Return
    the raised table, and flags for the unaged rows that were of no use.
    """
    if how.problem and is_unaged.any():
        raise how.problem
    lengths, aged = table.optional(LENGTH), np.nan_to_num(table.numbers("count"))
    if not (how.are_added or is_unaged.any()):
        # The largest dataset alone, or one of many would look chosen by chance.
        rows = max(parts, key=len)
        _judge_choice(ages, how, lengths[rows], aged[rows], reading)
        return table, is_unaged
    is_used = is_unaged & ~np.isnan(lengths) & (not how.include_aged)
    unaged = np.nan_to_num(np.where(is_used, written_counts(ages), table.optional(UNAGED)))
    counts, classes = aged.copy(), np.full((3, len(table)), np.nan)
    for rows in parts:
        label = table.columns["dataset"][rows[0]]
        name = table.name if len(parts) == 1 else f"{table.name}, dataset '{label}'"
        if not aged[rows][~np.isnan(lengths[rows])].any():
            is_used[rows] = False
        elif unaged[rows].any():
            if how.include_aged and unaged[rows].sum() < 0.9 * aged[rows].sum():
                _warn_of_choice(name, "has more animals aged than measured", reading)
            counts[rows], classes[0, rows], classes[1, rows] = length_key.raised(
                name, lengths[rows], aged[rows], unaged[rows], how, width, reading
            )
            classes[2, rows] = length_key.aged_in_class(classes[0, rows], aged[rows])
        elif how.are_added:
            raise TooFewDataError(
                f"{name}: no measured lengths go with these ages. The lengths need the same "
                f"columns for species, place and year; or choose one with {mention('where')}."
            )
        else:
            _judge_choice(ages, how, lengths[rows], aged[rows], reading)
    if not np.isnan(classes).all():
        names = ("count", AGED, CLASS, WIDTH, CLASS_AGED)
        for column, values in zip(names, (counts, aged, *classes), strict=True):
            table = table.with_values(column, values)
    return table, is_unaged & ~is_used


def _judge_choice(
    ages: PlannedTable, how: KeyLengths, lengths: Floats, aged: Floats, reading: Reading
) -> None:
    """Warn if aged animals, with no others beside them, seem to have been chosen by length."""
    if ages.plan.wide == "classes" or ages.plan.is_declared:
        _warn_of_choice(ages.name, "gives ages by length, as a key does", reading)
    elif length_key.looks_chosen(lengths, aged, how.step):
        _warn_of_choice(ages.name, "has the same number of animals in many length classes", reading)


def _warn_of_choice(name: str, sign: str, reading: Reading) -> None:
    reading.warn(
        "age_length_key",
        f"{name} {sign}, as if the animals to be aged were chosen by length. Such ages are not "
        "those of the catch: they put mortality too low, and the asymptote of growth too high. "
        "Give the other animals' lengths with --lengths FILE; if all were aged, or some at random, "
        "give --lengths none.",
        lengths="none",
    )
