"""What each change of variable gains: the least ESS for a CPU second, with it and without it."""

import os
import re
import time
from dataclasses import replace
from pathlib import Path
from unittest import mock

import numpy as np

from benchmarks.speed.tools import least_ess
from sizemort import jobs
from sizemort.core.resources import CONFIGS, program_source
from sizemort.engines import embedded
from sizemort.engines.sampler import Sampler

E = CONFIGS / "examples"
IG, GROWTH = ({s: E / f"{name}/{s}.csv" for s in ("pre", "post")} for name in ("ig", "growth"))
POOLED = {"data": E / "winters/winters.csv", "where": "site=north", "by": "year", "pool": "ar1"}
GOATFISH = {
    "data": Path(os.environ["SIZEMORT_DATA"]).resolve() / "catch-curves/goatfish.csv",
    "linf": (23.1, 2),
    "k": (0.59, 0.05),
}
# For each: a fit, and bodies that make the change the identity or a plain log, with its Jacobian.
PLAIN = {
    "alpha2": (("ig", IG | {"mortality": "two-sided"}), "exp(net_alpha)", "net_alpha"),
    "mortality": (
        ("growth", GROWTH | {"growth": (5, 0.2)}),
        "[exp(raw[1]), raw[2] / log_spread]'",
        "raw[1]",
    ),
    "growth": (("growth", GROWTH), "raw", "0"),
    "effects, series": (("ig", POOLED | {"pool_sizes": True}), "raw", "0"),
    "nested_effects": (("taxonomy", {"data": E / "taxonomy/survival.csv"}), "raw", "0"),
    "ratio": (("catch-curve", GOATFISH), "0.5 * exp(steepness)", "log(Z_over_K)"),
}


def returning(source, function, value):
    pattern = rf"^( *)((?:real|vector) {function}\([^)]*\) {{).*?^\1}}"
    changed, found = re.subn(pattern, rf"\2 return {value}; }}", source, flags=re.M | re.S)
    assert found == 1, function
    return changed


def efficiency(job, source):
    found = []
    with mock.patch.object(embedded, "program_source", lambda _: source):
        for seed in (1, 2, 3):
            started, settings = time.process_time(), replace(job.model.settings_for(job), chains=2)
            chains = Sampler(embedded.EmbeddedEngine(), seed, 1).run(
                job.model.problem(job), settings
            )
            ess = least_ess(job.model.name_draws(job, chains.variables))
            found.append((ess / (time.process_time() - started), chains.divergent.mean()))
    return np.median(found, axis=0)


def measure():
    for name, (fit, change, jacobian) in PLAIN.items():
        job = jobs.prepare(*fit)
        source = program_source(job.model.program)
        without = source
        for one in name.split(", "):
            without = returning(without, f"{one}_from", change)
            without = returning(without, f"log_jacobian_of_{one}", jacobian)
        own, plain = efficiency(job, source), efficiency(job, without)
        yield f"{name}: with / without", own[0] / plain[0], ">=", 1
        yield f"{name}: divergent without it (with it, {own[1]:.2%}), %", 100 * plain[1], "", 0
