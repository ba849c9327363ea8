"""What every simulator provides."""

from abc import abstractmethod
from typing import Annotated, Any, ClassVar, Protocol, Self

from pydantic import Field

from sizemort.core.arrays import Columns
from sizemort.core.schema import Heading, Schema, option

Size = Annotated[int, Field(ge=5, le=5_000_000)]


class Simulated(Protocol):
    """The result of a simulation: its tables, and the truth behind them."""

    @property
    def truth(self) -> dict[str, float]:
        """The true values, under the names that a fit reports."""

    def tables(self) -> dict[str, Columns]:
        """Return the simulated tables, each named for the file that it becomes."""


class Simulator(Schema):
    """Known parameters, which are also the options of `simulate`."""

    summary: ClassVar[str]
    example: ClassVar[str]  # flags

    seed: Annotated[int, Field(ge=0)] = option(Heading.SAMPLER, 1, "Random seed.")

    @abstractmethod
    def simulate(self) -> Simulated:
        """Simulate one set of data, from the seed."""

    def tuned(self) -> Self:
        """Return the simulator with any parameter that was given by its effect worked out."""
        return self


class Plannable(Simulator):
    """A simulator with which `power` can try studies of different sizes."""

    goal: ClassVar[str]  # the parameter that a study is after
    counted: ClassVar[str] = "animals in each sample"  # what `n` counts
    fit_flags: ClassVar[tuple[str, ...]] = ("haul_column",)  # the model's that `power` offers

    n: Size = option(Heading.MODEL, 300, "Animals in each sample.", common=True)

    @abstractmethod
    def fit_options(self) -> dict[str, Any]:
        """Return the options under which a fit estimates the same parameters."""

    def without_effect(self) -> Self | None:
        """Return the same population with nothing to detect, if the study is a test."""
        return None
