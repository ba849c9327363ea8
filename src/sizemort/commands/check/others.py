"""Tables of tags, rates, ages and life histories, each read as its model reads it."""

from collections.abc import Callable

import numpy as np

from sizemort.commands.check.kinds import TagOptions
from sizemort.commands.check.understood import Understood
from sizemort.core.arrays import Floats, columns_from_rows
from sizemort.core.findings import Reading, TitledTable
from sizemort.data import mortality_rates
from sizemort.data.ages.age_table import one_row_per_age, read_ages
from sizemort.data.ages.survival import SurvivalOptions, observations_of
from sizemort.data.lengths.increments import read_increment_table
from sizemort.data.lengths.unlike_rows import warn_of_groups_or_seasons
from sizemort.data.life_history import StockOptions, read_stock_table, read_stocks
from sizemort.errors import TooFewDataError, mention, plural
from sizemort.options.raw import RawOptions
from sizemort.tables import words
from sizemort.tables.reader import read_table
from sizemort.tables.table import row_list

# About the model's random effects, and not about how the file was read.
_OF_THE_MODEL = ("few_groups", "same_groups")


def _tags(raw: RawOptions, reading: Reading) -> Understood:
    options = raw.rest(TagOptions)
    named = options.increment_columns or ()

    def is_key(header: str) -> bool:
        return header in named if named else bool(words.length_rank(header))

    table = read_table(options.data, "increments", options, is_key, reading)
    table = table.where(options.where, reading)
    plain = options.model_copy(update={"where": ()})
    table, columns = read_increment_table(table, options.increment_columns, plain, reading)
    before, after = (table.numbers(column) for column in columns)
    for column, lengths in zip(columns, (before, after), strict=True):
        table.refuse(
            lengths <= 0,
            column,
            f"is not a length above zero. Correct it, or see {mention('missing')}.",
        )
    first, second = map(words.unit_of, columns)
    if first and second:
        after = after * words.MILLIMETRES_PER[second] / words.MILLIMETRES_PER[first]
    complete = ~np.isnan(before + after)
    if not complete.any():
        raise TooFewDataError(
            f"{table.name} has no animal that was measured twice. Check the file."
        )
    if not complete.all():
        reading.note(
            f"{table.name}: set aside {row_list(table.rows[~complete])} (not measured twice)."
        )
    used = table.take(complete)
    warn_of_groups_or_seasons(used, reading)
    values = {"before": before, "after": after, "growth": after - before}
    roles = dict(zip(columns, ("length before", "length after"), strict=True))
    summary = _summary({name: own[complete] for name, own in values.items()})
    conclusion = f"It has {complete.sum():,} tagged animals that were measured twice."
    return Understood(table, roles, reading, conclusion, summary, parts=[used])


def _rates(raw: RawOptions, reading: Reading) -> Understood:
    options = raw.rest(mortality_rates.RateOptions)
    table = mortality_rates.read_rate_table(options, reading)
    rates = mortality_rates.rates_of(table, options, reading)
    roles = {
        mortality_rates.rate_column_of(table, options): "M",
        mortality_rates.size_column_of(table, options, reading)[0]: "body size",
    }
    ranks = options.cluster or ()
    named = {"covariate": options.covariate, "cluster": ranks, "group": [options.group]}
    roles |= {table.require(n, role): role for role, names in named.items() for n in names if n}
    summary = _summary({"M": rates.rate, "dry mass, g": rates.dry_mass} | rates.covariates)
    conclusion = f"It has {len(rates):,} rates of mortality."
    return Understood(table, roles, reading, conclusion, summary, parts=[table])


def _ages(raw: RawOptions, reading: Reading) -> Understood:
    options = raw.rest(SurvivalOptions)
    ages = read_ages(options, reading)
    found = observations_of(one_row_per_age(ages.table, reading), options, reading)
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
    levels = {column: "level" for name in found.labels if (column := ages.source.find(name))}
    parting = [name for name, role in ages.roles.items() if role == "dataset"]
    parts = list(ages.source.groups(parting).values()) if parting else [ages.source]
    return Understood(
        ages.source,
        levels | ages.roles,
        reading,
        f"It has ages in {len(rows):,} dataset{plural(len(rows))}.",
        {"datasets": TitledTable("Datasets", columns_from_rows(rows))},
        {"layout": ages.layout},
        parts=parts,
    )


def _life_histories(raw: RawOptions, reading: Reading) -> Understood:
    options = raw.rest(StockOptions)
    table, roles = read_stock_table(options, reading)
    stocks = read_stocks(options.model_copy(update={"data": table}), reading).values()
    values = {role: np.array([s[role] for s in stocks if role in s]) for role in roles}
    conclusion = f"It has life histories of {len(stocks):,} stock{plural(len(stocks))}."
    columns = {name: role for role, name in roles.items()}
    return Understood(table, columns, reading, conclusion, _summary(values))


def _summary(values: dict[str, Floats]) -> dict[str, TitledTable]:
    rows = [
        {"quantity": name, "n": own.size, "mean": own.mean(), "min": own.min(), "max": own.max()}
        for name, own in values.items()
        if own.size
    ]
    return {"values": TitledTable("Values", columns_from_rows(rows))} if rows else {}


CHECKS: dict[str, Callable[[RawOptions, Reading], Understood]] = {
    "tags": _tags,
    "rates": _rates,
    "ages": _ages,
    "life-histories": _life_histories,
}
