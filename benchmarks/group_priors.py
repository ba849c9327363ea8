"""Derive the named priors of allometry from McCoy and Gillooly's table, and test them on it.

Needs mortality/mccoy_gillooly_2008.csv in the folder named by SIZEMORT_DATA. With --write it
replaces the files in configs/priors/allometry.
"""

import argparse
import os
from pathlib import Path

import numpy as np
import pandas as pd

from sizemort import jobs
from sizemort.core.resources import CONFIGS
from sizemort.inference import fitting
from sizemort.models.allometry.regression import stock_sd
from sizemort.models.summaries import flat

# Its phytoplankton are of two species, too few for a line.
GROUPS = {
    "fishes": "Fish",
    "invertebrates": "Invertebrate",
    "birds": "Bird",
    "mammals": "Mammal",
    "plants": "Multicellular plant",
}
TEXT = """\
# From {rows} values of M for {species} species of {name}, compiled by McCoy and Gillooly (2008).
# Written by `python -m benchmarks.group_priors --write`: a fit with vague priors, and a random
# intercept for each species.
intercept: {{mean: {intercept[0]:.3f}, sd: {intercept[1]:.3g}}}
slope: {{mean: {slope[0]:.4f}, sd: {slope[1]:.3g}}}
correlation: {correlation:.2f}
tail_df: 3
wishart_df: null
# 1 / variance of ln M about the line, within and between species together.
precision_without_data: {{mean: {precision[0]:.3g}, sd: {precision[1]:.2g}}}
dry_mass_range: [{least:.2e}, {most:.2e}]
"""


def table_of(name, data):
    table = pd.read_csv(Path(data) / "mortality/mccoy_gillooly_2008.csv")
    return table[table["group"] == GROUPS[name]]


def derive(name, table):
    options = {"priors": "vague", "cluster": "species", "engine": "embedded", "draws": 5000}
    draws = flat(fitting.run(jobs.prepare("allometry", options | {"data": table}), cores=1).draws)
    draws["precision"] = stock_sd(draws) ** -2
    return TEXT.format(
        name=name,
        rows=len(table),
        species=table["species"].nunique(),
        correlation=np.corrcoef(draws["intercept"], draws["slope"])[0, 1],
        least=table["dry_mass_g"].min(),
        most=table["dry_mass_g"].max(),
        **{n: (draws[n].mean(), draws[n].std()) for n in ("intercept", "slope", "precision")},
    )


if __name__ == "__main__":
    import sizemort

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true")
    writes = parser.parse_args().write
    for name in GROUPS:
        table = table_of(name, os.environ["SIZEMORT_DATA"])
        print(text := derive(name, table), end="")
        if writes:
            (CONFIGS / f"priors/allometry/{name}.yaml").write_text(text, encoding="utf-8")
        found = sizemort.predict(priors=name, dry_mass=list(table["dry_mass_g"])).tables[
            "prediction"
        ]
        held = (found["M_lower"] < table["M"].to_numpy()) & (
            table["M"].to_numpy() < found["M_upper"]
        )
        fold = (found["M_upper"] / found["M_lower"]).median()
        print(f"-> its {fold:.0f}-fold 90% intervals hold {held.mean():.1%} of those values\n")
