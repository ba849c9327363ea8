"""The named priors, their tails, and nested clusters."""

import numpy as np
import pandas as pd
import pytest
import yaml
from scipy import stats

import sizemort
from benchmarks import group_priors
from sizemort import jobs
from sizemort.engines.embedded import load_model
from sizemort.models.allometry import regression
from sizemort.models.allometry.options import GROUP_PRIORS
from support import ROOT, codes, said, sds_from, write

RANKS = ("order", "family", "species")


@pytest.fixture(scope="module")
def nested():
    rng = np.random.default_rng(0)
    species, log_mass = rng.integers(60, size=150), rng.normal(3, 2, 150)
    table = pd.DataFrame({"order": species % 4, "family": species % 20, "species": species})
    effects = rng.normal(0, 0.7, 20)[species % 20] + rng.normal(0, 0.4, 60)[species]
    rate = np.exp(0.5 - 0.3 * log_mass + effects + rng.normal(0, 0.3, 150))
    return table.assign(dry_mass=np.exp(log_mass), M=rate)


@pytest.fixture(scope="module")
def nested_fit(nested):
    return sizemort.fit_allometry(nested, cluster="species,family", priors="vague")


def covariance(table, sigma, sds):
    shared = [
        sd**2 * (table[[rank]].to_numpy() == table[rank].to_numpy()) for rank, sd in sds.items()
    ]
    return sigma**2 * np.eye(len(table)) + sum(shared)


def test_three_ranks_give_the_multivariate_normal(nested):
    job = jobs.prepare("allometry", {"data": nested, "cluster": RANKS})
    x, y = regression.design(job)
    problems = [
        job.model.problem(job.with_options(prior_only=off)).tidied() for off in (False, True)
    ]
    models = [load_model("allometry", problem.data) for problem in problems]
    for beta, sigma, sds in (
        ([0.5, -0.3], 0.4, [0.2, 0.6, 0.3]),
        ([1, -0.2], 0.7, [0.9, 0.1, 0.5]),
    ):
        whole = stats.multivariate_normal(
            x @ beta, covariance(nested, sigma, dict(zip(RANKS, sds, strict=True)))
        )
        line = {"intercept": beta[0], "slope": beta[1]}
        start = problems[0].starts[0] | line | {"precision": sigma**-2, "cluster_sd": sds[::-1]}
        with_data, without = (m.log_prob_grad(m.unconstrain(start))[0] for m in models)
        assert with_data - without - 75 * np.log(2 * np.pi) == pytest.approx(whole.logpdf(y))
        values = (
            line
            | {"sigma": sigma}
            | {f"cluster_sd[{r}]": sd for r, sd in zip(RANKS, sds, strict=True)}
        )
        found = regression.conditional_log_lik(job, {n: np.array([v]) for n, v in values.items()})
        others = stats.multivariate_normal(whole.mean[1:], whole.cov[1:, 1:]).logpdf(y[1:])
        assert found[0, 0] == pytest.approx(whole.logpdf(y) - others)


@pytest.mark.parametrize("rank", ["family", "species"])
def test_a_known_group_is_predicted_as_by_kriging(nested, nested_fit, rank):
    truth = {"cluster_sd[family]": 0.7, "cluster_sd[species]": 0.4, "sigma": 0.3}
    assert max(sds_from(nested_fit, name, value) for name, value in truth.items()) < 3
    mean = nested_fit.summary["mean"]
    sds = {name: mean[f"cluster_sd[{name}]"] for name in ("family", "species")}
    new = {"family": 3, "species": 23 if rank == "species" else -1}
    joint = covariance(pd.concat([nested, pd.DataFrame([new])]), mean["sigma"], sds)
    residuals = np.log(nested["M"]) - mean["intercept"] - mean["slope"] * np.log(nested["dry_mass"])
    weights = np.linalg.solve(joint[:-1, :-1], joint[-1, :-1])
    row = sizemort.predict(nested_fit, dry_mass=20, group={rank: new[rank]}).tables["prediction"]
    expected = mean["intercept"] + mean["slope"] * np.log(20) + weights @ residuals
    assert row["log_mean"][0] == pytest.approx(expected, abs=0.03)
    assert row["log_sd"][0] ** 2 == pytest.approx(joint[-1, -1] - weights @ joint[-1, :-1], rel=0.1)


def test_a_nested_fit_is_saved_and_serves_as_a_prior(nested, nested_fit):
    nested_fit.save("run", no_plots=True)
    assert sizemort.reproduce("run").ok
    assert sizemort.predict("run", dry_mass=1, group="species=23").facts["groups"]["family"] == "3"
    job = jobs.prepare("allometry", {"data": nested, "cluster": "family,species", "priors": "run"})
    assert job.priors.rank_sds["family"].median == pytest.approx(
        nested_fit.summary.loc["cluster_sd[family]", "median"], rel=0.05
    )
    for group, named in ((["species=23", "family=4"], "Drop one"), ("family=x", "no family 'x'")):
        with pytest.raises(sizemort.InputError, match=named):
            sizemort.predict("run", dry_mass=1, group=group)


def test_ranks_must_nest_and_an_epithet_needs_its_genus(cli):
    rows = "a,x,1,1\na,y,2,3\nb,x,3,1\nb,z,5,2\n"
    file = write("a.csv", f"family,species,dry_mass,M\n{rows}")
    assert "a.csv, row 4" in cli.refuses("fit", "allometry", data=file, cluster="family,species")
    file = write("b.csv", f"genus,species,dry_mass,M\n{rows}")
    job = jobs.prepare("allometry", {"data": file, "cluster": "genus,species"})
    assert job.data.ranks()["species"] == ["a x", "a y", "b x", "b z"]


def test_the_default_prior_matches_quadrature_and_yields_to_the_data():
    rng = np.random.default_rng(1)
    x = np.linspace(-1, 7, 20)
    y = 0.2 * x + rng.normal(0, 0.9, 20)
    a, b = np.meshgrid(np.linspace(-4, 4, 300), np.linspace(-1, 1, 300))
    likelihood = ((y - a[..., None] - b[..., None] * x) ** 2).sum(axis=-1) ** -10.0
    distance = ((a - 1.315) / 1.13) ** 2 + ((b + 0.371) / (1.5 * 0.142)) ** 2
    heavy = np.average(b, weights=likelihood * (1 + distance / 3) ** -2.5)
    data = {"dry_mass": np.exp(x), "M": np.exp(y)}
    assert sds_from(sizemort.fit_allometry(data, priors={"wishart_df": None}), "slope", heavy) < 0.1
    former = sizemort.fit_allometry(data, priors={"tail_df": None, "slope_widening": 1})
    assert former.summary.loc["slope", "mean"] < heavy - 0.03
    assert "prior_conflict" in codes(sizemort.fit_allometry(data, priors="fishes"))


def test_a_named_prior_answers_with_no_fit(cli):
    answer = sizemort.predict(priors="fishes", wet_mass=1000)
    row = answer.tables["prediction"].iloc[0]
    # Least squares on the same fish gives 0.6735 - 0.2846 ln g, with an sd of 0.915.
    assert [row["log_mean"], row["log_sd"]] == pytest.approx([-0.834, 0.915], abs=0.06)
    assert codes(answer) == set()
    assert "McCoy and Gillooly" in said(answer)
    assert "extrapolation" in codes(sizemort.predict(priors="birds", wet_mass=1e6))
    wide = sizemort.predict(priors="literature", wet_mass=1000)
    assert "--priors fishes" in wide.warnings[0]["message"]
    with pytest.raises(sizemort.InputError, match="Give either"):
        sizemort.predict(wet_mass=1000)


@pytest.mark.parametrize("name", GROUP_PRIORS)
def test_named_priors_are_those_that_their_data_give(real_data, name):
    stored = yaml.safe_load((ROOT / f"configs/priors/allometry/{name}.yaml").read_text())
    fresh = yaml.safe_load(group_priors.derive(name, group_priors.table_of(name, real_data)))
    for key in ("intercept", "slope", "precision_without_data"):
        assert stored[key] == pytest.approx(fresh[key], abs=0.15 * fresh[key]["sd"])
