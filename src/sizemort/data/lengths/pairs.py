"""The samples before and after winter, chosen from users' tables and made comparable."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from pydantic import model_validator

from sizemort.core.findings import Reading
from sizemort.data import hidden_groups
from sizemort.data.groups import warn_of_groups
from sizemort.data.lengths.length_table import LengthTable
from sizemort.data.lengths.options import FileOptions
from sizemort.data.lengths.sample import Sample
from sizemort.data.lengths.stages import StagedTable as StagedTable
from sizemort.data.lengths.stages import StageOptions
from sizemort.data.lengths.survey import SurveyOptions, as_surveyed
from sizemort.data.row_dates import dates_if_readable
from sizemort.data.units import warn_of_unlike_lengths
from sizemort.errors import InputError, TooFewDataError, mention
from sizemort.plans.plan import PlannedTable
from sizemort.tables import dates, periods
from sizemort.tables.units import length_factor

FEWEST_ANIMALS = 5
_UNIT_MISMATCH = 5.0  # a ratio of means that neither growth nor selection gives


class PairOptions(SurveyOptions, StageOptions, FileOptions):
    """All the options for reading the samples before and after winter."""

    @model_validator(mode="after")
    def _cuts_in_order(self) -> Self:
        if self.min_length and self.max_length and self.min_length >= self.max_length:
            raise ValueError(f"{mention('min_length')} must be below {mention('max_length')}.")
        return self

    @property
    def drops_older(self) -> bool:
        """Whether older cohorts will be split off, as they are with --youngest-cohort."""
        return self.youngest_cohort


@dataclass(frozen=True)
class Pair:
    """The samples before and after winter, in one unit."""

    pre: Sample
    post: Sample
    unit: str | None
    days: float | None = None  # between the samples, if their dates say
    is_dated: bool = False  # the samples were chosen by date

    @property
    def samples(self) -> tuple[Sample, Sample]:
        """The two samples, in order of time."""
        return self.pre, self.post

    @property
    def shift(self) -> float:
        """The mean length after winter, less that before."""
        return self.post.mean - self.pre.mean


def pair_of_files(
    pre: PlannedTable, post: PlannedTable, options: PairOptions, reading: Reading
) -> Pair:
    """Make a pair of two tables that each hold one sample."""
    for table in (pre, post):
        warn_of_groups(table, reading)
    return _pair(LengthTable(pre, options), LengthTable(post, options), options, reading)


def split_pair(found: StagedTable, options: PairOptions, reading: Reading) -> Pair:
    """Make a pair of the two samples in one table."""
    pre, post = (LengthTable(table, options) for table in found.samples())
    for lengths in (pre, post):
        warn_of_groups(lengths.table, reading, found.spanned)
    return _pair(pre, post, options, reading, found.is_dated)


def days_between(first: LengthTable, second: LengthTable, reading: Reading) -> float | None:
    """Return the days from the mean date of one sample's animals to the other's, if known.

    Where the samples span several winters, it is the time within one.
    """
    dated, later = (dates_if_readable(one.table, reading) for one in (first, second))
    if dated is None or later is None:
        return None
    before, after = dated.days, later.days
    if np.nanmax(after) < np.nanmin(before):
        reading.warn(
            "dates_reversed",
            f"The sample after winter ends on {dates.written(np.nanmax(after))}, before the other "
            f"starts on {dates.written(np.nanmin(before))}. Pair each autumn with the next year's "
            "spring.",
        )
        return None
    if dated.are_months:
        reading.note("The dates give only months, so each was taken as the 15th.")
    means = []
    for days, lengths in ((before, first), (after, second)):
        sizes, counts = lengths.by_row
        if not (used := ~np.isnan(days + sizes) & (counts > 0)).any():
            return None
        means.append(np.average(days[used], weights=counts[used]))
    between = float(means[1] - means[0])
    if max(np.nanmax(days) - np.nanmin(days) for days in (before, after)) > 270:
        # Several winters, whose numbers of animals would otherwise move the means by years.
        between = (periods.time_of_year(after) - periods.time_of_year(before)) % periods.YEAR
    return between if between > 0 else None


def _pair(
    first: LengthTable,
    second: LengthTable,
    options: PairOptions,
    reading: Reading,
    is_dated: bool = False,
) -> Pair:
    warn_of_unlike_lengths(
        first.named_kind(), second.named_kind(), "will pass for selection or growth", reading
    )
    unit = options.unit or first.unit or second.unit
    pre, post = (
        in_unit(lengths.sample(name, reading), lengths, unit, reading)
        for name, lengths in (("pre", first), ("post", second))
    )
    first.judge_counts([pre, post], reading)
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
    days = days_between(first, second, reading)
    pre, post = as_surveyed((pre, post), (first, second), unit, options, reading)
    hidden_groups.warn_of_changes(first.table, second.table, reading)
    if not options.youngest_cohort:  # which is itself a split by size
        before, after = first.measured(unit), second.measured(unit)
        hidden_groups.warn_if_confounded(before, after, reading, also=("population", "age"))
        hidden_groups.warn_of_splits([before, after], "lengths", reading, also=("stage", "age"))
    return Pair(pre, post, unit, days, is_dated)


def in_unit(sample: Sample, lengths: LengthTable, unit: str | None, reading: Reading) -> Sample:
    """Convert a sample from its table's unit to `unit`, and note what was done."""
    if unit is None or lengths.unit == unit:
        return sample
    if lengths.unit is None:
        reading.note(f"{lengths.table.name} names no unit, and is taken to be in {unit} too.")
        return sample
    reading.note(f"{lengths.table.name}: converted from {lengths.unit} to {unit}.")
    return sample.times(length_factor(lengths.unit, unit))


def cut(sample: Sample, options: PairOptions, reading: Reading) -> Sample:
    """Keep the animals within --min-length and --max-length, and note how many were removed."""
    if options.min_length is None and options.max_length is None:
        return sample
    kept = sample.between(options.min_length or 0, options.max_length or np.inf)
    if kept.n < sample.n:
        reading.note(
            f"The cut on length removed {sample.n - kept.n:,g} animals from '{sample.name}'."
        )
    return kept


def _require_enough(sample: Sample, file: str) -> None:
    start = f"{file}: the {sample.name} sample"
    if sample.n == 0:
        raise TooFewDataError(
            f"{start} is empty. Check the file, {mention('where')} and any cut on length."
        )
    if sample.lengths.size == 1:
        raise TooFewDataError(
            f"{start} has only one distinct length ({sample.lengths[0]:g}, n = {sample.n:g}), so "
            "its spread is unknown. Check that this is the length column "
            f"({mention('length_column')})."
        )
    if sample.n < FEWEST_ANIMALS:
        raise TooFewDataError(
            f"{start} has {sample.n:g} animals, and a fit needs at least {FEWEST_ANIMALS}. "
            "Counts must be numbers of animals, not shares."
        )
