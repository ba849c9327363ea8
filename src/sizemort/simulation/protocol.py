"""What every simulator provides."""

from abc import abstractmethod
from typing import Annotated, ClassVar, Protocol, Self

from pydantic import Field

from sizemort.arrays import Columns
from sizemort.schema import Schema, option


class Simulated(Protocol):
    @property
    def truth(self) -> dict[str, float]: ...

    def tables(self) -> dict[str, Columns]:
        """Each is named for the file that it becomes."""


class World(Schema):
    """Known parameters, which are also the options of `simulate`."""

    summary: ClassVar[str]
    example: ClassVar[str]  # flags

    seed: Annotated[int, Field(ge=0)] = option(1, "Random seed.")

    @abstractmethod
    def simulate(self) -> Simulated: ...

    def tuned(self) -> Self:
        """With any parameter that was given by its effect worked out."""
        return self
