"""Growth paths and the mortality along them: growth.stanfunctions, in NumPy."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from sizemort.core.arrays import Draws, Floats
from sizemort.models.growth.options import Form
from sizemort.models.lengths.size_classes import gauss_legendre

TIMES, TIME_WEIGHTS = (row[0] for row in gauss_legendre(np.zeros(1), np.ones(1), 4))


@dataclass(frozen=True)
class Paths:
    """The growth of animals through a winter, and their mortality on the way.

    Parameters are per winter, as columns. Methods take rows of the log of size over mean size.
    """

    g1: Floats
    g2: Floats
    m1: Floats  # the rate at the mean size, in either form
    m2: Floats
    form: Form

    @classmethod
    def from_reported(cls, draws: Draws, form: Form, days: float | None) -> Self:
        """Convert flat draws of the reported parameters back into rates per winter."""
        zero = 0 * draws["growth"][:, None]
        if_not_fitted = {"g1": 0, "g2": 1, "m1": 0, "m2": 0}
        g1, g2, m1, m2 = (
            draws[name][:, None] if name in draws else zero + value
            for name, value in if_not_fitted.items()
        )
        rate = np.exp(m1 - m2) if form == "exponential" else m1
        return cls(g1 * (days or 1), g2, rate * (days or 1), m2, form)

    def reported(self, grows: bool, days: float | None) -> Draws:
        """Return the paper's parameters, per day if the winter's length is known."""
        values = {"g1": self.g1 / (days or 1), "g2": self.g2} if grows else {}
        if self.form != "none":
            rate = self.m1 / (days or 1)
            m1 = np.log(rate) + self.m2 if self.form == "exponential" else rate
            values |= {"m1": m1, "m2": self.m2}
        return values

    def grown(self, log_size: Floats, winters: float = 1) -> Floats:
        """Return the log size after so many winters. With -1, it is the size a winter before."""
        return self._after(np.expm1(self.g2 * log_size), winters)

    def mortality(self, log_size: Floats) -> Floats:
        """Return mortality summed over the winter, for an animal that starts at each size."""
        total = np.zeros(np.broadcast_shapes(self.m1.shape, log_size.shape))
        if self.form == "none":
            return total
        start = np.expm1(self.g2 * log_size)
        for time, weight in zip(TIMES, TIME_WEIGHTS, strict=True):
            size = self._after(start, time)
            distance = size if self.form == "allometric" else np.expm1(np.minimum(size, 5))
            total += weight * np.exp(np.minimum(-self.m2 * distance, 30))
        return self.m1 * total

    def relative_survival(self, log_size: Floats) -> Floats:
        """Return survival at each starting size, over that at the mean size."""
        return np.exp(np.minimum(self.mortality(np.zeros(1)) - self.mortality(log_size), 50))

    def _after(self, start: Floats, winters: float) -> Floats:
        return np.log1p(np.maximum(start + self.g2 * self.g1 * winters, -1 + 1e-9)) / self.g2
