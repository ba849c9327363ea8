"""Figures of the Bayesian growth model."""

from dataclasses import replace

import numpy as np
import plotnine as p9

from sizemort.inference.result import Result
from sizemort.models.summaries import flat
from sizemort.render.figures import growth_ml, posteriors
from sizemort.render.figures.chart import Chart
from sizemort.render.figures.plot_parts import BLUE, GREY, frame, traces


def charts(result: Result) -> dict[str, Chart]:
    """Return the charts of `growth_ml`, with tagged animals, posteriors and traces added."""
    figures, data, draws = growth_ml.charts(result), result.job.data, flat(result.draws, 2000)
    if data.increments and "growth" in figures:
        tags = frame(
            {"x": data.increments.before, "y": data.increments.after - data.increments.before}
        )
        points = p9.geom_point(data=tags.head(3000), color=GREY, alpha=0.45, size=2, stroke=0)
        caption = f"{figures['growth'].caption} Points are tagged animals"
        caption += ", of which the first 3,000 are drawn." if len(tags) > 3000 else "."
        figures["growth"] = replace(
            figures["growth"], plot=figures["growth"].plot + points, caption=caption
        )
    varying = [
        name
        for name in ("growth", "selection_intensity", "g2", "m2")
        if name in draws and np.ptp(draws[name]) > 0
    ]
    if {"growth", "selection_intensity"} <= set(varying):
        plot = (
            p9.ggplot(
                frame({name: draws[name] for name in varying}),
                p9.aes("growth", "selection_intensity"),
            )
            + p9.geom_hline(yintercept=0, linetype="dashed", color=GREY, size=0.4)
            + p9.geom_point(color=BLUE, alpha=0.25, size=1.2, stroke=0)
            + p9.labs(
                x=result.label("growth"),
                y="Selection intensity (sds)",
            )
        )
        figures["joint"] = Chart(
            plot,
            "The joint posterior. A long, thin cloud means that growth and selection can stand "
            "in for each other.",
        )
    if varying:
        figures["posteriors"] = posteriors.densities(result)
    figures["traces"] = traces(result, varying or ["tilt", "precision"])
    return posteriors.intensity(result) | figures
