"""The parts that many figures share."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import cycle, islice
from typing import Any

import matplotlib
import numpy as np
import pandas as pd
import plotnine as p9
from matplotlib.ticker import MaxNLocator

from sizemort.core.arrays import Columns, Floats
from sizemort.inference.result import Result
from sizemort.models.summaries import percent
from sizemort.render.figures.chart import Chart, Panels, wrap
from sizemort.render.table_text import cell

# Okabe and Ito's palette, which is safe for colour-blind readers. The first two differ in grey.
PALETTE = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#000000", "#56B4E9", "#D55E00")
BLUE, ORANGE, GREY = PALETTE[0], PALETTE[-1], "#666666"
_LINE_TYPES = (
    "solid", "dashed", "dotted", "dashdot", (0, (7, 2)), (0, (5, 1, 1, 1, 1, 1)), (0, (1, 3)),
)  # fmt: skip
_SHAPES = "o^sDvP*X<>ph"
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_VIEW = (1e-3, 1e3)  # of relative survival


def frame(columns: Columns) -> pd.DataFrame:
    """Return a table's columns as a pandas frame, which plotnine needs."""
    return pd.DataFrame(columns)


def bar_outline(edges: Floats, heights: Floats) -> pd.DataFrame:
    """Return the corners of a histogram. One polygon draws much faster than many rectangles."""
    return frame({"x": edges.repeat(2), "y": np.pad(heights.repeat(2), 1)})


def curves(table: Columns, name: str) -> pd.DataFrame:
    """Return one curve's rows. `y` is the median, or for a method with no draws the estimate."""
    rows = frame(table).query("curve == @name").copy()
    return rows.assign(y=rows["median"].fillna(rows["mean"]), group=in_order(rows["group"]))


def in_order(labels: Any, reverse: bool = False, width: int = 1000) -> Any:
    """Return labels as categories, in the order of their first appearance.

    For a legend, `width` wraps them at that many letters.
    """
    wrapped = {label: wrap(str(label), width) for label in dict.fromkeys(labels)}
    order = list(dict.fromkeys(wrapped.values()))
    return pd.Categorical([wrapped[label] for label in labels], order[::-1] if reverse else order)


def told_apart(count: int, *aesthetics: str) -> list[Any]:
    """Return a scale for each of the aesthetics, with a value for each of `count` groups.

    With a line type or a shape, the groups can be told apart in grey too.
    """
    ramp = matplotlib.colormaps["viridis"](np.linspace(0, 0.9, count))
    colours = PALETTE if count <= len(PALETTE) else [matplotlib.colors.to_hex(c) for c in ramp]
    scales = {
        "color": (p9.scale_color_manual, colours),
        "fill": (p9.scale_fill_manual, colours),
        "linetype": (p9.scale_linetype_manual, _LINE_TYPES),
        "shape": (p9.scale_shape_manual, _SHAPES),
    }
    chosen = [scales[aesthetic] for aesthetic in aesthetics]
    return [scale(values=list(islice(cycle(values), count)), name=" ") for scale, values in chosen]


def entries(labels: Any) -> list[str]:
    """Return a legend's entries: the distinct labels, in order of first appearance."""
    return [str(label) for label in dict.fromkeys(labels)]


def plain_numbers(values: Any) -> list[str]:
    """Write numbers as a journal does: 1,000,000 and 0.0001, and past those a power of ten."""
    texts = []
    for value in values:
        digits, _, power = f"{value:.3e}".partition("e")
        if value == 0 or -5 < int(power) < 7:
            texts.append(f"{value:z,.8f}".rstrip("0").removesuffix("."))
        else:
            factor = "" if float(digits) == 1 else f"{float(digits):g}\u00d7"
            texts.append(f"{factor}10{str(int(power)).translate(_SUPERSCRIPTS)}")
    return texts


def unsigned_y() -> Any:
    """Return a y axis with no minus signs, for one sample drawn up and another down."""
    return p9.scale_y_continuous(labels=lambda ticks: plain_numbers(np.abs(ticks)))


def linear_axes() -> list[Any]:
    """Return an x scale and a y scale with few ticks, for small panels.

    Ticks are most of a small panel's cost, even the minor ones that are hidden.
    """
    locator = MaxNLocator(4, steps=[1, 2, 3, 5, 10])
    return [
        scale(
            breaks=lambda ends: locator.tick_values(*ends), minor_breaks=False, labels=plain_numbers
        )
        for scale in (p9.scale_x_continuous, p9.scale_y_continuous)
    ]


def log_x() -> Any:
    """Return a logarithmic x axis, labelled in plain numbers."""
    return p9.scale_x_log10(labels=plain_numbers, minor_breaks=False)


def log_y() -> Any:
    """Return a logarithmic y axis, labelled in plain numbers."""
    return p9.scale_y_log10(labels=plain_numbers, minor_breaks=False)


def log_y_within(rows: pd.DataFrame, least: float, most: float) -> list[Any]:
    """Return a log y axis between two limits, and clip `rows` in place far outside them.

    A band that passes the limits runs off the panel, as flattening it there would mislead.
    """
    columns = ["y", "lower", "upper"]
    rows[columns] = rows[columns].clip(least * 1e-6, most * 1e6)  # far out of sight, for the log
    return [log_y(), p9.coord_cartesian(ylim=(least, most))]


def relative_axis(rows: pd.DataFrame) -> list[Any]:
    """Return a log y axis if relative survival is high enough to need one, or else nothing."""
    values = rows[["y", "lower", "upper"]].to_numpy()
    if np.nanmax(values) <= 12:
        return []
    return log_y_within(rows, max(np.nanmin(values), _VIEW[0]), min(np.nanmax(values), _VIEW[1]))


def while_alive(table: Columns) -> pd.DataFrame:
    """Return the hazards up to the age that hardly any reach; later ones would stretch the axis."""
    hazard, survival = curves(table, "hazard"), curves(table, "survival")
    return hazard[(survival["upper"].to_numpy() > 1e-3) | (hazard["x"].to_numpy() < 2)]


def banded(rows: pd.DataFrame, colour: str = BLUE) -> Any:
    """Plot `y` against `x` as a line, with its band if it has one."""
    plot = p9.ggplot(rows, p9.aes("x", "y"))
    if rows["lower"].notna().any():
        plot += p9.geom_ribbon(p9.aes(ymin="lower", ymax="upper"), fill=colour, alpha=0.25)
    return plot + p9.geom_line(color=colour, size=0.8)


def grouped(rows: pd.DataFrame) -> Any:
    """Plot a line for each group, with bands if every group has one."""
    plot = p9.ggplot(rows, p9.aes("x", "y", color="group", fill="group", linetype="group"))
    if rows["lower"].notna().all():
        plot += p9.geom_ribbon(p9.aes(ymin="lower", ymax="upper"), alpha=0.15, color=None)
    count = rows["group"].nunique()
    return plot + p9.geom_line(size=0.7) + told_apart(count, "color", "fill", "linetype")


def intervals(rows: pd.DataFrame, label: str, middle: str, x: str, y: str) -> Any:
    """Plot a point and a bar on a line of its own for each label. Doubtful ones are hollow.

    `label` and `middle` name columns of `rows`, and `x` and `y` are the titles of the axes.
    """
    rows = rows.assign(line=in_order(rows[label], reverse=True))
    is_doubtful = rows.get("is_doubtful", pd.Series(False, rows.index))
    plot = p9.ggplot(rows, p9.aes(middle, "line")) + p9.labs(x=x, y=y)
    bar = p9.aes(x="lower", xend="upper", yend="line")
    plot += p9.geom_blank()  # fixes the order of the lines, whichever layer draws each
    for own, colour, fill in ((rows[~is_doubtful], BLUE, BLUE), (rows[is_doubtful], GREY, "white")):
        if len(own):
            plot += p9.geom_segment(bar, own, color=colour, size=0.7)
            plot += p9.geom_point(data=own, color=colour, fill=fill, size=2)
    return plot


def with_evidence(name: str, bayes_factor: float | None, is_doubtful: bool = False) -> str:
    """Return a group's name for an axis, with its Bayes factor or "no verdict".

    On the axis, unlike beside the group's bar, the words can run into nothing.
    """
    if is_doubtful:
        return f"{name} (no verdict)"
    factor = cell(bayes_factor, "bayes_factor").replace("over ", ">")
    return f"{name} (BF\u00a0{factor})" if factor else name


def band_words(result: Result) -> str:
    """Return ", with its 95% band" or the like for a caption, or "" for a fit with no draws."""
    return f", with its {percent(result.job.options.interval)} band" if result.draws else ""


def traces(result: Result, names: Sequence[str]) -> Chart:
    """Chart each chain's draws in order, thinned, with a panel for each parameter named."""
    parts = []
    for name in names:
        values = result.draws[name]
        step = max(values.shape[1] // 200, 1)
        chain, draw = np.indices(values.shape)[:, :, ::step].reshape(2, -1)
        parts.append(
            frame(
                {
                    "name": result.label(name),
                    "chain": chain + 1,
                    "draw": draw + 1,
                    "value": values[chain, draw],
                }
            )
        )
    rows = pd.concat(parts, ignore_index=True)
    rows = rows.assign(name=in_order(rows["name"]), chain=pd.Categorical(rows["chain"]))
    plot = (
        p9.ggplot(rows, p9.aes("draw", "value", color="chain"))
        + p9.geom_path(size=0.25, alpha=0.8, show_legend=False)
        + linear_axes()
        + told_apart(rows["chain"].nunique(), "color")
        + p9.labs(x="Draw", y="Value")
    )
    caption = "Traces, a colour for each chain. They should overlap, with no trend."
    return Chart(plot, caption, panels=Panels("name", 2, scales="free_y"), shows=["unconverged"])


def in_panels(chart: Chart, by: str = "group", scales: str = "fixed") -> Chart:
    """Split a chart into a small panel for each value of a column.

    Panels stay legible where many colours would not.
    """
    across = min(math.ceil(chart.plot.data[by].nunique() ** 0.5), 5)
    return replace(
        chart,
        plot=chart.plot if chart.plot.scales.get_scales("x") else chart.plot + linear_axes()[0],
        width=max(1.2 + 1.7 * across, 6),
        panels=Panels(by, across, scales=scales),
    )
