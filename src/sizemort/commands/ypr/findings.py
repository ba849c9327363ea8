"""The yields and reference points of each stock under each limit, and what is said of them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from sizemort.commands.ypr.stocks import Limit, Setting, Stock
from sizemort.core.arrays import Columns, Draws, Floats, columns_from_rows, stack
from sizemort.core.findings import Findings, TitledTable
from sizemort.fisheries.yield_per_recruit import MOST_F, Fishery, best_age_at_maturity
from sizemort.models.summaries import bounds, chance, curve, percent, phrase

_MEANINGS = {
    "best_F": "F of the greatest yield (per year)",
    "F0.1": "F0.1 (per year)",
    "yield_at_best_F": "Greatest yield (g per recruit)",
    "yield_at_present_F": "Yield at the present F (g per recruit)",
    "age_at_maturity": "Best age at maturity (years)",
}
_LIMITS_DRAWN = 50
_LIGHTEST_F = 1e-6  # stands for no fishing, under which two limits' yields have no ratio


@dataclass(frozen=True)
class _Case:
    """One stock under one limit."""

    mortality: str  # the name of its M
    stock: Stock
    limit: Limit
    fishery: Fishery
    points: Draws

    @property
    def name(self) -> str:
        limit = f" and fishing from {self.limit.name}" if self.limit.name else ""
        return self.mortality + limit


def add_findings(setting: Setting, interval: float, findings: Findings) -> None:
    """Compute the yields, and add their tables, curves and conclusions."""
    by_stock = [
        [_case(name, stock, limit, setting) for limit in setting.limits]
        for name, stock in setting.stocks.items()
    ]
    cases = [case for own in by_stock for case in own]
    grid = _values_of_f(cases)
    for first, *others in by_stock:
        for other in others:
            _compare_limits(first, other, len(by_stock) > 1, interval, findings)
    rows = []
    for case in cases:
        draws = len(case.fishery.natural)
        yields = np.column_stack([case.fishery.yields(np.full(draws, f)) for f in grid])
        line = _line_name(case, len(by_stock))
        findings.curves.append(curve("yield_per_recruit", grid, yields, interval, line))
        _conclude(case, interval, findings)
        rows += [
            {"mortality": case.mortality}
            | (_limit_columns(case, setting) if quantity != "age_at_maturity" else {})
            | {"quantity": quantity}
            | _estimate(quantity, values, interval)
            | {"meaning": _MEANINGS[quantity]}
            for quantity, values in case.points.items()
        ]
    _warn_of_edges(cases, interval, findings)
    has_limits = bool(setting.limits[0].name)
    named_by = ("mortality", "limit") if has_limits else ("mortality",)
    shown = (*named_by, "meaning", "estimate", "lower", "upper")
    table = TitledTable("Reference points", columns_from_rows(rows), shown=shown, most_rows=100)
    findings.tables["reference_points"] = table
    if has_limits:
        _add_surface(setting, cases, grid, findings)
    if setting.is_mass_assumed:
        findings.conclude(
            "assumed_mass",
            "Mass at length was assumed, and a slender fish has under half as much (see "
            "--weight-a). That scales the yields in grams, but no ratio of them, and no F.",
        )


def _line_name(case: _Case, stocks: int) -> str:
    """Name a line of the figure by what sets it apart."""
    if not case.limit.name:
        return case.mortality
    return f"From {case.limit.name}" + (f", {case.mortality}" if stocks > 1 else "")


def _case(name: str, stock: Stock, limit: Limit, setting: Setting) -> _Case:
    fishery = stock.fishery(setting.first_age, setting.last_age, limit.ages(stock.growth))
    best = fishery.best_f()
    points = {
        "best_F": best,
        "F0.1": fishery.f_tenth(best),
        "yield_at_best_F": fishery.yields(best),
    }
    if limit.name and (present := stock.mortality.present_f) is not None:
        points["yield_at_present_F"] = fishery.yields(present)
    if limit == setting.limits[-1]:  # no limit moves it, so it is given once
        points["age_at_maturity"] = best_age_at_maturity(stock.growth, stock.natural)
    return _Case(name, stock, limit, fishery, points)


def _values_of_f(cases: list[_Case]) -> Floats:
    """Return the axis of F, which shows each peak that there is, and the present F."""
    peaks = [float(np.median(case.points["best_F"])) for case in cases]
    if cases[0].limit.name:  # a high limit's far peak would squeeze all that matters
        peaks = [min(peak, 0.8) for peak in peaks]
    present = [case.stock.mortality.present_f for case in cases]
    ends = [1.2 * float(np.quantile(own, 0.95)) for own in present if own is not None]
    return np.linspace(0, min(max(2.5 * max(peaks), 1, *ends), MOST_F), 61)


def _limit_columns(case: _Case, setting: Setting) -> dict[str, Any]:
    ages = case.limit.ages(case.stock.growth)
    if ages is None:
        return {}
    age = float(np.median(ages))
    length = case.limit.length or float(np.median(case.stock.lengths(np.array([age]))))
    return {"limit": case.limit.name, "capture_age": age, "capture_length": length * setting.per_cm}


def _add_surface(setting: Setting, cases: list[_Case], grid: Floats, findings: Findings) -> None:
    """Tabulate the yield at every F and limit, for the median of each quantity."""
    by_length, parts = setting.limits[0].length is not None, list[Columns]()
    given = [_limit_columns(case, setting)["capture_age"] for case in cases]
    best = [np.median(c.points["age_at_maturity"]) for c in cases if "age_at_maturity" in c.points]
    oldest = min(1.4 * max(*given, *best, setting.first_age + 1), setting.last_age + 0.5)
    for name, stock in setting.stocks.items():
        copies = stock.typical(_LIMITS_DRAWN)
        ages = np.linspace(setting.first_age, oldest, _LIMITS_DRAWN)
        typical = stock.growth.typical
        lengths = typical.length(ages)
        if by_length:
            lengths = np.linspace(lengths[0], lengths[-1], _LIMITS_DRAWN)
            ages = np.array([copies.growth.ages_at(length)[0] for length in lengths])
        fishery = copies.fishery(setting.first_age, setting.last_age, ages)
        parts += [
            {"mortality": [name] * ages.size, "F": np.full(ages.size, f), "capture_age": ages}
            | {"capture_length": lengths * setting.per_cm}
            | {"yield": fishery.yields(np.full(ages.size, f))}
            for f in grid
        ]
    title = "Yield at each F and limit"
    findings.tables["yield_by_limit"] = TitledTable(title, stack(parts), False, in_json=False)
    findings.facts["unit"] = setting.unit
    findings.facts["limits_are"] = "capture_length" if by_length else "capture_age"
    findings.conclude(
        "recruits_fixed",
        "These yields are for a fixed number of recruits, and assume that undersized animals "
        "survive release. They do not show whether enough are left to breed.",
    )


def _compare_limits(
    first: _Case, other: _Case, is_one_of_several: bool, interval: float, findings: Findings
) -> None:
    change = f"fishing from {other.limit.name} rather than {first.limit.name}"
    whose = f" with {first.mortality}" if is_one_of_several else ""
    present = first.stock.mortality.present_f
    if present is None:
        before, after = (case.points["yield_at_best_F"] for case in (first, other))
        condition = f"At the best F for each{whose}"
    else:
        before, after = (c.fishery.yields(np.maximum(present, _LIGHTEST_F)) for c in (first, other))
        condition = f"At the present F{first.stock.mortality.whose_f}{whose}"
    ratio = np.maximum(after, 1e-300) / np.maximum(before, 1e-300)
    times = phrase(ratio, interval) if ratio.size > 1 else f"{ratio[0]:.2f}"
    said = f"{condition}, {change} gives {times} times the yield"
    if ratio.size == 1:
        findings.conclude("limits", f"{said}.")
    else:
        gain = f"The probability of a gain is {chance(float(np.mean(ratio > 1)))}."
        findings.claim("limits", f"{said}. {gain}", f"{said}, if the fits are taken at face value.")


def _conclude(case: _Case, interval: float, findings: Findings) -> None:
    best, tenth = (_said(name, case.points[name], interval) for name in ("best_F", "F0.1"))
    has_none = np.mean(_is_at_edge("best_F", case.points["best_F"])) > 0.5
    peak = "yield has no peak" if has_none else f"yield peaks at F = {best}"
    findings.conclude("reference_points", f"With {case.name}, {peak}, and F0.1 is {tenth}.")
    if (present := case.stock.mortality.present_f) is None:
        return
    over = float(np.mean(present > case.points["F0.1"]))
    is_first = "present_f" not in findings.facts
    if is_first:
        findings.facts |= {"probability_f_over_f0.1": over}
        findings.facts["present_f"] = _estimate("F", present, interval)
    said = f"The present F{case.stock.mortality.whose_f} is {phrase(present, interval)}"
    whose = f" for fishing from {case.limit.name}" if case.limit.name else ""
    start = (
        f"{said}, and the probability that it" if is_first else "The probability that the present F"
    )
    verdict = f"{start} is over F0.1{whose} is {chance(over)}."
    unjudged = f"The present F is not judged against F0.1{whose}."
    findings.claim(
        "present_f",
        verdict,
        f"{said}, if the fit is taken at face value." if is_first else unjudged,
    )


def _warn_of_edges(cases: list[_Case], interval: float, findings: Findings) -> None:
    for case in cases:
        shares = {name: float(np.mean(_is_at_edge(name, own))) for name, own in case.points.items()}
        often = {
            name: (f" in {share:.0%} of draws" if case.points[name].size > 1 else "")
            for name, share in shares.items()
            if share > (1 - interval) / 2
        }
        # Under a high limit yield seldom peaks, which the conclusions say.
        if "best_F" in often and ("F0.1" in often or not case.limit.name):
            advice = "Use F0.1."
            if "F0.1" in often:
                advice = (
                    f"F0.1 lies past it too{often['F0.1']}, so yield is a poor guide to F here."
                )
            findings.warn(
                "no_peak",
                f"With {case.name}, yield is still rising at F = {MOST_F:g}{often['best_F']}; "
                f"values past that are left blank. {advice}",
            )
        if "age_at_maturity" in often:
            findings.warn(
                "no_best_age",
                f"With {case.mortality}, a cohort loses mass at every age"
                f"{often['age_at_maturity']}, so there is no best age at maturity. Check that M "
                "suits this stock.",
            )


def _is_at_edge(quantity: str, values: Any) -> Any:
    """Say whether the search ended at its edge, with nothing found."""
    if quantity == "age_at_maturity":
        return values == 0
    return (values > 0.999 * MOST_F) & (quantity in ("best_F", "F0.1"))


def _estimate(quantity: str, values: Floats, interval: float) -> dict[str, Any]:
    lower, median, upper = (
        np.nan if _is_at_edge(quantity, value) else value for value in bounds(values, interval)
    )
    return {"estimate": median} | ({"lower": lower, "upper": upper} if values.size > 1 else {})


def _said(quantity: str, values: Floats, interval: float) -> str:
    lower, median, upper = bounds(values, interval)
    if _is_at_edge(quantity, median):
        return f"over {MOST_F:g}"
    if _is_at_edge(quantity, upper):
        return f"{median:.2f} ({percent(interval)} interval {lower:.2f} to over {MOST_F:g})"
    return phrase(values, interval) if values.size > 1 else f"{median:.3f}"
