"""The options that models share."""

import os
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal

from pydantic import BeforeValidator, Field

from sizemort.core.schema import PER_YEAR, Heading, Positive, Schema, Share, option
from sizemort.errors import mention
from sizemort.models.priors import LogNormal
from sizemort.tables.options import Conditions

DEFAULT_SEED = 1


def interval_option() -> Any:
    """Declare --interval, which every command with an estimate has."""
    text = "Probability that an interval holds."
    return option(Heading.OUTPUT, 0.9, text, "P", title="Interval probability")


class FitOptions(Schema):
    """The options of every fit. Their names are the flags, config keys and keywords alike."""

    priors: Any = option(
        Heading.MODEL, None, "A named set of priors, or your own.", "NAME|FILE.yaml"
    )
    prior_only: bool = option(Heading.MODEL, False, "Sample the priors, ignoring the data.")
    sensitivity: bool = option(
        Heading.MODEL, False, "Refit under other priors, and show how far the answer moves."
    )
    all_subsets: bool = False
    engine: Literal["auto", "cmdstan", "embedded"] = option(
        Heading.SAMPLER, "auto", "Which Stan to use."
    )
    seed: Annotated[int, Field(ge=0, lt=2**31)] = option(
        Heading.SAMPLER, DEFAULT_SEED, "Random seed."
    )
    chains: Annotated[int, Field(ge=1, le=64)] | None = option(Heading.SAMPLER, None, "Chains (4).")
    draws: Annotated[int, Field(ge=10, le=1_000_000)] | None = option(
        Heading.SAMPLER, None, "Draws kept from each chain (1000)."
    )
    warmup: Annotated[int, Field(ge=20, le=1_000_000)] | None = option(
        Heading.SAMPLER,
        None,
        "Iterations discarded before the draws (140 to 400, by model).",
        title="Warm-up",
    )
    adapt_delta: Share | None = option(
        Heading.SAMPLER, None, "Raise toward 1 to cure divergences.", "P", title="Target acceptance"
    )
    interval: Share = interval_option()

    # Options of a shared reader that this model cannot use. They are accepted, but not listed.
    unused: ClassVar[tuple[str, ...]] = ("mark_groups",)

    @classmethod
    def sources(cls) -> set[str]:
        """Return the options that name a file, or hold its content."""
        return {name for name, field in cls.model_fields.items() if field.annotation is Any}


class PredictOptions(Schema):
    """The options of every prediction from a saved fit."""

    interval: Share = interval_option()
    seed: Annotated[int, Field(ge=0)] = option(Heading.SAMPLER, DEFAULT_SEED, "Random seed.")


class SavedCurveOptions(Schema):
    """The options of a command that can take its growth curve from an earlier fit."""

    curve: Path | None = option(
        Heading.DATA,
        None,
        "A fit of length-at-age, in place of typed values of growth.",
        "RUN",
        common=True,
        title="Growth curve",
    )
    curve_group: str | None = option(
        Heading.DATA,
        None,
        "Whose curve to take, if that fit has groups.",
        "NAME",
        title="Whose growth curve",
    )

    def refuse_beside_curve(self, *names: str) -> None:
        """Refuse any of these typed values if a curve is given too."""
        if self.curve_group and not self.curve:
            raise ValueError(f"{mention('curve_group')} needs {mention('curve')}.")
        if not self.curve:
            return
        for name in names:
            if name in self.model_fields_set and getattr(self, name) is not None:
                raise ValueError(
                    f"{mention('curve')} takes the place of {mention(name)}. Leave out one of them."
                )


class YieldOptions(SavedCurveOptions, PredictOptions):
    """The stock to which a fit's M is applied."""

    weight_a: Positive | None = option(
        Heading.MODEL, None, "a in wet grams = a cm^b (0.022).", title="Length-mass a"
    )
    weight_b: Positive | None = option(
        Heading.MODEL, None, "b in the same (3).", title="Length-mass b"
    )
    at: Conditions = option(
        Heading.DATA,
        (),
        "The stock's value of a covariate of the fit.",
        "COVARIATE=VALUE",
        title="Covariates of the stock",
    )
    group: Conditions = option(
        Heading.DATA, (), "A cluster or group of the fit that the stock is in.", "LEVEL=NAME"
    )
    mean_line: bool = option(
        Heading.MODEL, False, "Use the fitted line's uncertainty, not that of a new stock."
    )

    @property
    def weight(self) -> dict[str, float]:
        """Whichever of `weight_a` and `weight_b` were given, by name."""
        return self.model_dump(include={"weight_a", "weight_b"}, exclude_none=True)


def _as_text(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return ",".join(map(str, value))
    return os.fspath(value) if isinstance(value, os.PathLike) else value


class NaturalMortalityOptions(FitOptions):
    """The options of a model that parts total mortality into natural and fishing mortality."""

    m: Annotated[str | None, BeforeValidator(_as_text)] = option(
        Heading.MODEL,
        None,
        "Natural mortality, or a folder from `estimate` or allometry.",
        "MEDIAN,LOG_SD|RUN",
        common=True,
        title="M",
        unit=PER_YEAR,
    )
    m_at_mass: Positive | None = option(
        Heading.MODEL,
        None,
        "For allometry: a typical animal's wet mass.",
        "G",
        title="Mass at which to take M",
    )

    @property
    def natural(self) -> LogNormal | None:
        """The prior of M that --m gives, if any.

        By the time that there is a job, a folder has been replaced by its median and log sd.
        """
        if self.m is None:
            return None
        median, log_sd = map(float, self.m.split(","))
        return LogNormal(median=median, log_sd=log_sd)
