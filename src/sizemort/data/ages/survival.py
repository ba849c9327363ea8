"""One long table of whatever the literature reports: survival estimates and age structures."""

from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
from pydantic import Field

from sizemort.arrays import Columns, Flags, Floats, Ints
from sizemort.data.ages.age_table import AgeTableOptions, ages_of
from sizemort.data.ages.levels import read_levels, row_labels
from sizemort.data.ages.precision import survival_with_precision
from sizemort.errors import InputError, TooFewDataError, listing
from sizemort.findings import Reading
from sizemort.schema import Names, Positive, Share, option
from sizemort.tables import limits
from sizemort.tables.table import Table, row_list

_VALUES = ("age", "age_to", "survival", "se", "lower", "upper", "n", "count", "cohort", "harvest")


class SurvivalOptions(AgeTableOptions):
    levels: Names | None = option(
        None, "Columns that have random effects (species,dataset).", "A,B,...|none"
    )
    min_age: Annotated[int, Field(ge=0)] = option(0, "Leave out younger ages.")
    reported_interval: Share = option(0.95, "The probability of the table's own intervals.", "P")
    default_sd: Positive = option(1.0, "The sd of logit survival where no precision is given.")


@dataclass(frozen=True)
class Observations:
    """Arrays with an entry for each row. A row has a survival or a count; the other is NaN."""

    row: Ints
    labels: dict[str, list[str]]  # 'dataset', then the other levels
    cohort: list[str]
    harvest: Floats
    age: Ints
    age_to: Floats  # infinite for a plus group
    survival: Floats
    logit_sd: Floats
    count: Floats

    def oldest(self, rows: Flags | slice = slice(None)) -> int:
        """The greatest age that is stated; a plus group states only its start."""
        return int(np.where(np.isinf(self.age_to), self.age, self.age_to)[rows].max())

    def columns(self) -> Columns:
        return {"row": self.row} | self.labels | {name: getattr(self, name) for name in _STORED}

    @classmethod
    def from_columns(cls, table: Columns) -> Self:
        stored = {name: table[name] for name in _STORED} | {"age": table["age"].astype(int)}
        labels = {name: list(table[name]) for name in table if name not in ("row", *_STORED)}
        return cls(table["row"].astype(int), labels, **stored)


_STORED = ("cohort", "harvest", "age", "age_to", "survival", "logit_sd", "count")


def observations_of(table: Table, options: SurvivalOptions, reading: Reading) -> Observations:
    survival, count = table.optional("survival"), table.optional("count")
    age_column = table.require("age", "every row needs an age")
    if not table.find("survival", "count"):
        raise InputError(
            f"{table.name} needs a column 'survival' or 'count'; its columns are "
            f"{listing(table.columns, 30)}. Rename the one that holds the observations."
        )
    table.refuse(
        ~np.isnan(survival + count), age_column, "has both a survival and a count. Give each a row."
    )
    if (empty := np.isnan(survival) & np.isnan(count)).any():
        reading.note(f"{table.name}: skipped {row_list(table.rows[empty])} (no survival or count).")
    table = table.take(~empty)
    age, age_to = ages_of(table, age_column)
    if (young := age < options.min_age).any():
        reading.note(f"--min-age {options.min_age} left out {young.sum():,} rows.")
    table, age, age_to = table.take(~young), age[~young], age_to[~young]
    if len(table) == 0:
        raise TooFewDataError(f"{table.name} has no observations. Check --where and --min-age.")

    labels = _labels(table, options, reading)
    count = table.optional("count")
    table.refuse(
        (count < 0) | (count > limits.ANIMALS),
        "count",
        "is not a count of animals. Correct it.",
    )
    if (count % 1 > 1e-9).any():
        reading.warn(
            "fractional_counts",
            f"{table.name} has fractional counts. If they are shares, or were raised to the catch, "
            "the intervals will be wrong: give the numbers of animals aged.",
        )
    cohort = row_labels(table, "cohort") if table.find("cohort") else [""] * len(table)
    survival, logit_sd = survival_with_precision(
        table, options.reported_interval, options.default_sd, reading
    )
    harvest = _harvest(table, labels["dataset"])
    found = Observations(
        table.rows, labels, cohort, harvest, age, age_to, survival, logit_sd, count
    )
    _check_ages(table, found, age_column, reading)
    return found


def _harvest(table: Table, datasets: list[str]) -> Floats:
    column = table.find("harvest", "harvest rate") or "harvest"
    harvest = table.optional(column)
    table.refuse(
        (harvest < 0) | (harvest >= 0.5),
        column,
        "is not a yearly share from 0 to under 0.5 (its prior runs to twice the rate given).",
    )
    rates = {d: rate for d, rate in zip(datasets[::-1], harvest[::-1], strict=True) if rate >= 0}
    filled = np.array([rates.get(dataset, 0.0) for dataset in datasets])
    table.refuse(
        (harvest >= 0) & (harvest != filled),
        column,
        "differs from the rate above for this dataset. Give one rate, or split the dataset.",
    )
    return filled


def _labels(table: Table, options: SurvivalOptions, reading: Reading) -> dict[str, list[str]]:
    table.require("dataset", "every row must name its dataset")
    levels = chosen_levels(options, [name for name in ("species",) if table.find(name)])
    if options.levels is None:
        reading.note(f"No --levels were given, so they are {', '.join(levels)}.")
    if reserved := set(levels) & {*_VALUES, "row", "logit_sd", "overall"}:
        raise InputError(
            f"--levels cannot use '{reserved.pop()}'. Copy the column under another name."
        )
    return read_levels(table, levels, reading)


def chosen_levels(options: SurvivalOptions, present: list[str]) -> list[str]:
    if options.levels is None:
        return [name for name in present if name != "dataset"] + ["dataset"]
    return list(dict.fromkeys(n.casefold() for n in options.levels if n.casefold() != "none"))


def _check_ages(table: Table, found: Observations, column: str, reading: Reading) -> None:
    series: dict[tuple[str, str, bool], list[int]] = {}
    for index in np.lexsort([found.age_to, found.age]):
        key = (
            found.labels["dataset"][index],
            found.cohort[index],
            bool(np.isnan(found.survival[index])),
        )
        series.setdefault(key, []).append(index)
    for (dataset, _, is_structure), rows in series.items():
        age, age_to = found.age[rows], found.age_to[rows]
        same = (age[1:] == age[:-1]) & (age_to[1:] == age_to[:-1])
        if (repeats := (age[1:] <= age_to[:-1]) if is_structure else same).any():
            earlier, later = rows[repeats.argmax()], rows[repeats.argmax() + 1]
            raise table.error(
                later,
                column,
                f"dataset '{dataset}' repeats age {found.age[later]}, also in row "
                f"{table.rows[earlier]}. Remove one, or tell them apart by dataset or cohort.",
            )
        if is_structure and (len(rows) < 2 or found.count[rows].sum() == 0):
            raise table.error(
                rows[0], column, f"dataset '{dataset}' needs animals, and at least two ages, to "
                "be an age structure. Add to it, remove it, or lower --min-age.",
            )  # fmt: skip
        if is_structure and (age[1:] > age_to[:-1] + 1).any() and (found.count[rows] > 0).all():
            reading.warn(
                "missing_ages",
                f"{table.name}: an age structure skips ages, which then count as not sampled. If "
                "no animal of an age was found, give it a row with count 0.",
            )
