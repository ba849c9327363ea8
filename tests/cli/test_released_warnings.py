"""Every warning code that a release could give is still given, as scripts test for them.

Each case is blatant, so that neither other draws nor a better-tuned check will lose it.
"""

import os
from dataclasses import replace
from unittest import mock

import numpy as np
import openpyxl
import pandas as pd
import pytest

import sizemort
from support import EXAMPLES, FIXTURES, RELEASES, ROOT, codes, write

QUICK = {"chains": 2, "draws": 100}
ML = {"method": "ml", "starts": 2, "bootstrap": 0}
STOCK = {"linf": 50, "k": 0.25, "recruit_age": 3, "max_age": 10}
AGES = np.arange(12)


def noise(sd, n, seed=0):
    return np.random.default_rng(seed).normal(0, sd, n)


def lengths(mean, n=300, cv=0.12, seed=0):
    return (mean * np.exp(noise(cv, n, seed))).round()


PRE, POST = lengths(60), lengths(65, seed=1)


def ig(pre=PRE, post=POST, **options):
    return sizemort.fit_ig(pre, post, **QUICK | options)


def growth(pre=PRE, post=POST, **options):
    return sizemort.fit_growth(pre, post, **QUICK | options)


def check(text, **options):
    return sizemort.check(write("table.csv", text), **options)


def hauls(mean, count, header="haul"):
    """Shoals of like sizes."""
    shoals = np.repeat(np.linspace(0.8, 1.2, count) if count > 1 else 1, 40)
    sizes = (shoals * lengths(mean, 40 * count, cv=0.06, seed=mean)).round()
    return {header: np.repeat(np.arange(count) + mean, 40), "length": sizes}


def knife_edged():
    """Survivors of a winter that killed all under one size, which no smooth curve can match."""
    cohort = lengths(60, 900, seed=1)
    return cohort[cohort > 64]


def seasons(**labels):
    both = {"season": np.repeat(["autumn", "spring"], 300), "length": np.r_[PRE, POST]}
    return pd.DataFrame(labels | both)


def winters():
    """The last has not yet had its spring."""
    years = [seasons(year=year) for year in range(2011, 2015)]
    return pd.concat([*years, seasons(year=2015).query("season == 'autumn'")])


def tags():
    """Only the large were seen again, and one tag was misread."""
    before = lengths(60, 400, seed=2)
    after = np.where(before > 64, before + 5 + noise(1, 400).round(), np.nan)
    after[np.nanargmin(after)] += 60
    return {"before": before, "after": after, "seen_later": np.where(before > 64, "yes", "no")}


def rates(n=60, sd=0.2):
    mass = np.exp(noise(2, n, seed=1) + 3)
    return pd.DataFrame({"dry_mass_g": mass, "M": 2 * mass**-0.3 * np.exp(noise(sd, n))})


def allometry(table, **options):
    return sizemort.fit_allometry(table, **QUICK | options)


def by_habitat():
    table = rates().assign(habitat=np.repeat(["lake", "sea"], 30))
    return table.assign(M=table["M"] * np.repeat([1, 5], 30))


def at_age(counts, **labels):
    return pd.DataFrame(labels | {"age": range(len(counts)), "count": np.round(counts)})


def catch_curve(data, **options):
    return sizemort.fit_catch_curve(data, **QUICK | options)


def year_classes():
    """Lengths of a stock that spawns once a year, and grows to 60."""
    ages = np.random.default_rng(0).geometric(0.5, 1500)
    return (60 * (1 + noise(0.05, 1500)) * -np.expm1(-0.4 * ages)).round()


def taxonomy(data, **options):
    return sizemort.fit_taxonomy(data, **QUICK | {"warmup": 100, "levels": "none"} | options)


def survivals(values, se=0.01):
    """A dataset for each value."""
    rows = [(f"herd {i}", age, value, se) for i, value in enumerate(values) for age in (1, 3, 5)]
    return pd.DataFrame(rows, columns=["dataset", "age", "survival", "se"])


def holdout_of_unlike_herds():
    """With no level for them. Only refits that converge count, so the curve's shape is given."""
    shape = {"a": {"median": 0.01, "log_sd": 0.1}, "b_minus_1": {"median": 1.5, "log_sd": 0.1}}
    herds = survivals([0.3, 0.4, 0.5, 0.9, 0.95])
    return taxonomy(herds, holdout="dataset", priors=shape, paper=True, warmup=200, draws=1200)


def workbook_with_an_error():
    book = openpyxl.Workbook()
    for value in ("length", *PRE[:50], "#DIV/0!", *PRE[50:]):
        book.active.append([value])
    book.save("book.xlsx")
    return "book.xlsx"


def batch(table):
    options = QUICK | {"jobs": 1, "no_plots": True, "out": "batch"}
    return sizemort.batch("ig", data=table, by="site", **options)


def batch_with_a_site_dropped():
    batch(pd.concat([seasons(site="north"), seasons(site="south")]))
    return batch(seasons(site="north"))


def batch_with_bad_sites():
    """One has its spring in cm, and many have only a few animals."""
    slipped = seasons(site="cm").assign(length=np.r_[PRE, POST / 10])
    sparse = [seasons(site=f"pond {i}")[::150] for i in range(60)]
    return batch(pd.concat([seasons(site="north"), slipped, *sparse]))


def log_with_a_death_in_a_comment():
    log = pd.read_csv(EXAMPLES / "tags/captures.csv").assign(comments="")
    log.loc[log["date"].str.startswith("2021-04").idxmax(), "comments"] = "found dead in the net"
    return log


def export_of_divergences_that_were_not_saved():
    fit = sizemort.load(FIXTURES / "format-2/ig")
    record = fit._result.record
    diverged = record.diagnostics.model_copy(update={"divergences": 3})
    fit._result = replace(fit._result, record=record.model_copy(update={"diagnostics": diverged}))
    return sizemort.export(fit, format="arviz", out="draws.nc")


def with_a_broken_cmdstan():
    empty = write("cmdstan/README", "").parent.resolve()
    with mock.patch.dict(os.environ, CMDSTAN=str(empty)):
        return ig()


def with_broken_drawing():
    with mock.patch("matplotlib.figure.Figure.savefig", side_effect=RuntimeError("no renderer")):
        return sizemort.estimate(tmax=12, out="run")


CASES = {
    # Files
    "encoding": lambda: check(seasons(site="Tromsø").to_csv(index=False).encode("cp1252")),
    "error_cells": lambda: sizemort.check(workbook_with_an_error()),
    "quoted_rows": lambda: check('length,note\n50,ok\n51,"torn\n52,bent"\n53,ok\n54,ok\n'),
    # Lengths
    "few_animals": lambda: ig(PRE[:7], POST[:7]),
    "heaping": lambda: sizemort.check({"length": np.r_[PRE, 5 * np.round(POST / 5)]}),
    "slipped_decimal": lambda: sizemort.check({"length": [*PRE, 10 * PRE[0]]}),
    "second_mode": lambda: sizemort.check({"length": np.r_[PRE, lengths(130, 150)]}),
    "mixed_groups": lambda: sizemort.check({"length": PRE, "species": ["cod", "haddock"] * 150}),
    "fractional_counts": lambda: check("length,count\n50,10.4\n55,82.7\n60,141.3\n65,66.6\n"),
    "raised_counts": lambda: check(
        "length,cpue\n50,10\n55,83\n60,141\n65,67\n70,12\n", count_column="cpue"
    ),
    "open_class": lambda: check("length,count\n30-35,20\n35-40,60\n40-45,70\n45+,90\n"),
    "unequal_subsampling": lambda: check(
        "RecordType,Quarter,HaulNo,Year,SpecCode,NoMeas,SubFactor,LngtCode,LngtClass,HLNoAtLngt\n"
        "HL,4,1,2020,7,40,20,.,80,40\nHL,4,1,2020,7,60,1,.,120,60\n"
    ),
    "dates_reversed": lambda: ig(
        None, None, data=seasons(date=np.repeat(["2020-10-15", "2020-04-10"], 300))
    ),
    "same_samples": lambda: ig(PRE, PRE),
    "unlike_lengths": lambda: ig({"fork_length_mm": PRE}, {"total_length_mm": POST}),
    "gear_has_no_effect": lambda: ig(gear_pre=(5, 5.6)),  # in cm, for lengths in mm
    "unused_option": lambda: ig(stage_column="season", stages="autumn,spring"),
    # Surveys
    "too_few_hauls": lambda: ig(hauls(60, 1), hauls(65, 1)),
    "hauls_unknown": lambda: ig(hauls(60, 10), POST),
    "possible_hauls": lambda: ig(hauls(60, 10, "station"), hauls(65, 10, "station")),
    "ambiguous_cohorts": lambda: ig(
        lengths(130), np.r_[POST, lengths(135, seed=2)], youngest_cohort=True
    ),
    "cut_in_mode": lambda: ig(lengths(60, 2000), lengths(65, 2000, seed=1), max_length=60),
    "grouped_log_likelihood": lambda: sizemort.export(
        ig(hauls(60, 10), hauls(65, 10)), format="arviz", out="draws.nc"
    ),
    # ig
    "growth unconverged": lambda: ig(draws=10),
    "mean_fell wrong_direction poor_fit": lambda: ig(lengths(75), PRE),
    "survival_over_one": lambda: ig(PRE, lengths(70, seed=1), overall_survival=0.9),
    "winter_skipped": lambda: ig(None, None, data=winters(), by="year", pool="exchangeable"),
    # growth
    "cannot_separate": lambda: growth(),
    "growth_conflict": lambda: growth(growth=(40, 2)),
    "tags_conflict tags_set_aside": lambda: growth(PRE, PRE + 5, increments=tags()),
    "ml_overconfident cut_ignored survey_ignored": lambda: sizemort.fit_growth(
        hauls(60, 10), hauls(65, 10), max_length=85, **ML
    ),
    "at_bound": lambda: sizemort.fit_growth(PRE, knife_edged(), **ML),
    # allometry
    "likely_millimetres": lambda: allometry(
        {"length": [450, 600, 800, 950, 1200], "M": [0.5, 0.3, 0.4, 0.2, 0.15]}
    ),
    "outliers": lambda: allometry(rates().assign(M=lambda t: t["M"] * np.r_[100, np.ones(59)])),
    "autocorrelation groups_differ": lambda: allometry(by_habitat(), group="habitat"),
    "groups_not_compared": lambda: allometry(rates().assign(habitat="sea"), group="habitat"),
    "prior_conflict": lambda: allometry(  # M per day
        rates().assign(M=lambda t: t["M"] / 365), priors="fishes"
    ),
    "prior_sensitive": lambda: sizemort.fit_ig(
        PRE, POST, priors={"alpha": {"mean": 5000, "sd": 50}}, sensitivity=True
    ),
    "counted_twice": lambda: allometry(
        rates(), priors=sizemort.fit_allometry(rates()).save("first", no_plots=True)
    ),
    "extrapolation covariate_at_mean": lambda: sizemort.predict(
        allometry(rates().assign(temp=12 + noise(4, 60, seed=2)), covariate="temp"), dry_mass=1e8
    ),
    "wide_prediction": lambda: sizemort.predict(
        allometry(rates(sd=3), priors="vague"), dry_mass=20
    ),
    # Ages
    "age_length_key": lambda: check(
        "length_cm,age 1,age 2,age 3,age 4\n10,10,0,0,0\n15,7,3,0,0\n20,1,7,2,0\n25,0,2,6,2\n"
        "30,0,0,3,7\n",
        kind="ages",
    ),
    "missing_ages": lambda: check("age,count\n0,90\n1,60\n2,41\n4,17\n5,12\n8,3\n", kind="ages"),
    "likely_survivorship": lambda: sizemort.check(
        {"age": AGES, "survival": 0.99 * 0.6**AGES, "n": [200] * 12}, kind="ages"
    ),
    "few_groups same_groups similar_names": lambda: taxonomy(
        survivals([0.8, 0.9]).assign(species=np.repeat(["Phoca vitulina", "Phoca vitulena"], 3)),
        levels="species,dataset",
    ),
    # catch-curve
    "curve_bends": lambda: catch_curve(at_age(5000 * np.exp(-0.06 * AGES**2)), min_age=0),
    "old_animals_missing m_exceeds_z": lambda: catch_curve(
        at_age(900 * np.exp(-0.3 * AGES[:6])), m=(3, 0.1)
    ),
    "recruitment_pulses asymptote_conflict": lambda: catch_curve(
        year_classes(), linf=(35, 1), k=0.4
    ),
    # tags
    "deaths_in_comments": lambda: sizemort.fit_tags(
        log_with_a_death_in_a_comment(), stages="2020-10,2021-04", **QUICK
    ),
    # taxonomy
    "dataset_skipped": lambda: taxonomy(
        {"dataset": [*"aaaab"], "age": [1, 2, 3, 4, 1], "count": [90, 60, 41, 30, 8]}
    ),
    "excess_young": lambda: taxonomy(at_age([3000, *200 * 0.85**AGES])),
    "young_extrapolated plus_group_cut": lambda: taxonomy(
        {"age": [3, 4, 5, 6, "7+"], "count": [100, 95, 90, 86, 160]}, max_age=8
    ),
    "effects_off_centre": lambda: taxonomy(  # the priors are for animals that live far longer
        survivals([0.2, 0.25, 0.3, 0.22, 0.28]),
        levels="dataset",
        paper=True,
        priors={"a": {"median": 0.01, "log_sd": 0.1}, "c": {"shape": 100, "rate": 10000}},
    ),
    "holdout_unconverged": lambda: taxonomy(survivals([0.8, 0.9]), holdout="dataset", draws=10),
    "poor_holdout": holdout_of_unlike_herds,
    # compare
    "not_ranked": lambda: sizemort.compare(
        sizemort.fit_ig(PRE, POST), ig(draws=25, mortality="none")
    ),
    "units_differ": lambda: sizemort.compare(
        ig({"length_mm": PRE}, {"length_mm": POST}),
        ig({"length_cm": PRE / 10}, {"length_cm": POST / 10}),
    ),
    "pareto_k": lambda: sizemort.compare(
        *(
            sizemort.fit_allometry(
                rates(12).assign(M=lambda t: t["M"] * np.r_[1000, np.ones(11)]), priors=priors
            )
            for priors in ("vague", "literature")
        )
    ),
    # estimate and ypr
    "left_out": lambda: sizemort.estimate(tm=60),
    "size_specific": lambda: sizemort.estimate(tmax=12, wet_mass=2),
    "unused_columns": lambda: sizemort.estimate(data={"tmax": [5, 9], "depth": [40, 250]}),
    "no_peak": lambda: sizemort.ypr(**STOCK, m=3),
    "no_best_age": lambda: sizemort.ypr(**STOCK, m0=2500, m1=1.6),
    # export
    "no_sample_stats": export_of_divergences_that_were_not_saved,
    # batch
    "stale": batch_with_a_site_dropped,
    "failed skipped more": batch_with_bad_sites,
    # The computer
    "cmdstan_broken": with_a_broken_cmdstan,
    "figures_failed": with_broken_drawing,
    "missing_glyphs": lambda: sizemort.estimate(  # a private-use character, which no font has
        data={"stock": ["cod", "\U000f0001"], "tmax": [5, 9]}, out="run"
    ),
}
MARKS = {"poor_holdout": pytest.mark.slow}


@pytest.mark.parametrize("expected", [pytest.param(key, marks=MARKS.get(key, ())) for key in CASES])
def test_the_warning_is_given(expected):
    assert set(expected.split()) <= codes(CASES[expected]())


@pytest.mark.parametrize("version", RELEASES)
def test_every_released_code_has_a_case_here_or_in_another_test(version):
    others = "".join(path.read_text("utf-8") for path in (ROOT / "tests").rglob("test_*.py"))
    without_a_case = set(RELEASES[version]["warning_codes"].split()) - set(" ".join(CASES).split())
    assert {code for code in without_a_case if f'"{code}"' not in others} == set()
