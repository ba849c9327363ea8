"""Several fits in one figure, for `compare`, batches and pooled winters."""

from typing import Any

import pandas as pd
import plotnine as p9

from sizemort.arrays import stack
from sizemort.findings import Findings
from sizemort.render.figures.lengths import RELATIVE_SURVIVAL
from sizemort.render.figures.style import (
    PALETTE,
    Chart,
    colours,
    curves,
    frame,
    in_order,
    log_x,
    log_y,
    spans_magnitudes,
)

_AXES = {
    "relative_survival": ("Size before winter", RELATIVE_SURVIVAL),
    "mean_M": ("Dry mass (g)", "M (per year)"),
    "relative_catch": ("Age", "Catch relative to the first age used"),
    "retention": ("Length", "Share that the gear keeps"),
    "survival": ("Age", "Survival from birth"),
}
_MOST_IN_LEGEND = 45


def overlays(findings: Findings) -> dict[str, Chart]:
    charts = {}
    if densities := findings.tables["densities"].columns:
        rows = frame(densities)
        rows = rows.assign(
            run=in_order(rows["run"], width=30), parameter=in_order(rows["parameter"])
        )
        plot = p9.ggplot(rows, p9.aes("x", "density", color="run")) + p9.geom_path(size=0.6)
        plot += [p9.facet_wrap("parameter", scales="free", ncol=1), *_legend(rows["run"].nunique())]
        height = max(1 + 2 * rows["parameter"].nunique(), 4)
        charts["posteriors"] = Chart(
            plot + p9.labs(x="", y="Density"), "The posteriors, overlaid.", 7.5, height
        )
    table = stack(findings.curves)
    return charts | {
        f"{name}_curves": overlaid_curves(curves(table, name), name)
        for name in dict.fromkeys(table["curve"])
    }


def overlaid_curves(rows: pd.DataFrame, name: str) -> Chart:
    count = rows["group"].nunique()
    rows = rows.assign(group=in_order(rows["group"], width=30))
    is_log = name == "mean_M" or spans_magnitudes(rows)
    plot = p9.ggplot(rows, p9.aes("x", "y", color="group"))
    if count <= len(PALETTE) and rows["lower"].notna().all():
        plot += p9.geom_ribbon(
            p9.aes(ymin="lower", ymax="upper", fill="group"), alpha=0.15, color=None
        )
        plot += colours(count, "fill")
    plot += [p9.geom_line(size=0.6), *_legend(count), p9.labs(x=_AXES[name][0], y=_AXES[name][1])]
    plot += [log_y()] * is_log + [log_x()] * (name == "mean_M")
    return Chart(plot, "The fitted curves, overlaid, each over its own observed range.", 7.5, 4.2)


def _legend(count: int) -> list[Any]:
    guide = p9.guide_legend(ncol=(count + 14) // 15) if count <= _MOST_IN_LEGEND else "none"
    return [*colours(count), p9.guides(color=guide)]
