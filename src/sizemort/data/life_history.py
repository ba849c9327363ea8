"""Life-history values for one stock, or a table of many."""

from typing import Annotated

import numpy as np
from pydantic import Field

from sizemort.data.mortality_rates import GRAMS_PER, mass_unit, warn_if_millimetres
from sizemort.errors import InputError, listing
from sizemort.findings import Reading
from sizemort.schema import Positive, Schema, Share, flag, option
from sizemort.tables import words
from sizemort.tables.numbers import looks_numeric
from sizemort.tables.reader import Source, TableOptions, read_table
from sizemort.tables.table import Table

_HEADERS = {
    "tmax": ("tmax", "amax", "maxage", "maximumage", "oldestage", "longevity", "lifespan"),
    "k": ("k",),
    "linf": ("linf",),
    "winf": ("winf",),
    "tm": ("tm", "tmat", "amat", "ageatmaturity"),
    "temp": ("temp", "t", "temperature", "watertemp", "watertemperature"),
    "length": ("length", "l"),
    "gsi": ("gsi",),
    "dry_mass": ("drymass", "dryweight", "dryw"),
    "wet_mass": ("wetmass", "wetweight", "wetw"),
}
_OTHER_UNITS = {"month", "months", "week", "weeks", "day", "days", "f", "fahrenheit"}
_UNIT_WORDS = {"c", "years", "year", "yrs", "yr", "y", "per", "1"} | _OTHER_UNITS


class LifeHistory(Schema):
    tmax: Positive | None = option(None, "The greatest age.", "YEARS")
    k: Positive | None = option(None, "Von Bertalanffy growth rate, per year.")
    linf: Positive | None = option(None, "Von Bertalanffy asymptotic length.", "CM")
    winf: Positive | None = option(None, "Asymptotic wet mass.", "G")
    tm: Positive | None = option(None, "Age at maturity.", "YEARS")
    temp: Annotated[float, Field(ge=-3, le=45)] | None = option(None, "Mean temperature.", "C")
    length: Positive | None = option(None, "A length at which to give M.", "CM")
    gsi: Share | None = option(None, "Gonad mass over body mass.")
    dry_mass: Positive | None = option(None, "A dry mass at which to give M.", "G")
    wet_mass: Positive | None = option(None, "A wet mass at which to give M.", "G")


class StockOptions(LifeHistory, TableOptions):
    data: Source = option(
        None, "A table: CSV, TSV, xlsx, xls or ods; - for standard input.", "FILE"
    )
    stock_column: str | None = option(None, "The table's column of stock names.", "COLUMN")


def read_stocks(options: StockOptions, reading: Reading) -> dict[str, dict[str, float]]:
    """Each stock's values. Those given as options fill the gaps in a table."""
    given = options.model_dump(include=set(_HEADERS), exclude_none=True)
    if options.data is None:
        options.warn_if_given((*TableOptions.model_fields, "stock_column"), "--data", reading)
    stocks = {"stock": given} if options.data is None else _from_table(options, given, reading)
    for name in ("linf", "length"):
        if lengths := [values[name] for values in stocks.values() if name in values]:
            warn_if_millimetres(float(np.median(lengths)), name, reading)
    return stocks


def _meaning(header: str) -> str | None:
    first, *rest = words.words(header) or ("",)
    stem = first + "".join(
        word
        for word in rest
        if not (word in _UNIT_WORDS or words.unit_named(word) or mass_unit(word))
        or (first, word) == ("t", "m")
    )
    return next((name for name, spellings in _HEADERS.items() if stem in spellings), None)


def _from_table(
    options: StockOptions, given: dict[str, float], reading: Reading
) -> dict[str, dict[str, float]]:
    table = read_table(options.data, "given", options, _meaning, reading).where(options.where)
    columns, taken = {}, []
    for name in _HEADERS:
        if not (found := [header for header in table.columns if _meaning(header) == name]):
            continue
        column = table.only(found, name, "Remove or rename all but one.")
        if _OTHER_UNITS & set(words.words(column)):
            raise InputError(
                f"{table.name}, column '{column}': ages and rates must be in years, and "
                "temperatures in Celsius. Convert it, and rename the column."
            )
        if name in given:
            reading.note(f"{flag(name)} only fills the blanks in '{column}'.")
        values = table.numbers(column)
        if name == "temp":
            table.refuse(
                (values < -3) | (values > 45),
                column,
                "is not a temperature in Celsius. Convert it.",
            )
        else:
            table.refuse(values <= 0, column, "is not above zero. Correct it, or leave it blank.")
        if name == "gsi":
            table.refuse(values >= 1, column, "is 1 or more. If it is a percentage, divide by 100.")
        if name in ("linf", "length"):
            values = values * words.MILLIMETRES_PER[words.unit_of(column) or "cm"] / 10
        columns[name] = values * GRAMS_PER[mass_unit(column) or "g"]
        taken.append(f"{name} from '{column}'")
    if not columns or not len(table):
        raise InputError(
            f"{table.name} has no life-history values. Name its columns {listing(_HEADERS)}."
        )
    reading.note(
        f"{table.name}: {', '.join(taken)}; lengths in cm and masses in g unless a header says "
        "otherwise."
    )
    label = table.find("stock", "name", "common name", "species")
    label = (
        table.require(options.stock_column, "given to --stock-column")
        if options.stock_column
        else label
    )
    chosen = {table.find(condition.partition("=")[0].strip()) for condition in options.where}
    _warn_of_unused(table, {label, *chosen}, reading)
    names = [table.columns[label][i] if label else "" for i in range(len(table))]
    is_unique = len(set(names)) == len(names) and all(names)
    return {
        name if is_unique else f"{name} (row {table.rows[i]})".strip(): given
        | {key: float(values[i]) for key, values in columns.items() if not np.isnan(values[i])}
        for i, name in enumerate(names)
    }


def _warn_of_unused(table: Table, labels: set[str | None], reading: Reading) -> None:
    unused = [
        repr(header)
        for header, cells in table.columns.items()
        if header not in labels and not _meaning(header) and _holds_numbers(cells.distinct())
    ]
    if unused:
        reading.warn(
            "unused_columns",
            f"{table.name}: no estimator used {listing(unused, 8)}. If one should, rename it to "
            f"one of {listing(_HEADERS, 10)}.",
        )


def _holds_numbers(texts: list[str]) -> bool:
    given = [text for text in texts if not words.is_missing(text)]
    return sum(looks_numeric(text) and len(text.split()) == 1 for text in given) > len(given) / 2
