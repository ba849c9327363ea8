"""Tables of tags, rates, ages and life histories, each read as its model reads it."""

from collections.abc import Callable

import numpy as np

from sizemort.commands.check.lengths import check_lengths
from sizemort.commands.check.tags import check_tags
from sizemort.commands.check.understood import Understood, summary_of
from sizemort.core.arrays import Columns, columns_from_rows
from sizemort.core.findings import Reading, TitledTable
from sizemort.data import mortality_rates
from sizemort.data.ages.length_key import AGED
from sizemort.data.ages.levels import row_labels
from sizemort.data.ages.survival import SurvivalOptions, observations_of
from sizemort.data.haul_labels import haul_labels
from sizemort.data.life_history import StockOptions, stocks_of
from sizemort.errors import plural
from sizemort.options.raw import RawOptions
from sizemort.plans.roles import LIFE_HISTORY
from sizemort.reading.ages import read_ages
from sizemort.reading.stocks import read_rate_table, read_stock_table

# About the model's random effects, and not about how the file was read.
_OF_THE_MODEL = ("few_groups", "same_groups")


def _rates(raw: RawOptions, reading: Reading) -> Understood:
    options = raw.rest(mortality_rates.RateOptions)
    table = read_rate_table(options, reading)
    rates = mortality_rates.rates_of(table, options, reading)
    summary = summary_of({"M": rates.rate, "dry mass, g": rates.dry_mass} | rates.covariates)
    conclusion = f"It has {len(rates):,} rates of mortality."
    return Understood(table, reading, conclusion, summary, parts=[table])


def _ages(raw: RawOptions, reading: Reading) -> Understood:
    options = raw.rest(SurvivalOptions)
    ages = read_ages(options, reading)
    tallied = ages.by_age(reading)
    found = observations_of(tallied, options, reading)
    reading.cautions[:] = [c for c in reading.cautions if c.code not in _OF_THE_MODEL]
    reading.notes[:] = [note for note in reading.notes if "--levels" not in note]
    datasets, rows = np.array(found.labels["dataset"]), []
    for name in dict.fromkeys(datasets.tolist()):
        own = datasets == name
        animals = float(np.nansum(found.count[own]))
        rows.append(
            {
                "dataset": name,
                "animals": int(animals) if animals.is_integer() else animals,
                "estimates": int((~np.isnan(found.survival[own])).sum()),
                "youngest": int(found.age[own].min()),
                "oldest": found.oldest(own),
            }
        )
    tables, hauls = {}, ages.table.all_for("haul")
    judged = ages.judged(Reading()) if AGED in tallied.columns else ages.table
    for row in rows if hauls or AGED in judged.columns else ():
        part = (
            judged.take(judged.matching("dataset", [str(row["dataset"])]))
            if len(rows) > 1
            else judged
        )
        if AGED in judged.columns:
            row["aged"], row["animals"] = (round(part.numbers(n).sum()) for n in (AGED, "count"))
        if hauls:
            row["hauls"] = haul_labels(part, reading).variety()
    if AGED in judged.columns:
        columns: Columns = {"dataset": row_labels(tallied, "dataset")}
        columns |= {"age": tallied.numbers("age").astype(int), "count": tallied.numbers("count")}
        tables["raised"] = TitledTable("Numbers at age, by the key", columns)
    source, parting = ages.source, ages.source.all_for("dataset")
    levels = {c: "level" for name in found.labels if (c := source.find(name)) and c not in parting}
    key = "length, for the key" if AGED in judged.columns else "length, for a growth curve"
    return Understood(
        source,
        reading,
        f"It has ages in {len(rows):,} dataset{plural(len(rows))}.",
        {"datasets": TitledTable("Datasets", columns_from_rows(rows))} | tables,
        {"layout": source.plan.layout},
        parts=list(source.groups(parting).values()) if parting else [source],
        uses=levels | dict.fromkeys(source.all_for("length"), key),
    )


def _life_histories(raw: RawOptions, reading: Reading) -> Understood:
    options = raw.rest(StockOptions)
    table = read_stock_table(options, reading)
    stocks = stocks_of(table, options, reading).values()
    values = {role: np.array([s[role] for s in stocks if role in s]) for role in LIFE_HISTORY}
    conclusion = f"It has life histories of {len(stocks):,} stock{plural(len(stocks))}."
    return Understood(table, reading, conclusion, summary_of(values))


CHECKS: dict[str, Callable[[RawOptions, Reading], Understood]] = {
    "lengths": check_lengths,
    "tags": check_tags,
    "rates": _rates,
    "ages": _ages,
    "life-histories": _life_histories,
}
