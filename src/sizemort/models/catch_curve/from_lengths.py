"""A catch curve from lengths, and the checks of what it assumes."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from sizemort.core.arrays import Columns, Draws, Flags, Floats, columns_from_rows
from sizemort.core.findings import Curve, Findings, Reading
from sizemort.data.body_size import GrowthDraws
from sizemort.data.lengths.gear import retention
from sizemort.data.lengths.length_catch import LengthCatch, length_catch
from sizemort.data.lengths.length_table import LengthTable
from sizemort.data.lengths.sample import Sample
from sizemort.data.units import warn_of_unlike_lengths
from sizemort.engines.protocol import Problem, Settings
from sizemort.engines.sampler import Sampler
from sizemort.errors import InputError, TooFewDataError, mention
from sizemort.models.catch_curve import classical, length_checks, shared_findings
from sizemort.models.catch_curve.base import CatchCurveModel
from sizemort.models.catch_curve.length_design import (
    PEAK_CLASSES,
    LengthGrid,
    first_fitted_length,
    first_full_length,
    length_problem,
    weight,
)
from sizemort.models.catch_curve.length_gear import gear_from_shortfall
from sizemort.models.catch_curve.options import (
    DEFAULT_ERRORS,
    MOST_LINF_ERROR,
    LengthCurveJob,
    LengthCurveOptions,
    LengthCurvePriors,
)
from sizemort.models.lengths.size_classes import even_edges
from sizemort.models.priors import LogNormal, Normal
from sizemort.models.protocol import Groups, Pointwise, Tidy
from sizemort.models.summaries import curve, elements, flat, labelled, percent, phrase, suffix
from sizemort.reading.lengths import read_lengths

_FEWEST_FULL = 10
_LAST_SHARE = 0.85  # of the asymptote; nearer to it, a length says little of age


class LengthCurveModel(CatchCurveModel[LengthCurveOptions, LengthCatch, LengthCurvePriors]):
    """A catch curve of lengths, which a von Bertalanffy growth curve relates to ages."""

    key = program = "catch_at_length"
    title = "Total mortality from a catch curve of lengths"
    headline_curve = Curve("retention", "", "Share that the gear keeps", is_by_size=True)
    unreported = ("share",)
    settings = Settings(adapt_delta=0.9, draws=500)
    usual_drift = 0.55
    Options, Priors = LengthCurveOptions, LengthCurvePriors

    def read(self, options: LengthCurveOptions, reading: Reading) -> LengthCatch:
        """Read the lengths, and check that they suit the asymptote and are enough."""
        return _checked(read_lengths(options.data, options, reading), options, reading)

    def read_groups(
        self, options: LengthCurveOptions, by: Sequence[str], reading: Reading
    ) -> Groups[LengthCatch]:
        """Return a reader of the lengths in each group of rows."""
        lengths = read_lengths(options.data, options, reading)
        return {
            labels: partial(_checked, lengths.with_rows(table), options)
            for labels, table in lengths.table.groups(by).items()
        }

    def with_curve(
        self, options: LengthCurveOptions, curve: GrowthDraws, data: LengthCatch, reading: Reading
    ) -> LengthCurveOptions:
        """Set --linf, --k and their correlation from a fitted curve, in the lengths' unit."""
        if not (curve.unit and data.unit):
            reading.note("The curve and the lengths were taken to be in one unit (see --unit).")
        kinds = ("The curve's measure", curve.length_type), ("the sample's", data.length_type)
        warn_of_unlike_lengths(*kinds, "will bias Z", reading)
        logs = np.log([curve.in_unit(data.unit).linf, curve.k])
        changes: dict[str, Any] = {"curve": None, "curve_group": None}
        for name, own in zip(("linf", "k"), logs, strict=True):
            median = np.exp(np.median(own))
            changes[name] = (float(f"{median:.5g}"), float(f"{median * own.std():.3g}"))
        changes["growth_correlation"] = round(float(np.corrcoef(logs)[0, 1]), 3)
        options = options.model_copy(update=changes)
        if not _is_in_scale(data, options):
            raise InputError(
                f"The asymptote of {mention('curve')} is {curve.typical.linf:.4g}"
                f"{suffix(curve.unit)}, but the lengths run to {data.sample.lengths[-1]:.4g}"
                f"{suffix(data.unit)}. Check that they are of one species, and give "
                f"{mention('unit')} to whichever has none."
            )
        return options

    def tidy(self, data: LengthCatch) -> Tidy:
        """Return the tally of lengths as a table, with its unit, weight and hauls."""
        own = data.sample
        table = {"length": own.lengths, "count": own.counts, "width": own.widths}
        return Tidy(
            {"lengths": table}, {"unit": data.unit, "weight": own.weight, "hauls": data.hauls}
        )

    def restore(self, tidy: Tidy) -> LengthCatch:
        """Rebuild the catch from its stored tally of lengths."""
        table, about = tidy.tables["lengths"], tidy.about
        sample = Sample("catch", table["length"], table["count"], table["width"], about["weight"])
        return LengthCatch(sample, about["unit"], about["hauls"])

    def describe(self, data: LengthCatch) -> Columns:
        """Summarise the lengths in one row, with any hauls and the effective number."""
        row = {key: value for key, value in data.sample.describe().items() if key != "name"}
        if data.hauls:
            row |= {"hauls": data.hauls, "effective_n": data.sample.effective_n}
        return columns_from_rows([row | {"unit": data.unit or "not given"}])

    def scaled_priors(
        self, options: LengthCurveOptions, data: LengthCatch, reading: Reading
    ) -> dict[str, Any]:
        """Scale the gear's priors to the lengths, and report growth errors assumed or lowered."""
        for name, share in DEFAULT_ERRORS.items():
            if len(getattr(options, name)) == 1:
                reading.note(f"--{name} has no standard error, so {percent(share)} is assumed.")
        if options.growth("linf").log_sd < options.log_sd("linf"):
            reading.warn(
                "growth_unsure",
                f"The asymptote's error is {options.log_sd('linf'):.0%} of it, as when no old "
                f"animals were aged. It was taken as {MOST_LINF_ERROR:.0%}, and K's was lowered in "
                "step. Use a growth curve that levels off within its data, or fit the ages.",
            )
        low = data.sample.quantile(0.25)
        return {
            "L50": LogNormal(median=low, log_sd=0.4),
            "rise": LogNormal(median=low / 5, log_sd=0.7),
        }

    def problem(self, job: LengthCurveJob) -> Problem:
        """Return the data and starting values of catch_at_length.stan."""
        return length_problem(job)

    def stan_units(self, job: LengthCurveJob) -> str:
        """Say that Stan's lengths are divided by the asymptote that was given."""
        return (
            f"Every length is divided by {job.options.growth('linf').median:g}"
            f"{suffix(job.data.unit)}, the asymptote given. Multiply Linf, L50 and rise by it to "
            "get sizemort's. Z and K are per year."
        )

    def name_draws(self, job: LengthCurveJob, variables: dict[str, Floats]) -> Draws:
        """Name the draws of Z, any F, growth and the gear, with lengths in the user's unit."""
        scale = job.options.growth("linf").median
        draws = shared_findings.rates(variables["Z"], variables["slope"], job.options)
        draws["Z_over_K"] = variables["Z_over_K"]
        if job.options.fit_gear:
            half, rise = (scale * variables[name][..., 0] for name in ("L50", "rise"))
        else:
            half, rise = gear_from_shortfall(job, variables["share"])
        draws |= {"L50": half, "L95": half + rise, "Linf": scale * variables["Linf"]}
        draws["K"] = variables["K"]
        shares = labelled("share", range(variables["share"].shape[-1]), variables["share"])
        return shared_findings.with_fishing(draws, job.options) | shares

    def interpret(self, job: LengthCurveJob, draws: Draws, sampler: Sampler) -> Findings:
        """State Z and the gear's retention, add the classical estimates, and check the fit."""
        findings, grid, draws = Findings(), LengthGrid.of(job), flat(draws)
        options, unit, interval = job.options, job.data.unit, job.options.interval
        shares = elements(draws, "share", range(grid.count.size))
        middles = (grid.edges[1:] + grid.edges[:-1]) / 2
        sizes = np.linspace(grid.edges[0], job.data.sample.lengths[-1], 80)
        kept = retention(sizes, draws["L50"][:, None], (draws["L95"] - draws["L50"])[:, None])
        fitted = slice(grid.first, None)
        density = shares / np.diff(grid.edges) * grid.count[fitted].sum() / grid.count.sum()
        findings.curves += [
            curve("density", middles[fitted], density[:, fitted], interval),
            curve("retention", sizes, kept, interval),
        ]
        if options.prior_only:
            return findings
        shared_findings.conclude(
            draws, options, "of fully caught animals", job.data.hauls, findings
        )
        rest = "K and drift" if options.drift else "K"
        findings.conclude(
            "length_parameters",
            f"The lengths show Z / K of {phrase(draws['Z_over_K'], interval)}; the rest of the "
            f"doubt is about {rest}. The gear keeps half at "
            f"{phrase(draws['L50'], interval, unit)}, and 95% at "
            f"{phrase(draws['L95'], interval, unit)}.",
        )
        if not options.fit_gear:
            findings.facts["full_length"] = start = float(grid.edges[grid.first])
            findings.conclude(
                "lengths_used",
                f"Z rests on the animals of {start:.4g}{suffix(unit)} and over (see "
                "--full-length), and the gear on how far the smaller ones fall short of that "
                "curve.",
            )
        _add_classical(job, findings)
        length_checks.check_asymptote(job, draws, findings)
        length_checks.check_growth_left(job, findings)
        length_checks.check_shape(job, grid, shares[:, fitted], findings)
        return findings

    def pointwise(self, job: LengthCurveJob, draws: Draws) -> Pointwise:
        """Return the log probability of an animal's length class, for the classes fitted."""
        grid = LengthGrid.of(job)
        count, middles = grid.fitted, (grid.edges[1:] + grid.edges[:-1]) / 2
        shares = elements(draws, "share", np.flatnonzero(count).tolist())
        return Pointwise(np.log(shares), weight(job) * count[count > 0], middles[count > 0])

    def observations(self, job: LengthCurveJob) -> Columns:
        """Return the weighted count of each length class, with 0 for those not fitted."""
        grid = LengthGrid.of(job)
        return {"length": grid.edges[:-1], "count": weight(job) * grid.fitted}

    def other_priors(self, job: LengthCurveJob) -> dict[str, LengthCurveJob]:
        """Return refits with vaguer priors, and with more and less variation in size."""
        priors, cv = job.priors, job.options.length_cv
        gear = {"L50": priors.L50.widened(2), "rise": priors.rise.widened(2)}
        return {
            "vaguer Z / K": job.with_priors(Z_over_K=priors.Z_over_K.widened(2)),
            **({"vaguer gear": job.with_priors(**gear)} if job.options.fit_gear else {}),
            "more alike in size": job.with_options(length_cv=cv / 2),
            "less alike in size": job.with_options(length_cv=min(1.5 * cv, 0.25)),
        }

    def methods(self, job: LengthCurveJob) -> str:
        """Describe the model of lengths and the classical estimates, for a paper."""
        options, grid = job.options, LengthGrid.of(job)
        first = f"{grid.edges[grid.first]:.4g}{suffix(job.data.unit)}"
        used = (
            "Lengths, caught with logistic retention,"
            if options.fit_gear
            else f"Lengths from {first} up"
        )
        return (
            f"{used} were multinomial, as in a population with constant mortality (Beverton and "
            "Holt 1957) and growth after von Bertalanffy (1938), whose asymptotes vary between "
            f"animals with a CV of {options.length_cv:g}. They counted for "
            f"{weight(job) * grid.fitted.sum():,.0f} animals.{shared_findings.methods(options)} "
            "For comparison, Z was also estimated from mean length (Beverton and Holt 1956), and "
            "by a length-converted catch curve (Pauly 1983)."
        )

    def listed_priors(self, job: LengthCurveJob) -> dict[str, object]:
        """List the priors of growth and Z / K, and of the gear and M where they apply."""
        options, priors = job.options, job.priors
        listed: dict[str, object] = {
            "Asymptotic length": options.growth("linf"),
            "Growth rate K (per year)": options.growth("k"),
            "Correlation of their logs": f"fixed at {options.growth_correlation:g}",
            "Z / K": priors.Z_over_K,
        }
        if options.fit_gear:
            listed |= {
                "L50": priors.L50,
                "L95 - L50": priors.rise,
                "Log year-class strengths": Normal(mean=0, sd=priors.recruitment_sd),
            }
        return listed | shared_findings.listed_priors(options)


def _is_in_scale(catch: LengthCatch, options: LengthCurveOptions) -> bool:
    """Say whether the asymptote is near enough to the lengths to be in their unit."""
    linf = options.growth("linf").median
    return bool(catch.sample.quantile(0.5) / 1.3 < linf < 6 * catch.sample.lengths[-1])


def _checked(lengths: LengthTable, options: LengthCurveOptions, reading: Reading) -> LengthCatch:
    """Return the catch, refusing an asymptote out of scale, or too few fully caught animals."""
    catch = length_catch(lengths, options, reading)
    if options.linf and not _is_in_scale(catch, options):
        raise InputError(
            f"{mention('linf', options.linf[0])} is out of scale with the lengths in "
            f"{lengths.table.name}, which run to {catch.sample.lengths[-1]:.4g}"
            f"{suffix(catch.unit)}. Give it in their unit."
        )
    start = first_fitted_length(catch.sample, options)
    full = catch.sample.between(start, np.inf)
    if not options.fit_gear and (full.n < _FEWEST_FULL or full.lengths.size < 3):
        raise TooFewDataError(
            f"{lengths.table.name} has {full.n:g} animals, of {full.lengths.size} lengths, from "
            f"{start:.4g}{suffix(catch.unit)} up, where they count as fully caught; {_FEWEST_FULL} "
            f"of 3 lengths are needed. Lower {mention('full_length')}, if smaller ones are too."
        )
    return catch


def converted_classes(job: LengthCurveJob) -> tuple[Floats, Floats, Flags]:
    """Return the length-converted curve's edges and counts, and which classes its line uses."""
    options, sample = job.options, job.data.sample
    edges = even_edges(sample, PEAK_CLASSES)
    middles, last = (edges[1:] + edges[:-1]) / 2, _last_length(options)
    used = (middles >= first_full_length(sample, options)) & (middles <= last)
    return edges, sample.histogram(edges), used


def _last_length(options: LengthCurveOptions) -> float:
    return options.last_length or _LAST_SHARE * options.growth("linf").median


def _add_classical(job: LengthCurveJob, findings: Findings) -> None:
    options, sample = job.options, job.data.sample
    linf, k = (options.growth(name).median for name in ("linf", "k"))
    first, last = first_full_length(sample, options), _last_length(options)
    edges, count, used = converted_classes(job)
    estimates = {
        "Length-converted curve": classical.length_converted(edges, count * used, linf, k),
        "Beverton-Holt": classical.beverton_holt(sample, first, linf, k),
    }
    if any(estimates.values()):
        lengths = f"{first:.4g}{suffix(job.data.unit)} up (the curve ends at {last:.4g})"
        findings.tables["classical"] = classical.table(estimates, lengths)
