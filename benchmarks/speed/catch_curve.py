import pandas as pd

from benchmarks.speed.tools import EMBEDDED, SIZEMORT, seconds
from sizemort.simulation.stock import Stock


def measure():
    for kind, flags in (("ages", ()), ("lengths", ("--linf=60", "--k=0.2"))):
        for n in (500, 500_000):
            table = Stock(measure=kind, n=n, l50=10, l95=14).simulate().table
            pd.DataFrame(table).to_csv("catch.csv", index=False)
            command = [SIZEMORT, "fit", "catch-curve", "--data=catch.csv", "--no-plots", *EMBEDDED]
            yield (
                f"{n:,} {kind}: the whole command, s",
                seconds([*command, *flags], repeats=3)[0],
                "<=",
                2,
            )
