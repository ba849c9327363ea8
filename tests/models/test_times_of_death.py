"""`fit tags` where each animal is followed until it dies, against closed forms and simulation."""

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import sizemort
from support import codes, holds, said, sds_from, write


def followed(n=400, rate=2, end=180, seed=1, shape=1):
    """Deaths at a yearly rate, timed to the day."""
    rng = np.random.default_rng(seed)
    death = np.ceil(rng.weibull(shape, n) * 365.25 / rate)
    lengths = rng.normal(70, 8, n).round()
    return pd.DataFrame(
        {"length_mm": lengths, "died": death <= end, "days": np.minimum(death, end)}
    )


def test_weekly_checks_match_quadrature():
    """Each week that an animal begins is one trial, as in MARK's known fates."""
    table = {"weeks": [1, 2, 3, 4, 5, 6, 3, 6], "died": [1] * 6 + [0] * 2, "n": [2] * 6 + [5, 20]}
    trials, deaths = np.dot(table["weeks"], table["n"]), 12
    logits = np.linspace(-4, 5, 2000)
    weekly = special.expit(logits) ** (1 / 6)
    weights = stats.binom.pmf(deaths, trials, 1 - weekly) * stats.norm.pdf(logits, 0, 1.5)
    fit = sizemort.fit_tags(table, mortality="none")
    assert sds_from(fit, "weekly_survival", np.average(weekly, weights=weights)) < 0.1


@pytest.mark.parametrize("rate", [0.5, 2, 40])
def test_the_rate_is_deaths_over_time_at_risk(rate):
    animals = followed(rate=rate)
    lost = np.random.default_rng(2).integers(1, 400, len(animals))
    animals = animals.assign(
        died=animals.died & (animals.days <= lost), days=np.minimum(animals.days, lost)
    )
    fit = sizemort.fit_tags(animals)
    assert (sds_from(fit, "yearly_mortality", rate) < 2.5, codes(fit)) == (True, set())


def test_deaths_that_come_early_are_fitted_by_periods():
    animals = followed(shape=0.4)
    fit = sizemort.fit_tags(animals)
    assert sds_from(fit, "survival", 1 - animals.died.mean()) < 0.5
    assert "changed with time" in said(fit)


def test_size_that_matters_is_found():
    rng = np.random.default_rng(1)
    z = rng.standard_normal(2000)
    death = np.ceil(rng.exponential(-100 / np.log(special.expit(z))))
    table = {"length": 70 + 8 * z, "dead": death <= 100, "day of death": np.minimum(death, 100)}
    fit = sizemort.fit_tags(table)
    assert (sds_from(fit, "survival_slope", 1) < 2.5, codes(fit)) == (True, set())


def test_dates_serve_as_times_and_survivors_need_an_end(cli):
    animals = followed()
    start = pd.Timestamp("2020-01-01") + pd.to_timedelta(np.arange(len(animals)) % 30, "D")
    dated = animals.assign(start_date=start, end_date=start + pd.to_timedelta(animals.days, "D"))
    blank = animals.assign(days=animals.days.where(animals.died))
    fits = [
        sizemort.fit_tags(animals),
        sizemort.fit_tags(dated.drop(columns="days")),
        sizemort.fit_tags(blank, days=180),
    ]
    assert fits[0].summary.equals(fits[1].summary)
    assert fits[0].summary.equals(fits[2].summary)
    assert "--days" in cli.refuses("fit", "tags", data=write("a.csv", blank.to_csv(index=False)))


def test_animals_that_join_late_or_are_lost_count_for_their_own_time():
    animals, joined = followed(end=1000), np.arange(400) % 150
    died = animals.died & (joined + animals.days <= 200)
    left = np.minimum(joined + animals.days, 200)
    start = pd.Timestamp("2020-01-01")
    dates = {
        "tag_date": start + pd.to_timedelta(joined, "D"),
        "death_date": (start + pd.to_timedelta(left, "D")).where(died),
    }
    tables = [
        {"died": died, "days": left - joined},
        {"died": died, "entry_day": joined, "exit_day": left},
        {"died": died, "entry": joined, "time": left},
        {"died": died} | dates,
        {"fate": np.where(died, "dead", np.where(joined > 50, "censored", "alive"))}
        | {"days": left - joined},
    ]
    options = {"mortality": "none", "days": 200}
    first, *others = (sizemort.fit_tags(pd.DataFrame(table), **options) for table in tables)
    assert sds_from(first, "yearly_mortality", 2) < 2.5
    assert [first.summary.equals(fit.summary) for fit in others] == [True] * 4


def test_animals_that_all_die_are_fitted():
    lives = np.random.default_rng(1).exponential(30, 150)
    fit = sizemort.fit_tags({"days": lives, "died": np.ones(150)}, mortality="none")
    assert sds_from(fit, "yearly_mortality", 365.25 / lives.mean()) < 0.7


def test_a_pooled_fit_takes_the_survivors_time_and_notices_losses():
    years = pd.concat(followed(seed=year).assign(year=year) for year in (2020, 2021, 2022))
    pooled = {"pool": "exchangeable", "by": "year", "mortality": "none"}
    assert set(sizemort.fit_tags(years, **pooled).tables["winters"]["days"]) == {180}
    years.loc[years.index % 2 == 0, "days"] //= 3
    assert "uneven_follow_up" in codes(sizemort.fit_tags(years, **pooled))


@pytest.mark.slow
def test_a_fit_is_drawn_compared_and_reproduced(cli):
    data = write("tank.csv", followed(shape=0.5).to_csv(index=False))
    cli.json("fit", "tags", data=data, out="run", no_plots=True)
    fit = sizemort.load("run")
    assert "through_time" in fit.figures()
    assert "PSIS-LOO" in said(sizemort.compare(fit, sizemort.fit_tags(data, mortality="none")))
    assert cli.json("reproduce", "run")["facts"]["held_to_identity"] == 1


def test_black_ducks(real_data):
    fit = sizemort.fit_tags(real_data / "tags/black_ducks.csv", mortality="none")
    assert fit.summary.loc["weekly_survival", "median"] == pytest.approx(0.9366, abs=0.001)
    assert holds(fit, "weekly_survival", 0.9366)
