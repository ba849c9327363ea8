import math
import sys
import time

import numpy as np

from benchmarks.speed.tools import EMBEDDED, SIZEMORT, least_ess, sampling, seconds
from sizemort.core.resources import CONFIGS

PAIR = {name: str(CONFIGS / f"examples/ig/{name}.csv") for name in ("pre", "post")}


def metropolis(pre, post, iterations=100_000, burn_in=10_000):
    """As Carlson et al. describe it: a pilot run, then a normal walk on the logs, thinned by 10."""
    rng = np.random.default_rng(1)

    def log_posterior(logs):
        mu, phi, alpha = np.exp(logs)
        after = phi * mu + 2 * alpha
        value = (
            len(pre) * (math.log(phi * mu) / 2 + phi) - np.sum(phi * mu / pre + phi * pre / mu) / 2
        )
        value += len(post) * (math.log(after) / 2 + math.sqrt(after * phi / mu))
        value -= np.sum(after / post + phi * post / mu) / 2
        return value + logs @ [40, 20, 5] - (40 * mu / 46 + 20 * phi / 114 + 5 * alpha / 500)

    def walk(point, covariance, steps):
        root, height, path = np.linalg.cholesky(covariance), log_posterior(point), []
        for _ in range(steps):
            proposal = point + root @ rng.standard_normal(3)
            proposed = log_posterior(proposal)
            if math.log(rng.random()) < proposed - height:
                point, height = proposal, proposed
            path.append(point)
        return np.array(path)

    pilot = walk(np.log([46, 114, 300]), np.diag([0.005, 0.05, 0.15]) ** 2, 5000)
    return walk(pilot[-1], np.cov(pilot[1000:].T), iterations)[burn_in::10]


def measure():
    fit = [SIZEMORT, "fit", "ig", "--pre", PAIR["pre"], "--post", PAIR["post"], *EMBEDDED]
    pandas, bare, helped = seconds(
        [sys.executable, "-c", "import pandas"], [*fit, "--no-plots"], [SIZEMORT, "--help"]
    )
    yield "baseline: import pandas, s", pandas, "", 0
    yield "fit --no-plots / baseline", bare / pandas, "<=", 2.5
    yield "--help / baseline", helped / pandas, "<=", 0.5

    lengths = [np.loadtxt(path, delimiter=",", skiprows=1, usecols=0) for path in PAIR.values()]
    started = time.perf_counter()
    path = metropolis(*lengths)
    baseline = least_ess({str(i): path[None, :, i] for i in range(3)}) / (
        time.perf_counter() - started
    )
    wall, _, ess = sampling("ig", PAIR | {"priors": "carlson-1"}, repeats=9)
    yield "baseline: Metropolis, effective draws a second", baseline, "", 0
    yield "effective draws a second / baseline", ess / wall / baseline, ">=", 20
