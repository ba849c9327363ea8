"""One prior for ln M from several values, which are not independent if they share an input."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from sizemort.core.arrays import Floats

UNSOUND_LOG_SD = 2.0  # of a value that is wrong, in Press's method
_BODY_SIZES = ("age", "length", "wet_mass", "dry_mass")  # one fact, measured four ways
METHODS = {
    "weighted": "Their logs were averaged with inverse-variance weights, with one vote shared "
    "among estimators that have an input in common. The sd was never less than their own spread.",
    "press": "They were combined by Press's method, as in Curzon (2011), under which each is as "
    "likely to be wrong as sound, with one vote shared among those that have an input in common.",
}


@dataclass(frozen=True)
class Combined:
    """One distribution for M, and the weight that each value had in it."""

    log_mean: float
    log_sd: float
    bounds: Floats  # lower, median and upper M
    weights: Floats  # each value's share, or under Press's method its probability of being sound


def _sharing(inputs: Sequence[Sequence[str]]) -> Floats:
    """Return a matrix with 1 where two values have an input in common, and on the diagonal."""
    kinds = [{"size" if name in _BODY_SIZES else name for name in names} for names in inputs]
    shares = [[bool(one & other) for other in kinds] for one in kinds]
    return np.asarray(np.maximum(shares, np.eye(len(inputs))))


def weighted(
    logs: Floats, sds: Floats, inputs: Sequence[Sequence[str]], interval: float
) -> Combined:
    """Combine values of ln M by inverse-variance weights.

    Values that share an input split one vote, and their errors are taken as the same error.
    """
    sharing = _sharing(inputs)
    weights = 1 / (sds**2 * sharing.sum(axis=1))
    weights /= weights.sum()
    mean = float(weights @ logs)
    # Never claim more than the values' own agreement shows.
    sd = float(
        max((weights * sds) @ sharing @ (weights * sds), weights @ (logs - mean) ** 2) ** 0.5
    )
    reach = NormalDist().inv_cdf((1 + interval) / 2) * sd
    return Combined(mean, sd, np.exp(mean + np.array([-reach, 0, reach])), weights)


def press(logs: Floats, sds: Floats, inputs: Sequence[Sequence[str]], interval: float) -> Combined:
    """Combine values of ln M by Press's method, as in Curzon's Eq. 4.

    Each value is as likely wrong as sound. Values that share an input split one vote.
    """
    reach = 6 * max(UNSOUND_LOG_SD, sds.max())
    near = logs[:, None] + sds[:, None] * np.linspace(-5, 5, 101)
    grid = np.unique(np.append(near, np.linspace(logs.min() - reach, logs.max() + reach, 2001)))
    sound, wrong = (
        -0.5 * ((grid[:, None] - logs) / sd) ** 2 - np.log(sd)
        for sd in (sds, np.maximum(sds, UNSOUND_LOG_SD))
    )
    either = np.logaddexp(sound, wrong)
    log_density = either @ (1 / _sharing(inputs).sum(axis=1))
    mass = np.exp(log_density - log_density.max()) * np.gradient(grid)
    mass /= mass.sum()
    mean = float(mass @ grid)
    shares = [(1 - interval) / 2, 0.5, (1 + interval) / 2]
    bounds = np.exp(np.interp(shares, np.cumsum(mass) - mass / 2, grid))
    return Combined(
        mean, float(mass @ (grid - mean) ** 2) ** 0.5, bounds, mass @ np.exp(sound - either)
    )
