"""The registry of simulators."""

from sizemort.simulation.clade import Clade
from sizemort.simulation.protocol import Plannable, Simulator
from sizemort.simulation.stock import Stock
from sizemort.simulation.tag_winter import TaggedCohort
from sizemort.simulation.winter import GrowthPopulation, IgPopulation

SIMULATORS: dict[str, type[Simulator]] = {
    "ig": IgPopulation,
    "growth": GrowthPopulation,
    "tags": TaggedCohort,
    "taxonomy": Clade,
    "catch-curve": Stock,
}
PLANNABLE = {
    name: simulator for name, simulator in SIMULATORS.items() if issubclass(simulator, Plannable)
}
