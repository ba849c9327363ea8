"""Life-history values for one stock, or a table of many."""

from typing import Annotated

import numpy as np
from pydantic import Field

from sizemort.core.findings import Reading
from sizemort.core.schema import Heading, Positive, Schema, Share, option
from sizemort.data.body_size import growth_rate_option
from sizemort.data.mortality_rates import warn_if_millimetres
from sizemort.data.units import in_one_unit
from sizemort.errors import flag, listing
from sizemort.plans.options import PlanOptions
from sizemort.plans.plan import PlannedTable
from sizemort.plans.roles import LIFE_HISTORY
from sizemort.tables import words
from sizemort.tables.numbers import looks_numeric
from sizemort.tables.reader import Source
from sizemort.tables.units import LENGTH, MASS, TIME

# What each value is measured in, and the unit that the estimators take.
_DIMENSIONS = (
    dict.fromkeys(("linf", "length"), (LENGTH, "cm"))
    | dict.fromkeys(("winf", "dry_mass", "wet_mass"), (MASS, "g"))
    | dict.fromkeys(("tmax", "tm"), (TIME, "years"))
)


class LifeHistory(Schema):
    """The life-history values of one stock, from which M can be estimated."""

    tmax: Positive | None = option(
        Heading.DATA, None, "The greatest age.", "YEARS", common=True, title="Greatest age"
    )
    k: Positive | None = growth_rate_option()
    linf: Positive | None = option(
        Heading.DATA, None, "Von Bertalanffy asymptotic length.", "CM", common=True, title="Linf"
    )
    t0: float | None = option(Heading.DATA, None, "The age at length zero.", "YEARS", title="t0")
    winf: Positive | None = option(Heading.DATA, None, "Asymptotic wet mass.", "G", title="Winf")
    tm: Positive | None = option(
        Heading.DATA, None, "Age at maturity.", "YEARS", common=True, title="Age at maturity"
    )
    temp: Annotated[float, Field(ge=-3, le=45)] | None = option(
        Heading.DATA, None, "Mean temperature.", "C", common=True, title="Temperature"
    )
    length: Positive | None = option(
        Heading.DATA, None, "A length at which to give M.", "CM", common=True
    )
    gsi: Share | None = option(
        Heading.DATA, None, "Gonad mass over body mass.", title="Gonad index"
    )
    dry_mass: Positive | None = option(Heading.DATA, None, "A dry mass at which to give M.", "G")
    wet_mass: Positive | None = option(
        Heading.DATA, None, "A wet mass at which to give M.", "G", common=True
    )


class StockOptions(LifeHistory, PlanOptions):
    """The options that give life histories: as values, as a table of stocks, or both."""

    data: Source = option(
        Heading.DATA,
        None,
        "A table: CSV, TSV, xlsx, xls or ods; - for standard input.",
        "FILE",
        common=True,
        title="Table",
    )
    stock_column: str | None = option(
        Heading.READING, None, "The table's column of stock names.", "COLUMN"
    )


def stocks_of(
    table: PlannedTable | None, options: StockOptions, reading: Reading
) -> dict[str, dict[str, float]]:
    """Return each stock's values. Those given as options fill the gaps in a table."""
    given = options.model_dump(include=set(LIFE_HISTORY), exclude_none=True)
    stocks = {"stock": given} if table is None else _from_table(table, given, reading)
    for name in ("linf", "length"):
        if lengths := [values[name] for values in stocks.values() if name in values]:
            warn_if_millimetres(float(np.median(lengths)), name, reading)
    return stocks


def _from_table(
    table: PlannedTable, given: dict[str, float], reading: Reading
) -> dict[str, dict[str, float]]:
    columns, taken = {}, []
    for name in LIFE_HISTORY:
        column = table.one_for(name)
        if column is None:
            continue
        if name in given:
            reading.note(f"{flag(name)} only fills the blanks in '{column}'.")
        factor = 1.0
        if name in _DIMENSIONS:
            dimension, wanted = _DIMENSIONS[name]
            table = in_one_unit(table, name, dimension, reading)
            factor = dimension.sizes[table.plan.units.get(name, wanted)] / dimension.sizes[wanted]
        values = table.numbers(column)
        if name == "temp":
            table.refuse(
                (values < -3) | (values > 45),
                column,
                "is not a temperature in Celsius. Convert it.",
            )
        elif name != "t0":
            table.refuse(values <= 0, column, "is not above zero. Correct it, or leave it blank.")
        if name == "gsi":
            table.refuse(values >= 1, column, "is 1 or more. If it is a percentage, divide by 100.")
        columns[name] = values * factor
        taken.append(f"{name} from '{column}'")
    reading.note(
        f"{table.name}: {', '.join(taken)}; lengths in cm and masses in g unless a header or a "
        "column of units says otherwise."
    )
    label = table.one_for("stock")
    _warn_of_unused(table, reading)
    names = [table.columns[label][i] if label else "" for i in range(len(table))]
    is_unique = len(set(names)) == len(names) and all(names)
    stocks = {}
    for row, name in enumerate(names):
        own = {
            key: float(values[row]) for key, values in columns.items() if not np.isnan(values[row])
        }
        stocks[name if is_unique else f"{name} (row {table.rows[row]})".strip()] = given | own
    return stocks


def _warn_of_unused(table: PlannedTable, reading: Reading) -> None:
    unused = [
        name for name in table.plan.unexplained if _holds_numbers(table.columns[name].distinct())
    ]
    if unused:
        reading.unsettled.update(unused)
        reading.warn(
            "unused_columns",
            f"{table.name}: no estimator used {listing(map(repr, unused), 8)}. If one should, "
            f"give --column ROLE=COLUMN, for one of {listing(LIFE_HISTORY, 10)}.",
        )


def _holds_numbers(texts: list[str]) -> bool:
    given = [text for text in texts if not words.is_missing(text)]
    return sum(looks_numeric(text) and len(text.split()) == 1 for text in given) > len(given) / 2
