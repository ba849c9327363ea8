"""Figures of many winters of tagged animals."""

import numpy as np
import pandas as pd
import plotnine as p9

from sizemort.inference.axis_titles import column_title
from sizemort.inference.result import Result
from sizemort.render.figures import posteriors, tags
from sizemort.render.figures.chart import Chart, Panels
from sizemort.render.figures.plot_parts import (
    BLUE,
    GREY,
    frame,
    in_panels,
    intervals,
    traces,
    with_evidence,
)


def charts(result: Result) -> dict[str, Chart]:
    """Return the charts of the winters' estimates and curves by size, and of the sampling."""
    pool, figures = result.job.data, {}
    quantities = ("selection_intensity", "survival", "seen_again")
    present = [name for name in quantities if _has(result, name)]
    for name in present:
        figures["winters" if name == present[0] else f"winters_{name}"] = _winters(result, name)
    for number, covariate in enumerate(pool.covariates, 1):
        figures[f"covariate_{number}"] = _against(result, covariate, present[:2])
    for name, chart in tags.by_size(result, next(iter(pool.winters.values()))).items():
        figures[name] = in_panels(chart)
    shared = [name for name in result.summary["parameter"] if "[" not in name][:4]
    return figures | {"posteriors": posteriors.densities(result), "traces": traces(result, shared)}


def _has(result: Result, name: str) -> bool:
    """Say whether the fit estimates a quantity for each winter."""
    return f"{name}[{next(iter(result.job.data.winters))}]" in result.draws


def _rows(result: Result, name: str) -> pd.DataFrame:
    """Return the summary of a quantity in each winter, with the doubtful winters marked."""
    labels = list(result.job.data.winters)
    rows = frame(result.summary).set_index("parameter").loc[[f"{name}[{one}]" for one in labels]]
    doubtful = result.record.facts.get("doubtful_groups", [])
    names = [with_evidence(one, None, one in doubtful) for one in labels]
    return rows.assign(winter=names, is_doubtful=[one in doubtful for one in labels])


def _winters(result: Result, name: str) -> Chart:
    """Chart a quantity in each winter, with a line at their mean."""
    rows = _rows(result, name)
    mean = np.median(result.draws[f"mean_{name.removeprefix('selection_')}"])
    plot = intervals(
        rows, "winter", "median", result.label(name), column_title(*result.job.options.by)
    )
    plot += p9.geom_vline(xintercept=mean, linetype="dashed", color=GREY)
    caption = "Each winter's estimate and interval; the dashed line is their mean."
    if name == "selection_intensity":
        plot += p9.geom_vline(xintercept=0, size=0.3)
        caption += " Positive values favour large animals."
    else:
        plot += p9.expand_limits(x=[0, 1])
    if any(rows["is_doubtful"]):
        caption += " A hollow point failed a check."
    return Chart(plot, caption)


def _against(result: Result, covariate: str, names: list[str]) -> Chart:
    """Chart the winters' estimates against a covariate, with a panel for each quantity."""
    values = result.job.data.covariates[covariate]
    rows = pd.concat([_rows(result, n).assign(x=values, name=result.label(n)) for n in names])
    plot = (
        p9.ggplot(rows, p9.aes("x", "median", ymin="lower", ymax="upper"))
        + p9.geom_pointrange(color=BLUE, size=0.4)
        + p9.labs(x=column_title(covariate), y="Estimate")
    )
    return Chart(
        plot,
        f"Each winter's estimates and intervals, against {covariate}.",
        panels=Panels("name", 2, 2.2, "free_y"),
    )
