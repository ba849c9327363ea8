"""The rank of each true value among its posterior draws, which is uniform if all is well."""

from dataclasses import replace
from unittest import mock

import numpy as np
from scipy import stats

from benchmarks.calibration.cases import CASES, SURVEY_CASES
from benchmarks.calibration.length_cases import GROWTH_REFERENCE
from benchmarks.targets import share
from sizemort import jobs
from sizemort.core.resources import program_source
from sizemort.engines import embedded
from sizemort.engines.sampler import Sampler
from sizemort.models.summaries import flat
from sizemort.workers.tasks import run_tasks

DRAWS = 99
# A slip that a programmer could make in each likelihood.
PLANTED = {
    "ig": ("phi * mu + 2 * sum(alpha)", "phi * mu + sum(alpha)"),
    "ig_pooled": ("phi .* mu + 2 * alpha", "phi .* mu + alpha"),
    "growth": ("to_progress(after, g2) - g1", "to_progress(after, g2) - 0.5 * g1"),
    "tags": ("log1m(s .* (p + (1 - p) .* r))", "log1m(s .* p)"),
    "tags_deaths": ("rate = -log(s) *", "rate = (1 - s) *"),
    "tags_study": ("if (lag == 1)", "if (lag <= 2)"),
    "tags_pooled": ("log(s .* (1 - p) .* r)", "log(s .* r)"),
    "allometry": ("row_size * square(tau)", "row_size * tau"),
    "taxonomy": ("log_sum_exp(alive[2:n])", "log_sum_exp(alive)"),
    "catch_at_age": ("- slope[g] * years;", "- 1.2 * slope[g] * years;"),
    "catch_by_group": ("+ strength + departure[g])", "+ strength)"),
    "length_at_age": ("(df + 1) * dot_product", "(df + 5) * dot_product"),
    "catch_at_length": ("exp(Z_over_K * log1m", "exp((Z_over_K - 1) * log1m"),
}


def replicate(task):
    program, seed, planted = task
    model, options, truth = (CASES | SURVEY_CASES)[program](np.random.default_rng(seed))
    job = jobs.prepare(model, options)
    if program == "growth":
        job.data.pair.pre.__dict__["mean"] = GROWTH_REFERENCE["mean"]
    problem = job.model.problem(job)
    if program == "growth":
        fixed = {name: GROWTH_REFERENCE[name] for name in ("log_centre", "log_spread")}
        problem = replace(problem, data=problem.data | fixed)
    source = program_source(problem.program)
    if planted:
        assert PLANTED[program][0] in source
        source = source.replace(*PLANTED[program])
    with mock.patch.object(embedded, "program_source", lambda _: source):
        settings = replace(job.model.settings_for(job), chains=2, draws=5 * DRAWS)
        chains = Sampler(embedded.EmbeddedEngine(), seed[-1], 1).run(problem, settings)
    draws = flat(job.model.name_draws(job, chains.variables), DRAWS)
    return {name: int((draws[name] < value).sum()) for name, value in truth.items()}


def calibrate(program, replicates, seed=1, planted=False, jobs=2):
    """For each parameter: a chi-squared p-value for uniform ranks, and the 90% coverage."""
    tasks = [(index, (program, (seed, index), planted)) for index in range(replicates)]
    found = [ranks for _, ranks in run_tasks(replicate, tasks, jobs)]
    table = {}
    # A case may draw one of several models, so not every replicate has every parameter.
    for name in dict.fromkeys(name for one in found for name in one):
        ranks = np.array([one[name] for one in found if name in one])
        bins = np.linspace(0, DRAWS + 1, 11 if ranks.size >= 50 else 5)
        p = stats.chisquare(np.histogram(ranks, bins)[0]).pvalue
        table[name] = (float(p), share((ranks >= 5) & (ranks < 95)))
    return table


def is_covered(table):
    """For fits that use weights, which have no exact posterior: 85 to 96%, within the error."""
    return all(held.high >= 0.85 and held.low <= 0.96 for _, held in table.values())


def is_uniform(table):
    """At a 1% level for the program as a whole."""
    return min(p for p, _ in table.values()) > 0.01 / len(table)
