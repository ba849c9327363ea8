"""The options and priors of both kinds of catch curve."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from sizemort.core.schema import (
    AS_LENGTHS,
    PER_YEAR,
    Heading,
    NumberCommas,
    Positive,
    Schema,
    option,
)
from sizemort.data.ages.age_catch import AgeCatch, AgeCatchOptions
from sizemort.data.ages.group_catches import GroupCatches
from sizemort.data.lengths.length_catch import LengthCatch, LengthCatchOptions
from sizemort.errors import mention
from sizemort.models.options import NaturalMortalityOptions, SavedCurveOptions
from sizemort.models.priors import LogNormal
from sizemort.models.protocol import Job
from sizemort.plans.roles import Kind
from sizemort.tables.reader import Source

# As shares of the mean, where no standard error is given.
DEFAULT_ERRORS = {"linf": 0.05, "k": 0.2}
MOST_LINF_ERROR = 0.3
MeanAndError = (
    Annotated[tuple[Positive, ...], NumberCommas, Field(min_length=1, max_length=2)] | None
)


def _kind_option() -> Any:
    text = "Fit the ages or the lengths, if the table has both."
    return option(Heading.DATA, None, text, "ages|lengths", title="Kind of table")


class CurveOptions(NaturalMortalityOptions):
    """The options that catch curves of ages and of lengths share."""

    drift: Annotated[float, Field(ge=0, le=2)] | None = option(
        Heading.SURVEY,
        None,
        "The log sd by which trends in the stock part Z from the curve's slope (0.5 from ages, "
        "0.55 from lengths); 0 for a steady stock.",
    )


class AgeCurveOptions(AgeCatchOptions, CurveOptions):
    """The options of a catch curve of ages, with or without groups."""

    unused = ("mark_groups", "survival_column", "dataset_column")

    kind: Kind | None = _kind_option()
    group: str | None = option(
        Heading.DATA, None, "Compare groups that were caught together.", "COLUMN", common=True
    )
    stocks: Literal["one", "separate"] | None = option(
        Heading.MODEL,
        None,
        "Whether the groups are of one stock, and so share their trends.",
        title="One stock or several",
    )

    @model_validator(mode="before")
    @classmethod
    def _not_for_lengths(cls, values: Any) -> Any:
        for name in (
            values.keys() & LengthCurveOptions.model_fields.keys() - cls.model_fields.keys()
        ):
            raise ValueError(
                f"{mention(name)} is for a fit to lengths, which needs {mention('linf')} and "
                f"{mention('k')}, or {mention('curve')}."
            )
        return values


class LengthCurveOptions(SavedCurveOptions, LengthCatchOptions, CurveOptions):
    """The options of a catch curve of lengths, which needs a growth curve."""

    data: Source = option(
        Heading.DATA, ..., "A table of lengths.", "FILE", common=True, title="Table"
    )
    kind: Kind | None = _kind_option()
    linf: MeanAndError = option(
        Heading.MODEL,
        None,
        "The asymptotic length, in the lengths' unit.",
        "MEAN[,SE]",
        common=True,
        title="Linf",
        unit=AS_LENGTHS,
    )
    k: MeanAndError = option(
        Heading.MODEL,
        None,
        "The von Bertalanffy growth rate, per year.",
        "MEAN[,SE]",
        common=True,
        title="K",
        unit=PER_YEAR,
    )
    length_cv: Annotated[float, Field(ge=0.01, le=0.25)] = option(
        Heading.MODEL,
        0.07,
        "How much the asymptote varies between animals.",
        title="CV of the asymptote",
    )
    growth_correlation: Annotated[float, Field(ge=-1, le=1)] = option(
        Heading.MODEL, -0.8, "Between the errors of --linf and --k.", "R"
    )
    fit_gear: bool = option(
        Heading.MODEL,
        False,
        "Fit the small animals too, with the gear and year classes.",
        title="Fit the gear",
    )
    effective_n: Annotated[float, Field(ge=20)] | None = option(
        Heading.SURVEY,
        None,
        "The most animals that the sample counts for (200, or 2000 with --fit-gear).",
        "N",
        title="Effective sample size",
    )
    full_length: Positive | None = option(
        Heading.MODEL,
        None,
        "The first fully caught length (where the catch falls away).",
        title="First length fully caught",
        unit=AS_LENGTHS,
    )
    last_length: Positive | None = option(
        Heading.MODEL,
        None,
        "For the length-converted curve: the last length used (85% of --linf).",
        title="Last length used",
        unit=AS_LENGTHS,
    )

    @model_validator(mode="before")
    @classmethod
    def _not_for_ages(cls, values: Any) -> Any:
        for name in values.keys() & AgeCurveOptions.model_fields.keys() - cls.model_fields.keys():
            raise ValueError(
                f"{mention(name)} is for a fit to ages, which needs no growth curve. Leave it out, "
                f"or leave out {mention('linf')}, {mention('k')} and {mention('curve')}."
            )
        return values

    @model_validator(mode="after")
    def _has_growth(self) -> Self:
        self.refuse_beside_curve("linf", "k")
        if not (self.curve or (self.linf and self.k)):
            raise ValueError(
                f"A catch curve from lengths needs both {mention('linf', 'MEAN[,SE]')} and "
                f"{mention('k')}, or a fitted growth curve as {mention('curve')}."
            )
        return self

    def growth(self, name: str) -> LogNormal:
        """Return the prior of 'linf' or 'k'.

        Errors too large to be lognormal are scaled down together, as they offset each other.
        """
        excess = 1 if self.fit_gear else max(self.log_sd("linf") / MOST_LINF_ERROR, 1)
        return LogNormal(median=getattr(self, name)[0], log_sd=self.log_sd(name) / excess)

    def log_sd(self, name: str) -> float:
        """Return the error of 'linf' or 'k' as a share of its mean, as given or by default."""
        mean, *error = getattr(self, name)
        return float(error[0] / mean if error else DEFAULT_ERRORS[name])


class AgeCurvePriors(Schema):
    """The priors of a catch curve of ages."""

    Z: LogNormal = LogNormal(median=0.5, log_sd=1.2)
    first: LogNormal  # the catch at the first age used
    recruitment_sd: Positive = 0.75  # the scale of a half-normal


class GroupCurvePriors(AgeCurvePriors):
    """The priors of several groups' curves: those of one, and of how the groups differ."""

    departure_sd: Positive = 0.3  # of a group from the shared year classes: a half-normal's scale
    group_drift: Annotated[float, Field(ge=0)] = 0.05  # the part of the drift that is a group's own


class LengthCurvePriors(Schema):
    """The priors of a catch curve of lengths. Those of growth are among its options."""

    Z_over_K: LogNormal = LogNormal(median=2.5, log_sd=1)
    L50: LogNormal
    rise: LogNormal  # from L50 to L95
    recruitment_sd: Positive = 0.5  # of log year-class strength, taken as known


AgeCurveJob = Job[AgeCurveOptions, AgeCatch, AgeCurvePriors]
GroupCurveJob = Job[AgeCurveOptions, GroupCatches, GroupCurvePriors]
LengthCurveJob = Job[LengthCurveOptions, LengthCatch, LengthCurvePriors]
