"""How a real survey catches animals: in hauls, with a gear, and among older ones."""

from typing import Annotated

import numpy as np
from pydantic import Field

from sizemort.core.arrays import Floats, Ints
from sizemort.core.schema import Heading, option
from sizemort.data.lengths.survey import GearOptions
from sizemort.errors import InputError

HaulCount = Annotated[int, Field(ge=1, le=100_000)]
Fraction = Annotated[float, Field(ge=0, lt=1)]
_OLDER_SIZES, _OLDER_SHARES = (1.8, 2.5), (0.75, 0.25)  # as multiples of a young animal's


class Survey(GearOptions):
    """The flaws of a simulated survey: hauls, gears, changed catchability and older cohorts."""

    hauls: HaulCount | None = option(Heading.SURVEY, None, "Hauls in each sample, of equal size.")
    haul_correlation: Fraction = option(
        Heading.SURVEY, 0.2, "The correlation of lengths within a haul."
    )
    catchability: Annotated[float, Field(ge=-3, le=3)] = option(
        Heading.SURVEY, 0, "The change over winter in log catchability, for each sd of size."
    )
    older: Fraction = option(
        Heading.SURVEY,
        0,
        "The share of the population in older cohorts.",
        title="Share of older animals",
    )

    @property
    def is_imperfect(self) -> bool:
        """Whether the survey differs in any way from a random sample of the cohort."""
        return bool(self.hauls or self.catchability or self.older or any(self.gears))

    def survey_options(self) -> dict[str, object]:
        """Return what a fit would be told of this survey."""
        known = self.model_dump(include={"gear_pre", "gear_post"}, exclude_none=True)
        return known | ({"youngest_cohort": True} if self.older else {})

    def catch(self, young: Floats, n: int, sd: float | None, rng: np.random.Generator) -> Floats:
        """Draw `n` sizes as this survey would, from the young and any older cohorts.

        `sd` is that of sizes before winter, and is given only for the sample after it.
        """
        from scipy.special import ndtr

        sizes = np.outer([1, *_OLDER_SIZES], young).ravel()
        chance = np.repeat([1 - self.older, *np.multiply(self.older, _OLDER_SHARES)], young.size)
        if sd:
            chance = chance * np.tile(np.exp(self.catchability * (young - young.mean()) / sd), 3)
        gear = self.gear_post if sd else self.gear_pre
        if gear:
            chance = chance * (1 + np.tanh(np.log(19) / 2 * (sizes - gear[0]) / np.ptp(gear))) / 2
        if chance.sum() < 1e-3 * young.size:
            raise InputError("The gear would catch almost nothing. Give L50 and L95 in mm.")
        # Each haul leans toward large or small animals, and the whole catch stays as it would be.
        rank = rng.standard_normal(n)
        if self.hauls:
            leaning = rng.standard_normal(self.hauls)[haul_numbers(n, self.hauls)]
            rank = self.haul_correlation**0.5 * leaning + (1 - self.haul_correlation) ** 0.5 * rank
        order = np.argsort(sizes)
        below = np.cumsum(chance[order])
        return np.asarray(sizes[order][np.searchsorted(below, ndtr(rank) * below[-1])])


def haul_numbers(n: int, hauls: int) -> Ints:
    """Assign `n` animals in order to hauls of about equal size, numbered from 0."""
    return np.arange(n) * min(hauls, n) // n
