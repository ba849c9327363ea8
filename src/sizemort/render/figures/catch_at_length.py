"""Figures of a catch curve from lengths."""

import numpy as np
import pandas as pd
import plotnine as p9

from sizemort.inference.result import Result
from sizemort.models.catch_curve.length_design import Grid
from sizemort.render.figures import catch_rates, posteriors
from sizemort.render.figures.lengths import size_axis
from sizemort.render.figures.style import (
    BLUE,
    Chart,
    band_words,
    curves,
    frame,
    in_order,
    traces,
)

_PANELS = {"density": "The catch (density)", "retention": "Share that the gear keeps"}


def charts(result: Result) -> dict[str, Chart]:
    grid, panels = Grid.of(result.job), in_order(list(_PANELS.values())).categories
    heights = grid.count / grid.count.sum() / np.diff(grid.edges)
    outline = frame({"x": grid.edges.repeat(2), "y": np.pad(heights.repeat(2), 1)})
    plot = p9.ggplot(mapping=p9.aes("x", "y"))

    def in_panel(rows: pd.DataFrame, name: str) -> pd.DataFrame:
        return rows.assign(panel=in_order([_PANELS[name]] * len(rows)).set_categories(panels))

    plot += p9.geom_polygon(data=in_panel(outline, "density"), fill="#cccccc")
    for name in _PANELS:
        rows = in_panel(curves(result.curves, name), name)
        plot += p9.geom_ribbon(p9.aes(ymin="lower", ymax="upper"), rows, fill=BLUE, alpha=0.25)
        plot += p9.geom_line(data=rows, color=BLUE, size=0.8)
    plot += p9.coord_cartesian(xlim=(grid.edges[0], result.job.data.sample.lengths[-1]))
    plot += p9.facet_wrap("panel", ncol=1, scales="free_y")
    plot += p9.labs(x=size_axis(result.job.data.unit, "Length"), y="")
    caption = f"The lengths and the fit, and the gear's retention, each{band_words(result)[1:]}."
    return {
        "catch_curve": Chart(plot, caption, height=5),
        "rates": catch_rates.chart(result),
        "posteriors": posteriors.densities(result),
        "traces": traces(result, ["Z", "Linf", "L50", "L95"]),
    }
