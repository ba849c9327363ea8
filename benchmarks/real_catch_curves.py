"""Catch curves on real samples with a known answer. It needs SIZEMORT_DATA."""

import argparse
import os
import sys
import time
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import optimize, stats

from benchmarks.targets import between, report, share
from sizemort import InputError, jobs
from sizemort.inference import fitting
from sizemort.workers.tasks import run_tasks

Z90 = stats.norm.ppf(0.95)


def table(name):
    return pd.read_csv(Path(os.environ["SIZEMORT_DATA"]) / f"catch-curves/{name}.csv")


def fit(options):
    started = time.perf_counter()
    try:
        result = fitting.run(jobs.prepare("catch-curve", options | {"engine": "embedded"}), cores=1)
    except InputError:
        return {"median": np.nan, "codes": ["refused"]}
    slope = np.log(result.draws.get("curve_slope", result.draws["Z"]))
    estimate = result.estimate("Z_ratio" if "group" in options else "Z")
    return {name: estimate[name] for name in ("median", "lower", "upper")} | {
        "log_sd": slope.std(),
        "first": result.record.facts.get("min_age"),
        "converged": result.record.diagnostics.converged,
        "seconds": time.perf_counter() - started,
        "codes": sorted({caution.code for caution in result.record.warnings}),
    }


def fit_all(cases):
    found = dict(run_tasks(fit, list(enumerate(cases)), 2))
    fits = pd.DataFrame([found[index] for index in range(len(cases))])
    warned = Counter(code for codes in fits["codes"] for code in codes)
    print(
        f"  {len(fits)} fits: {fits['converged'].dropna().mean():.1%} converged, the slowest in "
        f"{fits['seconds'].max():.1f} s;",
        ", ".join(f"{code} {times / len(fits):.0%}" for code, times in warned.most_common()),
    )
    return fits


def coverage(fits, truth):
    """The share of intervals that hold the truth, among the fits that were not refused."""
    return share(((fits["lower"] < truth) & (truth < fits["upper"]))[fits["median"].notna()])


def judge(fits, truth):
    errors, held = np.log(fits["median"] / truth), coverage(fits, truth).value
    print(
        f"  error in ln Z: root mean square {np.sqrt((errors**2).mean()):.3f}, median "
        f"{errors.abs().median():.3f}, bias {errors.mean():.3f}; coverage {held:.1%}; ends "
        f"{(fits['upper'] / fits['lower']).median():.2f} times apart"
    )
    return errors


def left_out(errors, log_sds, stocks):
    """Each stock under the drift that gives the others 90% coverage."""
    drifts, used = np.arange(0, 1.5, 0.01), errors.notna()
    errors, log_sds, stocks = (np.asarray(one)[used] for one in (errors, log_sds, stocks))
    holds = np.abs(errors) < Z90 * np.hypot(log_sds, drifts[:, None])
    best = {s: np.argmax(holds[:, stocks != s].mean(axis=1) >= 0.9) for s in set(stocks)}
    held = np.mean([holds[best[stock], index] for index, stock in enumerate(stocks)])
    chosen = drifts[list(best.values())]
    print(f"  each stock left out: coverage {held:.1%}, drift {chosen.min():g} to {chosen.max():g}")
    print(
        "  by drift:", ", ".join(f"{drifts[i]:g}: {holds[i].mean():.1%}" for i in range(30, 60, 5))
    )


def stocks():
    """500 fish from every third year's catch, against the last five years' assessed Z."""
    rows, rng, cases, about = table("assessed_stocks"), np.random.default_rng(1), [], []
    rows = rows.assign(start=rows["age"].astype(str).str.rstrip("+").astype(int))
    for stock, own in rows.groupby("stock"):
        for year in np.unique(own["year"])[4::3]:
            catch = own[own["year"] == year].fillna({"catch_thousands": 0})
            counts = rng.multinomial(500, catch["catch_thousands"] / catch["catch_thousands"].sum())
            cases.append({"data": {"age": list(catch["age"]), "count": counts}})
            about.append((stock, own[own["year"].between(year - 4, year)]))
    fits = fit_all(cases)
    truth = [
        (own["F"] + own["M"])[own["start"] >= first].mean()
        for (_, own), first in zip(about, fits["first"], strict=True)
    ]
    left_out(judge(fits, np.array(truth)), fits["log_sd"], [stock for stock, _ in about])
    yield from between("coverage", coverage(fits, np.array(truth)), 0.85, 0.95)
    print("  with no drift:")
    judge(fit_all([case | {"drift": 0} for case in cases]), np.array(truth))


def survey_cases(years=1, seed=1):
    """500 fish from every third year of each survey, or from the sum of that and earlier years."""
    rng, cases, about = np.random.default_rng(seed), [], []
    for (stock, _), own in table("assessed_surveys").groupby(["stock", "survey"]):
        own = own.assign(index=own["index"].clip(lower=0).fillna(0))
        for year in np.unique(own["year"])[4::3]:
            index = own[own["year"].between(year - years + 1, year)].groupby("age")["index"].sum()
            if index.sum() > 0:
                counts = rng.multinomial(500, index / index.sum())
                data = {"age": list(index.index), "count": counts}
                cases.append({"data": data, "plus_group": bool(own["plus_group"].max())})
                about.append((stock, own[own["year"].between(year - 4, year)]))
    return cases, about


def surveys():
    """Against the last five years' assessed Z. No fit is told where its table was cut."""
    for label, years, more in (
        ("one year", 1, {}),
        ("five years summed", 5, {}),
        ("one year, with zeros past the last age", 1, {"none_older": True}),
        ("one year, with no word of a plus group", 1, {"plus_group": False}),
    ):
        print(f"  {label}:")
        cases, about = survey_cases(years)
        fits = fit_all([case | more for case in cases])
        truth = [
            (own["assessed_f"] + own["assessed_m"])[own["age"] >= first].mean()
            for (_, own), first in zip(about, fits["first"], strict=True)
        ]
        left_out(judge(fits, np.array(truth)), fits["log_sd"], [stock for stock, _ in about])
        if not more:
            yield from between(f"{label}: coverage", coverage(fits, np.array(truth)), 0.85, 0.95)


def samples():
    return {
        name: own[["length_mm", "age"]]
        for name, own in table("aged_and_measured").groupby("population")
    }


def subsampled(fish, rng, width, each=10):
    order = fish.sample(frac=1, random_state=rng)
    is_aged = order.groupby(order["length_mm"] // width).cumcount() < each
    return order.assign(age=order["age"].where(is_aged))


def key():
    """Ten fish aged in each class, of 10 mm or a twentieth of the range, against all of them."""
    fish, rng = list(samples().values()), np.random.default_rng(1)
    whole = fit_all([{"data": own, "age_column": "age"} for own in fish])
    for label, width in (("10 mm", lambda _: 10), ("a twentieth", lambda x: np.ptp(x) / 20)):
        cases = [
            {"data": subsampled(own, rng, width(own["length_mm"])), "min_age": int(first)}
            for own, first in zip(fish, whole["first"], strict=True)
            for _ in range(4)
        ]
        for name, more in (("with the key", {}), ("the aged alone", {"lengths": "none"})):
            moves = fit_all([c | more for c in cases])["median"] / whole["median"].repeat(4).values
            print(f"  {label}, {name}: Z moves by a median of {(moves - 1).abs().median():.1%}")


def key_simulated(stocks=200):
    """Steady stocks with uneven year classes: 2,000 measured, and ten aged in each 2 cm class."""
    rng, cases, truth = np.random.default_rng(1), [], []
    for z in np.exp(rng.uniform(np.log(0.25), np.log(1), stocks)):
        shares = rng.lognormal(-z * np.arange(60), 0.5)
        age = 1 + rng.choice(60, 2000, p=shares / shares.sum())
        length = (600 * -np.expm1(-0.2 * (age + 0.5)) * rng.normal(1, 0.08, age.size)).round()
        fish = subsampled(pd.DataFrame({"length_mm": length, "age": age}), rng, 20)
        cases.append({"data": fish, "min_age": 1, "drift": 0})
        truth.append(z)
    judge(fit_all(cases), np.array(truth))


def splits(times=10):
    """Real samples parted at random into two groups, whose Z is then the same."""
    rng, nets = np.random.default_rng(1), table("pinfish")[["field_no", "age"]]
    by_fish = [own[["age"]] for own in (*samples().values(), nets) for _ in range(times)]
    by_fish = [{"data": own.assign(half=rng.choice(["a", "b"], len(own)))} for own in by_fish]
    names, by_net = nets["field_no"].unique(), []
    for _ in range(10 * times):
        halves = dict(zip(names, rng.choice(["a", "b"], names.size), strict=True))
        by_net.append({"data": nets.assign(half=nets["field_no"].map(halves))})
    across = [{"data": nets.assign(half=rng.choice(["a", "b"], len(nets)))} for _ in by_net]
    for label, cases, more in (
        ("by fish", by_fish, {}),
        ("by fish, with the nets named", across, {"haul_column": "field_no"}),
        ("by net, with the nets named", by_net, {"haul_column": "field_no"}),
        ("by net, with no word of them", by_net, {}),
    ):
        print(f"  {label}:")
        fits = fit_all([case | more | {"group": "half"} for case in cases])
        judge(fits, 1)
        if more or cases is by_fish:  # with no word of the nets, the verdict is withheld instead
            yield f"{label}: intervals that hold 1", coverage(fits, 1), ">=", 0.85


def planted(stocks=100):
    """1,000 fish of two groups that share uneven year classes, and whose Z differs by 0.3."""
    rng, cases, truth, ages = np.random.default_rng(1), [], [], np.arange(40)
    for z in rng.uniform(0.2, 0.8, stocks):
        shares = rng.lognormal(0, 0.5, ages.size) * np.exp(-np.outer([z, z + 0.3], ages))
        counts = rng.multinomial(1000, shares.ravel() / shares.sum())
        data = {"sex": np.repeat(["F", "M"], ages.size), "age": np.tile(ages + 1, 2)}
        cases.append({"data": pd.DataFrame(data | {"count": counts}).query("count > 0")})
        truth.append(1 + 0.3 / z)
    fits = fit_all([case | {"group": "sex"} for case in cases])
    judge(fits, np.array(truth))
    yield "the difference is found", share(fits["lower"] > 1), ">=", 0.8


def raised():
    """Every sample, and a year's whole catch of each stock, multiplied."""
    tallies = [(own["age"] // 1).value_counts().sort_index() for own in samples().values()]
    for name in ("brook_trout_th", "rock_bass", "miranda_bettoli"):
        tallies.append(table(name).set_index("age")["catch"])
    for _, own in table("assessed_stocks").query("year == 2005").groupby("stock"):
        tallies.append(own.set_index("age")["catch_thousands"])
    found = [
        fit_all([{"data": {"age": list(t.index), "count": times(t.values)}} for t in tallies])
        for times in (lambda n: n, lambda n: 1000 * n, lambda n: (137.3 * n).round())
    ]
    for label, fits in zip(("1,000", "137.3, rounded"), found[1:], strict=True):
        moves = (fits["median"] / found[0]["median"] - 1).abs()
        print(f"  times {label}: Z moves by at most {moves.max():.1%}")


def lengths(**more):
    """With each sample's own growth curve, against Z from its ages."""
    fish, cases = samples(), []
    for own in fish.values():
        length = own["length_mm"]
        (linf, k, _), covariance = optimize.curve_fit(
            lambda age, linf, k, t0: linf * -np.expm1(-k * (age - t0)),
            *(own["age"], length, (length.max(), 0.2, 0)),
            maxfev=20_000,
        )
        errors = np.sqrt(np.diag(covariance))
        growth = {"linf": (linf, errors[0]), "k": (k, errors[1])}
        cases.append({"data": own[["length_mm"]]} | growth | more)
    truth = fit_all([{"data": own, "age_column": "age"} for own in fish.values()])["median"]
    fits = fit_all(cases)
    errors = judge(fits, truth)
    left_out(errors, fits["log_sd"], list(fish))


def lengths_with_gear():
    lengths(fit_gear=True)


PARTS = {
    f.__name__: f
    for f in (
        stocks,
        surveys,
        splits,
        planted,
        key,
        key_simulated,
        raised,
        lengths,
        lengths_with_gear,
    )
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=", ".join(PARTS))
    missed = 0
    for part in parser.parse_args().parts or PARTS:
        print(part)
        missed += report(part, PARTS[part]() or ())  # a part with no target only prints
    sys.exit(missed > 0)
