"""The options of `ypr`."""

from pathlib import Path
from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from sizemort.core.schema import PER_YEAR, Heading, NumberCommas, Positive, option
from sizemort.data.body_size import growth_rate_option
from sizemort.errors import mention
from sizemort.models.options import YieldOptions
from sizemort.tables import limits

USUAL_RECRUIT_AGE = 1  # at which recruits are counted when limits are compared
_MOST_LIMITS = 12
Age = Annotated[int, Field(ge=0, le=limits.OLDEST_AGE)]


class YprOptions(YieldOptions):
    """The growth, the M and the limits that yield is worked out for."""

    linf: Positive | None = option(
        Heading.DATA, None, "Von Bertalanffy asymptotic length.", "CM", common=True, title="Linf"
    )
    k: Positive | None = growth_rate_option()
    capture_age: Annotated[
        tuple[Annotated[float, Field(ge=0)], ...], NumberCommas, Field(max_length=_MOST_LIMITS)
    ] = option(
        Heading.DATA,
        (),
        "The ages at which fishing may start.",
        "A,A,...",
        common=True,
        title="Ages at capture",
        unit="years",
    )
    capture_length: Annotated[
        tuple[Positive, ...], NumberCommas, Field(max_length=_MOST_LIMITS)
    ] = option(
        Heading.DATA,
        (),
        "The size limits, in cm or the unit of --curve.",
        "L,L,...",
        common=True,
        title="Size limits",
        unit="cm, or the growth curve's unit",
    )
    recruit_age: Annotated[float, Field(ge=0, le=limits.OLDEST_AGE)] | None = option(
        Heading.DATA,
        None,
        "The whole age at which recruits are counted (1); with no limit, fishing starts there.",
        "YEARS",
        common=True,
        title="Age of recruits",
    )
    max_age: Age | None = option(
        Heading.DATA,
        None,
        "The last age (until hardly any are left).",
        "YEARS",
        common=True,
        title="Oldest age",
    )
    l0: Annotated[float, Field(ge=0)] | None = option(
        Heading.DATA, None, "Length at age 0, in place of --t0.", "CM", title="Length at age 0"
    )
    t0: float | None = option(
        Heading.DATA, None, "The age at length zero (0).", "YEARS", title="t0"
    )
    m: Annotated[tuple[Positive, ...], NumberCommas] = option(
        Heading.DATA, (), "Constant M, per year.", "M,M,...", common=True, title="M", unit=PER_YEAR
    )
    m0: Positive | None = option(Heading.DATA, None, "m0 in M = m0 L^-m1.", title="m0")
    m1: Annotated[tuple[float, ...], NumberCommas] = option(
        Heading.DATA, (), "m1 in the same.", "X,X,...", title="m1"
    )
    run: Path | None = option(
        Heading.DATA,
        None,
        "An earlier fit or estimate that gives M, whose uncertainty is carried through.",
        "RUN",
        common=True,
        title="Result that gives M",
    )

    @field_validator("recruit_age")
    @classmethod
    def _is_whole(cls, age: float | None) -> int | None:
        if age is not None and age % 1:
            raise ValueError(
                f"it takes whole years. To start fishing at {age:g}, give "
                f"{mention('capture_age', age)}."
            )
        return None if age is None else int(age)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if bool(self.m) + bool(self.m0) + bool(self.run) != 1 or bool(self.m0) != bool(self.m1):
            raise ValueError(
                f"Give M in one way: {mention('m')}, {mention('m0')} with {mention('m1')}, or "
                f"{mention('run')}."
            )
        self.refuse_beside_curve("linf", "k", "t0", "l0")
        if not (self.curve or (self.linf and self.k)):
            raise ValueError(
                f"Growth is needed: give {mention('linf')} and {mention('k')}, or a fitted "
                f"growth curve as {mention('curve')}."
            )
        if self.l0 is not None and (self.t0 is not None or self.l0 >= (self.linf or 0)):
            raise ValueError(
                f"Give either {mention('t0')}, or an {mention('l0')} below {mention('linf')}."
            )
        if self.capture_age and self.capture_length:
            raise ValueError(
                f"Give {mention('capture_age')} or {mention('capture_length')}, not both."
            )
        if not self.has_limits and self.recruit_age is None:
            raise ValueError(
                f"Say where fishing starts, with {mention('capture_length')}, "
                f"{mention('capture_age')} or {mention('recruit_age')}."
            )
        if self.max_age is not None and self.first_age >= self.max_age:
            raise ValueError(f"{mention('recruit_age')} must be below {mention('max_age')}.")
        return self

    @property
    def has_limits(self) -> bool:
        """Say whether fishing starts at another age than that of the recruits."""
        return bool(self.capture_age or self.capture_length)

    @property
    def first_age(self) -> int:
        """Return the age at which recruits are counted."""
        return USUAL_RECRUIT_AGE if self.recruit_age is None else int(self.recruit_age)
