"""Which column counts the animals, if any does. In doubt, ask."""

import re
from collections.abc import Sequence

import numpy as np

from sizemort.core.arrays import Floats
from sizemort.core.findings import Reading
from sizemort.data import vocabulary
from sizemort.data.vocabulary import measure_named
from sizemort.errors import Doubt, InputError, listing, mention
from sizemort.tables import dates, words
from sizemort.tables.numbers import looks_numeric
from sizemort.tables.table import Table

REMEDY = (
    f"Give {mention('count_column', 'NAME')}, or {mention('count_column', 'none')} if each row is "
    "one animal."
)
JUDGED_ROWS = 5_000
_SAMPLE_SIZE = re.compile(
    r"n|(input|stage1|total)n|n(samps?|fish|aged|meas\w*)|samplesize|measured"
)
_NOT_COUNTS = {"fecundity", "mx", "bx", "daughters", "offspring", "eggs", "maturity", "probability"}
_COUNT_HINT = re.compile(
    r"\b(n|no|nr|nb|nos|num\w*|\w*numl\w*|\w*counts?|cnt|freq\w*|catch|caught|abundance|[cn]pue|qty|quantity"
    r"|total|tally|fish|animals|individuals|ind|antall?|nombre|effectifs?)\b"
    r"|(no|num|n) ?at ?(l|age)"
)


def require_animals(table: Table, header: str, is_scaled: bool, reading: Reading) -> None:
    """`is_scaled` says that the user gave the number measured."""
    start, measure = f"{table.name}, column '{header}'", measure_named(header)
    if measure == "weights" or (measure == "shares" and not is_scaled):
        remedy = f", or how many were measured with {mention('measured')}"
        raise InputError(
            f"{start}: {measure} do not say how many animals were measured, and every interval "
            f"depends on that. Give the numbers of animals{remedy if measure == 'shares' else ''}.",
            doubt=Doubt("measured", sample_sizes(table)) if measure == "shares" else None,
        )
    if measure == "rates" and not is_scaled:
        reading.warn(
            "raised_counts",
            f"{start} seems to hold rates, which were taken as numbers of animals. Every interval "
            "depends on how many were really measured: give those numbers.",
        )


def sample_sizes(table: Table) -> list[str]:
    """The columns that could say how many animals were measured."""
    return [name for name in table.columns if _SAMPLE_SIZE.fullmatch("".join(words.words(name)))]


def counted_column(table: Table, found: Sequence[str]) -> str:
    """The one of the columns headed as counts, unless its numbers only number the animals."""
    column = table.only(found, "the count", REMEDY, "count_column")
    top = table.head(JUDGED_ROWS)
    if numbers_the_rows(top, column):
        first = listing(top.columns[column][index] for index in range(3))
        raise table.error(
            0,
            column,
            f"it runs {first}, like a row number. {REMEDY}",
            Doubt("count_column", ["none", column]),
        )
    return column


def refuse_hidden_tally(table: Table, column: str, values: Floats, reading: Reading) -> None:
    """Classes that each appear once, beside unused numbers, are a tally by any header."""
    _refuse_hidden_shares(table, column)
    offered = possible_counts(table, column)
    if not offered:
        return
    if not _is_tally(table, column, values, offered):
        is_named = set(words.words(offered[0])) & {"count", "freq", "frequency"}
        if is_named and np.mean(rough_numbers(table, offered[0]) == 1) > 0.3:
            reading.warn(
                "unused_columns",
                f"{table.name}: each row was taken as one animal, but '{offered[0]}' may count "
                f"them. {REMEDY}",
            )
        return
    usable = [name for name in offered if measure_named(name) in (None, "rates")]
    if not usable:
        raise InputError(
            f"{table.name} looks like a tally, but '{offered[0]}' holds "
            f"{measure_named(offered[0])}, and a fit needs numbers of animals. If each row is one "
            f"animal, give {mention('count_column', 'none')}.",
            doubt=Doubt("count_column", offered[:1])
            if measure_named(offered[0]) == "shares"
            else None,
        )
    several = " Name several, as A,B, if each is a sample." if len(usable) > 1 else ""
    raise InputError(
        f"{table.name} looks like a tally, but no header says which column counts the animals: "
        f"{listing(usable)}. {REMEDY}{several}",
        doubt=Doubt(
            "count_column",
            [*(usable if _hints_at_counts(usable[0]) else [",".join(usable)]), "none"],
        ),
    )


def _refuse_hidden_shares(table: Table, column: str) -> None:
    """As in an age-length key, whose rows add up to 1 within each length."""
    for name in table.columns:
        values = np.nan_to_num(rough_numbers(table, name)) if name != column else np.empty(0)
        if not (values % 1 > 0).any() or not 0 <= values.min() <= values.max() <= 100:
            continue
        *groupings, every = _groupings(table, name)
        groupings += [every, *([n for n in every if n != one] for one in every)]
        for grouping in filter(None, groupings):
            sums = np.bincount(table.combinations(grouping)[1], values)
            if sums.size > 2 and any(np.mean(np.abs(sums / w - 1) < 0.02) > 0.9 for w in (1, 100)):
                raise InputError(
                    f"{table.name}: '{name}' holds shares of each {listing(grouping)}, and a fit "
                    "needs numbers of animals. If each row is one animal, give "
                    f"{mention('count_column', 'none')}."
                )


def possible_counts(table: Table, key: str) -> list[str]:
    """The columns of numbers that could count animals, the likeliest first."""
    ranks = {}
    for name in table.columns:
        values = rough_numbers(table, name) if name != key else np.empty(0)
        given = values[~np.isnan(values)]
        if not given.size or given.min() < 0 or dates.holds_dates(name, table.columns[name]):
            continue
        parts = words.words(name)
        is_label = vocabulary.is_label(name) or words.length_rank(name) == 2
        is_label = is_label or bool(_NOT_COUNTS & set(parts))
        is_hinted = _hints_at_counts(name)
        is_sure = bool(re.search(r"(no|num\w*|n|count|catch) ?(at|per) ?[la]", " ".join(parts)))
        varies = float(np.mean(np.diff(given) != 0)) if given.size > 1 else 0.0
        is_year = all(map(words.is_year, table.columns[name].distinct()))
        if is_year or (is_label and not is_sure and measure_named(name) != "rates"):
            continue
        if (varies > 0.3 or is_hinted) and not numbers_the_rows(table, name):
            is_whole = not (given % 1).any()
            ranks[name] = (not measure_named(name), is_sure, is_hinted, is_whole, varies)
    return sorted(ranks, key=ranks.__getitem__, reverse=True)


def _hints_at_counts(header: str) -> bool:
    """'Fish no' names a fish; 'no of fish' counts them."""
    text = " ".join(words.words(header))
    names_one = re.fullmatch(r"(fish|animal|ind\w*|specimen|record|row) (no|nr|num|number)", text)
    return bool(_COUNT_HINT.search(text)) and not names_one


def rough_numbers(table: Table, column: str) -> Floats:
    """Near enough to judge a column by; empty unless it is mostly numbers."""
    cells = table.columns[column]
    values = np.full(len(cells.texts), np.nan)
    given = [code for code in cells.used() if not words.is_missing(cells.texts[code])]
    for code in given:
        text = re.sub(r"[\s']|[.,](?=.*[.,])", "", cells.texts[code]).replace(",", ".")
        if looks_numeric(text) and re.fullmatch(r"-?\d{0,18}\.?\d{1,18}([eE][+-]?\d\d?)?", text):
            values[code] = float(text)
    return values[cells.codes] if np.isnan(values[given]).sum() <= len(given) / 5 else np.empty(0)


def _groupings(table: Table, *others: str) -> list[list[str]]:
    """Ways to part the rows: not at all, by each column of labels, and by all of those."""
    labels = [
        name
        for name, cells in table.columns.items()
        if name not in others and 1 < cells.variety() <= len(table) / 3
    ][:12]
    return [[], *([name] for name in labels), *([labels] if len(labels) > 1 else [])]


def numbers_the_rows(table: Table, column: str) -> bool:
    """Does it run 1, 2, 3, down the table or afresh in each group?"""
    values = rough_numbers(table, column)
    if values.size < 6 or np.isnan(values).mean() > 0.2 or (np.nan_to_num(values) % 1).any():
        return False
    steps = np.diff(values[~np.isnan(values)])
    restarts = (steps <= 0) & (values[~np.isnan(values)][1:] == 1)
    if (steps[:50] == 1).all() or (steps.size >= 9 and np.mean(steps == 1) >= 0.8):
        return True
    if ((steps == 1) | restarts).all() and np.sum(steps == 1) >= max(5, 0.6 * steps.size):
        return True
    if values.size < 12 or np.isnan(values).any():
        return False
    if words.words(column) == ("number",) and (steps > 0).all():
        return True
    for grouping in _groupings(table, column):
        first, group = table.combinations(grouping)
        order = np.lexsort([values, group])
        within = np.diff(values[order])[np.diff(group[order]) == 0]
        if first.size <= values.size / 4 and within.min() == 1 and np.mean(within == 1) >= 0.95:
            return True
    return False


def _is_tally(table: Table, column: str, values: Floats, offered: list[str]) -> bool:
    if _steps_like_a_tally(values):
        return True
    given = ~np.isnan(values)
    numbers = rough_numbers(table, offered[0])
    is_hinted = _hints_at_counts(offered[0])
    has_rare_classes = np.nanmin(numbers) <= 1 and not (numbers % 1 > 0).any()
    for grouping in _groupings(table, column, offered[0]):
        group = table.combinations(grouping)[1][given]
        order = np.lexsort([values[given], group])
        is_within = np.diff(group[order]) == 0
        steps = np.diff(values[given][order])[is_within].round(9)
        if steps.size < max(2, given.sum() / 3) or not steps.all():
            continue
        regular = np.unique(steps, return_counts=True)[1].max()
        is_even = regular == steps.size >= 3 or regular > max(0.7 * steps.size, 3)
        is_in_order = (np.diff(order)[is_within] > 0).all()
        if (
            (is_even and steps.size >= given.sum() / 2)
            or (is_hinted and (is_in_order or regular > max(0.3 * steps.size, 2)))
            or (has_rare_classes and is_in_order and steps.size >= 5)
        ):
            return True
    return False


def _steps_like_a_tally(lengths: Floats) -> bool:
    """A tally lists each class once, in order. Sorted animals would repeat some lengths."""
    steps = np.diff(lengths[~np.isnan(lengths)]).round(9)
    if steps.size < 4:
        return False
    steps *= np.sign(np.median(steps))
    regular = np.unique(steps[steps > 0], return_counts=True)[1].max(initial=0)
    is_ordered = np.mean(steps > 0) > 0.7 and np.sum(steps == 0) <= regular / 20
    return bool(is_ordered and regular > min(0.7 * steps.size, 15))
