"""Individuals who grow and die through a winter, and samples of them before and after."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field

from sizemort.core.arrays import Columns, Floats
from sizemort.core.schema import Heading, Positive, option
from sizemort.errors import InputError, mention
from sizemort.simulation.protocol import Plannable, Size
from sizemort.simulation.survey import Survey, haul_numbers

NotNegative = Annotated[float, Field(ge=0)]
_COHORT = 50_000
_MOST_COHORTS = 2_000
_STEPS = 12


@dataclass(frozen=True)
class Winter:
    pre: Floats
    post: Floats
    tagged: tuple[Floats, Floats]
    truth: dict[str, float]
    hauls: int | None = None

    def tables(self) -> dict[str, Columns]:
        tables: dict[str, Columns] = {
            "pre": {"length_mm": self.pre},
            "post": {"length_mm": self.post},
        }
        for table in tables.values() if self.hauls else ():
            table["haul"] = haul_numbers(table["length_mm"].size, self.hauls or 1) + 1
        if self.tagged[0].size:
            tables["increments"] = dict(
                zip(("pre_length_mm", "post_length_mm"), self.tagged, strict=True)
            )
        return tables


class Population(Plannable, Survey):
    goal = "selection_intensity"

    n_post: Size | None = option(Heading.MODEL, None, "Animals after winter, if different.")
    intensity: float | None = option(
        Heading.MODEL, None, "Scale mortality to give this selection intensity.", common=True
    )
    rounding: NotNegative = option(
        Heading.MODEL, 1, "Round lengths to this step; 0 for none.", unit="mm"
    )

    @abstractmethod
    def born(self, count: int, rng: np.random.Generator) -> Floats: ...

    @abstractmethod
    def live(self, sizes: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Each individual's size after winter, and the mortality that it faced."""

    @abstractmethod
    def stronger(self, factor: float) -> Self:
        """With mortality multiplied at every size."""

    @abstractmethod
    def truth(self) -> dict[str, float]: ...

    def tagged_count(self) -> int:
        return 0

    def tuned(self) -> Self:
        """With mortality scaled to give the intensity asked for, if one was."""
        if self.intensity is None:
            return self
        rng = np.random.default_rng(0)
        sizes = self.born(4 * _COHORT, rng)
        mortality = self.live(sizes, rng)[1]
        factors = np.geomspace(1e-4, 1e4, 240)
        means = [
            np.average(sizes, weights=np.exp(f * (mortality.min() - mortality))) for f in factors
        ]
        reached = (np.array(means) - sizes.mean()) / sizes.std() * (np.sign(self.intensity) or 1)
        if not 0 < abs(self.intensity) < min(reached.max(), 2.5):
            raise InputError(
                f"{mention('intensity', self.intensity)} cannot be reached by scaling this "
                "mortality. It must be under 2.5, not 0, and of the sign that the other "
                f"parameters give: negative needs {mention('alpha', '0')} with an "
                f"{mention('alpha2')}, or a negative {mention('m2')}."
            )
        factor = np.interp(abs(self.intensity), np.maximum.accumulate(reached), factors)
        return self.stronger(float(factor)).model_copy(update={"intensity": None})

    def simulate(self) -> Winter:
        rng = np.random.default_rng(self.seed)
        n_post, n_tagged = self.n_post or self.n, self.tagged_count()
        before: list[Floats] = []
        after, moments = [], []
        # More survivors than are sampled, so that the true intensity is known closely.
        while sum(map(len, before)) < max(n_post + n_tagged, 5_000):
            if len(before) == _MOST_COHORTS:
                raise InputError(
                    f"Almost no simulated animal survives. Lower {mention('alpha')} or "
                    f"{mention('m1')}; with {mention('days')}, {mention('m1')} is a rate per day."
                )
            sizes = self.born(_COHORT, rng)
            grown, mortality = self.live(sizes, rng)
            # Mortality common to all sizes changes nothing, so the safest animal is spared it.
            alive = rng.exponential(size=sizes.size) > mortality - mortality.min()
            before.append(sizes[alive])
            after.append(grown[alive])
            moments.append((sizes.mean(), sizes.std()))
        mean, sd = np.mean(moments, axis=0)
        started, ended = np.concatenate(before), np.concatenate(after)
        tagged = slice(n_post, n_post + n_tagged)
        pre, post = self.born(self.n, rng), ended[:n_post]
        if self.is_imperfect:
            pre = self.catch(self.born(_COHORT, rng), self.n, None, rng)
            post = self.catch(ended, n_post, sd, rng)
        return Winter(
            self._measured(pre),
            self._measured(post),
            (self._measured(started[tagged]), self._measured(ended[tagged])),
            self.truth() | {"selection_intensity": float((started.mean() - mean) / sd)},
            self.hauls,
        )

    def _measured(self, sizes: Floats) -> Floats:
        if not self.rounding:
            return sizes
        return np.round(np.maximum(np.round(sizes / self.rounding), 1) * self.rounding, 9)


class IgPopulation(Population):
    summary = "Animals that die by size, and do not grow."
    example = "--intensity 0.4"

    mu: Positive = option(
        Heading.MODEL, 46, "Mean length before winter, in mm.", title="Mean length", unit="mm"
    )
    phi: Positive = option(
        Heading.MODEL, 114, "Its shape, (mean / sd)^2.", title="Shape of the lengths"
    )
    alpha: NotNegative = option(
        Heading.MODEL,
        250,
        "Mortality that falls with length.",
        common=True,
        title="Mortality of the small",
    )
    alpha2: NotNegative = option(
        Heading.MODEL, 0, "Mortality that rises with length.", title="Mortality of the large"
    )

    def born(self, count: int, rng: np.random.Generator) -> Floats:
        return rng.wald(self.mu, self.mu * self.phi, count)

    def live(self, sizes: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
        return sizes, self.alpha / sizes + self.alpha2 * sizes

    def stronger(self, factor: float) -> Self:
        return self.model_copy(
            update={"alpha": self.alpha * factor, "alpha2": self.alpha2 * factor}
        )

    def without_effect(self) -> Self:
        return self.stronger(0)

    def fit_options(self) -> dict[str, Any]:
        return {"mortality": "two-sided" if self.alpha2 else "decreasing"} | self.survey_options()

    def truth(self) -> dict[str, float]:
        return self.model_dump(include={"mu", "phi", "alpha", "alpha2"})


class GrowthPopulation(Population):
    summary = "Animals that grow, and die by size."
    fit_flags = ("haul_column", "no_growth", "method", "starts", "bootstrap", "sampling_bias")
    example = "--growth 4 --intensity 0.3 --tagged 50"

    mean: Positive = option(
        Heading.MODEL, 60, "Mean length before winter, in mm.", title="Mean length", unit="mm"
    )
    sd: Positive = option(Heading.MODEL, 8, "Its sd.", title="Sd of length", unit="mm")
    growth: float = option(
        Heading.MODEL, 5, "Growth over the winter at the mean length.", common=True, unit="mm"
    )
    g2: Annotated[float, Field(ge=-2, le=4)] = option(
        Heading.MODEL,
        0.15,
        "0 for proportional growth, 1 for equal increments.",
        title="Form of growth",
    )
    growth_variation: Annotated[float, Field(ge=0, le=1)] = option(
        Heading.MODEL, 0, "The sd of log growth between individuals."
    )
    mortality: Literal["allometric", "exponential", "none"] = option(
        Heading.MODEL, "allometric", "How mortality depends on size.", title="Form of mortality"
    )
    m1: float = option(Heading.MODEL, 1, "The level of mortality.", title="m1")
    m2: float = option(Heading.MODEL, 4, "How steeply it falls with size.", title="m2")
    days: Positive | None = option(
        Heading.MODEL,
        None,
        "Length of the winter, to give rates per day.",
        title="Days between samples",
    )
    tagged: Annotated[int, Field(ge=0, le=1_000_000)] = option(
        Heading.MODEL, 0, "Survivors also measured before winter.", common=True
    )

    def born(self, count: int, rng: np.random.Generator) -> Floats:
        if self.sd > self.mean / 3 or not -self.mean / 2 < self.growth < 2 * self.mean:
            raise InputError(
                f"{mention('sd')} must be under a third of {mention('mean')}, and "
                f"{mention('growth')} under twice it."
            )
        if self.mortality == "allometric" and self.m1 < 0:
            raise InputError(
                f"{mention('m1')} is a rate under allometric mortality, and cannot be negative."
            )
        sizes = rng.normal(self.mean, self.sd, count)
        return np.where(sizes > self.mean / 20, sizes, self.mean)

    def live(self, sizes: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
        size, g1, hazard = sizes / self.mean, self._g1(), np.zeros(sizes.size)
        for _ in range(_STEPS):
            midway = np.maximum(size + 0.5 * g1 * size ** (1 - self.g2) / _STEPS, 1e-3)
            size = np.maximum(size + g1 * midway ** (1 - self.g2) / _STEPS, 1e-3)
            if self.mortality == "allometric":
                hazard += self.m1 * midway**-self.m2 / _STEPS
            elif self.mortality == "exponential":
                hazard += np.exp(self.m1 - self.m2 * midway) / _STEPS
        luck = np.exp(self.growth_variation * rng.standard_normal(size.size))
        return self.mean * size * luck, hazard * (self.days or 1)

    def stronger(self, factor: float) -> Self:
        m1 = self.m1 + np.log(factor) if self.mortality == "exponential" else self.m1 * factor
        return self.model_copy(update={"m1": float(m1)})

    def without_effect(self) -> Self:
        return self.model_copy(update={"mortality": "none"})

    def fit_options(self) -> dict[str, Any]:
        form = "allometric" if self.mortality == "none" else self.mortality
        return {"mortality": form, "days": self.days} | self.survey_options()

    def truth(self) -> dict[str, float]:
        rates = {"g1": self._g1() / (self.days or 1), "g2": self.g2, "m1": self.m1, "m2": self.m2}
        return {"growth": self.growth} | rates

    def tagged_count(self) -> int:
        return self.tagged

    def _g1(self) -> float:
        gain = np.log1p(self.growth / self.mean) - self.growth_variation**2 / 2
        return float(np.expm1(self.g2 * gain) / self.g2 if self.g2 else gain)
