"""Samples chosen by date."""

from datetime import date

import numpy as np
import pytest

from sizemort import InputError, jobs
from sizemort.core.findings import Reading
from sizemort.data.lengths.pairs import PairOptions, split_pair
from sizemort.reading.lengths import read_staged

LENGTHS = np.random.default_rng(0).normal(70, 6, 120).round()


def log(days, form="%Y-%m-%d"):
    return {
        "date": np.repeat([d.strftime(form) for d in days], 120 // len(days)),
        "length": LENGTHS,
    }


def pair(data, stages, **options):
    return jobs.prepare("ig", {"data": data, "stages": stages} | options).data


WINTER = [date(2020, 10, 5), date(2020, 10, 25), date(2021, 4, 3), date(2021, 4, 23)]


@pytest.mark.parametrize(
    "form",
    [
        *("%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y", "%d-%b-%y", "%B %d, %Y", "%Y%m%d"),
        *("%d%b%Y", "%Y-%m-%dT08:30:00Z", "%m/%d/%Y 8:30 AM", "%a %b %d 08:30:00 %Y"),
    ],
)
def test_any_spelling(form):
    found = pair(log(WINTER, form), "2020-10,2021-04")
    assert (found.pre.mean, found.post.n) == (pytest.approx(LENGTHS[:60].mean()), 60)
    assert (found.days, found.is_dated) == (180, True)


@pytest.mark.parametrize(
    ("stages", "n"),
    [
        ("oct,apr", 60),
        ("sep-nov,3..5", 60),
        ("2020,2021", 60),
        ("2020-10-01..2020-10-10,Apr 2021", 30),
    ],
)
def test_ways_to_name_a_period(stages, n):
    assert pair(log(WINTER), stages).pre.n == n


def test_an_order_in_doubt_is_asked_for():
    data = log([date(2020, 10, 5), date(2021, 4, 3)], "%d/%m/%Y")
    with pytest.raises(InputError, match="--date-order"):
        pair(data, "2020,2021")
    assert pair(data, "2020,2021", date_order="dmy").days == 180
    seasons = data | {"season": np.repeat(["autumn", "spring"], 60)}
    assert pair(seasons, None).days is None


def test_days_are_known_without_choosing_by_date():
    found = pair(log(WINTER) | {"season": np.repeat(["autumn", "spring"], 60)}, None)
    assert (found.days, found.is_dated) == (180, False)


@pytest.mark.parametrize(
    ("stages", "problem"), [("oct,may", "2020-10, 2021-04"), ("10..4,4", "both")]
)
def test_periods_that_cannot_be(stages, problem):
    with pytest.raises(InputError, match=problem):
        pair(log(WINTER), stages)


@pytest.mark.parametrize(("months", "later"), [((10, 3), 1), ((4, 10), 0)], ids=["north", "south"])
def test_months_over_many_years_make_winters(months, later):
    days = [date(y + i * later, m, 15) for y in (2017, 2018, 2020) for i, m in enumerate(months)]
    options = PairOptions.parse({"data": log(days), "stages": months})
    staged = read_staged(options, Reading())
    winters = staged.table.groups(["winter"])
    assert list(winters) == [("2017",), ("2018",), ("2020",)]
    last = split_pair(staged.with_rows(winters["2020",]), options, Reading())
    assert last.post.mean == pytest.approx(LENGTHS[100:].mean())
    assert pair(log(days), months, where="winter=2020").post.mean == last.post.mean
    job = jobs.prepare("ig", {"data": log(days), "stages": months})
    assert job.data.days == pytest.approx(last.days, abs=1)
    assert "mixed_groups" in {caution.code for caution in job.reading.cautions}
