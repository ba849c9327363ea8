"""A table by age, brought to one layout: a row for each dataset and age."""

import re
from dataclasses import dataclass, replace

import numpy as np

from sizemort.core.arrays import Floats, Ints
from sizemort.core.findings import Reading
from sizemort.core.schema import option
from sizemort.data.ages import age_layouts, tallying
from sizemort.data.groups import group_columns, varying
from sizemort.data.roles import RoleOptions, named_roles
from sizemort.data.wide import ACROSS
from sizemort.errors import InputError, listing, mention
from sizemort.tables import limits, words
from sizemort.tables.grid import Cells
from sizemort.tables.reader import Source, TableOptions, key_test, read_table
from sizemort.tables.table import Table, row_list

ROLES = (
    "age", "count", "dataset", "survival", "age_to", "se", "lower", "upper", "n", "cohort",
    "harvest",
)  # fmt: skip
_AGE = re.compile(r"(\d[\d.,]*) ?(?:(\+)|(?:-|to) ?(\d[\d.,]*))")


class AgeTableOptions(RoleOptions, TableOptions):
    data: Source = option(..., "A table: CSV, TSV, xlsx, xls or ods; - for standard input.", "FILE")
    age_column: str | None = option(None, "The column of ages.", "COLUMN|across")
    count_column: str | None = option(
        None, "The column of counts; A,B if each is a sample.", "COLUMN|none"
    )
    survival_column: str | None = option(None, "The column of survival estimates.", "COLUMN")
    dataset_column: str | None = option(
        None, "The column that tells populations apart, or A,B.", "COLUMN|none"
    )


@dataclass(frozen=True)
class AgeTable:
    table: Table  # under the names of the roles
    layout: str
    source: Table  # under the file's own names
    roles: dict[str, str]  # of the file's columns


def read_age_table(options: AgeTableOptions, reading: Reading) -> Table:
    """With the columns `age`, `dataset`, and `count` or `survival`; and every other label."""
    return read_ages(options, reading).table


def read_ages(options: AgeTableOptions, reading: Reading) -> AgeTable:
    flags = {role: getattr(options, f"{role}_column") for role in ROLES[:4]}
    named = named_roles(options.column, ROLES) | {r: name for r, name in flags.items() if name}
    chosen = named.get("age")
    is_key = key_test(None if chosen == ACROSS else chosen, age_layouts.names_age)
    source = read_table(options.data, "given", options, is_key, reading)
    found = age_layouts.find_layout(source, named, reading)
    table = found.table.where(options.where, reading)
    source, columns = table, dict(found.columns)
    for role in ROLES[4:]:
        if role in named:
            columns[role] = table.require(named[role], "column")
        elif (column := table.find(role)) and column not in columns.values():
            columns[role] = column
    levels = [c for name in getattr(options, "levels", None) or () if (c := table.find(name))]
    parts = _dataset_columns(table, named.get("dataset"), found, levels, columns)
    roles = dict.fromkeys(parts, "dataset") | {name: role for role, name in columns.items()}
    taken = [f"{role} from '{name}'" for role, name in columns.items() if name != role]
    if parts != ["dataset"]:
        taken.append(f"a dataset for each {listing(map(repr, parts))}" if parts else "one dataset")
    if taken or found.name != age_layouts.ROWS:
        reading.note(f"{table.name}: {'; '.join([found.name, *taken])}.")

    if len(parts) == 1:
        dataset = table.columns[parts[0]]
    else:
        dataset = table.joined(parts) if parts else Cells.same("all", len(table))
    cells = {role: table.columns[name] for role, name in columns.items()} | {"dataset": dataset}
    table = table.without(*columns.values(), *(n for n in parts if words.words(n) == ("dataset",)))
    for role, own in cells.items():
        table = table.with_column(role, own)
    if not age_layouts.has_survival(columns):
        table = _as_age_structures(table, levels + parts, reading)
    return AgeTable(table, found.name, source, found.roles | roles)


def one_row_per_age(table: Table, reading: Reading) -> Table:
    """Add up a dataset's counts over the labels that part it, such as hauls or sexes."""
    if table.find("survival", "lx") or not table.find("count"):
        return table
    keys = [name for name in ("dataset", "cohort", "age", "age_to") if name in table.columns]
    first, index = table.combinations(keys)
    parting = [
        name
        for name in table.columns
        if name not in (*keys, "count") and table.combinations([*keys, name])[0].size > first.size
    ]
    # Rows that are alike in every label are a slip, which the model refuses.
    if not parting or table.combinations(keys + parting)[0].size < len(table):
        return table
    reading.note(f"{table.name}: added up the counts of every {listing(map(repr, parting))}.")
    return tallying.summed(table, first, index)


def _dataset_columns(
    table: Table,
    chosen: str | None,
    found: age_layouts.Layout,
    levels: list[str],
    columns: dict[str, str],
) -> list[str]:
    if chosen:
        is_none = chosen.casefold() == "none"
        return [] if is_none else table.require_all(chosen, "dataset_column")
    if column := table.find("dataset"):
        return [column]
    labels = [*found.samples, *levels, *group_columns(table)]
    parts = [name for name in varying(table, labels) if name not in columns.values()]
    if found.name in (age_layouts.ANIMALS, age_layouts.ACROSS):
        return parts
    # A tally lists each age once in each population, so a label that parts repeats names one.
    keys = [name for role, name in columns.items() if role in ("age", "age_to", "cohort")]
    for name in table.columns:
        is_other = name in columns.values() or words.length_rank(name) or age_layouts.is_haul(name)
        if not is_other and tallying.is_label(table, name):
            sizes = [table.combinations(keys + parts + more)[0].size for more in ([], [name])]
            if sizes[1] > sizes[0]:
                parts.append(name)
    return parts


def _as_age_structures(table: Table, labels: list[str], reading: Reading) -> Table:
    unaged = table.columns["age"].where(words.is_missing)
    if unaged.any():
        reading.note(f"{table.name}: set aside {row_list(table.rows[unaged])} (no age).")
        table = table.take(~unaged)
    if len(table) == 0:
        raise InputError(f"{table.name} has no ages. Check the file and {mention('age_column')}.")
    table = tallying.with_only_true_plus_groups(table, reading)
    if table.find("count"):
        return table
    table = tallying.in_completed_years(table, reading)
    return tallying.tallied(table, *ages_of(table, "age"), labels)


def ages_of(table: Table, column: str) -> tuple[Ints, Floats]:
    cells = table.columns[column]
    spans = [_AGE.fullmatch(words.plain(text)) for text in cells.texts]
    starts = [m[1] if m else text for m, text in zip(spans, cells.texts, strict=True)]
    age = table.numbers(column, replace(cells, texts=starts))
    ends = table.numbers(column, replace(cells, texts=[m[3] or "" if m else "" for m in spans]))
    is_plus = np.array([bool(m and m[2]) for m in spans])[cells.codes]
    stated = np.full(len(table), np.nan)
    if to_column := table.find("age_to"):
        to_cells = table.columns[to_column]
        is_open = to_cells.where(lambda text: text.casefold() in ("+", "inf"))
        texts = ["" if text.casefold() in ("+", "inf") else text for text in to_cells.texts]
        stated, is_plus = (
            table.numbers(to_column, replace(to_cells, texts=texts)),
            is_plus | is_open,
        )
        table.refuse(stated < age, to_column, "is below the row's age. Swap or correct them.")
    last = np.where(np.isnan(stated), np.where(np.isnan(ends), age, ends), stated)
    table.refuse(
        ~((age >= 0) & (last >= age) & (last <= limits.OLDEST_AGE) & (age % 1 + last % 1 == 0)),
        column,
        f"is not an age. Give whole years from 0 to {limits.OLDEST_AGE}, as 5, 5+ or 1-4.",
    )
    return age.astype(int), np.where(is_plus & np.isnan(stated), np.inf, last)
