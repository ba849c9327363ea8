import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import sizemort
from sizemort import jobs
from sizemort.models.growth.ml_likelihood import Histograms
from sizemort.models.growth.paths import Paths
from sizemort.models.growth.simplex import maximise
from sizemort.simulation.winter import GrowthPopulation
from support import EXAMPLES, codes

EXAMPLE = {name: EXAMPLES / f"growth/{name}.csv" for name in ("pre", "post")}
FIRST = np.zeros(1, dtype=int)


def paths(g1, g2=1.0, m1=1.5, m2=4.0):
    return Paths(*(np.array([[value]]) for value in (g1, g2, m1, m2)), "allometric")


@pytest.fixture
def data():
    return Histograms.of(jobs.prepare("growth", EXAMPLE).data.pair)


def test_the_likelihood_is_equation_5_at_the_fixed_point_of_equation_7(data):
    a, b = data.autumn[0], np.round(data.spring_counts(paths(0.0), FIRST)[0])
    survival, c = np.exp(-1.5 * data.midpoints**-4), 1.0
    for _ in range(500):
        c = b.sum() / (survival * (a + b) / (1 + c * survival)).sum()
    rate = (a + b) / (1 + c * survival)
    expected = (
        stats.poisson.logpmf(a, rate).sum() + stats.poisson.logpmf(b, rate * c * survival).sum()
    )
    found = data.evaluate(paths(0.0), FIRST)
    assert (found.log_lik[0], np.exp(found.log_c[0])) == pytest.approx((expected, c))


@pytest.mark.parametrize("g1", [-0.5, 0.07, 2.0])
def test_no_spring_animal_drops_out(data, g1):
    assert data.spring_counts(paths(g1), FIRST).sum() == pytest.approx(400)


def test_rounded_lengths_do_not_alias_with_edges(data):
    values = [data.evaluate(paths(g1), FIRST).log_lik[0] for g1 in np.linspace(0.07, 0.11, 400)]
    assert np.abs(np.diff(values)).max() < 0.3


def test_the_simplex_finds_what_scipy_does():
    points, values = maximise(
        lambda x, _: -optimize.rosen((4 * x - 2).T), np.random.default_rng(0).random((20, 2))
    )
    assert 4 * points[values.argmax()] - 2 == pytest.approx([1, 1], abs=0.02)


def test_selection_without_growth_is_recovered_and_tested(cli):
    winter = GrowthPopulation(growth=0, n=2000).simulate()
    fit = sizemort.fit_growth(
        winter.pre,
        winter.post,
        method="ml",
        no_growth=True,
        starts=30,
        bootstrap=19,
        out="run",
        no_plots=True,
    )
    row = fit.summary.loc["selection_intensity"]
    assert row["mean"] == pytest.approx(winter.truth["selection_intensity"], abs=0.1)
    # Close to the interval for a difference of two means.
    assert row["upper"] - row["lower"] == pytest.approx(2 * 1.645 * (2 / 2000) ** 0.5, rel=0.3)
    tests = fit.tables["tests"].set_index("model")
    assert tests.loc["no selection", "p_bootstrap"] == 0.05
    assert tests.loc["no selection", "p_chi_squared"] < 1e-6
    assert (
        pd.read_csv("run/summary.csv")[["sd", "median", "ess_bulk", "r_hat"]].isna().all(axis=None)
    )
    assert cli("reproduce", "run").exit_code == 0


def test_the_full_model_is_at_least_as_likely_as_those_within_it():
    fit = sizemort.fit_growth(**EXAMPLE, method="ml", starts=20, bootstrap=0, max_length=90)
    likelihoods = fit.tables["tests"].set_index("model")["log_lik"]
    assert likelihoods["as fitted"] >= likelihoods[["no growth", "no selection"]].max() - 1e-6
    assert {"growth", "g1", "g2", "m1", "m2", "c"} < set(fit.summary.index)
    assert "cut_ignored" in codes(fit)
