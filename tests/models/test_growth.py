from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

import sizemort
from sizemort import jobs
from sizemort.engines.embedded import EmbeddedEngine
from sizemort.engines.sampler import Sampler
from sizemort.models.growth.paths import TIME_WEIGHTS, TIMES, Paths
from sizemort.simulation.winter import GrowthPopulation
from support import EXAMPLES, codes, holds, said, sds_from, stan_function, write

EXAMPLE = {name: EXAMPLES / f"growth/{name}.csv" for name in ("pre", "post")}
QUICK = {"chains": 2, "draws": 600}
PAPER = {"sampling_bias": 0}  # test_surveys.py has the default


@pytest.mark.parametrize(("form", "code"), [("allometric", 1), ("exponential", 2)])
@pytest.mark.parametrize(("g1", "g2"), [(0.3, 0.1), (0.2, 1.8), (-0.02, -0.5), (0.0, 1.0)])
def test_paths_in_stan_and_numpy_match_the_differential_equation(form, code, g1, g2):
    def rates(_, state):
        size = state[0]
        return [
            g1 * size ** (1 - g2),
            size**-6 if form == "allometric" else np.exp(-6 * (size - 1)),
        ]

    size, hazard = integrate.solve_ivp(rates, (0, 1), [0.8, 0], rtol=1e-10, atol=1e-12).y[:, -1]
    start = stan_function("growth", "to_progress")(u=np.log([0.8]), g2=g2)
    in_stan = stan_function("growth", "path_hazard")(
        start_progress=start,
        g1=g1,
        g2=g2,
        m2=6.0,
        form=code,
        times=TIMES,
        time_weights=TIME_WEIGHTS,
    )
    paths = Paths(*(np.array([[value]]) for value in (g1, g2, 1.0, 6.0)), form)
    assert [in_stan[0], paths.mortality(np.log([0.8]))[0, 0]] == pytest.approx(
        [hazard] * 2, rel=1e-5
    )
    grown = stan_function("growth", "from_progress")(progress=start + g1, g2=g2)
    assert np.exp([grown[0], paths.grown(np.log([0.8]))[0, 0]]) == pytest.approx([size] * 2)


@pytest.mark.slow
def test_the_samplers_coordinates_leave_the_prior_unchanged():
    """With no counts, the sheared coordinates and their Jacobian must give back the prior."""
    priors = {
        "growth": {"df": 30, "centre": 0.2, "scale": 0.05},
        "shrink_penalty": 0,
        "smoothness": 0.3,
        "least_survival": None,
    }
    priors |= {
        "m2": {"df": 30, "centre": 2, "scale": 2},
        "winter_mortality": {"median": 1, "log_sd": 0.5},
    }
    job = jobs.prepare("growth", EXAMPLE | {"priors": priors})
    problem = job.model.problem(job)
    assert problem.data["anchored"]
    empty = {name: 0 * problem.data[name] for name in ("pre_count", "post_count")}
    empty["post_spread"] = [problem.data["post_spread"][0], 30.0]
    settings = replace(job.model.settings_for(job), draws=1500)
    drawn = (
        Sampler(EmbeddedEngine(), 1, 2)
        .run(replace(problem, data=problem.data | empty), settings)
        .variables
    )
    expected = {
        "growth": stats.t(30, 0.2, 0.05),
        "g2": stats.norm(0.5, 1),
        "sampling_bias": stats.norm(0, job.options.sampling_bias),
        "m2": stats.t(30, 2, 2),
        "winter_mortality": stats.lognorm(0.5),
    }
    for name, distribution in expected.items():
        assert stats.kstest(drawn[name].ravel(), distribution.cdf).statistic < 0.035, name


@pytest.mark.parametrize(("form", "m1"), [("allometric", 0.01), ("exponential", 0.5)])
def test_recovery_with_tagged_animals(form, m1):
    population = GrowthPopulation(
        n=2000, tagged=200, growth_variation=0.025, g2=0.8, days=120, mortality=form, m1=m1, m2=5
    )
    winter = population.simulate()
    fit = sizemort.fit_growth(**winter.tables(), days=120, mortality=form, **PAPER)
    for name, value in winter.truth.items():
        assert sds_from(fit, name, value) < 3, name
    assert "large animals survived better" in said(fit)
    parts = fit.summary.loc[["shift_growth", "shift_mortality"], "mean"].sum()
    assert parts == pytest.approx(winter.post.mean() - winter.pre.mean(), abs=0.1)
    # The densities in NumPy must describe the same samples as those in Stan.
    assert fit.tables["checks"]["p"].between(0.1, 0.9).all()


def test_growth_alone_is_not_taken_for_selection():
    winter = GrowthPopulation(mortality="none").simulate()
    fit = sizemort.fit_growth(winter.pre, winter.post)
    assert fit.ok
    assert holds(fit, "selection_intensity", 0)
    assert "cannot tell" in said(fit)
    assert sizemort.fit_ig(winter.pre, winter.post).facts["selection_detected"]
    known = sizemort.fit_growth(winter.pre, winter.post, growth=(5, 0.2), **QUICK)
    assert "cannot_separate" in codes(fit) - codes(known)


def test_a_cut_is_accounted_for():
    winter = GrowthPopulation(n=3000, mortality="none").simulate()
    fit = sizemort.fit_growth(
        winter.pre, winter.post, mortality="none", max_length=73, **QUICK, **PAPER
    )
    assert sds_from(fit, "growth", 5) < 3
    naive = winter.post[winter.post <= 73].mean() - winter.pre[winter.pre <= 73].mean()
    assert sds_from(fit, "growth", naive) > 3


def test_the_unit_does_not_matter():
    mm, cm = (
        sizemort.fit_growth(**EXAMPLE, unit=unit, no_growth=True).summary["mean"]
        for unit in ("mm", "cm")
    )
    assert cm["selection_intensity"] == pytest.approx(mm["selection_intensity"], abs=0.005)
    assert cm["shift_mortality"] == pytest.approx(mm["shift_mortality"] / 10, rel=0.01)


@pytest.mark.slow
def test_all_subsets_rank_growth_with_selection_first():
    fit = sizemort.fit_growth(
        **EXAMPLE, growth=(5, 0.1), all_subsets=True, chains=2, draws=1200, **PAPER
    )
    table = fit.tables["subsets"].set_index("model")
    assert set(table.index) == {"full", "no growth", "no selection", "exponential mortality"}
    assert table.loc["no selection", "elpd_loo"] < table.loc["full", "elpd_loo"] - 10


def test_animals_that_shrank_are_accepted():
    winter = GrowthPopulation(growth=-0.5, growth_variation=0.02, tagged=100).simulate()
    assert sds_from(sizemort.fit_growth(**winter.tables(), **QUICK), "growth", -0.5) < 3


@pytest.mark.parametrize(
    ("flags", "named"),
    [
        ({"days": 0}, "--days should be greater than 0"),
        ({"days": -3}, "--days"),
        ({"growth": "3"}, "--growth"),
        ({"growth": "3,0"}, "--growth"),
        ({"overall_survival": 30}, "--overall-survival should be less than 1"),
        ({"overall_survival": "0.02,0.05"}, "not a range"),
        ({"overall_survival": "0.3,0"}, "--overall-survival"),
        ({"overall_survival": "0.1,0.2,0.3"}, "--overall-survival"),
        ({"overall_survival": 0.3, "method": "ml"}, "--method bayes"),
        ({"growth": "3,1", "no_growth": True}, "only one"),
        ({"growth": "3,1", "method": "ml"}, "--method bayes"),
        ({"increments": "before,after\n" + "6.1,6.5\n5.9,6.2\n" * 3}, "unit"),
        ({"increments": "before,after\n61,65\n59,-2\n"}, "row 3"),
        ({"pre": "length,count\n50,20\n60,90\n70,20\n"}, "3 size classes"),
    ],
)
def test_bad_input(cli, flags, named):
    files = {key: write("bad.csv", text) for key, text in flags.items() if "\n" in str(text)}
    assert named in cli.refuses("fit", "growth", **EXAMPLE | flags | files)


def test_the_salmon_grew_and_were_not_selected(salmon):
    assert holds(sizemort.fit_growth(**salmon), "selection_intensity", -0.01)
    tagged = sizemort.fit_growth(
        **salmon, **PAPER, increments=salmon["pre"].with_name("salmon_1998_increments.csv")
    )
    lower, upper = tagged.summary.loc["selection_intensity", ["lower", "upper"]]
    assert lower < -0.01 < upper < lower + 0.25
    assert tagged.summary.loc["growth", "mean"] == pytest.approx(3.58, abs=0.5)


def test_the_finches_were_selected(real_data):
    fit = sizemort.fit_growth(
        data=real_data / "lengths/finch_beak_depth_1976_1978.csv", no_growth=True
    )
    assert fit.summary.loc["selection_intensity", "lower"] > 0


@pytest.mark.slow
def test_real_cohorts_converge_at_the_defaults(real_data):
    salmon = pd.read_csv(real_data / "lengths/westbrook_yoy_atlantic_salmon.csv").query(
        "river == 'mainstem'"
    )
    bass = real_data / "lengths/sfbay_striped_bass_yoy.csv"
    counts = [
        sizemort.batch("growth", data=data, by="cohort", no_plots=True).facts["counts"]
        for data in (salmon, bass)
    ]
    assert counts[0] == {"ok": 8}
    assert counts[1]["ok"] >= 27
