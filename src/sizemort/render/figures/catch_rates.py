"""Z, M and F together, for either kind of catch curve."""

import numpy as np
import pandas as pd
import plotnine as p9

from sizemort.inference.comparison import smooth_density
from sizemort.inference.result import Result
from sizemort.render.figures.chart import Chart
from sizemort.render.figures.plot_parts import entries, frame, in_order, told_apart

_RATES = {"Z": "Total, Z", "M": "Natural, M", "F": "Fishing, F"}


def chart(result: Result) -> Chart:
    """Chart the posterior densities of whichever of Z, M and F the fit has."""
    parts, at_zero = [], ""
    for name, label in _RATES.items():
        values = result.draws.get(name, np.zeros(1)).ravel()
        above = values[values > 0]
        if above.size > 20:
            x, y = smooth_density(above)
            parts.append(frame({"x": x, "y": y * above.size / values.size, "rate": label}))
        zeros = np.mean(values == 0)
        if name in result.draws and zeros > 0.005:
            at_zero = f" F is also 0, with a probability of {zeros:.2f}."
    rows = pd.concat(parts, ignore_index=True)
    plot = (
        p9.ggplot(
            rows.assign(rate=in_order(rows["rate"])),
            p9.aes("x", "y", color="rate", linetype="rate"),
        )
        + p9.geom_area(p9.aes(fill="rate"), position="identity", alpha=0.25)
        + told_apart(3, "color", "fill", "linetype")
        + p9.expand_limits(x=0)
        + p9.labs(x="Mortality (per year)", y="Probability density")
    )
    return Chart(
        plot,
        f"How probable each rate of mortality is.{at_zero}",
        height=3.2,
        legend=entries(rows["rate"]),
    )
