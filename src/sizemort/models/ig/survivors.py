"""Selection without growth needs deaths. How many can have lived?"""

import numpy as np

from sizemort.core.arrays import Draws
from sizemort.models.ig import likelihood


def most_survivors(draws: Draws, intensity: float) -> float:
    """Return the greatest share of survivors that could give this selection intensity.

    That is as if just the largest, or the smallest, lived.
    """
    typical = {name: np.median(draws[name], keepdims=True) for name in ("mu", "phi")}
    mean, sd = typical["mu"][0], typical["mu"][0] / typical["phi"][0] ** 0.5
    direction = -1 if intensity > 0 else 1  # those that selection favours come first
    sizes = mean * np.exp(np.linspace(-8, 8, 4001) * min(sd / mean, 1))[::direction]
    shares = likelihood.density(typical, 0, sizes)[0] * sizes
    alive = np.cumsum(shares) / shares.sum()
    reached = np.abs(np.cumsum(shares * sizes) / np.cumsum(shares) - mean) / sd
    return float(np.interp(-abs(intensity), -reached, alive))


def share(survivors: float) -> str:
    """Write a share of survivors as a whole percentage, of at least 1%."""
    return f"{max(survivors, 0.01):.0%}"
