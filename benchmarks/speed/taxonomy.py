"""Needs Debian's jags, and the whale ages in the folder named by SIZEMORT_DATA."""

import os
import resource
import subprocess
import timeit
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.speed.ig import PAIR
from benchmarks.speed.tools import EMBEDDED, SIZEMORT, least_ess, megabytes, sampling, seconds
from sizemort import jobs
from sizemort.engines.embedded import load_model

WHALES = Path(os.environ["SIZEMORT_DATA"]).resolve() / "mortality/toothed_whale_ages.csv"
PRIORS = (
    "a: {median: 0.05, log_sd: 1}\nb_minus_1: {median: 1.6487, log_sd: 0.75}\nc: "
    "{shape: 1, rate: 10}\n"
)
OPTIONS = {"levels": "family,species,dataset", "priors": "priors.yaml"}
AS_IN_JAGS = {"paper": True, "exact_ages": True}


def jags(table):
    """Three chains of 15,000, less 5,000, thinned by 10. Gives the draws and the CPU seconds."""
    table = table.sort_values(["dataset", "age"]).assign(row=range(1, len(table) + 1))
    by = table.groupby("dataset")
    data = {
        "count": table["count"],
        "total": by["count"].sum(),
        "first": by["row"].min(),
        "last": by["row"].max(),
    }
    data |= {"age": table["age"], "oldest": [table["age"].max()]}
    data |= {
        f"{level}_of": pd.factorize(by[level].first())[0] + 1 for level in ("family", "species")
    }
    data |= {
        "n_families": [max(data["family_of"])],
        "n_species": [max(data["species_of"])],
        "n_datasets": [by.ngroups],
    }
    Path("data.R").write_text(
        "".join(f'"{k}" <- c({", ".join(map(str, v))})\n' for k, v in data.items())
    )
    script = [
        f'model in "{Path(__file__).with_name("whales.jags")}"',
        'data in "data.R"',
        "compile, nchains(3)",
    ]
    for chain in (1, 2, 3):
        Path(f"{chain}.R").write_text(
            f'"a" <- 0.0{3 + chain}\n'
            f'".RNG.name" <- "base::Mersenne-Twister"\n".RNG.seed" <- {chain}\n'
        )
        script.append(f'parameters in "{chain}.R", chain({chain})')
    script += [
        "initialize",
        "update 5000",
        *(f"monitor {n}, thin(10)" for n in ("a", "b", "c", "sd", "family", "species", "dataset")),
    ]
    Path("script").write_text("\n".join([*script, "update 10000", "coda *", "exit\n"]))
    before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
    subprocess.run(["jags", "script"], check=True, capture_output=True)
    cpu = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before
    names = [line.split()[0] for line in Path("CODAindex.txt").read_text().splitlines()]
    values = np.stack(
        [np.loadtxt(f"CODAchain{c}.txt")[:, 1].reshape(len(names), -1) for c in (1, 2, 3)], 1
    )
    return dict(zip(names, values, strict=True)), cpu


def gradient_seconds(table):
    job = jobs.prepare("taxonomy", OPTIONS | {"data": table})
    problem = job.model.problem(job).tidied()
    model = load_model("taxonomy", problem.data)
    point = model.unconstrain(problem.starts[0])
    return min(timeit.repeat(lambda: model.log_prob_grad(point), number=500)) / 500


def measure():
    Path("priors.yaml").write_text(PRIORS)
    table = pd.read_csv(WHALES)
    command = [
        SIZEMORT,
        "fit",
        "taxonomy",
        "--data",
        WHALES,
        "--levels",
        OPTIONS["levels"],
        *EMBEDDED,
    ]
    of_ig = [SIZEMORT, "fit", "ig", "--pre", PAIR["pre"], "--post", PAIR["post"], *EMBEDDED]
    (bare,) = seconds([*command, "--no-plots", "--out", "whales", "--force"], repeats=3)
    seconds([*of_ig, "--no-plots", "--out", "ig"], repeats=1)
    drawn, of_one = seconds(*([SIZEMORT, "report", run] for run in ("whales", "ig")), repeats=5)
    yield "whales, the whole command with --no-plots, s", bare, "<=", 15
    yield f"its figures and report / those of ig ({of_one:.2f} s)", drawn / of_one, "<=", 1.5
    yield "peak memory with figures, MB", megabytes(command), "<=", 1024
    tenfold = pd.concat(table.assign(dataset=table["dataset"] + 1000 * copy) for copy in range(10))
    yield (
        "ten times the datasets, time per gradient",
        gradient_seconds(tenfold) / gradient_seconds(table),
        "<=",
        15,
    )
    _, cpu, ess = sampling("taxonomy", OPTIONS | {"data": WHALES} | AS_IN_JAGS)
    draws, jags_cpu = jags(table)
    yield "baseline: JAGS, CPU s", jags_cpu, "", 0
    yield "baseline: JAGS, least ESS", least_ess(draws), "", 0
    yield "baseline: JAGS, mean of a", draws["a"].mean(), "", 0
    yield (
        "least ESS per CPU second / baseline",
        ess / cpu / (least_ess(draws) / jags_cpu),
        ">=",
        200,
    )
