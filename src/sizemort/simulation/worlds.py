"""The registry of simulators."""

from sizemort.simulation.life_histories import Clade
from sizemort.simulation.protocol import Plannable, World
from sizemort.simulation.stock import Stock
from sizemort.simulation.winter import GrowthPopulation, IgPopulation

WORLDS: dict[str, type[World]] = {
    "ig": IgPopulation,
    "growth": GrowthPopulation,
    "taxonomy": Clade,
    "catch-curve": Stock,
}
PLANNABLE = {name: world for name, world in WORLDS.items() if issubclass(world, Plannable)}
