"""M at given sizes or ages, from a fitted line."""

from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from sizemort.core.arrays import Columns, Draws, Floats
from sizemort.core.findings import Findings, Reading, TitledTable
from sizemort.core.schema import Heading, NumberCommas, Positive, name_and_value, option
from sizemort.data.body_size import VonBertalanffy, growth_rate_option
from sizemort.data.mortality_rates import warn_if_millimetres
from sizemort.errors import InputError, listing, mention, suggestion
from sizemort.models.allometry import clusters
from sizemort.models.allometry.options import GROUP_PRIORS, AllometryJob
from sizemort.models.allometry.regression import design, line, predictors, stock_sd
from sizemort.models.options import PredictOptions
from sizemort.models.stock_synthesis import prior_line
from sizemort.models.summaries import bounds, flat, phrase
from sizemort.tables.reader import Conditions

Sizes = Annotated[tuple[Positive, ...], NumberCommas]
_SIZE_WORDS = {
    "dry_mass_g": "a dry mass of {:g} g",
    "wet_mass_g": "a wet mass of {:g} g",
    "length_cm": "a length of {:g} cm",
    "age": "age {:g}",
}
_SIZE_COLUMNS = {"dry_mass": "dry_mass_g", "wet_mass": "wet_mass_g", "length": "length_cm"}
_USELESS = 100  # the ratio of an interval's ends
NAMED_PRIORS_ADVICE = (
    "For a closer answer with few data or none, name the kind of organism: --priors "
    f"{', '.join(GROUP_PRIORS[:-1])} or {GROUP_PRIORS[-1]}."
)


class NewStock(PredictOptions):
    """The options of `predict`: the sizes or ages, covariates and groups of a stock."""

    dry_mass: Sizes = option(Heading.DATA, (), "Dry masses.", "G,G,...")
    wet_mass: Sizes = option(Heading.DATA, (), "Wet masses.", "G,G,...", common=True)
    length: Sizes = option(Heading.DATA, (), "Lengths.", "CM,CM,...", common=True)
    age: Annotated[tuple[Annotated[float, Field(ge=0)], ...], NumberCommas] = option(
        Heading.DATA, (), "Ages, with --linf and --k.", "A,A,...", unit="years"
    )
    linf: Positive | None = option(
        Heading.DATA, None, "Von Bertalanffy asymptotic length.", "CM", common=True, title="Linf"
    )
    k: Positive | None = growth_rate_option()
    t0: float = option(Heading.DATA, 0, "The age at length zero.", "YEARS", title="t0")
    at: Conditions = option(
        Heading.DATA,
        (),
        "The stock's value of a covariate of the fit.",
        "COVARIATE=VALUE",
        title="Covariates of the stock",
    )
    group: Conditions = option(
        Heading.DATA,
        (),
        "A group of the fit that the new stock or population is in.",
        "LEVEL=NAME",
        common=True,
    )

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if sum(map(bool, (self.dry_mass, self.wet_mass, self.length, self.age))) != 1:
            raise ValueError(
                f"Give one of {mention('dry_mass')}, {mention('wet_mass')}, {mention('length')} "
                f"and {mention('age')}."
            )
        if self.age and not (self.linf and self.k):
            raise ValueError(
                f"{mention('age')} needs the von Bertalanffy parameters {mention('linf')} and "
                f"{mention('k')}."
            )
        if not self.age and (self.linf or self.k or self.t0):
            raise ValueError(
                f"{mention('linf')}, {mention('k')} and {mention('t0')} go with {mention('age')}. "
                "Leave them out."
            )
        if self.age and min(self.age) <= self.t0:
            raise ValueError(
                f"An animal has no length at ages up to {mention('t0')} ({self.t0:g}). Give older "
                "ones."
            )
        return self


@dataclass(frozen=True)
class LogRates:
    """ln M by draw and size."""

    mean: Floats  # the line, with the effects of any known groups
    new_stock: Floats  # which departs from that alike at all sizes
    stock_variance: float
    groups: dict[str, str]


def log_rates(
    job: AllometryJob,
    draws: Draws,
    dry_mass: Floats,
    at: tuple[str, ...],
    group: tuple[str, ...],
    wanted: PredictOptions,
    findings: Findings,
) -> LogRates:
    """Draw ln M at each dry mass, on the line and for a new stock.

    Warn if that goes beyond the data, or is too unsure to be of use.
    """
    covariates, rng = _covariates(job, at, findings), np.random.default_rng(wanted.seed)
    draws = flat(draws)
    mean = line(job, draws, predictors(job.priors, dry_mass, covariates))
    groups, row = clusters.known_groups(job, group)
    if groups:
        mean += _group_effect(job, draws, len(groups), row, rng)[:, None]
    sd = stock_sd(draws, len(groups))
    new_stock = mean + rng.normal(0, sd)[:, None]
    _check_range(job, dry_mass, covariates, findings)
    lower, _, upper = bounds(new_stock, 0.9)
    if job.options.priors not in GROUP_PRIORS and (upper - lower).min() > np.log(_USELESS):
        findings.warn(
            "wide_prediction",
            f"The 90% interval for M spans a factor of over {_USELESS}, too wide to be of use. "
            f"{NAMED_PRIORS_ADVICE}",
        )
    return LogRates(mean, new_stock, float(np.mean(sd**2)), groups)


def _group_effect(
    job: AllometryJob, draws: Draws, ranks: int, row: int, rng: np.random.Generator
) -> Floats:
    """Draw the summed effects of a row's coarsest few ranks, which the fit integrated out."""
    x, y = design(job)
    group, parts = clusters.indexes(job.data)[ranks - 1][row], []
    size = draws["sigma"].size
    for some in np.array_split(np.arange(size), min(size * y.size // 5_000_000 + 1, size)):
        own = {name: values[some] for name, values in draws.items()}
        mean, variance = clusters.effects(job.data, own, y - line(job, own, x))[ranks - 1]
        parts.append(rng.normal(mean[:, group], np.sqrt(variance[:, group])))
    return np.concatenate(parts)


def _check_range(
    job: AllometryJob, dry_mass: Floats, covariates: dict[str, Floats], findings: Findings
) -> None:
    """Warn of any mass or covariate that is outside the range fitted."""
    known = np.append(job.data.dry_mass, job.priors.dry_mass_range or ())
    if not known.size:
        return
    ranges = {"dry mass (g)": (dry_mass, known)}
    ranges |= {name: (values, job.data.covariates[name]) for name, values in covariates.items()}
    for name, (wanted, fitted) in ranges.items():
        outside = wanted[(wanted < fitted.min()) | (wanted > fitted.max())]
        if outside.size:
            findings.warn(
                "extrapolation",
                f"{name} of {listing((f'{v:.3g}' for v in outside), 4)} lies outside the fitted "
                f"range, {fitted.min():.3g} to {fitted.max():.3g}. The line may not hold there.",
            )


def predict(job: AllometryJob, draws: Draws, wanted: NewStock) -> Findings:
    """Tabulate M and survival at each size wanted, with a prior for Stock Synthesis."""
    findings, reading, table = Findings(), Reading(), _sizes(wanted)
    if "length_cm" in table:
        warn_if_millimetres(
            wanted.linf or float(np.median(table["length_cm"])), "The length given", reading
        )
    kind = next(column for column in table if column != "age")
    table["dry_mass_g"] = job.options.dry_grams(table[kind], kind.split("_")[0])
    logs = log_rates(job, draws, table["dry_mass_g"], wanted.at, wanted.group, wanted, findings)
    on_line, new_stock = logs.mean, logs.new_stock
    columns = {
        "M": np.exp(new_stock),
        "survival": np.exp(-np.exp(new_stock)),
        "mean_M": np.exp(on_line),
    }
    for name, values in columns.items():
        lower, median, upper = bounds(values, wanted.interval)
        table |= {name: median, f"{name}_lower": lower, f"{name}_upper": upper}
    table["log_mean"] = on_line.mean(axis=0)
    table["log_sd"] = np.sqrt(on_line.var(axis=0) + logs.stock_variance)
    table["stock_synthesis"] = list(map(prior_line, table["log_mean"], table["log_sd"]))

    first = next(iter(table))
    shown = (first, "M", "M_lower", "M_upper", "survival", "mean_M", "mean_M_lower", "mean_M_upper")
    findings.tables["prediction"] = TitledTable(
        "M per year for a new stock, and for the mean", table, shown=shown
    )
    findings.labels = {
        "dry_mass_g": "Dry mass (g)",
        "wet_mass_g": "Wet mass (g)",
        "length_cm": "Length (cm)",
        "age": "Age (years)",
    }
    findings.facts["groups"] = logs.groups
    of = f" of {list(logs.groups.values())[-1]}" if logs.groups else ""
    findings.conclude(
        "prediction",
        f"At {_SIZE_WORDS[first].format(table[first][0])}, M for a new stock{of} is "
        f"{phrase(columns['M'][:, 0], wanted.interval)} per year. The mean line is known more "
        "closely, but an assessment needs the wider interval.",
    )
    if job.options.priors in GROUP_PRIORS and job.options.prior_only:
        findings.conclude(
            "data_source",
            f"This rests on size alone, and on the {job.options.priors} compiled by McCoy and "
            "Gillooly (2008), whom you should cite.",
        )
    findings.texts["stock_synthesis.txt"] = "".join(
        f"{text} # M at {first} {size:g}\n"
        for text, size in zip(table["stock_synthesis"], table[first], strict=True)
    )
    findings.cautions += reading.cautions
    return findings


def _sizes(wanted: NewStock) -> Columns:
    """Return the sizes that were asked for, as columns. Ages come with their lengths."""
    if wanted.age and wanted.linf and wanted.k:
        ages = np.array(wanted.age)
        return {
            "age": ages,
            "length_cm": VonBertalanffy(wanted.linf, wanted.k, wanted.t0).length(ages),
        }
    return {
        column: np.array(sizes)
        for name, column in _SIZE_COLUMNS.items()
        if (sizes := getattr(wanted, name))
    }


def _covariates(job: AllometryJob, at: tuple[str, ...], findings: Findings) -> dict[str, Floats]:
    """Read the values given to --at, and warn of each covariate that is left at its mean."""
    values = {}
    for condition in at:
        name, text = name_and_value(condition)
        if name not in job.priors.centres:
            known = suggestion(name, job.priors.centres) if job.priors.centres else "Leave it out."
            raise InputError(
                f"{mention('at', condition)}: the fit has no covariate '{name}'. {known}"
            )
        try:
            values[name] = np.asarray_chkfinite([float(text)])
        except ValueError:
            raise InputError(
                f"{mention('at', condition)} needs the form COVARIATE=NUMBER."
            ) from None
    for name, centre in job.priors.centres.items():
        if name not in values:
            findings.warn(
                "covariate_at_mean",
                f"'{name}' was held at its mean in the fit, {centre:.4g}. Give the stock's own "
                f"with --at {name}=VALUE.",
            )
    return values
