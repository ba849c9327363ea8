"""The options, data and priors of many winters fitted together."""

import re
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from sizemort.core.arrays import Floats, Ints
from sizemort.core.findings import Reading
from sizemort.core.schema import Names, Positive, Schema, option
from sizemort.data.lengths.pairs import Pair, StagedTable, split_pair
from sizemort.data.prior_files import prior_entries
from sizemort.errors import InputError, TooFewDataError, listing, mention
from sizemort.models.lengths.options import LengthFitOptions
from sizemort.models.priors import LogNormal, Normal
from sizemort.models.protocol import Job
from sizemort.tables.table import Table

FEWEST_WINTERS = 3


class PooledOptions(LengthFitOptions):
    pool: Literal["exchangeable", "ar1"] = option(..., "Fit many winters of --data together.")
    by: Names = option(..., "The column that names each winter.", "COLUMN")
    covariate: Names = option((), "Relate selection to a value of each winter.", "COLUMN")
    pool_sizes: bool = option(False, "Also pool mu and phi among winters.")
    mortality: Literal["decreasing"] = "decreasing"

    @model_validator(mode="after")
    def _has_time(self) -> Self:
        if len(self.by) != 1 and (self.pool == "ar1" or not self.by):
            raise ValueError(
                f"{mention('pool')} needs {mention('by', 'COLUMN')}; under ar1, one column that "
                "holds the year."
            )
        return self


class PooledPriors(Schema):
    alpha: LogNormal  # of the typical winter
    sd_log_alpha: Positive = 1  # the scale of a half-normal
    rho: Positive = 2  # both shapes of a beta on (rho + 1) / 2
    covariate: Normal = Normal(mean=0, sd=1)  # change in log alpha per sd of a covariate
    mu: LogNormal
    phi: LogNormal
    sd_log_mu: Positive = 0.3
    sd_log_phi: Positive = 1


@dataclass(frozen=True)
class Winters:
    pairs: dict[str, Pair]
    covariates: dict[str, Floats]

    @property
    def unit(self) -> str | None:
        return next(iter(self.pairs.values())).unit

    @property
    def scale(self) -> float:
        return float(np.mean([pair.pre.mean for pair in self.pairs.values()]))

    def years(self) -> Ints:
        return np.array([_year(label) for label in self.pairs])


PooledJob = Job[PooledOptions, Winters, PooledPriors]


def winters_of(staged: StagedTable, options: PooledOptions, reading: Reading) -> Winters:
    pairs, values = {}, []
    for labels, table in staged.table.groups(options.by).items():
        label, own = ", ".join(labels), Reading()
        try:
            if "" in labels:
                raise TooFewDataError(f"{table.name}, row {table.rows[0]}: it has no label.")
            pairs[label] = split_pair(staged.with_rows(table), options, own)
        except TooFewDataError as error:
            reading.warn("winter_skipped", f"Winter '{label}' was left out. {error}")
            continue
        values.append([_one_value(table, name, label) for name in options.covariate])
        for note in own.notes:
            reading.note(f"Winter '{label}': {note}")
        for caution in own.cautions:
            if caution.code != "few_animals":  # pooling is the remedy
                reading.warn(caution.code, f"Winter '{label}': {caution.message}")
    if len(pairs) < FEWEST_WINTERS:
        raise TooFewDataError(
            f"{staged.table.name} has {len(pairs)} winters with both samples, and pooling needs "
            f"{FEWEST_WINTERS}. Check {mention('by')}, or fit them apart with `sizemort batch ig`."
        )
    winters = Winters(pairs, dict(zip(options.covariate, np.array(values).T, strict=True)))
    if constant := [name for name, column in winters.covariates.items() if np.ptp(column) == 0]:
        raise InputError(
            f"{mention('covariate', constant[0])} is the same in every winter. Leave it out."
        )
    if options.pool == "ar1":
        _check_years(winters)
    return winters


def _check_years(winters: Winters) -> None:
    years, labels = winters.years(), listing(winters.pairs)
    if (np.diff(years) < 1).any():
        raise InputError(
            f"{mention('pool', 'ar1')} needs one winter a year, but they are {labels}. Check "
            f"{mention('by')}."
        )
    if min(map(_year, winters.pairs)) < 100 and np.diff(years).max() > 50:
        raise InputError(
            f"The winters {labels} seem to cross a century, so {mention('pool', 'ar1')} cannot "
            "order them. Write the years in four digits."
        )


def choose_priors(options: PooledOptions, data: Winters, reading: Reading) -> PooledPriors:
    phi = float(np.median([(pair.pre.mean / pair.pre.sd) ** 2 for pair in data.pairs.values()]))
    scaled = {
        "alpha": LogNormal(median=0.3 * data.scale * phi**0.5, log_sd=1.2),  # an intensity of 0.3
        "mu": LogNormal(median=data.scale, log_sd=0.7),
        "phi": LogNormal(median=phi, log_sd=1.2),
    }
    entries, name = prior_entries("pooled ig", options.priors, reading)
    return PooledPriors.parse(scaled | dict(entries), name)


def _year(label: str) -> int:
    match = re.fullmatch(r"\D*(\d+)([/-]\d+)?", label)
    if not match:
        raise InputError(
            f"{mention('pool', 'ar1')} needs years, such as 1996 or 1996/97, but {mention('by')} "
            f"gives '{label}'. Use {mention('pool', 'exchangeable')}."
        )
    return int(match[1])


def _one_value(table: Table, name: str, winter: str) -> float:
    column = table.require(name, "covariate")
    values = table.numbers(column)
    given = values[~np.isnan(values)]
    if given.size == 0:
        raise table.error(
            0, column, f"winter '{winter}' has no value. Fill it in on one of its rows."
        )
    differs = ~np.isnan(values) & (values != given[0])
    table.refuse(
        differs, column, f"differs from {given[0]:g} above. Give one value for each winter."
    )
    return float(given[0])
