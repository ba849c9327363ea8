"""The registry of simulators."""

from sizemort.simulation.life_histories import Clade
from sizemort.simulation.protocol import World
from sizemort.simulation.winter import POPULATIONS

WORLDS: dict[str, type[World]] = {**POPULATIONS, "taxonomy": Clade}
