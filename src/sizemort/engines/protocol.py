"""What an engine is given, and what it gives back."""

from dataclasses import dataclass, replace
from typing import Protocol, Self

import numpy as np
from numpy.typing import ArrayLike

from sizemort.core.arrays import Flags, Floats
from sizemort.core.progress import Progress

StanData = dict[str, ArrayLike]

# The embedded engine keeps the metric that it is given only if warm-up is under 150.
SHORT_WARMUP = 140
# What Stan records of each draw, under the names that ArviZ has for them.
STATISTICS = {
    "lp__": "lp",
    "accept_stat__": "acceptance_rate",
    "stepsize__": "step_size",
    "treedepth__": "tree_depth",
    "n_leapfrog__": "n_steps",
    "divergent__": "diverging",
    "energy__": "energy",
}


@dataclass(frozen=True)
class Problem:
    """A Stan program with its data, and rough values of its parameters to set out from."""

    program: str
    data: StanData
    starts: tuple[StanData, ...]  # several, if the posterior may have several peaks

    def tidied(self) -> Self:
        """Round off floating-point dust, so that a change of unit gives the very same draws."""
        data, *starts = (
            {name: _tidy(value) for name, value in values.items()}
            for values in (self.data, *self.starts)
        )
        return replace(self, data=data, starts=tuple(starts))


@dataclass(frozen=True)
class Settings:
    """How long and how carefully to sample."""

    chains: int = 4
    draws: int = 1000
    warmup: int = SHORT_WARMUP
    adapt_delta: float = 0.8
    max_depth: int = 10
    retries: bool = True  # whether a run that fails its checks is worth a longer one
    learns_metric: bool = False  # else chains keep the peak's, however long they warm up


@dataclass(frozen=True)
class Chains:
    """An engine's output. Each variable has the shape (chain, draw, ...)."""

    variables: dict[str, Floats]
    statistics: dict[str, Floats]
    missed_share: float = 0  # roughly, of the posterior at a peak that no chain reached
    inverse_metric: Floats | None = None  # that the chains set out with

    @property
    def divergent(self) -> Flags:
        """Whether each draw ended a divergent transition."""
        return self.statistics["diverging"] > 0


class Engine(Protocol):
    """What each way of running Stan provides."""

    name: str

    def version(self) -> str:
        """Return its name and version."""

    def compile(self, program: str, progress: Progress) -> None:
        """Make a program ready to sample. Does nothing the second time."""

    def sample(self, problem: Problem, settings: Settings, seed: int, cores: int) -> Chains:
        """Find the heaviest peak, and run chains from it with its covariance as their metric."""


def without_empty(values: StanData) -> StanData:
    """Leave out absent parameters: JSON cannot give CmdStan the shape of an empty matrix."""
    return {name: value for name, value in values.items() if np.size(value)}


def _tidy(value: ArrayLike) -> ArrayLike:
    array = np.asarray(value)
    if array.dtype.kind != "f":
        return array.astype(int)
    fraction, exponent = np.frexp(np.where(np.abs(array) < 1e-13, 0, array))
    return np.asarray(np.ldexp(np.round(fraction * 2.0**36) / 2.0**36, exponent))
