"""`fit tags --stages all`, against each animal's own likelihood, simulation and real logs."""

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import sizemort
from benchmarks.surveys.real_studies import KNOWN
from sizemort import jobs
from sizemort.engines.embedded import load_model
from sizemort.simulation.tag_winter import TaggedCohort
from support import EXAMPLES, codes, said, sds_from, write

QUICK = {"stages": "all", "draws": 700}
HABITS = {"capture_bend": -0.4, "transients": 0.3, "trap_response": 1, "growth": 8}


def simulated(**known):
    log = TaggedCohort(**{"occasions": 7, "n": 900} | known).simulate()
    return pd.DataFrame(log.table), log.truth


def history_chance(history, is_removed, s, p):
    """Sum over when the animal died. `p` is by occasion, and by whether it was just caught."""
    first, last = history.index("1"), history.rindex("1")
    total = 0
    for alive_until in [last] if is_removed else range(last, len(history)):
        chance = np.prod(s[first:alive_until])
        if not is_removed and alive_until < len(history) - 1:
            chance *= 1 - s[alive_until]
        for t in range(first + 1, alive_until + 1):
            caught = p[t - 1][1 * (history[t - 1] == "1")]
            chance *= {"1": caught, "0": 1 - caught, ".": 1}[history[t]]
        total += chance
    return total


def test_the_likelihood_is_that_of_each_animals_history():
    rng, years = np.random.default_rng(1), np.array([100, 300, 200, 400]) / 365.2425
    marks = rng.choice(list("01."), (200, 5), p=[0.5, 0.45, 0.05])
    animals = pd.DataFrame({"ch": [h for h in map("".join, marks) if "1" in h]})
    animals = animals.assign(
        **{
            name: rng.choice(values, len(animals))
            for name, values in {"freq": [1, 2, -1], "sex": [0, 1], "length": [50, 70, 95]}.items()
        }
    )
    options = {"stages": "all", "group": "sex", "mortality": "two-sided", "fixed_trait": True}
    job = jobs.prepare("tags", options | {"data": animals, "days_between": "100,300,200,400"})
    problem = job.model.problem(job)
    values = {n: rng.uniform(0.1, 0.6, np.shape(v)) for n, v in problem.starts[0].items()}
    prior = job.model.problem(job.with_options(prior_only=True)).data
    prior |= {name: problem.data[name] for name in ("mortality_noise", "capture_noise")}
    models = [load_model(problem.program, data) for data in (problem.data, prior)]
    posterior, alone = (model.log_prob_grad(model.unconstrain(values))[0] for model in models)
    u, v = (
        values[f"{n}_raw"] / np.sqrt(values[f"{n}_sd"] ** -2 + 1 / problem.data[f"{n}_noise"])
        for n in ("mortality", "capture")
    )
    expected = 0
    for history, count, sex, length in animals.itertuples(index=False):
        z, is_new = (length - job.data.mean) / job.data.sd, np.arange(4) == history.index("1")
        rate, logit = (
            values[f"{n}_level"][sex] + values[f"{n}_slope"] * z + values[f"{n}_bend"] * z**2
            for n in ("mortality", "capture")
        )
        rate = rate + u + is_new * (values["transience"] + values["transience_slope"] * z)
        p = special.expit((logit + v)[:, None] + values["trap_response"] * [0, 1])
        chance = history_chance(history, count < 0, np.exp(-years * np.exp(rate)), p)
        expected += abs(count) * np.log(chance)
    assert posterior - alone == pytest.approx(expected, rel=1e-8)
    variables = {name: np.reshape(own, (1, 1, -1)) for name, own in values.items()}
    variables |= {"mortality_effect": u[None, None], "capture_effect": v[None, None]}
    variables |= {"mortality": np.ones((1, 1, 2))}
    draws = {name: own.ravel()[:1] for name, own in job.model.name_draws(job, variables).items()}
    scored = job.model.pointwise(job, draws)
    assert scored.log_lik[0] @ scored.counts == pytest.approx(expected, rel=1e-8)


def test_every_habit_at_once_is_allowed_for():
    log, truth = simulated(n=6000, **HABITS)
    fit = sizemort.fit_tags(log, stages="all")
    assert {name for name, value in truth.items() if sds_from(fit, name, value) > 3} == set()
    assert (codes(fit), said(fit).count("The fit allows for that")) == (set(), 2)
    plain = sizemort.fit_tags(log, stages="all", no_transients=True, no_trap_response=True)
    assert sds_from(plain, "yearly_survival", truth["yearly_survival"]) > 3
    assert {"transients", "trap_response"} <= codes(plain)
    job = jobs.prepare("tags", {"data": log, "stages": "all", "no_transients": True})
    assert "did not allow for transients" in job.model.methods(job)
    assert "'fit 1' predicts the data best, by a clear" in said(sizemort.compare(fit, plain))


@pytest.mark.slow
def test_sites_have_their_own_survival_even_if_one_missed_a_trip():
    logs = {
        site: simulated(survival=s, time_variation=0)[0] for site, s in (("a", 0.7), ("b", 0.4))
    }
    logs["b"] = logs["b"][logs["b"]["date"] != "2022-04-14"]
    log = pd.concat(one.assign(site=site, tag=site + one["tag"]) for site, one in logs.items())
    fit = sizemort.fit_tags(log, stages="all", group="site")
    assert sds_from(fit, "yearly_survival[b]", 0.4) < 2.5
    assert ("'a' survived better" in said(fit), codes(fit)) == (True, set())


@pytest.mark.slow
def test_a_score_serves_as_well_as_a_length():
    log, _ = simulated(n=300)
    scored = log.assign(boldness=stats.zscore(log["length_mm"])).drop(columns="length_mm")
    length = sizemort.fit_tags(log, **QUICK, fixed_trait=True)
    score = sizemort.fit_tags(scored, **QUICK, fixed_trait=True, length_column="boldness")
    assert sds_from(score, "survival_slope", length.summary.loc["survival_slope", "mean"]) < 0.2


@pytest.mark.slow
def test_sizes_that_are_often_blank_do_not_raise_survival():
    log, truth = simulated(n=5000, survival_slope=0)
    log.loc[np.random.default_rng(1).random(len(log)) < 0.5, "length_mm"] = np.nan
    assert (
        sds_from(sizemort.fit_tags(log, **QUICK), "yearly_survival", truth["yearly_survival"]) < 2.5
    )


@pytest.mark.slow
def test_survival_that_peaks_at_middle_sizes_fails_the_check_until_it_is_fitted():
    log, _ = simulated(n=4000, survival=0.7, survival_slope=0)
    rate = 0.5 * ((log["length_mm"] - 70) / 8) ** 2
    years = pd.to_datetime(log["date"]).groupby(log["tag"]).diff().dt.days / 365
    dies = np.random.default_rng(1).random(len(log)) > np.exp(-rate * years)
    log = log[~dies.groupby(log["tag"]).cummax()]
    straight = sizemort.fit_tags(log, **QUICK, linear_capture=True)
    bent = sizemort.fit_tags(log, **QUICK, mortality="two-sided")
    assert ("poor_fit" in codes(straight), straight.facts["verdict_withheld"]) == (True, True)
    assert bent.summary.loc["survival_bend", "upper"] < 0


def test_a_group_with_hardly_a_recapture_is_not_compared():
    log = simulated()[0].assign(site="a")
    few = log[log["tag"].isin(log["tag"].unique()[:4])]
    log = pd.concat([log, few.assign(site="b", tag="b" + few["tag"])])
    fit = sizemort.fit_tags(log, group="site", **QUICK)
    assert "sparse_group" in codes(fit)
    assert "no difference is shown" in said(fit)


def test_animals_that_go_about_in_pairs_call_for_wider_intervals():
    log = simulated(occasions=12)[0]
    pairs = pd.concat([log, log.assign(tag="mate of " + log["tag"])])
    fit = sizemort.fit_tags(pairs, **QUICK)
    assert "extra_variation" in codes(fit)
    assert fit.facts["dispersion"] == pytest.approx(2, abs=0.5)


@pytest.mark.slow
def test_a_sparse_study_is_told_what_it_lacks():
    fit = sizemort.fit_tags(simulated(n=120, capture=0.08)[0], stages="all")
    assert (codes(fit), fit.facts["verdict_withheld"]) == ({"too_sparse"}, True)
    assert "needs more recaptures" in fit.warnings[0]["message"]


@pytest.mark.slow
def test_three_occasions_are_told_what_the_terms_cost():
    log, _ = simulated(occasions=3)
    full = sizemort.fit_tags(log, stages="all")
    plain = sizemort.fit_tags(log, stages="all", no_transients=True, no_trap_response=True)
    without = full.facts["survival_without_terms"]
    assert without["upper"] == pytest.approx(plain.summary.loc["yearly_survival", "upper"], 0.01)
    assert full.summary.loc["yearly_survival", "upper"] > without["upper"]
    assert ("With only 3 occasions" in said(full), "With only" in said(plain)) == (True, False)


@pytest.mark.slow
def test_a_study_of_days_is_not_held_to_a_prior_for_years():
    log, truth = simulated(survival=1e-12, survival_slope=0, days_between=(3,))
    fit = sizemort.fit_tags(log, **QUICK)
    assert sds_from(fit, "yearly_mortality", truth["yearly_mortality"]) < 2.5
    assert "over the study's 18 days" in said(fit)


def test_with_no_dates_nothing_is_called_yearly(cli):
    log, _ = simulated()
    log = log.assign(occasion=log["date"].rank(method="dense").astype(int)).drop(columns="date")
    fit = sizemort.fit_tags(log, **QUICK, out="run", no_plots=True)
    assert not any("yearly" in name for name in fit.summary.index)
    assert "from one occasion to the next" in said(fit)
    assert "--days" in cli.refuses("ypr", run="run", linf=60, k=0.2, recruit_age=2, max_age=20)


@pytest.mark.slow
def test_a_fit_is_drawn_reproduced_and_passed_on_as_m(cli):
    data = EXAMPLES / "tags/study.csv"
    assert (
        cli.json("fit", "tags", data=data, stages="all", out="run", no_plots=True)["warnings"] == []
    )
    fit = sizemort.load("run")
    assert {"survival", "through_time"} <= set(fit.figures())
    assert cli.json("reproduce", "run")["facts"]["held_to_identity"] == 1
    curve = sizemort.fit_catch_curve(EXAMPLES / "catch-curve/ages.csv", m="run")
    assert "apparent_mortality" in codes(curve)
    median = float(curve.run["options"]["m"].split(",")[0])
    assert median == pytest.approx(fit.summary.loc["yearly_mortality", "median"], rel=0.02)
    assert "apparent_mortality" in codes(
        cli.json("ypr", run="run", linf=60, k=0.2, recruit_age=2, max_age=20)
    )


@pytest.mark.slow
def test_batch_and_power():
    data = write("log.csv", simulated()[0].to_csv(index=False))
    batch = sizemort.batch("tags", data=data, stages="all", by="sex", jobs=1)
    assert len(batch.tables["summary"].query("parameter == 'yearly_survival'")) == 2
    found = sizemort.power("tags", occasions=5, sizes=[1500], replicates=2, jobs=1, no_plots=True)
    assert found.tables["power"].loc[0, "power"] == 1
    assert "yearly_survival" in set(found.tables["accuracy"]["parameter"])


@pytest.mark.parametrize(
    "name", ["dippers", "dippers, with no extra terms", "salamanders", "frogs"]
)
def test_real_logs_match_a_separate_program(real_data, name):
    file, options, survival, slope = KNOWN[name]
    fit = sizemort.fit_tags(real_data / "tags" / file, stages="all", **options)
    assert sds_from(fit, "yearly_survival", survival[0]) < 0.25
    assert not slope or sds_from(fit, "survival_slope", slope[0]) < 0.5
    assert not fit.facts["verdict_withheld"]


def test_the_dippers_tests_are_those_of_r2ucare(real_data):
    fit = sizemort.fit_tags(real_data / "tags/dipper.csv", **QUICK, group="sex")
    tests = fit.tables["tests"]
    assert tests["chi_square"].tolist() == pytest.approx([4.985 + 6.778, 3.250 + 4.284], abs=0.005)
    assert tests["df"].tolist() == [10, 6]
    assert fit.tables["m_array"].iloc[0, 1:].tolist() == [22, 11, 2, 0, 0, 0, 0, 9]
