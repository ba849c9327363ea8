"""A fished stock with uneven year classes, sampled animal by animal."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from sizemort.core.arrays import Columns
from sizemort.core.schema import PER_YEAR, Heading, Positive, option
from sizemort.errors import InputError, mention
from sizemort.simulation.protocol import Plannable

_BATCH, _MOST_BATCHES = 100_000, 500


@dataclass(frozen=True)
class SimulatedCatch:
    """A simulated tally of ages or lengths, with the true parameters."""

    table: Columns
    truth: dict[str, float]

    def tables(self) -> dict[str, Columns]:
        """Return the one table, under the name `data`."""
        return {"data": self.table}


class Stock(Plannable):
    """A simulator of one catch from a stock with constant Z and uneven year classes."""

    summary = "One sample of ages or lengths from a fished stock."
    example = "--z 0.6 --recruitment-sd 0.4"
    goal = "Z"

    measure: Literal["ages", "lengths"] = option(
        Heading.MODEL, "ages", "What is recorded.", common=True
    )
    z: Annotated[float, Field(ge=0.02, le=10)] = option(
        Heading.MODEL, 0.5, "Total mortality, per year.", common=True, title="Z", unit=PER_YEAR
    )
    recruitment_sd: Annotated[float, Field(ge=0, le=2)] = option(
        Heading.MODEL, 0.5, "Of log year-class strength."
    )
    full_age: Annotated[int, Field(ge=0, le=50)] = option(
        Heading.MODEL, 2, "For ages: the first fully caught."
    )
    linf: Positive = option(
        Heading.MODEL, 60, "For lengths: the mean asymptote, in cm.", title="Linf", unit="cm"
    )
    k: Positive = option(Heading.MODEL, 0.2, "The growth rate, per year.", title="K", unit=PER_YEAR)
    length_cv: Annotated[float, Field(ge=0.01, le=0.25)] = option(
        Heading.MODEL, 0.1, "Of the asymptote.", title="CV of the asymptote"
    )
    l50: Positive = option(Heading.MODEL, 20, "The length of which the gear keeps half.")
    l95: Positive = option(Heading.MODEL, 25, "The length of which it keeps 95%.")

    def simulate(self) -> SimulatedCatch:
        """Draw animals and pass them through the gear until `n` are caught, and tally them."""
        if self.l95 <= self.l50:
            raise InputError(f"{mention('l95')} must be above {mention('l50')}.")
        rng, caught = np.random.default_rng(self.seed), np.zeros(0)
        strengths = rng.lognormal(0, self.recruitment_sd, int(15 / self.z) + self.full_age + 2)
        for _ in range(_MOST_BATCHES):
            # In a steady population, the ages of the living are distributed as lifespans are.
            ages = np.minimum(rng.exponential(1 / self.z, _BATCH), strengths.size - 1)
            if self.measure == "ages":
                values = ages // 1
                kept = 4.0 ** np.minimum(values - self.full_age, 0)
            else:
                asymptotes = self.linf * rng.normal(1, self.length_cv, _BATCH)
                values = np.round(asymptotes * -np.expm1(-self.k * ages), 1)
                rise = np.log(19) / 2 * (values - self.l50) / (self.l95 - self.l50)
                kept = (values > 0) * (1 + np.tanh(rise)) / 2
            chance = kept * strengths[ages.astype(int)] / strengths.max()
            caught = np.append(caught, values[rng.random(_BATCH) < chance])
            if caught.size >= self.n:
                values, counts = np.unique(caught[: self.n], return_counts=True)
                table = {"age" if self.measure == "ages" else "length_cm": values, "count": counts}
                truth = {"Z": self.z, "annual_survival": float(np.exp(-self.z))}
                return SimulatedCatch(table, truth | {"recruitment_sd": self.recruitment_sd})
        raise InputError(
            f"Almost no simulated animal is caught. Lower {mention('z')}, {mention('full_age')} "
            f"or {mention('l50')}."
        )

    def fit_options(self) -> dict[str, Any]:
        """Return options for no drift, with the true first age fully caught, or the true growth."""
        steady = {"data": "simulated", "drift": 0}
        if self.measure == "ages":
            return steady | {"min_age": self.full_age, "exact_counts": True}
        return steady | {"linf": self.linf, "k": self.k, "length_cv": self.length_cv}
