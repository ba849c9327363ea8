"""Tagged animals' lengths before and after winter."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from sizemort.core.arrays import Flags, Floats
from sizemort.core.findings import Reading
from sizemort.core.schema import Commas, Names, Positive, option
from sizemort.data.lengths.fates import Fates, fates_of
from sizemort.data.lengths.liberty import winter_shares
from sizemort.data.lengths.pairs import Pair
from sizemort.data.lengths.unlike_rows import warn_of_groups_or_seasons
from sizemort.errors import InputError, TooFewDataError, listing, mention
from sizemort.tables import words
from sizemort.tables.reader import Conditions, Source, TableOptions, key_test, read_table
from sizemort.tables.table import Table, row_list

FEWEST_TAGS = 5
_SLIP, _LEAST_SPREAD = 7, 0.03  # robust sds, and the least such sd of log growth
_BEFORE = {"pre", "before", "autumn", "fall", "release", "initial", "start", "first", "1", "l1"}
_AFTER = {"post", "after", "spring", "recapture", "recap", "final", "end", "second", "2", "l2"}
_REMEDY = f"Name the two with {mention('increment_columns', 'BEFORE,AFTER')}."


class TagOptions(TableOptions):
    days: Positive | None = option(
        None, "Days between the samples, to scale tags and give rates per day.", "N"
    )
    increments: Source = option(None, "Tagged animals' lengths before and after.", "FILE")
    increment_columns: Annotated[tuple[str, str], Commas] | None = option(
        None, "The two columns of that file.", "BEFORE,AFTER"
    )
    tag_where: Conditions = option((), "Keep only these rows of that file.", "COLUMN=VALUE")
    liberty_column: Annotated[tuple[str, ...], Commas, Field(max_length=2)] = option(
        (), "Its column of days at liberty, or its two of dates, or none.", "COLUMN,..."
    )
    seen_column: Names = option(
        (), "Its columns that mark animals seen after winter, or none.", "COLUMN,..."
    )


@dataclass(frozen=True)
class Increments:
    before: Floats
    after: Floats  # scaled to the time between the samples
    fates: Fates | None = None


def read_increment_table(
    source: Source, columns: tuple[str, str] | None, options: TableOptions, reading: Reading
) -> tuple[Table, tuple[str, str]]:
    is_key = key_test(columns[0] if columns else None, _could_be_length)
    table = read_table(source, "increments", options.for_another_file(), is_key, reading)
    # --where may name columns that only the samples have.
    table = table.where([c for c in options.where if table.knows(c)], reading)
    table = table.where(getattr(options, "tag_where", ()), reading)
    if columns:
        before, after = (table.require(name, "increment_columns") for name in columns)
    else:
        candidates = [name for name in table.columns if _could_be_length(name)]
        after = table.only(_marked(candidates, _AFTER), "the length after winter", _REMEDY)
        others = [name for name in candidates if name != after]
        before = table.only(_marked(others, _BEFORE) or others, "the length before winter", _REMEDY)
    reading.note(f"{table.name}: tagged animals' lengths from '{before}' to '{after}'.")
    return table, (before, after)


def increments_of(
    table: Table, columns: tuple[str, str], pair: Pair, options: TagOptions, reading: Reading
) -> Increments:
    """Animals that shrank are kept: they are real, or at least their measurements are."""
    before, after = (_lengths(table, column, pair.unit, reading) for column in columns)
    fates = fates_of(table, before, after, options.seen_column, reading)
    complete = ~np.isnan(before + after)
    if not complete.all() and not fates:
        reading.note(
            f"{table.name}: skipped {(~complete).sum():,} animals not measured twice "
            f"({row_list(table.rows[~complete])})."
        )
    table, before, after = table.take(complete), before[complete], after[complete]
    warn_of_groups_or_seasons(table, reading)
    shares = winter_shares(table, options.liberty_column, options.days or pair.days, reading)
    usable = ~np.isnan(shares)
    table, before, after = table.take(usable), before[usable], after[usable]
    if before.size < FEWEST_TAGS:
        raise TooFewDataError(
            f"{table.name} has {before.size} animals measured twice, about a winter apart, and at "
            f"least {FEWEST_TAGS} are needed. Check {mention('days')}, or give "
            f"{mention('growth', 'MEAN,SE')} instead."
        )
    for column, lengths, sample in zip(columns, (before, after), pair.samples, strict=True):
        if not 0.4 < np.median(lengths) / sample.mean < 2.3:
            raise InputError(
                f"{table.name}, column '{column}': lengths are near {np.median(lengths):.3g}, but "
                f"the {sample.name} sample's are near {sample.mean:.3g}. If the unit differs, put "
                f"the right one ({listing(words.MILLIMETRES_PER)}) in both files' headers."
            )
    table.refuse(
        np.abs(np.log(after / before)) > np.log(4),
        columns[1],
        "is over four times, or under a quarter of, the length before. Look for a slipped "
        "decimal point.",
    )
    if np.ptp(after / before) < 1e-9:
        raise InputError(
            f"{table.name}: every animal changed by the same factor. If none grew, use "
            f"{mention('no_growth')}."
        )
    gains = (after - before) / shares[usable]
    after = np.maximum(before + gains, before / 4)
    kept = ~_are_slips(table, np.log(after / before), reading)
    return Increments(before[kept], after[kept], fates)


def _are_slips(table: Table, gains: Floats, reading: Reading) -> Flags:
    """One misread tag would pass for wide variation in growth, and bias the whole fit."""
    distances = np.abs(gains - np.median(gains))
    is_slip = distances > _SLIP * max(1.48 * float(np.median(distances)), _LEAST_SPREAD)
    if is_slip.mean() > 0.1:  # so many are no slips
        return np.zeros(gains.size, dtype=bool)
    if is_slip.any():
        reading.warn(
            "tags_set_aside",
            f"{table.name}: set aside {row_list(table.rows[is_slip])}, where growth is over "
            f"{_SLIP} sds from that of the rest, as from a misread tag. Check the lengths.",
        )
    return is_slip


def _lengths(table: Table, column: str, unit: str | None, reading: Reading) -> Floats:
    lengths = table.numbers(column)
    table.refuse(lengths <= 0, column, "is not a length above zero. Correct it, or leave it blank.")
    own = words.unit_of(column)
    if own and unit and own != unit:
        reading.note(f"{table.name}: converted '{column}' from {own} to {unit}.")
        return lengths * (words.MILLIMETRES_PER[own] / words.MILLIMETRES_PER[unit])
    return lengths


def _could_be_length(header: str) -> bool:
    parts = set(words.words(header))
    return bool(words.length_rank(header) or (parts and parts <= (_BEFORE | _AFTER) - {"1", "2"}))


def _marked(headers: list[str], marks: set[str]) -> list[str]:
    return [h for h in headers if marks & {*words.words(h), h[-1]}]
