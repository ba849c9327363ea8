"""Figures of pooled winters."""

import numpy as np
import pandas as pd
import plotnine as p9

from sizemort.inference.axis_titles import column_title
from sizemort.inference.result import Result
from sizemort.models.ig.other_causes import assuming
from sizemort.models.lengths.densities import RELATIVE_SURVIVAL
from sizemort.models.lengths.size_classes import even_edges
from sizemort.models.summaries import bounds, elements, flat
from sizemort.render.figures import posteriors, survey
from sizemort.render.figures.chart import Chart
from sizemort.render.figures.lengths import STAGES
from sizemort.render.figures.overlays import overlaid_curves
from sizemort.render.figures.plot_parts import (
    GREY,
    band_words,
    banded,
    bar_outline,
    curves,
    frame,
    in_order,
    in_panels,
    intervals,
    told_apart,
    traces,
    with_evidence,
)


def charts(result: Result) -> dict[str, Chart]:
    """Return the charts of the winters' intensities, sizes and survival, and of the sampling."""
    data, summary = result.job.data, frame(result.summary).set_index("parameter")
    names = {f"selection_intensity[{label}]": label for label in data.winters}
    names["selection_intensity_new"] = "a new winter"
    rows = summary.loc[list(names)].assign(winter=list(names.values()))
    figures = {"winters": _winters(result, rows, float(np.median(result.draws["mean_intensity"])))}
    for number, name in enumerate(data.covariates, 1):
        figures[f"covariate_{number}"] = _against(result, name, rows.iloc[:-1])
    if "density" in result.curves["curve"]:  # older folders lack them
        figures["histograms"] = _histograms(result)
    survival = curves(result.curves, "relative_survival")
    shared = ("mean_intensity", "typical_alpha", "sd_log_alpha", "rho")
    return figures | {
        "survival": overlaid_curves(survival, result.axes_of(RELATIVE_SURVIVAL)),
        **survey.charts(result, data.winters),
        "posteriors": posteriors.densities(result),
        "traces": traces(result, [name for name in shared if name in result.draws]),
    }


def _winters(result: Result, rows: pd.DataFrame, mean: float) -> Chart:
    """Chart each winter's intensity and a new winter's, with a line at their `mean`."""
    table = result.tables["winters"]
    count = len(table["winter"])  # older folders lack the next two columns
    is_doubtful = [verdict == "withheld" for verdict in table.get("verdict", [""] * count)]
    factors = table.get("bayes_factor", [None] * count)
    names = map(with_evidence, rows["winter"], [*factors, None], [*is_doubtful, False])
    rows = rows.assign(winter=list(names), is_doubtful=[*is_doubtful, False])
    plot = intervals(rows, "winter", "median", _axis(result), column_title(*result.job.options.by))
    plot += [p9.geom_vline(xintercept=mean, linetype="dashed", color=GREY), p9.expand_limits(x=0)]
    caption = "Each winter's intensity; the dashed line is their mean."
    if "bayes_factor" in table:
        caption += (
            " The model allows only positive values, so each winter's own Bayes factor (BF) is the "
            "evidence of selection."
        )
    if any(is_doubtful):
        caption += " A hollow point failed a check."
    return Chart(plot, caption)


def _against(result: Result, name: str, winters: pd.DataFrame) -> Chart:
    """Chart the winters' intensities against the covariate `name`, with the fitted trend."""
    data, draws = result.job.data, flat(result.draws, 1000)
    values = data.covariates[name]
    x = np.linspace(values.min(), values.max(), 40)
    change = np.exp(draws[f"covariate[{name}]"][:, None] * (x - values.mean()))
    mu, phi = (elements(draws, n, list(data.winters)).mean(axis=1)[:, None] for n in ("mu", "phi"))
    line = (np.sqrt(1 + 2 * draws["typical_alpha"][:, None] * change / (mu * phi)) - 1) * phi**0.5
    lower, median, upper = bounds(line, result.job.options.interval)
    plot = banded(frame({"x": x, "y": median, "lower": lower, "upper": upper}))
    plot += p9.geom_pointrange(
        p9.aes(y="median", ymin="lower", ymax="upper"),
        winters.assign(x=values),
        color=GREY,
        size=0.4,
    )
    caption = (
        f"Each winter's intensity against {name}, and the fitted trend for a winter of average "
        f"sizes{band_words(result)}."
    )
    return Chart(
        plot + p9.expand_limits(y=0) + p9.labs(x=column_title(name), y=_axis(result)), caption
    )


def _axis(result: Result) -> str:
    """Return the title of an axis of intensity, with what it assumes."""
    return f"Selection intensity (sds){assuming(result.job.options)}"


def _histograms(result: Result) -> Chart:
    fitted, bars, lines = curves(result.curves, "density"), [], []
    for winter, pair in result.job.data.winters.items():
        for sample, sign in zip(pair.samples, (1, -1), strict=True):
            edges, labels = even_edges(sample, 14), {"group": winter, "stage": STAGES[sample.name]}
            heights = sign * sample.histogram(edges) / sample.n / np.diff(edges)
            bars.append(bar_outline(edges, heights).assign(**labels))
            own = fitted[fitted["group"] == f"{winter}: {sample.name}"]
            own = own[own["x"].between(edges[0], edges[-1])]
            lines.append(frame({"x": own["x"], "y": sign * own["y"]} | labels))
    outlines, densities = (
        rows.assign(group=in_order(rows["group"]), stage=in_order(rows["stage"]))
        for rows in (pd.concat(bars), pd.concat(lines))
    )
    plot = (
        p9.ggplot(outlines, p9.aes("x", "y", group="stage"))
        + p9.geom_polygon(p9.aes(fill="stage"), alpha=0.55)
        + p9.geom_path(data=densities, size=0.5)
        + p9.scale_y_continuous(breaks=[])
        + told_apart(2, "fill")
        + p9.labs(x=result.size_title(), y="Density")
    )
    caption = "Sizes before (up) and after (down) each winter, and the fitted densities."
    return in_panels(Chart(plot, caption, legend=list(STAGES.values()), shows_data=True))
