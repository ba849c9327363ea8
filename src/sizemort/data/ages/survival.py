"""One long table of whatever the literature reports: survival estimates and age structures."""

from dataclasses import dataclass, replace
from typing import Annotated, Self

import numpy as np
from pydantic import Field

from sizemort.core.arrays import Columns, Flags, Floats, Ints
from sizemort.core.findings import Reading
from sizemort.core.schema import Heading, Names, Positive, Share, is_none, option
from sizemort.data.ages.age_table import AgeTableOptions, ages_of
from sizemort.data.ages.length_key import AGED
from sizemort.data.ages.levels import read_levels, row_labels
from sizemort.data.ages.stepped_ages import stepped_classes
from sizemort.data.ages.survival_precision import survival_with_precision
from sizemort.data.ages.survivorship import as_annual_survival, warn_if_survivorship
from sizemort.errors import InputError, TooFewDataError, listing, mention
from sizemort.plans.plan import PlannedTable
from sizemort.tables.table import Table, row_list

_VALUES = ("age", "age_to", "survival", "se", "lower", "upper", "n", "count", "cohort", "harvest")
_GROWTH = ("population_growth", "population_growth_se")
_REPORTED = ("row", "logit_sd", "overall", "excess_young", "expected_total")


class SurvivalOptions(AgeTableOptions):
    """The options that say how to read published survival estimates and age structures."""

    levels: Names | None = option(
        Heading.MODEL,
        None,
        "Columns that have random effects (species,dataset).",
        "A,B,...|none",
        common=True,
    )
    min_age: Annotated[int, Field(ge=0)] = option(
        Heading.MODEL, 0, "Leave out younger ages.", common=True, title="Youngest age", unit="years"
    )
    reported_interval: Share = option(
        Heading.READING, 0.95, "The probability of the table's own intervals.", "P"
    )
    default_sd: Positive = option(
        Heading.MODEL,
        1.0,
        "The sd of logit survival where no precision is given.",
        title="Sd where none is given",
    )
    survivorship: bool = option(
        Heading.READING, False, "The column 'survival' is a life table's lx, from birth."
    )


@dataclass(frozen=True)
class Observations:
    """Survival estimates and counts at age, in arrays with an entry for each row.

    A row has a survival or a count; the other is NaN.
    """

    row: Ints
    labels: dict[str, list[str]]  # 'dataset', then the other levels
    cohort: list[str]
    harvest: Floats
    age: Ints
    age_to: Floats  # infinite for a plus group
    survival: Floats
    logit_sd: Floats
    count: Floats
    growth: Floats  # of the population, per year; 0 if none is given
    growth_se: Floats

    def take(self, rows: Ints) -> Self:
        """Return the observations at these indexes."""
        arrays = {name: value for name, value in vars(self).items() if type(value) is np.ndarray}
        return replace(
            self,
            labels={name: [texts[i] for i in rows] for name, texts in self.labels.items()},
            cohort=[self.cohort[i] for i in rows],
            **{name: values[rows] for name, values in arrays.items()},
        )

    def series(self) -> dict[tuple[str, str, bool], list[int]]:
        """Return the rows in order of age, by dataset, cohort, and whether they are counts."""
        series: dict[tuple[str, str, bool], list[int]] = {}
        for index in np.lexsort([self.age_to, self.age]):
            is_count = bool(np.isnan(self.survival[index]))
            key = self.labels["dataset"][index], self.cohort[index], is_count
            series.setdefault(key, []).append(index)
        return series

    def oldest(self, rows: Flags | slice = slice(None)) -> int:
        """Return the greatest age that these rows state. A plus group states only its start."""
        return int(np.where(np.isinf(self.age_to), self.age, self.age_to)[rows].max())

    def columns(self) -> Columns:
        """Return the observations as a table to save, which `from_columns` reads back."""
        table = {"row": self.row} | self.labels | {name: getattr(self, name) for name in _STORED}
        if self.growth.any() or self.growth_se.any():
            table |= dict(zip(_GROWTH, (self.growth, self.growth_se), strict=True))
        return table

    @classmethod
    def from_columns(cls, table: Columns) -> Self:
        """Rebuild the observations from a table that `columns` made."""
        stored = {name: table[name] for name in _STORED} | {"age": table["age"].astype(int)}
        labels = {
            name: list(table[name]) for name in table if name not in ("row", *_STORED, *_GROWTH)
        }
        growth, se = (table.get(name, np.zeros(len(table["row"]))) for name in _GROWTH)
        return cls(table["row"].astype(int), labels, **stored, growth=growth, growth_se=se)


_STORED = ("cohort", "harvest", "age", "age_to", "survival", "logit_sd", "count")


def observations_of(
    by_age: PlannedTable, options: SurvivalOptions, reading: Reading
) -> Observations:
    """Read and check the observations in a table with a row for each dataset and age."""
    table: Table = by_age
    if is_keyed := AGED in table.columns:  # the catch's composition, as sure as the animals aged
        dataset, raised = table.combinations(["dataset"])[1], table.numbers("count")
        totals = np.maximum(np.bincount(dataset, raised), 1e-300)[dataset]
        table = table.with_values("count", raised / totals * table.numbers(AGED))
    if not options.survivorship:
        warn_if_survivorship(table, reading)
    table = as_annual_survival(table, options.survivorship, options.reported_interval, reading)
    survival, count = table.optional("survival"), table.optional("count")
    table.refuse(
        ~np.isnan(survival + count), "age", "has both a survival and a count. Give each a row."
    )
    if (empty := np.isnan(survival) & np.isnan(count)).any():
        reading.note(f"{table.name}: skipped {row_list(table.rows[empty])} (no survival or count).")
    table = _without_certain_ends(table.take(~empty), reading)
    age, age_to = ages_of(table)
    if (young := age < options.min_age).any():
        reading.note(f"--min-age {options.min_age} left out {young.sum():,} rows.")
    table, age, age_to = table.take(~young), age[~young], age_to[~young]
    if len(table) == 0:
        raise TooFewDataError(
            f"{table.name} has no observations. Check {mention('where')} and {mention('min_age')}."
        )

    labels = _labels(table, options, reading)
    count = table.optional("count")
    if (count % 1 > 1e-9).any() and not (by_age.plan.measured or is_keyed):
        reading.warn(
            "fractional_counts",
            f"{table.name} has fractional counts. If they are shares, or were raised to the catch, "
            "the intervals will be wrong: give the numbers of animals aged.",
        )
    cohort = row_labels(table, "cohort") if "cohort" in table.columns else [""] * len(table)
    survival, logit_sd = survival_with_precision(
        table, options.reported_interval, options.default_sd, reading
    )
    harvest = _harvest(table, labels["dataset"])
    growth, growth_se = _growth(table, labels["dataset"], reading)
    found = Observations(
        table.rows, labels, cohort, harvest, age, age_to, survival, logit_sd, count,
        growth, growth_se,
    )  # fmt: skip
    _check_ages(table, found)
    if not options.exact_ages:
        found = _with_steps_as_classes(table.name, found, reading)
    _warn_of_gaps(table.name, found, reading)
    return found


def _harvest(table: Table, datasets: list[str]) -> Floats:
    column = "harvest"
    harvest = table.optional(column)
    table.refuse(
        (harvest < 0) | (harvest >= 0.5),
        column,
        "is not a yearly share from 0 to under 0.5 (its prior runs to twice the rate given).",
    )
    return _one_for_each_dataset(table, column, datasets)


def _growth(table: Table, datasets: list[str], reading: Reading) -> tuple[Floats, Floats]:
    column, se_column = _GROWTH
    growth, se = table.optional(column), table.optional(se_column)
    table.refuse(
        np.abs(growth) > 0.5,
        column,
        "is not a yearly rate from -0.5 to 0.5. Give r = ln(lambda), such as 0.03 for 3% a year.",
    )
    table.refuse((se < 0) | (se > 0.5), se_column, "is not a standard error of r from 0 to 0.5.")
    names = np.array(datasets)
    table.refuse(
        ~np.isnan(se) & ~np.isin(names, names[~np.isnan(growth)]),
        se_column,
        "has no rate beside it. Give one in the column population_growth; 0 means stable.",
    )
    rates, errors = (_one_for_each_dataset(table, name, datasets) for name in (column, se_column))
    if (exact := (rates != 0) & (errors == 0)).any():
        reading.note(
            f"{table.name}: population growth is taken as exact for "
            f"{listing(np.unique(names[exact]), 6)}. Give its error in population_growth_se."
        )
    return rates, errors


def _one_for_each_dataset(table: Table, column: str, datasets: list[str]) -> Floats:
    """Give every row the rate that is on any row of its dataset; or 0, if none has one."""
    given = table.optional(column)
    rates = {
        name: rate
        for name, rate in zip(datasets[::-1], given[::-1], strict=True)
        if not np.isnan(rate)
    }
    filled = np.array([rates.get(dataset, 0.0) for dataset in datasets])
    table.refuse(
        ~np.isnan(given) & (given != filled),
        column,
        "differs from the rate above for this dataset. Give one rate, or split the dataset.",
    )
    return filled


def _labels(table: Table, options: SurvivalOptions, reading: Reading) -> dict[str, list[str]]:
    levels = chosen_levels(options, ["species"] if "species" in table.columns else [])
    if options.levels is None:
        reading.note(f"No --levels were given, so they are {', '.join(levels)}.")
    if reserved := set(levels) & {*_VALUES, *_GROWTH, *_REPORTED}:
        raise InputError(
            f"{mention('levels')} cannot use '{reserved.pop()}'. Copy the column under another "
            "name."
        )
    return read_levels(table, levels, reading)


def chosen_levels(options: SurvivalOptions, present: list[str]) -> list[str]:
    """Return the levels that --levels gives; by default, those `present` and then the dataset."""
    if options.levels is None:
        return [name for name in present if name != "dataset"] + ["dataset"]
    return list(dict.fromkeys(name.casefold() for name in options.levels if not is_none(name)))


def _check_ages(table: Table, found: Observations) -> None:
    """Refuse an age that comes twice in one series."""
    for (dataset, _, is_structure), rows in found.series().items():
        age, age_to = found.age[rows], found.age_to[rows]
        same = (age[1:] == age[:-1]) & (age_to[1:] == age_to[:-1])
        repeats = age[1:] <= age_to[:-1] if is_structure else same
        if repeats.any():
            earlier, later = rows[repeats.argmax()], rows[repeats.argmax() + 1]
            raise table.error(
                later,
                "age",
                f"dataset '{dataset}' repeats age {found.age[later]}, also in row "
                f"{table.rows[earlier]}. Remove one, or tell them apart by dataset or cohort.",
            )


def fit_for_a_model(found: Observations, reading: Reading) -> Observations:
    """Leave out, with a warning, any age structure of one age or of no animals."""
    thin = {
        dataset: rows
        for (dataset, _, is_structure), rows in found.series().items()
        if is_structure and (len(rows) < 2 or found.count[rows].sum() == 0)
    }
    if not thin:
        return found
    aside = np.concatenate(list(thin.values()))
    problem = (
        f"{' and '.join(reading.sources)}, {row_list(found.row[aside])}: dataset "
        f"{listing(map(repr, thin), 6)} needs animals, and at least two ages, to be an age "
        "structure."
    )
    if aside.size == found.row.size:
        raise TooFewDataError(f"{problem} Add to it, or lower {mention('min_age')}.")
    reading.warn("dataset_skipped", f"{problem} It was left out.")
    return fit_for_a_model(found.take(np.setdiff1d(np.arange(found.row.size), aside)), reading)


def _without_certain_ends(table: Table, reading: Reading) -> Table:
    """Set aside a survival of 1 at a dataset's first age, or of 0 at its last, with no n.

    A life table may open with the one, and closes with the other. Neither is an estimate.
    """
    survival, age = table.optional("survival"), table.numbers("age")
    dataset = table.combinations(["dataset"])[1]
    youngest, oldest = np.full(len(table), np.inf), np.zeros(len(table))
    np.minimum.at(youngest, dataset, age)
    np.maximum.at(oldest, dataset, age)
    is_end = ((survival == 1) & (age == youngest[dataset])) | (
        (survival == 0) & (age == oldest[dataset])
    )
    aside = is_end & np.isnan(table.optional("n")) & (youngest < oldest)[dataset]
    if aside.any():
        reading.note(
            f"{table.name}: set aside {row_list(table.rows[aside])} (a survival of 1 at the first "
            "age or 0 at the last, with no n)."
        )
    return table.take(~aside)


def _with_steps_as_classes(name: str, found: Observations, reading: Reading) -> Observations:
    age, age_to, count = found.age.copy(), found.age_to.copy(), found.count.copy()
    kept, stepped = np.ones(age.size, dtype=bool), dict[int, list[str]]()
    for (dataset, _, is_structure), rows in found.series().items():
        if is_structure and (classes := stepped_classes(age[rows], age_to[rows], count[rows])):
            own = rows[: classes.age.size]
            age[own], age_to[own], count[own] = classes.age, classes.age_to, classes.count
            kept[rows[len(own) :]] = False
            stepped.setdefault(classes.step, []).append(dataset)
    for step, datasets in stepped.items():
        reading.note(
            f"{name}: ages go in steps of {step} in dataset {listing(dict.fromkeys(datasets), 6)}, "
            f"so each was taken as the start of a class, as 10 for 10-{9 + step}. If it is not, "
            "write the classes out, or give --exact-ages."
        )
    return replace(found, age=age, age_to=age_to, count=count).take(np.flatnonzero(kept))


def _warn_of_gaps(name: str, found: Observations, reading: Reading) -> None:
    for (_, _, is_structure), rows in found.series().items():
        age, age_to = found.age[rows], found.age_to[rows]
        if is_structure and (age[1:] > age_to[:-1] + 1).any() and (found.count[rows] > 0).all():
            reading.warn(
                "missing_ages",
                f"{name}: an age structure skips ages, which then count as not sampled. If "
                "no animal of an age was found, give it a row with count 0.",
            )
