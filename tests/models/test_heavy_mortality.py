"""`growth` where few animals survive: the limit on that share, and what a user knows of it."""

import numpy as np
import pytest
from scipy import integrate, stats

import sizemort
from benchmarks.surveys import west_brook
from sizemort.models.growth.paths import TIME_WEIGHTS, TIMES
from sizemort.render.methods_text import paragraphs
from sizemort.simulation.winter import GrowthPopulation
from support import FIXTURES, GROWTH, codes, holds, said, stan_function

QUICK = {"chains": 2, "draws": 600, "sampling_bias": 0}
HEAVY = GrowthPopulation(growth=16, m1=17, m2=8, seed=1)  # the paper's third case
HEAVY_SURVIVAL = 0.034


def fit_to(population, **options):
    return sizemort.fit_growth(**population.simulate().tables(), **QUICK | options)


def survival(fit):
    return np.exp(fit.draws["log_overall_survival"])


def test_the_cohorts_survival_matches_the_differential_equation():
    def survives(size):
        def rates(_, state):
            return [0.25 * state[0] ** 0.85, 17 * state[0] ** -8]

        return np.exp(-integrate.solve_ivp(rates, (0, 1), [size, 0], rtol=1e-8).y[1, -1])

    sizes = stats.lognorm(0.13)
    expected = integrate.quad(lambda x: sizes.pdf(x) * survives(x), 0.5, 2.2)[0]
    u = np.linspace(-0.8, 0.8, 200)
    found = stan_function("growth", "log_cohort_survival")(
        u=u,
        numbers=300 * stats.norm.pdf(u, 0, 0.13),
        **{"g1": 0.25, "g2": 0.15, "m1": 17.0, "m2": 8.0, "form": 1},
        times=TIMES,
        time_weights=TIME_WEIGHTS,
    )
    assert np.exp(found) == pytest.approx(expected, rel=1e-3)


def test_the_papers_third_case_is_within_reach():
    fit = fit_to(HEAVY)
    assert holds(fit, "growth", 16)
    assert holds(fit, "selection_intensity", 1.66)


@pytest.mark.parametrize("limit", [{"least_survival": 0.05}, {"most_mortality": 4}])
def test_a_limit_that_shapes_the_answer_withholds_the_verdict(limit):
    fit = fit_to(HEAVY, priors=limit, growth=(16, 3))
    assert "mortality_limit" in codes(fit)
    assert "rests on a limit" in said(fit)
    assert "survived better" not in said(fit)


def test_strong_selection_with_known_growth_keeps_its_verdict():
    fit = fit_to(GrowthPopulation(growth=0, m1=6, m2=3), growth=(0, 0.5), draws=1500)
    assert "large animals survived better" in said(fit)


def test_a_stated_survival_narrows_the_answer_and_is_shown():
    free, told = fit_to(HEAVY), fit_to(HEAVY, overall_survival=(HEAVY_SURVIVAL, 0.01))
    sds = [fit.summary.loc["selection_intensity", "sd"] for fit in (free, told)]
    assert sds[1] < 0.85 * sds[0]
    assert holds(told, "selection_intensity", 1.66)
    assert survival(told).median() == pytest.approx(HEAVY_SURVIVAL, rel=0.2)
    assert not codes(told) & {"mortality_limit", "heavy_mortality", "survival_conflict"}
    for text in (said(told), " ".join(paragraphs(told._result))):
        assert "0.034 (90% interval 0.021 to 0.055)" in text


def test_a_stated_survival_takes_the_place_of_the_limit():
    fit = sizemort.fit_growth(**GROWTH, **QUICK, overall_survival=1e-6, growth=(5, 0.5))
    assert survival(fit).median() < 1e-5


def test_a_survival_that_the_samples_rule_out_is_a_conflict():
    fit = fit_to(GrowthPopulation(growth=0, m1=6, m2=3), no_growth=True, overall_survival="0.9,.03")
    assert "survival_conflict" in codes(fit)
    assert "survived better" not in said(fit)


def test_survival_is_not_used_in_silence_where_size_makes_no_difference():
    fit = sizemort.fit_growth(**GROWTH, **QUICK, mortality="none", overall_survival=0.3)
    assert "unused_option" in codes(fit)


@pytest.mark.parametrize(
    ("release", "limits"), [("format-2", (None, None)), ("format-3", (7, None))]
)
def test_released_folders_keep_their_limits(release, limits):
    priors = sizemort.load(FIXTURES / release / "growth")._result.job.priors
    assert (priors.most_mortality, priors.least_survival) == limits


def test_salmon_whose_largest_left_are_not_said_to_have_lost_their_smallest(real_data):
    pairs = [p for p, _ in west_brook.pairs(real_data, west_brook.SUMMERS)]
    pair = next(p for p in pairs if (p["pre"].size, p["post"].size) == (167, 87))
    fit = sizemort.fit_growth(**pair)
    assert "heavy_mortality" in codes(fit)
    assert "survived better" not in said(fit)
