"""`sizemort estimate`: every estimator that a stock's values allow, and one prior from them."""

from collections.abc import Iterable, Mapping
from statistics import NormalDist
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, model_validator

from sizemort.commands.saving import and_save
from sizemort.commands.usage import Command, options_of
from sizemort.core.arrays import Draws, columns_from_rows, rows_from_columns
from sizemort.core.findings import Findings, Reading, TitledTable
from sizemort.core.schema import PER_YEAR, Heading, NumberCommas, Positive, Share, option
from sizemort.data.life_history import StockOptions
from sizemort.errors import InputError, listing, mention, worded
from sizemort.fisheries import combining
from sizemort.fisheries.estimators import ASSUMED_LOG_SD, ESTIMATORS, LARVAL, Estimator
from sizemort.fisheries.m_at_age import m_at_age
from sizemort.inference.verdicts import qualify
from sizemort.jobs.growth_curve import in_centimetres, saved_curve
from sizemort.models.options import SavedCurveOptions, interval_option
from sizemort.models.stock_synthesis import prior_line
from sizemort.models.summaries import interval_phrase
from sizemort.options.command_lines import command_line
from sizemort.options.raw import Configurable, RawOptions
from sizemort.reading.stocks import read_stocks
from sizemort.reading.tested_retries import read_or_offer
from sizemort.render.presentation import Presentation
from sizemort.store.destination import Destination

_SIZES = {"age", "length", "dry_mass", "wet_mass"}
_Value = Annotated[tuple[Positive, Positive], NumberCommas]


def _as_list(raw: Any) -> Any:
    """Let one value stand alone, as 'M,SD' or as [M, SD]."""
    is_pair = isinstance(raw, list | tuple) and any(isinstance(v, int | float) for v in raw)
    return [raw] if is_pair or isinstance(raw, str) else raw


class EstimateOptions(SavedCurveOptions, StockOptions):
    """The options of `estimate`."""

    value: Annotated[tuple[_Value, ...], BeforeValidator(_as_list)] = option(
        Heading.DATA,
        (),
        "An estimate of your own to combine.",
        "M,LOG_SD",
        title="Your own estimates",
        unit=PER_YEAR,
    )
    age: Positive | None = option(
        Heading.DATA, None, "An age at which to give M, with --k and --t0.", "YEARS"
    )
    pelagic: bool = option(
        Heading.MODEL, False, "For Zhang and Megrey's estimator: the fish is not demersal."
    )
    larval: bool = option(
        Heading.MODEL, False, "The mass is of an egg or larva: use McGurk's formula alone."
    )
    combine: Literal["weighted", "press"] = option(
        Heading.MODEL,
        "weighted",
        "press discounts values that disagree.",
        common=True,
        title="How to combine",
    )
    interval: Share = interval_option()

    @model_validator(mode="after")
    def _has_one_curve(self) -> Self:
        self.refuse_beside_curve("linf", "k", "t0", "data")
        return self


def estimate(raw: RawOptions) -> Presentation:
    """Apply every formula that each stock's values allow, and combine the results."""
    options, reading, findings = raw.rest(EstimateOptions), Reading(), Findings()
    stocks = read_or_offer(
        lambda given, own: read_stocks(given.rest(EstimateOptions), own), raw, reading
    )
    growth, blockers = _fitted_growth(options, reading)
    medians = {name: float(np.median(draws)) for name, draws in growth.items()}
    if options.age and options.age <= medians.get("t0", options.t0 or 0):
        raise InputError(f"{mention('age')} must be above {mention('t0')}.")
    shared = options.model_dump(include={"age", "pelagic"}, exclude_none=True)
    stocks = {stock: shared | medians | values for stock, values in stocks.items()}
    priors: list[dict[str, Any]] = []
    rows, left_out = [], []
    for stock, values in stocks.items():
        own, reasons = _apply(values, growth, options)
        left_out += [
            {"stock": stock, "estimator": name, "reason": why} for name, why in reasons.items()
        ]
        if own:
            priors.append({"stock": stock} | _combine(own, options))
            rows += [{"stock": stock} | row for row in own]
        else:
            left_out.append({"stock": stock, "estimator": "all", "reason": "its values allow none"})
    if not rows:
        why = "".join(
            f"{row['estimator']}: {row['reason']}. "
            for row in left_out[:3]
            if row["estimator"] != "all"
        )
        raise InputError(
            f"No estimator can be used. {why}Give {mention('tmax')}, {mention('k')}, "
            f"{mention('tm')}, {mention('gsi')} or a mass, or {mention('data', 'FILE')}."
        )

    is_one = options.data is None
    share = "sound" if options.combine == "press" else "weight"
    shown = ("estimator", "M", "lower", "upper", "log_sd", share)
    findings.tables["estimates"] = TitledTable("M per year", columns_from_rows(rows), is_one, shown)
    shown = ("stock", "estimators", "M", "lower", "upper", "log_sd")
    findings.tables["combined"] = TitledTable(
        "Combined priors", columns_from_rows(priors), not is_one, shown
    )
    findings.texts["stock_synthesis.txt"] = "".join(
        f"{prior['stock_synthesis']} # M of {' '.join(prior['stock'].split())}\n"
        for prior in priors
    )
    if left_out:
        findings.tables["left_out"] = TitledTable(
            "Left out",
            columns_from_rows([row | {"reason": worded(row["reason"])} for row in left_out]),
            printed=False,
        )
        cases = [
            f"{row['estimator']}{'' if is_one else ' for ' + row['stock']} ({row['reason']})"
            for row in left_out
        ]
        findings.warn("left_out", f"Left out: {listing(cases, 4)}.")
    if is_one:
        prior = priors[0]
        said = interval_phrase(prior["M"], prior["lower"], prior["upper"], options.interval)
        said = f"Combined, M is {said} per year, with a log sd of {prior['log_sd']:.2f}"
        if growth:
            findings.claim("combined", f"{said}.", f"{said}, if the curve is taken at face value.")
        else:
            findings.conclude("combined", f"{said}.")
    findings.conclude(
        "shared_inputs", "Estimators that share an input were not counted as independent evidence."
    )
    if not options.larval:
        _add_m_at_age(stocks, is_one, findings)
    if any(_SIZES & set(row["inputs"].split()) for row in rows):
        findings.warn(
            "size_specific",
            "Estimators from length, mass or age give M there. Combine them with the others only "
            "if it is the size of a typical adult.",
        )
    qualify(findings, reading.cautions, blockers)
    about = {"options": options.model_dump(exclude={"data"})}
    return Presentation(
        "estimate",
        "Natural mortality from life history",
        findings,
        reading,
        about,
        methods=_methods(findings, options),
        command_line=command_line(["estimate"], options),
    )


def _fitted_growth(options: EstimateOptions, reading: Reading) -> tuple[Draws, Mapping[str, str]]:
    """Return the draws of any --curve under the estimators' names, and what blocks a verdict."""
    if not options.curve:
        return {}, {}
    found = saved_curve(options, reading)
    curve = in_centimetres(found.draws, options)
    draws = {"linf": curve.linf, "k": curve.k, "t0": curve.t0}
    if curve.weight_a is not None and not options.winf:
        draws["winf"] = curve.grams(curve.linf[:, None])[:, 0]
    return draws, found.blockers


def _methods(findings: Findings, options: EstimateOptions) -> str:
    def papers(names: Iterable[str]) -> str:
        known = [one.name for one in (*ESTIMATORS, LARVAL) if one.name in names]
        return "; ".join(dict.fromkeys(name.partition(",")[0] for name in known))

    used, at_age = findings.tables["estimates"].columns, findings.tables.get("m_at_age")
    sentences = {
        f"M was estimated by published formulas ({papers(used['estimator'])}).": papers(
            used["estimator"]
        ),
        "Estimates from other sources were included.": options.value,
        "Each was taken as lognormal.": True,
        "The doubt in the fitted growth curve was added to that of each formula.": options.curve,
        "Where an estimator has no published error, it was measured on the direct estimates of "
        "Then et al. (2015).": "measured" in used["log_sd_from"],
        f"Where no error was known, a log sd of {ASSUMED_LOG_SD} was assumed.": "assumed"
        in used["log_sd_from"],
        combining.METHODS[options.combine]: True,
        (
            "M at age followed the formulas for size or age "
            f"({papers(at_age.columns if at_age else ())})."
        ): at_age,
    }
    return " ".join(sentence for sentence, applies in sentences.items() if applies)


def _add_m_at_age(stocks: dict[str, dict[str, float]], is_one: bool, findings: Findings) -> None:
    rows = [
        {"stock": stock} | row
        for stock, values in stocks.items()
        for row in rows_from_columns(m_at_age(values))
    ]
    if rows:
        table = columns_from_rows(rows)
        findings.tables["m_at_age"] = TitledTable("M at age", table, printed=False, in_json=is_one)
        findings.conclude(
            "m_at_age",
            "m_at_age.csv gives M in each year of life, from the estimators that depend on size "
            "or age.",
        )


def _apply(
    values: dict[str, float], growth: Draws, options: EstimateOptions
) -> tuple[list[dict[str, Any]], dict[str, str]]:
    rows, reasons = [], {}
    for estimator in (*ESTIMATORS, LARVAL):
        if not set(estimator.inputs) <= set(values):
            continue
        rate = _rate(estimator, values)
        if (estimator is LARVAL) != options.larval:
            reasons[estimator.name] = (
                "not for larvae"
                if options.larval
                else f"for eggs and larvae only; see {mention('larval')}"
            )
        elif isinstance(rate, str):
            reasons[estimator.name] = rate
        else:
            rows.append(
                (
                    estimator.name,
                    " ".join(estimator.inputs),
                    rate,
                    float(np.hypot(estimator.log_sd, _doubt_from(growth, estimator, values))),
                    estimator.log_sd_from,
                )
            )
    rows += [
        (f"given value {i}", "", rate, sd, "given") for i, (rate, sd) in enumerate(options.value, 1)
    ]
    z = NormalDist().inv_cdf((1 + options.interval) / 2)
    return [
        {"estimator": name, "inputs": inputs, "M": rate, "lower": rate / np.exp(z * sd)}
        | {"upper": rate * np.exp(z * sd), "log_sd": sd, "log_sd_from": source}
        for name, inputs, rate, sd, source in rows
    ], reasons


def _doubt_from(growth: Draws, estimator: Estimator, values: dict[str, float]) -> float:
    """Return the sd of an estimator's log M over the draws of a growth curve."""
    used = {name: draws for name, draws in growth.items() if name in estimator.inputs}
    rates = [_rate(estimator, values | draw) for draw in rows_from_columns(used)]
    logs = [np.log(rate) for rate in rates if not isinstance(rate, str)]
    return float(np.std(logs)) if logs else 0


def _rate(estimator: Estimator, values: dict[str, float]) -> float | str:
    """Return the M that one formula gives, or the reason that it gives none."""
    try:
        rate = estimator.rate(values)
    except ValueError:
        return "it needs a temperature above 0"
    except (OverflowError, ZeroDivisionError):
        rate = 0
    if rate < 0:
        return f"it comes out negative, {rate:.2g}"
    return rate if rate > 1e-3 else "it comes out near zero, so the values are outside its range"


def _combine(rows: list[dict[str, Any]], options: EstimateOptions) -> dict[str, Any]:
    """Combine a stock's estimates into one prior, and note each row's part in it."""
    method, share = (
        (combining.press, "sound") if options.combine == "press" else (combining.weighted, "weight")
    )
    logs, sds = np.log([row["M"] for row in rows]), np.array([row["log_sd"] for row in rows])
    combined = method(logs, sds, [row["inputs"].split() for row in rows], options.interval)
    for row, weight in zip(rows, combined.weights, strict=True):
        row[share] = float(weight)
    lower, median, upper = combined.bounds
    return {
        "estimators": len(rows),
        "M": median,
        "lower": lower,
        "upper": upper,
        "log_mean": combined.log_mean,
        "log_sd": combined.log_sd,
        "stock_synthesis": prior_line(combined.log_mean, combined.log_sd),
    }


COMMAND = Command(
    lambda raw, _: and_save(estimate, raw),
    ["--tmax 12 --k 0.3 --linf 55 --temp 11", "--data stocks.csv"],
    options_of(EstimateOptions, Configurable, Destination),
    details="For one stock from flags, or for many from a table with columns named like them.",
)
