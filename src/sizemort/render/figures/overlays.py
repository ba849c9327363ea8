"""Several fits in one figure, for `compare`, batches and pooled winters."""

from dataclasses import replace

import pandas as pd
import plotnine as p9

from sizemort.core.arrays import stack
from sizemort.core.findings import Curve, Findings
from sizemort.render.figures.style import (
    BLUE,
    PALETTE,
    Chart,
    banded,
    colours,
    curves,
    frame,
    in_order,
    in_panels,
    log_x,
    log_y,
    spans_magnitudes,
)

_MOST_PANELS = 60


def overlays(findings: Findings) -> dict[str, Chart]:
    charts = {}
    if densities := findings.tables["densities"].columns:
        charts["posteriors"] = _posteriors(frame(densities))
    if not findings.curves:
        return charts
    table, unit = stack(findings.curves), findings.facts.get("unit")
    return charts | {
        f"{name}_curves": overlaid_curves(curves(table, name), findings.axes[name], unit)
        for name in dict.fromkeys(table["curve"])
    }


def _posteriors(rows: pd.DataFrame) -> Chart:
    count, names = rows["run"].nunique(), rows["parameter"].str.replace("_", " ")
    rows = rows.assign(run=in_order(rows["run"], width=30), parameter=in_order(names))
    caption = "How probable each value is, in each fit."
    if count <= len(PALETTE):
        plot = p9.ggplot(rows, p9.aes("x", "density", color="run")) + p9.geom_path(size=0.6)
        plot += [p9.facet_wrap("parameter", scales="free", ncol=1), *colours(count)]
        height = max(1 + 2 * rows["parameter"].nunique(), 4)
        return Chart(plot + p9.labs(x="", y="Probability density"), caption, 7.5, height)
    peaks = rows.groupby(["run", "parameter"], observed=True)["density"].transform("max")
    rows = rows.assign(base=count - 1 - rows["run"].cat.codes, height=0.9 * rows["density"] / peaks)
    plot = (
        p9.ggplot(rows, p9.aes("x", ymin="base", ymax="base + height", group="run"))
        + p9.geom_ribbon(fill=BLUE, alpha=0.6)
        + p9.scale_y_continuous(breaks=range(count), labels=list(rows["run"].cat.categories[::-1]))
        + p9.facet_wrap("parameter", scales="free_x", ncol=3)
        + p9.labs(x="", y="")
    )
    return Chart(plot, caption, 7.5, 1.2 + 0.3 * count)


def overlaid_curves(rows: pd.DataFrame, curve: Curve, unit: str | None) -> Chart:
    groups = list(rows["group"].unique())
    rows = rows[rows["group"].isin(groups[:_MOST_PANELS])]
    rows = rows.assign(group=in_order(rows["group"], width=24))
    scales = [log_y()] if curve.is_log or spans_magnitudes(rows) else []
    if curve.is_log:
        scales.append(log_x())
    axes = p9.labs(x=curve.x.format(unit=f" ({unit})" if unit else ""), y=curve.y)
    caption = "The fitted curves, each over its own observed range."
    if len(groups) > len(PALETTE):
        if len(groups) > _MOST_PANELS:
            caption += f" Only the first {_MOST_PANELS} of {len(groups)} are drawn."
        chart = in_panels(banded(rows) + axes, caption, min(len(groups), _MOST_PANELS))
        return replace(chart, plot=chart.plot + scales)
    plot = p9.ggplot(rows, p9.aes("x", "y", color="group"))
    if rows["lower"].notna().all():
        band = p9.geom_ribbon(
            p9.aes(ymin="lower", ymax="upper", fill="group"), alpha=0.15, color=None
        )
        plot += [band, *colours(len(groups), "fill")]
    plot += [p9.geom_line(size=0.6), *colours(len(groups)), axes, *scales]
    return Chart(plot, caption, 7.5, 4.2)
