"""How tagged animals grew between captures, by which sizes are carried over missed occasions."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from sizemort.core.arrays import Floats

FEWEST_INCREMENTS = 10


@dataclass(frozen=True)
class GrowthLine:
    """Growth at the rate `gain - slowing * size`, as in von Bertalanffy's curve."""

    gain: float = 0
    slowing: float = 0

    @classmethod
    def fitted(cls, before: Floats, after: Floats, elapsed: Floats, counts: Floats) -> Self:
        """Fit by least squares. For each slowing on a grid, the best gain has a closed form."""
        spans, span = np.unique(elapsed, return_inverse=True)
        fits = []
        for slowing in np.append(0, np.geomspace(1e-3, 3, 120)) / np.median(elapsed):
            kept, reach = (values[span] for values in cls(1, slowing)._terms(spans))
            rest = after - kept * before
            gain = (counts * reach) @ rest / ((counts * reach) @ reach)
            fits.append((counts @ (rest - gain * reach) ** 2, float(gain), float(slowing)))
        return cls(*min(fits)[1:])

    def grown(self, sizes: Floats, elapsed: Floats) -> Floats:
        """Return the sizes that animals reach after the time `elapsed`."""
        kept, reach = self._terms(elapsed)
        return np.asarray(kept * sizes + self.gain * reach)

    def _terms(self, elapsed: Floats) -> tuple[Floats, Floats]:
        """Return what multiplies the first size, and what multiplies the gain."""
        kept = np.exp(-self.slowing * elapsed)
        return kept, (1 - kept) / self.slowing if self.slowing else elapsed
