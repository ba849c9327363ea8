"""Real tagged cohorts. The tags' value comes from their fates, which no fit is given."""

import numpy as np
import pandas as pd

from benchmarks.surveys.fits import excludes_zero, fit_all
from benchmarks.targets import share

FEWEST_RECAUGHT = 5


def cohorts(data):
    """For each cohort and sampling before winter: the options of its fit, and the tags' value."""
    trout = pd.read_csv(data / "lengths/westbrook_yoy_brown_trout.csv")
    salmon = pd.read_csv(data / "lengths/westbrook_yoy_atlantic_salmon.csv")
    salmon_tags = pd.read_csv(data / "lengths/westbrook_tagged_atlantic_salmon.csv")
    for name, lengths, tags, seen in (
        ("trout", trout, trout.dropna(subset="seen_after_winter"), "seen_after_winter"),
        ("salmon", salmon, salmon_tags, "caught_later"),
    ):
        for (river, cohort, sample), own in tags.groupby(["river", "cohort", "sample"]):
            rows = lengths[(lengths["river"] == river) & (lengths["cohort"] == cohort)]
            pre, post = (rows.loc[rows["sample"] == s, "length_mm"] for s in (sample, "spring"))
            recaught = own[["length_mm", "spring_length_mm"]].dropna()
            if len(recaught) >= FEWEST_RECAUGHT:
                first = own["length_mm"]
                value = (first[own[seen] == 1].mean() - first.mean()) / first.std()
                yield name, {"pre": pre, "post": post, "increments": recaught}, value


def measure(data, cores, every=1, baselines=(0,)):
    names, cases, values = map(pd.Series, zip(*list(cohorts(data))[::every], strict=True))
    for options in ({}, *({"sampling_bias": sd} for sd in baselines)):
        fits = fit_all("growth", [case | options for case in cases], cores)
        fits = fits.assign(name=names, value=values)
        label = f", --sampling-bias {options['sampling_bias']}" if options else ""
        for name, own in (("all", fits), *fits.groupby("name")):
            held = share(own["value"].between(own["lower"], own["upper"]))
            relation = ">=" if name == "all" and not options else ""
            yield f"{name}, {len(own)} cohorts{label}: interval holds it", held, relation, 0.85
        yield f"all{label}: interval excludes 0", excludes_zero(fits), "", 0
        if options.get("sampling_bias") == 0:
            for name, own in fits.groupby("name"):
                excess = np.mean((own["mean"] - own["value"]) ** 2 - own["sd"] ** 2)
                yield f"{name}: sd of error that the model leaves out", max(excess, 0) ** 0.5, "", 0
