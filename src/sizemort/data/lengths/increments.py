"""Tagged animals' lengths before and after winter."""

from dataclasses import dataclass
from itertools import combinations, product
from typing import Annotated

import numpy as np
from pydantic import Field

from sizemort.core.arrays import Flags, Floats
from sizemort.core.findings import Reading
from sizemort.core.schema import Commas, Names, Positive, option
from sizemort.data import units
from sizemort.data.groups import warn_of_groups_or_seasons
from sizemort.data.identifiers import IdentifierOptions
from sizemort.data.lengths.capture_log import CaptureLog
from sizemort.data.lengths.fates import Fates, fates_of
from sizemort.data.lengths.liberty import winter_shares
from sizemort.data.lengths.pairs import Pair
from sizemort.data.lengths.stages import StageOptions
from sizemort.errors import Doubt, InputError, TooFewDataError, listing, mention
from sizemort.tables import words
from sizemort.tables.conditions import column_of, selected
from sizemort.tables.grid import Grid
from sizemort.tables.layout import find_table
from sizemort.tables.reader import (
    Conditions,
    Source,
    TableOptions,
    as_cells,
    key_test,
    open_source,
    table_from,
)
from sizemort.tables.table import Table, row_list

FEWEST_TAGS = 5
_SLIP, _LEAST_SPREAD = 7, 0.03  # robust sds, and the least such sd of log growth
_BEFORE = {"pre", "before", "autumn", "fall", "release", "initial", "start", "first", "1", "l1"}
_AFTER = {"post", "after", "spring", "recapture", "recap", "final", "end", "second", "2", "l2"}


class TagOptions(StageOptions, IdentifierOptions, TableOptions):
    days: Positive | None = option(
        None, "Days between the samples, to scale tags and give rates per day.", "N"
    )
    increments: Source = option(
        None, "Tagged animals' lengths before and after, or a log of their captures.", "FILE"
    )
    increments_sheet: str | None = option(None, "The sheet of that file.", "NAME")
    increments_range: str | None = option(None, "The cells of its table.", "A3:M60")
    increment_columns: Annotated[tuple[str, str], Commas] | None = option(
        None, "The two columns of that file.", "BEFORE,AFTER"
    )
    tag_stages: Annotated[tuple[str, str], Commas] | None = option(
        None, "As --stages, for a log of captures.", "PRE,POST"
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


def read_increment_table(options: TagOptions, reading: Reading) -> tuple[Table, tuple[str, str]]:
    """With a row for each animal; and its columns of lengths before and after."""
    place = {
        "sheet": options.increments_sheet,
        "range": options.increments_range,
        "header_row": None,
    }
    try:
        table = read_tag_table(options.increments, options.model_copy(update=place), reading)
        # --where may name columns that only the samples have.
        table = selected(table, [c for c in options.where if column_of(table, c)], reading)
        return by_animal(selected(table, options.tag_where, reading), options, reading)
    except InputError as error:
        own = {"sheet": "increments_sheet", "range": "increments_range", "where": "tag_where"}
        raise error.under_options(
            own | {"stages": "tag_stages", "header_row": own["range"]}
        ) from None


def read_tag_table(source: Source, options: TagOptions, reading: Reading) -> Table:
    named = options.increment_columns
    is_key = key_test(named[0] if named else None, _could_be_length)

    def holds_tags(grid: Grid) -> bool:
        try:
            table = find_table(grid, is_key, TableOptions(), Reading())
            return bool(log_of(table, options) or length_columns(table, named))
        except InputError:
            return False

    cells = as_cells(
        open_source(source, "increments", options, holds_tags, reading), options, reading
    )
    return table_from(cells, options, is_key, reading)


def by_animal(table: Table, options: TagOptions, reading: Reading) -> tuple[Table, tuple[str, str]]:
    if log := log_of(table, options):
        stages = options.tag_stages or options.stages
        return log.paired(
            options.model_copy(update={"stages": stages}), bool(options.tag_stages), reading
        )
    before, after = length_columns(table, options.increment_columns)
    reading.note(f"{table.name}: tagged animals' lengths from '{before}' to '{after}'.")
    return table, (before, after)


def log_of(table: Table, options: TagOptions) -> CaptureLog | None:
    return None if options.increment_columns else CaptureLog.of(table, options.id_column)


def length_columns(table: Table, named: tuple[str, str] | None) -> tuple[str, str]:
    if named:
        before, after = (table.require(name, "increment_columns") for name in named)
        return before, after
    candidates = [name for name in table.columns if _could_be_length(name)]
    afters = _marked(candidates, _AFTER)
    others = [name for name in candidates if name not in afters]
    befores = _marked(others, _BEFORE) or others
    if len(befores) == len(afters) == 1:
        return befores[0], afters[0]
    pairs = product(befores, afters) if befores and afters else combinations(candidates, 2)
    raise InputError(
        f"{table.name} has no clear pair of lengths before and after winter, nor a tag and a date "
        f"for each capture; its columns are {listing(table.columns, 30)}. Name the two with "
        f"{mention('increment_columns', 'BEFORE,AFTER')}.",
        doubt=Doubt("increment_columns", [",".join(p) for p in pairs if "," not in "".join(p)]),
    )


def increments_of(
    table: Table, columns: tuple[str, str], pair: Pair, options: TagOptions, reading: Reading
) -> Increments:
    """Animals that shrank are kept: they are real, or at least their measurements are."""
    before, after = (lengths_in(table, column, pair.unit, reading) for column in columns)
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


def lengths_in(table: Table, column: str, unit: str | None, reading: Reading) -> Floats:
    table, own = units.in_one_unit(table, column, units.LENGTH, reading)
    lengths = table.numbers(column)
    table.refuse(lengths <= 0, column, "is not a length above zero. Correct it, or leave it blank.")
    if own and unit and own != unit:
        reading.note(f"{table.name}: converted '{column}' from {own} to {unit}.")
        return lengths * (words.MILLIMETRES_PER[own] / words.MILLIMETRES_PER[unit])
    return lengths


def _could_be_length(header: str) -> bool:
    parts = set(words.words(header))
    return bool(words.length_rank(header) or (parts and parts <= (_BEFORE | _AFTER) - {"1", "2"}))


def _marked(headers: list[str], marks: set[str]) -> list[str]:
    return [h for h in headers if marks & {*words.words(h), h[-1]}]
