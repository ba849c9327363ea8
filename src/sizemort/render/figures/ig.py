"""Figures of a single winter under `ig`."""

import numpy as np
import pandas as pd
import plotnine as p9

from sizemort.inference.comparison import smooth_density
from sizemort.inference.result import Result
from sizemort.render.figures import lengths, posteriors, survey
from sizemort.render.figures.style import Chart, colours, frame, in_order, linear_axes, traces
from sizemort.render.labels import title


def charts(result: Result) -> dict[str, Chart]:
    job = result.job
    varying = [
        name for name, values in result.draws.items() if np.ptp(values) > 0 and name != "beta"
    ]
    return (
        posteriors.intensity(result)
        | {"histograms": lengths.histograms(result, job.data)}
        | lengths.survival(result, job.data)
        | survey.charts({"": job.data})
        | {"prior_posterior": _prior_and_posterior(result), "traces": traces(result, varying)}
    )


def _prior_and_posterior(result: Result) -> Chart:
    parts, job = [], result.job
    for name in job.options.fitted:
        prior, (x, density) = job.priors.of(name), smooth_density(result.draws[name].ravel())
        # Wide enough to show the prior's slope, and narrow enough to show the posterior's shape.
        around = np.linspace(max(x[0] - np.ptp(x), x[0] / 100, 1e-12), x[-1] + np.ptp(x), 80)
        parts += [
            frame({"name": title(result, name), "kind": "Posterior", "x": x, "y": density}),
            frame(
                {
                    "name": title(result, name),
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
            rows.assign(name=in_order(rows["name"], width=22)),
            p9.aes("x", "y", color="kind", linetype="kind"),
        )
        + p9.geom_path(size=0.7)
        + p9.facet_wrap("name", scales="free_x", nrow=1)
        + linear_axes()
        + colours(2)
        + p9.labs(x="", y="Relative density", linetype=" ")
    )
    caption = "What was assumed before the data (the prior), and what follows from them (the "
    caption += "posterior). A prior that is low and flat here has little sway."
    return Chart(plot, caption, width=2 + 1.8 * len(job.options.fitted), height=2.8)
