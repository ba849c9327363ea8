"""The options and priors of a growth curve."""

from typing import Annotated

from pydantic import Field

from sizemort.core.schema import Schema
from sizemort.data.ages.growth_samples import GrowthSamples
from sizemort.data.ages.sized_ages import SizedAgeOptions
from sizemort.models.options import FitOptions
from sizemort.models.priors import LogNormal, Normal
from sizemort.models.protocol import Job


class LengthAtAgeOptions(SizedAgeOptions, FitOptions):
    """The options of `fit length-at-age`: those of any fit, and of ages with lengths."""

    unused = ("mark_groups", "survival_column", "dataset_column")


class LengthAtAgePriors(Schema):
    """The priors of a growth curve and of mass at length, the same for every group."""

    first: LogNormal  # the length at the youngest age
    gain: LogNormal  # in length, from there to the oldest
    K: LogNormal = LogNormal(median=0.25, log_sd=1)
    spread: LogNormal = LogNormal(median=0.1, log_sd=0.7)  # of log length, and of log mass
    weight_b: Normal = Normal(mean=3, sd=1)
    tail_df: Annotated[float, Field(gt=2)] = 10


LengthAtAgeJob = Job[LengthAtAgeOptions, GrowthSamples, LengthAtAgePriors]
