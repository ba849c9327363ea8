"""Wider intervals must still find real selection: an intensity of 0.6, 500 fish and 80 tags."""

from benchmarks.surveys.fits import fit_all
from benchmarks.targets import share
from sizemort.simulation.winter import GrowthPopulation


def measure(data, cores, studies=100):
    population = GrowthPopulation(intensity=0.6, n=500, tagged=80, growth_variation=0.025).tuned()
    winters = [population.model_copy(update={"seed": seed}).simulate() for seed in range(studies)]
    fits = fit_all("growth", [winter.tables() for winter in winters], cores)
    yield f"{studies} studies: the interval is above 0", share(fits["lower"] > 0), ">=", 0.8
    stands = (fits["lower"] > 0) & fits["codes"].map(lambda codes: not codes - {"unconverged"})
    yield "the same, with no warning about the data", share(stands), ">=", 0.8
    yield "mean estimate", fits["mean"].mean(), "", 0
