"""`sizemort ypr`: what an estimate of M, and its uncertainty, mean for fishing."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from sizemort.commands.saving import and_save
from sizemort.commands.usage import Command, options_of
from sizemort.core.arrays import Floats, columns_from_rows
from sizemort.core.findings import Findings, Reading, TitledTable
from sizemort.core.schema import Commas, Positive, option
from sizemort.data.body_size import Conversions, VonBertalanffy
from sizemort.data.mortality_rates import warn_if_millimetres
from sizemort.errors import InputError
from sizemort.fisheries.yield_per_recruit import MOST_F, Fishery, best_age_at_maturity
from sizemort.inference.result import Result
from sizemort.models.allometry.predict import log_rates
from sizemort.models.protocol import PredictOptions
from sizemort.models.summaries import bounds, chance, curve, flat, percent, phrase
from sizemort.options.raw import Configurable, RawOptions
from sizemort.render.presentation import Presentation
from sizemort.store.destination import Destination
from sizemort.store.folder import load_intact
from sizemort.tables import limits
from sizemort.tables.reader import Conditions

Age = Annotated[int, Field(ge=0, le=limits.OLDEST_AGE)]


class YprOptions(PredictOptions):
    linf: Positive = option(..., "Von Bertalanffy asymptotic length.", "CM")
    k: Positive = option(..., "Von Bertalanffy growth rate, per year.")
    recruit_age: Age = option(..., "The first age fished.", "YEARS")
    max_age: Age = option(..., "The last age.", "YEARS")
    l0: Annotated[float, Field(ge=0)] | None = option(
        None, "Length at age 0, in place of --t0.", "CM"
    )
    t0: float | None = option(None, "The age at length zero (0).", "YEARS")
    weight_a: Positive | None = option(None, "a in wet grams = a cm^b (0.022).")
    weight_b: Positive | None = option(None, "b in the same (3).")
    m: Annotated[tuple[Positive, ...], Commas] = option((), "Constant M, per year.", "M,M,...")
    m0: Positive | None = option(None, "m0 in M = m0 L^-m1.")
    m1: Annotated[tuple[float, ...], Commas] = option((), "m1 in the same.", "X,X,...")
    run: Path | None = option(
        None, "A fit of allometry or catch-curve, whose uncertainty is carried through.", "RUN"
    )
    at: Conditions = option((), "The stock's value of a covariate of the fit.", "COVARIATE=VALUE")
    group: Conditions = option((), "A cluster of the fit that the stock is in.", "LEVEL=NAME")
    mean_line: bool = option(False, "Use the fitted line's uncertainty, not that of a new stock.")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if bool(self.m) + bool(self.m0) + bool(self.run) != 1 or bool(self.m0) != bool(self.m1):
            raise ValueError("Give M in one way: --m, --m0 with --m1, or --run.")
        if self.l0 is not None and (self.t0 is not None or self.l0 >= self.linf):
            raise ValueError("Give either --t0, or an --l0 below --linf.")
        if not self.growth.t0 < self.recruit_age < self.max_age:
            raise ValueError(
                "--recruit-age must be above --t0 (0 if not given), and below --max-age."
            )
        return self

    @property
    def growth(self) -> VonBertalanffy:
        from_l0 = np.log1p(-(self.l0 or 0) / self.linf) / self.k
        return VonBertalanffy(self.linf, self.k, from_l0 if self.t0 is None else self.t0)


@dataclass(frozen=True)
class _Mortality:
    """M = m0 L^-m1, for one case or for many draws. A line in dry mass is one of these too."""

    m0: Floats
    m1: Floats

    def at(self, lengths: Floats) -> Floats:
        return np.clip(self.m0[:, None] * lengths ** -self.m1[:, None], 1e-9, 1e3)

    def for_each(self, lengths: Floats) -> Floats:
        """At one length for each case."""
        return self.at(lengths[:, None])[:, 0]


def ypr(raw: RawOptions) -> Presentation:
    options, findings, reading = raw.rest(YprOptions), Findings(), Reading()
    warn_if_millimetres(options.linf, "--linf", reading)
    growth, body = options.growth, Conversions()
    lengths = growth.length(np.arange(options.recruit_age, options.max_age + 1.0))
    cases = {f"M = {m:g}": _Mortality(np.array([m]), np.zeros(1)) for m in options.m}
    cases |= {
        f"M = {options.m0:g} L^{-m1:g}": _Mortality(np.array([options.m0]), np.array([m1]))
        for m1 in options.m1
    }
    weight = options.model_dump(include={"weight_a", "weight_b"}, exclude_none=True)
    result, present = load_intact(options.run) if options.run else None, None
    if result:
        findings.cautions += result.inherited_cautions()
    if result and result.record.model == "catch-curve":
        cases["the fit's M"], present = _of_catch_curve(options, result, reading)
    elif result:
        cases["fitted M"], body = _fitted(options, result, lengths, weight, findings)
    else:
        options.warn_if_given(("at", "group", "mean_line"), "--run", reading)
    body = body.model_copy(update=weight)
    reading.note(
        f"Wet g = {body.weight_a:g} cm^{body.weight_b:g}; a recruit is an animal of age "
        f"{options.recruit_age}."
    )

    fisheries = {name: Fishery(body.wet_grams(lengths), m.at(lengths)) for name, m in cases.items()}
    rows, best = [], {name: fishery.best_f() for name, fishery in fisheries.items()}
    grid = np.linspace(0, min(max(2.5 * max(map(np.median, best.values())), 1), MOST_F), 61)
    for name, fishery in fisheries.items():
        mortality, count = cases[name], len(fishery.natural)
        values = {
            "best_F": best[name],
            "F0.1": fishery.f_tenth(),
            "yield_at_best_F": fishery.yields(best[name]),
            "age_at_maturity": best_age_at_maturity(
                growth, body.weight_b, mortality.for_each, count
            ),
        }
        rows += [
            {"mortality": name, "quantity": q} | _estimate(q, v, options.interval)
            for q, v in values.items()
        ]
        yields = np.column_stack([fishery.yields(np.full(count, f)) for f in grid])
        findings.curves.append(curve("yield_per_recruit", grid, yields, options.interval, name))
        _conclude(name, values, options.interval, findings)
        if present is not None:
            _compare_with_present(present, values["F0.1"], options.interval, findings)
    findings.tables["reference_points"] = TitledTable("Reference points", columns_from_rows(rows))
    return Presentation(
        "ypr", "Yield per recruit", findings, reading, {"options": options.model_dump()}
    )


def _of_catch_curve(
    options: YprOptions, result: Result, reading: Reading
) -> tuple[_Mortality, Floats]:
    """M and the present F, draw by draw, since a higher M means a lower F and a higher F0.1."""
    options.warn_if_given(("at", "group", "mean_line"), "a fit of allometry", reading)
    draws = flat(result.draws, 2000)
    if "M" not in draws:
        raise InputError(f"--run {options.run} has Z but no M. Fit it again with --m.")
    return _Mortality(draws["M"], 0 * draws["M"]), draws["F"]


def _compare_with_present(
    present: Floats, tenth: Floats, interval: float, findings: Findings
) -> None:
    over = findings.facts["probability_f_over_f0.1"] = float(np.mean(present > tenth))
    findings.facts["present_f"] = _estimate("F", present, interval)
    findings.conclusions.append(
        f"The present F is {phrase(present, interval)}, and the probability that it is over F0.1 "
        f"is {chance(over)}."
    )


def _fitted(
    options: YprOptions,
    result: Result,
    lengths: Floats,
    weight: dict[str, float],
    findings: Findings,
) -> tuple[_Mortality, Conversions]:
    if result.record.model != "allometry":
        raise InputError(
            f"--run {options.run} is a fit of {result.record.model}. Give a fit of allometry or "
            "catch-curve."
        )
    body, ends = result.job.options.model_copy(update=weight), lengths[[0, -1]]
    draws, masses = flat(result.draws, 2000), body.dry_grams(ends, "length")
    rates = log_rates(result.job, draws, masses, options.at, options.group, options, findings)
    logs = rates.mean if options.mean_line else rates.new_stock
    m1 = -body.weight_b * draws["slope"]
    return _Mortality(np.exp(logs[:, 0]) * ends[0] ** m1, m1), body


def _is_limit(quantity: str, values: Any) -> Any:
    """Did the search end at its edge, with nothing found?"""
    if quantity == "age_at_maturity":
        return values == 0
    return (values > 0.999 * MOST_F) & (quantity in ("best_F", "F0.1"))


def _estimate(quantity: str, values: Floats, interval: float) -> dict[str, Any]:
    lower, median, upper = (
        np.nan if _is_limit(quantity, value) else value for value in bounds(values, interval)
    )
    return {"estimate": median} | ({"lower": lower, "upper": upper} if values.size > 1 else {})


def _said(quantity: str, values: Floats, interval: float) -> str:
    lower, median, upper = bounds(values, interval)
    if _is_limit(quantity, median):
        return f"over {MOST_F:g}"
    if _is_limit(quantity, upper):
        return f"{median:.2f} ({percent(interval)} interval {lower:.2f} to over {MOST_F:g})"
    return phrase(values, interval) if values.size > 1 else f"{median:.3f}"


def _conclude(name: str, values: dict[str, Floats], interval: float, findings: Findings) -> None:
    shares = {q: float(np.mean(_is_limit(q, v))) for q, v in values.items()}
    often = {
        quantity: f" in {share:.0%} of draws" * (values[quantity].size > 1)
        for quantity, share in shares.items()
        if share > (1 - interval) / 2
    }
    best, tenth = (_said(q, values[q], interval) for q in ("best_F", "F0.1"))
    peak = "yield has no peak" if shares["best_F"] > 0.5 else f"yield peaks at F = {best}"
    findings.conclusions.append(f"With {name}, {peak}, and F0.1 is {tenth}.")
    if "best_F" in often:
        advice = "Use F0.1."
        if "F0.1" in often:
            advice = f"F0.1 lies past it too{often['F0.1']}, so yield is a poor guide to F here."
        findings.warn(
            "no_peak",
            f"With {name}, yield is still rising at F = {MOST_F:g}{often['best_F']}; values past "
            f"that are left blank. {advice}",
        )
    if "age_at_maturity" in often:
        findings.warn(
            "no_best_age",
            f"With {name}, a cohort loses mass at every age{often['age_at_maturity']}, so there "
            "is no best age at maturity. Check that M suits this stock.",
        )


COMMAND = Command(
    lambda raw, _: and_save(ypr, raw),
    "--m 0.1,0.2 --linf 50 --k 0.25 --recruit-age 3 --max-age 10",
    options_of(YprOptions, Configurable, Destination),
)
