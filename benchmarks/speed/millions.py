"""A million rows of each kind, against the earlier checkout in SIZEMORT_BASELINE."""

import numpy as np
import pandas as pd

from benchmarks.speed.reading import animals
from benchmarks.speed.release import MOST_SLOWER, commands
from benchmarks.speed.tools import megabytes, seconds

ROWS = 10**6


def _log(rng):
    fish = pd.DataFrame({"length_mm": rng.normal(80, 8, ROWS // 2).round()})
    fish["tag"] = "T" + fish.index.astype(str)
    seen = {"2020-10-10": 1, "2021-04-10": 0.5, "2021-07-10": 0.5}
    return pd.concat(fish[rng.random(len(fish)) < p].assign(date=day) for day, p in seen.items())


def _tables():
    rng = np.random.default_rng(1)
    labels = {"fish_id": np.arange(ROWS), "sex": rng.choice(["F", "M"], ROWS)}
    yield "lengths", "ig", animals(ROWS)
    yield "lengths with labels", "ig", animals(ROWS) | labels
    yield "ages", "catch-curve", {"age": rng.geometric(0.4, ROWS)} | labels
    yield "captures", "tags --stages=2020-10,2021-04", _log(rng)


def measure():
    for label, fit, table in _tables():
        pd.DataFrame(table).to_csv("million.csv", index=False)
        both = commands(f"fit {fit} --data=million.csv --no-plots")
        new, old = seconds(*both, repeats=3)
        yield f"{label}: time / baseline ({old:.2f} s)", new / old, "<=", MOST_SLOWER
        new, old = map(megabytes, both)
        yield f"{label}: peak memory / baseline ({old:.0f} MB)", new / old, "<=", 1
