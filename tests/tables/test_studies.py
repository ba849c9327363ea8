"""Reading a whole study of tags: its occasions, and who is released on each."""

import numpy as np
import pandas as pd
import pytest

import sizemort
from sizemort import jobs
from sizemort.simulation.tag_winter import TaggedCohort
from support import write

LOG = pd.DataFrame(TaggedCohort(occasions=5, n=200, growth=8).simulate().table)
NUMBER = LOG["date"].rank(method="dense").astype(int)
UNDATED = LOG.drop(columns="date")
SEEN = pd.crosstab(LOG["tag"], NUMBER)
WORDS = np.array(["pilot", "wet", "dry", "flood", "last"])


def read(data, **options):
    return jobs.prepare("tags", {"data": data, "stages": "all"} | options)


def warned(job):
    return {caution.code for caution in job.reading.cautions}


def m_array_of(seen):
    counts = np.zeros((seen.shape[1] - 1, seen.shape[1]))
    for row in seen.to_numpy():
        times = [*np.flatnonzero(row), seen.shape[1]]
        for released, again in zip(times, times[1:], strict=False):  # noqa: RUF007
            if released < seen.shape[1] - 1:
                counts[released, again - 1] += 1
    return counts


def on_days(days):
    return LOG.assign(date=pd.Timestamp("2020-06-01") + pd.to_timedelta(days, "D"))


NIGHT = np.arange(len(LOG)) % 3
SEASON = np.array(["autumn", "spring"])[(NUMBER - 1) % 2]
LAYOUTS = {
    "dates": (LOG, {}, 182),
    "rows in any order, some twice": (
        pd.concat([LOG, LOG[::7]]).sample(frac=1, random_state=1),
        {},
        182,
    ),
    "three nights a month": (on_days(30 * NUMBER + NIGHT), {}, 30),
    "three nights a week": (on_days(7 * NUMBER + NIGHT), {}, 7),
    "every day": (on_days(NUMBER), {}, 1),
    "stated months": (LOG, {"occasions": "oct,apr"}, 182),
    "seasons beside dates": (LOG.assign(season=SEASON), {"stage_column": "season"}, 182),
    "seasons and years": (UNDATED.assign(season=SEASON, year=LOG["date"].str[:4]), {}, 182),
    "years": (UNDATED.assign(year=2000 + NUMBER), {}, 365),
    "numbers": (UNDATED.assign(occasion=NUMBER), {}, None),
    "numbers and --days": (UNDATED.assign(occasion=NUMBER), {"days": 30}, 30),
    "trips": (UNDATED.assign(trip="T" + (NUMBER + 7).astype(str)), {}, None),
    "words": (UNDATED.assign(trip=WORDS[NUMBER - 1]), {"occasions": list(WORDS)}, None),
    "trips of each year": (UNDATED.assign(trip=NUMBER % 2, year=2000 + NUMBER // 2), {}, None),
    "words of each year": (
        UNDATED.assign(season=WORDS[1 + NUMBER % 2], year=2000 + NUMBER // 2),
        {"occasions": "wet,dry"},
        None,
    ),
    "histories": ({"ch": SEEN.astype(str).sum(axis=1)}, {}, None),
    "a column for each year": (SEEN.add(0).rename(columns=lambda n: f"y{2000 + n}"), {}, 365),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_m_array(layout):
    data, options, days = LAYOUTS[layout]
    job = read(data, **options)
    assert (job.data.m_array() == m_array_of(SEEN)).all()
    assert job.data.calendar.are_days == bool(days)
    assert np.diff(job.data.calendar.times) == pytest.approx(days or 1, rel=0.05)
    assert warned(job) <= {"growth_unknown"}


def test_the_removed_and_the_dead_are_not_released_again():
    last = LOG.drop_duplicates("tag", keep="last").query("date < '2022'").index
    log = LOG.assign(status="alive")
    log.loc[last[:20], "status"] = "removed"
    carcasses = log.loc[last[20:30]].assign(status="dead", date="2022-08-01")
    found, whole = read(pd.concat([log, carcasses])).data, read(LOG).data
    assert (found.n, found.recaptures) == (whole.n - 20, whole.recaptures)
    assert found.calendar.labels == whole.calendar.labels


def test_growth_is_recovered_and_fills_a_missing_size():
    ages = np.cumsum(np.array([0, 0.3, 0.7, 1.5]))
    rows = [
        (
            tag,
            pd.Timestamp("2020-01-01") + pd.Timedelta(days=round(365 * age)),
            100 - (60 - tag) * np.exp(-0.5 * age),
        )
        for tag in range(15)
        for age in ages
    ]
    log = pd.DataFrame(rows, columns=["tag", "date", "length"])
    whole = read(log).data
    log.loc[1, "length"] = np.nan
    assert whole.growth.slowing * 365 == pytest.approx(0.5, rel=0.05)
    assert read(log).data.sizes == pytest.approx(whole.sizes, abs=0.3)
    assert read(log, fixed_trait=True).data.growth is None


@pytest.mark.parametrize("date", ["2031-10-15", "2021-07-20", "2002-10-15"])
def test_a_stray_capture_makes_no_occasion(date):
    job = read(pd.concat([LOG, LOG.tail(1).assign(tag="T999", date=date)]))
    assert (job.data.m_array() == m_array_of(SEEN)).all()
    assert warned(job) == {"stray_captures"}


def test_a_cohort_that_dwindles_keeps_its_last_occasions():
    alive = [
        (tag, f"{2000 + year}-06-01") for year in range(8) for tag in range(1, 1 + 256 // 2**year)
    ]
    job = read(pd.DataFrame(alive, columns=["tag", "date"]))
    assert (job.data.calendar.size, warned(job)) == (8, set())


def test_a_group_that_vanishes_or_is_never_recaught_is_noticed():
    ended = LOG[(LOG["sex"] == "F") | (NUMBER < 4)]
    assert warned(read(ended, group="sex")) == {"group_vanished"}
    assert read(ended, group="sex", always_sampled=True).data.schedules.all()
    filled_in = LOG.assign(sex=LOG["sex"].where(LOG["tag"].duplicated(keep=False)))
    assert "grouped_by_fate" in warned(read(filled_in, group="sex"))


def test_sampling_without_a_break_is_not_taken_for_trips():
    log = on_days(np.sort(np.random.default_rng(1).integers(0, 360, len(LOG))))
    job = read(log, occasions="jun..sep,oct..jan,feb..may")
    assert "long_occasions" in warned(job)


@pytest.mark.parametrize(
    ("data", "flags", "said"),
    [
        (LOG, {}, "Try: sizemort fit tags --data a.csv --stages all"),
        (pd.DataFrame(LAYOUTS["histories"][0]), {}, "Give --stages all"),
        (LOG, {"group": "sex"}, "--group goes with --stages all"),
        (LOG, {"stages": "all", "pool": "ar1"}, "--pool does not go with --stages all"),
        (LOG, {"stages": "all", "group": "tag"}, "Choose a column such as sex"),
        (LOG, {"stages": "all", "days_between": "1,2"}, "5 occasions"),
        (LOG, {"stages": "all", "occasions": "oct,jul"}, "no capture is in 'jul'"),
        (LOG, {"stages": "all", "occasions": "oct,sep..nov"}, "overlaps"),
        (LOG[NUMBER < 3], {"stages": "all"}, "has only 2 occasions"),
        (LAYOUTS["words"][0], {"stages": "all"}, "List them in order with --occasions"),
        (UNDATED.assign(caught=1).drop_duplicates("tag"), {"stages": "all"}, "neither a log"),
    ],
)
def test_refusals(cli, data, flags, said):
    assert said in cli.refuses(
        "fit", "tags", data=write("a.csv", data.to_csv(index=False)), **flags
    )


def test_check_shows_the_occasions_and_saves_them_for_a_fit(cli):
    data = write("a.csv", LOG.to_csv(index=False))
    for options in ({}, {"stages": "all"}):
        shown = sizemort.check(data, **options).tables["occasions"]
        assert shown["caught"].tolist() == SEEN.sum().tolist()
        assert shown["first_day"].tolist() == sorted(set(LOG["date"]))
    cli.json("check", data, stages="all", occasions="oct", save_config="plan.yaml")
    fit = cli.json("fit", "tags", config="plan.yaml", no_plots=True)
    assert [row["occasion"] for row in fit["occasions"]] == ["oct 2020", "oct 2021", "oct 2022"]
