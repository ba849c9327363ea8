"""What every model provides, so that the rest of the package never asks which one it has."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any, ClassVar, Generic, Literal, Self, TypeVar

import numpy as np
from pydantic import Field

from sizemort.core.arrays import Columns, Draws, Floats
from sizemort.core.findings import Findings, Reading
from sizemort.core.progress import Progress
from sizemort.core.schema import Schema, Share, option
from sizemort.engines.protocol import Problem, Settings
from sizemort.engines.sampler import Sampler
from sizemort.errors import InputError
from sizemort.models.summaries import phrase

DEFAULT_SEED = 1


class FitOptions(Schema):
    """The options of every fit. Their names are the flags, config keys and keywords alike."""

    priors: Any = option(None, "A named set of priors, or your own.", "NAME|FILE.yaml")
    prior_only: bool = option(False, "Sample the priors, ignoring the data.")
    sensitivity: bool = option(
        False, "Refit under other priors, and show how far the answer moves."
    )
    all_subsets: bool = False
    engine: Literal["auto", "cmdstan", "embedded"] = option("auto", "Which Stan to use.")
    seed: Annotated[int, Field(ge=0, lt=2**31)] = option(DEFAULT_SEED, "Random seed.")
    chains: Annotated[int, Field(ge=1, le=64)] | None = option(None, "Chains (4).")
    draws: Annotated[int, Field(ge=10, le=1_000_000)] | None = option(
        None, "Draws kept from each chain (1000)."
    )
    warmup: Annotated[int, Field(ge=20, le=1_000_000)] | None = option(
        None, "Warm-up iterations (140 to 400, by model)."
    )
    adapt_delta: Share | None = option(None, "Raise toward 1 to cure divergences.", "P")
    interval: Share = option(0.9, "Probability that an interval holds.", "P")


class PredictOptions(Schema):
    interval: Share = option(0.9, "Probability that an interval holds.", "P")
    seed: Annotated[int, Field(ge=0)] = option(DEFAULT_SEED, "Random seed.")


O = TypeVar("O", bound=FitOptions)  # noqa: E741
D = TypeVar("D")
P = TypeVar("P", bound=Schema)


@dataclass(frozen=True)
class Job(Generic[O, D, P]):
    """All that one fit needs. It refers to no file, so it can be sent to any worker."""

    model: "Model[O, D, P]"
    options: O
    data: D
    priors: P
    reading: Reading

    def with_options(self, **changes: Any) -> Self:
        return replace(self, options=self.options.model_copy(update=changes))

    def with_priors(self, **changes: Any) -> Self:
        return replace(self, priors=self.priors.model_copy(update=changes))

    def rng(self) -> np.random.Generator:
        return np.random.default_rng(self.options.seed)


@dataclass(frozen=True)
class Tidy:
    """Data in the form in which they are stored."""

    tables: dict[str, Columns]
    about: dict[str, Any]


@dataclass(frozen=True)
class Pointwise:
    """Log likelihood by draw and kind of observation, and how often each kind was seen."""

    log_lik: Floats
    counts: Floats


@dataclass(frozen=True)
class Forecast:
    """A statistic of a dataset that was left out of a fit, and draws of its prediction."""

    dataset: str
    statistic: str
    observed: float
    predicted: Floats


# Labels -> a reader of that group's data, which may fail without harm to the others.
Groups = dict[tuple[str, ...], Callable[[Reading], D]]


class Model(ABC, Generic[O, D, P]):
    name: ClassVar[str]  # as on the command line
    key: ClassVar[str]  # names the module that draws its figures
    title: ClassVar[str]
    citation: ClassVar[str]
    headline: ClassVar[tuple[str, ...]]  # the parameters by which fits are compared
    headline_curve: ClassVar[str]
    unreported: ClassVar[tuple[str, ...]] = ()  # kept in draws.csv, left out of the summary
    # For each option whose default has changed: what a folder saved without it was fitted with.
    former_options: ClassVar[Mapping[str, object]] = {}
    # For each warning that leaves no verdict standing: a clause that says why.
    verdict_blockers: ClassVar[Mapping[str, str]] = {}
    sampled_tables: ClassVar[tuple[str, ...]] = ()  # for which `interpret` samples again
    labels: ClassVar[Mapping[str, str]] = {}  # what each parameter means, with its unit
    Options: type[O]
    Priors: type[P]
    Prediction: ClassVar[type[PredictOptions] | None] = None  # the options of `predict`

    @abstractmethod
    def read(self, options: O, reading: Reading) -> D: ...

    def completed(self, options: O, data: D, reading: Reading) -> O:
        """With any option that follows from the data filled in."""
        return options

    def label(self, job: Job[O, D, P], parameter: str) -> str | None:
        return self.labels.get(parameter)

    def read_groups(self, options: O, by: Sequence[str], reading: Reading) -> Groups[D]:
        raise InputError("This model cannot be split into groups. List its fits in a study file.")

    @abstractmethod
    def tidy(self, data: D) -> Tidy: ...

    @abstractmethod
    def restore(self, tidy: Tidy) -> D: ...

    @abstractmethod
    def describe(self, data: D) -> Columns:
        """What was read, as a small table."""

    @abstractmethod
    def choose_priors(self, options: O, data: D, reading: Reading) -> P: ...

    @abstractmethod
    def methods(self, job: Job[O, D, P]) -> str:
        """The model and its priors as used, in sentences for a paper."""


class StanModel(Model[O, D, P]):
    program: ClassVar[str]
    settings: ClassVar[Settings]

    def settings_for(self, job: Job[O, D, P]) -> Settings:
        return self.settings

    @abstractmethod
    def problem(self, job: Job[O, D, P]) -> Problem: ...

    @abstractmethod
    def stan_units(self, job: Job[O, D, P]) -> str:
        """How the Stan program's variables relate to those that are reported."""

    @abstractmethod
    def name_draws(self, job: Job[O, D, P], variables: dict[str, Floats]) -> Draws:
        """Stan's variables in the user's units, under the names that are reported."""

    @abstractmethod
    def interpret(self, job: Job[O, D, P], draws: Draws, sampler: Sampler) -> Findings: ...

    @abstractmethod
    def pointwise(self, job: Job[O, D, P], draws: Draws) -> Pointwise:
        """From flat draws. Fits to the same data must use the same observations."""

    @abstractmethod
    def observations(self, job: Job[O, D, P]) -> Columns:
        """What `pointwise` scores. Fits can be ranked if these are the same."""

    @abstractmethod
    def other_priors(self, job: Job[O, D, P]) -> dict[str, Job[O, D, P]]:
        """The refits of --sensitivity."""

    def prior_sentences(self, job: Job[O, D, P], draws: Draws) -> list[str]:
        """What --prior-only says in place of conclusions."""
        return [
            f"Before any data, {name} is {phrase(draws[name], job.options.interval)}."
            for name in self.headline
            if name in draws
        ]

    def subsets(self, job: Job[O, D, P]) -> dict[str, Job[O, D, P]]:
        """The fits of --all-subsets."""
        raise InputError(f"--all-subsets does not apply to {self.name}. Use `sizemort compare`.")

    def holdouts(self, job: Job[O, D, P]) -> dict[str, Job[O, D, P]]:
        """The fits of --holdout, each under the name of the group that it lacks."""
        return {}

    def forecasts(self, job: Job[O, D, P], rest: Job[O, D, P], draws: Draws) -> list[Forecast]:
        """Of the data that `rest`, one of the holdouts, lacks; from its flat draws."""
        raise NotImplementedError

    def former_conclusions(self, job: Job[O, D, P], draws: Draws) -> list[str]:
        """Sentences that a folder of format 1 may hold, and that are no longer said."""
        return []

    def predict(self, job: Job[O, D, P], draws: Draws, wanted: Any) -> Findings:
        """`wanted` is of the model's own class of `Prediction`."""
        raise NotImplementedError

    def priors_from(
        self, earlier: Job[O, D, P], draws: Draws, options: O, data: D, reading: Reading
    ) -> P:
        """An earlier fit's posterior, as the priors of a new one."""
        raise InputError(f"--priors {options.priors} is a folder. Give a name or a YAML file.")


class PointModel(Model[O, D, P]):
    """A method that gives estimates and intervals, but no draws."""

    @abstractmethod
    def estimate(self, job: Job[O, D, P], progress: Progress) -> tuple[Columns, Findings]:
        """Columns `parameter`, `mean`, `lower` and `upper`, and what they mean."""


AnyJob = Job[Any, Any, Any]
AnyModel = Model[Any, Any, Any]
