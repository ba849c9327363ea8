"""`fit tags`, on simulated studies and on real cohorts into which an answer is planted."""

from collections import Counter
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy import optimize, special, stats

from benchmarks.surveys.fits import AS_DEFAULT, excludes_zero, fit_all
from benchmarks.targets import share, share_of
from sizemort.simulation.tag_winter import TaggedCohort


def real_cohorts(data, fewest=100):
    """Each cohort and first sample, as the log of its animals; and their standardised sizes."""
    log = pd.read_csv(data / "tags/westbrook_captures.csv").dropna(subset="cohort")
    month = log["date"].str[:7]
    for year in range(1997, 2016):
        second = (f"{year + 1}-03", f"{year + 1}-04")
        for first in ((f"{year}-09", f"{year}-10"), (f"{year}-11", f"{year + 1}-01")):
            marked = log[month.between(*first)].dropna().drop_duplicates("tag")
            for _, rows in marked.groupby(["species", "cohort"]):
                if len(rows) >= fewest and month.between(*second).any():
                    own = log[log["tag"].isin(rows["tag"]) & (month >= first[0])]
                    z = pd.Series(stats.zscore(rows["length_mm"]), rows["tag"].to_numpy())
                    yield {"data": own, "stages": ["..".join(first), "..".join(second)]}, z


def thinned(case, z, rng, own=0, is_gear=False):
    """Deaths remove all of an animal's later captures, and a gear those of the second sample.

    They bring the intensity to 0.4, if the cohort's `own` is as given.
    """

    def intensity(slope):
        return np.average(z, weights=np.exp(own * z) * special.expit(slope * z)) - 0.4

    chance = special.expit(optimize.brentq(intensity, 0, 200) * z)
    log, (start, end) = case["data"], case["stages"][1].split("..")
    is_struck = log["date"].str[:7].between(start, end if is_gear else "9999")
    lost = z.index[rng.random(z.size) > chance]
    return case | {"data": log[~(is_struck & log["tag"].isin(lost))]}


def in_sections(seed, sections=12, n=600):
    """Sections differ in size and in survival, but size itself makes no difference."""
    rng = np.random.default_rng(seed)
    section = rng.integers(sections, size=n)
    lengths = (rng.normal(70, 5, sections)[section] + rng.normal(0, 6, n)).round()
    alive = rng.random(n) < special.expit(rng.normal(0, 0.8, sections))[section]
    caught, later = alive & (rng.random((2, n)) < 0.6)
    return {"data": {"section": section, "length": lengths, "caught": caught, "later": later}}


def alike_winters(seed, winters=12, sections=5, n=300):
    """Sections differ in survival by chance, but every winter's true survival is a half."""
    rng = np.random.default_rng(seed)
    section = rng.integers(sections, size=winters * n) + np.repeat(np.arange(winters), n) * sections
    alive = (
        rng.random(section.size) < special.expit(rng.normal(0, 0.7, winters * sections))[section]
    )
    table = {"year": 2000 + section // sections, "section": section, "survived": alive}
    table["length"] = rng.normal(70, 8, section.size).round()
    return {"data": table, "pool": "exchangeable", "by": "year"}


def habits(data, cores, studies):
    """One interval of animals whose habits it must allow for, or else notice."""
    for n in (300, 1500):
        humped = (
            TaggedCohort(n=n, seed=seed, survival_slope=0, capture_slope=0.3, capture_bend=-0.5)
            for seed in range(studies)
        )
        cases = [one.simulate().tables() | one.fit_options() for one in humped]
        for label, relation, is_linear in (("", "<=", False), (", fitted as linear", "", True)):
            fits = fit_all("tags", [case | {"linear_capture": is_linear} for case in cases], cores)
            label = f"humped capture, {n} animals{label}: interval excludes 0"
            yield label, excludes_zero(fits), relation, 0.15
    for label, known, relation, target in (
        ("clean", {}, "<=", 0.1),
        ("humped", {"capture_bend": -0.5}, "<=", 0.1),
        ("30% transients", {"transients": 0.3}, "", 0),
        ("trap-happy", {"capture": 0.35, "trap_response": 1}, "", 0),
        ("trap-shy", {"capture": 0.6, "trap_response": -1}, "", 0),
    ):
        whole = (
            TaggedCohort(occasions=7, n=900, seed=seed, **known) for seed in range(studies // 2)
        )
        second = {"stages": "2021-04,2021-10"} | AS_DEFAULT
        fits = fit_all("tags", [one.simulate().tables() | second for one in whole], cores)
        yield (
            f"one of six intervals, {label}: no verdict",
            share(fits["verdict_withheld"]),
            relation,
            target,
        )
    log = {"data": data / "tags/salamanders.csv", "date_order": "mdy"}
    seasons = [f"{half}_{year}" for year in (2017, 2018, 2019) for half in ("Early", "Late")]
    cases = [log | {"stages": pair} | AS_DEFAULT for pair in pairwise(seasons[:-1])]
    for label, relation, is_linear in (("", "<=", False), (", fitted as linear", "", True)):
        fits = fit_all("tags", [case | {"linear_capture": is_linear} for case in cases], cores)
        yield f"salamanders{label}: intervals that show selection", excludes_zero(fits), relation, 0


def measure(data, cores, studies=600):
    yield from habits(data, cores, studies // 3)
    rising = TaggedCohort(survival_slope=0, capture_slope=0.7, later_slope=0.4)
    cases = [
        rising.model_copy(update={"seed": seed, "n": (150, 500, 2000)[seed % 3]})
        .simulate()
        .tables()
        | rising.fit_options()
        for seed in range(studies)
    ]
    fits = fit_all("tags", cases, cores)
    yield (
        f"capture rises with size, {len(fits)} studies: interval excludes 0",
        excludes_zero(fits),
        "<=",
        0.12,
    )
    yield from warning_rates("those", fits)
    for label, options, relation in (("", {}, "<="), (", ignored", {"haul_column": "none"}, "")):
        cases = [in_sections(seed) | options for seed in range(studies // 3)]
        fits = fit_all("tags", cases, cores)
        yield f"sections differ{label}: interval excludes 0", excludes_zero(fits), relation, 0.15
        held = share(fits["survival"].map(lambda row: row["lower"] < 0.5 < row["upper"]))
        yield f"sections differ{label}: survival is covered", held, relation and ">=", 0.85
    cohorts, rng = list(real_cohorts(data)), np.random.default_rng(1)
    fits = fit_all("tags", [case | AS_DEFAULT for case, _ in cohorts], cores)
    yield f"{len(fits)} real cohorts: median width", (fits["upper"] - fits["lower"]).median(), "", 0
    yield from warning_rates("those", fits)
    yield "those: converge", share(fits["codes"].map(lambda c: "unconverged" not in c)), ">=", 0.95
    cohorts = [(*cohorts[index], own) for index, own in fits["median"].items()]
    for label, weight, relation in (("brought to", 1, ">="), ("raised by", 0, "")):
        cases = [thinned(c, z, rng, weight * own) | AS_DEFAULT for c, z, own in 3 * cohorts]
        planted = fit_all("tags", cases, cores)
        found = (planted["lower"] > 0) & ~planted["verdict_withheld"]
        label = f"intensity {label} 0.4, {len(planted)} fits: found"
        yield label, share(found), relation, 0.75
        is_plain = [abs(cohorts[index % len(cohorts)][2]) < 0.15 for index in planted.index]
        yield f"the {sum(is_plain)} whose own is within 0.15 of 0", found[is_plain].mean(), "", 0
    gear = fit_all("tags", [thinned(c, z, rng, is_gear=True) for c, z, _ in cohorts], cores)
    yield "a planted change of gear is taken for selection", share(gear["lower"] > 0), "<=", 0.1


def warning_rates(label, fits):
    fired = Counter(code for codes in fits["codes"] for code in codes - {"unconverged"})
    for code, times in fired.most_common():
        yield f"{label}: {code}", share_of(times, len(fits)), "<=", 0.1
