"""The options and priors of the taxonomy model."""

from typing import Annotated, Any, Literal

from pydantic import Field

from sizemort.core.schema import Heading, Positive, Schema, option
from sizemort.data.ages.survival import Observations, SurvivalOptions
from sizemort.models.options import FitOptions
from sizemort.models.priors import Gamma, LogNormal
from sizemort.models.protocol import Job
from sizemort.tables import limits

SHAPE_NAMES = {"raw": ("a", "b", "c"), "siler": ("a1", "b1", "c", "a3", "b3")}


class TaxonomyOptions(FitOptions, SurvivalOptions):
    """The options of `fit taxonomy`."""

    hazard: Literal["raw", "siler"] = option(
        Heading.MODEL, "raw", "Reduced additive Weibull, or Siler.", common=True
    )
    paper: bool = option(
        Heading.MODEL,
        False,
        "The paper's model: even year classes, no excess of young, and no free level.",
        title="The paper's model",
    )
    free_level: bool | None = option(
        Heading.MODEL, None, "Let the overall height of the hazard vary freely, even with --paper."
    )
    all_ages: bool = option(
        Heading.SURVEY,
        False,
        "Keep the ages before a late peak in a sample's numbers.",
        title="Keep all ages",
    )
    holdout: str | None = option(
        Heading.MODEL,
        None,
        "Leave out each group of a level in turn, and predict its data.",
        "LEVEL",
        title="Leave out in turn",
    )
    all_subsets: bool = option(
        Heading.MODEL, False, "Rank every combination of the levels.", title="Rank every model"
    )
    max_age: Annotated[int, Field(ge=2, le=limits.OLDEST_AGE)] | None = option(
        Heading.MODEL,
        None,
        "The oldest age reached; it ends plus groups.",
        title="Oldest age",
        unit="years",
    )

    @property
    def skips_the_rise(self) -> bool:
        """Whether the ages before a late peak in a sample's numbers are left out."""
        return not (self.all_ages or self.paper)

    @property
    def has_free_level(self) -> bool:
        """Whether the hazard's overall height is fitted: by default, unless with --paper."""
        return not self.paper if self.free_level is None else self.free_level


class TaxonomyPriors(Schema):
    """The priors of both forms of hazard, of the levels' effects, and of uneven sampling."""

    a: LogNormal
    b_minus_1: LogNormal = LogNormal(median=1.65, log_sd=0.75)
    c: Gamma
    a1: LogNormal
    b1: LogNormal
    a3: LogNormal
    b3: LogNormal
    sd: Positive = 1  # the scale of a half-normal on each level's sd
    precision: Gamma | None = None  # if given, used in its place
    level: Positive = 3  # the sd of the free overall level
    # The paper's model has no use for these three. A shape under 1 favours values near 0,
    # so that even samples pay little for the allowance.
    year_class_cv: Gamma = Gamma(shape=0.5, rate=1.25)
    sd_excess_young: Gamma = Gamma(shape=0.5, rate=1.25)
    young_fade: Positive = 2  # the years in which the excess falls by a factor of e

    def of_shape(self, hazard: str) -> dict[str, LogNormal | Gamma]:
        """Return the priors of the parameters of one form of hazard, by name."""
        names = ["b_minus_1" if name == "b" else name for name in SHAPE_NAMES[hazard]]
        return {name: getattr(self, name) for name in names}


TaxonomyJob = Job[TaxonomyOptions, Observations, TaxonomyPriors]


def priors_for_lifespan(scale: float) -> dict[str, Any]:
    """Return default priors of the hazard for animals that reach about `scale` years."""
    return {
        "a": LogNormal(median=2 / scale, log_sd=1),
        "c": Gamma(shape=1, rate=scale / 4),
        "a1": LogNormal(median=12 / scale, log_sd=1),
        "b1": LogNormal(median=30 / scale, log_sd=0.75),
        "a3": LogNormal(median=0.4 / scale, log_sd=1.5),
        "b3": LogNormal(median=4 / scale, log_sd=0.75),
    }
