"""One real sampling occasion, split at random by haul, is a pair with no selection."""

import numpy as np
import pandas as pd

from benchmarks.surveys.fits import excludes_zero, fit_all
from benchmarks.targets import share


def occasions(data):
    bass = pd.read_csv(data / "lengths/sfbay_striped_bass_hauls.csv").query("length_mm <= 170")
    trout = pd.read_csv(data / "lengths/westbrook_yoy_brown_trout.csv")
    trout = trout.assign(haul=trout["section"], count=1)
    for name, table, keys in (("bass", bass, []), ("trout", trout, ["river"])):
        parts = [
            rows[["haul", "length_mm", "count"]]
            for _, rows in table.groupby([*keys, "cohort", "sample"])
            if rows["count"].sum() >= 60 and rows["haul"].nunique() >= 4
        ]
        yield name, parts


def halves(rows, rng):
    first = rng.permutation(rows["haul"].unique())[: rows["haul"].nunique() // 2]
    return {"data": rows.assign(sample=np.where(rows["haul"].isin(first), "pre", "post"))}


def measure(data, cores, splits=200, with_baseline=True):
    for name, parts in occasions(data):
        rng = np.random.default_rng(1)
        cases = [halves(parts[i * len(parts) // splits], rng) for i in range(splits)]
        for label, options, relation in (
            ("", {}, "<="),
            (", hauls ignored", {"haul_column": "none"}, ""),
        ):
            if relation or with_baseline:
                own = [case | options for case in cases]
                both = fit_all("ig", [case | {"mortality": "two-sided"} for case in own], cores)
                default = fit_all("ig", own, cores)
                start = f"{name}{label}, {len(default)} splits"
                yield f"{start}: interval excludes 0", excludes_zero(both), relation, 0.15
                yield (
                    f"{start}: Bayes factor over 3",
                    share(default["selection_detected"].dropna()),
                    relation,
                    0.05,
                )
