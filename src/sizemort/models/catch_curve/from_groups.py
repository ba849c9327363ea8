"""Catch curves of several groups at once, which share their year classes."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from sizemort.core.arrays import Columns, Draws, Floats, columns_from_rows, joined, part, stack
from sizemort.core.findings import Findings, Reading, TitledTable
from sizemort.data.ages.age_catch import AgeCatch
from sizemort.data.ages.age_groups import label_among
from sizemort.data.ages.group_catches import GroupCatches, group_catches
from sizemort.engines.protocol import Problem
from sizemort.engines.sampler import Sampler
from sizemort.errors import InputError, listing, mention
from sizemort.models.catch_curve import age_base, shared_findings
from sizemort.models.catch_curve.age_design import FittedAges, age_problem
from sizemort.models.catch_curve.group_findings import findings_of
from sizemort.models.catch_curve.options import AgeCurveOptions, GroupCurveJob, GroupCurvePriors
from sizemort.models.options import YieldOptions
from sizemort.models.priors import LogNormal
from sizemort.models.protocol import Groups, MortalityByLength, Pointwise, Tidy
from sizemort.models.summaries import elements, labelled, ratio_meaning, ratio_names


class GroupCurveModel(age_base.ModelOfAges[GroupCatches, GroupCurvePriors]):
    """Catch curves of ages for several groups, each with its own Z, fitted together."""

    key = "catch_by_group"
    title = "Total mortality of each group, from catch curves of ages"
    variant = "--group"
    headline = ("Z_ratio", "Z", "F")
    prints_every_group = True
    through_time = ""
    Priors = GroupCurvePriors

    def read(self, options: AgeCurveOptions, reading: Reading) -> GroupCatches:
        """Read the ages, and count the catch of each group of --group."""
        ages = age_base.table_of_ages(options, reading)
        return group_catches(ages, str(options.group), options, reading)

    def read_groups(
        self, options: AgeCurveOptions, by: Sequence[str], reading: Reading
    ) -> Groups[GroupCatches]:
        """Return a reader for each part of a batch, which it splits further by --group."""
        parts = age_base.table_of_ages(options, reading).groups(by)
        return {
            labels: partial(group_catches, own, str(options.group), options)
            for labels, own in parts.items()
        }

    def completed(
        self, options: AgeCurveOptions, data: GroupCatches, reading: Reading
    ) -> AgeCurveOptions:
        """Fill in the usual drift, and whether the groups are of one stock."""
        stocks = options.stocks or ("one" if data.is_one_stock else "separate")
        if not options.stocks and stocks == "separate":
            reading.note(
                f"The groups of '{data.column}' differ in their years, species or water, so each "
                "was given trends of its own, which leave their ratio very unsure. If they are "
                "parts of one stock, with the same year classes, give --stocks one."
            )
        return super().completed(options, data, reading).model_copy(update={"stocks": stocks})

    def label(self, job: GroupCurveJob, parameter: str) -> str | None:
        """Return a parameter's meaning, naming the groups that a ratio compares."""
        if parameter == "Z_ratio":
            return ratio_meaning(parameter, job.data.catches)
        return self.labels.get(parameter)

    def names_within(self, job: GroupCurveJob) -> dict[str, list[str]]:
        """List each group that a later --group can name, as COLUMN=LABEL."""
        return {"group": [f"{job.data.column}={label}" for label in job.data.catches]}

    def tidy(self, data: GroupCatches) -> Tidy:
        """Return every group's catch at age, joined in tables with a column `group`."""
        parts = {label: age_base.stored(catch) for label, catch in data.catches.items()}
        about = {
            "column": data.column,
            "groups": {label: own.about for label, own in parts.items()},
            "is_one_stock": data.is_one_stock,
            "haul_sd": data.haul_sd,
        }
        # Where only some groups have a key, the others' animals were all aged.
        for label, own in parts.items():
            own.tables["ages"]["aged"] = data.catches[label].examined
        return Tidy(joined("group", {label: own.tables for label, own in parts.items()}), about)

    def restore(self, tidy: Tidy) -> GroupCatches:
        """Rebuild each group's catch at age from the joined tables."""
        about = dict(tidy.about)
        catches = {}
        for label, own in about.pop("groups").items():
            tables = part(tidy.tables, "group", label)
            for table in tables.values():
                del table["group"]
            catches[label] = age_base.restored(Tidy(tables, own))
        return GroupCatches(catches=catches, **about)

    def describe(self, data: GroupCatches) -> Columns:
        """Tabulate the animals and the ages that are used, with a row for each group."""
        return columns_from_rows(
            [{"group": label} | age_base.described(own) for label, own in data.catches.items()]
        )

    def scaled_priors(
        self, options: AgeCurveOptions, data: GroupCatches, reading: Reading
    ) -> dict[str, Any]:
        """Centre the prior of the first age's catch on a third of the groups' mean catch."""
        return {"first": LogNormal(median=float(_used(data).mean() / 3), log_sd=3)}

    def problem(self, job: GroupCurveJob) -> Problem:
        """Return the data and starting values of catch_at_age.stan, for all the groups."""
        return _problem(job, list(job.data.catches.values()))

    def stan_units(self, job: GroupCurveJob) -> str:
        """Give the order of the groups, and the age from which Stan counts."""
        return (
            f"The groups are, in order, {', '.join(job.data.catches)}. Z is per year, and slope "
            f"is sizemort's curve_slope. Ages are counted from {job.data.whole.first_used}, and "
            "counts are weighted for hauls or raising."
        )

    def name_draws(self, job: GroupCurveJob, variables: dict[str, Floats]) -> Draws:
        """Name each group's Z and any F, the ratios of Z, and the rates of all together."""
        labels, options = list(job.data.catches), job.options
        totals, slopes = variables["Z"], variables["slope"]
        ratios = totals[..., 1:] / totals[..., :1]
        draws = {name: ratios[..., i] for i, name in enumerate(ratio_names("Z", labels).values())}
        draws |= labelled("Z", labels, totals)
        draws |= shared_findings.rates(
            _of_all(totals, job.data), _of_all(slopes, job.data), options
        )
        draws |= labelled("annual_survival", labels, np.exp(-totals))
        if options.drift:
            draws |= labelled("curve_slope", labels, slopes)
        draws["recruitment_sd"] = variables["recruitment_sd"]
        draws["departure_sd"] = variables["departure_sd"][..., 0]
        draws = shared_findings.with_fishing(draws, options)
        if "M" in draws:
            draws |= labelled("F", labels, np.maximum(totals - draws["M"][..., None], 0))
        weights = np.array([catch.weight for catch in job.data.catches.values()])
        draws |= labelled("log_first", labels, variables["log_first"] - np.log(weights))
        for index, label in enumerate(labels):
            expected = variables["expected"][..., index, :] / weights[index]
            draws |= labelled("expected", _cells(job, label), expected)
        return draws

    def mortality_by_length(
        self, job: GroupCurveJob, draws: Draws, lengths: Floats, stock: YieldOptions, said: Findings
    ) -> dict[str, MortalityByLength]:
        """Return M, with the F of the group that --group or else --curve-group names.

        If neither names one, F is that of all the groups together.
        """
        named = [condition.rpartition("=")[2] for condition in stock.group]
        label = label_among(job.data.catches, named[0] if named else stock.curve_group or "")
        if named and not label:
            raise InputError(
                f"{mention('group', named[0])} is none of the groups of the fit given to "
                f"{mention('run')}, which are {listing(job.data.catches)}. Name one of them."
            )
        own = draws | {"F": draws[f"F[{label}]"]} if label and "F" in draws else draws
        rest = stock.model_copy(update={"group": ()})
        whose = f" of '{label}'" if label else " of all the groups together"
        found = super().mortality_by_length(job, own, lengths, rest, said)
        return {name: replace(mortality, whose_f=whose) for name, mortality in found.items()}

    def interpret(self, job: GroupCurveJob, draws: Draws, sampler: Sampler) -> Findings:
        """Refit the first ratio with other first and last ages, and interpret the fit."""
        name, *_ = ratio_names("Z", job.data.catches).values()

        def refitted(changes: dict[str, Any]) -> Floats:
            catches = [replace(catch, **changes) for catch in job.data.catches.values()]
            found = sampler.run(_problem(job, catches), age_base.quick(self.settings))
            return found.variables["Z"][..., 1] / found.variables["Z"][..., 0]

        refits: dict[str, TitledTable] = {}
        if not job.options.prior_only:
            whole = job.data.whole
            refits = age_base.other_readings(whole, job.options, name, draws[name], refitted)
        return findings_of(job, draws, refits)

    def findings_of(
        self, job: GroupCurveJob, draws: Draws, refits: dict[str, TitledTable]
    ) -> Findings:
        """State each group's Z and their ratios, and check the curves."""
        return findings_of(job, draws, refits)

    def pointwise(self, job: GroupCurveJob, draws: Draws) -> Pointwise:
        """Return the log probability of an animal's age class within its group."""
        table, shares = self.observations(job), []
        for label in job.data.catches:
            expected = elements(draws, "expected", _cells(job, label))
            shares.append(expected / expected.sum(axis=1, keepdims=True))
        count, age, group = (np.array(table[name]) for name in ("count", "age", "group"))
        seen = count > 0
        log_lik = np.log(np.hstack(shares)[:, seen])
        return Pointwise(log_lik, count[seen], 1.0 * age[seen], {"group": group[seen].tolist()})

    def observations(self, job: GroupCurveJob) -> Columns:
        """Return the weighted count of each age class in each group."""
        classes = {
            label: FittedAges.of(own, job.options) for label, own in job.data.catches.items()
        }
        return stack(
            [
                {"group": [label] * own.starts.size, "age": own.starts, "count": own.count}
                for label, own in classes.items()
            ]
        )

    def methods(self, job: GroupCurveJob) -> str:
        """Describe the curves, and what the groups do and do not share, for a paper."""
        own = _own_drift(job)
        sentences = [
            f"Each group of '{job.data.column}' had its own line, and a further normal effect at "
            "each age beside those that all shared."
        ]
        if own:
            sentences.append(f"Of the drift below, a log sd of {own:g} was each group's own.")
        return age_base.methods_of(job.data.whole, job.options, sentences)

    def listed_priors(self, job: GroupCurveJob) -> dict[str, object]:
        """List the priors of one sample's curve, and that of the groups' departures."""
        departures = f"half-normal(scale {_departure_scale(job):g})"
        listed = age_base.listed_priors(job.options, job.priors)
        return listed | {"Sd of a group's departures from the year classes": departures}


def _problem(job: GroupCurveJob, catches: Sequence[AgeCatch]) -> Problem:
    problem, own = age_problem(catches, job.options, job.priors), _own_drift(job)
    shared = np.sqrt((job.options.drift or 0) ** 2 - own**2 + job.data.haul_sd**2)
    changes = {"drift": shared, "group_drift": own, "departure_prior": _departure_scale(job)}
    return replace(problem, data=problem.data | changes)


def _own_drift(job: GroupCurveJob) -> float:
    """Return the log sd of the trends that a group does not share with the others."""
    drift = job.options.drift or 0
    return drift if job.options.stocks == "separate" else min(job.priors.group_drift, drift)


def _departure_scale(job: GroupCurveJob) -> float:
    """Return the scale of the prior on a group's departures from the shared year classes.

    Separate stocks have year classes of their own, which are then their departures.
    """
    is_separate = job.options.stocks == "separate"
    return job.priors.recruitment_sd if is_separate else job.priors.departure_sd


def _used(data: GroupCatches) -> Floats:
    """Return each group's catch at the ages that are fitted."""
    return np.array([own.count[own.age >= own.first_used].sum() for own in data.catches.values()])


def _of_all(rates: Floats, data: GroupCatches) -> Floats:
    """Return the mortality that gives the survival of all the groups together."""
    least = rates.min(axis=-1)
    survival = np.average(np.exp(least[..., None] - rates), axis=-1, weights=_used(data))
    return np.asarray(least - np.log(survival))


def _cells(job: GroupCurveJob, label: str) -> list[str]:
    """Return the labels of a group's expected catches, as 'label,age'."""
    starts = FittedAges.of(job.data.catches[label], job.options).starts
    return [f"{label},{age}" for age in starts]
