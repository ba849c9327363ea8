"""Catch curves on populations simulated animal by animal, with uneven year classes."""

import argparse
import time
from collections import Counter

import numpy as np

from sizemort import InputError, jobs
from sizemort.inference import fitting
from sizemort.simulation.stock import Stock
from sizemort.workers.tasks import run_tasks


def one_stock(task):
    """Z runs from 0.2 to 1 and samples from 200 to 2,000; growth is known only roughly."""
    measure, seed, changes = task
    # Not the stock's own stream, or the errors in growth would repeat its year classes.
    rng = np.random.default_rng((seed, 1))
    z, n = np.exp(rng.uniform(np.log([0.2, 200]), np.log([1, 2000])))
    stock = Stock(measure=measure, z=z, n=round(n), seed=seed, **changes)
    options = stock.fit_options() | stock.simulate().tables() | {"engine": "embedded"}
    if measure == "lengths":
        linf, k = rng.lognormal(np.log([stock.linf, stock.k]), [0.05, 0.1])
        options |= {"linf": (linf, 0.05 * linf), "k": (k, 0.1 * k), "growth_correlation": 0}
    elif seed % 2:  # half leave the first age, and the judging of counts, to the rules
        del options["min_age"], options["exact_counts"]
    started = time.process_time()
    try:
        result = fitting.run(jobs.prepare("catch-curve", options), cores=1)
    except InputError:
        return None
    row, classical = result.estimate("Z"), result.tables.get("classical", {"Z": [np.nan] * 2})
    figures = [z, row["median"], row["lower"], row["upper"], classical["Z"][-1]]
    codes = [c.code for c in result.record.warnings] + [
        "retried"
    ] * result.record.diagnostics.retried
    if (gear := result.estimate("L50")) and not gear["lower"] < stock.l50 < gear["upper"]:
        codes.append("L50 outside its interval")
    return [*figures, time.process_time() - started], codes


def study(measure, stocks, cores=2, **changes):
    tasks = [(seed, (measure, seed, changes)) for seed in range(stocks)]
    found = [answer for _, answer in run_tasks(one_stock, tasks, cores) if answer]
    z, median, lower, upper, classical, seconds = np.array([figures for figures, _ in found]).T
    errors = [np.sqrt(np.nanmean((own / z - 1) ** 2)) for own in (median, classical)]
    warned = Counter(code for _, codes in found for code in codes)
    return {
        "fitted": len(found),
        "coverage": np.mean((lower < z) & (z < upper)),
        "error": errors[0],
        "classical error": errors[1],
        "median CPU s": np.median(seconds),
    } | {code: times / len(found) for code, times in warned.items()}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("measure", choices=["ages", "lengths"])
    parser.add_argument("--stocks", type=int, default=200)
    parser.add_argument("--recruitment-sd", type=float, default=0.5)
    parser.add_argument("--jobs", type=int, default=2)
    given = parser.parse_args()
    table = study(given.measure, given.stocks, given.jobs, recruitment_sd=given.recruitment_sd)
    print("; ".join(f"{name} {value:.3g}" for name, value in table.items()))
