"""Whole commands, against those of an earlier checkout whose folder is SIZEMORT_BASELINE."""

import os
import sys
from pathlib import Path

from benchmarks.speed.tools import EMBEDDED, seconds
from sizemort.core.resources import CONFIGS

E = CONFIGS / "examples"
IG, GROWTH = (f"--pre={E}/{name}/pre.csv --post={E}/{name}/post.csv" for name in ("ig", "growth"))
WINTERS = f"--data={E}/winters/winters.csv"
FITS = {
    "fit ig": f"fit ig {IG}",
    "fit ig, two-sided": f"fit ig {IG} --mortality=two-sided",
    "fit ig, pooled": f"fit ig {WINTERS} --where=site=north --by=year --pool=ar1",
    "fit growth": f"fit growth {GROWTH}",
    "fit growth, tags": f"fit growth {GROWTH} --increments={E}/growth/increments.csv",
    "fit allometry": f"fit allometry --data={E}/allometry/stocks.csv",
    "fit taxonomy": f"fit taxonomy --data={E}/taxonomy/survival.csv",
    "batch ig": f"batch ig {WINTERS} --by=site,year",
}
# Where a default has changed since 0.1.0, the flag that gives its model.
SAME_MODEL = {"growth": ["--sampling-bias=0"], "taxonomy": ["--paper"]}


def measure():
    baseline = Path(os.environ["SIZEMORT_BASELINE"]).resolve()
    now = [sys.executable, "-m", "sizemort_cli"]
    then = ["env", f"PYTHONPATH={baseline}/src:{baseline}/cli", *now]
    for label, line in FITS.items():
        words = [*line.split(), "--no-plots", *EMBEDDED]
        fresh = ["sh", "-c", 'rm -rf sizemort-out; exec "$@"', "sh"]  # or a batch would resume
        new, old = seconds(
            [*fresh, *now, *words, *SAME_MODEL.get(words[1], ())],
            [*fresh, *then, *words],
            repeats=3,
        )
        yield f"{label} / baseline ({old:.2f} s)", new / old, "<=", 1.5
