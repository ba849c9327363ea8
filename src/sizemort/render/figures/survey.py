"""Figures of the survey behind a fit: its hauls, and the split by age."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import plotnine as p9

from sizemort.data.lengths.pairs import Pair
from sizemort.models.lengths.size_classes import even_edges
from sizemort.render.figures.lengths import STAGES, size_axis
from sizemort.render.figures.style import BLUE, Chart, colours, frame, in_order, in_panels


def charts(pairs: Mapping[str, Pair]) -> dict[str, Chart]:
    """`pairs` are named by winter; a single one needs no name."""
    samples = [sample for pair in pairs.values() for sample in pair.samples]
    figures = {"hauls": _hauls(pairs)} if any(sample.hauls for sample in samples) else {}
    return figures | ({"cohorts": _cohorts(pairs)} if samples[0].all_ages else {})


def _hauls(pairs: Mapping[str, Pair]) -> Chart:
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
        p9.ggplot(rows, p9.aes("n", "mean", color="stage"))
        + p9.geom_hline(
            p9.aes(yintercept="whole", color="stage"),
            rows.drop_duplicates(["winter", "stage"]),
            linetype="dashed",
        )
        + p9.geom_point(size=2.5, alpha=0.7, stroke=0)
        + colours(2)
        + p9.expand_limits(x=0)
        + p9.labs(x="Animals in the haul", y=size_axis(_unit(pairs), "Mean size"))
    )
    caption = (
        "Each haul's mean size, and its sample's (dashed). Large hauls that lie far apart make a "
        "sample's mean uncertain."
    )
    return _in_panels(plot, caption, pairs)


def _cohorts(pairs: Mapping[str, Pair]) -> Chart:
    parts = []
    for winter, pair in pairs.items():
        for sample, sign in zip(pair.samples, (1, -1), strict=True):
            whole = sample.all_ages or sample
            edges = even_edges(whole, 60)
            for kind, own in (("Older", whole), ("Youngest cohort", sample)):
                heights = sign * own.histogram(edges) / whole.n / np.diff(edges)
                outline = frame({"x": edges.repeat(2), "y": np.pad(heights.repeat(2), 1)})
                parts.append(outline.assign(kind=kind, stage=sample.name, winter=winter))
    rows = _ordered(pd.concat(parts, ignore_index=True))
    rows["outline"] = in_order(rows["kind"] + rows["stage"].astype(str))
    plot = (
        p9.ggplot(rows, p9.aes("x", "y", fill="kind", group="outline"))
        + p9.geom_polygon()
        + p9.geom_hline(yintercept=0, color="white", size=0.4)
        + p9.scale_fill_manual(values={"Youngest cohort": BLUE, "Older": "#bbbbbb"}, name=" ")
        + p9.labs(x=size_axis(_unit(pairs)), y="Density before (up) and after (down)")
    )
    caption = "All the animals measured, and the share at each size that was fitted as young."
    plot += p9.scale_y_continuous(labels=lambda ticks: [f"{abs(tick):g}" for tick in ticks])
    return _in_panels(plot, caption, pairs)


def _ordered(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.assign(stage=in_order(rows["stage"]), winter=in_order(rows["winter"], width=22))


def _unit(pairs: Mapping[str, Pair]) -> str | None:
    return next(iter(pairs.values())).unit


def _in_panels(plot: Any, caption: str, pairs: Mapping[str, Pair]) -> Chart:
    return (
        Chart(plot, caption) if len(pairs) == 1 else in_panels(plot, caption, len(pairs), "winter")
    )
