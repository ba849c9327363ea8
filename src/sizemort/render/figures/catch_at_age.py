"""Figures of a catch curve from ages."""

from typing import Any

import numpy as np
import pandas as pd
import plotnine as p9

from sizemort.core.arrays import Columns
from sizemort.data.ages.age_catch import AgeCatch
from sizemort.inference.result import Result
from sizemort.render.figures import catch_rates, posteriors
from sizemort.render.figures.chart import Chart
from sizemort.render.figures.plot_parts import (
    band_words,
    banded,
    curves,
    entries,
    frame,
    log_y_within,
    plain_numbers,
    traces,
)

_SHAPES = {
    "Used": "o",
    "Not fully caught": "x",
    "Several ages, as their mean": "s",
    "Plus group": "^",
}


def charts(result: Result) -> dict[str, Chart]:
    """Return the charts of the catch curve, any age-length key, the rates and the sampling."""
    catch = result.job.data
    points, line = points_of(catch), curves(result.curves, "catch")
    axes = axes_for(catch, line, points)
    plot = banded(line) + marks(points) + axes
    caption = (
        f"The catch at each age, and the line of a median year class{band_words(result)}. Ages "
        "with no animals cannot be drawn, but were fitted."
    )
    if catch.key:
        caption += " The numbers were raised by the age-length key."
    figures = {
        "catch_curve": Chart(plot, caption, legend=entries(points["kind"]), shows_data=True),
        **({"age_length_key": _key(catch.key, result.size_title())} if catch.key else {}),
        "rates": catch_rates.chart(result),
        "posteriors": posteriors.densities(result),
    }
    return figures | {"traces": traces(result, ["Z", "recruitment_sd"])}


def points_of(catch: AgeCatch) -> pd.DataFrame:
    """Return the catch in each class that has any, for each year that the class spans."""
    years = np.where(np.isinf(catch.ends), 1, catch.ends - catch.age + 1)
    kinds = np.select(
        [catch.age < catch.first_used, np.isinf(catch.ends), years > 1],
        ["Not fully caught", "Plus group", "Several ages, as their mean"],
        "Used",
    )
    points = frame({"x": catch.age + (years - 1) / 2, "y": catch.count / years, "kind": kinds})
    return points[points["y"] > 0]


def marks(points: pd.DataFrame) -> list[Any]:
    """Return the layers that draw those points."""
    return [
        p9.geom_point(p9.aes("x", "y", shape="kind"), points, size=2.4, inherit_aes=False),
        p9.scale_shape_manual(values=_SHAPES, name=" "),
    ]


def axes_for(catch: AgeCatch, line: pd.DataFrame, points: pd.DataFrame) -> list[Any]:
    """Return axes that hold the points, and as much of the fitted line as matters."""
    least = max(min(line["lower"].min(), points["y"].min()), min(0.2, points["y"].min()))
    return [
        p9.scale_x_continuous(breaks=np.arange(0, catch.age[-1] + 1, catch.age[-1] // 12 + 1)),
        *log_y_within(line, least, max(line["upper"].max(), points["y"].max())),
        p9.labs(x="Age (years)", y="Animals caught"),
    ]


def _key(key: Columns, length: str) -> Chart:
    """Chart the age-length key as a grid. `length` is the title of the x axis."""
    cells = frame(key)
    ages = np.arange(0, cells["age"].max() + 1, cells["age"].max() // 12 + 1)
    plot = (
        p9.ggplot(cells, p9.aes(xmin="length_from", xmax="length_to", ymin="age-.5", ymax="age+.5"))
        + p9.geom_rect(p9.aes(fill="share"), color="white")
        + p9.scale_fill_gradient(
            low="#f0f6fa", high="#3088bb", limits=(0, 1), name="Share of\nthe class"
        )
        + p9.scale_y_continuous(breaks=ages)
        + p9.labs(x=length, y="Age (years)")
    )
    caption = "The age-length key: how the animals of each length class were shared among ages."
    if cells["length_from"].nunique() <= 35 and np.ptp(cells["age"]) <= 25:
        cells = cells.assign(x=(cells["length_from"] + cells["length_to"]) / 2)
        cells["label"] = plain_numbers(cells["aged"].round())
        plot += p9.geom_text(p9.aes("x", "age", label="label"), cells, size=6, inherit_aes=False)
        caption += " The numbers, where there is room, are the animals that were aged."
    return Chart(plot, caption, shows=["sparse_key"])
