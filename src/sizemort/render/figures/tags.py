"""Figures of one winter's tagged animals."""

from typing import Any

import numpy as np
import pandas as pd
import plotnine as p9

from sizemort.data.tags.fates import Tagged
from sizemort.inference.result import Result
from sizemort.models.tags.fitted_interval import SURVIVAL
from sizemort.models.tags.timed_winter import THROUGH_TIME
from sizemort.render.figures import posteriors
from sizemort.render.figures.chart import Chart
from sizemort.render.figures.plot_parts import (
    GREY,
    band_words,
    banded,
    curves,
    frame,
    in_order,
    traces,
)


def charts(result: Result) -> dict[str, Chart]:
    """Return the charts of survival by size and through time, the posteriors and the traces."""
    names = [name for name in result.summary["parameter"] if not name.startswith("yearly")]
    figures = by_size(result, result.job.data) | _through_time(result)
    figures |= posteriors.intensity(result)
    return figures | {
        "posteriors": posteriors.densities(result),
        "traces": traces(result, names[:6]),
    }


def _through_time(result: Result) -> dict[str, Chart]:
    if "kaplan_meier" not in result.tables:
        return {}
    steps = frame(result.tables["kaplan_meier"])
    steps = frame({"x": [0, *steps["days"]], "y": [1, *steps["survival"]]})
    plot = banded(curves(result.curves, THROUGH_TIME)) + p9.geom_step(data=steps, size=0.5)
    plot += [p9.expand_limits(y=[0, 1]), p9.labs(x="Days since tagging", y="Share alive")]
    caption = (
        f"Survival through time{band_words(result)}. The steps are Kaplan and Meier's estimate, "
        "which uses no model."
    )
    return {"through_time": Chart(plot, caption, shows_data=True)}


def by_size(result: Result, tagged: Tagged) -> dict[str, Chart]:
    """Return a chart of each chance against size, with the binned data; none without sizes."""
    if not tagged.has_sizes:
        return {}
    bins = frame(result.tables["size_classes"])
    bins = bins.assign(x=bins["mean_size"], group=bins.get("winter", ""))
    x = result.size_title("at first capture")

    def plot(curve: str, column: str, y: str) -> Any:
        rows = curves(result.curves, curve)
        points = bins.assign(y=bins[column]).dropna(subset="y")
        # An estimate from few recaptures can lie far above 1.
        points = points.assign(is_over=points["y"] > 1, y=np.minimum(points["y"], 1))
        return (
            banded(_labelled(rows))
            + p9.geom_point(
                p9.aes(shape="is_over"), _labelled(points), size=2, color="black", show_legend=False
            )
            + p9.scale_shape_manual(values={False: "o", True: "^"})
            + p9.expand_limits(y=[0, 1])
            + p9.labs(x=x, y=y)
        )

    band, points = band_words(result), "Points are from each size class's own counts"
    seen = "The share seen again is survival and capture together"
    if "survival" not in bins:
        caption = f"The chance of being seen again{band}. {points}. {seen}."
        return {
            "seen_again": Chart(
                plot("seen_again", "seen_again", "Share seen again"), caption, shows_data=True
            )
        }
    if "capture" not in bins:
        return {
            "survival": Chart(
                plot(SURVIVAL.name, "survival", "Survival"),
                f"Survival{band}. {points}.",
                shows_data=True,
            )
        }
    again = _labelled(curves(result.curves, "seen_again"))
    survival = plot(SURVIVAL.name, "survival", "Apparent survival")
    survival += [
        p9.geom_line(data=again, linetype="dashed", color=GREY),
        p9.geom_point(
            data=_labelled(bins.assign(y=bins["seen_again"])), shape="x", color=GREY, size=2
        ),
    ]
    return {
        "survival": Chart(
            survival,
            f"Apparent survival{band}. {points}; a triangle is one that passes 1. The dashed line "
            "and crosses are the share seen again, which is lower, as some survivors were missed.",
            shows_data=True,
        ),
        "capture": Chart(
            plot("capture", "capture", "Chance of capture"),
            f"The chance that a survivor was caught in the second sample{band}. Points are the "
            "share caught among the animals that were seen later.",
        ),
    }


def _labelled(rows: pd.DataFrame) -> pd.DataFrame:
    """Make the groups categories, so that their panels keep their order."""
    return rows.assign(group=in_order(rows["group"]))
