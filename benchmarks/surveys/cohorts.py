"""Brown trout of all ages, against the same fit to those known to be young."""

import numpy as np
import pandas as pd

from benchmarks.surveys.fits import fit_all
from benchmarks.targets import statistic


def partly_aged(rows):
    fish = rows.loc[rows.index.repeat(rows["count"])].drop(columns="count").reset_index(drop=True)
    fish = fish.sample(frac=1, random_state=1)
    is_aged = fish.groupby(["sample", fish["length_mm"] // 10]).cumcount() < 5
    return fish.assign(true_age=fish["true_age"].where(is_aged))


def measure(data, cores, models=("ig", "growth")):
    table = pd.read_csv(data / "lengths/westbrook_brown_trout_all_ages.csv")
    winters = [rows for _, rows in table.groupby("winter")]
    for model in models:
        options = {"mortality": "two-sided"} if model == "ig" else {"growth": (5, 1)}
        young, split, whole, aged = (
            fit_all(model, [options | case(rows) for rows in winters], cores)
            for case in (
                lambda rows: {"data": rows[rows["true_age"] == 0]},
                lambda rows: {"data": rows.drop(columns="true_age"), "youngest_cohort": True},
                lambda rows: {"data": rows},
                lambda rows: {"data": partly_aged(rows), "youngest_cohort": True},
            )
        )
        gap, naive, guided = (
            (fits["median"] - young["median"]).dropna().abs() for fits in (split, whole, aged)
        )
        typical, with_ages = (statistic(gaps, np.median) for gaps in (gap, guided))
        yield f"{model}, {len(gap)} winters: median gap in intensity", typical, "<=", 0.1
        yield f"{model}: greatest gap", gap.max(), "", 0
        yield f"{model}: median gap with the older left in", naive.median(), "", 0
        yield f"{model}: median gap with five aged in each cm", with_ages, "<=", 0.1
        yield f"{model}: greatest gap with those", guided.max(), "", 0
    bass = pd.read_csv(data / "lengths/sfbay_striped_bass_hauls.csv")
    uncut = fit_all("ig", [{"data": rows} for _, rows in bass.groupby("cohort")], cores)
    for name, fits in (("uncut bass", uncut), ("trout", whole), ("young trout alone", young)):
        suggested = fits["codes"].map(lambda codes: "second_mode" in codes).mean()
        yield f"{name}, {len(fits)} winters: --youngest-cohort is suggested", suggested, "", 0
