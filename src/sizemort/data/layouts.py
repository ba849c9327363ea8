"""The one guesser for ordinary spreadsheets: which axis holds the classes, and what counts them."""

from collections.abc import Collection

import numpy as np

from sizemort.core.findings import Reading
from sizemort.data import counts, vocabulary, wide
from sizemort.data.quantities import AGES, LENGTHS, Quantity, names_something_else
from sizemort.data.tally import ANIMALS, Tally, TallyOptions
from sizemort.errors import Doubt, InputError, listing, mention
from sizemort.tables import dates, series, words
from sizemort.tables.grid import Cells
from sizemort.tables.numbers import looks_numeric
from sizemort.tables.table import Table

_FROM, _TO = {"from", "lower", "low", "min", "start"}, {"to", "upper", "high", "max", "end"}


def guess(
    table: Table,
    quantity: Quantity,
    chosen: str | None,
    options: TallyOptions,
    reading: Reading,
    taken: Collection[str] = (),
) -> Tally:
    """`chosen` is the user's column of classes, and the columns in `taken` have other roles."""
    is_scaled = bool(options.measured)
    if classes := classes_across(table, quantity, chosen, options.count_column):
        counts.require_animals(table, table.caption, is_scaled, reading)
        return wide.by_class(table, classes, quantity.name, reading)
    table, (column, *others) = _class_columns(table, quantity, chosen, reading)
    if others:
        return wide.side_by_side(table, [column, *others], quantity.name)
    counted = _count_columns(table, quantity, options, {column, *taken})
    samples = counted if len(counted) > 1 else []
    if not options.count_column:
        samples = wide.tally_columns(table, column, next(iter(counted), None), reading)
    for header in [*samples, table.caption] if samples else counted:
        counts.require_animals(table, header, is_scaled, reading)
    if samples:
        return wide.by_sample(table, column, samples, quantity.name)
    if counted:
        article = "an" if quantity.name[0] in "aeiou" else "a"
        return Tally(
            table, f"{article} {quantity.name} and a count on each row", column, counted[0]
        )
    if not options.count_column:
        _refuse_hidden_counts(table.head(counts.JUDGED_ROWS), quantity, column, reading)
    return Tally(table, ANIMALS, column)


def classes_across(
    table: Table, quantity: Quantity, chosen: str | None, count_column: str | None = None
) -> dict[str, series.ClassHeader]:
    if chosen:
        is_across = chosen == wide.ACROSS and not table.find(chosen)
        return wide.class_columns(table, is_sure=True) if is_across else {}
    classes = wide.class_columns(table)
    if not classes or count_column:
        return {}
    others = table.without(*classes)
    named = [n for n in others.columns if quantity.rank(n) and not words.is_statistic(n)]
    if any(_holds_classes(table, name) for name in named):
        return {}
    return classes if quantity.runs_across(table, classes) else {}


def class_column(table: Table, quantity: Quantity, chosen: str | None, reading: Reading) -> str:
    """For a table whose classes must run down one column."""
    return _class_columns(table, quantity, chosen, reading)[1][0]


def _class_columns(
    table: Table, quantity: Quantity, chosen: str | None, reading: Reading
) -> tuple[Table, list[str]]:
    """One column, or one for each sample. A class's two limits are made into one."""
    if chosen:
        found = table.require_all(chosen, quantity.option)
    else:
        ranks = {name: rank for name in table.columns if (rank := quantity.rank(name))}
        if table.find("yyyy", "dd"):  # where MM is the month
            ranks.pop(table.find("mm") or "", None)
        named = [name for name in ranks if _holds_classes(table, name)] or list(ranks)
        found = [name for name in named if ranks[name] == max(map(ranks.__getitem__, named))]
    if quantity is LENGTHS and (limits := _limits(table, found)):
        reading.note(f"{table.name}: each class runs from '{limits[0]}' to '{limits[1]}'.")
        starts, ends = (table.columns[name] for name in limits)
        spans = Cells.of(_span(starts[row], ends[row]) for row in range(len(table)))
        unit = next(filter(None, map(words.unit_of, limits)), "")
        name = f"length class {unit}".strip()
        return table.without(*limits).with_column(name, spans), [name]
    if chosen:
        return table, found
    if not found:
        return table, _unnamed_columns(table, quantity)
    remedy = f"Name it with {mention(quantity.option)}."
    if len(found) > 1 and all(map(words.is_period, found)):
        remedy += " If each is a sample, name them all, as A,B."
    return table, [table.only(found, f"the {quantity.name}", remedy, quantity.option)]


def _limits(table: Table, named: list[str]) -> list[str]:
    """The columns of each class's start and end, if `named` are those or there are no others."""

    def marked(marks: set[str]) -> list[str]:
        forms = marks | {f"{stem}{mark}" for mark in marks for stem in ("l", "len", "length")}
        return [name for name in named or table.columns if forms & set(words.words(name))]

    starts, ends = marked(_FROM), marked(_TO)
    if len(starts) != 1 or len(ends) != 1 or len(named) not in (0, 2):
        return []
    low, high = (counts.rough_numbers(table, name) for name in starts + ends)
    if not low.size or not high.size or np.isnan(widths := (high - low).round(9)).all():
        return []
    # The least and greatest of a sample's lengths have the same headers, but no even widths.
    sizes, rows = np.unique(widths[~np.isnan(widths)], return_counts=True)
    return starts + ends if sizes[0] >= 0 and rows.max() > 0.6 * rows.sum() else []


def _span(start: str, end: str) -> str:
    if not looks_numeric(start):
        return f"<{end}" if looks_numeric(end) else ""
    return f"{start}-{end}" if looks_numeric(end) else f"{start.rstrip('+')}+"


def _unnamed_columns(table: Table, quantity: Quantity) -> list[str]:
    """A lone column, the first of a wide tally, or a column of animals under each period."""
    if not len(table):
        raise InputError(f"{table.name} has headers but no rows. Check the file.")
    names, periods = list(table.columns), wide.period_columns(table, None)
    first, *rest = [name for name in names if not words.is_total(name)] or names
    is_index = table.columns[first][0] in ("0", "1") and counts.numbers_the_rows(table, first)
    is_wide = len(names) > 2 - (first in periods) and bool(periods) and set(rest) <= set(periods)
    if is_wide and quantity is LENGTHS and _are_animals(table, periods):
        is_named = bool({"id", "fish", "no", "number"} & set(words.words(first)))
        if first in periods or (is_index and is_named):
            return periods
        if is_index:
            raise InputError(
                f"{table.name}: '{first}' may number the rows, or hold length classes. Give "
                f"{mention('length_column', first)} for a tally, or name the columns of lengths, "
                "as A,B.",
                doubt=Doubt("length_column", [",".join(periods), first]),
            )
    is_first = (is_wide and first not in periods) or (not rest and not is_index)
    if is_first and quantity.needs_no_name(table, first):
        return [first]
    offered = _possible_columns(table.head(200), quantity, first if is_wide else None)
    likeliest = f" Those that could be, the likeliest first: {listing(offered, 30)}."
    raise InputError(
        f"{table.name} has no column that looks like the {quantity.name}; its columns are "
        f"{listing(table.columns, 30)}.{likeliest if offered else ''} Name it with "
        f"{mention(quantity.option)}, or the header's row with {mention('header_row')}.",
        doubt=Doubt(quantity.option, offered),
    )


def _possible_columns(table: Table, quantity: Quantity, of_a_tally: str | None) -> list[str]:
    def could_be(name: str) -> bool:
        values = counts.rough_numbers(table, name)
        distinct = np.unique(values[~np.isnan(values)])
        is_time = dates.holds_dates(name, table.columns[name]) or all(
            map(words.is_year, table.columns[name].distinct())
        )
        return distinct.size > 1 and not is_time and quantity.could_be(values[~np.isnan(values)])

    if of_a_tally and could_be(of_a_tally):
        return [of_a_tally]
    classes = wide.class_columns(table)
    starts = np.array([one.start for one in classes.values()]).round()
    if classes and quantity.could_be(starts):
        return [wide.ACROSS]
    others = (names_something_else, vocabulary.is_label, vocabulary.measure_named, words.is_period)
    return sorted(
        (
            name
            for name in table.columns
            if name not in classes
            and not any(test(name) for test in others)
            and not (quantity is AGES and words.length_rank(name))
            and could_be(name)
            and not (
                quantity is LENGTHS
                and not {"bin", "class"} & set(words.words(name))
                and table.columns[name][0] == "1"
                and counts.numbers_the_rows(table, name)
            )
        ),
        key=lambda name: -len(table.columns[name].distinct()),
    )


def _are_animals(table: Table, columns: list[str]) -> bool:
    """Counts would hold zeros, and headers may say what else they are."""
    is_named = any(map(vocabulary.measure_named, [*columns, table.caption]))
    has_zeros = np.mean([table.matching(name, ["0"]).mean() for name in columns]) > 0.05
    return not is_named and not has_zeros


def _holds_classes(table: Table, column: str) -> bool:
    cells = table.columns[column]
    texts = (cells.texts[code] for code in cells.used())
    return any(looks_numeric(text) and not words.is_year(text) for text in texts)


def _count_columns(
    table: Table, quantity: Quantity, options: TallyOptions, taken: set[str]
) -> list[str]:
    if chosen := options.count_column:
        return [] if chosen.casefold() == "none" else table.require_all(chosen, "count_column")
    others = [name for name in table.columns if name not in (*taken, options.measured)]
    if others == ["proportion"]:  # from value_counts(normalize=True), to be refused as shares
        return others
    found = [
        n for n in others if words.is_count(n) or " ".join(words.words(n)) in quantity.count_words
    ]
    found = [name for name in found if words.words(name) == ("count",)] or found
    found = [name for name in found if not vocabulary.measure_named(name)] or found
    return [counts.counted_column(table, found)] if found else []


def _refuse_hidden_counts(table: Table, quantity: Quantity, column: str, reading: Reading) -> None:
    if stage := table.find(*words.STAGE_COLUMNS):
        table = table.take(np.argsort(table.columns[stage].codes, kind="stable"))
    if (values := quantity.order(table, column)).size:
        counts.refuse_hidden_tally(table, column, values, reading)
    if numbers := [name for name, one in wide.class_columns(table).items() if not one.before]:
        raise InputError(
            f"{table.name} has {quantity.name}s in '{column}', and numbers for headers: "
            f"{listing(numbers, 4)}. If those are {quantity.name} classes, give "
            f"{mention(quantity.option, wide.ACROSS)}; if they head counts, name them with "
            f"{mention('count_column', 'A,B')}; if each row is one animal, give "
            f"{mention('count_column', 'none')}.",
            doubt=Doubt("count_column", [",".join(numbers), "none"]),
        )
