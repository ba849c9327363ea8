"""What the curves of one sample of ages and of several groups share."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from sizemort.core.arrays import Columns, Draws, Floats, columns_from_rows
from sizemort.core.findings import Curve, Findings, Reading, TitledTable
from sizemort.data.ages.age_catch import AgeCatch
from sizemort.data.ages.age_table import AgeTable
from sizemort.data.ages.catch_limits import FEWEST_AGES
from sizemort.data.ages.years import USUAL_YEARS, distinct_years, within_years
from sizemort.engines.protocol import Settings
from sizemort.engines.sampler import Sampler
from sizemort.errors import Doubt, InputError, mention
from sizemort.models.catch_curve import classical, shared_findings
from sizemort.models.catch_curve.age_design import FittedAges
from sizemort.models.catch_curve.base import CatchCurveModel
from sizemort.models.catch_curve.options import AgeCurveOptions, AgeCurvePriors
from sizemort.models.protocol import D, Job, Tidy
from sizemort.models.summaries import bounds, curve
from sizemort.reading.ages import read_ages
from sizemort.reading.sources import open_file
from sizemort.tables import words
from sizemort.tables.conditions import column_of

P = TypeVar("P", bound=AgeCurvePriors)
_REFITS = ("first_ages", "oldest_ages")


class ModelOfAges(CatchCurveModel[AgeCurveOptions, D, P]):
    """The base of the catch curves from ages, for one sample or for several groups."""

    program = "catch_at_age"
    headline_curve = Curve("relative_catch", "Age (years)", "Catch relative to the first age used")
    unreported = ("log_first", "expected")
    settings = Settings(adapt_delta=0.92)
    usual_drift = 0.5
    Options = AgeCurveOptions

    @abstractmethod
    def findings_of(
        self, job: Job[AgeCurveOptions, D, P], draws: Draws, refits: dict[str, TitledTable]
    ) -> Findings:
        """Interpret a fit, given its tables of other readings of the first and last ages."""

    def reinterpret(
        self, job: Job[AgeCurveOptions, D, P], draws: Draws, sampler: Sampler, saved: Findings
    ) -> Findings:
        """Interpret a fit with its saved tables of refits, and so without sampling again."""
        refits = {name: table for name, table in saved.tables.items() if name in _REFITS}
        return self.findings_of(job, draws, refits)

    def other_priors(self, job: Job[AgeCurveOptions, D, P]) -> dict[str, Job[Any, D, P]]:
        """Return refits with a vaguer Z, and with steadier and more uneven recruitment."""
        spread = job.priors.recruitment_sd
        return {
            "vaguer Z": job.with_priors(Z=job.priors.Z.widened(2)),
            "steadier recruitment": job.with_priors(recruitment_sd=spread / 2),
            "more uneven recruitment": job.with_priors(recruitment_sd=spread * 2),
        }


def table_of_ages(options: AgeCurveOptions, reading: Reading) -> AgeTable:
    """Read the ages of the years that are wanted."""
    ages = _ages_if_meant(options, reading)
    if options.years:
        return within_years(ages, options.years, reading)
    year = ages.source.one_for("year")
    is_chosen = year and any(column_of(ages.source, one) == year for one in options.where)
    years = distinct_years(ages.source) if is_chosen else []
    if len(years) == 1:
        reading.note(
            f"Only {years[0]} is fitted. In real surveys the sum of {USUAL_YEARS} years erred less "
            f"than one year did: in place of that --where, give --years "
            f"{years[0] - USUAL_YEARS + 1}-{years[0]}."
        )
    return ages


def _ages_if_meant(options: AgeCurveOptions, reading: Reading) -> AgeTable:
    """Read the ages, unless the user may have meant a column of lengths to be fitted."""
    by_length = (
        f"give the growth parameters {mention('linf', 'MEAN[,SE]')} and "
        f"{mention('k', 'MEAN[,SE]')}, or a fitted growth curve as {mention('curve', 'RUN')}"
    )
    of_ages = (options.min_age, options.max_age, options.lengths, options.group, options.years)
    is_meant = options.kind == "ages" or any(option is not None for option in of_ages)
    try:
        ages = read_ages(options, reading)
    except InputError as error:
        if error.option != "age_column" or options.age_column:
            raise
        if open_file(options.data, None, options, Reading()).kinds(options)[:1] != ["lengths"]:
            raise
        raise InputError(
            f"{error.unworded} It does have lengths. To fit those, {by_length}.",
            doubt=Doubt("age_column", error.candidates, supported=()),
        ) from None
    table, plan = ages.source, ages.source.plan
    (age,), length = table.all_for("age"), table.one_for("length")
    is_keyed = plan.is_declared or plan.wide or table.columns[age].where(words.is_missing).any()
    if length and not (is_meant or is_keyed or "age" in plan.stated):
        raise InputError(
            f"{table.name} has both ages ('{age}') and lengths ('{length}'). To fit the ages, "
            f"which is surer, give {mention('age_column', age)}; to fit the lengths, {by_length}.",
            doubt=Doubt("age_column", [age]),
        )
    return ages


def stored(catch: AgeCatch) -> Tidy:
    """Return a catch in the form in which it is saved."""
    about = {name: getattr(catch, name) for name in ("first_used", "weight", "hauls")}
    for name in ("is_cut", "seems_cut", "years"):
        if value := getattr(catch, name):
            about[name] = value
    ages: Columns = {"age": catch.age, "age_to": catch.ends, "count": catch.count}
    if catch.key and catch.aged is not None:
        return Tidy({"ages": ages | {"aged": catch.aged}, "key": catch.key}, about)
    return Tidy({"ages": ages}, about)


def restored(tidy: Tidy) -> AgeCatch:
    """Return the catch that was saved."""
    table = tidy.tables["ages"]
    own: dict[str, Any] = {"aged": table.get("aged"), "key": tidy.tables.get("key")} | tidy.about
    return AgeCatch(table["age"].astype(int), table["age_to"][-1], table["count"], **own)


def described(catch: AgeCatch) -> dict[str, Any]:
    """Return a catch's row in the table of what was read."""
    used = catch.age >= catch.first_used
    row = {"animals": catch.count.sum(), "used": catch.count[used].sum(), "ages_used": span(catch)}
    if catch.key:
        row["aged"] = catch.examined.sum()
    if catch.hauls:
        row["hauls"] = catch.hauls
    if catch.hauls or catch.weight != 1:
        row["effective_n"] = catch.weight * catch.examined[used].sum()
    return row


def span(catch: AgeCatch) -> str:
    """Word the ages that are fitted, as '3 to 10+'."""
    last = f"{catch.age[-1]}+" if np.isinf(catch.last_age) else f"{catch.last_age:g}"
    return f"{catch.first_used} to {last}"


def ages_and_years(catch: AgeCatch) -> str:
    """Word what a Z is of, as 'at ages 3 to 10 in 2015 to 2019'."""
    years = " to ".join(map(str, dict.fromkeys([*catch.years[:1], *catch.years[-1:]])))
    return f"at ages {span(catch)}" + (f" in {years}" if years else "")


def fitted_lines(
    catch: AgeCatch, slope: Floats, log_first: Floats, interval: float, group: str = ""
) -> list[Columns]:
    """Return the catch of a median year class at each age, and that over the first age's."""
    ages = np.arange(catch.first_used, catch.age[-1] + 1.0)
    relative = np.exp(-slope[:, None] * (ages - ages[0]))
    line = relative * np.exp(np.minimum(log_first, 600))[:, None]
    return [
        curve("catch", ages, line, interval, group),
        curve("relative_catch", ages, relative, interval, group),
    ]


def other_readings(
    catch: AgeCatch,
    options: AgeCurveOptions,
    name: str,
    own: Floats,
    refitted: Callable[[dict[str, Any]], Floats],
) -> dict[str, TitledTable]:
    """Tabulate a parameter under other choices of the first age, and of what follows the last.

    `own` are its draws in the fit itself, and `refitted` gives them after changes to the catch.
    """

    def table(title: str, column: str, found: dict[Any, Floats]) -> TitledTable:
        rows = []
        for label, values in found.items():
            lower, median, upper = bounds(values.ravel(), options.interval)
            rows.append({column: label, name: median, "lower": lower, "upper": upper})
        return TitledTable(f"{name} {title}", columns_from_rows(rows))

    at = int(np.searchsorted(catch.age, catch.first_used))
    firsts = {
        first: own if first == catch.first_used else refitted({"first_used": first})
        for first in catch.age[max(at - 1, 0) : at + 3].tolist()
        if catch.usable(first) >= FEWEST_AGES
    }
    tables = {"first_ages": table("with other choices of the first age", "min_age", firsts)}
    if catch.seems_cut:
        endings = {
            "count as none caught": refitted({"is_cut": False}),
            "are left out": own,
            "are in the last age": refitted({"is_cut": False, "last_age": np.inf}),
        }
        tables["oldest_ages"] = table("with each reading of the last age", "older_ages", endings)
    elif counts_zeros(catch, options):
        both = {"count as none caught": own, "are left out": refitted({"is_cut": True})}
        title = "with and without the zeros past the oldest age"
        tables["oldest_ages"] = table(title, "older_ages", both)
    return tables


def quick(settings: Settings) -> Settings:
    """Return the shorter settings for refits with other first and last ages."""
    return replace(settings, chains=1, draws=600)


def counts_zeros(catch: AgeCatch, options: AgeCurveOptions) -> bool:
    """Say whether the lack of animals past the oldest is taken as evidence."""
    return FittedAges.of(catch, options).is_open and bool(np.isfinite(catch.last_age))


def classical_estimates(catch: AgeCatch) -> dict[str, classical.ClassicalZ | None]:
    """Return the classical estimates of Z, by method.

    There are none unless the classes, but for any plus group, are of one width.
    """
    used, has_plus = catch.age >= catch.first_used, bool(np.isinf(catch.last_age))
    widths = (catch.ends - catch.age + 1)[used][: -1 if has_plus else None]
    if np.ptp(widths) > 0:
        return {}
    steps = (catch.age[used] - catch.first_used) / widths[0]
    # A key's numbers stay as they are, so that the estimates are those that other tools give.
    count = catch.count[used] * (1 if catch.hauls or catch.key else catch.weight)
    return {
        name: classical.ClassicalZ(own.Z / widths[0], own.se / widths[0]) if own else None
        for name, own in classical.from_ages(steps, count, has_plus, int((~used).sum())).items()
    }


def add_classical(catches: dict[str, AgeCatch], findings: Findings) -> None:
    """Add the table of classical estimates, for one catch under '' or for each group."""
    estimates = {
        f"{label}: {method}" if label else method: estimate
        for label, catch in catches.items()
        for method, estimate in classical_estimates(catch).items()
    }
    catch = next(iter(catches.values()))
    raised = " as raised by the key, whose doubt they ignore" if catch.key else ""
    if estimates:
        findings.tables["classical"] = classical.table(estimates, f"ages {span(catch)}{raised}")


def methods_of(catch: AgeCatch, options: AgeCurveOptions, on_groups: Sequence[str] = ()) -> str:
    """Word the model of a catch, with any further sentences on its groups."""
    zeros = ", and ages past the oldest counted as zeros" if counts_zeros(catch, options) else ""
    sentences = [
        f"The catch {ages_and_years(catch)} was Poisson about a line in log catch, with a normal "
        f"effect for each year class{zeros} (Millar 2015).",
        *on_groups,
    ]
    if catch.seems_cut:
        sentences.append("The sample was taken as cut off after its last age.")
    if catch.hauls:
        sentences.append("Counts were weighted to their effective size (Kish 1965), for hauls.")
    elif catch.weight != 1:
        animals = catch.weight * catch.examined.sum()
        sentences.append(f"The counts were weighed as {animals:,.0f} animals.")
    if catch.key:
        sentences.append(
            f"An age-length key (Fridriksson 1934) raised {catch.examined.sum():,.0f} aged "
            f"animals to {catch.count.sum():,.0f} measured. The aged counts were fitted, with "
            "each age's expected catch multiplied by the share of it that was aged."
        )
    corrections = (
        "corrected for bias (Hoenig et al. 1983) and overdispersion (Smith et al. 2012)"
        if np.isfinite(catch.last_age)
        else "in its form for a plus group (Robson and Chapman 1961)"
    )
    return (
        f"{' '.join(sentences)}{shared_findings.methods(options)} For comparison, Z was also "
        "estimated by regression, plain and weighted (Maceina and Bettoli 1998), and by the method "
        f"of Chapman and Robson (1960), {corrections}."
    )


def listed_priors(options: AgeCurveOptions, priors: AgeCurvePriors) -> dict[str, object]:
    """Word the priors of a catch's line and year classes."""
    return {
        "Slope of the curve (per year)": priors.Z,
        "Catch at the first age used": priors.first,
        "Sd of log year-class strength": f"half-normal(scale {priors.recruitment_sd:g})",
    } | shared_findings.listed_priors(options)
