"""A catch curve from ages, and what is said of it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from sizemort.core.arrays import Columns, Draws, Floats, columns_from_rows
from sizemort.core.findings import Curve, Findings, Reading, TitledTable
from sizemort.data.ages.age_catch import FEWEST_AGES, AgeCatch, age_catch
from sizemort.data.ages.age_table import AgeTable
from sizemort.engines.protocol import Problem, Settings
from sizemort.engines.sampler import Sampler
from sizemort.errors import Doubt, InputError, mention
from sizemort.models.catch_curve import advice, age_checks, classical
from sizemort.models.catch_curve.age_design import Classes, age_problem
from sizemort.models.catch_curve.model import CatchCurveModel
from sizemort.models.catch_curve.options import AgeCurveJob, AgeCurveOptions, AgeCurvePriors
from sizemort.models.priors import LogNormal
from sizemort.models.protocol import Groups, Pointwise, Tidy
from sizemort.models.summaries import bounds, curve, elements, flat, labelled, phrase
from sizemort.reading.ages import read_ages
from sizemort.reading.sources import open_file
from sizemort.tables import words

_REFITS = ("first_ages", "oldest_ages")


class AgeCurveModel(CatchCurveModel[AgeCurveOptions, AgeCatch, AgeCurvePriors]):
    key = program = "catch_at_age"
    title = "Total mortality from a catch curve of ages"
    headline_curve = Curve("relative_catch", "Age (years)", "Catch relative to the first age used")
    unreported = ("log_first", "expected")
    settings = Settings(adapt_delta=0.92)
    usual_drift = 0.3
    Options, Priors = AgeCurveOptions, AgeCurvePriors

    def read(self, options: AgeCurveOptions, reading: Reading) -> AgeCatch:
        return age_catch(_table(options, reading), options, reading)

    def read_groups(
        self, options: AgeCurveOptions, by: Sequence[str], reading: Reading
    ) -> Groups[AgeCatch]:
        ages = _table(options, reading)
        return {labels: partial(age_catch, own, options) for labels, own in ages.groups(by).items()}

    def tidy(self, data: AgeCatch) -> Tidy:
        about = {name: getattr(data, name) for name in ("first_used", "weight", "hauls")}
        about |= {"is_cut": True} if data.is_cut else {}
        ages: Columns = {"age": data.age, "age_to": data.ends, "count": data.count}
        if data.key and data.aged is not None:
            return Tidy({"ages": ages | {"aged": data.aged}, "key": data.key}, about)
        return Tidy({"ages": ages}, about)

    def restore(self, tidy: Tidy) -> AgeCatch:
        table = tidy.tables["ages"]
        own: dict[str, Any] = {
            "aged": table.get("aged"),
            "key": tidy.tables.get("key"),
        } | tidy.about
        return AgeCatch(table["age"].astype(int), table["age_to"][-1], table["count"], **own)

    def describe(self, data: AgeCatch) -> Columns:
        used = data.age >= data.first_used
        row = {
            "animals": data.count.sum(),
            "used": data.count[used].sum(),
            "ages_used": _span(data),
        }
        row |= {"aged": data.examined.sum()} if data.key else {}
        row |= {"hauls": data.hauls} if data.hauls else {}
        if data.hauls or data.weight != 1:
            row["effective_n"] = data.weight * data.examined[used].sum()
        return columns_from_rows([row])

    def scaled_priors(
        self, options: AgeCurveOptions, data: AgeCatch, reading: Reading
    ) -> dict[str, Any]:
        first = LogNormal(median=data.count[data.age >= data.first_used].sum() / 3, log_sd=3)
        return {"first": first}

    def problem(self, job: AgeCurveJob) -> Problem:
        return age_problem(job)

    def stan_units(self, job: AgeCurveJob) -> str:
        return (
            "Z is per year, and slope is sizemort's curve_slope. Ages are counted "
            f"from {job.data.first_used}, and counts are multiplied by {job.data.weight:.6g} for "
            "hauls or raising."
        )

    def name_draws(self, job: AgeCurveJob, variables: dict[str, Floats]) -> Draws:
        draws = advice.rates(variables, job.options)
        draws["recruitment_sd"] = variables["recruitment_sd"]
        draws = advice.with_fishing(draws, job.options)
        draws["log_first"] = variables["log_first"] - np.log(job.data.weight)
        expected = variables["expected"] / job.data.weight
        return draws | labelled("expected", Classes.of(job).starts.tolist(), expected)

    def interpret(self, job: AgeCurveJob, draws: Draws, sampler: Sampler) -> Findings:
        refits = {} if job.options.prior_only else self._refits(job, draws["Z"], sampler)
        return self._findings(job, draws, refits)

    def reinterpret(
        self, job: AgeCurveJob, draws: Draws, sampler: Sampler, saved: Findings
    ) -> Findings:
        return self._findings(job, draws, {n: t for n, t in saved.tables.items() if n in _REFITS})

    def _findings(self, job: AgeCurveJob, draws: Draws, refits: dict[str, TitledTable]) -> Findings:
        findings, classes, draws = Findings(), Classes.of(job), flat(draws)
        catch, interval = job.data, job.options.interval
        ages = np.arange(catch.first_used, catch.age[-1] + 1.0)
        relative = np.exp(-advice.slope_of(draws)[:, None] * (ages - ages[0]))
        line = relative * np.exp(np.minimum(draws["log_first"], 600))[:, None]
        findings.curves += [curve("catch", ages, line, interval)]
        findings.curves += [curve("relative_catch", ages, relative, interval)]
        findings.facts["min_age"] = catch.first_used
        if job.options.prior_only:
            return findings
        advice.conclude(draws, job.options, f"at ages {_span(catch)}", catch.hauls, findings)
        findings.conclude(
            "year_classes",
            f"Year classes vary with a log sd of {phrase(draws['recruitment_sd'], interval)}, "
            "which the interval of Z allows for.",
        )
        _add_classical(catch, findings)
        findings.tables |= refits
        if catch.key:
            findings.tables["key"] = TitledTable("The age-length key", catch.key, printed=False)
        single, count, sampled = classes.is_single, classes.count, classes.sampled
        age_checks.check_bend(classes.starts[single], count[single], sampled[single], findings)
        slope = float(np.median(advice.slope_of(draws)))
        age_checks.check_line(count, sampled, classes.line(slope), findings)
        if classes.is_open and np.isfinite(catch.last_age):
            beyond = catch.weight * draws[f"expected[{classes.starts[-1]}]"]
            age_checks.check_the_oldest(catch, float(np.exp(-beyond).mean()), findings)
        is_said = any(caution.code == "old_animals_missing" for caution in findings.cautions)
        if "oldest_ages" in refits and not is_said:
            with_zeros, without = refits["oldest_ages"].columns["Z"]
            age_checks.check_zeros(with_zeros, without, catch.last_age, findings)
        return findings

    def _refits(self, job: AgeCurveJob, own: Floats, sampler: Sampler) -> dict[str, TitledTable]:
        def refitted(**changes: Any) -> Floats:
            problem = age_problem(replace(job, data=replace(job.data, **changes)))
            found = sampler.run(problem, replace(self.settings, chains=1, draws=600))
            return found.variables["Z"]

        def table(title: str, column: str, found: dict[Any, Floats]) -> TitledTable:
            rows = []
            for label, values in found.items():
                lower, median, upper = bounds(values.ravel(), job.options.interval)
                rows.append({column: label, "Z": median, "lower": lower, "upper": upper})
            return TitledTable(title, columns_from_rows(rows))

        catch = job.data
        at = int(np.searchsorted(catch.age, catch.first_used))
        firsts = {
            first: own if first == catch.first_used else refitted(first_used=first)
            for first in catch.age[max(at - 1, 0) : at + 3].tolist()
            if catch.usable(first) >= FEWEST_AGES
        }
        tables = {"first_ages": table("Z with other choices of the first age", "min_age", firsts)}
        if Classes.of(job).is_open and np.isfinite(catch.last_age):
            both = {"count as none caught": own, "are left out": refitted(is_cut=True)}
            title = "Z with and without the zeros past the oldest age"
            tables["oldest_ages"] = table(title, "older_ages", both)
        return tables

    def pointwise(self, job: AgeCurveJob, draws: Draws) -> Pointwise:
        classes = Classes.of(job)
        expected, seen = elements(draws, "expected", classes.starts.tolist()), classes.count > 0
        shares = expected[:, seen] / expected.sum(axis=1, keepdims=True)
        return Pointwise(
            np.log(shares),
            classes.count[seen],
            classes.starts[seen].astype(float),
        )

    def observations(self, job: AgeCurveJob) -> Columns:
        classes = Classes.of(job)
        return {"age": classes.starts, "count": classes.count}

    def other_priors(self, job: AgeCurveJob) -> dict[str, AgeCurveJob]:
        spread = job.priors.recruitment_sd
        return {
            "vaguer Z": job.with_priors(Z=job.priors.Z.widened(2)),
            "steadier recruitment": job.with_priors(recruitment_sd=spread / 2),
            "more uneven recruitment": job.with_priors(recruitment_sd=spread * 2),
        }

    def methods(self, job: AgeCurveJob) -> str:
        catch = job.data
        corrections = (
            "corrected for bias (Hoenig et al. 1983) and overdispersion (Smith et al. 2012)"
            if np.isfinite(catch.last_age)
            else "in its form for a plus group (Robson and Chapman 1961)"
        )
        zeros = (
            ", and ages past the oldest counted as zeros"
            if Classes.of(job).is_open and bool(np.isfinite(catch.last_age))
            else ""
        )
        hauled = (
            " Counts were weighted to their effective size (Kish 1965), for hauls."
            if catch.hauls
            else ""
        )
        if catch.weight != 1 and not catch.hauls:
            hauled = (
                f" The counts were weighed as {catch.weight * catch.examined.sum():,.0f} animals."
            )
        if catch.key:
            hauled += (
                f" An age-length key (Fridriksson 1934) raised {catch.examined.sum():,.0f} aged "
                f"animals to {catch.count.sum():,.0f} measured. The aged counts were fitted, "
                "with each age's expected catch multiplied by the share of it that was aged."
            )
        return (
            f"The catch at ages {_span(catch)} was Poisson about a line in log catch, with a "
            f"normal effect for each year class{zeros} (Millar 2015).{hauled}"
            f"{advice.methods(job.options)} For comparison, Z was also estimated by regression, "
            "plain and weighted (Maceina and Bettoli 1998), and by the method of Chapman and "
            f"Robson (1960), {corrections}."
        )

    def listed_priors(self, job: AgeCurveJob) -> dict[str, object]:
        return {
            "Slope of the curve (per year)": job.priors.Z,
            "Catch at the first age used": job.priors.first,
            "Sd of log year-class strength": f"half-normal(scale {job.priors.recruitment_sd:g})",
        } | advice.listed_priors(job.options)


def _add_classical(catch: AgeCatch, findings: Findings) -> None:
    """Where the classes are of one width, but for any plus group."""
    used, has_plus = catch.age >= catch.first_used, bool(np.isinf(catch.last_age))
    widths = (catch.ends - catch.age + 1)[used][: -1 if has_plus else None]
    if np.ptp(widths) > 0:
        return
    steps = (catch.age[used] - catch.first_used) / widths[0]
    # A key's numbers stay as they are, so that the estimates are those that other tools give.
    count = catch.count[used] * (1 if catch.hauls or catch.key else catch.weight)
    estimates = {
        name: classical.Estimate(own.Z / widths[0], own.se / widths[0]) if own else None
        for name, own in classical.from_ages(steps, count, has_plus, int((~used).sum())).items()
    }
    raised = " as raised by the key, whose doubt they ignore" if catch.key else ""
    findings.tables["classical"] = classical.table(estimates, f"ages {_span(catch)}{raised}")


def _span(catch: AgeCatch) -> str:
    last = f"{catch.age[-1]}+" if np.isinf(catch.last_age) else f"{catch.last_age:g}"
    return f"{catch.first_used} to {last}"


def _table(options: AgeCurveOptions, reading: Reading) -> AgeTable:
    """With no sign that ages are meant, a column of lengths may be what the user wants fitted."""
    by_length = (
        f"give the growth parameters {mention('linf', 'MEAN[,SE]')} and {mention('k', 'MEAN[,SE]')}"
    )
    is_meant = any(
        option is not None for option in (options.min_age, options.max_age, options.lengths)
    )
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
