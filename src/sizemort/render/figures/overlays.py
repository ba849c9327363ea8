"""Several fits in one figure, for `compare`, batches and pooled winters."""

from collections.abc import Mapping

import pandas as pd
import plotnine as p9

from sizemort.core.arrays import stack
from sizemort.core.findings import Curve, Findings
from sizemort.render.figures.chart import Chart, Panels
from sizemort.render.figures.plot_parts import (
    BLUE,
    PALETTE,
    banded,
    curves,
    entries,
    frame,
    grouped,
    in_order,
    in_panels,
    log_x,
    log_y,
    relative_axis,
    told_apart,
)

_MOST_PANELS = 60


def overlays(findings: Findings) -> dict[str, Chart]:
    """Return charts that show several fits' posteriors together, and their curves."""
    charts = {}
    if densities := findings.tables["densities"].columns:
        charts["posteriors"] = _posteriors(frame(densities), findings.labels)
    if not findings.curves:
        return charts
    table = stack(findings.curves)
    return charts | {
        f"{name}_curves": overlaid_curves(curves(table, name), findings.axes[name])
        for name in dict.fromkeys(table["curve"])
    }


def _posteriors(rows: pd.DataFrame, labels: Mapping[str, str]) -> Chart:
    """Chart the fits' densities: overlaid if they are few, or else one above another."""
    count, names = rows["run"].nunique(), in_order(rows["parameter"].map(labels))
    caption = "How probable each value is, in each fit."
    if count <= len(PALETTE):
        rows = rows.assign(run=in_order(rows["run"], width=30), parameter=names)
        plot = p9.ggplot(rows, p9.aes("x", "density", color="run", linetype="run"))
        plot += [p9.geom_path(size=0.6), *told_apart(count, "color", "linetype")]
        plot += p9.labs(x="Value", y="Probability density")
        panels = Panels("parameter", 1, 2, "free")
        return Chart(plot, caption, 7.5, panels=panels, legend=entries(rows["run"]))
    rows = rows.assign(run=in_order(rows["run"], reverse=True), parameter=names)
    peaks = rows.groupby(["run", "parameter"], observed=True)["density"].transform("max")
    rows = rows.assign(base=rows["run"].cat.codes + 1.0, height=0.9 * rows["density"] / peaks)
    plot = (
        p9.ggplot(rows, p9.aes("x", "run", group="run"))
        + p9.geom_blank()
        + p9.geom_ribbon(p9.aes(ymin="base", ymax="base + height"), fill=BLUE, alpha=0.6)
        + p9.labs(x="Value", y="Fit")
    )
    return Chart(plot, caption, 7.5, panels=Panels("parameter", 3, 0.6 + 0.3 * count, "free_x"))


def overlaid_curves(rows: pd.DataFrame, curve: Curve) -> Chart:
    """Chart each group's curve: on one pair of axes if they are few, or else in panels."""
    groups = list(rows["group"].unique())
    rows = rows[rows["group"].isin(groups[:_MOST_PANELS])]
    is_many = len(groups) > len(PALETTE)
    rows = rows.assign(group=in_order(rows["group"], width=1000 if is_many else 24))
    axes = []
    if curve.is_log:
        axes = [log_x(), log_y()]
    elif not curve.is_size:
        axes = relative_axis(rows)
    axes.append(p9.labs(x=curve.x, y=curve.y))
    caption = "The fitted curves, each over its own observed range."
    if len(groups) > _MOST_PANELS:
        caption += f" Only the first {_MOST_PANELS} of {len(groups)} are drawn."
    if is_many:
        return in_panels(Chart(banded(rows) + axes, caption))
    return Chart(grouped(rows) + axes, caption, 7.5, 4.2, legend=entries(rows["group"]))
