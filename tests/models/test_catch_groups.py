"""Catch curves of groups, of several years, and of tables that stop short. All are simulated."""

import numpy as np
import pandas as pd
import pytest

import sizemort
from sizemort import jobs
from sizemort.options.raw import RawOptions
from sizemort.studies.plan import plan_groups
from support import EXAMPLES, codes, holds, said, write

AGES = np.arange(1, 25)
QUICK = {"min_age": 1, "draws": 500}


def sexes(z=(0.4, 0.7), n=1000, seed=0, shared=0.5, own=0.0):
    """A fish on each row. `shared` and `own` are the log sds of year classes."""
    rng = np.random.default_rng(seed)
    classes = rng.lognormal(0, shared, AGES.size) * rng.lognormal(0, own, (2, AGES.size))
    shares = classes * np.exp(-np.outer(z, AGES))
    sex, age = np.divmod(rng.choice(shares.size, n, p=shares.ravel() / shares.sum()), AGES.size)
    return pd.DataFrame({"sex": np.array(["F", "M"])[sex], "age": AGES[age]})


def prepared(data, **options):
    job = jobs.prepare("catch-curve", {"data": data} | options)
    return job, {caution.code for caution in job.reading.cautions}


def width(fit, name):
    return np.log(fit.summary.loc[name, "upper"] / fit.summary.loc[name, "lower"])


def test_a_planted_difference_is_found_and_is_surer_than_either_rate(cli):
    fit = sizemort.fit_catch_curve(
        sexes(), group="sex", m=(0.2, 0.3), out="run", no_plots=True, **QUICK
    )
    assert (holds(fit, "Z_ratio", 1.75), codes(fit)) == (True, set())
    assert fit.conclusions[0].startswith("Mortality is higher in 'M' than in 'F'")
    assert width(fit, "Z_ratio") < 0.4 * width(fit, "Z[F]")
    assert (
        fit.summary.loc["Z[F]", "median"]
        < fit.summary.loc["Z", "median"]
        < fit.summary.loc["Z[M]", "median"]
    )
    for whose, group in (("F[M]", ["sex=m"]), ("F", [])):
        yields = sizemort.ypr(run="run", linf=60, k=0.2, capture_age=2, group=group)
        present = yields.facts["present_f"]["estimate"]
        assert present == pytest.approx(fit.summary.loc[whose, "median"], rel=0.05)


def test_groups_that_are_scaled_to_one_size_are_warned_of():
    job = jobs.prepare("catch-curve", {"data": sexes(), "group": "sex", "measured": "200"})
    assert "equal_groups" in {caution.code for caution in job.reading.cautions}


def test_an_m_that_had_no_verdict_passes_its_doubt_on():
    unconverged = sizemort.fit_allometry(EXAMPLES / "allometry/stocks.csv", draws=20)
    sizemort.predict(unconverged, dry_mass=10, out="m", no_plots=True)
    assert "doubtful_m" in codes(sizemort.fit_catch_curve(sexes(), group="sex", m="m"))


def test_equal_groups_are_not_told_apart():
    fit = sizemort.fit_catch_curve(sexes((0.5, 0.5)), group="sex", **QUICK)
    assert fit.conclusions[0].startswith("The data cannot tell")


def test_separate_stocks_are_noticed_and_get_their_own_drift():
    lakes = sexes((0.4, 0.4), 4000, seed=5, shared=0, own=0.8)
    one, separate = (
        sizemort.fit_catch_curve(lakes, group="sex", stocks=stocks, **QUICK)
        for stocks in (None, "separate")
    )
    assert ("year_classes_differ" in codes(one), "No verdict" in said(one)) == (True, True)
    assert "year_classes_differ" not in codes(separate)
    assert width(separate, "Z_ratio") > width(separate, "Z[F]")


@pytest.mark.parametrize("group", ["year", "period"])
def test_groups_from_different_years_share_no_drift(group):
    fish = sexes().assign(year=lambda t: np.where(t.pop("sex") == "F", 2010, 2020))
    fish = fish.assign(period=np.where(fish["year"] == 2010, "early", "late"))
    assert prepared(fish, group=group)[0].options.stocks == "separate"
    lakes = sexes().rename(columns={"sex": "lake"})
    assert prepared(lakes, group="lake")[0].options.stocks == "separate"
    assert prepared(sexes().assign(year=2020), group="sex")[0].options.stocks == "one"


def test_nets_weigh_on_the_ratio_only_if_the_groups_came_in_different_ones():
    rng, fish = np.random.default_rng(0), sexes((0.5, 0.5))
    fish["net"] = (fish["age"] + rng.normal(0, 2, len(fish))).rank().astype(int) // 51
    together = prepared(fish, group="sex", min_age=1)[0].data
    apart = prepared(fish.assign(sex=fish["net"] % 2), group="sex", min_age=1)[0].data
    assert together.whole.weight > 4 * apart.whole.weight
    assert (together.haul_sd > 0.1, apart.haul_sd) == (True, pytest.approx(0, abs=1e-6))


def test_young_of_no_known_sex_are_warned_of():
    fish = sexes()
    is_unsexed = (fish["age"] == 1) & (np.arange(len(fish)) % 3 == 0)
    fish = fish.assign(sex=fish["sex"].mask(is_unsexed, "U"))
    assert prepared(fish, group="sex", min_age=1)[1] == {"ungrouped_young"}
    assert prepared(fish, group="sex", min_age=2)[1] == set()


def test_a_group_that_the_gear_takes_later_moves_the_first_age():
    counts = {"F": [900, 500, 300, 170, 100, 60], "M": [20, 90, 200, 110, 60, 3]}
    table = (
        pd.DataFrame(counts).assign(age=range(1, 7)).melt("age", var_name="sex", value_name="count")
    )
    assert prepared(table, group="sex")[0].data.whole.first_used == 3


def test_a_table_that_stops_short_is_fitted_as_cut():
    table = {"age": range(1, 6), "count": (400 * np.exp(-0.35 * np.arange(5))).round()}
    cut, told, zeros = (
        sizemort.fit_catch_curve(table, drift=0, **QUICK, **own)
        for own in ({}, {"max_age": 5}, {"none_older": True})
    )
    assert (codes(cut), codes(told), holds(cut, "Z", 0.35)) == (
        {"old_animals_missing"},
        set(),
        True,
    )
    assert cut.summary.loc["Z", "median"] == pytest.approx(told.summary.loc["Z", "median"])
    assert ("No verdict" in said(cut), "No verdict" in said(zeros)) == (False, True)
    assert ("old_animals_missing" in codes(zeros), holds(zeros, "Z", 0.35)) == (True, False)
    listed = {"age": range(1, 7), "count": [*table["count"], 0]}
    assert not prepared(listed)[0].data.is_cut


def test_an_unmarked_plus_group_gets_no_verdict():
    fit = sizemort.fit_catch_curve(
        {"age": range(1, 6), "count": [400, 282, 199, 140, 334]}, **QUICK
    )
    assert ("old_animals_missing" in codes(fit), "No verdict" in said(fit)) == (True, True)
    assert fit.tables["oldest_ages"]["Z"].iloc[-1] == pytest.approx(0.35, rel=0.2)


@pytest.fixture
def years():
    return pd.concat(
        [sexes((0.5, 0.5), 200, year)[["age"]].assign(year=year) for year in range(2011, 2019)]
    )


def test_years_are_summed_and_advised(years):
    by_date = years.assign(date=years["year"].astype(str) + "-09-20").drop(columns="year")
    across = pd.crosstab(years["age"], years["year"]).reset_index()
    for table in (years, by_date, write("across.csv", across.to_csv(index=False))):
        job, warned = prepared(table, years=5)
        assert (job.data.count.sum(), list(job.data.years), warned) == (
            1000,
            [*range(2014, 2019)],
            set(),
        )
        (caution,) = prepared(table)[0].reading.cautions
        assert (caution.code, caution.remedy) == ("mixed_groups", {"years": "5"})
    assert prepared(years, years="2011-2012")[0].data.count.sum() == 400
    assert "--years 2014-2018" in " ".join(prepared(years, where="year=2018")[0].reading.notes)
    with pytest.raises(sizemort.InputError, match="runs from 2011 to 2018"):
        prepared(years, years="1990-1994")


def test_years_of_two_digits_are_not_summed_in_silence(years):
    assert prepared(years.assign(year=years["year"] - 2000))[1] == {"mixed_groups"}


def test_years_that_stop_at_different_ages_are_cut_alike(years):
    uneven = years.query("age <= 3 or year == 2018")
    job, warned = prepared(uneven, years=5, min_age=1)
    assert (job.data.last_age, job.data.is_cut, warned) == (3, True, {"assumed_cut"})


def test_a_year_with_few_in_the_last_age_is_cut_with_its_table(years):
    table = years.query("age <= 4").reset_index(drop=True)
    table = table.drop(table.query("year == 2018 and age == 4").index[1:])
    plan = plan_groups(
        "catch-curve", RawOptions({"data": table, "by": "year", "min_age": 1}), sizemort.__version__
    )
    assert [group.job.data.is_cut for group in plan.groups] == [True] * 8
    assert not prepared(table, where="year=2018", min_age=1)[0].data.is_cut


def test_sexes_share_a_key_unless_nearly_all_the_unaged_have_one():
    fish = sexes(n=3000).assign(length_cm=lambda t: 10 + 4 * t["age"] + np.arange(3000) % 7)
    is_aged = fish.groupby("length_cm").cumcount() < 10
    fish = fish.assign(
        age=fish["age"].where(is_aged), sex=fish["sex"].where(is_aged | (fish.index % 4 == 0))
    )
    assert prepared(fish, group="sex")[0].data.whole.count.sum() == pytest.approx(3000)


def test_a_column_for_each_sex_is_a_group():
    table = pd.crosstab(*(sexes()[name] for name in ("age", "sex"))).reset_index()
    file = write("sexes.csv", table.to_csv(index=False))
    assert list(prepared(file, group="sex", count_column="F,M")[0].data.catches) == ["F", "M"]


def test_a_batch_by_year_is_a_series_with_no_trend(cli, years):
    file = write("years.csv", years.to_csv(index=False))
    found = cli.json(
        "batch", "catch-curve", data=file, by="year", years=2, jobs=1, no_plots=True, **QUICK
    )
    assert [row["year"] for row in found["headline"]] == ["2017", "2018"]
    assert "No trend is claimed" in " ".join(found["conclusions"])
    assert "runs from" not in " ".join(found["conclusions"])


def test_lengths_at_the_asymptote_get_no_verdict():
    rng = np.random.default_rng(0)
    ages = 5 + rng.exponential(25, 1500)
    lengths = (rng.normal(40, 2.8, ages.size) * -np.expm1(-0.1 * ages)).round(1)
    fit = sizemort.fit_catch_curve({"length_cm": lengths}, linf=40, k=0.1)
    assert ("near_asymptote" in codes(fit), "No verdict" in said(fit)) == (True, True)
