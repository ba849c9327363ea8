"""Verdicts of selection on real cohorts that only grew, and on simulated ones that did not."""

import numpy as np
import pandas as pd

from benchmarks.surveys import west_brook
from benchmarks.surveys.fits import AS_DEFAULT, fit_all, how_many
from benchmarks.targets import share
from sizemort.simulation.winter import IgPopulation

COLUMNS = ["length_mm_pre", "length_mm_post"]


def shows_selection(fits):
    return fits["selection_detected"].astype(bool) & ~fits["verdict_withheld"]


def has(fits, code):
    return fits["codes"].map(lambda codes: code in codes)


def measure(data, cores, studies=300):
    pairs = [p for p, _ in west_brook.pairs(data, west_brook.WINTERS + west_brook.SUMMERS)]
    fits = fit_all("ig", [pair | AS_DEFAULT for pair in pairs], cores)
    is_beyond = pd.Series([np.mean(p["post"] > p["pre"].max()) > 0.5 for p in pairs])[fits.index]
    shown = shows_selection(fits)
    yield (
        f"ig, {is_beyond.sum()} real cohorts mostly beyond their first: verdicts",
        how_many(shown[is_beyond]),
        "<=",
        0,
    )
    yield (
        f"ig, the other {(~is_beyond).sum()}: verdicts, if no growth",
        shown[~is_beyond].sum(),
        "",
        0,
    )
    for intensity in (0.5, 1):
        population = IgPopulation(intensity=intensity).tuned()
        cases = [
            population.model_copy(update={"seed": seed, "n": (40, 150, 600)[seed % 3]})
            .simulate()
            .tables()
            | AS_DEFAULT
            for seed in range(studies // 2)
        ]
        fits = fit_all("ig", cases, cores)
        yield (
            f"ig, a simulated intensity of {intensity}: taken for growth",
            has(fits, "plain_growth").mean(),
            "",
            0,
        )
        yield "those: no verdict, for any reason", share(fits["verdict_withheld"]), "<=", 0.05
    winters = list(west_brook.pairs(data))
    for label, choose, relation in (
        ("only older animals' tags", lambda tags: tags[tags["older_by"] > 0], "<="),
        ("tags of every age", lambda tags: tags, ""),
        ("its own tags", lambda tags: tags[tags["older_by"] == 0], ""),
    ):
        cases = [
            pair | AS_DEFAULT | {"increments": choose(tags)[COLUMNS]} for pair, tags in winters
        ]
        fits = fit_all("growth", cases, cores)
        yield (
            f"growth with {label}, {len(fits)} cohorts: verdicts of selection",
            share(shows_selection(fits)),
            relation,
            0.1,
        )
        yield "those: growth is extended far", has(fits, "tags_extended").mean(), "", 0
