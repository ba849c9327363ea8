"""Figures of pooled winters."""

import plotnine as p9

from sizemort.inference.result import Result
from sizemort.render.figures import survey
from sizemort.render.figures.overlays import overlaid_curves
from sizemort.render.figures.style import GREY, Chart, curves, frame, height_for, intervals, traces


def charts(result: Result) -> dict[str, Chart]:
    summary = frame(result.summary).set_index("parameter")
    names = {f"selection_intensity[{label}]": label for label in result.job.data.pairs}
    names["selection_intensity_new"] = "a new winter"
    rows = summary.loc[list(names)].assign(winter=list(names.values()))
    plot = intervals(rows, "winter", "median", "Selection intensity, assuming no growth")
    plot += p9.geom_vline(
        xintercept=summary.loc["mean_intensity", "median"], linetype="dashed", color=GREY
    )
    shared = [
        name
        for name in ("mean_intensity", "typical_alpha", "sd_log_alpha", "rho")
        if name in result.draws
    ]
    return {
        "winters": Chart(
            plot,
            "Each winter's intensity; the dashed line is their mean.",
            height=height_for(len(rows)),
        ),
        "survival": overlaid_curves(
            curves(result.curves, "relative_survival"), "relative_survival"
        ),
        **survey.charts(result.job.data.pairs),
        "traces": traces(result, shared),
    }
