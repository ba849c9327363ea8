"""Figures of a single winter under `ig`."""

import numpy as np
import pandas as pd
import plotnine as p9

from sizemort.inference.comparison import smooth_density
from sizemort.inference.result import Result
from sizemort.render.figures import lengths, posteriors, survey
from sizemort.render.figures.chart import Chart, Panels
from sizemort.render.figures.plot_parts import frame, in_order, linear_axes, told_apart, traces


def charts(result: Result) -> dict[str, Chart]:
    """Return the charts of the intensity, sizes, survival, survey, priors and traces."""
    job = result.job
    varying = [
        name for name, values in result.draws.items() if np.ptp(values) > 0 and name != "beta"
    ]
    return (
        posteriors.intensity(result)
        | {"histograms": lengths.histograms(result, job.data)}
        | lengths.survival(result)
        | survey.charts(result, {"": job.data})
        | {"prior_posterior": _prior_and_posterior(result), "traces": traces(result, varying)}
    )


def _prior_and_posterior(result: Result) -> Chart:
    parts, job = [], result.job
    for name in job.options.fitted:
        prior = job.priors.of(name)
        x, density = smooth_density(result.draws[name].ravel())
        # Wide enough to show the prior's slope, and narrow enough to show the posterior's shape.
        around = np.linspace(max(x[0] - np.ptp(x), x[0] / 100, 1e-12), x[-1] + np.ptp(x), 80)
        parts += [
            frame({"name": result.label(name), "kind": "Posterior", "x": x, "y": density}),
            frame(
                {
                    "name": result.label(name),
                    "kind": "Prior",
                    "x": around,
                    "y": np.exp(prior.log_density(around)),
                }
            ),
        ]
    rows = pd.concat(parts, ignore_index=True)
    rows["y"] /= rows.groupby("name")["y"].transform("max")
    plot = (
        p9.ggplot(
            rows.assign(name=in_order(rows["name"])),
            p9.aes("x", "y", color="kind", linetype="kind"),
        )
        + p9.geom_path(size=0.7)
        + linear_axes()
        + told_apart(2, "color", "linetype")
        + p9.labs(x="Value", y="Relative density")
    )
    caption = "What was assumed before the data (the prior), and what follows from them (the "
    caption += "posterior). A prior that is low and flat here has little sway."
    count = len(job.options.fitted)
    panels = Panels("name", count, 2, "free_x")
    return Chart(plot, caption, 2 + 1.8 * count, panels=panels, legend=["Posterior", "Prior"])
