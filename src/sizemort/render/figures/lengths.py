"""Figures that the length models share."""

import numpy as np
import pandas as pd
import plotnine as p9

from sizemort.data.lengths.pairs import Pair
from sizemort.inference.result import Result
from sizemort.models.lengths.densities import RELATIVE_SURVIVAL
from sizemort.models.lengths.size_classes import even_edges
from sizemort.render.figures.chart import Chart
from sizemort.render.figures.plot_parts import (
    GREY,
    band_words,
    banded,
    bar_outline,
    curves,
    in_order,
    relative_axis,
    told_apart,
    unsigned_y,
)

STAGES = {"pre": "Before", "post": "After"}


def histograms(result: Result, pair: Pair) -> Chart:
    """Chart the sizes before winter (up) and after it (down), with the fitted densities."""
    bars = []
    for sample, sign in zip(pair.samples, (1, -1), strict=True):
        edges = even_edges(sample, int(np.clip(1.5 * sample.n**0.5, 8, 32)))
        heights = sign * sample.histogram(edges) / sample.n / np.diff(edges)
        bars.append(bar_outline(edges, heights).assign(stage=STAGES[sample.name]))
    outlines, fitted = pd.concat(bars, ignore_index=True), curves(result.curves, "density")
    reach = 0.03 * np.ptp(outlines["x"])
    fitted = fitted[
        fitted["x"].between(outlines["x"].min() - reach, outlines["x"].max() + reach)
    ].copy()
    fitted["stage"] = fitted["group"].map(STAGES).astype(str)
    fitted.loc[fitted["stage"] == "After", ["y", "lower", "upper"]] *= -1
    plot = p9.ggplot(
        outlines.assign(stage=in_order(outlines["stage"])), p9.aes("x", "y", group="stage")
    )
    plot += p9.geom_polygon(p9.aes(fill="stage"), alpha=0.55)
    if result.draws:
        plot += p9.geom_ribbon(p9.aes(ymin="lower", ymax="upper"), fitted, fill="black", alpha=0.22)
    plot += [
        p9.geom_line(data=fitted, size=0.6),
        unsigned_y(),
        *told_apart(2, "fill"),
        p9.labs(x=result.size_title(), y="Density"),
    ]
    return Chart(
        plot,
        f"Sizes before (up) and after (down) winter, and each fitted density{band_words(result)}.",
        legend=list(STAGES.values()),
        shows_data=True,
    )


def survival(result: Result) -> dict[str, Chart]:
    """Return a chart of relative survival by size, and of absolute survival if it is known."""
    rows = curves(result.curves, "relative_survival")
    axis = result.size_title("before winter")
    scales = relative_axis(rows)
    plot = (
        banded(rows) + scales + p9.geom_hline(yintercept=1, linetype="dashed", color=GREY, size=0.4)
    )
    plot += p9.labs(x=axis, y=RELATIVE_SURVIVAL.y)
    caption = (
        f"Relative survival over the observed sizes{band_words(result)}. Two samples cannot "
        "show how many died."
    )
    charts = {"survival": Chart(plot, caption)}
    absolute = curves(result.curves, "absolute_survival")
    if len(absolute):
        plot = banded(absolute) + p9.labs(x=axis, y="Survival") + p9.expand_limits(y=0)
        charts["absolute_survival"] = Chart(
            plot, f"Survival, scaled to the overall survival given{band_words(result)}."
        )
    return charts
