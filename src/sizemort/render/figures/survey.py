"""Figures of the survey behind a fit: its hauls, and the split by age."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import plotnine as p9

from sizemort.data.lengths.pairs import Pair
from sizemort.inference.result import Result
from sizemort.models.lengths.size_classes import even_edges
from sizemort.render.figures.chart import Chart
from sizemort.render.figures.lengths import STAGES
from sizemort.render.figures.plot_parts import (
    BLUE,
    bar_outline,
    entries,
    frame,
    in_order,
    in_panels,
    told_apart,
    unsigned_y,
)


def charts(result: Result, pairs: Mapping[str, Pair]) -> dict[str, Chart]:
    """Return a chart of the hauls and one of the split by age, if the samples have them.

    `pairs` are named by winter; a single one needs no name.
    """
    samples = [sample for pair in pairs.values() for sample in pair.samples]
    figures = {"hauls": _hauls(result, pairs)} if any(sample.hauls for sample in samples) else {}
    if samples[0].all_ages:
        figures["cohorts"] = _cohorts(result, pairs)
    return figures


def _hauls(result: Result, pairs: Mapping[str, Pair]) -> Chart:
    """Chart each haul's mean size against its number of animals."""
    parts = [
        frame({"n": hauls.n, "mean": hauls.means, "whole": sample.mean}).assign(
            stage=STAGES[sample.name], winter=winter
        )
        for winter, pair in pairs.items()
        for sample in pair.samples
        if (hauls := sample.hauls)
    ]
    rows = _ordered(pd.concat(parts, ignore_index=True))
    plot = (
        p9.ggplot(rows, p9.aes("n", "mean", color="stage", shape="stage"))
        + p9.geom_hline(
            p9.aes(yintercept="whole", color="stage", linetype="stage"),
            rows.drop_duplicates(["winter", "stage"]),
        )
        + p9.geom_point(size=2.5, alpha=0.8, stroke=0)
        + told_apart(2, "color", "shape", "linetype")
        + p9.expand_limits(x=0)
        + p9.labs(x="Animals in the haul", y=result.size_title("in the haul, on average"))
    )
    caption = (
        "Each haul's mean size, and its sample's (the line). Large hauls that lie far apart make a "
        "sample's mean uncertain."
    )
    chart = Chart(plot, caption, legend=entries(rows["stage"]), shows=["too_few_hauls"])
    return _by_winter(chart, pairs)


def _cohorts(result: Result, pairs: Mapping[str, Pair]) -> Chart:
    """Chart the sizes of all the animals measured, with the youngest cohort picked out."""
    parts = []
    for winter, pair in pairs.items():
        for sample, sign in zip(pair.samples, (1, -1), strict=True):
            whole = sample.all_ages or sample
            edges = even_edges(whole, 60)
            for kind, own in (("Older", whole), ("Youngest cohort", sample)):
                heights = sign * own.histogram(edges) / whole.n / np.diff(edges)
                outline = bar_outline(edges, heights)
                parts.append(outline.assign(kind=kind, stage=sample.name, winter=winter))
    rows = _ordered(pd.concat(parts, ignore_index=True))
    rows["outline"] = in_order(rows["kind"] + rows["stage"].astype(str))
    plot = (
        p9.ggplot(rows, p9.aes("x", "y", fill="kind", group="outline"))
        + p9.geom_polygon()
        + p9.geom_hline(yintercept=0, color="white", size=0.4)
        + p9.scale_fill_manual(values={"Youngest cohort": BLUE, "Older": "#bbbbbb"}, name=" ")
        + p9.labs(x=result.size_title(), y="Density before (up) and after (down)")
    )
    caption = "All the animals measured, and the share at each size that was fitted as young."
    shows = ["ambiguous_cohorts"]
    chart = Chart(plot + unsigned_y(), caption, legend=entries(rows["kind"]), shows=shows)
    return _by_winter(chart, pairs)


def _ordered(rows: pd.DataFrame) -> pd.DataFrame:
    """Make the stages and winters categories, so that they keep their order."""
    return rows.assign(stage=in_order(rows["stage"]), winter=in_order(rows["winter"]))


def _by_winter(chart: Chart, pairs: Mapping[str, Pair]) -> Chart:
    return chart if len(pairs) == 1 else in_panels(chart, "winter")
