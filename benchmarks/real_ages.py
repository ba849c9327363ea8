"""Checks of fit and --holdout on real age structures, in the folder named by SIZEMORT_DATA."""

import argparse
import os
from pathlib import Path

import pandas as pd

from sizemort import jobs
from sizemort.inference import fitting

FOLDER = Path(os.environ["SIZEMORT_DATA"]) / "mortality"
WHALES = {"data": FOLDER / "toothed_whale_ages.csv", "levels": "family,species,dataset"}
SEALS = {"data": FOLDER / "seal_ages.csv"}

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--holdout", nargs="*", default=["species", "dataset"])
parser.add_argument("--chains", type=int)
parser.add_argument("--draws", type=int)
parser.add_argument("--jobs", type=int)
given = parser.parse_args()


def fit(options):
    sampling = {"engine": "embedded", "chains": given.chains, "draws": given.draws}
    job = jobs.prepare("taxonomy", options | sampling)
    return fitting.run(job, cores=given.jobs)


if __name__ == "__main__":
    for name, options in (("whales", WHALES), ("seals", SEALS)):
        for paper in (False, True):
            result = fit(options | {"paper": paper})
            poor = result.tables["checks"]["poor_fit"]
            codes = [caution.code for caution in result.record.warnings]
            print(
                f"{name}, paper={paper}: {sum(poor)} of {len(poor)} fit poorly;", *codes, flush=True
            )
    for level in given.holdout:
        rows = pd.DataFrame(fit(WHALES | {"holdout": level}).tables["holdout"])
        print(
            f"each {level} left out: {rows['inside'].sum()} of {len(rows)} mean ages inside, and "
            f"{rows['inside'][rows['converged']].sum()} of the {rows['converged'].sum()} whose fit "
            f"converged; typical interval {(rows['upper'] / rows['lower']).median():.1f}-fold",
            flush=True,
        )
