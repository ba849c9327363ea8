"""Figures of the catch curves of several groups."""

from dataclasses import replace

import pandas as pd
import plotnine as p9

from sizemort.inference.result import Result
from sizemort.models.summaries import ratio_names
from sizemort.render.figures import catch_at_age, posteriors
from sizemort.render.figures.chart import Chart
from sizemort.render.figures.plot_parts import (
    GREY,
    band_words,
    curves,
    frame,
    grouped,
    in_order,
    in_panels,
    intervals,
    traces,
)


def charts(result: Result) -> dict[str, Chart]:
    """Return the charts of each group's catch curve, the ratios of Z, and the sampling."""
    catches = result.job.data.catches
    points = pd.concat(
        [catch_at_age.points_of(catch).assign(group=label) for label, catch in catches.items()]
    )
    points = points.assign(group=in_order(points["group"]))
    lines = curves(result.curves, "catch")
    axes = catch_at_age.axes_for(result.job.data.whole, lines, points)
    plot = grouped(lines) + catch_at_age.marks(points) + axes
    plot += p9.guides(color="none", fill="none", linetype="none")
    caption = (
        f"Each group's catch at each age, and the line of a median year class{band_words(result)}. "
        "A steeper line means a higher mortality. Ages with no animals cannot be drawn, but were "
        "fitted."
    )
    chart = Chart(plot, caption, legend=list(dict.fromkeys(points["kind"])), shows_data=True)
    ratios = ratio_names("Z", catches)
    return {
        "catch_curve": replace(in_panels(chart), width=8),
        "ratios": _ratios(result, ratios, next(iter(catches))),
        "posteriors": posteriors.densities(result),
        "traces": traces(result, [next(iter(ratios.values())), "departure_sd"]),
    }


def _ratios(result: Result, names: dict[str, str], first: str) -> Chart:
    """Chart the ratio of each group's Z to that of the `first` group."""
    rows = frame(result.summary).set_index("parameter").loc[list(names.values())]
    plot = intervals(
        rows.assign(group=list(names)), "group", "median", f"Z over that of '{first}'", "Group"
    )
    plot += p9.geom_vline(xintercept=1, linetype="dashed", color=GREY, size=0.4)
    return Chart(
        plot, "The ratio of the groups' mortality, with its interval. At 1 they are equal."
    )
