"""Figures of a catch curve from ages."""

import numpy as np
import plotnine as p9

from sizemort.inference.result import Result
from sizemort.render.figures import catch_rates, posteriors
from sizemort.render.figures.style import Chart, band_words, banded, curves, frame, log_y, traces

_SHAPES = {
    "Used": "o",
    "Not fully caught": "x",
    "Several ages, as their mean": "s",
    "Plus group": "^",
}


def charts(result: Result) -> dict[str, Chart]:
    catch = result.job.data
    years = np.where(np.isinf(catch.ends), 1, catch.ends - catch.age + 1)
    kinds = np.select(
        [catch.age < catch.first_used, np.isinf(catch.ends), years > 1],
        [list(_SHAPES)[i] for i in (1, 3, 2)],
        "Used",
    )
    points = frame({"x": catch.age + (years - 1) / 2, "y": catch.count / years, "kind": kinds})
    line = curves(result.curves, "catch")
    line[["y", "lower", "upper"]] = line[["y", "lower", "upper"]].clip(lower=0.05)
    plot = (
        banded(line)
        + p9.geom_point(p9.aes(shape="kind"), points[points["y"] > 0], size=2.4)
        + p9.scale_shape_manual(values=_SHAPES, name=" ")
        + p9.scale_x_continuous(breaks=np.arange(0, catch.age[-1] + 1, catch.age[-1] // 12 + 1))
        + log_y()
        + p9.labs(x="Age (years)", y="Animals caught")
    )
    caption = (
        f"The catch at each age, and the line of a median year class{band_words(result)}. Ages "
        "with no animals cannot be drawn, but were fitted."
    )
    figures = {
        "catch_curve": Chart(plot, caption),
        "rates": catch_rates.chart(result),
        "posteriors": posteriors.densities(result),
    }
    return figures | {"traces": traces(result, ["Z", "recruitment_sd"])}
