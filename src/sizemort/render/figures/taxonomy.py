"""Figures of the taxonomy model."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import plotnine as p9

from sizemort.inference.result import Result
from sizemort.models.summaries import percent
from sizemort.models.taxonomy.options import SHAPE_NAMES
from sizemort.models.taxonomy.structure import Structure
from sizemort.render.figures import posteriors
from sizemort.render.figures.chart import Chart
from sizemort.render.figures.plot_parts import (
    BLUE,
    GREY,
    ORANGE,
    band_words,
    banded,
    curves,
    entries,
    frame,
    in_order,
    in_panels,
    intervals,
    linear_axes,
    log_x,
    log_y,
    traces,
    while_alive,
)

_PANELS_A_PAGE = 60
# With more datasets than the first, a report draws the few worst, and only the chief figures.
_MOST_DRAWN_IN_FULL, _WORST_DRAWN = 15, 4
_ALWAYS_DRAWN = ("survival", "hazard", "spread", "worst_fitted", "holdout")
_OBSERVED = ("Observed, inside", "Observed, outside")
_KINDS = {"Age structure": BLUE, "Survival at one age": "black", "Survival over ages": "#F0B840"}
_SHARES = p9.scale_y_continuous(breaks=[0, 0.5, 1], minor_breaks=False)


def charts(result: Result) -> dict[str, Chart]:
    """Return the charts of survival, hazard, the data and their fit, and the sampling."""
    structure = Structure(result.job)
    is_large = len(structure.datasets) > _MOST_DRAWN_IN_FULL
    survival, hazard = curves(result.curves, "survival"), while_alive(result.curves)
    figures = _paged(
        "survival",
        survival,
        f"Cumulative survival without harvest{band_words(result)}.",
        lambda rows: (
            banded(rows)
            + linear_axes()[0]
            + _SHARES
            + p9.labs(x="Age (years)", y="Survival from birth")
        ),
    )
    figures |= _paged(
        "hazard",
        hazard,
        f"The natural hazard over each year of age{band_words(result)}.",
        lambda rows: (
            banded(rows)
            + linear_axes()[0]
            + log_y()
            + p9.labs(x="Age (years)", y="Hazard (per year)")
        ),
    )
    spreads = [f"sd_{level.name}" for level in structure.levels]
    if spreads:
        rows = frame(result.summary).set_index("parameter").loc[spreads]
        plot = intervals(
            rows.assign(level=[name.removeprefix("sd_") for name in spreads]),
            "level",
            "median",
            "Sd of log hazard",
            "Level",
        )
        figures["spread"] = Chart(plot + p9.expand_limits(x=0), "The spread at each level.")
    figures["coverage"] = _coverage(structure)
    if "fitted" in result.tables:
        rows = frame(result.tables["fitted"]).assign(x=lambda table: table["age"])
        rows["group"] = in_order(
            (rows["dataset"] + " " + rows["cohort"]).str.strip() + " (" + rows["kind"] + ")"
        )
        caption = (
            "Observed (points) and fitted (bars: the interval of a replicate) for each "
            "dataset. A span stands at its first age."
        )
        fitted = _paged("fitted", rows, caption, _observed_and_fitted, scales="free")
        figures |= {name: replace(chart, shows_data=True) for name, chart in fitted.items()}
        if is_large:
            figures["worst_fitted"] = _worst_fitted(result, rows)
    if structure.is_uneven and "fitted" in result.tables:
        figures["young"] = _young(result, structure)
    if "holdout" in result.tables:
        figures |= _holdout(result)
    if structure.is_uneven:
        spreads.append("year_class_cv")
    figures["posteriors"] = posteriors.densities(result)
    figures["traces"] = traces(result, [*SHAPE_NAMES[result.job.options.hazard], *spreads])
    if not is_large:
        return figures
    warned = {caution.code for caution in result.record.warnings}
    return {
        name: replace(chart, is_on_request=True)
        if not name.startswith(_ALWAYS_DRAWN) and not warned.intersection(chart.shows)
        else chart
        for name, chart in figures.items()
    }


def _worst_fitted(result: Result, fitted: pd.DataFrame) -> Chart:
    """Chart the few datasets that the model fits least well, among many."""
    checks = frame(result.tables["checks"]).set_index("dataset")
    least_p = checks.filter(regex="^p(_runs|_spike)?$").min(axis=1)
    worst = least_p.nsmallest(max(_WORST_DRAWN, int(checks["poor_fit"].sum()))).index
    rows = fitted[fitted["dataset"].isin(worst)]
    caption = (
        f"Observed (points) and fitted (bars) for the {len(worst)} datasets of {len(checks):,} "
        "that fit least well. To draw them all, and the other figures, give --all-figures."
    )
    plot = _observed_and_fitted(rows.assign(group=in_order(rows["group"].astype(str))))
    return in_panels(Chart(plot, caption, shows_data=True), scales="free")


def _paged(
    name: str, rows: pd.DataFrame, caption: str, draw: Any, scales: str = "fixed"
) -> dict[str, Chart]:
    """Return charts with a small panel for each group, and as many pages as that takes.

    Panels stay legible where 50 coloured lines would not.
    """
    groups, pages = list(rows["group"].unique()), {}
    for page, first in enumerate(range(0, len(groups), _PANELS_A_PAGE), start=1):
        own = groups[first : first + _PANELS_A_PAGE]
        part = rows[rows["group"].isin(own)]
        chart = Chart(draw(part.assign(group=in_order(part["group"]))), caption)
        pages[name if page == 1 else f"{name}_{page}"] = in_panels(chart, scales=scales)
    return pages


def _observed_and_fitted(rows: pd.DataFrame) -> Any:
    return (
        p9.ggplot(rows, p9.aes("x", "observed"))
        + p9.geom_linerange(p9.aes(ymin="lower", ymax="upper"), color=BLUE, alpha=0.5, size=1)
        + p9.geom_point(size=1.5, stroke=0)
        + linear_axes()
        + p9.labs(x="Age (years)", y="Animals, or annual survival")
    )


def _young(result: Result, structure: Structure) -> Chart:
    """Chart each age structure's youngest class, as a multiple of what was expected."""
    names = structure.names(structure.sampled)
    rows = frame(result.summary).set_index("parameter").loc[[f"excess_young[{n}]" for n in names]]
    rows = pd.DataFrame(np.exp(rows[["median", "lower", "upper"]])).assign(dataset=names)
    plot = intervals(
        rows, "dataset", "median", "Sampled / expected, at the youngest age", "Dataset"
    )
    plot += [log_x(), p9.geom_vline(xintercept=1, linetype="dashed", color=GREY, size=0.4)]
    caption = "The excess of young in each age structure. Left of the line, it has too few."
    return Chart(plot, caption, shows=["excess_young"])


def _holdout(result: Result) -> dict[str, Chart]:
    """Return a chart for each statistic of the data left out, with its predictions."""
    level, interval, figures = result.job.options.holdout, result.job.options.interval, {}
    for statistic, rows in frame(result.tables["holdout"]).groupby("statistic", sort=False):
        label = rows["dataset"].where(
            rows["left_out"] == rows["dataset"], rows["left_out"] + ": " + rows["dataset"]
        )
        rows = rows.assign(
            label=label.where(rows["converged"].astype(bool), label + " (unconverged)"),
            seen=np.where(rows["inside"].astype(bool), *_OBSERVED),
        )
        plot = intervals(rows, "label", "predicted", str(statistic).capitalize(), "Left out")
        plot += [
            p9.geom_point(p9.aes(x="observed", color="seen", shape="seen"), size=2.5, stroke=0.9),
            p9.scale_color_manual(values=dict(zip(_OBSERVED, ("black", ORANGE), strict=True))),
            p9.scale_shape_manual(values=dict(zip(_OBSERVED, "x*", strict=True))),
        ]
        caption = (
            f"Each dataset's observed {statistic}, and its prediction with a {percent(interval)} "
            f"interval from a fit without that {level}."
        )
        name = "holdout" if statistic == "mean age" else "holdout_survival"
        figures[name] = Chart(plot, caption, 7.5, legend=_OBSERVED, shows=["poor_holdout"])
    return figures


def _coverage(structure: Structure) -> Chart:
    """Chart the ages that each dataset covers, coloured by the kind of data."""
    data = structure.job.data
    is_open, oldest = np.isinf(data.age_to), data.oldest()
    kind = np.where(
        np.isnan(data.survival),
        "Age structure",
        np.where(data.age_to > data.age, "Survival over ages", "Survival at one age"),
    )
    rows = frame({"x": data.age, "end": np.where(is_open, oldest, data.age_to) + 1, "kind": kind})
    rows["dataset"] = pd.Categorical(data.labels["dataset"], structure.datasets[::-1])
    plot = (
        p9.ggplot(rows, p9.aes("x", "dataset", color="kind"))
        + p9.geom_segment(p9.aes(xend="end - 0.15", yend="dataset"), size=2.5)
        + p9.scale_color_manual(values=_KINDS)
        + p9.labs(x="Age (years)", y="Dataset")
    )
    return Chart(plot, "The ages that each dataset covers.", 7.5, legend=entries(kind))
