"""Coverage and error of the growth model on simulated pairs of 300 animals a sample."""

import argparse

import numpy as np

from sizemort import jobs
from sizemort.inference import fitting
from sizemort.simulation.winter import GrowthPopulation
from sizemort.workers.tasks import run_tasks

# Autumn is normal(60, 8) and g2 is 0.15. The first three keep the paper's spring mode of 90 mm.
CASES = {
    "fast growth, little mortality": {"growth": 29, "m1": 0.45, "m2": 2},
    "both moderate": {"growth": 23, "m1": 3.3, "m2": 5},
    "slow growth, heavy mortality": {"growth": 16, "m1": 17, "m2": 8},
    "small shift, mostly growth": {"growth": 9, "m1": 0.4, "m2": 2},
    "small shift, both": {"growth": 6, "m1": 1.3, "m2": 5},
    "small shift, mostly mortality": {"growth": 2, "m1": 2.5, "m2": 6},
    "growth alone": {"growth": 9, "mortality": "none"},
    "growth alone, g2 = 1": {"growth": 9, "mortality": "none", "g2": 1},
}
# The four winters in which the paper found selection, from its Table 5, for the same autumn sizes.
# Its rates are per day, and are here multiplied by 250 days in Nova Scotia and 175 in New York.
WINTERS = {
    "Nova Scotia 1987": {"growth": 0.54, "g2": 0.057, "m1": 5.4, "m2": 8.77},
    "Nova Scotia 1988": {"growth": 0, "m1": 7.7, "m2": 4.93},
    "New York 1987": {"growth": 6.5, "g2": 0.019, "m1": 3.9, "m2": 12.53},
    "New York 1988": {"growth": 0, "m1": 9.0, "m2": 2.68},
}
NULL_CASES = {
    "neither": {"growth": 0, "mortality": "none"},
    "growth alone": {"growth": 9, "mortality": "none"},
    "selection alone": {"growth": 0, "m1": 1.3, "m2": 5},
}
METHODS = {
    "bayes": {"sampling_bias": 0, "chains": 2, "draws": 500, "engine": "embedded"},
    "ml": {"method": "ml", "starts": 100, "bootstrap": 0},
    "tests": {"method": "ml", "starts": 100, "bootstrap": 19},
}
PARAMETERS = ("growth", "selection_intensity")


def one_pair(task):
    case, seed, method, known = task
    winter = GrowthPopulation(seed=seed, **case).simulate()
    options = {"pre": winter.pre, "post": winter.post} | METHODS[method] | known
    result = fitting.run(jobs.prepare("growth", options), cores=1)
    if method == "tests":  # rows 1 and 2 are "no growth" and "no selection"
        tests = result.tables["tests"]
        return [
            tests[kind][row] <= 0.05 for row in (1, 2) for kind in ("p_bootstrap", "p_chi_squared")
        ]
    rows = [result.estimate(name) | {"truth": winter.truth[name]} for name in PARAMETERS]
    is_limited = any(caution.code == "mortality_limit" for caution in result.record.warnings)
    return [[*(row[k] for k in ("truth", "mean", "lower", "upper")), is_limited] for row in rows]


def study(case, pairs, method, known):
    tasks = [(seed, (case, seed, method, known)) for seed in range(pairs)]
    return np.array([answer for _, answer in run_tasks(one_pair, tasks, 2)])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("method", choices=METHODS)
    parser.add_argument("--pairs", type=int, default=100)
    parser.add_argument("--winters", action="store_true", help="the paper's four, as the cases")
    parser.add_argument("--known-growth", action="store_true", help="give it, with an error of 1")
    arguments = parser.parse_args()
    cases = NULL_CASES if arguments.method == "tests" else WINTERS if arguments.winters else CASES
    for label, case in cases.items():
        known = {"growth": (case["growth"], 1)} if arguments.known_growth else {}
        found = study(case, arguments.pairs, arguments.method, known)
        if arguments.method == "tests":
            growth, selection = (
                f"{a:.0%} (chi-squared {b:.0%})" for a, b in found.mean(axis=0).reshape(2, 2)
            )
            print(f"{label}: growth found in {growth}, selection in {selection}", flush=True)
            continue
        print(label)
        for name, (truth, mean, lower, upper, is_limited) in zip(
            PARAMETERS, found.transpose(1, 2, 0), strict=True
        ):
            truth = truth.mean() if case.get("mortality") != "none" or name == "growth" else 0
            print(
                f"  {name:20} truth {truth:5.2f}  covered "
                f"{np.mean((lower <= truth) & (truth <= upper)):4.0%}"
                f"  bias {mean.mean() - truth:5.2f}  sd {mean.std(ddof=1):4.2f}  width "
                f"{np.mean(upper - lower):5.2f}"
                f"  excludes 0 {np.mean((lower > 0) | (upper < 0)):4.0%}"
                f"  warned of the limit {is_limited.mean():4.0%}",
                flush=True,
            )


if __name__ == "__main__":
    main()
