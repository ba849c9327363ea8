"""Figures of the regression of M on mass."""

from statistics import NormalDist

import numpy as np
import pandas as pd
import plotnine as p9

from sizemort.inference.result import Result
from sizemort.models.allometry.options import literature
from sizemort.render.figures import posteriors
from sizemort.render.figures.chart import Chart
from sizemort.render.figures.plot_parts import (
    BLUE,
    GREY,
    PALETTE,
    banded,
    curves,
    entries,
    frame,
    in_order,
    log_x,
    log_y,
    told_apart,
    traces,
)

_MOST_POINTS, _MOST_COLOURS = 4000, 25


def charts(result: Result) -> dict[str, Chart]:
    """Return the charts of the fitted line, any residuals, the posteriors and the traces."""
    figures = {"fit": _fit(result)}
    if "residuals" in result.tables:
        rows = frame(result.tables["residuals"]).sort_values("studentised")
        rows["normal"] = [NormalDist().inv_cdf((i + 0.5) / len(rows)) for i in range(len(rows))]
        rows = rows[rows["outlier"] | (np.arange(len(rows)) % (len(rows) // _MOST_POINTS + 1) == 0)]
        points = p9.geom_point(color=BLUE, alpha=0.6, size=2.2, stroke=0)
        plot = (
            p9.ggplot(rows, p9.aes("fitted", "studentised"))
            + p9.geom_hline(yintercept=0, color=GREY)
            + points
        )
        if 0 < rows["outlier"].sum() <= 20:
            outliers = rows[rows["outlier"]].astype({"row": int})
            plot += p9.geom_text(p9.aes(label="row"), outliers, size=7, nudge_y=0.2)
        plot += p9.labs(x="Fitted ln M", y="Studentised residual")
        caption = "Least-squares residuals. Outliers carry their row in the file."
        if len(result.job.data) > _MOST_POINTS:
            caption += " Only a share of the other points is drawn."
        figures["residuals"] = Chart(plot, caption)
        plot = (
            p9.ggplot(rows, p9.aes("normal", "studentised")) + p9.geom_abline(color=GREY) + points
        )
        plot += p9.labs(x="Normal quantile", y="Studentised residual")
        figures["qq"] = Chart(plot, "Q-Q plot. Normal residuals follow the line.", 4.5, 4)
    figures["posteriors"] = posteriors.densities(result)
    return figures | {"traces": traces(result, list(result.draws)[:6])}


def _fit(result: Result) -> Chart:
    """Chart M against mass, with the stocks, the fitted line and the published lines."""
    mean, data = curves(result.curves, "mean_M"), result.job.data
    ends = mean["x"].to_numpy()[[0, -1]]
    published = pd.concat(
        frame(
            {
                "x": ends,
                "y": np.exp(study.whole_intercept().mean) * ends**study.slope.mean,
                "source": study.name,
            }
        )
        for study in literature()
    )
    step = len(data) // _MOST_POINTS + 1
    points = frame({"x": data.dry_mass[::step], "y": data.rate[::step]})
    dots = (
        [p9.geom_point(data=points, color="#333333", alpha=0.55, size=2, stroke=0)]
        if len(data)
        else []
    )
    groups = data.labels.get("group", [])[::step]
    legend = entries(published["source"])
    count = len(set(groups))
    if 0 < count <= _MOST_COLOURS:
        labelled = points.assign(group=in_order(groups, width=24))
        dots = [
            p9.geom_point(p9.aes(fill="group", shape="group"), labelled, size=2.4, stroke=0),
            *told_apart(count, "fill", "shape"),
        ]
        legend += entries(labelled["group"])
    plot = (
        banded(mean)
        + p9.geom_ribbon(
            p9.aes(ymin="lower", ymax="upper"),
            curves(result.curves, "new_stock_M"),
            fill=BLUE,
            alpha=0.12,
        )
        + dots
        + p9.geom_line(p9.aes(color="source", linetype="source"), published, size=0.6)
        + p9.scale_color_manual(values=list(PALETTE[:3:-1]), name="Published")
        + p9.scale_linetype_manual(values=["dashed", "dashdot", "dotted"], name="Published")
        + [log_x(), log_y(), p9.labs(x="Dry mass (g)", y="M (per year)")]
    )
    remarks = " Covariates are held at their means." if data.covariates else ""
    if step > 1:
        remarks += f" One stock in {step} is drawn."
    return Chart(
        plot,
        f"The fitted line, with its own band (dark) and that for a new stock (light). The broken "
        f"lines are published ones.{remarks}",
        7.5,
        4.2,
        legend=legend,
        shows_data=True,
    )
