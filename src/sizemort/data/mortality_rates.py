"""A table of mortality rates and body sizes."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, Self

import numpy as np

from sizemort.core.arrays import Columns, Flags, Floats, Ints
from sizemort.core.findings import Reading
from sizemort.core.schema import Heading, Names, option
from sizemort.data import hidden_groups, suspect_rows
from sizemort.data.ages.levels import depth, require_nested
from sizemort.data.body_size import Conversions
from sizemort.data.units import in_one_unit
from sizemort.errors import InputError, TooFewDataError, listing, mention
from sizemort.plans.options import PlanOptions
from sizemort.plans.plan import PlannedTable
from sizemort.tables.reader import Source
from sizemort.tables.table import Table, row_list
from sizemort.tables.units import GRAMS_PER, LENGTH, MASS, MILLIMETRES_PER

_LIKELY_MILLIMETRES = 150  # a median; few fish are that many cm long
_COVARIATE, _RANK = "covariate:", "cluster:"


class RateOptions(PlanOptions, Conversions):
    """The options that say how to read a table of mortality rates and body sizes."""

    data: Source = option(
        Heading.DATA,
        None,
        "A table: CSV, TSV, xlsx, xls or ods; - for standard input.",
        "FILE",
        common=True,
        title="Table",
    )
    m_column: str | None = option(
        Heading.READING, None, "The column of M, per year.", "COLUMN", title="M column"
    )
    size_column: str | None = option(
        Heading.READING, None, "The column of body size.", "COLUMN", title="Size column"
    )
    size: Literal["dry", "wet", "length"] | None = option(
        Heading.READING,
        None,
        "What that column is, if its header does not say.",
        title="Kind of size",
    )
    unit: Literal["g", "kg", "mg", "ug", "cm", "mm", "m"] | None = option(
        Heading.READING, None, "Its unit, if its header does not say (g or cm)."
    )
    covariate: Names = option(
        Heading.MODEL, (), "Another predictor, such as temperature.", "COLUMN", common=True
    )
    cluster: Names | None = option(
        Heading.MODEL,
        None,
        "A random intercept for each value; ranks such as family,species nest.",
        "A,B,...",
        common=True,
        title="Clusters",
    )
    group: str | None = option(
        Heading.MODEL, None, "Compare M between its values (Tukey).", "COLUMN"
    )


@dataclass(frozen=True)
class Rates:
    """Published mortality rates, each with a dry mass and any covariates and labels."""

    row: Ints
    dry_mass: Floats  # g
    rate: Floats  # per year
    covariates: dict[str, Floats]
    labels: dict[str, list[str]]  # 'group'; and 'cluster', or 'cluster:NAME' from the coarsest

    def __len__(self) -> int:
        return self.row.size

    def ranks(self) -> dict[str, list[str]]:
        """Return the labels of each rank of clusters, coarsest first. A lone one has no name."""
        return {
            name.partition(":")[2]: texts for name, texts in self.labels.items() if name != "group"
        }

    def take(self, rows: Ints) -> Self:
        """Return the rates at these indexes."""
        covariates = {name: values[rows] for name, values in self.covariates.items()}
        labels = {name: [texts[i] for i in rows] for name, texts in self.labels.items()}
        return type(self)(self.row[rows], self.dry_mass[rows], self.rate[rows], covariates, labels)

    def columns(self) -> Columns:
        """Return the rates as a table to save, which `from_columns` reads back."""
        covariates = {_COVARIATE + name: values for name, values in self.covariates.items()}
        return (
            {"row": self.row, "dry_mass_g": self.dry_mass, "M": self.rate}
            | covariates
            | self.labels
        )

    @classmethod
    def from_columns(cls, table: Columns) -> Self:
        """Rebuild the rates from a table that `columns` made."""
        return cls(
            table["row"].astype(int),
            table["dry_mass_g"],
            table["M"],
            {
                header.removeprefix(_COVARIATE): values
                for header, values in table.items()
                if header.startswith(_COVARIATE)
            },
            {name: table[name] for name in table if name == "group" or name.startswith("cluster")},
        )


def rates_of(table: PlannedTable, options: RateOptions, reading: Reading) -> Rates:
    """Read M and dry mass from the rows that have all that the fit needs."""
    (rate_column,), (size_column,), kind = (
        table.all_for("m"),
        table.all_for("size"),
        str(table.plan.size),
    )
    table, unit = _sizes_in_one_unit(table, options, reading)
    size, rate = table.numbers(size_column), table.numbers(rate_column)
    for column, values in ((size_column, size), (rate_column, rate)):
        table.refuse(
            values <= 0,
            column,
            "is not above zero, so it has no log. Correct it, or leave it blank.",
        )
    covariates = {
        name: table.numbers(table.require(name, "covariate")) for name in options.covariate
    }
    labels = _clusters(table, options.cluster or (), reading)
    if options.group:
        labels["group"] = table.labels(table.require(options.group, "group"))
    kept: Flags = ~np.isnan(size + rate + sum(covariates.values()))
    for _, index in labels.values():
        kept &= index >= 0
    if not kept.all():
        reading.note(
            f"{table.name}: skipped {(~kept).sum():,} rows with a missing value "
            f"({row_list(table.rows[~kept])})."
        )
    measure = "length" if kind == "length" else f"{kind} mass"
    reading.note(
        f"{table.name}: M per year from '{rate_column}', {measure} in {unit} from '{size_column}'."
    )
    size = size[kept] * (MILLIMETRES_PER[unit] / 10 if kind == "length" else GRAMS_PER[unit])
    if kind != "dry":
        wet = (
            f"wet g = {options.weight_a:g} cm^{options.weight_b:g}, and "
            if kind == "length"
            else ""
        )
        reading.note(f"Converted to dry mass by {wet}dry = {options.dry_ratio:g} wet.")
    if kind == "length" and unit == "cm" and size.size:
        warn_if_millimetres(
            float(np.median(size)), f"{table.name}, column '{size_column}'", reading
        )
    rates = Rates(
        table.rows[kept],
        options.dry_grams(size, kind),
        rate[kept],
        {name: values[kept] for name, values in covariates.items()},
        {role: [names[i] for i in index[kept]] for role, (names, index) in labels.items()},
    )
    _require_estimable(table.name, rates)
    _check_ranks(table.take(kept), rates.ranks(), reading)
    suspect_rows.warn_of_repeats(table, rate, kept, reading)
    if not labels:  # with which the fit has its own account of groups
        _warn_of_splits(table.take(kept), rates, reading)
    return rates


def _warn_of_splits(table: PlannedTable, rates: Rates, reading: Reading) -> None:
    terms = np.column_stack(
        [np.ones(len(rates)), np.log(rates.dry_mass), *rates.covariates.values()]
    )
    residuals = np.log(rates.rate) - terms @ np.linalg.lstsq(terms, np.log(rates.rate))[0]
    rest = hidden_groups.Measured(table, residuals, np.ones(len(rates)))
    advice = "Allow for it with --cluster or --group"
    hidden_groups.warn_of_splits([rest], "the logs of M, for their size,", reading, advice=advice)


def _clusters(
    table: PlannedTable, given: tuple[str, ...], reading: Reading
) -> dict[str, tuple[list[str], Ints]]:
    """Return the labels and each row's index for every rank of --cluster, coarsest first."""
    if len(given) > 1 and table.find(",".join(given)):  # one header, with a comma in it
        given = (",".join(given),)
    columns = {name.casefold(): table.require(name, "cluster") for name in given}
    labels = {name: table.labels(column) for name, column in columns.items()}
    if len(labels) < 2:
        return dict(zip(["cluster"], labels.values(), strict=False))
    genus = table.one_for("genus")
    if genus and "species" in labels and not any(" " in name for name in labels["species"][0]):
        # An epithet alone, such as 'maculatus', names many species.
        (genera, of_genus), (epithets, of_epithet) = table.labels(genus), labels["species"]
        whole = [f"{genera[g]} {epithets[e]}" for g, e in zip(of_genus, of_epithet, strict=True)]
        names, index = np.unique(whole, return_inverse=True)
        labels["species"] = names.tolist(), np.where((of_genus < 0) | (of_epithet < 0), -1, index)
        reading.note(f"{table.name}: a species is named by '{genus}' and '{columns['species']}'.")
    order = sorted(labels, key=lambda name: (len(labels[name][0]), depth(name)))
    return {_RANK + name: labels[name] for name in order}


def _check_ranks(table: Table, ranks: dict[str, list[str]], reading: Reading) -> None:
    for outer, inner in pairwise(ranks):
        require_nested(table, ranks, inner, outer)
        if len(set(ranks[outer])) == len(set(ranks[inner])):
            reading.warn(
                "same_groups",
                f"Each {outer} has just one {inner}, so the data cannot tell those two apart. "
                "Report neither sd alone, or drop one from --cluster.",
            )


def warn_if_millimetres(centimetres: float, subject: str, reading: Reading) -> None:
    """Warn if a length that was taken as cm is so great that it is likelier to be mm."""
    if centimetres > _LIKELY_MILLIMETRES:
        reading.warn(
            "likely_millimetres",
            f"{subject}: a length of {centimetres:.4g} was taken as cm, but looks like mm. If it "
            "is, divide by 10, or put mm in the column's header.",
        )


def _sizes_in_one_unit(
    table: PlannedTable, options: RateOptions, reading: Reading
) -> tuple[PlannedTable, str]:
    (column,), kind = table.all_for("size"), table.plan.size
    dimension = LENGTH if kind == "length" else MASS
    table = in_one_unit(table, "size", dimension, reading)
    own = table.plan.units.get("size")
    unit = options.unit or own or ("cm" if kind == "length" else "g")
    if unit not in dimension.sizes or own not in (None, unit):
        raise InputError(
            f"{table.name}, column '{column}': it cannot be '{kind}' in {unit}, going by its "
            f"header. Correct {mention('size')}, {mention('unit')} or the header."
        )
    if not (own or options.unit):
        reading.note(f"'{column}' names no unit, and is taken to be in {unit} (see --unit).")
    return table, unit


def _require_estimable(name: str, rates: Rates) -> None:
    """Refuse too few rows, a column that never varies, or one that follows from the others."""
    needed = 3 + len(rates.covariates)
    if len(rates) < needed:
        raise TooFewDataError(
            f"{name} has {len(rates)} usable rows, and a fit needs {needed}. Use "
            f"{mention('prior_only')} for the literature alone."
        )
    columns = {"size": np.log(rates.dry_mass), "M": np.log(rates.rate)} | rates.covariates
    if flat := [label for label, values in columns.items() if np.ptp(values) == 0]:
        raise TooFewDataError(
            f"{name}: {listing(flat)} is the same in every row. Check the column."
        )
    standard = np.column_stack([(own - own.mean()) / own.std() for own in columns.values()])
    if np.linalg.svd(standard, compute_uv=False)[-1] < 1e-5 * len(rates) ** 0.5:
        raise InputError(
            f"{name}: one of {listing(columns)} follows exactly from the others. Drop a repeated "
            "covariate; and M must be measured, not computed from size."
        )
