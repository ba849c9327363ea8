"""Figures of the commands that are not fits."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd
import plotnine as p9

from sizemort.core.arrays import stack
from sizemort.core.findings import Findings
from sizemort.inference.axis_titles import column_title
from sizemort.render.figures import yields
from sizemort.render.figures.chart import Chart, Panels
from sizemort.render.figures.overlays import overlays
from sizemort.render.figures.plot_parts import (
    BLUE,
    GREY,
    ORANGE,
    curves,
    entries,
    frame,
    grouped,
    in_order,
    in_panels,
    intervals,
    log_x,
    log_y,
    plain_numbers,
    told_apart,
    while_alive,
    with_evidence,
)

_MOST_LABELS = 110
_VERDICTS = {
    "selection": "Selection shown",
    "unclear": "Cannot tell",
    "no selection": "None favoured",
    "withheld": "A check failed",
}
_KINDS, _KIND_COLOURS = (*_VERDICTS.values(), "Estimate"), (BLUE, GREY, ORANGE, "black", BLUE)


def _batch(findings: Findings) -> dict[str, Chart]:
    """Return a batch's charts: its estimates by year, or else by group with any overlays."""
    charts: dict[str, Chart] = {}
    if "headline" not in findings.tables:
        return charts
    everything = frame(findings.tables["headline"].columns)
    if "year" in findings.labels:
        return {"through_time": _through_time(everything, findings.labels)}
    for parameter, rows in everything.groupby("parameter", sort=False):
        charts[str(parameter)] = _groups(rows, str(parameter), findings.labels)
    return charts | (overlays(findings) if "densities" in findings.tables else {})


def _through_time(rows: pd.DataFrame, labels: Mapping[str, str]) -> Chart:
    """Chart each year's estimate as a point. A line through them would suggest a trend."""
    others = [
        name for name in rows.columns[: rows.columns.get_loc("parameter")] if name != labels["year"]
    ]
    verdicts = rows.get("verdict", pd.Series("", rows.index))
    points = rows[["estimate", "lower", "upper"]].assign(
        x=rows[labels["year"]].str[:4].astype(int),
        panel=in_order(rows[others].agg(", ".join, axis=1) if others else [""] * len(rows)),
        kind=np.where(verdicts == "withheld", _VERDICTS["withheld"], "Estimate"),
    )
    years = np.arange(points["x"].min(), points["x"].max() + 1)
    plot = (
        p9.ggplot(points, p9.aes("x", "estimate", color="kind"))
        + p9.geom_linerange(p9.aes(ymin="lower", ymax="upper"), size=0.6)
        + p9.geom_point(p9.aes(shape="kind"), size=2)
        + p9.scale_color_manual(values={"Estimate": BLUE, _VERDICTS["withheld"]: GREY}, name=" ")
        + p9.scale_shape_manual(values={"Estimate": "o", _VERDICTS["withheld"]: "x"}, name=" ")
        + p9.scale_x_continuous(breaks=years[:: years.size // (4 if others else 8) + 1])
        + [log_y(), p9.labs(x="Year", y=f"{rows['parameter'].iloc[0]} (per year)")]
    )
    caption = "Each year's estimate, with its interval, on a log scale. No trend is claimed."
    chart = Chart(plot, caption, 7.5, legend=entries(points["kind"]))
    return in_panels(chart, "panel") if points["panel"].nunique() > 1 else chart


def _groups(rows: pd.DataFrame, parameter: str, labels: Mapping[str, str]) -> Chart:
    """Chart one parameter's estimate in each group of a batch, marked with its verdict."""
    axis = labels[parameter]
    assumed = rows["assuming"].fillna("") if "assuming" in rows else pd.Series("", rows.index)
    if assumed.nunique() > 1:
        endings = assumed.map(lambda cause: f" (assuming {cause})" if cause else "")
        rows = rows.assign(group=rows["group"] + endings)
    elif assumed.iloc[0]:
        axis += f", assuming {assumed.iloc[0]}"
    factors = rows.get("bayes_factor", pd.Series(np.nan, rows.index))
    is_withheld = rows.get("verdict", pd.Series("", rows.index)) == "withheld"
    names = map(with_evidence, rows["group"], factors, is_withheld)
    rows = rows.assign(line=in_order(list(names), reverse=True))
    caption, is_labelled = "Each group's estimate, with its interval.", len(rows) <= _MOST_LABELS
    if not is_labelled:
        rows = rows.sort_values("estimate").assign(line=range(1, len(rows) + 1))
    verdicts = rows["verdict"] if "verdict" in rows else pd.Series(None, rows.index, object)
    is_shared = assumed.all() and assumed.nunique() == 1
    shown = _KINDS[0] + (f",\nif {assumed.iloc[0]}" if is_shared else "")
    kinds = (shown, *_KINDS[1:])
    rows["verdict"] = verdicts.map(_VERDICTS | {"selection": shown}).fillna("Estimate")
    plot = (
        p9.ggplot(rows, p9.aes("estimate", "line", color="verdict"))
        + p9.geom_segment(
            p9.aes(x="lower", xend="upper", yend="line"), size=0.7 if is_labelled else 0.2
        )
        + p9.geom_point(p9.aes(shape="verdict"), size=2 if is_labelled else 0.5)
        + p9.scale_color_manual(values=dict(zip(kinds, _KIND_COLOURS, strict=True)), name=" ")
        + p9.scale_shape_manual(values=dict(zip(kinds, "osDxo", strict=True)), name=" ")
        + p9.labs(
            x=axis,
            y=column_title(labels["group"]) if is_labelled else "Groups, in order of the estimate",
        )
    )
    if factors.notna().any():
        caption += " The Bayes factor (BF), not the interval, is the evidence of selection."
    if (rows["lower"] < 0).any() and "intensity" in parameter:
        plot += p9.geom_vline(xintercept=0, linetype="dashed", color=GREY, size=0.4)
    return Chart(plot, caption, 7.5, 6, legend=entries(rows["verdict"]))


def _estimate(findings: Findings) -> dict[str, Chart]:
    """Return the charts of `estimate`: each estimator's M, or with many stocks each stock's."""
    each, combined = (frame(findings.tables[name].columns) for name in ("estimates", "combined"))
    if len(combined) == 1:
        rows = pd.concat(
            [each.sort_values("M"), combined.assign(estimator="Combined")], ignore_index=True
        )
        plot = intervals(rows, "estimator", "M", "M (per year)", "Estimator")
        plot += p9.geom_vline(xintercept=combined["M"].iloc[0], linetype="dashed", color=ORANGE)
        caption = "Each estimator, and the combined prior (dashed), with intervals."
    else:
        rows = combined.sort_values("M").iloc[:: len(combined) // _MOST_LABELS + 1]
        plot = intervals(rows, "stock", "M", "M (per year)", "Stock")
        caption = "Each stock's combined prior, with its interval."
        if len(rows) < len(combined):
            caption += f" Only {len(rows)} of {len(combined)} are drawn; combined.csv has all."
    charts = {"estimates": Chart(plot + log_x(), caption, 7)}
    if len(combined) == 1 and "m_at_age" in findings.tables:
        charts["m_at_age"] = _m_at_age(frame(findings.tables["m_at_age"].columns))
    return charts


def _m_at_age(table: pd.DataFrame) -> Chart:
    rows = table.drop(columns=["stock", "length_cm"]).melt("age", var_name="estimator")
    plot = (
        p9.ggplot(rows, p9.aes("age + 0.5", "value", color="estimator", linetype="estimator"))
        + p9.geom_line(size=0.7)
        + told_apart(rows["estimator"].nunique(), "color", "linetype")
        + [log_y(), p9.labs(x="Age (years)", y="M (per year)")]
    )
    return Chart(
        plot,
        "M at age, by each estimator that depends on size or age.",
        7.5,
        legend=entries(rows["estimator"]),
    )


def _predict(findings: Findings) -> dict[str, Chart]:
    """Return the charts of `predict`: M at each size, or survival and hazard by age."""
    if not findings.curves:
        rows = frame(findings.tables["prediction"].columns)
        size = str(rows.columns[0])
        rows = rows.assign(
            size=plain_numbers(rows[size]), lower=rows["M_lower"], upper=rows["M_upper"]
        )
        plot = intervals(
            rows.head(_MOST_LABELS), "size", "M", "M (per year)", findings.labels[size]
        )
        return {"prediction": Chart(plot + log_x(), "M for a new stock, with its interval.")}
    table = stack(findings.curves)
    survival, hazard = curves(table, "survival"), while_alive(table)
    legend = entries(survival["group"])
    return {
        "survival": Chart(
            grouped(survival) + p9.labs(x="Age (years)", y="Survival from birth"),
            "The new population's survival.",
            legend=legend,
        ),
        "hazard": Chart(
            grouped(hazard) + log_y() + p9.labs(x="Age (years)", y="Hazard (per year)"),
            "Its hazard.",
            legend=legend,
        ),
    }


def _power(findings: Findings) -> dict[str, Chart]:
    """Return the chart of `power`: what each sample size would give, in each scenario."""
    names = {
        "power": "Chance of detection",
        "false_alarms": "Rate of false alarms",
        "interval_width": "Interval width",
        "coverage": "Share of intervals that hold the truth",
    }
    rows = frame(findings.tables["power"].columns)
    rows = rows.melt(["scenario", "n"], [name for name in names if name in rows])
    rows = rows.assign(
        variable=in_order(rows["variable"].map(names)),
        scenario=in_order(rows["scenario"], width=24),
    )
    plot = (
        p9.ggplot(rows, p9.aes("n", "value", color="scenario", shape="scenario"))
        + p9.geom_line()
        + p9.geom_point(size=2)
        + p9.expand_limits(y=(0, 1))
        + told_apart(rows["scenario"].nunique(), "color", "shape")
        + p9.labs(x=findings.tables["power"].title.removeprefix("By ").capitalize(), y="Value")
    )
    return {
        "power": Chart(
            plot,
            "What each sample size would give.",
            8.5,
            panels=Panels("variable", 4, 2.2),
            legend=entries(rows["scenario"]),
        )
    }


CHARTS: dict[str, Callable[[Findings], dict[str, Chart]]] = {
    "batch": _batch,
    "compare": overlays,
    "estimate": _estimate,
    "power": _power,
    "predict": _predict,
    "ypr": yields.charts,
}
