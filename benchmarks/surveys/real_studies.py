"""`fit tags --stages all` on real logs, and on real trout into which an answer is planted."""

import numpy as np
import pandas as pd
from scipy import special

from benchmarks.surveys.fits import AS_DEFAULT, fit_all, how_many
from sizemort import jobs
from sizemort.inference import fitting
from sizemort.models.summaries import flat
from sizemort.models.tags.study.estimates import log_survival
from sizemort.workers.tasks import run_tasks

TROUT, SALMON = ({"where": f"species={name}"} for name in ("brown trout", "salmon"))
# Yearly survival and its slope, each with its sd, from a separate program for the same model.
KNOWN = {
    "dippers": ("dipper.csv", {"days": 365.25}, (0.574, 0.043), None),
    "dippers, with no extra terms": (
        "dipper.csv",
        {"days": 365.25, "no_transients": True, "no_trap_response": True},
        (0.560, 0.026),
        None,
    ),
    "salamanders": ("salamanders.csv", {"date_order": "mdy"}, (0.435, 0.059), (0.06, 0.25)),
    "frogs": ("frogs.csv", {"date_column": "survey_date"}, (0.618, 0.067), (-0.16, 0.28)),
    "trout": ("westbrook_captures.csv", TROUT, (0.219, 0.008), (-0.24, 0.04)),
    "salmon": ("westbrook_captures.csv", SALMON, (0.371, 0.009), (-0.92, 0.03)),
}
RESULTS = ("yearly_survival", "survival_slope")


def with_passers_by(log, rng, share=0.3, slope=0):
    """Add animals that are caught once, as copies of real first captures."""
    first = log.drop_duplicates("tag")
    weights = special.expit(slope * z_of(first, log)).fillna(0)
    extra = first.sample(
        round(len(first) * share / (1 - share)), weights=weights, replace=True, random_state=rng
    )
    return pd.concat([log, extra.assign(tag=log["tag"].max() + 1 + np.arange(len(extra)))])


def with_gear(log, rng):
    """Lose captures of the small, whose animals live on."""
    return log[rng.random(len(log)) < special.expit(1 + 1.5 * z_of(log, log).fillna(0))]


def with_deaths(log, rng):
    """Kill the small: each animal faces a further mortality, by its size at its last capture."""
    years = pd.to_datetime(log["date"]).groupby(log["tag"]).diff().dt.days.fillna(0) / 365.25
    rate = 0.5 * np.exp(-z_of(log, log).groupby(log["tag"]).shift().fillna(0))
    dies = pd.Series(rng.random(len(log)) > np.exp(-rate * years), log.index)
    return log[~dies.groupby(log["tag"]).cummax()]


def z_of(rows, log):
    return (rows["length_mm"] - log["length_mm"].mean()) / log["length_mm"].std()


def at_sizes(task):
    """Survival and its slope at fixed sizes, as whatever is planted moves the mean and the sd."""
    log, sizes = task
    job = jobs.prepare("tags", {"data": log, "stages": "all", "draws": 500})
    draws = flat(fitting.run(job, cores=1).draws)
    z = (sizes - job.data.mean) / job.data.sd
    small, middle, large = np.exp(log_survival(draws["yearly_mortality"], draws, z)).T
    return middle, (special.logit(large) - special.logit(small)) / 2


def measure(data, cores):
    study = {"stages": "all"} | AS_DEFAULT
    cases = [study | {"data": data / "tags" / file} | own for file, own, *_ in KNOWN.values()]
    fits = fit_all("tags", cases, cores)
    for index, (name, (_, _, *values)) in enumerate(KNOWN.items()):
        for result, known in zip(RESULTS, values, strict=True):
            if known:
                mean = fits.loc[index, result]["mean"]
                label = f"{name}: {result} is {mean:.3f}; sds from {known[0]}"
                yield label, abs(mean - known[0]) / known[1], "<=", 0.5
    yield "those: no verdict", how_many(fits["verdict_withheld"]), "<=", 0
    log, rng = pd.read_csv(data / "tags/westbrook_captures.csv"), np.random.default_rng(1)
    log = log[log["species"] == "brown trout"].sort_values("date", kind="stable")
    planted = {
        "passers-by": with_passers_by(log, rng),
        "small passers-by": with_passers_by(log, rng, slope=-2),
        "a gear": with_gear(log, rng),
        "deaths of the small": with_deaths(log, rng),
    }
    sizes = log["length_mm"].mean() + log["length_mm"].std() * np.array([-1, 0, 1])
    tasks = [(name, (one, sizes)) for name, one in ({"": log} | planted).items()]
    found = dict(run_tasks(at_sizes, tasks, cores))
    for name in planted:
        for result, draws, before in zip(RESULTS, found[name], found[""], strict=True):
            moved = (draws.mean() - before.mean()) / draws.std()
            label = f"trout with {name}: {result} is {draws.mean():.3f}; sds moved"
            if "deaths" not in name:
                yield label, abs(moved), "<=", 2
            else:
                yield label, moved, ">=" if result == "survival_slope" else "", 3
