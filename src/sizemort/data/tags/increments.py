"""Tagged animals' lengths before and after winter."""

from dataclasses import dataclass

import numpy as np

from sizemort.core.arrays import Flags, Floats
from sizemort.core.findings import Reading
from sizemort.data import hidden_groups, suspect_rows
from sizemort.data.groups import warn_of_groups
from sizemort.data.lengths.pairs import Pair
from sizemort.data.lengths.sample import Sample
from sizemort.data.tags import usable_animals
from sizemort.data.tags.fates import FATE, Fate, Tagged, fates_in, with_fates
from sizemort.data.tags.increment_table import TagOptions
from sizemort.data.tags.liberty import winter_shares
from sizemort.data.tags.marked_animals import SECOND_SAMPLE, marked_fates
from sizemort.errors import InputError, TooFewDataError, listing, mention
from sizemort.plans.plan import PlannedTable
from sizemort.tables.table import row_list
from sizemort.tables.units import MILLIMETRES_PER, length_factor

FEWEST_TAGS = 5
_FARTHEST_GAP, _FARTHEST_MIDDLE = 0.25, 1.25  # sds from the cohort's mean
_FEWEST_OF_EACH = 10  # seen again, and not
_SLIP, _LEAST_SPREAD = 7, 0.03  # robust sds, and the least such sd of log growth

_FEWEST_TO_JUDGE, _LEAST_CORRELATION = 15, 0.3  # between lengths before and after


@dataclass(frozen=True)
class Increments:
    """Tagged animals' lengths before and after winter, and their fates if those are known."""

    before: Floats
    after: Floats  # scaled to the time between the samples
    fates: Tagged | None = None


def _fates(table: PlannedTable, before: Floats, after: Floats, reading: Reading) -> Tagged | None:
    """Return the animals' fates; None unless the file also lists some never seen again."""
    if "later" in table.plan.stated and not table.all_for("later"):
        return None
    columns, said = [], ""
    if FATE not in table.columns:
        table = with_fates(table, marked_fates(table, ~np.isnan(after), reading))
        columns = table.all_for(*SECOND_SAMPLE, "later")
        marked = f", or is marked in {listing(map(repr, columns))}" if columns else ""
        said = (
            f"{table.name}: an animal counts as seen after winter if it has a second "
            f"length{marked} (see --seen-column)."
        )
    table, lengths = table.take(~np.isnan(before)), before[~np.isnan(before)]
    unseen = int((fates_in(table) == Fate.NEVER_SEEN).sum())
    if min(unseen, len(table) - unseen) < _FEWEST_OF_EACH or np.ptp(lengths) == 0:
        if columns:
            reading.note(
                f"{table.name}: fates are not reported, as that takes {_FEWEST_OF_EACH} animals "
                "that were seen again, and as many that were not."
            )
        return None
    if said:
        reading.note(said)
    found = usable_animals.tagged_of(table, lengths, np.ones(len(table)), reading)
    return Tagged(found.lengths, found.fates, found.counts, found.hauls)


def increments_of(
    table: PlannedTable, pair: Pair, options: TagOptions, reading: Reading
) -> Increments:
    """Return the usable increments, in the samples' unit and scaled to the time between them.

    Animals that shrank are kept: they are real, or at least their measurements are.
    """
    columns = table.all_for("length", "after")
    before, after = (lengths_in(table, role, pair.unit, reading) for role in ("length", "after"))
    _refuse_other_units(table, columns, before, after, pair)
    if not options.all_tags:
        kept = _of_the_cohort(table, before, after, pair.pre, reading)
        table, before, after = table.take(kept), before[kept], after[kept]
    fates = _fates(table, before, after, reading)
    complete = ~np.isnan(before + after)
    if not complete.all() and not fates:
        reading.note(
            f"{table.name}: skipped {(~complete).sum():,} animals not measured twice "
            f"({row_list(table.rows[~complete])})."
        )
    table, before, after = table.take(complete), before[complete], after[complete]
    warn_of_groups(table, reading)
    shares = winter_shares(table, options.days or pair.days, reading)
    usable = ~np.isnan(shares)
    table, before, after = table.take(usable), before[usable], after[usable]
    if before.size < FEWEST_TAGS:
        raise TooFewDataError(
            f"{table.name} has {before.size} animals measured twice, about a winter apart, and at "
            f"least {FEWEST_TAGS} are needed. Check {mention('days')}, or give "
            f"{mention('growth', 'MEAN,SE')} instead."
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
    warn_of_signs(table, before, np.where(kept, gains, np.nan), reading)
    _warn_if_extended(table.name, before[kept], pair.pre, reading)
    return Increments(before[kept], after[kept], fates)


def warn_of_signs(table: PlannedTable, before: Floats, gains: Floats, reading: Reading) -> None:
    """Warn if increments differ by an unused column, come twice, or are the means of groups."""
    used = ~np.isnan(gains)
    hidden_groups.warn_of_splits(
        [hidden_groups.Measured(table, gains, used.astype(float))], "increments", reading
    )
    if FATE in table.columns:  # they came from a log, in which each tag counts once
        return
    _warn_if_unpaired(table, before[used], (before + gains)[used], reading)
    suspect_rows.warn_of_repeats(table, before, used, reading)
    suspect_rows.warn_of_summaries(table, before, used.astype(float), reading)
    count = table.one_for("count")
    if count and (table.rough_numbers(count) > 1).any():
        reading.unsettled.add(count)
        reading.warn(
            "not_animals",
            f"{table.name}: each row was taken as one animal, though '{count}' seems to count "
            "several. The means of groups understate how much growth varies, so give each "
            f"animal's lengths; or if these are those, --column {table.plan.prefix}count=none.",
        )


def _warn_if_unpaired(table: PlannedTable, before: Floats, after: Floats, reading: Reading) -> None:
    """Warn if the animal that was larger at first was not, as a rule, larger afterwards."""
    if before.size < _FEWEST_TO_JUDGE or not (before.std() and after.std()):
        return
    if (correlation := np.corrcoef(before, after)[0, 1]) < _LEAST_CORRELATION:
        reading.warn(
            "unpaired",
            f"{table.name}: each row was taken as one animal, measured twice, but its two lengths "
            f"are hardly related (a correlation of {correlation:.2f}). Two samples side by side "
            "look so, as do columns that were sorted apart. Check the file.",
        )


def _refuse_other_units(
    table: PlannedTable, columns: list[str], before: Floats, after: Floats, pair: Pair
) -> None:
    """Refuse lengths so unlike the samples' that their unit must differ.

    Even older animals are only a few times as long, and grow much as the young do.
    """
    if not (both := ~np.isnan(before + after)).any():
        return
    size = np.median(before[both]) / pair.pre.mean
    growth = np.median(after[both] / before[both]) / (pair.post.mean / pair.pre.mean)
    for column, lengths, sample, is_odd in zip(
        columns,
        (before, after),
        pair.samples,
        (not 1 / 6 < size < 6, not 0.42 < growth < 2.3),
        strict=True,
    ):
        if is_odd:
            raise InputError(
                f"{table.name}, column '{column}': lengths are near {np.nanmedian(lengths):.3g}, "
                f"but the {sample.name} sample's are near {sample.mean:.3g}. If the unit differs, "
                f"put the right one ({listing(MILLIMETRES_PER)}) in both files' headers."
            )


def _of_the_cohort(
    table: PlannedTable, before: Floats, after: Floats, pre: Sample, reading: Reading
) -> Flags:
    """Flag the animals that began within the cohort's sizes; or all, if too few did."""
    low, high = pre.quantile(0.002) - pre.sd / 2, pre.quantile(0.998) + pre.sd / 2
    outside = (before < low) | (before > high)
    if not outside.any() or (~outside & ~np.isnan(before + after)).sum() < FEWEST_TAGS:
        return np.ones(before.size, dtype=bool)
    reading.note(
        f"{table.name}: set aside {outside.sum():,} animals that began outside the cohort's sizes, "
        f"{max(low, 0):.3g} to {high:.3g} ({row_list(table.rows[outside])}; see --all-tags)."
    )
    return ~outside


def _warn_if_extended(file: str, before: Floats, pre: Sample, reading: Reading) -> None:
    """Warn if most tagged animals began far from the cohort's mean size.

    The split of the shift rests on growth near the cohort's mean size.
    """
    low, middle, high = np.quantile(before, [0.1, 0.5, 0.9])
    gap = max(low - pre.mean, pre.mean - high)
    if gap > _FARTHEST_GAP * pre.sd or abs(middle - pre.mean) > _FARTHEST_MIDDLE * pre.sd:
        reading.warn(
            "tags_extended",
            f"{file}: most tagged animals began at {low:.3g} to {high:.3g}, but the cohort "
            f"averages {pre.mean:.3g} (sd {pre.sd:.2g}). Their growth had to be extended far, and "
            "animals of another age grow differently. Give tags of this cohort, or --growth; or "
            "check the unit.",
        )


def _are_slips(table: PlannedTable, gains: Floats, reading: Reading) -> Flags:
    """Flag, and warn of, the few increments that lie far from the rest.

    One misread tag would pass for wide variation in growth, and bias the whole fit.
    """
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


def lengths_in(table: PlannedTable, role: str, unit: str | None, reading: Reading) -> Floats:
    """Return the lengths before or after, converted to a unit."""
    (column,), own = table.all_for(role), table.plan.units.get(role)
    lengths = table.numbers(column)
    table.refuse(lengths <= 0, column, "is not a length above zero. Correct it, or leave it blank.")
    if own and unit and own != unit:
        reading.note(f"{table.name}: converted '{column}' from {own} to {unit}.")
        return lengths * length_factor(own, unit)
    return lengths
