"""Figures of a growth curve."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import plotnine as p9

from sizemort.core.arrays import Columns
from sizemort.inference.result import Result
from sizemort.models.length_at_age.design import curve_of, name_of
from sizemort.models.summaries import flat
from sizemort.render.figures import posteriors
from sizemort.render.figures.chart import Chart
from sizemort.render.figures.plot_parts import (
    BLUE,
    GREY,
    band_words,
    banded,
    curves,
    entries,
    frame,
    grouped,
    in_order,
    in_panels,
    log_x,
    log_y,
    told_apart,
    traces,
)

_MOST_POINTS, _MOST_COLOURS = 3000, 3


def charts(result: Result) -> dict[str, Chart]:
    """Return the charts of length at age, any masses, Linf against K, and the sampling."""
    data = result.job.data
    first = next(iter(data.groups))
    return {
        "length_at_age": _lengths(result),
        **({"mass_at_length": _masses(result)} if data.has_masses else {}),
        "linf_and_k": _pairs(result),
        "posteriors": posteriors.densities(result),
        "traces": traces(result, [name_of(name, first) for name in ("Linf", "K")]),
    }


def _lengths(result: Result) -> Chart:
    data, parts = result.job.data, {}
    for index, (label, own) in enumerate(data.groups.items()):
        # Groups of whole ages stand side by side, or the last would hide the others.
        is_shifted = len(data.groups) <= _MOST_COLOURS and not (own.age % 1).any()
        shift = 0.16 * (index - (len(data.groups) - 1) / 2) if is_shifted else 0.0
        parts[label] = {"x": own.age + shift, "y": own.length}
    what = "mean length at each age" if data.are_means else "aged animals"
    caption = f"The {what}, and the growth curve{band_words(result)}."
    if any(own.is_keyed for own in data.groups.values()):
        caption += " Each animal is weighted by how many of its length were measured."
    axes = [p9.expand_limits(x=0, y=0), p9.labs(x="Age (years)", y=result.size_title())]
    return _points_and_lines(parts, curves(result.curves, "length_at_age"), axes, caption)


def _masses(result: Result) -> Chart:
    groups = result.job.data.groups
    parts = {
        label: {"x": own.masses.length, "y": own.masses.grams} for label, own in groups.items()
    }
    axes = [log_x(), log_y(), p9.labs(x=result.size_title(), y="Mass (g)")]
    caption = "Mass against length, on log scales, with the fitted line."
    chart = _points_and_lines(parts, curves(result.curves, "mass_at_length"), axes, caption)
    return replace(chart, shows=["odd_masses"], shows_data=False)


def _pairs(result: Result) -> Chart:
    """Chart the draws of K against those of Linf, for each group."""
    data, draws = result.job.data, flat(result.draws, 500)
    found = {label: curve_of(draws, label, data.unit) for label in data.groups}
    points = _stacked({label: {"x": own.linf, "y": own.k} for label, own in found.items()})
    unit = f" ({data.unit})" if data.unit else ""
    plot = p9.ggplot(points, p9.aes("x", "y")) + p9.labs(x=f"Linf{unit}", y="K (per year)")
    caption = "Draws of Linf and K. The longer and thinner the cloud, the less either says alone."
    shows = ["prior_decides", "extrapolated_asymptote"]
    if len(found) == 1:
        return Chart(plot + p9.geom_point(color=BLUE, size=0.6, alpha=0.4), caption, shows=shows)
    plot += p9.geom_point(p9.aes(color="group", shape="group"), size=0.9, alpha=0.5)
    plot += told_apart(len(found), "color", "shape")
    return Chart(plot, caption, legend=list(found), shows=shows)


def _stacked(parts: dict[str, Columns]) -> pd.DataFrame:
    """Join the groups' points in one frame, and keep a fixed random sample if they are many."""
    rows = pd.concat([frame(own).assign(group=label) for label, own in parts.items()])
    rows = rows.assign(group=in_order(rows["group"]))
    kept = np.random.default_rng(0).permutation(len(rows))[:_MOST_POINTS]
    return rows.iloc[np.sort(kept)]


def _points_and_lines(
    parts: dict[str, Columns], lines: pd.DataFrame, axes: list[Any], caption: str
) -> Chart:
    """Chart the groups' points and fitted lines: in colours if they are few, or else in panels."""
    points = _stacked(parts)
    look = {"size": 0.9, "alpha": 0.3, "stroke": 0.2} if len(points) > 100 else {"size": 1.8}
    if 1 < len(parts) <= _MOST_COLOURS:
        plot = grouped(lines) + p9.geom_point(data=points, show_legend=False, **look) + axes
        return Chart(plot, caption, legend=entries(lines["group"]), shows_data=True)
    plot = banded(lines) + p9.geom_point(data=points, color=GREY, **look) + axes
    chart = Chart(plot + p9.geom_line(color=BLUE, size=0.8), caption, shows_data=True)
    return in_panels(chart, scales="free") if len(parts) > 1 else chart
