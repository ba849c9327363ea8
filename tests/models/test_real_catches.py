"""Catch curves on samples as surveys take them. All are simulated, but for those so named."""

import numpy as np
import pandas as pd
import pytest

import sizemort
from sizemort import jobs
from sizemort.data.raised_counts import raising_factor
from sizemort.simulation.stock import Stock
from support import EXAMPLES, codes, holds, said, sds_from, write

AGES, LENGTHS = (EXAMPLES / f"catch-curve/{name}.csv" for name in ("ages", "lengths"))
COUNTS = np.array([212, 131, 75, 49, 23, 17, 9, 8])


def catch(data, **options):
    job = jobs.prepare("catch-curve", {"data": data, "min_age": 1} | options)
    return job.data, {caution.code for caution in job.reading.cautions}


def z_of(fit):
    return fit.summary.loc["Z", "median"]


@pytest.fixture(scope="module")
def survey():
    """3,000 measured, with a Z of 0.5; and the same with ten aged in each 2 cm class."""
    rng = np.random.default_rng(0)
    age = rng.geometric(-np.expm1(-0.5), 3000)
    length = (600 * -np.expm1(-0.2 * (age + 0.5)) * rng.normal(1, 0.08, age.size)).round()
    fish = pd.DataFrame({"length_mm": length, "age": age})
    return fish, fish.assign(age=fish["age"].where(fish.groupby(length // 20).cumcount() < 10))


def test_the_key_matches_a_cross_table_however_it_is_given(survey):
    fish = survey[1]
    classes = fish["length_mm"] // 20 * 20
    key, measured = pd.crosstab(classes, fish["age"].astype("Int64")), classes.value_counts()
    truth = key.mul(measured / key.sum(axis=1), axis=0).sum()
    aged, unaged = fish.dropna(), fish[fish["age"].isna()]
    table = key.add_prefix("age").assign(measured=measured).reset_index()
    for data, options in (
        (fish, {}),
        (aged, {"lengths": unaged[["length_mm"]]}),
        (aged, {"lengths": {"length_cm": fish["length_mm"] / 10}, "lengths_include_aged": True}),
        (write("key.csv", table.to_csv(index=False)), {}),
    ):
        found, warned = catch(data, **options)
        assert found.count[np.isin(found.age, truth.index)] == pytest.approx(truth.to_numpy())
        assert (found.aged.sum(), warned) == (len(aged), set())


def test_the_key_removes_the_bias_and_carries_its_doubt(survey):
    whole, keyed = (sizemort.fit_catch_curve(data, min_age=1, drift=0) for data in survey)
    alone = sizemort.fit_catch_curve(survey[1].dropna(), min_age=1, drift=0)
    assert (holds(keyed, "Z", 0.5), holds(alone, "Z", 0.5)) == (True, False)
    assert keyed.summary.loc["Z", "sd"] > 1.2 * whole.summary.loc["Z", "sd"]
    assert ("age_length_key" in codes(alone), "No verdict" in said(alone)) == (True, True)
    assert "age_length_key" not in codes(whole)


def test_a_keyed_fit_is_saved_drawn_and_reproduced(cli, survey):
    cli.json("fit", "catch-curve", data=write("a.csv", survey[1].to_csv(index=False)), out="run")
    fit = sizemort.load("run")
    assert fit.tables["key"]["raised"].sum() == pytest.approx(3000)
    assert (fit.folder / "age_length_key.png").exists()
    assert cli.json("reproduce", "run")["facts"]["reproduced"]


def test_old_fish_that_a_key_oversamples_are_not_taken_for_a_gap():
    fit = sizemort.fit_catch_curve(EXAMPLES / "otoliths/trawl.csv")
    assert "old_animals_missing" not in codes(fit)
    assert holds(fit, "Z", 0.5)


def test_classes_with_no_aged_animal():
    aged = {"length": [*range(20, 32)] * 2, "age": [*np.repeat([1, 2, 3], [7, 4, 1])] * 2}
    others = {"length": [10, 20, 35], "count": [7, 30, 6]}
    found, _ = catch(aged, lengths=others, class_width=1)
    assert found.count.tolist() == [44, 8, 8]
    assert "sparse_key" in catch(aged, lengths={"length": [20, 35], "n": [90, 20]})[1]


def test_each_year_has_its_own_key_and_must_have_lengths(survey):
    fish = pd.concat([survey[1].assign(year=2020), survey[1].head(1500).assign(year=2021)])
    found = sizemort.check(fish, kind="ages").tables["datasets"]
    assert found["animals"].tolist() == [3000, 1500]
    with pytest.raises(sizemort.InputError, match="no measured lengths"):
        catch(fish.dropna(), lengths=fish[["length_mm"]])


def test_taxonomy_has_the_keys_composition_and_the_number_aged(survey):
    counts = jobs.prepare("taxonomy", {"data": survey[1]}).data.count
    raised = catch(survey[1])[0]
    assert counts == pytest.approx(raised.count * raised.aged.sum() / 3000)


def test_real_rock_bass_raise_as_published(real_data):
    found, _ = catch(real_data / "catch-curves/rock_bass_subsample.csv", min_age=7)
    assert found.count[found.age >= 7] == pytest.approx([306.8, 76.6, 63.7, 29.2, 7.8], abs=0.05)


@pytest.mark.parametrize("times", [1000, 37.3, 12345.678])
def test_raising_changes_nothing(times):
    plain, raised = (catch({"age": range(1, 9), "count": (n * COUNTS).round()}) for n in (1, times))
    assert raised[0].weight * raised[0].count == pytest.approx(plain[0].count, rel=0.01)
    assert (plain[1], raised[1], raised[0].is_cut) == (set(), {"raised_counts"}, plain[0].is_cut)


def test_plain_samples_are_not_taken_for_raised():
    rng = np.random.default_rng(0)
    samples = rng.poisson(rng.uniform(500, 5000, (300, 1)) * np.exp(-0.5 * np.arange(6)))
    assert np.mean([raising_factor(1.0 * counts) != 1 for counts in samples]) < 0.01


def test_a_catch_in_millions():
    counts = np.random.default_rng(0).poisson(2e6 * np.exp(-0.5 * np.arange(8)))
    data = {"age": range(1, 9), "count": counts}
    fit = sizemort.fit_catch_curve(data)
    assert (codes(fit), z_of(fit)) == ({"raised_counts"}, pytest.approx(0.5, rel=0.05))
    for told in ({"measured": "300"}, {"effective_n": 300}):
        found, warned = catch(data, **told)
        assert (found.weight * found.count.sum(), warned) == (pytest.approx(300), set())


def test_the_zeros_are_shown_and_warned_of():
    data = {"age": range(1, 5), "count": [40, 25, 16, 7]}
    fit, cut = (
        sizemort.fit_catch_curve(data, min_age=1, **more)
        for more in ({"none_older": True}, {"max_age": 4})
    )
    expected = [z_of(fit), z_of(cut)]
    assert fit.tables["oldest_ages"]["Z"].tolist() == pytest.approx(expected, rel=0.08)
    assert codes(fit) & {"zeros_matter", "old_animals_missing"}


def test_a_stray_age_is_set_aside_or_fails_a_check():
    data = {"age": [*range(1, 9), 99], "count": [*COUNTS, 1]}
    found, warned = catch(data)
    assert (found.last_age, warned) == (8, {"odd_ages"})
    kept = sizemort.fit_catch_curve(data, exact_ages=True)
    assert ("line_misses" in codes(kept), "No verdict" in said(kept)) == (True, True)


def test_a_cut_above_a_plus_group_and_ages_in_steps():
    counts = (600 * np.exp(-0.3 * np.arange(9))).round()
    plus = {"age": [*"123456789", "10+"], "count": [*counts, 156]}
    steps = {"age": range(2, 20, 2), "count": counts}
    assert z_of(sizemort.fit_catch_curve(plus, max_age=15)) == pytest.approx(0.3, rel=0.04)
    assert z_of(sizemort.fit_catch_curve(steps, max_age=19)) == pytest.approx(0.15, rel=0.04)


def test_drift_widens_z_and_f_but_not_the_slope():
    steady, real = (sizemort.fit_catch_curve(AGES, m="0.2,0.1", **d) for d in ({"drift": 0}, {}))
    assert real.draws["curve_slope"].equals(steady.draws["Z"].rename("curve_slope"))
    spreads = [np.log(fit.draws["Z"]).var() for fit in (steady, real)]
    assert spreads[1] - spreads[0] == pytest.approx(0.5**2, rel=0.05)
    assert real.summary.loc["F", "sd"] > 2 * steady.summary.loc["F", "sd"]


def test_lengths_past_the_mode_give_z_and_the_gear():
    data = Stock(measure="lengths", n=3000, recruitment_sd=0).simulate().table
    growth = {"linf": (60, 6), "k": (0.2, 0.04), "length_cv": 0.1, "drift": 0}
    apart, joint = (sizemort.fit_catch_curve(data, growth_correlation=r, **growth) for r in (0, -1))
    assert max(sds_from(joint, n, x) for n, x in {"Z": 0.5, "L50": 20, "L95": 25}.items()) < 2
    assert joint.summary.loc["Z", "sd"] < 0.6 * apart.summary.loc["Z", "sd"]
    assert codes(joint) == set()


def test_unsure_growth_and_lengths_far_past_the_asymptote():
    unsure = sizemort.fit_catch_curve(LENGTHS, linf=(90, 200), k=(0.12, 0.3))
    assert (codes(unsure), holds(unsure, "Z", 0.5)) == ({"growth_unsure"}, True)
    assert "asymptote_conflict" in codes(sizemort.fit_catch_curve(LENGTHS, linf=(35, 9), k=0.2))


def test_ypr_gives_no_verdict_where_the_fit_gave_none():
    ages = np.arange(12)
    bent = {"age": ages, "count": (900 * np.exp(-0.045 * ages**2)).round()}
    sizemort.fit_catch_curve(bent, min_age=0, m="0.2,0.3", out="run", no_plots=True)
    answer = sizemort.ypr(run="run", linf=60, k=0.2, recruit_age=2, max_age=25)
    assert ("No verdict" in said(answer), "over F0.1" in said(answer)) == (True, False)


def test_each_command_says_what_it_took_m_for(cli):
    fit = cli.json("fit", "catch-curve", data=AGES, m="0.2,0.3", no_plots=True)
    assert "median of 0.2 and log sd 0.3" in " ".join(fit["notes"])
    fishery = {"linf": 60, "k": 0.2, "recruit_age": 2, "max_age": 25, "no_plots": True}
    assert "2 separate values" in " ".join(cli.json("ypr", m="0.2,0.3", **fishery)["notes"])


def test_a_flag_given_twice_is_warned_of(cli):
    assert "repeated_option" in codes(cli.json("estimate", "--tmax=20", tmax=30, no_plots=True))
    twice = ["--where", "age>1", "--where", "age<9"]
    assert "repeated_option" not in codes(cli.json("check", AGES, *twice))


@pytest.mark.parametrize("code", [0, 99])
def test_a_code_for_unaged_animals_is_no_age(survey, code):
    found, warned = catch(survey[1].fillna(code))
    assert (found.count.tolist(), warned) == (catch(survey[1])[0].count.tolist(), {"odd_ages"})
