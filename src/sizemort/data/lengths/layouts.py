"""Which layout a table of lengths has, and the same table with a length on every row."""

from dataclasses import dataclass, field

import numpy as np

from sizemort.core.findings import Reading
from sizemort.data import counts, wide
from sizemort.data.lengths import compositions, datras
from sizemort.data.lengths.classes import classes_of
from sizemort.data.lengths.options import LengthOptions
from sizemort.errors import Doubt, InputError, listing, mention
from sizemort.tables import dates, series, words
from sizemort.tables.numbers import looks_numeric
from sizemort.tables.table import Table

ANIMALS = "an animal on each row"
COUNTED = "a length and a count on each row"
WIDE = "a tally with a column per sample"
ACROSS = "a tally with a column per length class"
COLUMNS = "a column of lengths per sample"
DATRAS = "ICES DATRAS length records"
_CLASS_PREFIXES = {"", "x", "l", "f", "m", "u", "n", "bin", "class", "cl", "cm", "mm"}
_OTHER_QUANTITIES = {"weight", "mass", "wt", "g", "kg", "age", "ages", "id", "year", "date", "temp"}
_SHARES_REMEDY = f"If you know how many were measured, give {mention('measured')}."


@dataclass(frozen=True)
class Layout:
    table: Table
    name: str
    length_column: str
    count_column: str | None = None
    unit: str | None = None
    are_lower: bool = False  # the format says that a length is its class's lower limit
    roles: dict[str, str] = field(default_factory=dict)  # of columns that were made into others
    met: tuple[str, ...] = ()  # the conditions of --where that have been applied


def find_layout(table: Table, options: LengthOptions, reading: Reading) -> Layout:
    chosen = (options.length_column, options.count_column)
    if datras.is_datras(table) and all(datras.is_own_column(table, name) for name in chosen):
        # Other species' records need not be sound, but a catch must be whole to be scaled.
        roles = datras.roles(table)
        met = tuple(
            condition
            for condition in options.where
            if (column := table.column_of(condition)) and not datras.is_own_column(table, column)
        )
        table = datras.tidied(table.where(met, reading), reading)
        return Layout(table, DATRAS, datras.LENGTH, datras.COUNT, "mm", roles=roles, met=met)
    if classes := _classes_across(table, options):
        return _across(table, classes, options, reading)
    columns = _length_columns(table, options)
    if len(columns) > 1:
        return _side_by_side(table, columns)
    column = columns[0]
    unit = words.unit_of(column) or table.stated_unit("length", words.unit_named)
    counted = _count_columns(table, column, options)
    samples = counted if len(counted) > 1 else []
    if not options.count_column:
        samples = wide.tally_columns(table, column, next(iter(counted), None), reading)
    for header in [*samples, table.caption] if samples else counted:
        _require_animals(table, header, options, reading)
    if samples:
        long = series.stacked(table, samples, "sample", "count")
        return Layout(long, WIDE, column, "count", unit, roles=dict.fromkeys(samples, "a sample"))
    if counted:
        return Layout(table, COUNTED, column, counted[0], unit)
    if not options.count_column:
        _refuse_hidden_tally(table, column, reading)
        _refuse_unused_classes(table, column)
    return Layout(table, ANIMALS, column, None, unit)


def _require_animals(table: Table, header: str, options: LengthOptions, reading: Reading) -> None:
    measure = counts.measure_named(header)
    if measure == "weights" or not options.measured:
        counts.require_animals(table, header, reading, _SHARES_REMEDY * (measure == "shares"))


def _classes_across(table: Table, options: LengthOptions) -> dict[str, series.ClassHeader]:
    if options.length_column:
        is_across = options.length_column == wide.ACROSS and not table.find(wide.ACROSS)
        return wide.class_columns(table, is_sure=True) if is_across else {}
    classes = wide.class_columns(table)
    if not classes or options.count_column:
        return {}
    others = table.without(*classes)
    named = [n for n in others.columns if words.length_rank(n) and not words.is_statistic(n)]
    if any(_holds_numbers(table, name) for name in named):
        return {}
    first, *_, last = classes.values()
    if not (first.before in _CLASS_PREFIXES or words.length_rank(first.before)):
        return {}
    said = " ".join([table.caption, *list(others.columns)[:1], first.before, first.after])
    is_young = first.start <= 3 and last.start - first.start < len(classes)
    if is_young and wide.has_classes_down(table):
        return {}
    if not words.length_rank(said) and (
        is_young or _OTHER_QUANTITIES & set(words.words(table.caption))
    ):
        raise InputError(
            f"{table.name} has {listing(classes, 4)} across the top, which may be ages or "
            "something else. If they are length classes, give "
            f"{mention('length_column', 'across')}.",
            doubt=Doubt("length_column", [wide.ACROSS]),
        )
    # Repeated measurements such as L1, L2 and L3 are no classes.
    return {} if first.before and is_young and len(classes) < 10 else classes


def _across(
    table: Table, classes: dict[str, series.ClassHeader], options: LengthOptions, reading: Reading
) -> Layout:
    labels = [name for name in table.columns if name not in classes and not words.is_total(name)]
    first = next(iter(classes.values()))
    said = [
        f"x {first.after}",
        f"x {first.before}",
        table.caption,
        *filter(words.length_rank, labels),
    ]
    unit = next(filter(None, map(words.unit_of, said[:1] + said[1:] * (first.before != "m"))), None)
    _require_animals(table, table.caption, options, reading)
    size = compositions.size_column(table)
    if not table.find(*words.STAGE_COLUMNS) and (names := _naming_columns(table, labels)):
        table = table.with_column("sample", table.joined(names, "-"))
    long, is_again = wide.stacked_classes(table, classes, "length", reading)
    are_lower = size is not None and "class_label" not in options.model_fields_set
    if size:
        long = compositions.used_rows(long, is_again, reading)
    elif is_again.any():
        reading.warn(
            "mixed_groups",
            f"{table.name}: the classes run across the top more than once, and the sets were added "
            "together. If that is not meant, choose one with --range.",
        )
    if are_lower:
        reading.note(
            f"{table.name}: as in Stock Synthesis, each bin is named by its lower limit (see "
            "--class-label)."
        )
    roles = dict.fromkeys(classes, "a length class")
    return Layout(long, ACROSS, "length", "count", unit, are_lower, roles)


def _naming_columns(table: Table, labels: list[str]) -> list[str]:
    """What tells one row's sample from another's: its time, or else its only label."""
    times = [c for n in ("year", "yr", "month", "seas", "quarter") if (c := table.find(n))]
    dated = [name for name in labels if dates.holds_dates(name, table.columns[name])]
    if times or dated:
        return dated[:1] or times
    is_haul = {"haul", "tow", "set", "net", "trawl", "seine"} & set(words.words(" ".join(labels)))
    return labels if len(labels) == 1 and not is_haul else []


def _side_by_side(table: Table, columns: list[str]) -> Layout:
    units = {words.unit_of(name) for name in (*columns, table.caption)} - {None}
    if len(units) > 1:
        raise InputError(f"{table.name}: {listing(columns)} are in different units. Convert one.")
    long = series.stacked(table, columns, "sample", "length")
    # A column ends where its animals do; that is no missing value.
    long = long.take(long.columns["length"].filled())
    roles = dict.fromkeys(columns, "a sample's lengths")
    return Layout(long, COLUMNS, "length", None, units.pop() if units else None, roles=roles)


def _length_columns(table: Table, options: LengthOptions) -> list[str]:
    if options.length_column:
        return table.require_all(options.length_column, "length_column")
    names = list(table.columns)
    ranks = {name: words.length_rank(name) for name in names}
    named = [n for n in names if ranks[n] and _holds_numbers(table, n)] or list(
        filter(ranks.get, names)
    )
    best = [name for name in named if ranks[name] == max(ranks[n] for n in named)]
    if best:
        remedy = f"Name it with {mention('length_column')}."
        if len(best) > 1 and all(map(words.is_period, best)):
            remedy += " If each is a sample, name them all, as A,B."
        return [table.only(best, "the length", remedy, "length_column")]
    periods = wide.period_columns(table, None)
    first, *rest = [name for name in names if not words.is_total(name)] or names
    is_index = len(table) > 0 and table.columns[first][0] in ("0", "1")
    is_index = is_index and counts.numbers_the_rows(table, first)
    if not rest and not is_index and not _names_something_else(first):
        return [first]
    if len(names) > 2 - (first in periods) and periods and set(rest) <= set(periods):
        is_named = bool({"id", "fish", "no", "number"} & set(words.words(first)))
        if (first in periods or (is_index and is_named)) and _are_lengths(table, periods):
            return periods
        if is_index and _are_lengths(table, periods):
            raise InputError(
                f"{table.name}: '{first}' may number the rows, or hold length classes. Give "
                f'{mention("length_column")} "{first}" for a tally, or name the columns of '
                "lengths, as A,B.",
                doubt=Doubt("length_column", [",".join(periods), first]),
            )
        if first not in periods and not _names_something_else(first):
            return [first]
    raise _no_length_column(table)


def _are_lengths(table: Table, columns: list[str]) -> bool:
    """Counts would hold zeros, and headers may say what else they are."""
    is_named = any(map(counts.measure_named, [*columns, table.caption]))
    has_zeros = np.mean([table.matching(name, ["0"]).mean() for name in columns]) > 0.05
    return not is_named and not has_zeros


def _no_length_column(table: Table) -> InputError:
    top = table.take(np.arange(min(len(table), 200)))
    offered = [
        name
        for name, cells in top.columns.items()
        if _holds_numbers(top, name)
        and len(cells.distinct()) > 1
        and not _names_something_else(name)
        and not dates.holds_dates(name, cells)
        and not all(map(words.is_year, cells.distinct()))
    ]
    is_numbering = {
        n: top.columns[n][0] == "1" and counts.numbers_the_rows(top, n) for n in offered
    }
    offered.sort(
        key=lambda name: (
            words.is_period(name),
            is_numbering[name],
            -len(top.columns[name].distinct()),
        )
    )
    first, *rest = top.columns
    if rest and not words.is_period(first) and all(map(words.is_period, rest)):
        offered = list(dict.fromkeys([first, *offered]))
    likeliest = (
        f" Those that could be, the likeliest first: {listing(offered, 30)}." if offered else ""
    )
    retry: dict[str, object] = {}
    try:
        for column in offered[:1]:
            _refuse_hidden_tally(top, column, Reading())
    except InputError as tally:
        retry |= tally.retry
    if offered and wide.tally_columns(top, offered[0], None, Reading()):
        retry.pop("count_column", None)
    return InputError(
        f"{table.name} has no column that looks like the length; its columns are "
        f"{listing(table.columns, 30)}.{likeliest} Name it with {mention('length_column')}, or "
        f"the header's row with {mention('header_row')}.",
        retry,
        Doubt("length_column", offered),
    )


def _holds_numbers(table: Table, column: str) -> bool:
    cells = table.columns[column]
    return any(looks_numeric(cells.texts[code]) for code in cells.used())


def _names_something_else(header: str) -> bool:
    return words.is_count(header) or bool(_OTHER_QUANTITIES & set(words.words(header)))


def _count_columns(table: Table, length_column: str, options: LengthOptions) -> list[str]:
    if options.count_column:
        if options.count_column.casefold() == "none":
            return []
        return table.require_all(options.count_column, "count_column")
    others = [name for name in table.columns if name not in (length_column, options.measured)]
    if others == ["proportion"]:  # from value_counts(normalize=True), to be refused as shares
        return others
    found = [name for name in others if words.is_count(name)]
    found = [name for name in found if not counts.measure_named(name)] or found
    return [counts.counted_column(table, found)] if found else []


def _refuse_unused_classes(table: Table, column: str) -> None:
    if numbers := [name for name, one in wide.class_columns(table).items() if not one.before]:
        raise InputError(
            f"{table.name} has lengths in '{column}', and numbers for headers: "
            f"{listing(numbers, 4)}. If those are length classes, give "
            f"{mention('length_column', 'across')}; if they head counts, name them with "
            f"{mention('count_column', 'A,B')}; if each row is one animal, give "
            f"{mention('count_column', 'none')}.",
            doubt=Doubt("count_column", [",".join(numbers), "none"]),
        )


def _refuse_hidden_tally(table: Table, column: str, reading: Reading) -> None:
    table = table.take(np.arange(min(len(table), counts.JUDGED_ROWS)))
    if stage := table.find(*words.STAGE_COLUMNS):
        table = table.take(np.argsort(table.columns[stage].codes, kind="stable"))
    try:
        lengths = classes_of(table, column).lengths
    except InputError:  # it is raised later, if the row is used
        lengths = counts.rough_numbers(table, column)
    if lengths.size:
        counts.refuse_hidden_tally(table, column, lengths, reading)
