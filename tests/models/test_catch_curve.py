from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, special, stats

import sizemort
from benchmarks.catch_curve_study import study
from sizemort import jobs
from sizemort.core import releases
from sizemort.models.lengths.size_classes import gauss_legendre
from sizemort.simulation.stock import Stock
from support import EXAMPLES, codes, holds, said, sds_from, stan_function, write

AGES, LENGTHS = (EXAMPLES / f"catch-curve/{name}.csv" for name in ("ages", "lengths"))
GROWTH = {"linf": "60,2", "k": "0.2,0.02"}
# The rows of reference_values.csv that each of ours must match.
PEERS = {
    "Regression": "catchCurve",
    "Weighted regression": "catchCurve weighted",
    "Chapman-Robson": "chapmanRobson original",
    "Chapman-Robson, corrected for bias": "chapmanRobson Hoenigetal",
    "Chapman-Robson, also for overdispersion": "Chapman-Robson CB",
    "The same, as FSA computes it": "chapmanRobson Smithetal",
}


def by_age(counts, first=0):
    return {"age": np.arange(len(counts)) + first, "count": np.round(counts)}


@pytest.fixture(scope="module")
def age_fit():
    return sizemort.fit_catch_curve(AGES, m=(0.2, 0.3))


@pytest.mark.parametrize("ending", ["zeros", "plus", "cut"])
def test_the_posterior_matches_quadrature(engine, ending):
    counts, spread = np.array([60, 52, 21, 14, 4]), np.arange(0.04, 1.6, 0.08)[:, None, None]
    z, first = np.arange(0.1, 1.8, 0.04)[:, None], np.linspace(2.5, 6, 36)
    nodes, weights = np.linspace(-5, 5, 81), special.softmax(-0.5 * np.linspace(-5, 5, 81) ** 2)
    log = stats.halfnorm.logpdf(spread, scale=0.4) + stats.lognorm.logpdf(z, 1.2, scale=0.5)
    log = log + stats.norm.logpdf(first, 4, 1)
    for age, count in enumerate([*counts, *[0] * 15 * (ending == "zeros")]):
        mean = (first - z * age)[..., None] + spread[..., None] * nodes
        if ending == "plus" and age == 4:  # its year classes, matched by one lognormal
            share = np.log1p(np.expm1(spread**2) * np.tanh(z / 2))[..., None]
            centre = first - z * age - np.log(-np.expm1(-z)) + spread**2 / 2
            mean = centre[..., None] - share / 2 + np.sqrt(share) * nodes
        log = log + np.log(np.exp(count * mean - np.exp(mean)) @ weights + 1e-300)
    expected = special.softmax(log).sum(axis=(0, 2)) @ z[:, 0]
    data = {"age": [*"0123", "4+" if ending == "plus" else "4"], "count": counts}
    priors = {"first": {"median": np.exp(4), "log_sd": 1}, "recruitment_sd": 0.4}
    cut = {"max_age": 4} if ending == "cut" else {}
    fit = sizemort.fit_catch_curve(data, min_age=0, priors=priors, engine=engine, drift=0, **cut)
    assert sds_from(fit, "Z", expected) < 0.1


@pytest.mark.parametrize("ratio", [0.6, 2, 7])
def test_the_share_reaching_each_length_matches_integration(ratio):
    def reaching(x):
        def each(a):
            return (1 - x / a) ** ratio * stats.norm.pdf(a, 1, 0.1)

        return integrate.quad(each, max(x, 0.4), 2)[0]

    lengths = np.array([0.2, 0.6, 0.9, 1.1])
    nodes, weights = (row[0] for row in gauss_legendre(np.zeros(1), np.ones(1), 10))
    found = stan_function("length_curve", "reaching")(
        lengths=lengths, Z_over_K=float(ratio), cv=0.1, nodes=nodes, weights=weights
    )
    assert found == pytest.approx(list(map(reaching, lengths)), rel=0.02, abs=1e-6)


@pytest.mark.parametrize(
    ("name", "first", "millar"),
    [("brook_trout_th", 2, 0.940), ("rock_bass", 6, 0.962), ("miranda_bettoli", 3, 0.546)],
)
def test_real_ages_match_the_r_packages(real_data, name, first, millar):
    fit = sizemort.fit_catch_curve(real_data / f"catch-curves/{name}.csv", min_age=first)
    peers = pd.read_csv(real_data / "catch-curves/reference_values.csv")
    peers = peers[(peers["dataset"] == name) & (peers["parameter"] == "Z")].set_index("method")
    ours = fit.tables["classical"].set_index("method").loc[list(PEERS)].to_numpy()
    assert ours == pytest.approx(peers.loc[list(PEERS.values()), ["estimate", "se"]], abs=5e-4)
    assert holds(fit, "Z", millar)


def test_real_lengths_match_the_r_packages(real_data):
    folder = real_data / "catch-curves"
    goatfish = sizemort.fit_catch_curve(folder / "goatfish.csv", linf=23.1, k=0.59)
    assert [*goatfish.tables["classical"].iloc[0, 1:]] == pytest.approx([4.195, 0.3015], abs=5e-4)
    pinfish = sizemort.fit_catch_curve(folder / "pinfish.csv", linf=219.9, k=0.33, full_length=120)
    assert pinfish.tables["classical"]["Z"].iloc[-1] == pytest.approx(0.687, abs=5e-4)
    assert holds(pinfish, "Z", 0.687)


def test_the_first_age_is_chosen_aloud_and_varied(age_fit):
    table = pd.read_csv(AGES)
    first = table["age"][table["count"].idxmax()] + 1
    assert f"taken as {first}, the age after the peak" in " ".join(age_fit.run["notes"])
    assert list(age_fit.tables["first_ages"]["min_age"]) == list(range(first - 1, first + 3))
    assert (holds(age_fit, "Z", 0.5), codes(age_fit)) == (True, set())


def test_fishing_follows_from_z_and_m(age_fit):
    z = age_fit.draws["Z"]
    expected = stats.lognorm.sf(z, 0.3, scale=0.2).mean()
    assert age_fit.facts["probability_m_explains_z"] == pytest.approx(expected, abs=0.01)
    assert age_fit.summary.loc["F", "mean"] == pytest.approx(
        z.mean() - 0.2 * np.exp(0.045), abs=0.01
    )
    assert "m_exceeds_z" in codes(sizemort.fit_catch_curve(AGES, m="2,0.1"))


def test_m_comes_from_a_folder(cli):
    estimated = cli.json("estimate", tmax=20, out="m", no_plots=True)["combined"][0]
    natural = jobs.prepare("catch-curve", {"data": AGES, "m": "m"}).options.natural
    assert natural.pair() == pytest.approx([estimated["log_mean"], estimated["log_sd"]], rel=1e-4)
    sizemort.fit_allometry(EXAMPLES / "allometry/stocks.csv", out="line", no_plots=True)
    assert "--m-at-mass" in cli.refuses("fit", "catch-curve", data=AGES, m="line")
    predicted = sizemort.predict("line", wet_mass=500).tables["prediction"]["log_mean"][0]
    job = jobs.prepare("catch-curve", {"data": AGES, "m": "line", "m_at_mass": 500})
    assert np.log(job.options.natural.median) == pytest.approx(predicted, abs=1e-4)


def test_ypr_sets_the_present_f_against_its_reference(age_fit):
    folder = age_fit.save("run", no_plots=True)
    fishery = {"linf": 60, "k": 0.2, "recruit_age": 2, "max_age": 25}
    answer = sizemort.ypr(run=folder, **fishery, out="yield")
    known = sizemort.ypr(m=[0.1, 0.15, 0.2, 0.3, 0.5], **fishery).tables["reference_points"]
    tenths = known.query("quantity == 'F0.1'")["estimate"]
    draws = age_fit.draws
    over = np.mean(draws["F"] > np.interp(draws["M"], [0.1, 0.15, 0.2, 0.3, 0.5], tenths))
    assert answer.facts["probability_f_over_f0.1"] == pytest.approx(over, abs=0.03)


def test_hauls_widen_the_interval():
    rng = np.random.default_rng(0)
    haul = np.repeat(np.arange(8), 150)
    ages = rng.geometric(0.4 * rng.lognormal(0, 0.35, 8)[haul])
    fit, naive = (
        sizemort.fit_catch_curve({"age": ages, "haul": haul}, min_age=1, drift=0, **more)
        for more in ({}, {"haul_column": "none"})
    )
    assert fit.summary.loc["Z", "sd"] > 1.5 * naive.summary.loc["Z", "sd"]


def test_bends_and_abrupt_ends_withhold_the_verdict():
    ages = np.arange(12)
    senescent = sizemort.fit_catch_curve(by_age(900 * np.exp(-0.045 * ages**2)), min_age=0)
    assert ("curve_bends" in codes(senescent), "No verdict" in said(senescent)) == (True, True)
    cut = by_age(900 * np.exp(-0.3 * ages[:7]))
    assert "old_animals_missing" in codes(sizemort.fit_catch_curve(cut))
    told = sizemort.fit_catch_curve(cut, max_age=6)
    assert (codes(told), holds(told, "Z", 0.3)) == (set(), True)


def test_a_billion_animals():
    counts = by_age(1e9 * np.exp(-0.7 * np.arange(30)))
    fit = sizemort.fit_catch_curve(counts, min_age=0, exact_counts=True, drift=0)
    assert fit.summary.loc["Z", "median"] == pytest.approx(0.7, rel=0.01)


@pytest.mark.slow
def test_lengths_give_z_and_the_gear_and_carry_doubt_about_growth():
    data = Stock(measure="lengths", n=2000, recruitment_sd=0).simulate().table
    plain = {"linf": 60, "drift": 0, "length_cv": 0.1, "growth_correlation": 0, "fit_gear": True}
    sure, default = (sizemort.fit_catch_curve(data, k=k, **plain) for k in ((0.2, 0.002), 0.2))
    assert max(sds_from(sure, n, x) for n, x in {"Z": 0.5, "L50": 20, "L95": 25}.items()) < 2
    spreads = [np.log(fit.draws["Z"]).var() for fit in (sure, default)]
    assert spreads[1] - spreads[0] == pytest.approx(0.2**2, rel=0.25)
    assert codes(sure) == set()
    assert "asymptote_conflict" in codes(sizemort.fit_catch_curve(data, linf=(38, 1), k=0.2))


def test_pulses_of_recruits_are_warned_of():
    rng = np.random.default_rng(0)
    lengths = 60 * rng.normal(1, 0.06, 1500) * -np.expm1(-0.4 * rng.geometric(0.5, 1500))
    assert "recruitment_pulses" in codes(
        sizemort.fit_catch_curve(lengths.round(), linf=60, k=0.4, full_length=15)
    )


@pytest.mark.parametrize(
    ("text", "flags", "named"),
    [
        ("age,count\n1,50\n2,20\n", {}, "needs 3"),
        ("age,count\n1,5\n2,20\n3,40\n4,90\n", {}, "do not fall with age"),
        ("age,count\n1,50\n2,20\n3,9\n4,3\n", {"min_age": 3}, "Lower --min-age"),
        ("length\n30\n31\n", {}, "--linf"),
        ("length\n30\n31\n", {"linf": 60}, "needs both"),
        ("age,length\n1,30\n2,41\n", {}, "both ages"),
        ("age,count\n1,50\n2,20\n3,9\n", {"m": "0.2"}, "MEDIAN,LOG_SD"),
        ("age\n1\n", {"min_age": 1, "linf": 60, "k": 0.2}, "--min-age is for a fit to ages"),
    ],
)
def test_bad_input(cli, text, flags, named):
    assert named in cli.refuses("fit", "catch-curve", data=write("a.csv", text), **flags)


@pytest.mark.parametrize(("data", "flags"), [(AGES, {}), (LENGTHS, GROWTH)])
@pytest.mark.slow
def test_the_other_commands_work(cli, data, flags):
    table = pd.read_csv(data)
    pd.concat([table.assign(lake=name) for name in "ab"]).to_csv("all.csv", index=False)
    cli.json("batch", "catch-curve", data="all.csv", by="lake", out="run", jobs=1, **flags)
    assert cli.json("reproduce", "run", jobs=1)["facts"]["held_to_identity"] == 2
    assert "loo" in cli.json("compare", "run/groups/a", "run/groups/b", no_plots=True)
    assert "model.stan" in cli.json("export", "run/groups/a", format="stan")["files"]
    assert "figures_failed" not in Path("run/status.csv").read_text()
    assert (sizemort.load("run/groups/a").folder / "catch_curve.png").exists()


@pytest.mark.slow
def test_power_gives_precision_by_sample_size(cli):
    answer = cli.json("power", "catch-curve", sizes="60,3000", replicates=4, jobs=1, out="run")
    few, many = answer["power"]
    assert few["interval_width"] > 1.5 * many["interval_width"]
    assert cli.json("reproduce", "run", jobs=1)["facts"]["reproduced"]


@pytest.mark.slow
def test_coverage_and_error_with_uneven_recruitment():
    found = study("ages", 100, cores=1)
    assert 0.85 <= found["coverage"] <= 0.95
    assert found["error"] < 0.8 * found["classical error"]


def test_a_simulated_catch_has_no_length_of_zero():
    catch = Stock(measure="lengths", n=20_000, l50=1, l95=5).simulate()
    assert catch.table["length_cm"].min() > 0


def test_mixed_kinds_of_length_withheld_no_verdict_of_a_catch_curve_before_0_4():
    cases = (("catch-curve", "0.3.0"), ("catch-curve", "0.4.0"), ("ig", "0.3.0"))
    withheld = [releases.withheld_verdicts("unlike_lengths", *case) for case in cases]
    assert withheld == [False, True, True]
