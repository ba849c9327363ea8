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
    """Parameters per winter, as columns; methods take rows of log size over the mean size."""

    g1: Floats
    g2: Floats
    m1: Floats  # the rate at the mean size, in either form
    m2: Floats
    form: Form

    @classmethod
    def from_reported(cls, draws: Draws, form: Form, days: float | None) -> Self:
        zero = 0 * draws["growth"][:, None]
        g1, g2, m1, m2 = (
            draws[name][:, None] if name in draws else zero + (name == "g2")
            for name in ("g1", "g2", "m1", "m2")
        )
        rate = np.exp(m1 - m2) if form == "exponential" else m1
        return cls(g1 * (days or 1), g2, rate * (days or 1), m2, form)

    def reported(self, grows: bool, days: float | None) -> Draws:
        """The paper's parameters, per day if the winter's length is known."""
        values = {"g1": self.g1 / (days or 1), "g2": self.g2} if grows else {}
        if self.form != "none":
            rate = self.m1 / (days or 1)
            m1 = np.log(rate) + self.m2 if self.form == "exponential" else rate
            values |= {"m1": m1, "m2": self.m2}
        return values

    def grown(self, log_size: Floats, winters: float = 1) -> Floats:
        return self._after(np.expm1(self.g2 * log_size), winters)

    def mortality(self, log_size: Floats) -> Floats:
        """Summed over the winter, for an animal that starts at this size."""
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
        return np.exp(np.minimum(self.mortality(np.zeros(1)) - self.mortality(log_size), 50))

    def _after(self, start: Floats, winters: float) -> Floats:
        return np.log1p(np.maximum(start + self.g2 * self.g1 * winters, -1 + 1e-9)) / self.g2
