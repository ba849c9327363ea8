"""Growth curves, and their use by other commands. The data are simulated, but where named."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import sizemort
from sizemort import jobs
from support import codes, holds, said, write

TRUTH = {"Linf": 600, "K": 0.25, "t0": -0.5}


def von_bertalanffy(age, linf=600, k=0.25, t0=-0.5):
    return linf * (1 - np.exp(-k * (age - t0)))


def fish(n=400, seed=0, z=0.35, **curve):
    rng = np.random.default_rng(seed)
    age = rng.geometric(-np.expm1(-z), n)
    length = (von_bertalanffy(age, **curve) * rng.lognormal(0, 0.08, n)).round()
    grams = 0.008 * (length / 10) ** 3.1 * rng.lognormal(0, 0.1, n)
    return pd.DataFrame({"age": age, "length_mm": length, "weight_g": grams.round(1)})


def read(data, **options):
    job = jobs.prepare("length-at-age", {"data": data} | options)
    return job.data, {caution.code for caution in job.reading.cautions}


def median(fit, name):
    return fit.summary.loc[name, "median"]


@pytest.fixture(scope="module")
def fit():
    return sizemort.fit_length_at_age(fish())


@pytest.fixture(scope="module")
def curve(fit, tmp_path_factory):
    return fit.save(tmp_path_factory.mktemp("fits") / "curve", no_plots=True)


def test_a_clean_sample_gives_the_truth_and_no_warning(fit):
    assert (fit.ok, codes(fit)) == (True, set())
    for name, value in (TRUTH | {"weight_a": 0.008, "weight_b": 3.1}).items():
        assert abs(median(fit, name) - value) < 2.5 * fit.summary.loc[name, "sd"]
    at_age = fit.tables["length_at_age"].set_index("age")
    assert at_age.loc[3, "observed"] == pytest.approx(fish().query("age == 3")["length_mm"].mean())
    assert at_age.loc[3, "median"] == pytest.approx(von_bertalanffy(3), rel=0.02)


def test_the_posterior_matches_quadrature():
    data = fish(40)[["age", "length_mm"]]
    priors = {"first": 190, "gain": 350, "K": 0.25, "spread": 0.1}
    given = {name: {"median": value, "log_sd": 0.5} for name, value in priors.items()}
    found = sizemort.fit_length_at_age(data, priors=given)
    ranges = {"first": (165, 215), "gain": (280, 480), "K": (0.08, 0.5), "spread": (0.04, 0.14)}
    axes = [np.geomspace(*ends, 26) for ends in ranges.values()]
    first, gain, k, spread = grid = np.meshgrid(*axes, indexing="ij", sparse=True)
    linf = first + gain / (1 - np.exp(-k * np.ptp(data["age"])))
    logs = sum(
        stats.norm.logpdf(np.log(x / m), 0, 0.5) for x, m in zip(grid, priors.values(), strict=True)
    )
    for age, length in data.to_numpy():
        usual = linf - (linf - first) * np.exp(-k * (age - 1))
        logs = logs - np.log(spread) - 5.5 * np.log1p((np.log(length / usual) / spread) ** 2 / 10)
    weights = np.exp(logs - logs.max())
    for name, values in {"Linf": linf, "K": k, "spread": spread}.items():
        mean = (weights * values).sum() / weights.sum()
        sd = np.sqrt((weights * (values - mean) ** 2).sum() / weights.sum())
        assert found.summary.loc[name, "mean"] == pytest.approx(mean, abs=0.1 * sd)
        assert found.summary.loc[name, "sd"] == pytest.approx(sd, rel=0.08)


def test_least_squares_matches_scipy_on_the_animals(fit):
    data = fish()
    values, covariance = optimize.curve_fit(
        von_bertalanffy, data["age"], data["length_mm"], (500, 0.3, 0)
    )
    assert fit.tables["classical"]["estimate"].to_numpy() == pytest.approx(values, rel=1e-4)
    assert fit.tables["classical"]["se"].to_numpy() == pytest.approx(
        np.diag(covariance) ** 0.5, rel=1e-3
    )


def test_weights_undo_the_choice_of_ages_by_length():
    every = fish(4000, z=0.5)[["age", "length_mm"]]
    ten = every.assign(
        age=every["age"].where(every.groupby(every["length_mm"] // 20).cumcount() < 10)
    )
    weighted, alone = (sizemort.fit_length_at_age(data) for data in (ten, ten.dropna()))
    assert (holds(weighted, "Linf", 600), holds(alone, "Linf", 600)) == (True, False)
    assert ("No verdict" in said(weighted), "age_length_key" in codes(alone)) == (False, True)
    assert len(ten.dropna()) < read(ten)[0].groups[""].weights.sum() < len(ten) / 2


def test_a_few_wrong_ages_are_named_and_hardly_matter(fit):
    data = fish()
    data.loc[data.nsmallest(4, "length_mm").index, "age"] = 8
    wrong = sizemort.fit_length_at_age(data)
    assert "odd_lengths" in codes(wrong)
    moves = [
        abs(a - b)
        for a, b in (
            (median(wrong, "Linf"), median(fit, "Linf")),
            (wrong.tables["classical"]["estimate"][0], fit.tables["classical"]["estimate"][0]),
        )
    ]
    assert moves[0] < 0.6 * fit.summary.loc["Linf", "sd"] < moves[1] / 2


@pytest.mark.parametrize(
    ("oldest", "code", "is_withheld"),
    [(5, "extrapolated_asymptote", False), (3, "prior_decides", True)],
)
def test_young_samples_say_how_far_they_go(oldest, code, is_withheld):
    young = sizemort.fit_length_at_age(
        fish(500, k=0.2).query(f"age <= {oldest}"), out="run", no_plots=True
    )
    assert (code in codes(young), "No verdict" in said(young)) == (True, is_withheld)
    used = sizemort.estimate(curve="run")
    assert (code in codes(used), "No verdict" in said(used)) == (True, is_withheld)


@pytest.mark.parametrize("header", ["mean_length_mm", "length_mm"])
def test_means_are_not_taken_for_a_tally(header):
    means = fish(2000).groupby("age")["length_mm"].agg(**{header: "mean", "sd": "std", "n": "size"})
    data, warned = read(means.reset_index())
    assert (data.are_means, warned) == (True, set())
    tally = fish(2000).assign(length_mm=lambda t: t["length_mm"] // 50 * 50 + 25)
    assert not read(tally.groupby(["age", "length_mm"]).size().reset_index(name="n"))[0].are_means


def test_means_tell_no_more_than_their_animals(fit):
    means = fish().groupby("age")["length_mm"].agg(mean_length_mm="mean", n="size").reset_index()
    found = sizemort.fit_length_at_age(means)
    assert holds(found, "Linf", median(fit, "Linf"))
    assert 0.6 < found.summary.loc["Linf", "sd"] / fit.summary.loc["Linf", "sd"] < 1.8


def test_fractions_are_kept_and_a_plus_group_is_left_out():
    data = fish(60)[["age", "length_mm"]]
    assert set(read(data.assign(age=data["age"] + 0.25))[0].groups[""].age % 1) == {0.25}
    plus = data.assign(age=[f"{age}" if age < 6 else "6+" for age in data["age"]])
    assert read(plus)[0].groups[""].age.max() == 5


def test_a_curve_that_starts_far_above_zero_is_doubted():
    assert "large_at_birth" in codes(sizemort.fit_length_at_age(fish(t0=-4)))


def test_masses_in_the_wrong_unit_are_noticed():
    data = fish().assign(weight_g=lambda table: table["weight_g"] * 1000)
    assert "odd_masses" in codes(sizemort.fit_length_at_age(data))


def test_a_limit_that_fits_the_curve_only_in_cm_is_taken_so_with_a_warning(curve):
    in_cm, in_mm = (sizemort.ypr(m=0.25, curve=curve, capture_length=n) for n in (32.5, 325))
    assert codes(in_cm) - codes(in_mm) == {"assumed_unit"}
    cm, mm = (found.tables["reference_points"]["estimate"].to_numpy() for found in (in_cm, in_mm))
    assert cm == pytest.approx(mm, nan_ok=True)


def test_a_group_of_a_few_is_left_out():
    data = pd.concat([fish().assign(lake=["a", "b"] * 200), fish(4).assign(lake="c")])
    found, warned = read(data, group="lake")
    assert (list(found.groups), "small_groups" in warned) == (["a", "b"], True)


def test_only_the_whole_bodys_mass_is_taken():
    data = fish(60)
    assert not read(data.rename(columns={"weight_g": "gonad weight"}))[0].has_masses
    in_kg = read(data.assign(weight_kg=data.pop("weight_g") / 1000))[0]
    assert in_kg.groups[""].masses.grams.max() == pytest.approx(fish(60)["weight_g"].max())


def test_groups_are_compared_saved_and_chosen(cli):
    sexes = [
        fish().assign(sex="F"),
        fish(seed=1, linf=500).assign(sex="M"),
        fish(3).assign(sex="U"),
    ]
    file = write("fish.csv", pd.concat(sexes).to_csv(index=False))
    assert "split_by_column" in read(file)[1]
    both = sizemort.fit_length_at_age(file, group="sex", out="run", no_plots=True)
    assert (holds(both, "Linf_ratio", 5 / 6), codes(both)) == (True, set())
    assert "Growth differs: 'M' is 0.8" in said(both)
    assert "--curve-group" in cli.refuses("estimate", curve="run")
    estimates = sizemort.estimate(curve="run", curve_group="m").tables["estimates"]
    jensen = estimates.set_index("estimator").loc["Jensen 1996, growth", "M"]
    assert jensen == pytest.approx(1.5 * median(both, "K[M]"), rel=0.01)


def test_old_animals_that_go_on_growing_are_noticed():
    data = fish(3000, z=0.5, k=0.5)
    data["length_mm"] *= np.where(data["age"] > 8, 1.25, 1)
    found = sizemort.fit_length_at_age(data[["age", "length_mm"]])
    assert ("curve_misses" in codes(found), "misses the oldest" in said(found)) == (True, True)


def test_the_immature_count_half_for_each_sex():
    data = fish().assign(sex=["F", "male", "Female", "M"] * 100)
    data["sex"] = data["sex"].mask(data["length_mm"] < 300, "Imm")
    found, warned = read(data, group="sex")
    assert (len(found.groups), warned) == (2, {"shared_young"})
    for own in found.groups.values():
        assert own.count[own.age == 1].sum() == (data["age"] == 1).sum() / 2


@pytest.mark.parametrize("kept", ["length_mm >= 380", "length_mm < 450"])
def test_a_sample_cut_at_a_legal_size_gets_no_verdict(kept):
    landed = fish(2000).query(kept)
    (caution,) = jobs.prepare("length-at-age", {"data": landed}).reading.cautions
    assert (caution.code, read(landed, **caution.remedy)[1]) == ("cut_at_length", set())


def test_wide_classes_are_not_taken_for_a_cut():
    data = fish(1000)[["age", "length_mm"]].query("age > 1")
    assert read(data.assign(length_mm=data["length_mm"] // 100 * 100 + 50))[1] == {"coarse_classes"}


def test_dates_complete_the_ages_of_two_seasons():
    data = fish(60)[["age", "length_mm"]].assign(date=["2020-04-02", "2020-10-01"] * 30)
    assert read(data)[1] == {"mixed_seasons"}
    found, warned = read(data, birthday="1-1")
    assert (set((found.groups[""].age % 1).round(2)), warned) == ({0.25, 0.75}, set())
    assert set((read(data, birthday="07-01")[0].groups[""].age % 1).round(2)) == {0.25, 0.76}


def test_ages_that_may_be_months_are_doubted():
    data = fish().assign(age=lambda table: 12 * table["age"])
    assert "doubtful_age_unit" in read(data)[1]
    assert read(data, age_unit="months")[0].groups[""].age.max() == fish()["age"].max()


def test_lower_limits_of_classes_are_moved_to_their_middles():
    data = fish()[["age"]].assign(length_lower_mm=fish()["length_mm"] // 50 * 50)
    assert set(read(data)[0].groups[""].length % 50) == {25}


def test_fork_lengths_do_not_pass_for_total_lengths():
    total = fish(100).rename(columns={"length_mm": "TL (mm)"})
    sizemort.fit_length_at_age(total, out="total", no_plots=True, draws=200)
    job = jobs.prepare("catch-curve", {"data": {"FL (mm)": fish()["length_mm"]}, "curve": "total"})
    assert "unlike_lengths" in {caution.code for caution in job.reading.cautions}


def test_estimate_takes_the_curve_in_cm_with_its_doubt(fit, curve):
    typed = {"linf": median(fit, "Linf") / 10, "k": median(fit, "K"), "t0": median(fit, "t0")}
    given, known = (
        sizemort.estimate(temp=10, **own).tables["estimates"].set_index("estimator")
        for own in ({"curve": fit}, typed)
    )
    assert given.loc[known.index, "M"].to_numpy() == pytest.approx(known["M"].to_numpy(), rel=0.01)
    added = np.sqrt(given["log_sd"] ** 2 - known["log_sd"] ** 2)["Jensen 1996, growth"]
    assert added == pytest.approx(np.log(fit.draws["K"]).std(), rel=0.1)


def test_a_catch_curve_takes_it_in_the_unit_of_its_own_lengths(fit, curve):
    lengths = {"length_cm": fish(1000, seed=2)["length_mm"] / 10}
    options = jobs.prepare("catch-curve", {"data": lengths, "curve": curve}).options
    assert options.linf == pytest.approx(fit.summary.loc["Linf", ["median", "sd"]] / 10, rel=0.08)
    assert options.growth_correlation == pytest.approx(
        fit.draws["Linf"].corr(fit.draws["K"]), abs=0.02
    )
    assert options.curve is None  # so that the results need no other folder


def test_yield_takes_it_with_its_masses(fit, curve):
    typed = {name.lower(): median(fit, name) for name in ("K", "t0", "weight_a", "weight_b")}
    typed |= {"linf": median(fit, "Linf") / 10, "capture_length": 35}
    given, known = (
        sizemort.ypr(m=0.25, **own).tables["reference_points"].set_index("quantity")
        for own in ({"curve": curve, "capture_length": 350}, typed)
    )
    assert given["estimate"].to_numpy() == pytest.approx(known["estimate"].to_numpy(), rel=0.02)
    assert (given["lower"] < given["upper"]).all()


def test_a_curve_is_refused_where_it_cannot_serve(cli, curve, ig_run):
    assert "gives no growth curve" in cli.refuses("estimate", curve=ig_run)
    with pytest.raises(sizemort.InputError, match="`save` first"):
        sizemort.estimate(curve=sizemort.estimate(tmax=9))
    assert "takes the place of --k" in cli.refuses("estimate", curve=curve, k=0.2)
    bare = fish(60).rename(columns={"length_mm": "length"})
    sizemort.fit_length_at_age(bare, out="bare", no_plots=True, draws=200)
    assert "--unit" in cli.refuses("ypr", curve="bare", m=0.2, capture_age=2)
    assert "--length-column" in cli.refuses(
        "fit", "length-at-age", data=write("a.csv", "age\n1\n2\n3")
    )


@pytest.mark.parametrize(
    ("population", "classical", "errors"),
    [
        ("walleye 2004", (594.3, 0.4274, -0.748), (4.7, 0.0151, 0.046)),
        ("trout-perch", (146.0, 0.3612, -0.349), (3.4, 0.0270, 0.095)),
        ("round whitefish", (447.4, 0.2117, -0.424), (8.2, 0.0098, 0.066)),
    ],
)
def test_real_samples_match_published_least_squares(real_data, population, classical, errors):
    file = real_data / "catch-curves/aged_and_measured.csv"
    found = sizemort.fit_length_at_age(file, where=f"population={population}")
    assert found.tables["classical"]["estimate"].to_numpy() == pytest.approx(classical, rel=2e-3)
    assert found.tables["classical"]["se"].to_numpy() == pytest.approx(errors, rel=0.02)
    assert (found.ok, "No verdict" in said(found)) == (True, False)
