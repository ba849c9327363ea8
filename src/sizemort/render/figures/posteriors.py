"""How probable each value of a parameter is."""

import numpy as np
import pandas as pd
import plotnine as p9

from sizemort.inference.comparison import smooth_density
from sizemort.inference.result import Result
from sizemort.models.summaries import bounds, percent
from sizemort.render.figures.chart import Chart, Panels
from sizemort.render.figures.plot_parts import BLUE, GREY, frame, in_order, linear_axes

_MOST_PANELS, _ACROSS = 9, 3


def densities(result: Result) -> Chart:
    """Chart the posterior density of each main parameter, the headline ones first.

    Other parameters that are one among many, such as a winter's or a species', are left out.
    """
    every = [name for name in result.summary["parameter"] if np.ptp(result.draws[name]) > 0]
    headline = result.job.model.headline_among(every)
    names = [
        name
        for name in every
        if "[" not in name or name.startswith("covariate[") or name in headline
    ]
    names = sorted(names, key=lambda name: name not in headline)[:_MOST_PANELS]
    rows = pd.concat([_density(result, name).assign(name=result.label(name)) for name in names])
    plot = _shaded(rows.assign(name=in_order(rows["name"])))
    plot += [linear_axes()[0], p9.labs(x="Value")]
    more = f" summary.csv has {len(every) - len(names):,} more." if len(every) > len(names) else ""
    caption = f"How probable each value is, with the {_interval(result)} shaded.{more}"
    return Chart(plot, caption, 7.5, panels=Panels("name", _ACROSS, 1.7, "free_x"))


def intensity(result: Result, name: str = "selection_intensity") -> dict[str, Chart]:
    """Return a chart of the selection intensity's posterior, unless it is fixed or absent."""
    if np.ptp(result.draws.get(name, np.zeros(1))) == 0:
        return {}
    plot = _shaded(_density(result, name)) + p9.labs(x=result.label(name))
    caption = (
        f"How probable each intensity is, with the {_interval(result)} shaded. Positive values "
        "favour large animals."
    )
    if result.job.options.mortality == "decreasing":
        caption += (
            " This model allows no others, so only the Bayes factor is evidence of selection."
        )
        plot += p9.expand_limits(x=0)
    else:
        plot += p9.geom_vline(xintercept=0, linetype="dashed", color=GREY, size=0.4)
    return {"intensity": Chart(plot, caption, height=2.8)}


def _density(result: Result, name: str) -> pd.DataFrame:
    """Return a parameter's density, scaled to a peak of 1, and which points its interval holds."""
    draws = result.draws[name].ravel()
    x, y = smooth_density(draws)
    lower, _, upper = bounds(draws, result.job.options.interval)
    points = np.unique([*x, lower, upper])
    heights = np.interp(points, x, y) / y.max()
    return frame({"x": points, "y": heights, "inside": (points >= lower) & (points <= upper)})


def _shaded(rows: pd.DataFrame) -> p9.ggplot:
    """Plot a density with its interval shaded."""
    return (
        p9.ggplot(rows, p9.aes("x", "y"))
        + p9.geom_ribbon(p9.aes(ymax="y"), rows[rows["inside"]], ymin=0, fill=BLUE, alpha=0.3)
        + p9.geom_path(color=BLUE, size=0.7)
        + p9.scale_y_continuous(breaks=[0])  # which keeps the title clear of the first x label
        + p9.labs(y="Probability density")
    )


def _interval(result: Result) -> str:
    return f"{percent(result.job.options.interval)} interval"
