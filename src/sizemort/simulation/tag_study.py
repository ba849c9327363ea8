"""Animals that are tagged, grow, die and are caught again, one by one, over many occasions."""

from datetime import date, timedelta
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from sizemort.core.arrays import Columns, Floats
from sizemort.core.schema import Heading, NumberCommas, Positive, Share, option
from sizemort.errors import InputError, mention
from sizemort.simulation.protocol import Plannable, Size

Slope = Annotated[float, Field(ge=-5, le=5)]
Spread = Annotated[float, Field(ge=0, le=3)]
_YEAR = 365.2425
_SLOWING = 0.4  # von Bertalanffy's K, per year


def chance(level: float, change: Floats) -> Floats:
    """Return a chance whose logit is that of `level`, plus `change`."""
    odds = level / (1 - level) * np.exp(np.clip(change, -30, 30))
    return np.asarray(odds / (1 + odds))


class TaggedAnimals(Plannable):
    """The options of either design, and the simulation of a whole study."""

    n: Size = option(Heading.MODEL, 300, "Animals tagged.", common=True)
    mean: Positive = option(
        Heading.MODEL, 70, "Their mean length, in mm.", title="Mean length", unit="mm"
    )
    sd: Positive = option(Heading.MODEL, 8, "Its sd.", title="Sd of length", unit="mm")
    survival: Share = option(
        Heading.MODEL,
        0.6,
        "Survival at the mean length: over the winter, or with --occasions a year.",
        "P",
        common=True,
    )
    survival_slope: Slope = option(
        Heading.MODEL, 0.75, "The change in its logit for each sd of length."
    )
    capture: Share = option(
        Heading.MODEL, 0.6, "The chance that a survivor of mean length is caught.", "P", common=True
    )
    capture_slope: Slope = option(Heading.MODEL, 0, "The change in its logit for each sd.")
    capture_bend: Slope = option(Heading.MODEL, 0, "The same for each sd squared; under 0, a hump.")
    year: Annotated[int, Field(ge=1900, le=2090)] = option(
        Heading.MODEL, 2020, "The year of tagging."
    )
    occasions: Annotated[int, Field(ge=3, le=100)] | None = option(
        Heading.MODEL, None, "Simulate a whole study, with tagging on each occasion.", common=True
    )
    days_between: Annotated[tuple[Positive, ...], NumberCommas, Field(min_length=1)] = option(
        Heading.MODEL,
        (182,),
        "Days between the occasions, repeated as needed.",
        "N,N,...",
        title="Days between occasions",
    )
    transients: Annotated[float, Field(ge=0, lt=1)] = option(
        Heading.MODEL, 0, "The share of a study's new animals that leave at once.", "P"
    )
    transient_slope: Slope = option(Heading.MODEL, 0, "The change in its logit for each sd.")
    trap_response: Slope = option(
        Heading.MODEL, 0, "The change in logit capture for an animal caught the time before."
    )
    growth: Annotated[float, Field(ge=0)] = option(
        Heading.MODEL,
        0,
        "The yearly growth of a study's animals at the mean length, in mm.",
        unit="mm",
    )
    growth_form: Literal["slowing", "summer"] = option(
        Heading.MODEL, "slowing", "It slows with size; or rises with size, and only in summer."
    )
    time_variation: Spread = option(
        Heading.MODEL, 0.2, "The sd among a study's intervals of log mortality and logit capture."
    )

    def whole_study(self, occasions: int) -> tuple[Columns, dict[str, float]]:
        """Return a log of captures, and the true values of what a fit would report."""
        rng, days = np.random.default_rng(self.seed), np.resize(self.days_between, occasions - 1)
        days, start = np.maximum(days.round(), 1), date(self.year, 10, 15)
        if days.sum() > 100 * _YEAR:
            raise InputError(f"{mention('days_between')} makes a study of over 100 years.")
        when = [start + timedelta(days=day) for day in np.cumsum([0, *days]).tolist()]
        hardness, ease = rng.normal(0, self.time_variation, (2, occasions - 1))
        tagged_on = np.arange(self.n) * (occasions - 1) // self.n
        z = np.maximum(rng.standard_normal(self.n), -3.8)
        lengths, vigour = self.mean + self.sd * z, rng.lognormal(-0.02, 0.2, self.n)
        leaves = rng.random(self.n) < chance(self.transients, self.transient_slope * z)
        caught, alive = tagged_on == 0, np.zeros(self.n, dtype=bool)
        records = [(np.flatnonzero(caught), lengths[caught])]
        for step, years in enumerate(days / _YEAR):
            alive |= (tagged_on == step) & ~leaves
            alive &= rng.random(self.n) < self._yearly(lengths) ** (years * np.exp(hardness[step]))
            grown = self._grown(lengths, vigour, when[step], when[step + 1])
            lengths = np.where(tagged_on <= step, grown, lengths)
            z = (lengths - self.mean) / self.sd
            change = self.capture_slope * z + self.capture_bend * z**2 + ease[step]
            is_caught = rng.random(self.n) < chance(
                self.capture, change + self.trap_response * caught
            )
            caught = (alive & is_caught) | (tagged_on == step + 1)
            records.append((np.flatnonzero(caught), lengths[caught]))
        animal, sizes = map(np.concatenate, zip(*records, strict=True))
        table = {
            "tag": [f"T{number + 1}" for number in animal],
            "date": np.repeat(
                [str(day) for day in when], [len(own) for own, _ in records]
            ).tolist(),
            "sex": np.take(["F", "M"], animal % 2).tolist(),
            "length_mm": sizes.round(2 if self.sd < 0.4 else 1),
        }
        released = sizes[: sizes.size - len(records[-1][0])]  # all but the last occasion's
        return table, self._truth(released, np.average(np.exp(hardness), weights=days), days.sum())

    def _yearly(self, lengths: Floats) -> Floats:
        """Return the yearly survival at each length."""
        return chance(self.survival, self.survival_slope * (lengths - self.mean) / self.sd)

    def _grown(self, lengths: Floats, vigour: Floats, start: date, end: date) -> Floats:
        days = [start + timedelta(days=day) for day in range((end - start).days)]
        if self.growth_form == "summer":
            years = sum(5 <= day.month <= 8 for day in days) / 123
            return np.asarray(lengths * (1 + self.growth / self.mean) ** (vigour * years))
        if not self.growth:
            return lengths
        final = self.mean + self.growth / -np.expm1(-_SLOWING)
        gain = np.maximum(final - lengths, 0) * -np.expm1(-_SLOWING * vigour * len(days) / _YEAR)
        return np.asarray(lengths + gain)

    def _truth(self, released: Floats, hardness: float, days: float) -> dict[str, float]:
        """Return the true values of what a fit would report.

        Sizes are standardised among the releases, and selection is over at most a year.
        """
        mean, sd, span = released.mean(), released.std(), min(days / _YEAR, 1)
        small, middle, large = self._yearly(mean + sd * np.array([-1, 0, 1])) ** hardness
        ends, each = np.array([small, large]) ** span, self._yearly(released) ** (hardness * span)
        truth = {
            "selection_intensity": np.average((released - mean) / sd, weights=each),
            "yearly_survival": middle,
            "yearly_mortality": -np.log(middle),
            "survival_slope": np.diff(np.log(ends / (1 - ends)))[0] / 2,
            "trap_response": self.trap_response,
        }
        return {name: round(float(value), 12) for name, value in truth.items()}
