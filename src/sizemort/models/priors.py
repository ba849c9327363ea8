"""Distributions that priors are written in."""

import math
from collections.abc import Mapping
from typing import Any, Self

import numpy as np
from pydantic import model_validator

from sizemort.core.arrays import Floats
from sizemort.core.schema import Positive, Schema
from sizemort.errors import suggestion


class Normal(Schema):
    """A normal prior."""

    mean: float
    sd: Positive

    def __str__(self) -> str:
        return f"normal(mean {self.mean:.4g}, sd {self.sd:.3g})"

    def pair(self) -> list[float]:
        """Return the mean and sd, as Stan takes them."""
        return [self.mean, self.sd]

    def widened(self, factor: float) -> Self:
        """Return a copy with the sd multiplied by a factor."""
        return self.model_copy(update={"sd": self.sd * factor})


class StudentT(Schema):
    """A Student t prior, which has heavier tails than a normal."""

    df: Positive
    centre: float
    scale: Positive

    def __str__(self) -> str:
        return f"Student t(df {self.df:g}, centre {self.centre:.3g}, scale {self.scale:.3g})"

    def triple(self) -> list[float]:
        """Return the degrees of freedom, centre and scale, as Stan takes them."""
        return [self.df, self.centre, self.scale]

    def widened(self, factor: float) -> Self:
        """Return a copy with the scale multiplied by a factor."""
        return self.model_copy(update={"scale": self.scale * factor})


class LogNormal(Schema):
    """A lognormal prior, for a positive quantity."""

    median: Positive
    log_sd: Positive

    def __str__(self) -> str:
        return f"lognormal(median {self.median:.3g}, log sd {self.log_sd:.3g})"

    def pair(self) -> list[float]:
        """Return the mean and sd of the log, as Stan takes them."""
        return [math.log(self.median), self.log_sd]

    def times(self, factor: float) -> Self:
        """Return the prior of the quantity times a factor."""
        return self.model_copy(update={"median": self.median * factor})

    def widened(self, factor: float) -> Self:
        """Return a copy with the log sd multiplied by a factor."""
        return self.model_copy(update={"log_sd": self.log_sd * factor})


class _GammaInput(Schema):
    mean: Positive | None = None
    sd: Positive | None = None
    shape: Positive | None = None
    rate: Positive | None = None


class Gamma(Schema):
    """A gamma prior, given as any two of mean, sd, shape and rate, and kept as the last two."""

    shape: Positive
    rate: Positive

    @model_validator(mode="before")
    @classmethod
    def _from_any_two(cls, values: Any) -> Any:
        if not isinstance(values, Mapping):
            return values
        for key in values:
            if key not in _GammaInput.model_fields:
                raise ValueError(
                    f"'{key}' is not a known key. {suggestion(str(key), _GammaInput.model_fields)}"
                )
        given = _GammaInput.model_validate(values).model_dump(exclude_none=True)
        if len(given) != 2:
            raise ValueError("give exactly two of mean, sd, shape and rate.")
        mean, sd, shape, rate = (given.get(key, 0) for key in ("mean", "sd", "shape", "rate"))
        if not rate:
            if not shape:
                rate = mean / sd**2
            elif mean:
                rate = shape / mean
            else:
                rate = shape**0.5 / sd
        if not shape:
            shape = mean * rate if mean else (sd * rate) ** 2
        return {"shape": shape, "rate": rate}

    def __str__(self) -> str:
        return f"gamma(shape {self.shape:.4g}, rate {self.rate:.4g})"

    def pair(self) -> list[float]:
        """Return the shape and rate, as Stan takes them."""
        return [self.shape, self.rate]

    @property
    def expected(self) -> float:
        """The mean."""
        return self.shape / self.rate

    def times(self, factor: float) -> Self:
        """Return the prior of the quantity times a factor."""
        return self.model_copy(update={"rate": self.rate / factor})

    def widened(self, factor: float) -> Self:
        """Return a copy stretched by a factor.

        The shape is kept, as one under 1 would pile up at zero.
        """
        return self.times(factor)

    def log_density(self, x: Floats) -> Floats:
        """Return the log density at each x, with its normalising constant."""
        constant = self.shape * math.log(self.rate) - math.lgamma(self.shape)
        return constant + (self.shape - 1) * np.log(x) - self.rate * x

    def surprise(self, x: float) -> float:
        """Return how far out x lies, in standard normal units (Wilson and Hilferty)."""
        variance = 1 / (9 * self.shape)
        return float(((x / self.expected) ** (1 / 3) - 1 + variance) / variance**0.5)
