"""Which layout a table of ages has, and the same table with an age on every row."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

import numpy as np

from sizemort.core.arrays import Floats
from sizemort.core.findings import Reading
from sizemort.data import counts, wide
from sizemort.errors import Doubt, InputError, listing, mention
from sizemort.tables import series, words
from sizemort.tables.grid import Cells
from sizemort.tables.numbers import are_shares
from sizemort.tables.table import Table

ROWS = "an age and its count or survival on each row"
ANIMALS = "an animal on each row"
WIDE = "a tally with a column per sample"
ACROSS = "a tally with a column per age"
_AGE_WORDS = {"age", "ages", "edad", "idade", "alter", "alder", "ageclass", "agegroup", "agerings"}
_NOT_AGE_WORDS = {"to", "max", "maximum", "maturity", "mean", "method", "error", "err", "at", "id"}
_SHORT_UNITS = {"day", "days", "d", "week", "weeks", "month", "months"}
_OLDEST_START = 15  # of bare numbers across the top; higher ones are more likely lengths


@dataclass(frozen=True)
class Layout:
    table: Table
    name: str
    columns: dict[str, str]  # for the age, and the count or survival
    samples: list[str] = field(default_factory=list)  # columns that tell age structures apart
    roles: dict[str, str] = field(default_factory=dict)  # of columns that were made into others


def names_age(header: str) -> bool:
    parts = set(words.words(header))
    return bool(parts & _AGE_WORDS) and not parts & _NOT_AGE_WORDS


def find_layout(table: Table, named: Mapping[str, str], reading: Reading) -> Layout:
    """`named` has the columns that the user gave for any role."""
    if ages := ages_across(table, named.get("age")):
        return _across(table, ages, reading)
    columns = {"age": (age := _age_column(table, named.get("age")))}
    if _SHORT_UNITS & set(words.words(age)):
        raise InputError(f"{table.name}, column '{age}': ages must be in years. Convert them.")
    if "survival" in named:
        columns["survival"] = table.require(named["survival"], "survival_column")
    elif column := table.find("survival"):
        columns["survival"] = column
    elif column := table.find("lx", "l x", "survivorship"):
        columns["lx"] = column
    counted = _count_columns(table, named, columns)
    samples = counted if len(counted) > 1 else []
    if "count" not in named and not has_survival(columns):
        samples = wide.tally_columns(table, age, next(iter(counted), None), reading)
    for header in [*samples, table.caption] if samples else counted:
        counts.require_animals(table, header, reading)
    if samples:
        _refuse_shares(table, [table.numbers(name) for name in samples])
        key = "year" if all(map(words.is_year, samples)) else "sample"
        long = _with_zeros(series.stacked(table, samples, key, "count"))
        roles = dict.fromkeys(samples, "a sample")
        return Layout(long, WIDE, columns | {"count": "count"}, [key], roles)
    if counted or has_survival(columns):
        return Layout(table, ROWS, columns | ({"count": counted[0]} if counted else {}))
    if "count" not in named:
        _refuse_hidden_tally(table, age, reading)
    return Layout(table, ANIMALS, columns)


def has_survival(roles: Collection[str]) -> bool:
    return "survival" in roles or "lx" in roles


def ages_across(table: Table, chosen: str | None) -> dict[str, series.ClassHeader]:
    if chosen:
        is_across = chosen == wide.ACROSS and not table.find(chosen)
        return wide.class_columns(table, is_sure=True) if is_across else {}
    ages = wide.class_columns(table)
    others = [name for name in table.columns if name not in ages]
    if not ages or any(names_age(n) and _mostly_ages(table, n) for n in others):
        return {}
    first = next(iter(ages.values()))
    if names_age(first.before) or names_age(table.caption):
        return ages
    if wide.has_classes_down(table):
        return {}
    is_bare = first.before in ("", "a", "x", "f", "m") and not words.unit_named(first.after)
    is_yearly = len(ages) > 1 and list(ages.values())[1].start - first.start <= 1
    is_length = words.length_rank(table.caption) or any(map(words.length_rank, others[:1]))
    return ages if is_bare and is_yearly and first.start <= _OLDEST_START and not is_length else {}


def _mostly_ages(table: Table, column: str) -> bool:
    texts = table.columns[column].distinct()
    return sum(text[:1].isdigit() and not words.is_year(text) for text in texts) > len(texts) / 2


def _across(table: Table, ages: dict[str, series.ClassHeader], reading: Reading) -> Layout:
    counts.require_animals(table, table.caption, reading)
    _refuse_shares(table, list(np.array([table.numbers(name) for name in ages]).T))
    labels = [name for name in table.columns if name not in ages and not words.is_total(name)]
    if keyed := [name for name in labels if words.length_rank(name) == 2]:
        reading.warn(
            "age_length_key",
            f"{table.name} has a row for each '{keyed[0]}', like an age-length key. If the animals "
            "to be aged were chosen by length, their ages are not those of the catch.",
        )
    # The fewest labels, from the left, that give each row a name of its own.
    samples: list[str] = []
    for name in (name for name in labels if name not in keyed):
        if table.combinations([*samples, name])[0].size > table.combinations(samples)[0].size:
            samples += [] if keyed or is_haul(name) else [name]
    long, is_again = wide.stacked_classes(table, ages, "age", reading)
    if is_again.any():
        long = long.with_column("set of columns", Cells(["1", "2"], is_again.astype(np.int32)))
    roles = dict.fromkeys(ages, "an age")
    return Layout(_with_zeros(long), ACROSS, {"age": "age", "count": "count"}, samples, roles)


def is_haul(header: str) -> bool:
    return bool({"haul", "tow", "set", "net", "trawl", "seine"} & set(words.words(header)))


def _with_zeros(table: Table) -> Table:
    """A blank in a tally is zero."""
    cells = table.columns["count"]
    texts = ["0" if text in ("", "-", ".") else text for text in cells.texts]
    return table.without("count").with_column("count", Cells(texts, cells.codes))


def _refuse_shares(table: Table, samples: list[Floats]) -> None:
    if samples and all(are_shares(one) or np.nanmax(one, initial=0) < 1 for one in samples):
        raise InputError(
            f"{table.name} seems to hold shares at age, which do not say how many animals were "
            "aged. Give the numbers of animals."
        )


def _age_column(table: Table, chosen: str | None) -> str:
    if chosen:
        return table.require(chosen, "age_column")
    found = [name for name in table.columns if names_age(name)]
    found = [name for name in found if _mostly_ages(table, name)] or found
    if not len(table):
        raise InputError(f"{table.name} has headers but no rows. Check the file.")
    first, *rest = table.columns
    heads_tally = len(rest) > 1 and all(words.is_period(n) or words.is_total(n) for n in rest)
    if not found and heads_tally and first.startswith("column "):
        ages = counts.rough_numbers(table, first)
        found = [first] if ages.size and ages[0] <= _OLDEST_START else []
    if not found and wide.class_columns(table):
        raise InputError(
            f"{table.name} has no column of ages. If {listing(wide.class_columns(table), 4)} "
            f"across the top are ages, give {mention('age_column', 'across')}; otherwise name the "
            "column.",
            doubt=Doubt("age_column", [wide.ACROSS]),
        )
    if not found and table.columns[first][0] in ("0", "1") and wide.period_columns(table, first):
        raise InputError(
            f"{table.name} has no column that looks like the age; its columns are "
            f"{listing(table.columns, 30)}. Name it with {mention('age_column')}.",
            doubt=Doubt("age_column", [first]),
        )
    return table.find("age") or table.only(
        found, "the age", f"Name it with {mention('age_column')}.", "age_column"
    )


def _count_columns(table: Table, named: Mapping[str, str], columns: dict[str, str]) -> list[str]:
    if chosen := named.get("count"):
        is_none = chosen.casefold() == "none"
        return [] if is_none else table.require_all(chosen, "count_column")
    # Beside survival, `n` is the number of animals that it was estimated from.
    if (column := table.find("count")) or has_survival(columns):
        return [column] if column else []
    found = [
        name
        for name in table.columns
        if name != columns["age"]
        and name not in named.values()
        and (words.is_count(name) or words.words(name) in (("catch",), ("num",)))
    ]
    return [counts.counted_column(table, found)] if found else []


def _refuse_hidden_tally(table: Table, column: str, reading: Reading) -> None:
    """Animals repeat their ages; any other table has each age once in each group."""
    table = table.take(np.arange(min(len(table), counts.JUDGED_ROWS)))
    names, index = table.labels(column)
    for name in table.columns:
        values = counts.rough_numbers(table, name)
        is_rate = values.size and np.nanmax(values, initial=0) <= 1 and (values % 1 > 0).any()
        if is_rate and {"survival", "surv", "s", "phi", "px", "sx"} & set(words.words(name)):
            raise InputError(
                f"{table.name} has no column 'survival' or 'count'. If '{name}' holds annual "
                f"survival, give it to {mention('survival_column')}; if each row is one animal, "
                f"give {mention('count_column', 'none')}.",
                doubt=Doubt("survival_column", [name]),
            )
    ages = np.where(index < 0, np.nan, index)
    counts.refuse_hidden_tally(table, column, ages, reading)
    if len(names) == len(table) and len(table.columns) > 1:
        raise InputError(
            f"{table.name} has each age once, but no column 'survival' or 'count'; its columns "
            f"are {listing(table.columns, 30)}. Name one with {mention('count_column')} or "
            f"{mention('survival_column')}, or give {mention('count_column', 'none')} if each row "
            "is one animal."
        )
