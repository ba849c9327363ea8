"""Every Stan program runs on both engines, with each optional part both absent and present."""

import re
from collections import defaultdict

import numpy as np
import pandas as pd
import pytest

import sizemort
from benchmarks.surveys.fates import alike_winters
from sizemort import jobs
from sizemort.core.resources import program_names, program_source
from support import CAPTURES, CASES, EXAMPLES, GROWTH, TAXONOMY

WINTERS = {"data": EXAMPLES / "winters/winters.csv", "where": "site=north", "by": "year"}
STOCKS = {"data": EXAMPLES / "allometry/stocks.csv"}
IN_FAMILIES = pd.read_csv(STOCKS["data"]).assign(family=lambda t: "family " + t["species"].str[-1])
POOLED_TAGS = CAPTURES | {"stages": "oct,apr", "by": "winter", "pool": "exchangeable"}
AGES = np.arange(12)
COUNTS = {"age": AGES, "count": np.round(400 * 0.7**AGES)}
EVERY_PART = CASES | {
    "ig with no selection": ("ig", GROWTH | {"mortality": "none"}),
    "pooled sizes": (
        "ig",
        WINTERS
        | {"pool": "exchangeable", "pool_sizes": True, "covariate": "ice_days"}
        | {"class_width": 2, "min_length": 30},
    ),
    "growth unknown": ("growth", GROWTH | {"overall_survival": 0.3}),
    "no growth": ("growth", GROWTH | {"no_growth": True, "sampling_bias": 0}),
    "tags of known fate": (
        "tags",
        CAPTURES | {"stages": "2020-10,2021-04", "known_fates": True, "mortality": "none"},
    ),
    "pooled tags with no covariate": ("tags", POOLED_TAGS),
    "pooled tags in sections": ("tags", alike_winters(1, winters=4)),
    "a study with no sizes or habits": (
        "tags",
        CASES["whole study"][1]
        | {"length_column": "none", "no_transients": True, "no_trap_response": True},
    ),
    "deaths that come early": (
        "tags",
        {"data": {"days": [*range(1, 13), 30, 45, 70] * 2 + [90] * 20, "died": [1] * 30 + [0] * 20}}
        | {"mortality": "none"},
    ),
    "plain allometry": ("allometry", STOCKS | {"priors": "curzon", "covariate": "temp_c"}),
    "nested ranks": ("allometry", {"data": IN_FAMILIES, "cluster": "species,family"}),
    "closed last age": ("catch-curve", {"data": COUNTS, "max_age": 9, "drift": 0}),
    "catch priors": ("catch-curve", {"data": COUNTS, "prior_only": True}),
    "mean lengths": (
        "length-at-age",
        {"data": {"age": AGES[1:8], "mean_length": [16, 23, 31, 35, 41, 43, 47], "n": [20] * 7}},
    ),
    "the paper's taxonomy": ("taxonomy", TAXONOMY | {"paper": True, "priors": "trukhanova"}),
    "Siler's hazard, a plus group and a growing population": (
        "taxonomy",
        {
            "data": COUNTS
            | {"age": [*map(str, AGES[:-1]), "11+"]}
            | {"population_growth": [0.02] * 12, "population_growth_se": [0.01] * 12},
            "hazard": "siler",
            "levels": "none",
            "free_level": False,
        },
    ),
    "fitted gear": (CASES["lengths"][0], CASES["lengths"][1] | {"fit_gear": True}),
}


def parts_of(model, options):
    """Its program; and whether each count or switch that may be 0, and each parameter, is there."""
    job = jobs.prepare(model, options)
    problem = job.model.problem(job)
    data_block = re.search(r"^data {(.*?)^}", program_source(problem.program), re.M | re.S)[1]
    counts = re.findall(r"^ *int<lower=0[^>]*> (\w+);", data_block, re.M)
    parts = {name: bool(problem.data[name]) for name in counts}
    return problem.program, parts, {name: np.size(v) > 0 for name, v in problem.starts[0].items()}


def test_the_cases_have_each_part_both_absent_and_present():
    seen, is_fitted, programs = defaultdict(set), defaultdict(bool), set()
    for case in EVERY_PART.values():
        program, counts, parameters = parts_of(*case)
        programs.add(program)
        for name, is_there in counts.items():
            seen[program, name].add(is_there)
        for name, is_there in parameters.items():
            is_fitted[program, name] |= is_there
    assert programs == set(program_names())
    assert {part: found for part, found in seen.items() if len(found) < 2} == {}
    assert [parameter for parameter, ever in is_fitted.items() if not ever] == []


@pytest.mark.parametrize("case", EVERY_PART)
def test_both_engines_agree_within_monte_carlo_error(cmdstan, case):
    model, options = EVERY_PART[case]
    fit = getattr(sizemort, f"fit_{model}".replace("-", "_"))(
        **options, chains=2, draws=700, out="run", no_plots=True
    )
    assert fit.run["engine"] == "cmdstan"
    again = sizemort.reproduce("run", engine="embedded")
    assert (again.ok, again.facts["held_to_identity"]) == (True, 0), again.tables
