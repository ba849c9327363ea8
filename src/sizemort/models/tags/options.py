"""The options and priors of the fits to tagged animals."""

from typing import Any, Literal

import numpy as np
from pydantic import model_validator

from sizemort.core.arrays import Floats
from sizemort.core.schema import Heading, Positive, Schema, option
from sizemort.data.tags.options import FateOptions, StudyTableOptions
from sizemort.errors import Doubt, InputError, mention
from sizemort.models.options import FitOptions
from sizemort.models.pooling import PoolOptions, refuse_unpooled
from sizemort.models.priors import Normal

Form = Literal["linear", "two-sided", "none"]
CHANCES, TERMS = ("survival", "capture", "later"), ("level", "slope", "bend")
_LEVEL, _SLOPE, _BEND = (Normal(mean=0, sd=sd) for sd in (1.5, 1, 0.5))


class FormOptions(FitOptions):
    """The options that say how survival and capture may depend on size."""

    unused = ()

    mortality: Form = option(
        Heading.MODEL,
        "linear",
        "How survival depends on size.",
        common=True,
        title="Form of mortality",
    )
    linear_capture: bool = option(
        Heading.MODEL, False, "Do not let capture be highest, or lowest, at middle sizes."
    )


class SharedOptions(FormOptions, FateOptions):
    """The options of a fit of one interval, alone or pooled over winters."""

    @model_validator(mode="before")
    @classmethod
    def _not_of_a_study(cls, values: Any) -> Any:
        for name in sorted(values.keys() & _OF_A_STUDY):
            raise InputError(
                f"{mention(name)} goes with {mention('stages', 'all')}, which fits every occasion "
                "of a log. For a separate fit of each group, use `sizemort batch tags`.",
                doubt=Doubt("stages", ["all"]),
            )
        return values


class TagsOptions(SharedOptions):
    """The options of `fit tags` for one interval."""

    times_of_death: bool | None = option(
        Heading.DATA, None, "Use each animal's time at risk (if its deaths are timed)."
    )

    @model_validator(mode="before")
    @classmethod
    def _not_pooled(cls, values: Any) -> Any:
        refuse_unpooled(values, "tags")
        return values


class PooledTagsOptions(PoolOptions, SharedOptions):
    """The options of `fit tags --pool`, for the same interval in many winters."""


class StudyOptions(FormOptions, StudyTableOptions):
    """The options of `fit tags --stages all`, for every occasion of a study."""

    no_transients: bool = option(
        Heading.MODEL, False, "With --stages all: assume that no animal was only passing through."
    )
    no_trap_response: bool = option(
        Heading.MODEL, False, "With --stages all: assume that one capture does not affect the next."
    )

    @model_validator(mode="before")
    @classmethod
    def _not_of_an_interval(cls, values: Any) -> Any:
        others = ("pool", "covariate", "times_of_death", "known_fates", "by")
        for name in filter(values.get, others):
            raise ValueError(
                f"{mention(name)} does not go with {mention('stages', 'all')}. Leave one out; "
                f"{mention('group')} gives each sex or site its own survival."
            )
        return values


_OF_A_STUDY = StudyOptions.model_fields.keys() - SharedOptions.model_fields.keys()


class TagsPriors(Schema):
    """The priors on the terms of each logit, with size in sds."""

    survival_level: Normal = _LEVEL
    survival_slope: Normal = _SLOPE
    survival_bend: Normal = _BEND
    capture_level: Normal = _LEVEL
    capture_slope: Normal = _SLOPE
    capture_bend: Normal = _BEND
    later_level: Normal = _LEVEL
    later_slope: Normal = _SLOPE
    later_bend: Normal = _BEND

    def of(self, names: list[str]) -> Floats:
        """Return a row for each named term, with its prior's mean and sd."""
        return np.reshape([getattr(self, name).pair() for name in names], (-1, 2))


class PooledTagsPriors(TagsPriors):
    """The priors of the typical winter's terms, and of the differences among winters."""

    # The means of gammas of shape 2. A half-normal lets an sd sink toward 0, where chains stick.
    sd_level: Positive = 0.7  # among winters
    sd_slope: Positive = 0.3
    sd_bend: Positive = 0.15
    covariate: Normal = Normal(mean=0, sd=1)  # on each term of survival, per sd of the covariate
    rho: Positive = 2  # both shapes of a beta on (rho + 1) / 2


class StudyPriors(Schema):
    """The priors on the log of the mortality rate and the logit of capture, with size in sds."""

    mortality_level: Normal = _LEVEL
    mortality_slope: Normal = _SLOPE
    mortality_bend: Normal = _BEND
    transience: Normal = _SLOPE
    transience_slope: Normal = _BEND
    capture_level: Normal = _LEVEL
    capture_slope: Normal = _SLOPE
    capture_bend: Normal = _BEND
    trap_response: Normal = _SLOPE
    mortality_sd: Positive = 0.5  # the scales of half-normals
    capture_sd: Positive = 1
