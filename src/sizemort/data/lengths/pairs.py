"""The samples before and after winter, chosen from users' tables and made comparable."""

from dataclasses import dataclass, replace
from typing import Annotated, Self

import numpy as np
from pydantic import model_validator

from sizemort.data.lengths import mixing
from sizemort.data.lengths.length_table import LengthOptions, LengthTable, read_lengths
from sizemort.data.lengths.sample import Sample
from sizemort.data.lengths.survey import SurveyOptions, as_surveyed
from sizemort.errors import InputError, TooFewDataError, listing
from sizemort.findings import Reading
from sizemort.schema import Commas, Positive, option
from sizemort.tables import words
from sizemort.tables.reader import Source
from sizemort.tables.table import Table

FEWEST_ANIMALS = 5
_UNIT_MISMATCH = 5.0  # a ratio of means that neither growth nor selection gives


class PairOptions(SurveyOptions, LengthOptions):
    pre: Source = option(None, "Lengths before winter.", "FILE")
    post: Source = option(None, "Lengths after winter.", "FILE")
    data: Source = option(
        None, "A table: CSV, TSV, xlsx, xls or ods; - for standard input.", "FILE"
    )
    stage_column: str | None = option(
        None, "The column that says which sample a row is from.", "COLUMN"
    )
    stages: Annotated[tuple[str, str], Commas] | None = option(
        None, "Its values before and after winter.", "PRE,POST"
    )
    min_length: Positive | None = option(None, "Cut both samples below this length.")
    max_length: Positive | None = option(None, "Cut both samples above this length.")

    @model_validator(mode="after")
    def _cuts_in_order(self) -> Self:
        if self.min_length and self.max_length and self.min_length >= self.max_length:
            raise ValueError("--min-length must be below --max-length.")
        return self


@dataclass(frozen=True)
class Pair:
    pre: Sample
    post: Sample
    unit: str | None
    days: float | None = None  # between the samples, if their dates say

    @property
    def samples(self) -> tuple[Sample, Sample]:
        return self.pre, self.post

    @property
    def shift(self) -> float:
        return self.post.mean - self.pre.mean


def read_pair(options: PairOptions, reading: Reading) -> Pair:
    given = [source is not None for source in (options.pre, options.post, options.data)]
    if given == [False, False, True]:
        return split_pair(read_staged(options, reading), options, reading)
    if given != [True, True, False]:
        raise InputError(
            "Give either --pre FILE and --post FILE, or --data FILE with both samples."
        )
    tables = [read_lengths(getattr(options, r), r, options, reading) for r in ("pre", "post")]
    for lengths in tables:
        mixing.warn_of_groups_or_seasons(lengths.table, reading)
    options.warn_if_given(("stage_column", "stages"), "--data", reading)
    return _pair(tables[0], tables[1], options, reading)


@dataclass(frozen=True)
class StagedTable:
    """One table that holds both samples."""

    lengths: LengthTable
    column: str
    stages: tuple[str, str]

    @property
    def table(self) -> Table:
        return self.lengths.table

    def with_rows(self, table: Table) -> Self:
        return replace(self, lengths=self.lengths.with_rows(table))


def read_staged(options: PairOptions, reading: Reading) -> StagedTable:
    if options.data is None or options.pre is not None or options.post is not None:
        raise InputError("Give --data FILE, one table with both samples, and no --pre or --post.")
    lengths = read_lengths(options.data, "given", options, reading)
    table = lengths.table
    if len(table) == 0:
        raise TooFewDataError(f"{table.name} has headers but no rows. Check the file.")
    column = stage_column(table, options.stage_column, options.stages)
    if column is None:
        raise InputError(
            f"{table.name} has no column that says which sample a row is from; its columns are "
            f"{listing(table.columns, 30)}. Name it with --stage-column, or use --pre and --post."
        )
    present, index = table.labels(column)
    if np.mean(index < 0) > 0.5:
        table.refuse(index < 0, column, "names no sample. Fill it in on every row.")
    obvious = _obvious_stages(present)
    if options.stages is None and len(obvious) != 1:
        raise InputError(
            f"{table.name}, column '{column}': cannot tell which of {listing(present, 50)} are "
            "before and after winter. Give --stages PRE,POST."
        )
    stages = options.stages or obvious[0]
    if words.label_key(stages[0]) == words.label_key(stages[1]):
        raise InputError(f"--stages names '{stages[0]}' twice. Give two different samples.")
    for stage in stages:
        if not table.matching(column, [stage]).any():
            raise TooFewDataError(
                f"{table.name}, column '{column}': no row is '{stage}'. Values present: "
                f"{listing(present, 50)}. Choose two with --stages PRE,POST."
            )
    others = int((~table.matching(column, stages)).sum())
    left_out = f"; {others:,} rows of other samples are left out" if others else ""
    reading.note(
        f"Column '{column}': '{stages[0]}' is before winter, '{stages[1]}' after{left_out}."
    )
    return StagedTable(lengths, column, stages)


def stage_column(table: Table, chosen: str | None, stages: tuple[str, str] | None) -> str | None:
    if chosen:
        return table.require(chosen, "given to --stage-column")
    named = [found for name in words.STAGE_COLUMNS if (found := table.find(name))]
    if stages:
        fitting = [name for name in named if table.matching(name, stages).any()]
    else:
        fitting = [name for name in named if _obvious_stages(table.labels(name)[0])]
    if not named:
        return None
    return table.only(fitting or named, "the stage", "Name it with --stage-column.")


def split_pair(staged: StagedTable, options: PairOptions, reading: Reading) -> Pair:
    table = staged.table
    pre, post = (
        staged.lengths.with_rows(table.take(table.matching(staged.column, [stage])))
        for stage in staged.stages
    )
    for lengths in (pre, post):
        mixing.warn_of_groups(lengths.table, reading)
    return _pair(pre, post, options, reading)


def _obvious_stages(labels: list[str]) -> list[tuple[str, str]]:
    def called(stage: str) -> list[str]:
        return [
            label
            for label in labels
            if [w for w in words.words(label) if w != "winter" and not w.isdigit()]
            in ([stage], [stage + "winter"])
        ]

    return [(a, b) for pre, post in words.STAGE_PAIRS for a in called(pre) for b in called(post)]


def _pair(first: LengthTable, second: LengthTable, options: PairOptions, reading: Reading) -> Pair:
    mixing.warn_if_unlike(first, second, reading)
    unit = options.unit or first.unit or second.unit
    pre, post = (
        in_unit(lengths.sample(name, reading), lengths, unit, reading)
        for name, lengths in (("pre", first), ("post", second))
    )
    if pre.n and post.n:
        ratio = post.quantile(0.5) / pre.quantile(0.5)
        if max(ratio, 1 / ratio) > _UNIT_MISMATCH:
            raise InputError(
                f"Lengths average {pre.mean:.4g} in {first.table.name} and {post.mean:.4g} in "
                f"{second.table.name}, which looks like different units. Put the right unit in "
                "each header, as in length_mm and length_cm, and they will be converted."
            )
    pre, post = (cut(sample, options, reading) for sample in (pre, post))
    for sample, lengths in ((pre, first), (post, second)):
        _require_enough(sample, lengths.table.name)
    if np.array_equal(pre.lengths, post.lengths) and np.array_equal(pre.counts, post.counts):
        reading.warn(
            "same_samples",
            "The samples before and after are identical, as if the same file was given twice. "
            "Check --pre and --post.",
        )
    return Pair(*as_surveyed((pre, post), (first, second), unit, options, reading), unit)


def in_unit(sample: Sample, lengths: LengthTable, unit: str | None, reading: Reading) -> Sample:
    if unit is None or lengths.unit == unit:
        return sample
    if lengths.unit is None:
        reading.note(f"{lengths.table.name} names no unit, and is taken to be in {unit} too.")
        return sample
    reading.note(f"{lengths.table.name}: converted from {lengths.unit} to {unit}.")
    return sample.times(words.MILLIMETRES_PER[lengths.unit] / words.MILLIMETRES_PER[unit])


def cut(sample: Sample, options: PairOptions, reading: Reading) -> Sample:
    if options.min_length is None and options.max_length is None:
        return sample
    kept = sample.between(options.min_length or 0, options.max_length or np.inf)
    reading.note(f"The cut on length removed {sample.n - kept.n:,g} animals from '{sample.name}'.")
    return kept


def _require_enough(sample: Sample, file: str) -> None:
    start = f"{file}: the {sample.name} sample"
    if sample.n == 0:
        raise TooFewDataError(f"{start} is empty. Check the file, --where and any cut on length.")
    if sample.lengths.size == 1:
        raise TooFewDataError(
            f"{start} has only one distinct length ({sample.lengths[0]:g}, n = {sample.n:g}), so "
            "its spread is unknown. Check that this is the length column (--length-column)."
        )
    if sample.n < FEWEST_ANIMALS:
        raise TooFewDataError(
            f"{start} has {sample.n:g} animals, and a fit needs at least {FEWEST_ANIMALS}. "
            "Counts must be numbers of animals, not shares."
        )
