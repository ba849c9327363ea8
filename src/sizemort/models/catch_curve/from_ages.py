"""A catch curve from one sample of ages, and what is said of it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from sizemort.core.arrays import Columns, Draws, Floats, columns_from_rows
from sizemort.core.findings import Findings, Reading, TitledTable
from sizemort.data.ages.age_catch import AgeCatch, age_catch
from sizemort.data.ages.age_table import AgeTable
from sizemort.engines.protocol import Problem
from sizemort.engines.sampler import Sampler
from sizemort.errors import InputError, mention
from sizemort.models.catch_curve import age_base, age_checks, shared_findings
from sizemort.models.catch_curve.age_design import FittedAges, age_problem
from sizemort.models.catch_curve.options import AgeCurveJob, AgeCurveOptions, AgeCurvePriors
from sizemort.models.priors import LogNormal
from sizemort.models.protocol import Groups, Pointwise, Tidy
from sizemort.models.summaries import elements, flat, labelled, phrase


class AgeCurveModel(age_base.ModelOfAges[AgeCatch, AgeCurvePriors]):
    """A catch curve of one sample of ages, with year classes of uneven strength."""

    key = "catch_at_age"
    title = "Total mortality from a catch curve of ages"
    Priors = AgeCurvePriors

    def read(self, options: AgeCurveOptions, reading: Reading) -> AgeCatch:
        """Read the ages, and count the catch at each."""
        options.warn_if_given(["stocks"], mention("group"), reading)
        return age_catch(age_base.table_of_ages(options, reading), options, reading)

    def read_groups(
        self, options: AgeCurveOptions, by: Sequence[str], reading: Reading
    ) -> Groups[AgeCatch]:
        """Return a reader of each group's catch, cut at the same age if the whole seems cut."""
        ages = age_base.table_of_ages(options, reading)
        try:
            whole = age_catch(ages, options, Reading())
            last = int(whole.last_age) if whole.seems_cut else None
        except InputError:  # each group will say what is wrong with it
            last = None
        parts = ages.groups(by)
        return {labels: partial(_one_of_many, own, options, last) for labels, own in parts.items()}

    def tidy(self, data: AgeCatch) -> Tidy:
        """Return the catch at age, and any age-length key, as tables."""
        return age_base.stored(data)

    def restore(self, tidy: Tidy) -> AgeCatch:
        """Rebuild the catch at age from its stored tables."""
        return age_base.restored(tidy)

    def describe(self, data: AgeCatch) -> Columns:
        """Tabulate the animals and the ages that are used, in one row."""
        return columns_from_rows([age_base.described(data)])

    def scaled_priors(
        self, options: AgeCurveOptions, data: AgeCatch, reading: Reading
    ) -> dict[str, Any]:
        """Centre the prior of the first age's catch on a third of the catch that is used."""
        first = LogNormal(median=data.count[data.age >= data.first_used].sum() / 3, log_sd=3)
        return {"first": first}

    def problem(self, job: AgeCurveJob) -> Problem:
        """Return the data and starting values of catch_at_age.stan, for one group."""
        return age_problem([job.data], job.options, job.priors)

    def stan_units(self, job: AgeCurveJob) -> str:
        """Say from which age Stan counts, and how its counts are weighted."""
        return (
            "Z is per year, and slope is sizemort's curve_slope. Ages are counted "
            f"from {job.data.first_used}, and counts are multiplied by {job.data.weight:.6g} for "
            "hauls or raising."
        )

    def name_draws(self, job: AgeCurveJob, variables: dict[str, Floats]) -> Draws:
        """Name the draws of Z, any F, and the expected catch with its weighting undone."""
        draws = shared_findings.rates(
            variables["Z"][..., 0], variables["slope"][..., 0], job.options
        )
        draws["recruitment_sd"] = variables["recruitment_sd"]
        draws = shared_findings.with_fishing(draws, job.options)
        draws["log_first"] = variables["log_first"][..., 0] - np.log(job.data.weight)
        expected = variables["expected"][..., 0, :] / job.data.weight
        return draws | labelled("expected", _classes(job).starts.tolist(), expected)

    def interpret(self, job: AgeCurveJob, draws: Draws, sampler: Sampler) -> Findings:
        """Refit with other readings of the first and last ages, and interpret the fit."""

        def refitted(changes: dict[str, Any]) -> Floats:
            problem = age_problem([replace(job.data, **changes)], job.options, job.priors)
            return sampler.run(problem, age_base.quick(self.settings)).variables["Z"]

        if job.options.prior_only:
            return self.findings_of(job, draws, {})
        refits = age_base.other_readings(job.data, job.options, "Z", draws["Z"], refitted)
        return self.findings_of(job, draws, refits)

    def findings_of(
        self, job: AgeCurveJob, draws: Draws, refits: dict[str, TitledTable]
    ) -> Findings:
        """State Z, add the classical estimates, and check the curve's shape and its end."""
        findings, classes, draws = Findings(), _classes(job), flat(draws)
        catch, interval, slope = job.data, job.options.interval, shared_findings.slope_of(draws)
        findings.curves += age_base.fitted_lines(catch, slope, draws["log_first"], interval)
        findings.facts["min_age"] = catch.first_used
        if job.options.prior_only:
            return findings
        shared_findings.conclude(
            draws, job.options, age_base.ages_and_years(catch), catch.hauls, findings
        )
        findings.conclude(
            "year_classes",
            f"Year classes vary with a log sd of {phrase(draws['recruitment_sd'], interval)}, "
            "which the interval of Z allows for.",
        )
        age_base.add_classical({"": catch}, findings)
        findings.tables |= refits
        if catch.key:
            findings.tables["key"] = TitledTable("The age-length key", catch.key, printed=False)
        age_checks.check_shape(classes, float(np.median(slope)), findings)
        if catch.seems_cut:
            age_checks.check_cut(catch, "Z", refits["oldest_ages"].columns["Z"], findings)
        elif age_base.counts_zeros(catch, job.options):
            beyond = catch.weight * draws[f"expected[{classes.starts[-1]}]"]
            is_abrupt = age_checks.check_the_oldest(catch, float(np.exp(-beyond).mean()), findings)
            if "oldest_ages" in refits and not is_abrupt:
                with_zeros, without = refits["oldest_ages"].columns["Z"]
                age_checks.check_zeros(with_zeros, without, catch.last_age, findings)
        return findings

    def pointwise(self, job: AgeCurveJob, draws: Draws) -> Pointwise:
        """Return the log probability of an animal's age class, for each class that has any."""
        classes = _classes(job)
        expected, seen = elements(draws, "expected", classes.starts.tolist()), classes.count > 0
        shares = expected[:, seen] / expected.sum(axis=1, keepdims=True)
        return Pointwise(np.log(shares), classes.count[seen], classes.starts[seen].astype(float))

    def observations(self, job: AgeCurveJob) -> Columns:
        """Return the weighted count of each age class that is fitted."""
        classes = _classes(job)
        return {"age": classes.starts, "count": classes.count}

    def methods(self, job: AgeCurveJob) -> str:
        """Describe the catch curve and the classical estimates, for a paper."""
        return age_base.methods_of(job.data, job.options)

    def listed_priors(self, job: AgeCurveJob) -> dict[str, object]:
        """List the priors of the line, the year classes and any M."""
        return age_base.listed_priors(job.options, job.priors)


def _one_of_many(
    ages: AgeTable, options: AgeCurveOptions, last: int | None, reading: Reading
) -> AgeCatch:
    """Read a group. If its table stops short at a `last` age, so do years with few of that age."""
    catch = age_catch(ages, options, reading)
    if last is None or catch.is_cut or catch.last_age < last - 1:
        return catch
    catch = age_catch(ages, options.model_copy(update={"max_age": last}), Reading())
    return replace(catch, is_cut=True, seems_cut=True)


def _classes(job: AgeCurveJob) -> FittedAges:
    return FittedAges.of(job.data, job.options)
