from timeit import timeit

import numpy as np
import pandas as pd
from scipy import optimize

import sizemort
from benchmarks.speed.tools import EMBEDDED, SIZEMORT, megabytes, seconds
from sizemort import jobs
from sizemort.models.growth.ml_likelihood import Histograms
from sizemort.models.growth.ml_search import Space
from sizemort.models.growth.simplex import maximise
from sizemort.simulation.winter import GrowthPopulation


def command(n, *more):
    for name, table in GrowthPopulation(n=n).simulate().tables().items():
        pd.DataFrame(table).to_csv(f"{name}{n}.csv", index=False)
    files = ["--pre", f"pre{n}.csv", "--post", f"post{n}.csv", "--out", f"run{n}", "--force"]
    return [SIZEMORT, "fit", "growth", *files, "--no-plots", *more]


def simplex_ratio():
    pair = jobs.prepare("growth", GrowthPopulation().simulate().tables()).data.pair
    data, space = Histograms.of(pair), Space.plausible(pair, True, "allometric")
    starts = np.random.default_rng(1).random((50, 4))

    def log_lik(points, owners):
        return data.evaluate(space.paths(points), 0 * owners).log_lik

    def with_scipy():
        for start in starts:
            optimize.minimize(
                lambda point: -log_lik(point[None], np.zeros(1, int))[0],
                start,
                method="Nelder-Mead",
                bounds=[(0, 1)] * 4,
                options={"maxiter": 150, "fatol": 1e-4, "xatol": 1},
            )

    return timeit(with_scipy, number=1) / timeit(lambda: maximise(log_lik, starts), number=1)


def measure():
    commands = {n: command(n, *EMBEDDED) for n in (300, 300_000)}
    times = seconds(*commands.values(), repeats=3)
    for n, taken in zip(commands, times, strict=True):
        ess = (
            sizemort.load(f"run{n}")
            .summary.loc[["growth", "selection_intensity"], "ess_bulk"]
            .min()
        )
        yield f"{n:,} animals a sample: the whole command, s", taken, "<=", 5
        yield f"{n:,} animals a sample: ESS of growth and intensity", ess, ">=", 400
    yield "300,000 / 300", times[1] / times[0], "", 0
    ml = command(300, "--method", "ml", "--bootstrap", "0")
    yield "ml with 500 starts and no bootstrap, s", seconds(ml, repeats=3)[0], "<=", 10
    yield "ml's search from 50 starts: SciPy's Nelder-Mead / ours", simplex_ratio(), ">=", 2
    yield "peak memory, MB", max(map(megabytes, [commands[300_000], ml])), "<=", 500
