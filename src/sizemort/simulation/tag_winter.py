"""Tagged animals that live or die, and are caught or missed, one by one."""

from dataclasses import dataclass
from datetime import date
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field

from sizemort.core.arrays import Columns
from sizemort.core.schema import Heading, option
from sizemort.errors import InputError, mention
from sizemort.simulation.tag_study import Slope, TaggedAnimals, chance

_GROWTH = (1, 1.08, 1.3)  # of length, by each occasion
_OF_A_STUDY = (
    *("days_between", "transients", "transient_slope", "trap_response"),
    *("growth", "growth_form", "time_variation"),
)
_GRID = np.linspace(-6, 6, 601)


@dataclass(frozen=True)
class Log:
    """A simulated log of captures, with the true parameters."""

    table: Columns
    truth: dict[str, float]

    def tables(self) -> dict[str, Columns]:
        """Return the one table, under the name `data`."""
        return {"data": self.table}


class TaggedCohort(TaggedAnimals):
    """A simulator of tagged animals over one winter, or with --occasions a whole study."""

    summary = "Tagged animals, over one winter or a whole study."
    example = "--intensity 0.3 --capture 0.4"
    goal, counted = "selection_intensity", "tagged animals"
    fit_flags = ("mortality", "linear_capture", "no_transients", "no_trap_response")

    intensity: float | None = option(
        Heading.MODEL,
        None,
        "Set the slope of survival to give this selection intensity.",
        common=True,
    )
    later: Annotated[float, Field(ge=0, lt=1)] = option(
        Heading.MODEL,
        0.5,
        "The chance that such a survivor is seen later.",
        "P",
        title="Chance of a later sighting",
    )
    later_slope: Slope = option(Heading.MODEL, 0, "The change in its logit for each sd.")

    def tuned(self) -> Self:
        """Return the simulator with the slope of survival that gives any --intensity."""
        if self.intensity is None:
            return self
        slopes = np.linspace(-5, 5, 401)
        reached = [_outcome(self.survival, slope)[1] for slope in slopes]
        if not reached[0] < self.intensity < reached[-1]:
            raise InputError(
                f"{mention('intensity', self.intensity)} needs more deaths. At this "
                f"{mention('survival')} it must be within {reached[-1]:.2f} of 0."
            )
        slope = round(float(np.interp(self.intensity, reached, slopes)), 9)
        return self.model_copy(update={"survival_slope": slope, "intensity": None})

    def simulate(self) -> Log:
        """Simulate a log of captures: at tagging, after winter and later; or of a whole study."""
        if self.sd > self.mean / 4:
            raise InputError(f"{mention('sd')} must be under a quarter of {mention('mean')}.")
        if self.occasions:
            return Log(*self.whole_study(self.occasions))
        for name in _OF_A_STUDY:
            if getattr(self, name) != type(self).model_fields[name].default:
                raise InputError(
                    f"{mention(name)} is for a whole study. Give {mention('occasions')}."
                )
        rng = np.random.default_rng(self.seed)
        z = np.maximum(rng.standard_normal(self.n), -3.8)
        alive, caught, later = (
            rng.random(self.n) < chance(level, change)
            for level, change in (
                (self.survival, self.survival_slope * z),
                (self.capture, self.capture_slope * z + self.capture_bend * z**2),
                (self.later, self.later_slope * z + self.capture_bend * z**2),
            )
        )
        occasion, animal = np.nonzero([np.ones(self.n), alive & caught, alive & later])
        days = [date(self.year, 10, 15), date(self.year + 1, 4, 15), date(self.year + 1, 7, 15)]
        lengths = (self.mean + self.sd * z[animal]) * np.take(_GROWTH, occasion)
        decimals = 0
        if self.sd < 4:
            decimals = 2 if self.sd < 0.4 else 1
        table = {
            "tag": [f"{self.year}-{number + 1}" for number in animal],
            "date": np.take([day.isoformat() for day in days], occasion).tolist(),
            "length_mm": lengths.round(decimals),
        }
        survival, intensity = _outcome(self.survival, self.survival_slope)
        slopes = self.model_dump(include={"survival_slope", "capture_slope"})
        return Log(table, {"selection_intensity": intensity, "survival": survival} | slopes)

    def fit_options(self) -> dict[str, Any]:
        """Return the stages to fit: all of a study's, or October and April."""
        return {"stages": "all" if self.occasions else "oct,apr"}

    def without_effect(self) -> Self:
        """Return a copy in which survival has no slope with size."""
        return self.model_copy(update={"survival_slope": 0})


def _outcome(level: float, slope: float) -> tuple[float, float]:
    """Return mean survival and the intensity, among animals of normal sizes."""
    density = np.exp(-0.5 * _GRID**2)
    alive = density * chance(level, slope * _GRID)
    return float(alive.sum() / density.sum()), round(float(alive @ _GRID / alive.sum()), 12)
