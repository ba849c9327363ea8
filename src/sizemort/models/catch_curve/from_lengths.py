"""A catch curve from lengths, and the checks of what it assumes."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from sizemort.core.arrays import Columns, Draws, Floats, columns_from_rows
from sizemort.core.findings import Curve, Findings, Reading
from sizemort.data.catches import LengthCatch, length_catch
from sizemort.data.lengths.length_table import LengthTable, read_lengths
from sizemort.data.lengths.sample import Sample
from sizemort.data.lengths.screening import trough
from sizemort.engines.protocol import Problem, Settings
from sizemort.engines.sampler import Sampler
from sizemort.errors import InputError, mention
from sizemort.models.catch_curve import advice, classical
from sizemort.models.catch_curve.length_design import Grid, length_problem, weight
from sizemort.models.catch_curve.model import CatchCurveModel
from sizemort.models.catch_curve.options import (
    DEFAULT_ERRORS,
    LengthCurveJob,
    LengthCurveOptions,
    LengthCurvePriors,
)
from sizemort.models.lengths.size_classes import even_edges
from sizemort.models.priors import LogNormal
from sizemort.models.protocol import Groups, Pointwise, Tidy
from sizemort.models.summaries import curve, elements, flat, labelled, percent, phrase, suffix

_LAST_SHARE = 0.85  # of the asymptote; nearer to it, a length says little of age


class LengthCurveModel(CatchCurveModel[LengthCurveOptions, LengthCatch, LengthCurvePriors]):
    key = program = "catch_at_length"
    title = "Total mortality from a catch curve of lengths"
    citation = (
        "Beverton, R. J. H. and Holt, S. J. (1957). On the dynamics of exploited fish populations. "
        "Fishery Investigations, Series II, 19."
    )
    headline_curve = Curve("retention", "Length{unit}", "Share that the gear keeps")
    unreported = ("share",)
    settings = Settings(adapt_delta=0.9, draws=500)
    Options, Priors = LengthCurveOptions, LengthCurvePriors

    def read(self, options: LengthCurveOptions, reading: Reading) -> LengthCatch:
        return _checked(_read(options, reading), options, reading)

    def read_groups(
        self, options: LengthCurveOptions, by: Sequence[str], reading: Reading
    ) -> Groups[LengthCatch]:
        lengths = _read(options, reading)
        return {
            labels: partial(_checked, lengths.with_rows(table), options)
            for labels, table in lengths.table.groups(by).items()
        }

    def tidy(self, data: LengthCatch) -> Tidy:
        own = data.sample
        table = {"length": own.lengths, "count": own.counts, "width": own.widths}
        return Tidy(
            {"lengths": table}, {"unit": data.unit, "weight": own.weight, "hauls": data.hauls}
        )

    def restore(self, tidy: Tidy) -> LengthCatch:
        table, about = tidy.tables["lengths"], tidy.about
        sample = Sample("catch", table["length"], table["count"], table["width"], about["weight"])
        return LengthCatch(sample, about["unit"], about["hauls"])

    def describe(self, data: LengthCatch) -> Columns:
        row = {key: value for key, value in data.sample.describe().items() if key != "name"}
        row |= {"hauls": data.hauls, "effective_n": data.sample.effective_n} if data.hauls else {}
        return columns_from_rows([row | {"unit": data.unit or "not given"}])

    def scaled_priors(
        self, options: LengthCurveOptions, data: LengthCatch, reading: Reading
    ) -> dict[str, Any]:
        for name, share in DEFAULT_ERRORS.items():
            if len(getattr(options, name)) == 1:
                reading.note(f"--{name} has no standard error, so {percent(share)} is assumed.")
        low = data.sample.quantile(0.25)
        return {
            "L50": LogNormal(median=low, log_sd=0.4),
            "rise": LogNormal(median=low / 5, log_sd=0.7),
        }

    def problem(self, job: LengthCurveJob) -> Problem:
        return length_problem(job)

    def stan_units(self, job: LengthCurveJob) -> str:
        return (
            f"Every length is divided by {job.options.growth('linf').median:g}"
            f"{suffix(job.data.unit)}, the asymptote given. Multiply Linf, L50 and L95 by it to "
            "get sizemort's. Z and K are per year."
        )

    def name_draws(self, job: LengthCurveJob, variables: dict[str, Floats]) -> Draws:
        scale = job.options.growth("linf").median
        draws = {name: variables[name] for name in ("Z", "annual_survival", "Z_over_K")}
        draws |= {name: scale * variables[name] for name in ("L50", "L95", "Linf")}
        draws["K"] = variables["K"]
        shares = labelled("share", range(variables["share"].shape[-1]), variables["share"])
        return advice.with_fishing(draws, job.options) | shares

    def interpret(self, job: LengthCurveJob, draws: Draws, sampler: Sampler) -> Findings:
        findings, grid, draws = Findings(), Grid.of(job), flat(draws)
        options, unit, interval = job.options, job.data.unit, job.options.interval
        shares = elements(draws, "share", range(grid.count.size))
        middles = (grid.edges[1:] + grid.edges[:-1]) / 2
        sizes = np.linspace(grid.edges[0], job.data.sample.lengths[-1], 80)
        rise = (sizes - draws["L50"][:, None]) / (draws["L95"] - draws["L50"])[:, None]
        findings.curves += [
            curve("density", middles, shares / np.diff(grid.edges), interval),
            curve("retention", sizes, (1 + np.tanh(np.log(19) / 2 * rise)) / 2, interval),
        ]
        if options.prior_only:
            return findings
        advice.conclude(draws, options, "of fully caught animals", job.data.hauls, findings)
        findings.conclude(
            "length_parameters",
            f"The lengths show Z / K of {phrase(draws['Z_over_K'], interval)}; the rest of the "
            f"doubt is about K. The gear keeps half at {phrase(draws['L50'], interval, unit)}, and "
            f"95% at {phrase(draws['L95'], interval, unit)}.",
        )
        _add_classical(job, findings)
        _check_asymptote(job, draws, findings)
        _check_shape(job, grid, shares, findings)
        return findings

    def pointwise(self, job: LengthCurveJob, draws: Draws) -> Pointwise:
        grid = Grid.of(job)
        count, middles = grid.count, (grid.edges[1:] + grid.edges[:-1]) / 2
        shares = elements(draws, "share", np.flatnonzero(count).tolist())
        return Pointwise(np.log(shares), weight(job) * count[count > 0], middles[count > 0])

    def observations(self, job: LengthCurveJob) -> Columns:
        grid = Grid.of(job)
        return {"length": grid.edges[:-1], "count": weight(job) * grid.count}

    def other_priors(self, job: LengthCurveJob) -> dict[str, LengthCurveJob]:
        priors, cv = job.priors, job.options.length_cv
        return {
            "vaguer Z / K": job.with_priors(Z_over_K=priors.Z_over_K.widened(2)),
            "vaguer gear": job.with_priors(L50=priors.L50.widened(2), rise=priors.rise.widened(2)),
            "more alike in size": job.with_options(length_cv=cv / 2),
            "less alike in size": job.with_options(length_cv=min(1.5 * cv, 0.25)),
        }

    def methods(self, job: LengthCurveJob) -> str:
        options, priors = job.options, job.priors
        return (
            "Lengths were multinomial, as in a population with von Bertalanffy growth, constant "
            "mortality, lognormal year classes and asymptotes that vary between animals with a CV "
            f"of {options.length_cv:g}, caught with logistic retention. The sample counted for "
            f"{weight(job) * job.data.sample.n:,.0f} animals. The priors were: the asymptote "
            f"{options.growth('linf')}; K {options.growth('k')}; Z / K {priors.Z_over_K}; L50 "
            f"{priors.L50}; L95 - L50 {priors.rise}; log year-class strengths "
            f"normal(0, {priors.recruitment_sd:g}).{advice.methods(options)}"
        )


def _read(options: LengthCurveOptions, reading: Reading) -> LengthTable:
    """Elsewhere a tally's column `catch` might be anything; here it is what is asked for."""
    try:
        return read_lengths(options.data, "given", options, reading)
    except InputError as error:
        if str(error.retry.get("count_column")).casefold() != "catch":
            raise
        return read_lengths(options.data, "given", options.model_copy(update=error.retry), reading)


def _checked(lengths: LengthTable, options: LengthCurveOptions, reading: Reading) -> LengthCatch:
    catch, linf = length_catch(lengths, options, reading), options.growth("linf").median
    if not catch.sample.quantile(0.5) / 1.3 < linf < 6 * catch.sample.lengths[-1]:
        raise InputError(
            f"{mention('linf', linf)} is out of scale with the lengths in {lengths.table.name}, "
            f"which run to {catch.sample.lengths[-1]:.4g}{suffix(catch.unit)}. Give it in their "
            "unit."
        )
    return catch


def _add_classical(job: LengthCurveJob, findings: Findings) -> None:
    options, sample = job.options, job.data.sample
    linf, k = (options.growth(name).median for name in ("linf", "k"))
    edges = even_edges(sample, 30)
    count, middles = sample.histogram(edges), (edges[1:] + edges[:-1]) / 2
    first = options.full_length or max(edges[count.argmax() + 1], 0)
    last = options.last_length or _LAST_SHARE * linf
    used = count * ((middles >= first) & (middles <= last))
    estimates = {
        "Length-converted curve": classical.length_converted(edges, used, linf, k),
        "Beverton-Holt": classical.beverton_holt(sample, first, linf, k),
    }
    if any(estimates.values()):
        lengths = f"{first:.4g}{suffix(job.data.unit)} up (the curve ends at {last:.4g})"
        findings.tables["classical"] = classical.table(estimates, lengths)


def _check_asymptote(job: LengthCurveJob, draws: Draws, findings: Findings) -> None:
    given, sample = job.options.growth("linf"), job.data.sample
    too_large = sample.between(
        given.median * (1 + 3 * np.hypot(job.options.length_cv, given.log_sd)), np.inf
    ).n
    fitted = float(np.median(draws["Linf"]))
    if too_large > 0.002 * sample.n or abs(np.log(fitted / given.median)) > 2.5 * given.log_sd:
        findings.warn(
            "asymptote_conflict",
            f"The largest animals, of up to {sample.lengths[-1]:.4g}{suffix(job.data.unit)}, do "
            f"not suit an asymptote of {given.median:g}; the fit put it at {fitted:.3g}. Z depends "
            "heavily on it: check --linf, its unit, and the kind of length measured.",
        )


def _check_shape(job: LengthCurveJob, grid: Grid, shares: Floats, findings: Findings) -> None:
    count = weight(job) * grid.count
    if dip := trough(replace(job.data.sample, counts=weight(job) * job.data.sample.counts)):
        findings.warn(
            "recruitment_pulses",
            f"The lengths have separate modes, with a dip near {dip:.3g}, as when recruits come in "
            "pulses. The model takes them to come all year: pool samples from every season, or cut "
            "off the young with --min-length.",
        )
        return
    shares = shares[:: len(shares) // 500 + 1]
    replicated = job.rng().multinomial(round(count.sum()), shares / shares.sum(axis=1)[:, None])
    seen, again = (
        ((np.sqrt(values) - np.sqrt(count.sum() * shares)) ** 2).sum(axis=1)
        for values in (count, replicated)
    )
    findings.facts["p_fit"] = p = float(np.mean(again >= seen))
    if p < 0.01:
        findings.warn(
            "poor_fit",
            "The model does not reproduce the shape of the lengths. The gear may miss the largest "
            "animals, or several gears may be mixed. Look at the figure, and try --min-length.",
        )
