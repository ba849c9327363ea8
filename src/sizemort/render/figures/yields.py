"""Figures of yield per recruit."""

from typing import Any

import numpy as np
import pandas as pd
import plotnine as p9

from sizemort.core.arrays import stack
from sizemort.core.findings import Findings
from sizemort.render.figures.chart import Chart
from sizemort.render.figures.plot_parts import (
    ORANGE,
    curves,
    entries,
    frame,
    grouped,
    in_order,
    in_panels,
    told_apart,
)

_POINTS = {"best_F": "Greatest yield", "F0.1": "F0.1"}
_AXIS_OF_F = "Fishing mortality F (per year)"
_PRESENT = " The upright line is the present F, with its interval"


def charts(findings: Findings) -> dict[str, Chart]:
    """Return a chart of yield against F and, if it was tabulated, one against the limit too."""
    by_limit = (
        {"yield_by_limit": _by_limit(findings)} if "yield_by_limit" in findings.tables else {}
    )
    return {"yield": _by_fishing(findings)} | by_limit


def _by_fishing(findings: Findings) -> Chart:
    rows = curves(stack(findings.curves), "yield_per_recruit")
    plot = grouped(rows) + p9.labs(x=_AXIS_OF_F, y="Yield per recruit (g)")
    caption, legend = "Yield per recruit.", entries(rows["group"])
    points = _reference_points(findings, rows)
    if len(points):
        marks = p9.aes("estimate", "y", shape="kind")
        plot += [p9.geom_point(marks, points, size=2.5, inherit_aes=False), *told_apart(2, "shape")]
        legend += entries(points["kind"])
    if present := findings.facts.get("present_f"):
        ends = {"xmin": present["lower"], "xmax": min(present["upper"], rows["x"].max())}
        plot += [
            p9.annotate("rect", **ends, ymin=-np.inf, ymax=np.inf, fill=ORANGE, alpha=0.12),
            p9.geom_vline(xintercept=present["estimate"], color=ORANGE, size=0.9),
        ]
        caption += f"{_PRESENT} shaded."
    return Chart(plot, caption, 7.5, legend=legend)


def _reference_points(findings: Findings, rows: pd.DataFrame) -> pd.DataFrame:
    """Return the reference points within the figure, each with its height on its own line."""
    table, parts = frame(findings.tables["reference_points"].columns), []
    for quantity, kind in _POINTS.items():
        points = table[table["quantity"] == quantity]  # one for each line, in the same order
        lines = zip(points["estimate"], rows.groupby("group", observed=True), strict=True)
        heights = [np.interp(f, line["x"], line["y"]) for f, (_, line) in lines]
        parts.append(points.assign(y=heights, kind=kind))
    points = pd.concat(parts)
    return pd.DataFrame(points[points["estimate"] < rows["x"].max()])


def _by_limit(findings: Findings) -> Chart:
    """Chart yield as a colour at each F and each limit of size or age."""
    column, rows = findings.facts["limits_are"], frame(findings.tables["yield_by_limit"].columns)
    rows = rows.assign(grams=rows["yield"], limit=rows[column], group=in_order(rows["mortality"]))
    by_f = rows[rows["F"] > 0].groupby(["group", "F"], observed=True)[["limit", "grams"]]
    best = by_f.apply(_best_limit).rename("limit").reset_index()
    given = frame(findings.tables["reference_points"].columns)[column].dropna().unique()
    title = f"Size limit ({findings.facts['unit']})"
    layers: list[Any] = [
        p9.geom_raster(p9.aes(fill="grams"), interpolation="bilinear"),
        p9.scale_fill_cmap("cividis", name="Yield per\nrecruit (g)"),
        p9.geom_line(data=best, color="black", size=0.7),
        p9.geom_hline(yintercept=given, color="white", linetype="dashed", size=0.6),
        p9.coord_cartesian(expand=False),
        p9.labs(x=_AXIS_OF_F, y=title if column == "capture_length" else "Age at first capture"),
    ]
    caption = (
        "Yield at each F and limit, for the median of M and of growth. The black line is the best "
        "limit for each F, and the dashed lines are the limits that were compared."
    )
    if present := findings.facts.get("present_f"):
        ends = [end for end in (present["lower"], present["upper"]) if end < rows["F"].max()]
        layers.append(p9.geom_vline(xintercept=present["estimate"], color=ORANGE, size=1.1))
        layers.append(p9.geom_vline(xintercept=ends, color=ORANGE, linetype="dotted", size=0.8))
        caption += f"{_PRESENT} dotted."
    chart = Chart(p9.ggplot(rows, p9.aes("F", "limit")) + layers, caption, 7, 4.2)
    return in_panels(chart) if rows["group"].nunique() > 1 else chart


def _best_limit(rows: pd.DataFrame) -> float:
    """Return where yield stops rising with the limit, between the steps of the table."""
    limits, slopes = rows["limit"].to_numpy(), np.gradient(rows["grams"].to_numpy())
    peak = int(rows["grams"].argmax())
    near = slice(max(peak - 1, 0), peak + 2)
    return float(np.interp(0, -slopes[near], limits[near]))
