"""The options, data and priors of the growth model."""

import math
from dataclasses import dataclass
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from sizemort.core.schema import AS_LENGTHS, Heading, NumberCommas, Positive, Schema, Share, option
from sizemort.data.lengths.pairs import Pair
from sizemort.data.tags.increment_table import TagOptions
from sizemort.data.tags.increments import (
    Increments,
)
from sizemort.errors import mention
from sizemort.models.lengths.options import LengthFitOptions
from sizemort.models.priors import LogNormal, Normal, StudentT
from sizemort.models.protocol import Job

Form = Literal["allometric", "exponential", "none"]
SAMPLING_BIAS = 0.18  # at which 90% intervals hold for real tagged cohorts: docs/validation.md
ROUGH_SURVIVAL = 0.5  # the error of its logit, if --overall-survival is given with none
_BAYES_ONLY = (
    "increments", "growth", "priors", "prior_only", "sensitivity", "chains", "draws", "warmup",
    "adapt_delta", "gear_pre", "gear_post", "overall_survival",
)  # fmt: skip


class GrowthOptions(TagOptions, LengthFitOptions):
    """The options of `fit growth`, by either method."""

    mortality: Form = option(
        Heading.MODEL,
        "allometric",
        "How mortality depends on size.",
        "allometric|exponential|none",
        common=True,
        title="Form of mortality",
    )
    no_growth: bool = option(Heading.MODEL, False, "Assume that the animals did not grow.")
    growth: Annotated[tuple[float, Positive], NumberCommas] | None = option(
        Heading.MODEL,
        None,
        "Known growth over the winter, in the results' unit.",
        "MEAN,SE",
        common=True,
        unit=AS_LENGTHS,
    )
    overall_survival: (
        Annotated[tuple[Share, ...], NumberCommas, Field(min_length=1, max_length=2)] | None
    ) = option(
        Heading.MODEL, None, "The share of the cohort that survived, if roughly known.", "P[,SE]"
    )
    sampling_bias: Annotated[float, Field(ge=0, le=3)] = option(
        Heading.SURVEY,
        SAMPLING_BIAS,
        "How far the samples may differ in what they catch; 0 for not at all.",
        "SD",
    )
    tag_linear_capture: bool = option(
        Heading.MODEL, False, "For the tags' fates: do not let capture bend with size."
    )
    all_subsets: bool = option(
        Heading.MODEL,
        False,
        "Rank the full model and the paper's three others.",
        title="Rank every model",
    )
    effective_n: Annotated[float, Field(ge=100)] = option(
        Heading.SURVEY,
        5000,
        "The most animals that a sample counts for.",
        title="Effective sample size",
    )
    method: Literal["bayes", "ml"] = option(
        Heading.MODEL, "bayes", "ml is the paper's maximum likelihood."
    )
    starts: Annotated[int, Field(ge=1, le=20_000)] = option(
        Heading.SAMPLER, 500, "Random starts, for ml."
    )
    bootstrap: Annotated[int, Field(ge=0, le=100_000)] = option(
        Heading.SAMPLER, 99, "Replicates for each test, for ml."
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if sum([self.no_growth, self.increments is not None, self.growth is not None]) > 1:
            raise ValueError(
                f"Give only one of {mention('increments')}, {mention('growth')} and "
                f"{mention('no_growth')}."
            )
        for name in _BAYES_ONLY:
            value = getattr(self, name)
            if self.method == "ml" and value is not None and value is not False:
                raise ValueError(
                    f"{mention(name)} needs {mention('method', 'bayes')}. Leave one of them out."
                )
        if self.method == "ml" and self.sampling_bias not in (0, SAMPLING_BIAS):
            raise ValueError(
                f"{mention('sampling_bias')} needs {mention('method', 'bayes')}. Leave one of "
                "them out."
            )
        share, *error = self.overall_survival or (0,)
        if error and error[0] > min(share, 1 - share) + 1e-12:
            raise ValueError(
                f"{mention('overall_survival')} takes a share and its standard error, not a range, "
                f"and {share:g} give or take {error[0]:g} is not within 0 to 1. Give a smaller "
                "error, or the share alone."
            )
        return self

    @property
    def logit_survival(self) -> Normal | None:
        """The overall survival that the user gave, with its error, on the logit scale."""
        if self.overall_survival is None or self.mortality == "none":
            return None
        share, *error = self.overall_survival
        sd = error[0] / (share * (1 - share)) if error else ROUGH_SURVIVAL
        return Normal(mean=math.log(share / (1 - share)), sd=sd)


class GrowthPriors(Schema):
    """The priors of growth, mortality and the shape of the sizes before winter."""

    growth: StudentT = StudentT(df=3, centre=0, scale=0.1)  # as a share of the mean size
    shrink_penalty: Annotated[float, Field(ge=0)] = 100
    g2: Normal = Normal(mean=0.5, sd=1)
    winter_mortality: LogNormal = LogNormal(median=1, log_sd=1.2)
    most_mortality: Positive | None = None  # where that is cut off
    least_survival: Share | None = 0.0001  # of the whole cohort; the prior fades below it
    m2: StudentT = StudentT(df=4, centre=0, scale=5)
    smoothness: Positive = 1.5
    variation: Positive = 0.1


@dataclass(frozen=True)
class GrowthData:
    """The samples before and after winter, and the growth of any tagged animals."""

    pair: Pair
    increments: Increments | None = None


GrowthJob = Job[GrowthOptions, GrowthData, GrowthPriors]


def reduced_models(options: GrowthOptions) -> dict[str, tuple[bool, Form]]:
    """Return the paper's four models: whether each has growth, and its form of mortality."""
    form: Form = "allometric" if options.mortality == "none" else options.mortality
    other: Form = "exponential" if form == "allometric" else "allometric"
    return {
        "full": (True, form),
        "no growth": (False, form),
        "no selection": (True, "none"),
        f"{other} mortality": (True, other),
    }
