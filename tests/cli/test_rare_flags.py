"""Flags that few users need, each against a value that is known without it."""

import numpy as np
import pandas as pd
import pytest
from scipy import special

import sizemort
from sizemort import jobs
from sizemort.errors import InputError
from support import EXAMPLES, GROWTH, write

TAGS = pd.read_csv(EXAMPLES / "growth/increments.csv").iloc[:, :2]
PRE, POST = np.arange(40, 60), np.arange(45, 75)


def data_of(model, **options):
    return jobs.prepare(model, options).data


def test_each_file_of_a_pair_has_its_own_columns():
    pre = {"a": PRE, "b": np.full(PRE.size, 2), "length": PRE + 100}
    post = {"length": POST, "c": np.resize([1, 2], POST.size), "d": np.full(POST.size, 9)}
    named = {"pre_length_column": "a", "pre_count_column": "b", "post_count_column": "c"}
    found = data_of("ig", pre=pre, post=post, exact_counts=True, **named)
    assert (found.pre.n, found.pre.mean, found.post.n) == (40, 49.5, 45)


def test_a_range_is_for_its_own_file():
    pre = write("pre.csv", "length,,length\n" + "".join(f"{n + 30},,{n}\n" for n in PRE))
    found = data_of("ig", pre=pre, post={"length": POST}, pre_range="C1:C21")
    assert (found.pre.mean, found.post.n) == (49.5, 30)


def test_a_columns_unit_is_converted():
    both = {"pre": {"length": PRE / 10}, "post": {"length_mm": POST}, "unit": "mm"}
    assert data_of("ig", **both, column_unit="pre.length=cm").pre.mean == pytest.approx(49.5)


def test_increments_from_a_sheet_and_a_range():
    with pd.ExcelWriter("tags.xlsx") as book:
        TAGS[:12].to_excel(book, sheet_name="first", index=False)
        TAGS.to_excel(book, sheet_name="all", index=False)
    given = GROWTH | {"increments": "tags.xlsx", "increments_sheet": "all", "all_tags": True}
    assert data_of("growth", **given).increments.before.size == len(TAGS)
    assert data_of("growth", **given, increments_range="A1:B21").increments.before.size == 20


def test_increments_are_scaled_by_the_column_of_days_that_is_named():
    given = GROWTH | {"increments": TAGS.assign(x=125), "days": 150, "all_tags": True}
    found = data_of("growth", **given, liberty_column="x").increments
    assert np.mean(found.after - found.before) == pytest.approx(
        1.2 * TAGS.diff(axis=1).mean().iloc[1]
    )


def test_animals_seen_later_count_as_survivors():
    lost = pd.DataFrame({TAGS.columns[0]: np.resize(TAGS.iloc[:, 0], 60), "x": [1, 0, 0] * 20})
    given = GROWTH | {"increments": pd.concat([TAGS.assign(x=0), lost]), "all_tags": True}
    said = " ".join(jobs.prepare("growth", given | {"seen_column": "x"}).reading.notes)
    assert "marked in 'x'" in said
    assert data_of("growth", **given, seen_column="none").increments.fates is None


def test_a_gap_between_trips_decides_the_occasions():
    log = pd.read_csv(EXAMPLES / "tags/study.csv")
    log["date"] = pd.to_datetime(log["date"]) + pd.to_timedelta(np.arange(len(log)) % 2 * 20, "D")
    joined = sizemort.check(log, stages="all", trip_gap=30).tables["occasions"]
    apart = sizemort.check(log, stages="all", trip_gap=5).tables["occasions"]
    assert len(apart) == 2 * len(joined)


def test_the_last_length_ends_the_converted_curve():
    given = {"data": EXAMPLES / "catch-curve/lengths.csv", "linf": 60, "k": 0.2, "draws": 50}
    usual, short = (
        sizemort.fit_catch_curve(**given, **more).tables["classical"].iloc[0]
        for more in ({}, {"last_length": 42})
    )
    assert short.iloc[2] > usual.iloc[2]  # its standard error, from fewer classes


def test_columns_of_rates_and_of_stocks_are_named():
    rates = {"dry_mass_g": np.arange(1, 11), "M": np.full(10, 9.0), "x": np.linspace(0.2, 1, 10)}
    assert data_of("allometry", data=rates, m_column="x").rate.max() == 1
    found = sizemort.estimate(
        data={"stock": [1, 2], "x": ["a", "b"], "tmax": [5, 9]}, stock_column="x"
    )
    assert list(found.tables["combined"]["stock"]) == ["a", "b"]


def test_the_precision_of_survival_follows_its_interval_or_the_default():
    lower, upper = special.expit([-1, 1])
    table = {"age": [1, 2, 3], "survival": [0.5] * 3, "lower": [lower, lower, None]}
    table["upper"] = [upper, upper, None]
    found = data_of("taxonomy", data=table, reported_interval=0.6827, default_sd=0.3)
    assert found.logit_sd == pytest.approx([1, 1, 0.3], abs=0.001)


def test_a_simulated_second_sample_has_its_own_size():
    tables = sizemort.simulate("ig", n=50, n_post=70).tables
    assert (len(tables["pre"]), len(tables["post"])) == (50, 70)


def test_simulated_levels_have_the_spread_that_is_asked_for():
    levels = dict.fromkeys(("subfamilies", "species", "studies", "datasets"), 40)
    truth = sizemort.simulate("taxonomy", **levels, sd_subfamily=0.4, sd_study=0.1).facts["truth"]
    for level, sd in (("subfamily", 0.4), ("study", 0.1)):
        effects = [value for name, value in truth.items() if name.startswith(f"{level}[")]
        assert (len(effects), np.std(effects)) == (40, pytest.approx(sd, rel=0.35))
    with pytest.raises(InputError, match="must not fall"):
        sizemort.simulate("taxonomy", subfamilies=30)


def test_simulated_year_classes_make_a_catch_uneven():
    def roughness(sd):
        table = sizemort.simulate("taxonomy", n=5000, sd_year_class=sd).tables["survival"]
        counts = table.query("count > 100").groupby("dataset")["count"]
        return counts.apply(lambda own: np.diff(np.log(own), 2).std()).mean()

    assert roughness(0.8) > 3 * roughness(0)


def test_a_simulated_catch_peaks_at_its_full_age():
    catch = sizemort.simulate("catch-curve", n=50_000, recruitment_sd=0, full_age=6).tables["data"]
    assert 5 <= catch["age"][catch["count"].idxmax()] <= 6


def test_simulated_transients_may_be_the_large_and_growth_may_be_of_summer_alone():
    study = {"occasions": 4, "n": 4000, "survival_slope": 0, "transients": 0.5}
    log = sizemort.simulate("tags", **study, transient_slope=3).tables["data"]
    first = log.groupby("tag")["length_mm"].agg(["first", "size"])
    assert first["first"][first["size"] > 1].mean() < first["first"].mean() - 3

    log = sizemort.simulate("tags", occasions=3, growth=30, growth_form="summer").tables["data"]
    gains = log.assign(gain=log.groupby("tag")["length_mm"].diff()).groupby("date")["gain"].mean()
    over_winter, over_summer = gains.dropna()
    assert abs(over_winter) < 1 < 20 < over_summer


def test_rows_that_come_twice_can_be_allowed():
    twice = np.tile(np.random.default_rng(0).normal(60, 8, 100).round(), 2)
    given = {"pre": write("pre.csv", "length\n" + "\n".join(map(str, twice))), "post": POST}
    usual, allowed = (jobs.prepare("ig", given | more) for more in ({}, {"allow_repeats": True}))
    assert "repeated_rows" in {caution.code for caution in usual.reading.cautions}
    assert "repeated_rows" not in {caution.code for caution in allowed.reading.cautions}
    assert allowed.data.pre.n == 200


def test_the_column_of_dates_that_is_named_divides_the_samples():
    sampled = ["2020-10-15"] * PRE.size + ["2021-04-15"] * POST.size
    table = {"length": np.r_[PRE, POST], "date": sampled[::-1], "x": sampled}
    found = data_of("ig", data=table, date_column="x", stages="2020-10,2021-04")
    assert (found.pre.n, found.pre.mean, found.days) == (20, 49.5, 182)


def test_the_column_of_statuses_that_is_named_stops_releases():
    log = pd.read_csv(EXAMPLES / "tags/study.csv").assign(x="alive")
    once = log.drop_duplicates("tag", keep=False).query("date == '2020-10-15'")
    log.loc[once.index[:20], "x"] = "removed"
    named, ignored = (
        data_of("tags", data=log, stages="all", status_column=column).counts.sum()
        for column in ("x", "none")
    )
    assert named == ignored - 20


def test_times_of_death_can_be_ignored_or_required():
    days = np.r_[np.arange(5, 155, 5), np.full(30, 180)]
    animals = {"length_mm": np.resize(POST, 60), "died": days < 180}
    timed, untimed = (
        sizemort.fit_tags(animals | {"days": days}, times_of_death=is_used, days=180)
        for is_used in (True, False)
    )
    by_time_at_risk, by_share = 30 / days.sum() * 365.25, np.log(2) / 180 * 365.25
    for fit, rate in ((timed, by_time_at_risk), (untimed, by_share)):
        assert fit.summary.loc["yearly_mortality", "median"] == pytest.approx(rate, rel=0.06)
    with pytest.raises(InputError, match="how long it was followed"):
        sizemort.fit_tags(animals, times_of_death=True)


def test_the_fates_of_tags_may_be_fitted_with_no_bend_in_capture():
    lost = pd.DataFrame({TAGS.columns[0]: np.resize(TAGS.iloc[:, 0], 120), "x": [1, 0, 0] * 40})
    tags = pd.concat([TAGS.assign(x=np.resize([1, 0], len(TAGS))), lost])
    given = GROWTH | {"increments": tags, "seen_column": "x", "chains": 2, "draws": 100}
    for is_linear in (False, True):
        found = sizemort.fit_growth(**given, tag_linear_capture=is_linear).facts["tag_intensity"]
        alone = sizemort.fit_tags(tags, later_column="x", linear_capture=is_linear).summary
        assert found["estimate"] == pytest.approx(
            alone.loc["selection_intensity", "median"], abs=0.015
        )
