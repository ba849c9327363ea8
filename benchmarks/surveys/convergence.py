"""`growth` with no tags, where its posterior is hardest: strong selection, and great growth."""

import time

import numpy as np

import sizemort
from benchmarks.growth_study import CASES
from benchmarks.surveys import west_brook
from benchmarks.surveys.fits import how_many
from sizemort.simulation.winter import GrowthPopulation


def winters(population, count):
    return [population.model_copy(update={"seed": s}).simulate().tables() for s in range(count)]


def measure(data, cores, count=20):
    selected = GrowthPopulation(n=500, growth=1, intensity=1.1).tuned()
    heavy = GrowthPopulation(**CASES["slow growth, heavy mortality"])
    real = [pair for pair, _ in west_brook.pairs(data, west_brook.WINTERS + west_brook.SUMMERS)]
    kinds = {
        "simulated winters of strong selection": winters(selected, count),
        "simulated winters of heavy mortality": winters(heavy, count),
        "real cohorts that grew by over 2 sds": [p for p in real if west_brook.shift(p) > 2],
        "other real cohorts": [p for p in real if west_brook.shift(p) <= 2],
    }
    for label, cases in kinds.items():
        converged, seconds, verdicts = [], [], []
        for case in cases:
            started = time.perf_counter()
            fit = sizemort.fit_growth(**case, engine="embedded")
            seconds.append(time.perf_counter() - started)
            converged.append(all(one["code"] != "unconverged" for one in fit.warnings))
            is_shown = fit.facts["selection_detected"] and not fit.facts["verdict_withheld"]
            verdicts.append(fit.summary.loc["selection_intensity", "median"] if is_shown else 0)
        yield f"{len(cases)} {label}: converge", np.mean(converged), "", 0
        yield "those: median seconds", np.median(seconds), "", 0
        yield "those: most seconds", max(seconds), "", 0
        # Their tags show no real cohort in which the large did much better; but large salmon leave.
        relation = "<=" if "real" in label else ""
        yield "those: verdicts for the large", how_many([one > 0 for one in verdicts]), relation, 0
        yield "those: verdicts for the small", sum(one < 0 for one in verdicts), "", 0
