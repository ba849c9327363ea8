"""Which columns count the animals, if any do. In doubt, ask."""

import re

import numpy as np

from sizemort.errors import Doubt, InputError, listing, mention
from sizemort.guessing import values
from sizemort.guessing import vocabulary as known
from sizemort.guessing.draft import Draft
from sizemort.tables import dates, header_classes, words
from sizemort.tables.numbers import looks_numeric
from sizemort.tables.table import Table
from sizemort.tables.units import LENGTH


def guess_counts(draft: Draft, column: str) -> list[str]:
    """Return the column of counts beside a column of classes, or one for each sample; or none."""
    table, free = draft.table, draft.free()
    if free == ["proportion"]:  # from value_counts(normalize=True), to be refused as shares
        return free
    found = list(filter(known.is_count, free)) or [
        name
        for name in known.exactly(free, "catch")
        if draft.plan.kind == "ages" or is_tally(table, column, name)
    ]
    found = [name for name in found if words.words(name) == ("count",)] or found
    found = [name for name in found if not known.measure_named(name)] or found
    if samples := _sample_columns(draft, column, bool(found)):
        return samples
    if not found:
        _refuse_hidden_counts(draft, column)
        return []
    (count,) = draft.require("count", found, "the count")
    is_rising = words.words(count) == ("number",) and len(table) >= 12
    if values.numbers_the_rows(table, count) or (
        is_rising and (np.diff(values.numbers_in(table, count)) > 0).all()
    ):
        first = listing(table.columns[count][index] for index in range(3))
        raise table.error(
            0,
            count,
            f"it runs {first}, like a row number. {_remedy(draft)}",
            draft.doubt("count", ["none", count], ["none"]),
        )
    numbers = values.numbers_in(table, count)
    is_shared = (
        numbers.size >= 12 and numbers.min() > 1 and np.unique(numbers).size <= numbers.size / 6
    )
    if (
        is_shared
        and np.unique(numbers, return_counts=True)[1].min() > 1
        and not is_tally(table, column, count)
    ):
        raise table.error(
            0,
            count,
            f"it is the same on many rows, like a figure for a whole group. {_remedy(draft)}",
            draft.doubt("count", ["none", count], ["none"]),
        )
    return [count]


def require_animals(draft: Draft, header: str) -> None:
    """Refuse counts that a header says are weights or shares, and warn of rates."""
    start, measure = f"{draft.table.name}, column '{header}'", known.measure_named(header)
    if measure == "weights" or (measure == "shares" and not draft.plan.measured):
        remedy = f", or how many were measured with {mention('measured')}"
        raise InputError(
            f"{start}: {measure} do not say how many animals were measured, and every interval "
            f"depends on that. Give the numbers of animals{remedy if measure == 'shares' else ''}.",
            doubt=Doubt("measured", sample_sizes(draft)) if measure == "shares" else None,
        )
    if measure == "rates" and not (draft.plan.measured or draft.plan.counts_are_exact):
        draft.reading.warn(
            "raised_counts",
            f"{start} seems to hold rates, which were taken as numbers of animals. Every interval "
            "depends on how many were really measured: give those numbers.",
        )


def sample_sizes(draft: Draft) -> list[str]:
    """Return the columns that could say how many animals were measured."""
    return list(filter(known.is_sample_size, draft.free()))


def period_columns(table: Table, names: list[str]) -> list[str]:
    """Return the columns of numbers that are headed by a year, a date or a season."""

    def holds_numbers(name: str) -> bool:
        texts = [text for text in table.columns[name].distinct() if not words.is_missing(text)]
        dated = sum(bool(re.search(r"\d[/-]\d", text)) for text in texts)
        return sum(map(looks_numeric, texts)) - dated >= len(texts) / 2

    return [
        name
        for name in names
        if words.is_period(name) and not words.is_total(name) and holds_numbers(name)
    ]


def set_aside(draft: Draft, columns: list[str], reason: str) -> None:
    """Keep columns out of the tally, and note the reason."""
    if columns:
        draft.uses |= dict.fromkeys(columns, reason)
        names = listing(map(repr, columns))
        draft.reading.note(f"{draft.table.name}: set aside column {names} ({reason}).")


def _sample_columns(draft: Draft, column: str, has_count: bool) -> list[str]:
    """Return the columns that each tally a sample; none if the table is no such tally."""
    table, classes = draft.table, draft.table.columns[column]
    # '2020 mm' holds lengths, but '2020 M' counts males.
    periods = period_columns(table, draft.free())
    periods = [name for name in periods if LENGTH.within(name) in (None, "m")]
    if not periods or table.find("sample") or (has_count and len(periods) == 1):
        return []
    # A tally has each class once, or once for each group; a flag like 'caught_spring' has not.
    is_tallied = len(classes.distinct()) >= classes.filled().sum()
    if not (is_tallied or (len(periods) > 1 and len(periods) >= len(table.columns) / 3)):
        return []
    measures = list(filter(known.measure_named, periods))
    if measures == periods:
        return periods  # to be refused by name
    set_aside(draft, measures, "no counts")
    counts = {name: np.nan_to_num(table.numbers(name)) for name in periods if name not in measures}
    everything, used = sum(counts.values()), sum(own.any() for own in counts.values())
    sums = [name for name, own in counts.items() if used > 2 and np.allclose(2 * own, everything)]
    set_aside(
        draft, list(dict.fromkeys([*sums, *filter(words.is_total, table.columns)])), "a total"
    )
    return [name for name in counts if name not in sums]


def _refuse_hidden_counts(draft: Draft, column: str) -> None:
    """Stop if the table is a tally, or holds shares, under headers that do not say so."""
    table = draft.table.head(values.JUDGED_ROWS)
    one_each = f"If each row is one animal, give {draft.mention('count', 'none')}."
    for name in draft.free():
        if within := values.shares_within(table, name):
            raise InputError(
                f"{table.name}: '{name}' holds shares of each {listing(within)}, and a fit needs "
                f"numbers of animals. {one_each}"
            )
    classes = {name: header_classes.class_header(name) for name in draft.free()}
    numbered = [name for name, one in classes.items() if one and not one.before]
    if header_classes.classes_across(numbered):
        raise InputError(
            f"{table.name} has its classes in '{column}', and numbers for headers: "
            f"{listing(numbered, 4)}. If the table is an age-length key, give "
            f"{mention('age_column', 'across')}; if each of those columns counts a sample, name "
            f"them with {draft.mention('count', 'A,B')}. {one_each}",
            doubt=draft.doubt("count", [",".join(numbered), "none"], ()),
        )
    if not (offered := _possible_counts(draft, table)):
        return
    if not is_tally(table, column, offered[0]):
        like_counts = (name for name in offered if values.follows_frequency(table, column, name))
        if (suspect := next(like_counts, None)) is not None:
            draft.reading.unsettled |= {suspect, "rows"}
            draft.reading.warn(
                "not_animals",
                f"{table.name}: each row was taken as one animal, but '{suspect}' is greatest "
                f"where '{column}' is commonest, as if it counted them. {_remedy(draft)}",
                count_column=suspect,
            )
            return
        is_named = {"count", "freq", "frequency"} & set(words.words(offered[0]))
        if is_named and np.mean(table.rough_numbers(offered[0]) == 1) > 0.3:
            draft.reading.unsettled |= {offered[0], "rows"}
            draft.reading.warn(
                "unused_columns",
                f"{table.name}: each row was taken as one animal, but '{offered[0]}' may count "
                f"them. {_remedy(draft)}",
            )
        return
    usable = [name for name in offered if known.measure_named(name) in (None, "rates")]
    if not usable:
        are_shares = known.measure_named(offered[0]) == "shares"
        raise InputError(
            f"{table.name} looks like a tally, but '{offered[0]}' holds "
            f"{known.measure_named(offered[0])}, and a fit needs numbers of animals. {one_each}",
            doubt=draft.doubt("count", offered[:1]) if are_shares else None,
        )
    whole = [name for name in usable if not (values.numbers_in(table, name) % 1).any()]
    hint = max(map(known.count_hint, whole), default=0)
    likely = [name for name in whole if known.count_hint(name) == hint]
    likely = [name for name in likely if hint or not values.rises_with(table, column, name)]
    several = [",".join(usable)] if len(usable) > 1 else []
    raise InputError(
        f"{table.name} looks like a tally, but no header says which column counts the animals: "
        f"{listing(usable)}. {_remedy(draft)}"
        + (" Name several, as A,B, if each is a sample." if several else ""),
        doubt=draft.doubt("count", [*usable, *several, "none"], likely if len(likely) == 1 else ()),
    )


def ask_if_tallied(draft: Draft, outcomes: list[str]) -> None:
    """Keep a question, if each size or history of tagged animals is listed once with a number."""
    table, length = draft.table.head(values.JUDGED_ROWS), draft.roles.get("length")
    whole = [
        name
        for name in _possible_counts(draft, table)
        if not (values.numbers_in(table, name) % 1).any()
    ]
    if not whole or not outcomes or len(table) < 4:
        return
    if length and table.columns[length[0]].variety() < len(table):
        is_tallied = is_tally(table, length[0], whole[0])
    else:  # by histories alone, of which few are possible
        occasions = len(outcomes) if len(outcomes) > 1 else len(table.columns[outcomes[0]][0])
        is_tallied = values.distinct_rows(table, outcomes) == len(table) > 0.4 * 2**occasions
    if is_tallied:
        draft.questions["count"] = InputError(
            f"{table.name} looks like a tally, but no header says which column counts the animals: "
            f"{listing(whole)}. {_remedy(draft)}",
            doubt=draft.doubt("count", [*whole, "none"], whole if len(whole) == 1 else ()),
        )


def _possible_counts(draft: Draft, table: Table) -> list[str]:
    """Return the columns of numbers that could count animals, the likeliest first."""
    ranks = {}
    for name in draft.free():
        given, hint = values.numbers_in(table, name), known.count_hint(name)
        if not given.size or given.min() < 0 or values.holds_times(table, name):
            continue
        is_label = known.has(name, "label", "not count") or known.length_rank(name) == 2
        if is_label and hint < 2 and known.measure_named(name) != "rates":
            continue
        if dates.holds_dates(table.columns[name], known.names_date(name)):
            continue
        varies = float(np.mean(np.diff(given) != 0)) if given.size > 1 else 0.0
        if (varies > 0.3 or hint) and not values.numbers_the_rows(table, name):
            ranks[name] = (
                not known.measure_named(name),
                hint,
                not (given % 1).any(),
                given.max() > 1,
                varies,
            )
    return sorted(ranks, key=ranks.__getitem__, reverse=True)


def is_tally(table: Table, column: str, count: str) -> bool:
    """Say whether a column lists classes, of which another could be the counts."""
    table = table.head(values.JUDGED_ROWS)
    return values.numbers_in(table, count).size > 0 and values.lists_each_class_once(
        table, column, count, bool(known.count_hint(count))
    )


def _remedy(draft: Draft) -> str:
    return (
        f"Give {draft.mention('count', 'NAME')}, or {draft.mention('count', 'none')} if each row "
        "is one animal."
    )
