"""Draws, boiled down to intervals, curves and phrases."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from sizemort.core.arrays import Columns, Draws, Floats

CURVE_COLUMNS = ("curve", "group", "x", "mean", "median", "lower", "upper")
Estimate = dict[str, float]  # `estimate`, `lower` and `upper`
_NOISE = 0.15  # of an interval's width, from one run of the sampler to another


def flat(draws: Draws, most: int | None = None) -> Draws:
    """Join the chains end to end, and thin them evenly to at most `most` draws."""
    size = next(iter(draws.values())).size
    step = math.ceil(size / most) if most else 1
    return {name: values.reshape(-1)[::step] for name, values in draws.items()}


def elements(draws: Draws, name: str, labels: Sequence[object]) -> Floats:
    """Gather flat draws of name[label] into an array with a column for each label."""
    return np.stack([draws[f"{name}[{label}]"] for label in labels], axis=-1)


def labelled(name: str, labels: Sequence[object], values: Floats) -> Draws:
    """Split an array along its last axis into draws named name[label]."""
    return {f"{name}[{label}]": values[..., index] for index, label in enumerate(labels)}


def ratio_names(parameter: str, labels: Iterable[str]) -> dict[str, str]:
    """Name the ratio of each later group's parameter to the first's, as Z_ratio or Z_ratio[C]."""
    _, *others = labels
    name = f"{parameter}_ratio"
    return {label: name if len(others) == 1 else f"{name}[{label}]" for label in others}


def ratio_meaning(name: str, labels: Iterable[str]) -> str:
    """Say what a ratio such as Z_ratio is of."""
    first, *others = labels
    whose = f" of '{others[0]}'" if len(others) == 1 else ""
    return f"{name.removesuffix('_ratio')}{whose} over that of '{first}'"


def bounds(values: Floats, interval: float) -> Any:
    """Return the interval's lower end, the median and the upper end, along the first axis."""
    # Sorting is several times faster than np.quantile's repeated partitions.
    ordered = np.sort(values, axis=0)
    places = np.array([(1 - interval) / 2, 0.5, (1 + interval) / 2]) * (len(ordered) - 1)
    below, above = np.floor(places).astype(int), np.ceil(places).astype(int)
    share = (places - below).reshape(-1, *[1] * (values.ndim - 1))
    return ordered[below] * (1 - share) + ordered[above] * share


def agree(fresh: Estimate, saved: object) -> bool:
    """Say whether a saved estimate differs from a new run's only by the sampler's noise."""
    noise = _NOISE * (fresh["upper"] - fresh["lower"])
    return isinstance(saved, dict) and all(
        isinstance(saved.get(name), float) and abs(saved[name] - value) < noise
        for name, value in fresh.items()
    )


def band(values: Floats, interval: float) -> Columns:
    """Return the mean, median and interval of draws along the first axis, as columns."""
    lower, median, upper = bounds(values, interval)
    return {"mean": values.mean(axis=0), "median": median, "lower": lower, "upper": upper}


def curve(name: str, x: Floats, values: Floats, interval: float, group: str = "") -> Columns:
    """Return rows of curves.csv, from values by draw and x."""
    return {"curve": [name] * x.size, "group": [group] * x.size, "x": x} | band(values, interval)


def predictive_check(
    statistic: str, observed: float, replicated: Floats, interval: float
) -> dict[str, Any]:
    """Return a table's row that compares an observed statistic with its replicates.

    `p` is the share of replicates at least as large as what was observed.
    """
    lower, median, upper = bounds(replicated, interval)
    return {
        "statistic": statistic,
        "observed": observed,
        "predicted": median,
        "lower": lower,
        "upper": upper,
        "p": float(np.mean(replicated >= observed)),
    }


def is_extreme(check: dict[str, Any]) -> bool:
    """Say whether a predictive check's observed value is in the outer 1% of either tail."""
    return bool(min(check["p"], 1 - check["p"]) < 0.01)


def percent(share: float) -> str:
    """Write a share as a percentage, such as '90%'."""
    return f"{100 * share:.4g}%"


def chance(probability: float) -> str:
    """Write a probability to two decimals, but never as 0 or 1: draws cannot show certainty."""
    if probability > 0.99:
        return "over 0.99"
    return "under 0.01" if probability < 0.01 else f"{probability:.2f}"


def phrase(values: Floats, interval: float, unit: str | None = None) -> str:
    """Write the median and interval of draws, as in '0.48 (90% interval 0.39 to 0.58)'."""
    lower, median, upper = bounds(values.reshape(-1), interval)
    return interval_phrase(median, lower, upper, interval, unit)


def interval_phrase(
    centre: float, lower: float, upper: float, interval: float, unit: str | None = None
) -> str:
    """Write an estimate and its interval, to the digits that the interval supports."""
    span = min(upper - lower, abs(centre) if lower > 0 else math.inf)
    digits = int(np.clip(1 - math.floor(math.log10(span)), 0, 8)) if span > 0 else 2
    centre_text, low, high = (f"{value:z.{digits}f}" for value in (centre, lower, upper))
    return f"{centre_text}{suffix(unit)} ({percent(interval)} interval {low} to {high})"


def suffix(unit: str | None) -> str:
    """Return a unit with a space before it, or nothing if there is no unit."""
    return f" {unit}" if unit else ""
