"""Tables of tags, rates, ages and life histories, each read as its model reads it."""

from collections.abc import Callable

import numpy as np

from sizemort.commands.check.kinds import TagFileOptions
from sizemort.commands.check.understood import Understood
from sizemort.core.arrays import Columns, Floats, columns_from_rows
from sizemort.core.findings import Reading, TitledTable
from sizemort.data import mortality_rates
from sizemort.data.ages.age_table import read_ages
from sizemort.data.ages.length_key import AGED
from sizemort.data.ages.levels import row_labels
from sizemort.data.ages.survival import SurvivalOptions, observations_of
from sizemort.data.groups import warn_of_groups_or_seasons
from sizemort.data.haul_labels import haul_columns, haul_labels
from sizemort.data.identifiers import animals_by
from sizemort.data.lengths import increments
from sizemort.data.lengths.capture_log import LIBERTY, SEEN, CaptureLog
from sizemort.data.lengths.periods import period_of
from sizemort.data.life_history import StockOptions, read_stock_table, read_stocks
from sizemort.data.row_dates import Dates, dates_if_readable
from sizemort.errors import TooFewDataError, plural
from sizemort.options.raw import RawOptions
from sizemort.tables import words
from sizemort.tables.conditions import selected
from sizemort.tables.table import row_list

# About the model's random effects, and not about how the file was read.
_OF_THE_MODEL = ("few_groups", "same_groups")


def _tags(raw: RawOptions, reading: Reading) -> Understood:
    options = raw.rest(TagFileOptions)
    table = increments.read_tag_table(options.data, options, reading)
    table = selected(table, options.where, reading)
    log, dated = increments.log_of(table, options), dates_if_readable(table, options.date_column)
    if log and dated and not options.stages and len(dated.seasons()) != 2:
        return _captures(log, dated, reading)
    table, columns = increments.by_animal(
        table, options.model_copy(update={"tag_stages": options.stages}), reading
    )
    before, after = (
        increments.lengths_in(table, c, words.unit_of(columns[0]), reading) for c in columns
    )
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
    if LIBERTY in table.columns:
        values["days"] = table.numbers(LIBERTY)
    roles = dict(zip(columns, ("length before", "length after"), strict=True))
    if log:
        made = {log.tag: "tag", LIBERTY: "from the dates", SEEN: "from the dates"}
        roles |= {name: role for name, role in made.items() if name in table.columns}
    summary = _summary({name: own[complete] for name, own in values.items()})
    conclusion = f"It has {complete.sum():,} tagged animals that were measured twice."
    return Understood(table, roles, reading, conclusion, summary, parts=[used])


def _captures(log: CaptureLog, dated: Dates, reading: Reading) -> Understood:
    """A log of more than one winter."""
    animals, rows = animals_by(log.table, log.tag), []
    first = np.full(animals.max() + 1, np.inf)
    np.fmin.at(first, animals, dated.days)
    for season in dated.seasons():
        period = period_of(season)
        assert period
        caught = np.unique(animals[period.holds(dated.days)])
        again = int((first[caught] < period.first).sum())
        rows.append({"season": season, "animals": caught.size, "caught_before": again})
    conclusion = (
        f"It is a log of {len(log.table):,} captures of {np.unique(animals).size:,} animals. To "
        "see their growth, choose two samples with --stages."
    )
    roles = {log.tag: "tag", log.length: "length"} | dict.fromkeys(dated.columns, "date")
    tables = {"captures": TitledTable("Captures", columns_from_rows(rows))}
    return Understood(log.table, roles, reading, conclusion, tables)


def _rates(raw: RawOptions, reading: Reading) -> Understood:
    options = raw.rest(mortality_rates.RateOptions)
    table = mortality_rates.read_rate_table(options, reading)
    rates = mortality_rates.rates_of(table, options, reading)
    roles = {
        mortality_rates.rate_column_of(table, options): "M",
        mortality_rates.size_column_of(table, options, reading)[1]: "body size",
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
    tables, hauls = {}, haul_columns(ages.table, None)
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
            row["hauls"] = haul_labels(part, hauls, reading).variety()
    if AGED in judged.columns:
        columns: Columns = {"dataset": row_labels(tallied, "dataset")}
        columns |= {"age": tallied.numbers("age").astype(int), "count": tallied.numbers("count")}
        tables["raised"] = TitledTable("Numbers at age, by the key", columns)
    levels = {column: "level" for name in found.labels if (column := ages.source.find(name))}
    if measured := options.measured and ages.source.meant(options.measured):
        levels[measured] = "animals measured"
    parting = [name for name, role in ages.roles.items() if role == "dataset"]
    parts = list(ages.source.groups(parting).values()) if parting else [ages.source]
    return Understood(
        ages.source,
        levels | ages.roles,
        reading,
        f"It has ages in {len(rows):,} dataset{plural(len(rows))}.",
        {"datasets": TitledTable("Datasets", columns_from_rows(rows))} | tables,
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
