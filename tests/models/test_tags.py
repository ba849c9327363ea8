"""`fit tags` against closed forms, published values and simulated animals."""

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import sizemort
from benchmarks.surveys.fates import alike_winters, in_sections
from sizemort.simulation.tag_winter import TaggedCohort
from support import CAPTURES, GROWTH, codes, holds, said, sds_from

ONE = CAPTURES | {"stages": "2020-10,2021-04"}
MANY = CAPTURES | {"stages": "oct,apr", "pool": "exchangeable", "by": "winter"}


def simulated(**known):
    cohort = TaggedCohort(**known)
    log = cohort.simulate()
    return log.tables() | cohort.fit_options(), log.truth


def test_with_no_sizes_the_posterior_matches_quadrature():
    counts, logits = np.array([30, 20, 15, 60, 8]), np.linspace(-3, 6, 120)
    grid = np.meshgrid(logits, logits, logits, indexing="ij")
    s, p, r = special.expit(grid)
    chances = [s * p * r, s * p * (1 - r), s * (1 - p) * r, 1 - s + s * (1 - p) * (1 - r), s * p]
    weights = np.exp(
        np.tensordot(counts, np.log(chances), 1) + stats.norm.logpdf(grid, 0, 1.5).sum(0)
    )
    table = {"ch": ["111", "110", "101", "100", "110"], "freq": counts * [1, 1, 1, 1, -1]}
    fit = sizemort.fit_tags(table, mortality="none", days=73.05)
    assert sds_from(fit, "survival", np.average(s, weights=weights)) < 0.1
    assert sds_from(fit, "capture", np.average(p, weights=weights)) < 0.1
    assert sds_from(fit, "yearly_mortality", np.average(-5 * np.log(s), weights=weights)) < 0.1
    assert "selection_intensity" not in fit.summary.index


def test_known_fates_are_a_logistic_regression():
    rng = np.random.default_rng(1)
    lengths = rng.normal(60, 7, 20_000)
    alive = rng.random(lengths.size) < special.expit(0.3 + (lengths - 60) / 7)
    fit = sizemort.fit_tags({"length_mm": lengths, "survived": alive})
    assert sds_from(fit, "survival", alive.mean()) < 0.3
    assert sds_from(fit, "selection_intensity", stats.zscore(lengths)[alive].mean()) < 0.7
    assert ("large animals survived better" in said(fit), codes(fit)) == (True, set())


def test_capture_that_rises_with_size_is_not_taken_for_selection():
    options, truth = simulated(n=20_000, survival_slope=0, capture_slope=0.8, later_slope=0.5)
    fit = sizemort.fit_tags(**options)
    assert all(sds_from(fit, name, value) < 3 for name, value in truth.items())
    assert ("weak or absent" in said(fit), "apparent" in said(fit), codes(fit)) == (
        True,
        True,
        set(),
    )


@pytest.mark.parametrize(("slope", "warned"), [(0, set()), (0.8, {"selection_ignored"})])
def test_selection_that_a_fit_ignores_is_noticed(slope, warned):
    options, _ = simulated(n=800, survival_slope=slope, capture_slope=0.5)
    assert codes(sizemort.fit_tags(**options, mortality="none")) - {"poor_fit"} == warned


def test_with_no_later_occasion_nothing_is_called_survival():
    options, _ = simulated(n=2000, survival_slope=0, capture_slope=0.8, later=0)
    fit = sizemort.fit_tags(**options)
    assert list(fit.summary.index) == ["seen_again", "seen_intensity", "seen_slope"]
    assert (codes(fit), fit.facts["verdict_withheld"]) == ({"no_later_occasion"}, True)
    assert not sizemort.fit_tags(**options, known_fates=True).facts["verdict_withheld"]


def test_a_bend_fails_the_check_until_it_is_fitted():
    rng = np.random.default_rng(1)
    z = rng.standard_normal(1500)
    alive = rng.random(z.size) < special.expit(0.5 - 0.7 * (z**2 - 1))
    caught, later = alive & (rng.random((2, z.size)) < 0.6)
    table = {"length": 70 + 8 * z, "caught": caught, "later": later}
    straight, bent = (sizemort.fit_tags(table, mortality=m) for m in ("linear", "two-sided"))
    assert (codes(straight), straight.facts["verdict_withheld"]) == ({"poor_fit"}, True)
    assert (codes(bent), sds_from(bent, "survival_bend", -0.7) < 3) == (set(), True)
    assert "'fit 2' predicts the data best, by a clear" in said(sizemort.compare(straight, bent))


def test_sections_that_fare_differently_widen_the_intervals():
    allowed, ignored = (
        sizemort.fit_tags(**in_sections(1), haul_column=column).summary["sd"]
        for column in (None, "none")
    )
    assert allowed["survival"] > 1.4 * ignored["survival"]
    assert allowed["selection_intensity"] > 1.05 * ignored["selection_intensity"]


@pytest.mark.slow
def test_the_luck_of_hauls_is_not_taken_for_differences_among_winters():
    """Each winter's share alive varies with an sd of 0.08, all of it from its five sections."""
    case = alike_winters(1, winters=20)
    shares = pd.DataFrame(case["data"]).groupby("year")["survived"].mean()
    fit = sizemort.fit_tags(**case)
    assert fit.summary.loc["sd_survival", "median"] < 0.75 * shares.std()
    assert sum(holds(fit, f"survival[{year}]", 0.5) for year in shares.index) >= 18


def test_capture_that_is_humped_in_size_is_not_taken_for_selection():
    options, _ = simulated(n=20_000, survival_slope=0, capture_slope=0.5, capture_bend=-0.5)
    humped, linear = (sizemort.fit_tags(**options, linear_capture=it) for it in (False, True))
    assert (
        sds_from(humped, "selection_intensity", 0) < 3 < sds_from(linear, "selection_intensity", 0)
    )
    assert codes(humped) == set()


@pytest.mark.parametrize(
    ("habit", "warned"),
    [
        ({"capture_slope": 1, "growth": 10}, set()),
        ({"transients": 0.3}, {"transients"}),
        ({"capture": 0.35, "trap_response": 1}, {"trap_response"}),
        ({"trap_response": -1}, {"trap_response"}),
    ],
)
def test_one_interval_gets_no_verdict_if_the_whole_log_fails_a_test(habit, warned):
    log = TaggedCohort(occasions=7, n=2000, **habit).simulate().table
    fit = sizemort.fit_tags(log, stages="2020-10,2021-04")
    assert (codes(fit), fit.facts["verdict_withheld"]) == (warned, bool(warned))


@pytest.mark.slow
def test_a_sample_of_a_huge_log_is_tested():
    log = TaggedCohort(occasions=5, n=40_000, transients=0.3).simulate().table
    assert "transients" in codes(sizemort.fit_tags(log, stages="2020-10,2021-04"))


def test_daily_detections_after_the_second_sample_are_no_trap_response():
    options, _ = simulated(n=400)
    log, rng = pd.DataFrame(options["data"]), np.random.default_rng(1)
    later = log[log["date"] == "2021-07-15"]
    days = np.repeat(rng.integers(200, size=len(later)), 5) + np.tile(np.arange(5), len(later))
    dates = (pd.Timestamp("2021-04-25") + pd.to_timedelta(days, "D")).strftime("%Y-%m-%d")
    stays = later.loc[later.index.repeat(5)].assign(date=dates)
    fit = sizemort.fit_tags(pd.concat([log.drop(later.index), stays]), stages="2020-10,2021-04-15")
    assert codes(fit) == set()


def test_large_animals_tagged_later_get_no_verdict():
    options, _ = simulated(n=2000, survival=0.3, survival_slope=0)
    log = pd.DataFrame(options["data"])
    log.loc[(log["date"] == "2020-10-15") & (log["length_mm"] > 70), "date"] = "2020-12-15"
    fit = sizemort.fit_tags(log, stages="oct..dec,apr")
    assert (codes(fit), fit.facts["verdict_withheld"]) == ({"uneven_timing"}, True)


def test_winters_put_together_get_no_verdict():
    fit = sizemort.fit_tags(**CAPTURES, stages="oct,apr")
    assert (codes(fit), fit.facts["verdict_withheld"]) == ({"mixed_winters"}, True)


@pytest.mark.parametrize("slipped", [1, 3])
def test_a_doubtful_winter_loses_its_own_verdict_and_many_lose_the_whole(slipped):
    log = pd.read_csv(CAPTURES["data"], dtype={"length_mm": float})
    once = log.drop_duplicates("tag", keep=False).drop_duplicates("date")
    log.loc[once.index[:slipped], "length_mm"] /= 10
    fit = sizemort.fit_tags(**MANY | {"data": log})
    assert (fit.tables["winters"]["verdict"] == "withheld").sum() == slipped
    assert (codes(fit), fit.facts["verdict_withheld"]) == ({"slipped_decimal"}, slipped > 1)


@pytest.mark.parametrize("options", [ONE, pytest.param(MANY, marks=pytest.mark.slow)])
def test_a_fit_is_drawn_saved_and_reproduced(cli, options):
    assert cli.json("fit", "tags", **options, out="run")["warnings"] == []
    assert {"survival", "capture"} <= set(sizemort.load("run").figures())
    assert cli.json("reproduce", "run")["facts"]["held_to_identity"] == 1


def test_a_batch_fits_each_winter_as_it_would_be_alone():
    batch = sizemort.batch("tags", **CAPTURES, stages="oct,apr", by="winter", jobs=1, no_plots=True)
    rows = batch.tables["summary"].query("parameter == 'survival'").set_index("winter")
    assert len(rows) == 5
    assert sds_from(sizemort.fit_tags(**ONE), "survival", rows.loc["2020", "mean"]) < 0.15


def test_power():
    found = sizemort.power("tags", intensity=0.4, sizes=[600], replicates=3, jobs=1, no_plots=True)
    assert found.tables["power"].loc[0, ["intensity", "power"]].tolist() == pytest.approx(
        [0.4, 1], abs=0.01
    )


@pytest.mark.slow
def test_growth_reports_this_intensity_where_its_tags_have_later_sightings(cli):
    options, _ = simulated(n=1500, mean=60, survival_slope=0, capture_slope=1)
    log = pd.DataFrame(options["data"])
    log["length_mm"] += np.random.default_rng(1).integers(2, size=len(log))
    fit = sizemort.fit_growth(
        **GROWTH, increments=log, tag_stages="oct,apr", all_tags=True, out="run", no_plots=True
    )
    alone = sizemort.fit_tags(log, stages="oct,apr")
    assert sds_from(alone, "selection_intensity", fit.facts["tag_intensity"]["estimate"]) < 0.2
    assert "Allowing for the chance of capture" in said(fit)
    assert cli.json("reproduce", "run")["facts"]["held_to_identity"] == 1


@pytest.mark.parametrize(
    ("species", "year", "counts", "values"),
    [
        ("salmon", 1998, [215, 103, 185, 261], (0.781, -0.064, 0.32)),
        ("salmon", 2001, [126, 37, 81, 125], (0.731, -0.130, 0.33)),
        ("brown trout", 2009, [42, 48, 75, 174], (0.747, -0.024, -0.11)),
    ],
)
def test_west_brook_matches_maximum_likelihood(real_data, species, year, counts, values):
    where = {"species": species, "cohort": year, "winter": year}
    log = real_data / "tags/westbrook_captures.csv"
    fit = sizemort.fit_tags(log, stages="nov..jan,mar..apr", where=where, linear_capture=True)
    assert fit.tables["data"].iloc[0, 1:5].tolist() == counts
    for name, value in zip(
        ("survival", "selection_intensity", "capture_slope"), values, strict=True
    ):
        assert sds_from(fit, name, value) < 0.4


def test_dippers(real_data):
    for year, value in enumerate((0.700, 0.431, 0.484, 0.633, 0.580), 1):
        fit = sizemort.fit_tags(
            real_data / "tags/dipper.csv", mortality="none", stages=(year, year + 1)
        )
        assert (sds_from(fit, "survival", value) < 0.4, holds(fit, "survival", value)) == (
            True,
            True,
        )
