"""Figures of growth that need no draws."""

import plotnine as p9

from sizemort.inference.result import Result
from sizemort.render.figures import lengths, survey
from sizemort.render.figures.chart import Chart
from sizemort.render.figures.plot_parts import band_words, banded, curves


def charts(result: Result) -> dict[str, Chart]:
    """Return the charts of the sizes and the survey, and of survival and growth if fitted."""
    pair, options = result.job.data.pair, result.job.options
    figures = {"histograms": lengths.histograms(result, pair)}
    if options.mortality != "none":
        figures |= lengths.survival(result)
    if not options.no_growth:
        plot = banded(curves(result.curves, "growth")) + p9.expand_limits(y=0)
        plot += p9.labs(
            x=result.size_title("before winter"),
            y=f"Growth ({pair.unit})" if pair.unit else "Growth",
        )
        figures["growth"] = Chart(
            plot,
            f"Growth over the winter against size{band_words(result)}.",
            shows=["tags_extended", "growth_conflict"],
        )
    return figures | survey.charts(result, {"": pair})
