"""A catch curve from ages, as the Stan program catch_at_age.stan sees it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

import numpy as np

from sizemort.core.arrays import Columns, Draws, Flags, Floats, Ints, columns_from_rows
from sizemort.core.findings import Curve, Findings, Reading, TitledTable
from sizemort.data import layouts
from sizemort.data.ages.age_table import AgeTable, read_ages
from sizemort.data.catches import FEWEST_AGES, AgeCatch, age_catch
from sizemort.data.formats import datras
from sizemort.data.quantities import AGES
from sizemort.data.sources import read_any_table
from sizemort.engines.protocol import Problem, Settings, StanData
from sizemort.engines.sampler import Sampler
from sizemort.errors import Doubt, InputError, mention
from sizemort.models.catch_curve import advice, age_checks, classical
from sizemort.models.catch_curve.model import CatchCurveModel
from sizemort.models.catch_curve.options import AgeCurveJob, AgeCurveOptions, AgeCurvePriors
from sizemort.models.priors import LogNormal
from sizemort.models.protocol import Groups, Pointwise, Tidy
from sizemort.models.summaries import bounds, curve, elements, flat, labelled, phrase
from sizemort.tables import words

_YEARS_PAST_THE_OLDEST = 6  # that have year classes of their own
_OTHER_FIRST_AGES = (-1, 1, 2)


@dataclass(frozen=True)
class Classes:
    """The classes of age that are fitted."""

    starts: Ints
    count: Floats
    ages: Ints
    is_open: bool

    @classmethod
    def of(cls, job: AgeCurveJob) -> Self:
        catch, is_cut = job.data, job.options.max_age is not None
        used = catch.age >= catch.first_used
        starts, count = catch.age[used], catch.count[used]
        if not is_cut and np.isfinite(catch.last_age):  # that none was older is evidence too
            starts, count = np.append(starts, int(catch.last_age) + 1), np.append(count, 0)
        last = int(catch.last_age) if is_cut else starts[-1] + _YEARS_PAST_THE_OLDEST - 1
        return cls(starts, count, np.arange(starts[0], last + 1), not is_cut)

    @property
    def members(self) -> Floats:
        """By class and age: 1 where the age is in the class."""
        of_age = np.searchsorted(self.starts, self.ages, "right") - 1
        return np.asarray(1.0 * (of_age == np.arange(self.starts.size)[:, None]))

    @property
    def is_single(self) -> Flags:
        return np.asarray(self.members.sum(axis=1) == 1)


class AgeCurveModel(CatchCurveModel[AgeCurveOptions, AgeCatch, AgeCurvePriors]):
    key = program = "catch_at_age"
    title = "Total mortality from a catch curve of ages"
    citation = (
        "Millar, R. B. (2015). A better estimator of mortality rate from age-frequency data. "
        "Canadian Journal of Fisheries and Aquatic Sciences 72, 364-375."
    )
    headline_curve = Curve("relative_catch", "Age (years)", "Catch relative to the first age used")
    unreported = ("log_first", "expected")
    settings = Settings(adapt_delta=0.92)
    Options, Priors = AgeCurveOptions, AgeCurvePriors

    def read(self, options: AgeCurveOptions, reading: Reading) -> AgeCatch:
        return age_catch(_table(options, reading), options, reading)

    def read_groups(
        self, options: AgeCurveOptions, by: Sequence[str], reading: Reading
    ) -> Groups[AgeCatch]:
        ages = _table(options, reading)
        return {
            labels: partial(age_catch, ages.with_rows(table), options)
            for labels, table in ages.table.groups(by).items()
        }

    def tidy(self, data: AgeCatch) -> Tidy:
        about = {name: getattr(data, name) for name in ("first_used", "weight", "hauls")}
        return Tidy({"ages": {"age": data.age, "age_to": data.ends, "count": data.count}}, about)

    def restore(self, tidy: Tidy) -> AgeCatch:
        table = tidy.tables["ages"]
        return AgeCatch(table["age"].astype(int), table["age_to"][-1], table["count"], **tidy.about)

    def describe(self, data: AgeCatch) -> Columns:
        used = data.count[data.age >= data.first_used].sum()
        row = {"animals": data.count.sum(), "used": used, "ages_used": _span(data)}
        hauled = {"hauls": data.hauls, "effective_n": data.weight * used} if data.hauls else {}
        return columns_from_rows([row | hauled])

    def scaled_priors(
        self, options: AgeCurveOptions, data: AgeCatch, reading: Reading
    ) -> dict[str, Any]:
        first = LogNormal(median=data.count[data.age >= data.first_used].sum() / 3, log_sd=3)
        return {"first": first}

    def problem(self, job: AgeCurveJob) -> Problem:
        classes, priors, weight = Classes.of(job), job.priors, job.data.weight
        count, years = weight * classes.count, classes.ages - classes.ages[0]
        single = (count * classes.is_single) @ classes.members
        is_known = (single > 0) & (not job.options.prior_only)
        data: StanData = {
            "A": years.size,
            "K": count.size,
            "in_class": classes.members,
            "is_open": classes.is_open,
            "count": count,
            "use_data": not job.options.prior_only,
            "Z_prior": priors.Z.pair(),
            "first_prior": priors.first.times(weight).pair(),
            "recruitment_prior": priors.recruitment_sd,
            "rough": np.log(single + 1e-9) * is_known,
            "noise": np.where(is_known, 1 / (single + 1e-9), 1e4),
        }
        z = float(np.log1p(count.sum() / (count @ (classes.starts - classes.starts[0]))))
        start: StanData = {
            "Z": z,
            "log_first": np.log(count.sum() * -np.expm1(-z)),
            "recruitment_sd": 0.4,
            "strength_raw": np.zeros(years.size),
        }
        return Problem(self.program, data, (start,))

    def stan_units(self, job: AgeCurveJob) -> str:
        return (
            "Z is per year, as sizemort reports it. Ages are counted from "
            f"{job.data.first_used}, and counts are multiplied by {job.data.weight:.6g} for hauls."
        )

    def name_draws(self, job: AgeCurveJob, variables: dict[str, Floats]) -> Draws:
        draws = {name: variables[name] for name in ("Z", "annual_survival", "recruitment_sd")}
        draws = advice.with_fishing(draws, job.options)
        draws["log_first"] = variables["log_first"] - np.log(job.data.weight)
        expected = variables["expected"] / job.data.weight
        return draws | labelled("expected", Classes.of(job).starts.tolist(), expected)

    def interpret(self, job: AgeCurveJob, draws: Draws, sampler: Sampler) -> Findings:
        findings, classes, draws = Findings(), Classes.of(job), flat(draws)
        catch, interval = job.data, job.options.interval
        ages = np.arange(catch.first_used, catch.age[-1] + 1.0)
        relative = np.exp(-draws["Z"][:, None] * (ages - ages[0]))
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
        used, has_plus = catch.age >= catch.first_used, bool(np.isinf(catch.last_age))
        if (catch.ends == catch.age)[used][: -1 if has_plus else None].all():
            years = 1.0 * catch.age[used] - catch.first_used
            estimates = classical.from_ages(years, catch.count[used], has_plus, int((~used).sum()))
            findings.tables["classical"] = classical.table(estimates, f"ages {_span(catch)}")
        findings.tables["first_ages"] = self._by_first_age(job, draws["Z"], sampler)
        single = classes.is_single
        age_checks.check_bend(
            classes.starts[single], catch.weight * classes.count[single], findings
        )
        if classes.is_open and not has_plus:
            beyond = catch.weight * draws[f"expected[{classes.starts[-1]}]"]
            age_checks.check_the_oldest(catch, float(np.exp(-beyond).mean()), findings)
        return findings

    def reinterpret(
        self, job: AgeCurveJob, draws: Draws, sampler: Sampler, saved: Findings
    ) -> Findings:
        found = self.interpret(job, draws, sampler)
        if table := found.tables.get("first_ages"):
            found.tables["first_ages"] = replace(table, columns=saved.tables["first_ages"].columns)
        return found

    def _by_first_age(self, job: AgeCurveJob, own: Floats, sampler: Sampler) -> TitledTable:
        catch, found = job.data, {job.data.first_used: own}
        for first in (catch.first_used + step for step in _OTHER_FIRST_AGES):
            if first in catch.age and catch.usable(first) >= FEWEST_AGES:
                other = self.problem(replace(job, data=replace(catch, first_used=first)))
                short = replace(self.settings, chains=1, draws=600)
                found[first] = sampler.run(other, short).variables["Z"].ravel()
        rows = []
        for first in sorted(found):
            lower, median, upper = bounds(found[first], job.options.interval)
            rows.append({"min_age": first, "Z": median, "lower": lower, "upper": upper})
        return TitledTable("Z with other choices of the first age", columns_from_rows(rows))

    def pointwise(self, job: AgeCurveJob, draws: Draws) -> Pointwise:
        classes = Classes.of(job)
        expected, seen = elements(draws, "expected", classes.starts.tolist()), classes.count > 0
        shares = expected[:, seen] / expected.sum(axis=1, keepdims=True)
        return Pointwise(
            np.log(shares),
            job.data.weight * classes.count[seen],
            classes.starts[seen].astype(float),
        )

    def observations(self, job: AgeCurveJob) -> Columns:
        classes = Classes.of(job)
        return {"age": classes.starts, "count": job.data.weight * classes.count}

    def other_priors(self, job: AgeCurveJob) -> dict[str, AgeCurveJob]:
        spread = job.priors.recruitment_sd
        return {
            "vaguer Z": job.with_priors(Z=job.priors.Z.widened(2)),
            "steadier recruitment": job.with_priors(recruitment_sd=spread / 2),
            "more uneven recruitment": job.with_priors(recruitment_sd=spread * 2),
        }

    def methods(self, job: AgeCurveJob) -> str:
        priors, catch = job.priors, job.data
        zeros = (
            ", and ages past the oldest counted as zeros"
            if job.options.max_age is None and bool(np.isfinite(catch.last_age))
            else ""
        )
        hauled = " Counts were weighted to their effective size, for hauls." if catch.hauls else ""
        return (
            f"The catch at ages {_span(catch)} was Poisson about a line in log catch, with a "
            f"normal effect for each year class{zeros} (Millar 2015).{hauled} The priors were: Z "
            f"{priors.Z}; the first age's catch {priors.first}; the sd of year classes "
            f"half-normal({priors.recruitment_sd:g}).{advice.methods(job.options)}"
        )


def _span(catch: AgeCatch) -> str:
    last = f"{catch.age[-1]}+" if np.isinf(catch.last_age) else f"{catch.last_age:g}"
    return f"{catch.first_used} to {last}"


def _table(options: AgeCurveOptions, reading: Reading) -> AgeTable:
    """With no sign that ages are meant, a column of lengths may be what the user wants fitted."""
    if options.min_age is None and options.max_age is None and not options.age_column:
        table = read_any_table(options.data, "given", options, _is_age_or_length, Reading(), "CA")
        lengths = [header for header in table.columns if words.length_rank(header) == 2]
        ages = [header for header in table.columns if AGES.rank(header)]
        by_length = (
            f"give the growth parameters {mention('linf', 'MEAN[,SE]')} and "
            f"{mention('k', 'MEAN[,SE]')}"
        )
        if lengths and ages and not datras.kind_of(table):
            raise InputError(
                f"{table.name} has both ages ('{ages[0]}') and lengths ('{lengths[0]}'). To fit "
                f"the ages, which is surer, give {mention('age_column', ages[0])}; to fit the "
                f"lengths, {by_length}.",
                doubt=Doubt("age_column", ages),
            )
        if lengths and not ages and not layouts.classes_across(table, AGES, None):
            raise InputError(f"{table.name} has lengths but no ages. To fit them, {by_length}.")
    return read_ages(options, reading)


def _is_age_or_length(header: str) -> bool:
    return bool(AGES.rank(header) or words.length_rank(header))
