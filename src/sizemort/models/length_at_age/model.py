"""A von Bertalanffy growth curve from ages and lengths."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, replace
from functools import partial
from typing import Any

import numpy as np

from sizemort.core.arrays import (
    Columns,
    Draws,
    Floats,
    Tables,
    columns_from_rows,
    joined,
    part,
    stack,
)
from sizemort.core.findings import Curve, Findings, Reading
from sizemort.data.ages.age_groups import label_among
from sizemort.data.ages.growth_samples import GrowthSamples, growth_samples
from sizemort.data.ages.masses import Masses
from sizemort.data.ages.sized_ages import SizedAges
from sizemort.data.body_size import GrowthDraws
from sizemort.engines.protocol import Problem, Settings
from sizemort.engines.sampler import Sampler
from sizemort.errors import Doubt, InputError, listing, mention
from sizemort.models.length_at_age import design
from sizemort.models.length_at_age.checks import checked
from sizemort.models.length_at_age.findings import findings_of
from sizemort.models.length_at_age.options import (
    LengthAtAgeJob,
    LengthAtAgeOptions,
    LengthAtAgePriors,
)
from sizemort.models.priors import LogNormal
from sizemort.models.protocol import Groups, Pointwise, StanModel, Tidy
from sizemort.models.summaries import flat, ratio_meaning, suffix
from sizemort.reading.ages import read_ages

_COLUMNS = ("age", "length", "count", "raised")
_OF_ONE_CURVE = ("extrapolated_asymptote", "curve_misses", "large_at_birth", "odd_masses")
_LABELS = {
    "Linf": "Asymptotic length ({length})",
    "K": "Growth rate (per year)",
    "t0": "Age at length zero (years)",
    "spread": "Spread of log length at one age",
    "weight_a": "a in grams = a cm^b",
    "weight_b": "b in the same",
    "mass_spread": "Spread of log mass at one length",
}


class LengthAtAgeModel(StanModel[LengthAtAgeOptions, GrowthSamples, LengthAtAgePriors]):
    """A von Bertalanffy curve for each group, and mass at length if animals were weighed."""

    name = "length-at-age"
    key = program = "length_at_age"
    title = "A growth curve from lengths at age"
    headline = ("Linf", "K")
    headline_curve = Curve("length_at_age", "Age (years)", "", is_size=True)
    prints_every_group = True
    inherited_warnings = (*_OF_ONE_CURVE, "shared_young", "coarse_classes")
    labels = _LABELS
    settings = Settings(adapt_delta=0.9)
    Options, Priors = LengthAtAgeOptions, LengthAtAgePriors

    def read(self, options: LengthAtAgeOptions, reading: Reading) -> GrowthSamples:
        """Read the ages, lengths and any masses, split by any --group."""
        return growth_samples(read_ages(options, reading), options, reading)

    def read_groups(
        self, options: LengthAtAgeOptions, by: Sequence[str], reading: Reading
    ) -> Groups[GrowthSamples]:
        """Return a reader of the ages and lengths in each part of a batch."""
        parts = read_ages(options, reading).groups(by)
        return {labels: partial(growth_samples, own, options) for labels, own in parts.items()}

    def headline_among(self, names: Iterable[str]) -> list[str]:
        """Return the names of every group's Linf, and then of every group's K."""
        listed = list(names)
        return [
            name for wanted in self.headline for name in listed if name.partition("[")[0] == wanted
        ]

    def label(self, job: LengthAtAgeJob, parameter: str) -> str | None:
        """Return a parameter's meaning, naming the groups that a ratio compares."""
        if parameter.endswith("_ratio"):
            return ratio_meaning(parameter, job.data.groups)
        if parameter == "weight_a" and not job.data.unit:
            return "a in grams = a length^b"
        return self.labels.get(parameter)

    def names_within(self, job: LengthAtAgeJob) -> dict[str, list[str]]:
        """List the groups that --curve-group can name."""
        return {"curve_group": [label for label in job.data.groups if label]}

    def tidy(self, data: GrowthSamples) -> Tidy:
        """Return the groups' lengths at age and masses as tables, with their weighting."""
        parts: dict[str, Tables] = {}
        for label, own in data.groups.items():
            parts[label] = {"lengths": {name: getattr(own, name) for name in _COLUMNS}}
            if own.masses:
                parts[label]["masses"] = asdict(own.masses)
        weights = {
            label: {name: getattr(own, name) for name in ("weight", "hauls", "sexed_from")}
            for label, own in data.groups.items()
        }
        about = {"unit": data.unit, "are_means": data.are_means, "groups": weights}
        about["length_type"] = data.length_type
        return Tidy(parts.get("") or joined("group", parts), about)

    def restore(self, tidy: Tidy) -> GrowthSamples:
        """Rebuild each group's ages, lengths and masses from the stored tables."""
        groups = {}
        for label, about in tidy.about["groups"].items():
            tables = part(tidy.tables, "group", label) if label else tidy.tables
            columns: Columns = {
                name: np.asarray(tables["lengths"][name], float) for name in _COLUMNS
            }
            masses = None
            if weighed := tables.get("masses"):
                masses = Masses(
                    *(np.asarray(weighed[name], float) for name in ("length", "grams", "count"))
                )
            groups[label] = SizedAges(**columns, **about, masses=masses)
        return GrowthSamples(groups, *(tidy.about[n] for n in ("unit", "are_means", "length_type")))

    def describe(self, data: GrowthSamples) -> Columns:
        """Tabulate each group's numbers of animals, and its ranges of age and length."""
        rows = []
        for label, own in data.groups.items():
            row: dict[str, Any] = {"group": label} if label else {}
            row["aged"] = own.count.sum()
            if own.is_keyed:
                row["measured"] = own.raised.sum()
            if own.masses:
                row["weighed"] = own.masses.count.sum()
            if own.hauls:
                row["hauls"] = own.hauls
            if own.weight != 1:
                row["effective_n"] = own.weights.sum()
            row["ages"] = f"{own.age.min():.3g} to {own.age.max():.3g}"
            row["lengths"] = f"{own.length.min():.4g} to {own.length.max():.4g}{suffix(data.unit)}"
            rows.append(row)
        return columns_from_rows(rows)

    def scaled_priors(
        self, options: LengthAtAgeOptions, data: GrowthSamples, reading: Reading
    ) -> dict[str, Any]:
        """Centre the priors of length on the data, and raise that of K for short lives."""
        ends = np.log([design.rough_ends(own) for own in data.groups.values()])
        first, gain = np.exp(ends.mean(axis=0))
        # K of 0.25 suits a fish that lives for some years, and would mislead for one of months.
        oldest = max(own.age.max() for own in data.groups.values())
        return {
            "first": LogNormal(median=first, log_sd=1),
            "gain": LogNormal(median=gain, log_sd=1),
            "K": LogNormal(median=max(0.25, 1 / oldest), log_sd=1),
        }

    def problem(self, job: LengthAtAgeJob) -> Problem:
        """Return the data and starting values of length_at_age.stan."""
        return design.growth_problem(job)

    def stan_units(self, job: LengthAtAgeJob) -> str:
        """Say what Stan's lengths are divided by, and give the order of any groups."""
        groups = ""
        if job.options.group:
            groups = f" The groups are, in order, {listing(job.data.groups, 20)}."
        return (
            f"Every length is divided by {design.length_scale(job.data):g}{suffix(job.data.unit)}. "
            f"Multiply Linf by it to get sizemort's. power is sizemort's weight_b.{groups}"
        )

    def name_draws(self, job: LengthAtAgeJob, variables: dict[str, Floats]) -> Draws:
        """Name each group's parameters in the user's unit, with their ratios to the first's."""
        return design.named_draws(job, variables)

    def interpret(self, job: LengthAtAgeJob, draws: Draws, sampler: Sampler) -> Findings:
        """State and check each group's curve, and compare the groups."""
        return findings_of(job, draws)

    def pointwise(self, job: LengthAtAgeJob, draws: Draws) -> Pointwise:
        """Return the Student t log density of each row's log length."""
        from scipy.stats import t

        parts, are_means = [], job.data.are_means
        for label, own in job.data.groups.items():
            usual = design.curve_of(draws, label, job.data.unit).lengths(own.age)
            spread = draws[design.name_of("spread", label)][:, None]
            scale = spread / np.sqrt(own.count) if are_means else spread
            parts.append(t.logpdf(np.log(own.length), job.priors.tail_df, np.log(usual), scale))
        table = self.observations(job)
        labels: Columns = {name: table[name] for name in ("group", "age") if name in table}
        return Pointwise(
            np.hstack(parts), np.array(table["count"]), np.array(table["length"]), labels
        )

    def observations(self, job: LengthAtAgeJob) -> Columns:
        """Return each row's age, length and weight in the fit, with its group if it has one."""
        tables = []
        for label, own in job.data.groups.items():
            table: Columns = {"group": [label] * own.age.size} if label else {}
            count = np.ones(own.age.size) if job.data.are_means else own.weights
            tables.append(table | {"age": own.age, "length": own.length, "count": count})
        return stack(tables)

    def other_priors(self, job: LengthAtAgeJob) -> dict[str, LengthAtAgeJob]:
        """Return refits with other priors on K, and with longer tails for the errors."""
        rate = job.priors.K
        return {
            "K half as high": job.with_priors(K=rate.times(0.5)),
            "K twice as high": job.with_priors(K=rate.times(2)),
            "vaguer K": job.with_priors(K=rate.widened(2)),
            "longer tails": job.with_priors(tail_df=4),
        }

    def growth_curve(
        self, job: LengthAtAgeJob, draws: Draws, group: str | None, said: Findings
    ) -> GrowthDraws:
        """Return one group's curve, and leave in `said` only the warnings that apply to it."""
        labels = list(job.data.groups)
        label = label_among(labels, group or "")
        if label is None and not job.options.group:
            raise InputError(
                f"The fit given to {mention('curve')} has no groups. Leave out "
                f"{mention('curve_group')}."
            )
        if label is None:
            raise InputError(
                f"The fit given to {mention('curve')} has a curve for each of {listing(labels)}. "
                f"Choose one with {mention('curve_group')}, or fit them together with no --group.",
                doubt=Doubt("curve_group", labels, supported=()),
            )
        draws = flat(draws, 1000)
        curve = design.curve_of(draws, label, job.data.unit)
        if label and not job.options.prior_only:  # what was said of the other groups does not apply
            spread = draws[design.name_of("spread", label)]
            own_checks = {"prior_decides", *_OF_ONE_CURVE}
            said.cautions[:] = [one for one in said.cautions if one.code not in own_checks]
            said.cautions += checked(job, label, curve, spread).cautions
        return replace(curve, length_type=job.data.length_type)

    def methods(self, job: LengthAtAgeJob) -> str:
        """Describe the curve, its errors and how the animals were weighted, for a paper."""
        data, samples = job.data, job.data.groups.values()
        each = f" for each {job.options.group}" if job.options.group else ""
        sentences = [
            f"A growth curve (von Bertalanffy 1938) was fitted{each}, with errors in log length "
            f"that followed Student's t with {job.priors.tail_df:g} degrees of freedom, so that a "
            "few wrong ages had little effect."
        ]
        if data.are_means:
            sentences.append(
                "The data were mean lengths at age, whose errors fell with the root of the number "
                "of animals."
            )
        if any(own.is_keyed for own in samples):
            sentences.append(
                f"Each of the {sum(own.count.sum() for own in samples):,.0f} aged animals stood "
                "for its share of those measured in its length class. These weights added up to "
                "an effective number for double sampling (Cochran 1977)."
            )
        if job.options.birthday not in (None, "none"):
            sentences.append("Each age included the part of the year since the last birthday.")
        if any(own.hauls for own in samples):
            sentences.append(
                "Animals were weighted to their effective number (Kish 1965), for hauls."
            )
        if data.has_masses:
            sentences.append(
                "Log mass was a straight line in log length, with errors of the same kind."
            )
        sentences.append("For comparison, the curve was also fitted by ordinary least squares.")
        return " ".join(sentences)

    def listed_priors(self, job: LengthAtAgeJob) -> dict[str, object]:
        """List the priors of the curve and its spread, and of mass if it is fitted."""
        priors = job.priors
        listed: dict[str, object] = {
            "Length at the youngest age": priors.first,
            "Gain in length from there to the oldest": priors.gain,
            "Growth rate K (per year)": priors.K,
            "Spread of log length": priors.spread,
        }
        if job.data.has_masses:
            listed |= {
                "Power of length in mass": priors.weight_b,
                "Log mass at the mean log length": "normal(the sample's mean, sd 3)",
                "Spread of log mass": priors.spread,
            }
        return listed
