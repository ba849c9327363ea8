"""Growth curves on simulated surveys, and on real samples. The real ones need SIZEMORT_DATA."""

import argparse
import sys
import time
from collections import Counter

import numpy as np
import pandas as pd

from benchmarks.real_catch_curves import samples, subsampled
from benchmarks.targets import between, report, share, statistic
from sizemort import jobs
from sizemort.inference import fitting
from sizemort.workers.tasks import run_tasks

NAMES = ("Linf", "K")


def fit(options):
    started = time.perf_counter()
    result = fitting.run(jobs.prepare("length-at-age", options | {"engine": "embedded"}), cores=1)
    found = {f"{n} {end}": result.estimate(n)[end] for n in NAMES for end in ("lower", "upper")}
    return found | {
        **{name: result.estimate(name)["median"] for name in (*NAMES, "t0")},
        "reach": result.record.facts["share_of_asymptote_reached"],
        "converged": result.record.diagnostics.converged,
        "seconds": time.perf_counter() - started,
        "codes": sorted({caution.code for caution in result.record.warnings}),
    }


def fit_all(cases):
    found = dict(run_tasks(fit, list(enumerate(cases)), 2))
    return pd.DataFrame([found[index] for index in range(len(cases))])


def judge(label, fits, truth):
    """Print the bias and coverage of each parameter, and return them beside their targets."""
    said, figures = [], []
    for name in NAMES:
        true = np.asarray(truth[name])
        held = (fits[f"{name} lower"] < true) & (true < fits[f"{name} upper"])
        bias = statistic(np.log(fits[name] / true), lambda errors: np.expm1(errors.mean()))
        said.append(f"{name}: bias {bias.value:+.1%}, coverage {held.mean():.1%}")
        figures += between(f"{label}: bias of {name}", bias, -0.04, 0.04)
        figures += between(f"{label}: coverage of {name}", share(held), 0.85, 0.98)
    warned = Counter(code for codes in fits["codes"] for code in codes)
    print(f"  {label} ({len(fits)}, {fits['converged'].mean():.0%} converged): {'; '.join(said)}")
    print("   ", ", ".join(f"{code} {times / len(fits):.0%}" for code, times in warned.items()))
    return figures


def survey(rng, mortality=(1, 2.5), oldest=60):
    """2,000 fish, whose Z is some times their K, and whose lengths at age have a CV of 0.08."""
    truth = {"Linf": 600, "K": np.exp(rng.uniform(np.log(0.15), np.log(0.4)))}
    shares = rng.lognormal(-rng.uniform(*mortality) * truth["K"] * np.arange(oldest), 0.5)
    age = 1 + rng.choice(oldest, 2000, p=shares / shares.sum())
    length = 600 * -np.expm1(-truth["K"] * (age + 0.5)) * rng.normal(1, 0.08, age.size)
    return pd.DataFrame({"length_mm": length.round(), "age": age}), truth


def misaged(fish, rng):
    """3% of the ages are swapped for another fish's."""
    aged = fish["age"].dropna()
    wrong = aged[rng.random(aged.size) < 0.03].index
    return fish.assign(age=fish["age"].mask(fish.index.isin(wrong), rng.choice(aged, len(fish))))


def simulated(stocks=300):
    rng = np.random.default_rng(1)
    fish, truth = zip(*(survey(rng) for _ in range(stocks)), strict=True)
    ten = [subsampled(own, rng, 20) for own in fish]
    for label, cases in {
        "300 aged at random": [{"data": own.head(300)} for own in fish],
        "ten aged in each 2 cm": [{"data": own} for own in ten],
        "ten aged in each 1 cm": [{"data": subsampled(own, rng, 10)} for own in fish],
        "ten in each 2 cm, unweighted": [{"data": own, "lengths": "none"} for own in ten],
        "ten in each 2 cm, 3% wrongly aged": [{"data": misaged(own, rng)} for own in ten],
    }.items():
        figures = judge(label, fit_all(cases), pd.DataFrame(truth))
        if "unweighted" not in label:  # that case shows what the weights prevent
            yield from figures


def young(stocks=300):
    """Samples that stop at an age of 3 to 8, by what the checks make of them."""
    rng = np.random.default_rng(1)
    fish, truth = zip(*(survey(rng, oldest=rng.integers(3, 9)) for _ in range(stocks)), strict=True)
    fits, truth = fit_all([{"data": own.head(150)} for own in fish]), pd.DataFrame(truth)
    for code in ("prior_decides", "extrapolated_asymptote", None):
        own = fits["codes"].map(lambda codes, code=code: code in codes if code else not codes)
        judge(code or "no warning", fits[own], truth[own])


def real():
    """Each sample whole, and then with ten aged in each of twenty classes, against the whole."""
    fish, rng = samples(), np.random.default_rng(1)
    whole = fit_all([{"data": own} for own in fish.values()]).set_axis(list(fish))
    print(whole[[*NAMES, "t0", "reach", "converged", "seconds", "codes"]].round(3).to_string())
    thinned = [
        {"data": subsampled(own, rng, np.ptp(own["length_mm"]) // 20)}
        for own in fish.values()
        for _ in range(10)
    ]
    truth = whole.loc[whole.index.repeat(10)]
    judge("ten aged in each class", fit_all(thinned), truth)
    judge("the same, unweighted", fit_all([case | {"lengths": "none"} for case in thinned]), truth)
    yield "whole samples that converge", whole["converged"].mean(), ">=", 1
    yield "the slowest of their fits, s", whole["seconds"].max(), "<=", 3


PARTS = {part.__name__: part for part in (simulated, young, real)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=", ".join(PARTS))
    missed = 0
    for part in parser.parse_args().parts or PARTS:
        print(part, flush=True)
        missed += report(part, PARTS[part]() or ())  # a part with no target only prints
    sys.exit(missed > 0)
