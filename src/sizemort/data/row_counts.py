"""How many animals each row of a table of lengths or ages stands for."""

from collections.abc import Sequence

import numpy as np

from sizemort.core.arrays import Flags, Floats
from sizemort.core.findings import Reading
from sizemort.core.schema import ColumnNames, Heading, Schema, option
from sizemort.data.identifiers import IdentifierOptions
from sizemort.data.raised_counts import raising_factor
from sizemort.errors import Doubt, InputError, listing, mention
from sizemort.plans.options import PlanOptions
from sizemort.plans.plan import PlannedTable
from sizemort.tables import limits
from sizemort.tables.numbers import are_shares

_FEWEST_OTHERS = 10


class CountOptions(Schema):
    """The option that vouches for counts that look raised."""

    exact_counts: bool = option(
        Heading.SURVEY, False, "Take counts for animals examined, though they look raised."
    )


class TallyOptions(CountOptions, IdentifierOptions, PlanOptions):
    """The options that say how many animals each row stands for."""

    count_column: ColumnNames = option(
        Heading.READING, None, "The column of counts; A,B if each is a sample.", "COLUMN|none"
    )
    measured: str | None = option(
        Heading.SURVEY,
        None,
        "How many animals were measured, if counts are shares or were raised.",
        "COLUMN|N",
        title="Animals measured",
    )


def written_counts(table: PlannedTable) -> Floats:
    """Return each row's count as the file gives it, or NaN if it is missing."""
    if not (column := table.one_for("count")):
        return np.ones(len(table))
    counts = table.numbers(column)
    _refuse(table, counts < 0, f"is a negative count. Correct it, or see {mention('missing')}.")
    refuse_huge(table, counts)
    if table.plan.wide:  # where a blank or a dash means none
        is_none = table.columns[column].where(lambda text: len(text) < 2)
        return np.where(is_none, np.nan_to_num(counts), counts)
    return counts


def refuse_huge(table: PlannedTable, counts: Floats) -> None:
    """Refuse a count past the limit, or one beside which all the others are nothing."""
    _refuse(
        table,
        counts >= limits.ANIMALS,
        f"is too large: a count must be under {limits.ANIMALS:,.0f}.",
    )
    others = np.nansum(counts) - counts
    is_slip = (counts > limits.COUNT_RATIO * others) & (others >= _FEWEST_OTHERS)
    _refuse(
        table,
        is_slip,
        f"is over {limits.COUNT_RATIO:,} times all the other counts together. Correct it.",
    )


def counts_of(table: PlannedTable) -> Floats:
    """Return the counts of one sample's rows, scaled to the number that was measured."""
    counts, measured = written_counts(table), table.plan.measured
    if not measured or not len(table):
        return counts
    group = np.zeros(len(table), dtype=np.int64)
    if measured.isdecimal() and 0 < int(measured) <= limits.ANIMALS:
        sizes = np.full(len(table), float(measured))
    else:
        column = table.one_for("measured") or table.require(measured, "measured")
        sizes = table.numbers(column)
        is_size = (sizes > 0) & (sizes <= limits.ANIMALS)
        table.refuse(~is_size, column, "is not a number of animals. Correct it.")
        if table.plan.wide == "classes":  # each row has its own
            group = np.unique(table.rows, return_inverse=True)[1]
        else:
            table.refuse(sizes != sizes[0], column, "differs within a sample. Give one number.")
    totals = np.maximum(np.bincount(group, np.nan_to_num(counts)), 1e-200)
    return np.asarray(counts * sizes / totals[group]).round(9)


def judged_counts(table: PlannedTable, name: str, reading: Reading) -> Floats:
    """Return `counts_of`, but refuse shares, which would pass for a few animals.

    Also warn if the counts add up to far more than a column of sample sizes does.
    """
    counts, plan, sizes = counts_of(table), table.plan, table.plan.sample_sizes
    if not table.one_for("count"):
        return counts
    if plan.measured:
        reading.note(f"{table.name}: counts were scaled to add up to {plan.measured}.")
        return counts
    is_across = plan.wide == "classes"
    lines = np.unique(table.rows)[: 20 if is_across else 0]
    parts = [counts[table.rows == row] for row in lines] or [counts]
    if any(map(are_shares, parts)) and all(
        are_shares(part) or np.nansum(part) in (0, 1, 100) for part in parts
    ):
        raise InputError(
            f"{table.name}: the counts of '{name}' add up to 1 or 100, so they seem to be shares, "
            f"and a fit needs numbers of animals. Say how many were measured with "
            f"{mention('measured')}.",
            doubt=Doubt("measured", sizes),
        )
    is_given = is_across and sizes and sizes[0] in table.columns and not plan.counts_are_exact
    stated = table.rough_numbers(sizes[0]) if is_given else np.empty(0)
    total = np.nansum(stated[np.unique(table.rows, return_index=True)[1]]) if stated.size else 0
    if 0 < 2 * total < np.nansum(counts):
        reading.unsettled.add(sizes[0])
        reading.warn(
            "raised_counts",
            f"{table.name}: the counts of '{name}' add up to {np.nansum(counts):,.0f}, but "
            f"'{sizes[0]}' to {total:,.0f}. If they were raised, the intervals will be too "
            f"narrow: give --measured {sizes[0]}.",
            measured=sizes[0],
        )
    return counts


def may_be_raised(table: PlannedTable) -> bool:
    """Say whether a table has counts of which the user has not said how many were measured."""
    plan = table.plan
    return bool(table.all_for("count")) and not (plan.measured or plan.counts_are_exact)


def unraised(table: PlannedTable, name: str, counts: Floats, reading: Reading) -> Floats:
    """Return one sample's counts, less any factor by which all were raised."""
    known = np.nan_to_num(counts)
    if not (may_be_raised(table) and known.any()) or (factor := raising_factor(known)) == 1:
        return counts
    measured = "" if table.plan.kind == "tags" else " Otherwise say how many were with --measured."
    reading.warn(
        "raised_counts",
        f"{table.name}: the counts of '{name}' are all multiples of {factor:.5g}, as if "
        f"{known.sum() / factor:,.0f} animals were examined and then raised. They were taken as "
        f"that many. If all were examined, give --exact-counts.{measured}",
    )
    return np.asarray(counts / factor).round()


def warn_of_percentages(table: PlannedTable, totals: Sequence[float], reading: Reading) -> None:
    """Warn if every sample's total is near 100, as whole percentages otherwise look like counts."""
    gaps, plan = np.abs(np.array([total for total in totals if total]) - 100), table.plan
    if plan.measured or plan.counts_are_exact or plan.is_declared or not table.one_for("count"):
        return
    if not gaps.size or gaps.max() > min(2 * gaps.size, 4):
        return
    listed = listing((f"{total:g}" for total in totals), 4)
    said = (
        f"{table.name}: the counts add up to {listed}, as whole percentages would. If that is what "
        "they are, say how many animals were measured with --measured."
    )
    if gaps.any():
        reading.warn("likely_percentages", said)
    else:  # many studies measure just 100
        reading.note(said)


def _refuse(table: PlannedTable, bad: Flags, problem: str) -> None:
    """Refuse a count, naming the column that it had before a wide table was made long."""
    if bad.any():
        index, (column,) = int(bad.argmax()), table.all_for("count")
        text, plan = table.columns[column][index], table.plan
        if plan.wide:
            classes = table.all_for("age" if plan.kind == "ages" else "length")[0]
            column = table.columns[classes if plan.wide == "classes" else "sample"][index]
        raise table.error(index, column, f"'{text}' {problem}")
