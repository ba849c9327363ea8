"""Coverage of annual survival from age structures, with uneven year classes and with even ones."""

import argparse

import numpy as np

from sizemort import jobs
from sizemort.inference import fitting
from sizemort.workers.tasks import run_tasks

CURVE = (0.05402, 2.6067, 0.0057)  # Trukhanova et al.'s a, b and c
AGES = np.arange(46)
JUDGED = (0, 1, 2, 5, 10, 15, 20)


def age_structures(rng, log_sd, datasets=8, animals=1500, excess=0.0, growth=0.0):
    """A table, and true annual survival by dataset and age. `excess` is in the first dataset."""
    a, b, c = CURVE
    hazard = (a * AGES) ** b + (a * AGES) ** (1 / b) + c * AGES
    alive = np.exp(-rng.lognormal(0, 0.25, (datasets, 1)) * hazard)
    numbers = alive * rng.lognormal(0, log_sd, alive.shape) * np.exp(-growth * AGES)
    numbers[0] *= np.exp(excess * np.exp(-AGES / 2))
    table = {
        "dataset": np.repeat([f"d{index}" for index in range(datasets)], AGES.size),
        "age": np.tile(AGES, datasets),
        "count": rng.multinomial(animals, numbers / numbers.sum(axis=1, keepdims=True)).ravel(),
    }
    return table, alive[:, 1:] / alive[:, :-1]


def intervals(table, **options):
    """Of annual survival, by bound, dataset and age; and the warnings' codes."""
    options = {"data": table, "engine": "embedded", "chains": 2} | options
    fit = fitting.run(jobs.prepare("taxonomy", options), cores=1)
    life = {name: np.array(column) for name, column in fit.tables["life_table"].items()}
    rows = (life["level"] == "dataset") & np.isin(life["age"], JUDGED)
    ends = [
        life[f"annual_survival_{end}"][rows].reshape(-1, len(JUDGED)) for end in ("lower", "upper")
    ]
    return np.array(ends), {caution.code for caution in fit.record.warnings}


def replicate(task):
    log_sd, datasets, seed = task
    table, truth = age_structures(np.random.default_rng(seed), log_sd, datasets)
    truth, found = truth[:, JUDGED], []
    for paper in (False, True):
        (lower, upper), codes = intervals(table, paper=paper)
        found.append(((lower < truth) & (truth < upper), upper - lower, codes))
    return found


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=40)
    parser.add_argument("--datasets", type=int, default=8)
    parser.add_argument("--log-sd", type=float, nargs="+", default=[0.5, 0])
    parser.add_argument("--jobs", type=int, default=2)
    given = parser.parse_args()
    print("ages", JUDGED)
    for log_sd in given.log_sd:
        tasks = [(seed, (log_sd, given.datasets, seed)) for seed in range(given.replicates)]
        answers, widths = [answer for _, answer in run_tasks(replicate, tasks, given.jobs)], []
        for name, fits in zip(("default", "paper"), zip(*answers, strict=True), strict=True):
            held, width, codes = zip(*fits, strict=True)
            widths.append(np.array(width))
            warned = {code: sum(code in own for own in codes) for code in set().union(*codes)}
            print(f"log sd {log_sd}, {name}: covers {np.mean(held):.1%}", end=" ")
            print(np.mean(held, axis=(0, 1)).round(2), "warnings:", warned)
        ratio = widths[0] / widths[1]
        print(
            f"  width / paper's: {ratio.mean():.2f}", ratio.mean(axis=(0, 1)).round(2), flush=True
        )
