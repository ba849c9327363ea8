"""What every model provides, so that the rest of the package never asks which one it has."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Annotated, Any, ClassVar, Generic, Literal, Self, TypeVar

import numpy as np
from pydantic import Field

from sizemort.basics import Caution, Columns, Draws, Floats, Progress, Reading
from sizemort.engines.protocol import Problem, Settings
from sizemort.engines.sampler import Sampler
from sizemort.errors import InputError
from sizemort.inputs.schema import Schema, Share
from sizemort.models.summaries import phrase

DEFAULT_SEED = 1


class FitOptions(Schema):
    """The options of every fit. Their names are the flags, config keys and keywords alike."""

    priors: Any = None  # a name, a file, an earlier run or a mapping
    prior_only: bool = False
    sensitivity: bool = False
    all_subsets: bool = False
    engine: Literal["auto", "cmdstan", "embedded"] = "auto"
    seed: Annotated[int, Field(ge=0, lt=2**31)] = DEFAULT_SEED
    chains: Annotated[int, Field(ge=1, le=64)] | None = None
    draws: Annotated[int, Field(ge=10, le=1_000_000)] | None = None
    warmup: Annotated[int, Field(ge=20, le=1_000_000)] | None = None
    adapt_delta: Share | None = None
    interval: Share = 0.9


class PredictOptions(Schema):
    interval: Share = 0.9
    seed: Annotated[int, Field(ge=0)] = DEFAULT_SEED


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
class Extra:
    """A table of results beyond the summary, saved as a CSV file of its own."""

    title: str
    columns: Columns
    printed: bool = True
    shown: tuple[str, ...] | None = None  # the columns to print, if not all
    in_json: bool = True
    most_rows: int = 40  # to print


@dataclass
class Findings:
    """What a model makes of its estimates."""

    conclusions: list[str] = field(default_factory=list)
    cautions: list[Caution] = field(default_factory=list)
    facts: dict[str, Any] = field(default_factory=dict)
    tables: dict[str, Extra] = field(default_factory=dict)
    curves: list[Columns] = field(default_factory=list)
    texts: dict[str, str] = field(default_factory=dict)  # file name -> lines to copy elsewhere

    def warn(self, code: str, message: str) -> None:
        self.cautions.append(Caution(code, message))


@dataclass(frozen=True)
class Pointwise:
    """Log likelihood by draw and kind of observation, and how often each kind was seen."""

    log_lik: Floats
    counts: Floats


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
    Options: type[O]
    Priors: type[P]

    @abstractmethod
    def read(self, options: O, reading: Reading) -> D: ...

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

    def predict(self, job: Job[O, D, P], draws: Draws, values: Mapping[str, Any]) -> Findings:
        raise InputError(
            f"`predict` takes a fit of allometry or taxonomy. For {self.name}, the fitted curves "
            "are in curves.csv."
        )


class PointModel(Model[O, D, P]):
    """A method that gives estimates and intervals, but no draws."""

    @abstractmethod
    def estimate(self, job: Job[O, D, P], progress: Progress) -> tuple[Columns, Findings]:
        """Columns `parameter`, `mean`, `lower` and `upper`, and what they mean."""


AnyJob = Job[Any, Any, Any]
AnyModel = Model[Any, Any, Any]
