"""What every fit of many winters shares: its options, reading the winters, and judging them."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Generic, Literal, Self, TypeVar

import numpy as np
from pydantic import model_validator

from sizemort.core.arrays import Columns, Draws, Floats, Ints
from sizemort.core.findings import Caution, Findings, Reading
from sizemort.core.gathering import gathered, gathered_cautions, which
from sizemort.core.schema import Heading, Names, Schema, option
from sizemort.engines.protocol import StanData
from sizemort.errors import InputError, TooFewDataError, listing, mention
from sizemort.models.summaries import phrase
from sizemort.plans.plan import PlannedTable

T = TypeVar("T")

FEWEST_WINTERS = 3
_WINTERS_FOR_RHO = 15


class PoolOptions(Schema):
    """The options that name the winters, and say how they are pooled."""

    pool: Literal["exchangeable", "ar1"] = option(
        Heading.MODEL, ..., "Fit many winters of --data together.", common=True, title="Pooling"
    )
    by: Names = option(
        Heading.MODEL,
        ...,
        "The columns that name each winter.",
        "COLUMN,...",
        common=True,
        title="Fit by groups",
    )
    covariate: Names = option(
        Heading.MODEL, (), "Relate selection to a value of each winter.", "COLUMN"
    )

    @model_validator(mode="after")
    def _has_time(self) -> Self:
        if len(self.by) != 1 and (self.pool == "ar1" or not self.by):
            raise ValueError(
                f"{mention('pool')} needs {mention('by', 'COLUMN')}; under ar1, one column that "
                "holds the year."
            )
        return self


def refuse_unpooled(values: Mapping[str, object], model: str, *others: str) -> None:
    """Refuse options that only a pooled fit takes, in the validator of a single winter's."""
    for name in ("by", "covariate", *others):
        if name in values:
            raise ValueError(
                f"{mention(name)} goes with {mention('pool', 'exchangeable')} or "
                f"{mention('pool', 'ar1')}. For a separate fit of each group, use `sizemort "
                f"batch {model}`."
            )


@dataclass(frozen=True)
class Pool(Generic[T]):
    """The data of many winters, by label, with their covariates and warnings."""

    winters: dict[str, T]
    covariates: dict[str, Floats]
    doubts: dict[str, list[str]]  # the codes of each winter's warnings about its data

    @classmethod
    def read(
        cls,
        table: PlannedTable,
        read: Callable[[PlannedTable, Reading], T],
        options: PoolOptions,
        model: str,
        reading: Reading,
    ) -> Self:
        """Split a table into winters, read each with `read`, and gather their warnings.

        A winter with too few data is left out, with a warning.
        """
        winters, values, readings, skipped = {}, [], {}, []
        warned: list[tuple[str, Caution]] = []
        for labels, rows in table.groups(options.by).items():
            label, own = ", ".join(labels), Reading()
            try:
                if "" in labels:
                    raise TooFewDataError(f"{rows.name}, row {rows.rows[0]}: it has no label.")
                winters[label], readings[label] = read(rows, own), own
            except TooFewDataError as error:
                skipped.append((label, str(error)))
                continue
            values.append([_one_value(rows, name, label) for name in options.covariate])
            own.cautions[:] = [c for c in own.cautions if c.code != "few_animals"]  # pooling helps
            warned += [(label, caution) for caution in own.cautions]
            reading.size_columns += own.size_columns
        total = len(winters) + len(skipped)
        for alike, why in gathered(skipped):
            reading.warn("winter_skipped", f"Left out {_which(alike, total)}. {why}")
        reading.cautions += gathered_cautions(warned, lambda alike: _which(alike, total))
        notes = [(label, note) for label, own in readings.items() for note in own.notes]
        for alike, note in gathered(notes):
            is_common = len(alike) == len(winters) and (alike[0], note) in notes
            reading.note(note if is_common else f"In {_which(alike, total)}: {note}")
        if len(winters) < FEWEST_WINTERS:
            raise TooFewDataError(
                f"{table.name} has {len(winters)} winters with both samples, and pooling needs "
                f"{FEWEST_WINTERS}. Check {mention('by')}, or fit them apart with `sizemort batch "
                f"{model}`."
            )
        covariates = dict(zip(options.covariate, np.array(values).T, strict=True))
        if constant := [name for name, column in covariates.items() if np.ptp(column) == 0]:
            raise InputError(
                f"{mention('covariate', constant[0])} is the same in every winter. Leave it out."
            )
        doubts = {label: sorted({c.code for c in own.cautions}) for label, own in readings.items()}
        pool = cls(winters, covariates, doubts)
        if options.pool == "ar1":
            _check_years(list(winters))
        return pool

    def table(self) -> Columns:
        """Return each winter's label, covariates and warning codes, as they are stored."""
        covariates = {f"covariate:{name}": values for name, values in self.covariates.items()}
        doubts = [" ".join(self.doubts[label]) for label in self.winters]
        return {"winter": list(self.winters)} | covariates | {"warnings": doubts}

    @classmethod
    def restored(cls, table: Columns, restore: Callable[[str], T]) -> Self:
        """Rebuild a pool from its stored table, with `restore` giving each winter's data."""
        labels = table["winter"]
        doubts = table.get("warnings", [""] * len(labels))
        covariates = {
            name.removeprefix("covariate:"): values
            for name, values in table.items()
            if name.startswith("covariate:")
        }
        return cls(
            {label: restore(label) for label in labels},
            covariates,
            {label: codes.split() for label, codes in zip(labels, doubts, strict=True)},
        )

    def doubts_with(self, failures: Mapping[str, Sequence[str]]) -> dict[str, list[str]]:
        """Return each winter's warning codes, with those of the checks that it failed.

        `failures` has the winters that fail each check of the fit, by the warning's code.
        """
        return {
            label: [*codes, *(code for code, failed in failures.items() if label in failed)]
            for label, codes in self.doubts.items()
        }

    def for_stan(self, options: PoolOptions) -> StanData:
        """Return Stan's data on the gaps between winters, and the standardised covariates."""
        ar1, count = options.pool == "ar1", len(self.winters)
        years = _years(list(self.winters)) if ar1 else np.arange(count)
        standard = [(v - v.mean()) / v.std() for v in self.covariates.values()]
        return {
            "ar1": ar1,
            "gap": np.diff(years, prepend=years[0] - 1),
            "covariates": np.reshape(standard, (-1, count)).T,
        }


def pooled_priors(options: PoolOptions, rho: float, covariate: object) -> dict[str, object]:
    """List the priors of any autocorrelation and covariates, by their names in words."""
    listed: dict[str, object] = {}
    if options.pool == "ar1":
        listed["(Autocorrelation + 1) / 2"] = f"beta({rho:g}, {rho:g})"
    return listed | {f"Effect of {name}, per sd": covariate for name in options.covariate}


def conclude_autocorrelation(
    draws: Draws, winters: int, interval: float, findings: Findings
) -> None:
    """State the autocorrelation from year to year, if it was fitted."""
    if "rho" in draws:
        few = "; so few winters say little of it" if winters < _WINTERS_FOR_RHO else ""
        findings.conclude(
            "autocorrelation",
            f"The autocorrelation from year to year is {phrase(draws['rho'], interval)}{few}.",
        )


def _which(winters: Sequence[str], total: int) -> str:
    """Name some of the winters, for a message."""
    named = which(winters, total, "winters")
    return f"winter {named}" if len(winters) == 1 else named


def _years(labels: Sequence[str]) -> Ints:
    return np.array([_year(label) for label in labels])


def _check_years(labels: Sequence[str]) -> None:
    """Refuse winters that cannot be ordered as a series of years."""
    years = _years(labels)
    if (np.diff(years) < 1).any():
        raise InputError(
            f"{mention('pool', 'ar1')} needs one winter a year, but they are {listing(labels)}. "
            f"Check {mention('by')}."
        )
    if years.min() < 100 and np.diff(years).max() > 50:
        raise InputError(
            f"The winters {listing(labels)} seem to cross a century, so {mention('pool', 'ar1')} "
            "cannot order them. Write the years in four digits."
        )


def _year(label: str) -> int:
    match = re.fullmatch(r"\D*(\d+)([/-]\d+)?", label)
    if not match:
        raise InputError(
            f"{mention('pool', 'ar1')} needs years, such as 1996 or 1996/97, but {mention('by')} "
            f"gives '{label}'. Use {mention('pool', 'exchangeable')}."
        )
    return int(match[1])


def _one_value(table: PlannedTable, name: str, winter: str) -> float:
    """Return a winter's value of a covariate, and refuse none or several."""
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
