"""Figures of a catch curve from lengths."""

import numpy as np
import pandas as pd
import plotnine as p9

from sizemort.inference.result import Result
from sizemort.models.catch_curve import classical
from sizemort.models.catch_curve.from_lengths import converted_classes
from sizemort.models.catch_curve.length_design import LengthGrid, weight
from sizemort.models.catch_curve.options import LengthCurveJob
from sizemort.render.figures import catch_rates, posteriors
from sizemort.render.figures.chart import Chart, Panels
from sizemort.render.figures.plot_parts import (
    BLUE,
    GREY,
    band_words,
    bar_outline,
    curves,
    entries,
    frame,
    in_order,
    log_y,
    traces,
)

_PANELS = {"density": "The catch (density)", "retention": "Share that the gear keeps"}


def charts(result: Result) -> dict[str, Chart]:
    """Return the charts of the fit, residuals, classical curve, rates and sampling."""
    grid, panels = LengthGrid.of(result.job), in_order(list(_PANELS.values())).categories
    heights = grid.count / grid.count.sum() / np.diff(grid.edges)
    outline = bar_outline(grid.edges, heights)

    def in_panel(rows: pd.DataFrame, name: str) -> pd.DataFrame:
        return rows.assign(panel=in_order([_PANELS[name]] * len(rows)).set_categories(panels))

    rows = pd.concat([in_panel(curves(result.curves, name), name) for name in _PANELS])
    plot = (
        p9.ggplot(rows, p9.aes("x", "y"))
        + p9.geom_polygon(data=in_panel(outline, "density"), fill="#cccccc")
        + p9.geom_ribbon(p9.aes(ymin="lower", ymax="upper"), fill=BLUE, alpha=0.25)
        + p9.geom_line(color=BLUE, size=0.8)
        + p9.coord_cartesian(xlim=(grid.edges[0], result.job.data.sample.lengths[-1]))
        + p9.labs(x=result.size_title(), y="Density, or share")
    )
    caption = f"The lengths and the fit, and the gear's retention, each{band_words(result)[1:]}."
    if grid.first:
        caption += " Only the lengths under the line of the upper panel were fitted."
    return {
        "catch_curve": Chart(
            plot, caption, panels=Panels("panel", 1, 1.9, "free_y"), shows_data=True
        ),
        "residuals": _residuals(result, grid),
        **_converted(result.job),
        "rates": catch_rates.chart(result),
        "posteriors": posteriors.densities(result),
        "traces": traces(result, ["Z", "Linf", "L50", "L95"]),
    }


def _residuals(result: Result, grid: LengthGrid) -> Chart:
    job, fitted = result.job, curves(result.curves, "density")
    edges, seen = grid.edges[grid.first :], weight(job) * grid.count[grid.first :]
    expected = weight(job) * grid.count.sum() * fitted["y"].to_numpy() * np.diff(edges)
    # The last class may reach far past the largest animal.
    x = np.minimum(fitted["x"].to_numpy(), job.data.sample.lengths[-1] + np.diff(edges).min())
    rows = frame({"x": x, "y": 2 * (np.sqrt(seen + 0.375) - np.sqrt(expected + 0.375))})
    plot = (
        p9.ggplot(rows, p9.aes("x", "y"))
        + p9.geom_hline(yintercept=0, color=GREY)
        + p9.geom_hline(yintercept=[-2, 2], color=GREY, linetype="dashed")
        + p9.geom_segment(p9.aes(xend="x"), yend=0, color=BLUE)
        + p9.geom_point(color=BLUE, size=2)
        + p9.labs(x=result.size_title(), y="Caught less fitted (sds)")
    )
    caption = "Residuals. Points past the dashed lines, or long runs on one side, show a poor fit."
    return Chart(plot, caption, height=3, shows=["poor_fit"])


def _converted(job: LengthCurveJob) -> dict[str, Chart]:
    """Return a chart of the classical length-converted catch curve, if it has any points."""
    edges, count, used = converted_classes(job)
    linf, k = (job.options.growth(name).median for name in ("linf", "k"))
    seen, age, rate = classical.converted(edges, count, linf, k)
    if not seen.any():
        return {}
    is_used = used[seen]
    rows = frame({"x": age, "y": rate, "kind": np.where(is_used, "Used", "Not used")})
    plot = (
        p9.ggplot(rows, p9.aes("x", "y"))
        + p9.geom_point(p9.aes(shape="kind"), size=2.4)
        + p9.scale_shape_manual(values={"Used": "o", "Not used": "x"}, name=" ")
        + log_y()
        + p9.labs(x="Relative age, from length (years)", y="Animals caught per year of age")
    )
    if is_used.sum() > 2:
        x = age[is_used]
        line = np.polyval(np.polyfit(x, np.log(rate[is_used]), 1), x)
        plot += p9.geom_line(data=frame({"x": x, "y": np.exp(line)}), color=BLUE, size=0.8)
    caption = (
        "The classical length-converted catch curve, whose slope is -Z. The points that it uses "
        "should lie along a line. Animals longer than the asymptote have no age, and are not shown."
    )
    return {"length_converted": Chart(plot, caption, legend=entries(rows["kind"]))}
