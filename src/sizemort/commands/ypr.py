"""`sizemort ypr`: what an estimate of M, and its uncertainty, mean for fishing."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from sizemort.commands.saving import and_save
from sizemort.commands.usage import Command, options_of
from sizemort.core.arrays import Floats, columns_from_rows
from sizemort.core.findings import Findings, Reading, TitledTable
from sizemort.core.schema import Heading, NumberCommas, Positive, option
from sizemort.data.body_size import Conversions, VonBertalanffy
from sizemort.data.mortality_rates import warn_if_millimetres
from sizemort.errors import InputError, mention
from sizemort.fisheries.yield_per_recruit import MOST_F, Fishery, best_age_at_maturity
from sizemort.inference.result import Result
from sizemort.inference.verdicts import qualify
from sizemort.models.options import YieldOptions
from sizemort.models.protocol import MortalityByLength, StanModel
from sizemort.models.summaries import bounds, chance, curve, percent, phrase
from sizemort.options.command_lines import command_line
from sizemort.options.raw import Configurable, RawOptions
from sizemort.render.presentation import Presentation
from sizemort.store.destination import Destination
from sizemort.store.folder import load_intact
from sizemort.tables import limits

Age = Annotated[int, Field(ge=0, le=limits.OLDEST_AGE)]
_MEANINGS = {
    "best_F": "F of the greatest yield (per year)",
    "F0.1": "F0.1 (per year)",
    "yield_at_best_F": "Greatest yield (g per recruit)",
    "age_at_maturity": "Best age at maturity (years)",
}


class YprOptions(YieldOptions):
    linf: Positive = option(
        Heading.DATA, ..., "Von Bertalanffy asymptotic length.", "CM", common=True
    )
    k: Positive = option(Heading.DATA, ..., "Von Bertalanffy growth rate, per year.", common=True)
    recruit_age: Age = option(Heading.DATA, ..., "The first age fished.", "YEARS", common=True)
    max_age: Age = option(Heading.DATA, ..., "The last age.", "YEARS", common=True)
    l0: Annotated[float, Field(ge=0)] | None = option(
        Heading.DATA, None, "Length at age 0, in place of --t0.", "CM"
    )
    t0: float | None = option(Heading.DATA, None, "The age at length zero (0).", "YEARS")
    m: Annotated[tuple[Positive, ...], NumberCommas] = option(
        Heading.DATA, (), "Constant M, per year.", "M,M,...", common=True
    )
    m0: Positive | None = option(Heading.DATA, None, "m0 in M = m0 L^-m1.")
    m1: Annotated[tuple[float, ...], NumberCommas] = option(
        Heading.DATA, (), "m1 in the same.", "X,X,..."
    )
    run: Path | None = option(
        Heading.DATA,
        None,
        "A fit of allometry or catch-curve, whose uncertainty is carried through.",
        "RUN",
        common=True,
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if bool(self.m) + bool(self.m0) + bool(self.run) != 1 or bool(self.m0) != bool(self.m1):
            raise ValueError(
                f"Give M in one way: {mention('m')}, {mention('m0')} with {mention('m1')}, or "
                f"{mention('run')}."
            )
        if self.l0 is not None and (self.t0 is not None or self.l0 >= self.linf):
            raise ValueError(
                f"Give either {mention('t0')}, or an {mention('l0')} below {mention('linf')}."
            )
        if not self.growth.t0 < self.recruit_age < self.max_age:
            raise ValueError(
                f"{mention('recruit_age')} must be above {mention('t0')} (0 if not given), and "
                f"below {mention('max_age')}."
            )
        return self

    @property
    def growth(self) -> VonBertalanffy:
        from_l0 = np.log1p(-(self.l0 or 0) / self.linf) / self.k
        return VonBertalanffy(self.linf, self.k, from_l0 if self.t0 is None else self.t0)


def ypr(raw: RawOptions) -> Presentation:
    options, findings, reading = raw.rest(YprOptions), Findings(), Reading()
    warn_if_millimetres(options.linf, "--linf", reading)
    growth = options.growth
    lengths = growth.length(np.arange(options.recruit_age, options.max_age + 1.0))
    cases = {f"M = {m:g}": MortalityByLength(np.array([m]), np.zeros(1)) for m in options.m}
    cases |= {
        f"M = {options.m0:g} L^{-m1:g}": MortalityByLength(np.array([options.m0]), np.array([m1]))
        for m1 in options.m1
    }
    if len(options.m) > 1:
        reading.note(
            f"--m was taken as {len(options.m)} separate values of M, each as if known exactly. "
            "To carry doubt about M, give a fit to --run."
        )
    blockers: Mapping[str, str] = {}
    if options.run:
        result = load_intact(options.run)
        cases, blockers = (
            _of_fit(result, lengths, options, findings),
            result.job.model.verdict_blockers,
        )
    else:
        options.warn_if_given(("at", "group", "mean_line"), "--run", reading)
    body = next(iter(cases.values())).body.model_copy(update=options.weight)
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
        if mortality.present_f is not None:
            _compare_with_present(mortality.present_f, values["F0.1"], options.interval, findings)
    qualify(findings, findings.cautions, blockers)
    table = columns_from_rows([row | {"meaning": _MEANINGS[row["quantity"]]} for row in rows])
    shown = ("mortality", "meaning", "estimate", "lower", "upper")
    findings.tables["reference_points"] = TitledTable("Reference points", table, shown=shown)
    return Presentation(
        "ypr",
        "Yield per recruit",
        findings,
        reading,
        {"options": options.model_dump()},
        methods=_methods(options, body),
        command_line=command_line(["ypr"], options),
    )


def _methods(options: YprOptions, body: Conversions) -> str:
    doubt = "for each draw of M from the fit given" if options.run else "with M taken as known"
    return (
        "Yield per recruit (Beverton and Holt 1957) was summed over the ages "
        f"{options.recruit_age} to {options.max_age}, all of them fully fished, {doubt}, as in "
        f"Curzon (2011). Growth followed von Bertalanffy (1938), with an asymptote of "
        f"{options.linf:g} cm, K of {options.k:g} per year and t0 of {options.growth.t0:z.3g}, "
        f"mass in grams was {body.weight_a:g} cm^{body.weight_b:g}. F0.1 is where the slope of "
        "yield has fallen to a tenth of that with no fishing (Gulland and Boerema 1973)."
    )


def _of_fit(
    result: Result, lengths: Floats, options: YprOptions, findings: Findings
) -> dict[str, MortalityByLength]:
    job = result.job
    findings.cautions += result.inherited_cautions()
    if isinstance(job.model, StanModel) and (
        cases := job.model.mortality_by_length(job, result.draws, lengths, options, findings)
    ):
        return cases
    raise InputError(
        f"{mention('run', options.run)} is a fit of {job.model.name}, which gives no M for a "
        f"stock. Give one that does, or {mention('m')}."
    )


def _compare_with_present(
    present: Floats, tenth: Floats, interval: float, findings: Findings
) -> None:
    over = findings.facts["probability_f_over_f0.1"] = float(np.mean(present > tenth))
    findings.facts["present_f"] = _estimate("F", present, interval)
    said = f"The present F is {phrase(present, interval)}"
    findings.claim(
        "present_f",
        f"{said}, and the probability that it is over F0.1 is {chance(over)}.",
        f"{said}, if the fit is taken at face value.",
    )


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
        quantity: (f" in {share:.0%} of draws" if values[quantity].size > 1 else "")
        for quantity, share in shares.items()
        if share > (1 - interval) / 2
    }
    best, tenth = (_said(q, values[q], interval) for q in ("best_F", "F0.1"))
    peak = "yield has no peak" if shares["best_F"] > 0.5 else f"yield peaks at F = {best}"
    findings.conclude("reference_points", f"With {name}, {peak}, and F0.1 is {tenth}.")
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
    [
        "--m 0.1,0.2 --linf 50 --k 0.25 --recruit-age 3 --max-age 10",
        "--run my-fit --linf 50 --k 0.25 --recruit-age 3 --max-age 10",
    ],
    options_of(YprOptions, Configurable, Destination),
)
