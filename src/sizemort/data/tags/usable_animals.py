"""The rows of one first sample: who is set aside, and who was caught together."""

from dataclasses import replace

import numpy as np

from sizemort.core.arrays import Floats, Ints
from sizemort.core.findings import Reading
from sizemort.data import hidden_groups
from sizemort.data.haul_labels import haul_labels
from sizemort.data.tags.capture_log import MOST_SHRINKING
from sizemort.data.tags.fates import FIRST_DAY, FITTED, LIBERTY, Fate, Tagged, fates_in
from sizemort.data.tags.occasions import ONE_WINTER
from sizemort.errors import InputError, TooFewDataError, mention
from sizemort.plans.plan import PlannedTable
from sizemort.tables.table import row_list

FEWEST_ANIMALS = 10
_MOST_SUSPECTS = 0.1  # of the animals seen again
_LEFT_OUT = {
    Fate.UNTAGGED: "no tag",
    Fate.NOT_RELEASED: "dead or removed in the first sample",
    Fate.REMOVED_BETWEEN: "removed before the second sample",
    Fate.NO_SECOND_SAMPLE: "no second sample followed",
    Fate.MEASURED_EARLIER: "first caught earlier, so the length is out of date",
    Fate.UNRECORDED: "no fate is recorded",
}
_SUSPECT = {
    Fate.CHANGED_SPECIES: "changes species",
    Fate.SHRANK: f"shrinks by over {MOST_SHRINKING:.0%}",
    Fate.SEEN_AFTER_DEATH: "is seen again after it was dead or removed (see --status-column)",
}


def usable(table: PlannedTable, reading: Reading) -> PlannedTable:
    """Return the animals whose fates can be fitted, and say why any others were set aside."""
    fates = fates_in(table)
    for fate, reason in _LEFT_OUT.items():
        if (rows := table.rows[fates == fate]).size:
            reading.note(f"{table.name}: set aside {row_list(rows)} ({reason}).")
    for fate, fault in _SUSPECT.items():
        if (rows := table.rows[fates == fate]).size:
            reading.warn(
                "tags_set_aside",
                f"{table.name}: set aside {row_list(rows)}, whose animal {fault}, as when a tag is "
                "misread or used again. Check those tags.",
            )
    kept, suspects = fates < len(FITTED), np.isin(fates, list(_SUSPECT)).sum()
    remedy = "If tags were numbered afresh for each place or species, name both columns, as in {}."
    if suspects > kept.sum():
        raise InputError(
            f"{table.name}: most tags cannot each be one animal "
            f"({row_list(table.rows[np.isin(fates, list(_SUSPECT))])}), as they shrink or change "
            f"species. {remedy.format(mention('id_column', 'river,tag'))}"
        )
    if suspects > max(_MOST_SUSPECTS * (kept & (fates != Fate.NEVER_SEEN)).sum(), 2):
        reading.warn(
            "unreliable_tags",
            f"{table.name}: {suspects:,} tags cannot each be one animal. Only animals that were "
            "seen again can show that, so setting them aside puts survival too low. "
            + remedy.format("--id-column river,tag"),
        )
    return table.take(kept)


def warn_of_splits(table: PlannedTable, counts: Floats, reading: Reading) -> None:
    """Name any unused column whose groups differ in how many were seen again."""
    seen_again = hidden_groups.Measured(
        table, (fates_in(table) != Fate.NEVER_SEEN).astype(float), counts
    )
    hidden_groups.warn_of_splits([seen_again], "the shares seen again", reading)


def warn_that_none_was_missed(file: str, reading: Reading) -> None:
    """Warn that every animal was caught again, as if the others were left out of the file."""
    reading.warn(
        "never_missed",
        f"{file}: every animal was caught again, as if the file held only recaptured animals, or "
        "rows for those that were not caught. Add the animals that were never seen again, or drop "
        "such rows with --log-where.",
    )


def same_length(file: str) -> TooFewDataError:
    """Make the error for a file in which every animal has the same length."""
    return TooFewDataError(
        f"{file}: every animal has the same length. Check {mention('length_column')}, or give "
        f"{mention('length_column', 'none')} {mention('mortality', 'none')}."
    )


def tagged_of(table: PlannedTable, lengths: Floats, counts: Floats, reading: Reading) -> Tagged:
    """Return the rows as `Tagged` animals, with the days between the samples if they show it."""
    found = Tagged(lengths, fates_in(table), counts, _hauls(table, reading))
    liberty = table.optional(LIBERTY)
    # The time of one that was not found again may be that of its death.
    is_timed = (liberty > 0) & (counts > 0) & (found.fates != Fate.NEVER_SEEN)
    if not is_timed.any():
        return found
    if FIRST_DAY not in table.columns or np.ptp(table.numbers(FIRST_DAY)) > ONE_WINTER:
        return replace(found, days=float(np.average(liberty[is_timed], weights=counts[is_timed])))
    first = table.numbers(FIRST_DAY)
    at_risk = (first + liberty)[is_timed].mean() - first
    days = float(at_risk.mean())
    lag = -float(np.mean(found.standard(lengths) * at_risk)) / days if found.sd > 0 else 0
    return replace(found, days=days, lag=lag)


def _hauls(table: PlannedTable, reading: Reading) -> Ints:
    if not (columns := table.all_for("haul")):
        return np.zeros(len(table), dtype=np.int64)
    reading.note(
        f"{table.name}: animals of one '{', '.join(columns)}' may share a fate, which the "
        "intervals allow for (see --haul-column)."
    )
    return haul_labels(table, reading).codes.astype(np.int64)
