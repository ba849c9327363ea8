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
    mean: float
    sd: Positive

    def __str__(self) -> str:
        return f"normal(mean {self.mean:.4g}, sd {self.sd:.3g})"

    def pair(self) -> list[float]:
        return [self.mean, self.sd]

    def widened(self, factor: float) -> Self:
        return self.model_copy(update={"sd": self.sd * factor})


class StudentT(Schema):
    df: Positive
    centre: float
    scale: Positive

    def __str__(self) -> str:
        return f"Student t(df {self.df:g}, centre {self.centre:.3g}, scale {self.scale:.3g})"

    def triple(self) -> list[float]:
        return [self.df, self.centre, self.scale]

    def widened(self, factor: float) -> Self:
        return self.model_copy(update={"scale": self.scale * factor})


class LogNormal(Schema):
    median: Positive
    log_sd: Positive

    def __str__(self) -> str:
        return f"lognormal(median {self.median:.3g}, log sd {self.log_sd:.3g})"

    def pair(self) -> list[float]:
        return [math.log(self.median), self.log_sd]

    def times(self, factor: float) -> Self:
        return self.model_copy(update={"median": self.median * factor})

    def widened(self, factor: float) -> Self:
        return self.model_copy(update={"log_sd": self.log_sd * factor})


class _GammaInput(Schema):
    mean: Positive | None = None
    sd: Positive | None = None
    shape: Positive | None = None
    rate: Positive | None = None


class Gamma(Schema):
    """Any two of mean, sd, shape and rate; kept as shape and rate."""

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
            rate = mean / sd**2 if not shape else shape / mean if mean else shape**0.5 / sd
        return {"shape": shape or (mean * rate if mean else (sd * rate) ** 2), "rate": rate}

    def __str__(self) -> str:
        return f"gamma(shape {self.shape:.4g}, rate {self.rate:.4g})"

    def pair(self) -> list[float]:
        return [self.shape, self.rate]

    @property
    def expected(self) -> float:
        return self.shape / self.rate

    def times(self, factor: float) -> Self:
        """The prior of the quantity times a factor."""
        return self.model_copy(update={"rate": self.rate / factor})

    def widened(self, factor: float) -> Self:
        """Stretched, as a shape under 1 would pile up at zero."""
        return self.times(factor)

    def log_density(self, x: Floats) -> Floats:
        constant = self.shape * math.log(self.rate) - math.lgamma(self.shape)
        return constant + (self.shape - 1) * np.log(x) - self.rate * x

    def surprise(self, x: float) -> float:
        """How far out x lies, in standard normal units (Wilson and Hilferty)."""
        variance = 1 / (9 * self.shape)
        return float(((x / self.expected) ** (1 / 3) - 1 + variance) / variance**0.5)
