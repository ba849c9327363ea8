import os
import shutil
from pathlib import Path

import pandas as pd

from benchmarks.speed.tools import EMBEDDED, SIZEMORT, seconds
from sizemort.simulation.tag_winter import TaggedCohort


def measure():
    command = [SIZEMORT, "fit", "tags", "--data=tags.csv", "--no-plots", *EMBEDDED]
    for n, relation in ((300, "<="), (30_000, "<="), (500_000, "")):
        log = pd.DataFrame(TaggedCohort(n=n).simulate().table)
        log.to_csv("tags.csv", index=False)
        taken = seconds([*command, "--stages=oct,apr"], repeats=3)[0]
        yield f"a log of {n:,} animals: the whole command, s", taken, relation, 1.5
    seen = [log["tag"][log["date"].str.contains(month)] for month in ("-04-", "-07-")]
    animals = log.drop_duplicates("tag")
    animals = animals.assign(
        caught=animals["tag"].isin(seen[0]), later=animals["tag"].isin(seen[1])
    )
    animals.value_counts(["length_mm", "caught", "later"]).to_csv("tags.csv")
    yield "the last, as a tally", seconds(command, repeats=3)[0], "<=", 1.5
    winters = [
        TaggedCohort(year=1990 + i, seed=i, survival=0.4 + i / 100, survival_slope=i % 5 / 5)
        for i in range(30)
    ]
    pd.concat(pd.DataFrame(one.simulate().table) for one in winters).to_csv("tags.csv", index=False)
    pooled = [*command, "--stages=oct,apr", "--pool=exchangeable", "--by=winter"]
    yield "30 winters of 300, pooled, s", seconds(pooled, repeats=2)[0], "<=", 10
    whole = [*command, "--stages=all"]
    baseline = None
    for n, relation in ((620, "<="), (62_000, "")):
        log = pd.DataFrame(TaggedCohort(occasions=7, n=n).simulate().table)
        log.to_csv("tags.csv", index=False)
        taken, releases = seconds(whole, repeats=3)[0], (log["date"] < log["date"].max()).sum()
        baseline = baseline or taken
        yield f"a whole study of {releases:,} releases, s", taken, relation, 5
    yield "the last, over the one before", taken / baseline, "<=", 3
    if data := os.environ.get("SIZEMORT_DATA"):
        shutil.copy(Path(data) / "tags/westbrook_captures.csv", "tags.csv")
        trout = [*whole, "--where=species=brown trout"]
        yield "all of West Brook's trout, s", seconds(trout, repeats=1)[0], "<=", 40
