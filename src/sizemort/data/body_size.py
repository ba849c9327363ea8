"""Length at age, and the steps from length to wet and dry mass."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from sizemort.core.arrays import Floats
from sizemort.core.schema import PER_YEAR, Heading, Positive, Schema, Share, option
from sizemort.tables.units import length_factor


class Conversions(Schema):
    """The options that turn a length into wet mass, and wet mass into dry.

    Wet grams = weight_a cm^weight_b, and dry = dry_ratio wet. The defaults are for fish.
    """

    dry_ratio: Share = option(Heading.MODEL, 0.2, "Dry mass over wet mass.")
    weight_a: Positive = option(
        Heading.MODEL, 0.022, "a in wet grams = a cm^b.", title="Length-mass a"
    )
    weight_b: Positive = option(Heading.MODEL, 3, "b in the same.", title="Length-mass b")

    def wet_grams(self, centimetres: Floats) -> Floats:
        """Return the wet mass, in grams, at each length."""
        return self.weight_a * centimetres**self.weight_b

    def dry_grams(self, size: Floats, kind: str) -> Floats:
        """Return dry mass in grams, from dry grams, wet grams or a length in cm."""
        if kind == "dry":
            return size
        return self.dry_ratio * (size if kind == "wet" else self.wet_grams(size))


@dataclass(frozen=True)
class VonBertalanffy:
    """One von Bertalanffy growth curve."""

    linf: float
    k: float
    t0: float = 0

    def length(self, age: Floats) -> Floats:
        """Return the curve's length at each age."""
        return -self.linf * np.expm1(-self.k * (age - self.t0))


@dataclass(frozen=True)
class GrowthDraws:
    """Draws of a von Bertalanffy curve, and of mass at length if that is known."""

    linf: Floats
    k: Floats
    t0: Floats
    unit: str | None = None  # of lengths
    weight_a: Floats | None = None  # in grams = a cm^b; or in the lengths as they are, with no unit
    weight_b: Floats | None = None
    length_type: str | None = None  # fork, standard or total, if that is known

    @property
    def typical(self) -> VonBertalanffy:
        """The curve of the parameters' medians."""
        return VonBertalanffy(*(float(np.median(own)) for own in (self.linf, self.k, self.t0)))

    def lengths(self, ages: Floats) -> Floats:
        """Return the length in each draw, at some ages or at each draw's own row of them."""
        return -self.linf[:, None] * np.expm1(-self.k[:, None] * (ages - self.t0[:, None]))

    def median_lengths(self, ages: Floats) -> Floats:
        """Return the median over draws at each age, however many the ages are."""
        grid = np.linspace(ages.min(), ages.max(), 200)
        return np.interp(ages, grid, np.median(self.lengths(grid), axis=0))

    def ages_at(self, length: float) -> Floats:
        """Return the age at which each draw reaches a length: infinite if it never does."""
        left = np.maximum(1 - length / self.linf, 1e-300)
        return np.where(length < self.linf, self.t0 - np.log(left) / self.k, np.inf)

    def grams(self, lengths: Floats) -> Floats:
        """Return the mass in each draw, at some lengths or at each draw's own row of them."""
        assert self.weight_a is not None
        assert self.weight_b is not None
        return self.weight_a[:, None] * (lengths * self.factor_to("cm")) ** self.weight_b[:, None]

    def factor_to(self, unit: str | None) -> float:
        """Return what turns its lengths into another unit; 1 if either is unknown."""
        return length_factor(self.unit, unit)

    def in_unit(self, unit: str | None) -> Self:
        """Return the draws with Linf converted to another unit of length."""
        return replace(self, linf=self.linf * self.factor_to(unit), unit=unit or self.unit)


def growth_rate_option() -> Any:
    """Declare --k, for a command that takes von Bertalanffy's K as one number."""
    text = "Von Bertalanffy growth rate, per year."
    return option(Heading.DATA, None, text, common=True, title="K", unit=PER_YEAR)
