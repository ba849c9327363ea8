"""Figures of a whole study of tagged animals."""

import numpy as np
import pandas as pd
import plotnine as p9

from sizemort.core.arrays import Floats
from sizemort.data.tags.releases import Releases
from sizemort.inference.axis_titles import column_title
from sizemort.inference.result import Result
from sizemort.models.tags.study import estimates
from sizemort.models.tags.study.findings import SURVIVAL
from sizemort.render.figures import plot_parts, posteriors
from sizemort.render.figures.chart import Chart, Panels
from sizemort.render.figures.plot_parts import BLUE, GREY, band_words, curves, frame, in_order
from sizemort.tables.periods import YEAR

_DAY_OF_2000 = 730120  # as dates are numbered


def charts(result: Result) -> dict[str, Chart]:
    """Return the charts of survival and capture by size, time and group, and of the sampling."""
    releases = result.job.data
    figures = _by_size(result, releases) | {"through_time": _through_time(result, releases)}
    if len(releases.groups) > 1:
        name = estimates.rate_names(releases)[0]
        rows = frame(result.tables["groups"]).assign(group=releases.groups)
        plot = plot_parts.intervals(
            rows, "group", name, result.label(name), column_title(result.job.options.group)
        )
        figures["groups"] = Chart(
            plot + p9.expand_limits(x=[0, 1]), "Each group's survival, with its interval."
        )
    names = [
        name
        for name in result.summary["parameter"]
        if "[" not in name and name != "yearly_mortality"
    ]
    return figures | {
        **posteriors.intensity(result),
        "posteriors": posteriors.densities(result),
        "traces": plot_parts.traces(result, names[:6]),
    }


def _by_size(result: Result, releases: Releases) -> dict[str, Chart]:
    if not releases.has_sizes:
        return {}
    x, band = result.size_title("at release"), band_words(result)
    name = estimates.headline_name(releases)
    rows, has_groups = curves(result.curves, SURVIVAL.name), len(releases.groups) > 1
    survival = plot_parts.grouped(rows) if has_groups else plot_parts.banded(rows)
    capture = plot_parts.banded(curves(result.curves, "capture"))
    whole = p9.expand_limits(y=[0, 1])
    seen = (
        p9.ggplot(frame(result.tables["size_classes"]), p9.aes("mean_size", "seen_again"))
        + p9.geom_linerange(p9.aes(ymin="lower", ymax="upper"), color=BLUE, size=3, alpha=0.4)
        + p9.geom_point(size=2)
    )
    return {
        "survival": Chart(
            survival + whole + p9.labs(x=x, y=result.label(name)),
            f"Apparent survival of a resident that stayed at each size{band}.",
            legend=plot_parts.entries(rows["group"]) if has_groups else (),
        ),
        "capture": Chart(
            capture + whole + p9.labs(x=result.size_title(), y="Chance of capture"),
            f"The chance that a survivor of each size is caught on a typical occasion{band}.",
        ),
        "seen_again": Chart(
            seen + whole + p9.labs(x=x, y="Share seen again"),
            "The share of releases that were caught again. Points are the data, and bars are the "
            "intervals that the model predicts for them.",
            shows=["poor_fit"],
            shows_data=True,
        ),
    }


def _through_time(result: Result, releases: Releases) -> Chart:
    calendar, table = releases.calendar, frame(result.tables["intervals"])
    times, x = np.arange(1.0, calendar.size + 1), "Occasion"
    if not np.isnan(calendar.first_days).any() and np.ptp(calendar.times) > 2 * YEAR:
        times, x = 2000 + (calendar.times - _DAY_OF_2000) / YEAR, "Year"
    elif calendar.are_days:
        times, x = calendar.times - calendar.times[0], "Days since the first occasion"
    name = estimates.headline_name(releases)
    powers = estimates.span_of(releases) / calendar.steps  # so that unequal intervals compare

    def panel(column: str, title: str, at: Floats, power: Floats | float) -> pd.DataFrame:
        ends = {end: table[f"{column}_{end}"] ** power for end in ("lower", "upper")}
        return frame({"x": at, "y": table[column] ** power, "name": title} | ends)

    rows = pd.concat(
        [
            panel("survival", result.label(name), (times[1:] + times[:-1]) / 2, powers),
            panel("capture", "Chance of capture", times[1:], 1),
        ]
    )
    rows = rows.assign(name=in_order(rows["name"]))
    overall = rows.head(1).assign(y=np.median(result.draws[name]))
    plot = (
        p9.ggplot(rows, p9.aes("x", "y"))
        + p9.geom_hline(p9.aes(yintercept="y"), overall, linetype="dashed", color=GREY)
        + p9.geom_linerange(p9.aes(ymin="lower", ymax="upper"), color=BLUE)
        + p9.geom_point(color=BLUE, size=1.5)
        + p9.expand_limits(y=[0, 1])
        + p9.labs(x=x, y="Estimate")
    )
    caption = (
        "Survival at the rate of each interval, and capture on each occasion, with their "
        "intervals. The dashed line is survival for the whole study. Sparse intervals are drawn "
        "toward the others, and the last is hard to tell from the last capture."
    )
    return Chart(plot, caption, panels=Panels("name", 1, 1.9))
