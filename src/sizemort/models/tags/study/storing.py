"""A study's releases as the tables that are saved with a fit, and back again."""

from dataclasses import asdict

import numpy as np

from sizemort.data.tags.growth_line import GrowthLine
from sizemort.data.tags.releases import Releases
from sizemort.data.tags.study_calendar import Calendar
from sizemort.models.protocol import Tidy


def tidy(data: Releases) -> Tidy:
    """Return the releases and the calendar as the tables that are saved.

    Occasions, groups and schedules are numbered from 1. A next occasion of 0 is none.
    """
    releases = {
        "released_on": data.occasion + 1,
        "next_caught_on": data.next_occasion + 1,
        "newly_tagged": 1 * data.is_new,
        "group_number": data.group + 1,
        "schedule": data.schedule + 1,
        "length": data.sizes,
        "count": data.counts,
    }
    calendar = data.calendar
    occasions = {"time": calendar.times, "first": calendar.first_days, "last": calendar.last_days}
    occasions |= {"caught": data.caught, "tagged": data.tagged}
    about = {
        "unit": data.unit,
        "occasions": calendar.labels,
        "times_are_days": calendar.are_days,
        "groups": data.groups,
        "schedules": ["".join(np.where(own, "x", ".")) for own in data.schedules],
        "growth": asdict(data.growth) if data.growth else None,
    }
    return Tidy({"releases": releases, "calendar": occasions}, about)


def restore(stored: Tidy) -> Releases:
    """Rebuild the releases from what `tidy` returned."""
    about, releases = stored.about, stored.tables["releases"]
    occasions = {name: np.asarray(own, float) for name, own in stored.tables["calendar"].items()}
    return Releases(
        occasion=np.asarray(releases["released_on"], int) - 1,
        next_occasion=np.asarray(releases["next_caught_on"], int) - 1,
        is_new=np.asarray(releases["newly_tagged"], int) > 0,
        group=np.asarray(releases["group_number"], int) - 1,
        schedule=np.asarray(releases["schedule"], int) - 1,
        sizes=np.asarray(releases["length"], float),
        counts=np.asarray(releases["count"], float),
        calendar=Calendar(
            about["occasions"],
            occasions["time"],
            about["times_are_days"],
            occasions["first"],
            occasions["last"],
        ),
        schedules=np.array([list(own) for own in about["schedules"]]) == "x",
        caught=occasions["caught"],
        tagged=occasions["tagged"],
        groups=about["groups"],
        growth=GrowthLine(**about["growth"]) if about["growth"] else None,
        unit=about["unit"],
    )
