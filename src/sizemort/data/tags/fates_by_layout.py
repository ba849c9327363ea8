"""Any layout of tag data as a row for each animal of the first sample."""

import numpy as np

from sizemort.core.arrays import Flags
from sizemort.core.findings import Reading
from sizemort.data.tags.capture_log import CaptureLog
from sizemort.data.tags.fates import LIBERTY, Fate, with_fates
from sizemort.data.tags.first_sample import Followed
from sizemort.data.tags.histories import Histories
from sizemort.data.tags.liberty import days_if_given
from sizemort.data.tags.lifetimes import show_times
from sizemort.data.tags.marked_animals import SECOND_SAMPLE, marked_fates
from sizemort.data.tags.options import FateOptions
from sizemort.data.tags.other_occasions import OtherOccasions
from sizemort.data.units import in_one_unit
from sizemort.errors import Doubt, InputError, TooFewDataError, listing, mention
from sizemort.plans.plan import WINTER, PlannedTable
from sizemort.tables import words
from sizemort.tables.conditions import selected
from sizemort.tables.marks import LOST_TO_VIEW
from sizemort.tables.table import row_list
from sizemort.tables.units import LENGTH

_MOST_UNMEASURED = 0.1  # for a fit that needs no sizes to use them


def followed_in(
    table: PlannedTable,
    options: FateOptions,
    needs_sizes: bool,
    by: tuple[str, ...],
    reading: Reading,
) -> Followed:
    """Work out the fates, from a log of captures, from histories, or from marks."""
    table.ask("count")
    table, are_known = in_one_unit(table, "length", LENGTH, reading), options.known_fates
    others = None
    if table.plan.rows == "captures":
        log = CaptureLog.of(table)
        others = OtherOccasions.of(table, log.animals, by, options.where)
        table = log.followed(options.stages, reading)
    elif table.all_for("history"):
        others = OtherOccasions.of(table, np.arange(len(table)), by, options.where)
        table = _by_histories(table, options, by, reading)
    elif table.all_for("after", "later", *SECOND_SAMPLE):
        are_known |= bool(table.all_for("survived", "died")) and not table.all_for(
            "caught", "later"
        )
        table = _by_marks(table, options, reading)
    else:
        raise _no_fates(table)
    return Followed(_with_usable_sizes(table, needs_sizes, reading), are_known, options, others)


def _with_usable_sizes(table: PlannedTable, needs_sizes: bool, reading: Reading) -> PlannedTable:
    """Ask for the sizes if a fit needs them. Otherwise drop them, if too many are blank."""
    length, count = table.one_for("length"), table.one_for("count")
    if needs_sizes and not length:
        raise table.plan.questions["length"]
    if length and not needs_sizes and np.mean(~_is_given(table, length)) > _MOST_UNMEASURED:
        reading.note(f"{table.name}: '{length}' is often blank, so sizes were not used.")
        return table.with_roles(length=())
    if length:
        counted = f", counts from '{count}'" if count else ""
        reading.note(f"{table.name}: first lengths from '{length}'{counted}.")
    return table


def _by_histories(
    table: PlannedTable, options: FateOptions, by: tuple[str, ...], reading: Reading
) -> PlannedTable:
    length, count = table.one_for("length"), table.one_for("count")
    named = [words.words(text)[:1] for text in (*by, *options.where)]
    is_every = (WINTER,) in named and not table.find(WINTER)
    is_lost = table.numbers(count) < 0 if count else np.zeros(len(table), dtype=bool)
    is_measured = _is_given(table, length) if length else None
    return Histories(table).followed(options.stages, is_every, is_measured, is_lost, reading)


def _by_marks(table: PlannedTable, options: FateOptions, reading: Reading) -> PlannedTable:
    after, seen_later = table.one_for("after"), table.all_for("later")
    if not after and not table.all_for(*SECOND_SAMPLE):
        if len(seen_later) > 1:
            raise InputError(
                f"{table.name} has {len(seen_later)} columns that could be the second sample: "
                f"{listing(seen_later)}. Name it with {mention('caught_column')}.",
                doubt=Doubt("caught_column", seen_later),
            )
        table, seen_later = table.with_roles(caught=tuple(seen_later), later=()), []
    marked = table.all_for(*SECOND_SAMPLE)
    said = [f"has a '{after}'"] if after else []
    said += [
        f"is {'not ' if name in table.all_for('died') else ''}marked in '{name}'" for name in marked
    ]
    later = f", and later if marked in {listing(map(repr, seen_later))}" if seen_later else ""
    reading.note(
        f"{table.name}: a row for each animal. It was found alive in the second sample if it "
        f"{' or '.join(said)}{later}."
    )
    is_measured = table.numbers(after) > 0 if after else np.zeros(len(table), dtype=bool)
    fates = marked_fates(table, is_measured, reading)
    for column in table.all_for("survived", "died"):
        if len(table.labels(column)[0]) > 1:  # so that a blank cannot be taken for a 'no'
            fates[table.columns[column].where(words.is_missing)] = Fate.UNRECORDED
    for column in marked:
        fates[table.matching(column, LOST_TO_VIEW)] = Fate.UNRECORDED
    if (days := days_if_given(table, reading)) is not None:
        table = table.with_values(LIBERTY, days)
        is_lost = (fates == Fate.UNRECORDED) & (days >= 0)
        if is_lost.any() and show_times(days, fates == Fate.NEVER_SEEN):
            fates[is_lost] = Fate.CAUGHT_ONLY
            reading.note(
                f"{table.name}: {row_list(table.rows[is_lost])} had no known fate, and count as "
                "alive until the time given."
            )
    table = with_fates(table, fates)
    if not options.stages:
        return table
    if stage := table.one_for("stage"):
        return selected(table, [f"{stage}={options.stages[0]}"], Reading())
    options.warn_if_given(["stages"], "a log or capture histories", reading)
    return table


def _is_given(table: PlannedTable, column: str) -> Flags:
    return table.columns[column].where(lambda text: not words.is_missing(text))


def _no_fates(table: PlannedTable) -> InputError:
    ways = (
        f"If each row is an animal, name the column of its fate with {mention('caught_column')}, "
        f"or of its history with {mention('history_column')}. If every death was seen, give a "
        "column 'died' of 1s and 0s, and the 'days' for which each animal was followed."
    )
    if not (tags := table.all_for("id", "number")):
        return InputError(
            f"{table.name} has no column of tags, so no animal can be followed; its columns are "
            f"{listing(table.columns, 30)}. For a log of captures, name it with "
            f"{mention('id_column')}. {ways} With no tags at all, use `sizemort fit growth`.",
            doubt=Doubt("id_column"),
        )
    if not table.all_for("date", "stage"):
        return InputError(
            f"{table.name} has tags in '{tags[0]}', but no dates or occasions. For a log of "
            f"captures, add a column 'date'. {ways}"
        )
    return TooFewDataError(
        f"{table.name}: no tag in '{tags[0]}' occurs twice, so it shows no recaptures. Check "
        f"{mention('id_column')}. {ways}"
    )
