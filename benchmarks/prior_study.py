"""The informative prior, the vague prior and least squares on small samples (Curzon's Table 8)."""

import argparse

import numpy as np

from sizemort import jobs
from sizemort.inference import fitting
from sizemort.workers.tasks import run_tasks

# The first line is near the literature's; the second is flat, 2.6 prior sds away.
LINES = {"typical": (0.67, -0.28), "flat": (0.0, 0.0)}


def slopes(task):
    (intercept, slope), n, seed = task
    rng = np.random.default_rng([n, seed])
    log_mass = rng.normal(3, 2, n)
    log_rate = intercept + slope * log_mass + rng.normal(0, 0.9, n)
    options = {
        "data": {"dry_mass": np.exp(log_mass), "M": np.exp(log_rate)},
        "engine": "embedded",
        "chains": 2,
    }
    fits = [
        fitting.run(jobs.prepare("allometry", options | {"priors": p}), cores=1)
        for p in ("literature", "vague")
    ]
    rows = [fit.estimate("slope") for fit in fits]
    errors = [row["mean"] - slope for row in rows] + [np.polyfit(log_mass, log_rate, 1)[0] - slope]
    return errors + [row["lower"] < slope < row["upper"] for row in rows]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=200)
    parser.add_argument("--jobs", type=int, default=2)
    given = parser.parse_args()
    print(
        "RMSE of the slope (literature, vague, least squares), and 90% coverage (literature, vague)"
    )
    for name, line in LINES.items():
        for n in (5, 10, 20, 30, 40):
            tasks = [(seed, (line, n, seed)) for seed in range(given.replicates)]
            found = np.array([answer for _, answer in run_tasks(slopes, tasks, given.jobs)])
            print(
                name,
                n,
                np.sqrt((found[:, :3] ** 2).mean(axis=0)).round(3),
                found[:, 3:].mean(axis=0),
                flush=True,
            )
