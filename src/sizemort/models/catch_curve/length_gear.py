"""The gear's retention, where only the fully caught lengths were fitted."""

import numpy as np

from sizemort.core.arrays import Floats
from sizemort.data.lengths.gear import retention
from sizemort.models.catch_curve.length_design import LengthGrid, weight
from sizemort.models.catch_curve.options import LengthCurveJob

_GEARS = 500  # drawn from the priors, and weighed by the small animals


def gear_from_shortfall(job: LengthCurveJob, shares: Floats) -> tuple[Floats, Floats]:
    """Draw L50 and the rise to L95 for each draw of the curve, given the classes below it."""
    grid, priors, rng = LengthGrid.of(job), job.priors, job.rng()
    half, rise = (
        prior.median * rng.lognormal(0, prior.log_sd, _GEARS) for prior in (priors.L50, priors.rise)
    )
    middles = ((grid.edges[1:] + grid.edges[:-1]) / 2)[: grid.first + 1, None]
    kept = 1e-9 + retention(middles, half, rise)
    count = weight(job) * grid.count * (0 if job.options.prior_only else 1)
    # Up to the first fitted class, which the gear must keep. Uneven year classes blur each count.
    full = shares[..., : grid.first + 1].reshape(-1, grid.first + 1)
    seen, full = count[: grid.first + 1], full * count[grid.first :].sum()
    # The curve is extended to younger year classes, which may all be stronger or weaker.
    reach = np.linspace(1, 0, grid.first + 1) ** 0.5
    full = full * np.exp(2 * priors.recruitment_sd * reach * rng.normal(size=(len(full), 1)))
    blur = 1 / (1 + seen * priors.recruitment_sd**2)
    log_lik = (blur * seen) @ np.log(kept) - (blur * full) @ kept
    chances = np.exp(log_lik - log_lik.max(axis=1, keepdims=True)).cumsum(axis=1)
    chosen = (chances < chances[:, -1:] * rng.random((len(chances), 1))).sum(axis=1)
    chosen = chosen.reshape(shares.shape[:-1])
    return half[chosen], rise[chosen]
