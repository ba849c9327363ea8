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
class SimulatedWinter:
    """Simulated lengths before and after winter, and of any tagged animals, with the truth."""

    pre: Floats
    post: Floats
    tagged: tuple[Floats, Floats]
    truth: dict[str, float]
    hauls: int | None = None

    def tables(self) -> dict[str, Columns]:
        """Return tables `pre` and `post`, with any hauls, and `increments` if there are tags."""
        tables: dict[str, Columns] = {
            "pre": {"length_mm": self.pre},
            "post": {"length_mm": self.post},
        }
        if self.hauls:
            for table in tables.values():
                table["haul"] = haul_numbers(table["length_mm"].size, self.hauls) + 1
        if self.tagged[0].size:
            tables["increments"] = dict(
                zip(("pre_length_mm", "post_length_mm"), self.tagged, strict=True)
            )
        return tables


class Population(Plannable, Survey):
    """The base of the simulators of a cohort that is sampled before and after winter."""

    goal = "selection_intensity"

    n_post: Size | None = option(Heading.MODEL, None, "Animals after winter, if different.")
    intensity: float | None = option(
        Heading.MODEL, None, "Scale mortality to give this selection intensity.", common=True
    )
    rounding: NotNegative = option(
        Heading.MODEL, 1, "Round lengths to this step; 0 for none.", unit="mm"
    )

    @abstractmethod
    def born(self, count: int, rng: np.random.Generator) -> Floats:
        """Draw the sizes of `count` animals before winter."""

    @abstractmethod
    def live(self, sizes: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Return each individual's size after winter, and the mortality that it faced."""

    @abstractmethod
    def stronger(self, factor: float) -> Self:
        """Return a copy with mortality multiplied by a factor at every size."""

    @abstractmethod
    def truth(self) -> dict[str, float]:
        """Return the true parameters, under the names that a fit reports."""

    def tagged_count(self) -> int:
        """Return the number of survivors that were also measured before winter."""
        return 0

    def tuned(self) -> Self:
        """Return the simulator with mortality scaled to give any intensity that was asked for."""
        if self.intensity is None:
            return self
        rng = np.random.default_rng(0)
        sizes = self.born(4 * _COHORT, rng)
        mortality = self.live(sizes, rng)[1]
        factors = np.geomspace(1e-4, 1e4, 240)
        means = [
            np.average(sizes, weights=np.exp(factor * (mortality.min() - mortality)))
            for factor in factors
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

    def simulate(self) -> SimulatedWinter:
        """Take cohorts through the winter until enough survive, and sample before and after."""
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
        return SimulatedWinter(
            self._measured(pre),
            self._measured(post),
            (self._measured(started[tagged]), self._measured(ended[tagged])),
            self.truth() | {"selection_intensity": float((started.mean() - mean) / sd)},
            self.hauls,
        )

    def _measured(self, sizes: Floats) -> Floats:
        """Round sizes to the step at which they are recorded."""
        if not self.rounding:
            return sizes
        return np.round(np.maximum(np.round(sizes / self.rounding), 1) * self.rounding, 9)


class IgPopulation(Population):
    """A simulator of animals with inverse Gaussian sizes, which die by size and do not grow."""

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
        """Draw inverse Gaussian sizes with mean mu and shape phi."""
        return rng.wald(self.mu, self.mu * self.phi, count)

    def live(self, sizes: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Return the sizes unchanged, with a mortality of alpha / size + alpha2 size."""
        return sizes, self.alpha / sizes + self.alpha2 * sizes

    def stronger(self, factor: float) -> Self:
        """Return a copy with alpha and alpha2 multiplied by a factor."""
        return self.model_copy(
            update={"alpha": self.alpha * factor, "alpha2": self.alpha2 * factor}
        )

    def without_effect(self) -> Self:
        """Return a copy in which no animal dies."""
        return self.stronger(0)

    def fit_options(self) -> dict[str, Any]:
        """Return the matching form of mortality, and what a fit is told of the survey."""
        return {"mortality": "two-sided" if self.alpha2 else "decreasing"} | self.survey_options()

    def truth(self) -> dict[str, float]:
        """Return mu, phi, alpha and alpha2."""
        return self.model_dump(include={"mu", "phi", "alpha", "alpha2"})


class GrowthPopulation(Population):
    """A simulator of animals with normal sizes, which grow and die by size."""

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
        """Draw normal sizes, with the mean in place of any that is tiny or negative."""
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
        """Grow the animals in small steps, and return their sizes and summed mortality."""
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
        """Return a copy whose m1 multiplies mortality by a factor."""
        m1 = self.m1 + np.log(factor) if self.mortality == "exponential" else self.m1 * factor
        return self.model_copy(update={"m1": float(m1)})

    def without_effect(self) -> Self:
        """Return a copy in which no animal dies."""
        return self.model_copy(update={"mortality": "none"})

    def fit_options(self) -> dict[str, Any]:
        """Return the form of mortality to fit, the days, and what a fit is told of the survey."""
        form = "allometric" if self.mortality == "none" else self.mortality
        return {"mortality": form, "days": self.days} | self.survey_options()

    def truth(self) -> dict[str, float]:
        """Return the growth at the mean length, and the rates g1, g2, m1 and m2."""
        rates = {"g1": self._g1() / (self.days or 1), "g2": self.g2, "m1": self.m1, "m2": self.m2}
        return {"growth": self.growth} | rates

    def tagged_count(self) -> int:
        """Return the number of survivors that --tagged asks for."""
        return self.tagged

    def _g1(self) -> float:
        """Return the growth rate per winter that gives --growth, on average, at the mean length."""
        gain = np.log1p(self.growth / self.mean) - self.growth_variation**2 / 2
        return float(np.expm1(self.g2 * gain) / self.g2 if self.g2 else gain)
