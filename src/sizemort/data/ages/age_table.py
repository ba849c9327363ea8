"""A table by age, brought to one layout: a row for each dataset and age."""

import re
from dataclasses import replace

import numpy as np

from sizemort.arrays import Floats, Ints
from sizemort.findings import Reading
from sizemort.schema import option
from sizemort.tables import limits, words
from sizemort.tables.reader import Source, TableOptions, read_table
from sizemort.tables.table import Table

_AGE = re.compile(r"(\d[\d.,]*) ?(?:(\+)|(?:-|to) ?(\d[\d.,]*))")


class AgeTableOptions(TableOptions):
    data: Source = option(..., "A table: CSV, TSV, xlsx, xls or ods; - for standard input.", "FILE")


def read_age_table(options: AgeTableOptions, reading: Reading) -> Table:
    table = read_table(options.data, "given", options, _is_age, reading)
    return table.where(options.where)


def _is_age(header: str) -> bool:
    return words.words(header)[:1] == ("age",)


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
