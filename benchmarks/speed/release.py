"""Time whole commands against the last release, whose checkout is at SIZEMORT_BASELINE."""

import os
import sys

from benchmarks.speed.tools import EMBEDDED, baseline_path, megabytes, seconds
from sizemort.core.resources import CONFIGS

MOST_SLOWER = 1.15  # times as long as the last release, in the same run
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
    "fit catch-curve": f"fit catch-curve --data={E}/catch-curve/ages.csv",
    "fit tags": f"fit tags --data={E}/tags/captures.csv --stages=2020-10,2021-04",
}
WHALES = "fit taxonomy --data={}/mortality/toothed_whale_ages.csv --levels=family,species,dataset"


def commands(line):
    """This checkout's, and the baseline's."""
    fresh = ["sh", "-c", 'rm -rf sizemort-out; exec "$@"', "sh"]  # or a batch would resume
    now = [sys.executable, "-m", "sizemort_cli", *line.split(), *EMBEDDED]
    return [*fresh, *now], [*fresh, "env", f"PYTHONPATH={baseline_path()}", *now]


def measure():
    for label, line in FITS.items():
        new, old = seconds(*commands(f"{line} --no-plots"), repeats=5)
        yield f"{label} / baseline ({old:.2f} s)", new / old, "<=", MOST_SLOWER
    drawn = {"fit ig": FITS["fit ig"], "whales": WHALES.format(os.environ["SIZEMORT_DATA"])}
    for label, line in drawn.items():
        new, old = seconds(*commands(line), repeats=5)
        yield f"{label}, with figures / baseline ({old:.2f} s)", new / old, "<=", MOST_SLOWER
    new, old = map(megabytes, commands(drawn["fit ig"]))
    yield f"fit ig, with figures: peak MB (baseline {old:.0f})", new, "<=", 250
