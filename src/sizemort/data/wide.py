"""Wide tallies, of lengths or ages: with a column for each sample, or for each class."""

import re
from dataclasses import replace

import numpy as np

from sizemort.core.findings import Reading
from sizemort.data.counts import rough_numbers
from sizemort.data.tally import WIDE, Tally
from sizemort.data.vocabulary import measure_named, names_a_total
from sizemort.errors import InputError, listing, mention
from sizemort.tables import series, words
from sizemort.tables.numbers import looks_numeric
from sizemort.tables.table import Table

ACROSS = "across"  # given for a column, it says that the classes are the headers
SET = "set of columns"


def period_columns(table: Table, key: str | None) -> list[str]:
    """Columns of numbers that are headed by a year, a date or a season."""
    return [name for name in table.columns if name != key and _is_period_column(table, name)]


def tally_columns(table: Table, key: str, count_column: str | None, reading: Reading) -> list[str]:
    """The columns that each tally a sample by `key`; none if the table is no such tally."""
    # '2020 mm' holds lengths, but '2020 M' counts males.
    periods = [name for name in period_columns(table, key) if words.unit_of(name) in (None, "m")]
    if not periods or not _is_wide(table, key, periods, count_column):
        return []
    measures = [name for name in periods if measure_named(name)]
    if measures == periods:
        return periods  # to be refused by name
    if measures:
        reading.note(f"{table.name}: set aside column {listing(map(repr, measures))} (no counts).")
    return _without_sums(table, [name for name in periods if name not in measures], reading)


def class_columns(table: Table, is_sure: bool = False) -> dict[str, series.ClassHeader]:
    """The columns headed by classes. `is_sure` takes them even in uneven steps."""
    headers = list(table.columns)
    found = {headers[i]: one for i, one in series.classes_across(headers).items()}
    # One that is out of step would otherwise be taken for a label, and its animals lost.
    kinds = {one.before for one in found.values()} or ({""} if is_sure else set())
    parsed = {name: series.class_header(name) for name in headers}
    found = {name: one for name, one in parsed.items() if one and one.before in kinds}
    if is_sure and not found:
        raise InputError(
            f"{table.name} has no classes across the top; its columns are {listing(headers, 30)}. "
            f"Name the row of classes with {mention('header_row')}."
        )
    return found


def has_classes_down(table: Table) -> bool:
    """Does a first column with no header hold numbers other than years?"""
    name, cells = next(iter(table.columns.items()))
    texts = cells.distinct()
    return name.startswith("column ") and all(
        looks_numeric(text) and not words.is_period(text) for text in texts
    )


def by_class(
    table: Table, classes: dict[str, series.ClassHeader], quantity: str, reading: Reading
) -> Tally:
    """From a column for each class. If they come twice, as for two sexes, SET says which it is."""
    if totals := [name for name in table.columns if words.is_total(name)]:
        reading.note(f"{table.name}: set aside column {listing(map(repr, totals))} (a total).")
    _check_neighbours(table, list(classes), reading)
    first = next(iter(classes.values()))
    # With the words around the classes, which may give their unit.
    said = [table.caption, first.before if first.before != "m" else "", first.after]
    long = series.stacked(replace(table, caption=" ".join(said)), list(classes), quantity, "count")
    labels, cells = [one.label for one in classes.values()], long.columns[quantity]
    long = replace(long, columns=long.columns | {quantity: cells.with_texts(labels)})
    sets = [str(labels[: index + 1].count(label)) for index, label in enumerate(labels)]
    if "2" in sets:
        long = long.with_column(SET, cells.with_texts(sets))
    name = "length class" if quantity == "length" else quantity
    roles = dict.fromkeys(classes, f"{'an' if name == 'age' else 'a'} {name}")
    layout = f"a tally with a column per {name}"
    return Tally(long, layout, quantity, "count", quantity, (SET,) if "2" in sets else (), roles)


def by_sample(table: Table, column: str, samples: list[str], quantity: str) -> Tally:
    """From a column of counts for each sample. Years are in `year` too, as in a long table."""
    if words.words(column) in (("sample",), ("year",), ("count",)):  # a corner that names the top
        table, column = table.with_column(quantity, table.columns[column]).without(column), quantity
    long = series.stacked(table, samples, "sample", "count")
    roles = dict.fromkeys(samples, "a sample")
    if all(map(words.is_year, samples)) and not long.find("year"):
        long, roles["year"] = long.with_column("year", long.columns["sample"]), "sample"
    return Tally(long, WIDE, column, "count", "sample", ("sample",), roles)


def side_by_side(table: Table, columns: list[str], quantity: str) -> Tally:
    """From a column of animals for each sample."""
    units = {unit for name in (*columns, table.caption) if (unit := words.unit_of(name))}
    if len(units) > 1:
        raise InputError(f"{table.name}: {listing(columns)} are in different units. Convert one.")
    long = series.stacked(replace(table, caption="".join(units)), columns, "sample", quantity)
    # A column ends where its animals do; that is no missing value.
    long = long.take(long.columns[quantity].filled())
    roles = dict.fromkeys(columns, f"a sample's {quantity}s")
    layout = f"a column of {quantity}s per sample"
    return Tally(long, layout, quantity, None, "sample", ("sample",), roles)


def _check_neighbours(table: Table, classes: list[str], reading: Reading) -> None:
    """A class whose header is damaged, or in words, must not lose its animals in silence."""
    headers = list(table.columns)
    first = headers.index(classes[0])
    other_series = series.classes_across(headers[:first])
    for index, name in enumerate(headers[1:], 1):
        if index < first - 1 and index not in other_series:
            continue
        is_summary = words.is_total(name) or words.is_statistic(name) or names_a_total(name)
        if name in (*classes, "sample") or (is_summary and not words.is_missing(name)):
            continue
        is_damaged = re.search(r"\d|^#|^-?inf", name, re.I) or words.is_missing(name)
        if (index > first or is_damaged) and (rough_numbers(table, name) > 0).any():
            reading.warn(
                "unused_columns",
                f"{table.name}: '{name}' stands beside the classes and holds numbers, but names no "
                "class, so it was not counted. If it is one, head it with a number such as 70+.",
            )


def _is_period_column(table: Table, name: str) -> bool:
    if not words.is_period(name) or words.is_total(name):
        return False
    texts = [text for text in table.columns[name].distinct() if not words.is_missing(text)]
    dates = sum(bool(re.search(r"\d[/-]\d", text)) for text in texts)
    return sum(map(looks_numeric, texts)) - dates >= len(texts) / 2


def _is_wide(table: Table, column: str, periods: list[str], count_column: str | None) -> bool:
    """A tally has each class once, or once for each group; a flag like 'caught_spring' has not."""
    if table.find("sample") or (count_column and len(periods) == 1):
        return False
    classes = table.columns[column]
    is_tallied = len(classes.distinct()) >= classes.filled().sum()
    return is_tallied or (len(periods) > 1 and len(periods) >= len(table.columns) / 3)


def _without_sums(table: Table, periods: list[str], reading: Reading) -> list[str]:
    counts = {name: np.nan_to_num(table.numbers(name)) for name in periods}
    everything = sum(counts.values())
    sums = [
        name
        for name in periods
        if sum(c.any() for c in counts.values()) > 2 and np.allclose(2 * counts[name], everything)
    ]
    sums += [name for name in table.columns if words.is_total(name)]
    if sums:
        reading.note(f"{table.name}: set aside column {listing(map(repr, sums))} (a total).")
    return [name for name in periods if name not in sums]
