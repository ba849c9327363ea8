import numpy as np
import pandas as pd
import pytest
from scipy import stats

import sizemort
from sizemort import jobs
from sizemort.models.allometry import regression
from support import EXAMPLES, codes, sds_from, stan_function, write

STOCKS = EXAMPLES / "allometry/stocks.csv"


@pytest.fixture(scope="module")
def table():
    rng = np.random.default_rng(0)
    log_mass = rng.normal(3, 2, 120)
    rate = np.exp(0.5 - 0.3 * log_mass + rng.normal(0, 0.7, 120))
    return pd.DataFrame(
        {"dry_mass_g": np.exp(log_mass), "M": rate, "lake": rng.choice(list("abc"), 120)}
    )


@pytest.fixture(scope="module")
def vague_fit(table):
    return sizemort.fit_allometry(table, priors="vague", group="lake")


def test_vague_priors_give_least_squares(table, vague_fit):
    line = stats.linregress(np.log(table["dry_mass_g"]), np.log(table["M"]))
    assert (
        max(
            sds_from(vague_fit, "slope", line.slope),
            sds_from(vague_fit, "intercept", line.intercept),
        )
        < 0.1
    )
    assert vague_fit.summary.loc["slope", "sd"] == pytest.approx(line.stderr, rel=0.06)
    beside = vague_fit.tables["least_squares"].set_index("parameter").loc["slope"]
    assert [beside["least_squares"], beside["se"]] == pytest.approx([line.slope, line.stderr])
    assert codes(vague_fit) == set()


def test_the_fish_give_the_published_least_squares(real_data, engine):
    data = real_data / "mortality/mccoy_gillooly_2008.csv"
    fit = sizemort.fit_allometry(data, where={"group": "Fish"}, priors="vague", engine=engine)
    assert (
        max(
            sds_from(fit, name, x)
            for name, x in {"intercept": 0.6735, "slope": -0.2846, "sigma": 0.915}.items()
        )
        < 0.1
    )


def test_the_compressed_likelihood_is_the_multivariate_normal():
    job = jobs.prepare("allometry", {"data": STOCKS, "cluster": "species", "covariate": "temp_c"})
    (x, y), cluster, beta = (
        regression.design(job),
        regression.cluster_index(job),
        np.array([0.5, -0.3, 0.02]),
    )
    whole = stats.multivariate_normal(
        x @ beta, 0.4**2 * np.eye(60) + 0.6**2 * (cluster == cluster[:, None])
    )
    data = job.model.problem(job).data
    in_stan = stan_function("regression", "compressed_regression_log_lik")(
        {name: data[name] for name in ("compressed", "row_size", "row_count")}
        | {"beta": beta, "sigma": 0.4, "tau": 0.6}
    )
    assert in_stan - 30 * np.log(2 * np.pi) == pytest.approx(whole.logpdf(y))
    others = stats.multivariate_normal(whole.mean[1:], whole.cov[1:, 1:]).logpdf(y[1:])
    draws = dict(
        zip(
            [*job.priors.coefficients(), "sigma", "cluster_sd"],
            np.array([[*beta, 0.4, 0.6]]).T,
            strict=True,
        )
    )
    assert regression.conditional_log_lik(job, draws)[0, 0] == pytest.approx(
        whole.logpdf(y) - others
    )


def test_the_literature_prior_stands_alone_and_can_be_extended():
    fit = sizemort.fit_allometry(prior_only=True)
    priors = fit.run["priors"]
    assert [*priors["intercept"].values(), *priors["slope"].values()] == pytest.approx(
        [1.315, 1.13, -0.371, 0.142], rel=0.004
    )
    quartiles = stats.t(3, -0.371, 1.5 * 0.142).ppf([0.25, 0.75])
    assert list(fit.draws["slope"].quantile([0.25, 0.75])) == pytest.approx(quartiles, abs=0.025)
    mine = (
        "extends: literature\nsources:\n- "
        "{name: Mine, n: 426, intercept: {mean: 0, sd: 1}, slope: {mean: 0, sd: 1}}\n"
    )
    extended = sizemort.fit_allometry(prior_only=True, priors=write("mine.yaml", mine)).run[
        "priors"
    ]
    assert extended["slope"]["mean"] == pytest.approx(priors["slope"]["mean"] / 2)


def test_two_halves_agree_with_the_whole(table, vague_fit):
    by_size = table.sort_values("dry_mass_g")
    sizemort.fit_allometry(by_size[:60], priors="vague", out="first", no_plots=True)
    second = sizemort.fit_allometry(by_size[60:], priors="first")
    for name, row in vague_fit.summary.iterrows():
        assert sds_from(second, name, row["mean"]) < 0.15
        assert second.summary.loc[name, "sd"] == pytest.approx(row["sd"], rel=0.08)
    assert "counted_twice" in codes(sizemort.fit_allometry(by_size[:60], priors="first")) - codes(
        second
    )


@pytest.mark.parametrize(
    ("header", "convert", "options"),
    [
        ("wet weight (kg)", lambda dry: dry / 200, {}),
        ("mass", lambda dry: dry / 0.25, {"size": "wet", "dry_ratio": 0.25}),
        ("length_mm", lambda dry: 10 * (dry / 0.0044) ** (1 / 3), {}),
    ],
)
def test_any_measure_of_size_gives_the_same_dry_mass(table, header, convert, options):
    job = jobs.prepare(
        "allometry", {"data": {header: convert(table["dry_mass_g"]), "M": table["M"]}} | options
    )
    assert job.data.dry_mass == pytest.approx(table["dry_mass_g"])


def test_tukey_matches_scipy(table, vague_fit):
    expected = stats.tukey_hsd(*(np.log(part["M"]) for _, part in table.groupby("lake")))
    row = vague_fit.tables["tukey"].query("basis == 'raw' and groups == 'a - c'").iloc[0]
    assert [row["p"], row["lower"]] == pytest.approx(
        [expected.pvalue[0, 2], expected.confidence_interval(0.9).low[0, 2]]
    )


def test_outliers_and_autocorrelation_are_named(table):
    spoiled = table.assign(M=table["M"] * np.exp(np.repeat([1, -1, 1, -1], 30)))
    spoiled.loc[7, "M"] *= 2000
    fit = sizemort.fit_allometry(spoiled)
    assert fit.facts["outlier_rows"] == [8]
    assert {"outliers", "autocorrelation"} <= codes(fit)


def test_clusters_and_covariates_are_recovered():
    fit = sizemort.fit_allometry(STOCKS, covariate="temp_c", cluster="species")
    truth = {"slope": -0.3, "covariate[temp_c]": 0.04, "sigma": 0.4, "cluster_sd": 0.4}
    assert max(sds_from(fit, name, value) for name, value in truth.items()) < 2.5
    cold, warm = (
        sizemort.predict(fit, length=30, at={"temp_c": t}).tables["prediction"]["log_mean"][0]
        for t in (10, 20)
    )
    assert warm - cold == pytest.approx(10 * fit.summary.loc["covariate[temp_c]", "mean"])


def test_sensitivity_to_sample_size(table):
    rows = (
        sizemort.fit_allometry(table, sensitivity=True)
        .tables["sensitivity"]
        .query("parameter == 'slope'")
    )
    sd = rows.set_index("refit")["sd"]
    assert sd["5 rows, vague"] > sd["5 rows"] > sd["40 rows"] > sd["as fitted"]


def test_prediction_is_the_classical_interval(table, vague_fit):
    x, y = np.log(table["dry_mass_g"]), np.log(table["M"])
    line, at = stats.linregress(x, y), np.log(0.0044 * (50 * (1 - np.exp(-0.25 * 4))) ** 3)
    error = line.stderr * np.sqrt(
        ((x - x.mean()) ** 2).sum() * (1 + 1 / 120) + (at - x.mean()) ** 2
    )
    answer = sizemort.predict(vague_fit, age=4, linf=50, k=0.25)
    row = answer.tables["prediction"].iloc[0]
    expected = stats.t.interval(0.9, 118, line.intercept + line.slope * at, error)
    assert np.log([row["M_lower"], row["M_upper"]]) == pytest.approx(expected, abs=0.07)
    assert row["survival"] == pytest.approx(np.exp(-row["M"]), rel=1e-3)
    low, high, start, mean, sd, kind, _, *zeros = map(float, row["stock_synthesis"].split())
    assert (0 < low < start < high, kind, zeros) == (True, 3, [0] * 7)
    assert [mean, sd] == pytest.approx([line.intercept + line.slope * at, error], abs=0.02)
    assert "extrapolation" in codes(sizemort.predict(vague_fit, dry_mass=1e9)) - codes(answer)


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("dry_mass,M\n1,1\n0,2\n3,1\n", "row 3, column 'dry_mass'"),
        ("dry_mass,M\n1,1\n2,2\n3,-1\n", "row 4, column 'M'"),
        ("mass_g,M\n1,1\n2,2\n3,1\n", "--size wet"),
        ("dry_mass,length,M\n1,5,1\n2,6,2\n3,7,1\n", "--size-column"),
        ("dry_mass,M\n1,1\n2,2\n", "needs 3"),
        ("dry_mass,M per day\n1,1\n2,2\n3,1\n", "per year"),
    ],
)
def test_bad_input(cli, text, named):
    assert named in cli.refuses("fit", "allometry", data=write("a.csv", text))


def test_millimetres_taken_for_centimetres_are_warned_of():
    assert "likely_millimetres" in codes(
        sizemort.fit_allometry({"length": [300, 450, 600, 800], "M": [0.5, 0.3, 0.4, 0.2]})
    )
