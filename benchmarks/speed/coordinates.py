"""What each change of variable gains: the least ESS for a CPU second, with it and without it."""

import time
from dataclasses import replace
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
# For each: a fit, the function's first line, and a body that makes it the identity or a plain log.
PLAIN = {
    "alpha2_lp": (
        ("ig", IG | {"mortality": "two-sided"}),
        "real alpha, real error) {",
        "target += net_alpha; return exp(net_alpha);",
    ),
    "m2_lp": (
        ("growth", GROWTH | {"growth": (5, 0.2)}),
        "real weak_mortality, real log_spread) {",
        "return slope / log_spread;",
    ),
    "growth_lp": (
        ("growth", GROWTH),
        "vector g2_prior,\n                 real variation) {",
        "return raw;",
    ),
    "effects_lp, series_lp": (
        ("ig", POOLED | {"pool_sizes": True}),
        "vector rough, vector noise) {",
        "return raw;",
    ),
    "nested_effects_lp": (
        ("taxonomy", {"data": E / "taxonomy/survival.csv"}),
        "matrix noise_from_level) {",
        "return raw;",
    ),
}


def with_body(source, first_line, body):
    """Each function that opens with this line gets another body."""
    head, *rests = source.split(first_line)
    assert rests, first_line
    ends = [min(i for end in ("\n}", "\n  }\n}") if (i := rest.find(end)) >= 0) for rest in rests]
    return head + "".join(first_line + body + r[i:] for r, i in zip(rests, ends, strict=True))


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
    for name, (fit, first_line, body) in PLAIN.items():
        job = jobs.prepare(*fit)
        source = program_source(job.model.program)
        own, plain = (efficiency(job, s) for s in (source, with_body(source, first_line, body)))
        yield f"{name}: with / without", own[0] / plain[0], ">=", 1
        yield f"{name}: divergent without it (with it, {own[1]:.2%}), %", 100 * plain[1], "", 0
