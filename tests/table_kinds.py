"""A simulated table of every kind and layout, for the tests that must hold for them all."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

CLASSES = np.arange(40, 105, 5)
SEASONS = {"autumn": "2030-10-14", "spring": "2031-04-15"}
STAGES = {"stages": "2030-10,2031-04"}


@dataclass
class Case:
    frame: pd.DataFrame
    model: str | None  # None for life histories, which no fit reads
    options: dict = field(default_factory=dict)  # for reading, which `check` takes too
    main: tuple[str, str] | None = None  # a role, and the one column that has it
    rival: str = ""  # another header that would be taken for that role
    fit: dict = field(default_factory=dict)  # the options that only the fit takes


def _fish(rng, n=240):
    season = np.repeat(list(SEASONS), n // 2)
    length = rng.normal(np.where(season == "spring", 72, 70), 8).round().astype(int)
    return pd.DataFrame({"season": season, "length_mm": length, "sex": rng.choice(["F", "M"], n)})


def _tally(rng, n=300):
    return np.histogram(rng.normal(72, 9, n), np.append(CLASSES, 105) - 2.5)[0]


def _ages(rng, n=300):
    return np.minimum(rng.geometric(0.4, n), 9)


def _age_tally(rng, n=400):
    return np.bincount(_ages(rng, n), minlength=10)[1:] + 1


def _tagged(rng, n=160):
    alive = rng.random(n) < 0.7
    caught, later = (alive & (rng.random(n) < 0.6) for _ in range(2))
    length = rng.normal(80, 8, n).round().astype(int)
    tags = [f"T{number:03}" for number in range(n)]
    return pd.DataFrame(
        {"tag": tags, "length_mm": length, "caught": 1 * caught, "later": 1 * later}
    )


def animals(rng):
    frame = _fish(rng)
    frame = frame.assign(date=frame.season.map(SEASONS), haul=np.arange(len(frame)) // 20)
    frame["weight_g"] = (1e-5 * frame.length_mm**3 * rng.lognormal(0, 0.1, len(frame))).round(2)
    return Case(frame, "ig", {}, ("length", "length_mm"), "fork_length_mm")


def dated_animals(rng):
    frame = _fish(rng)
    frame = frame.assign(date=frame.season.map(SEASONS)).drop(columns="season")
    return Case(frame, "ig", STAGES, ("length", "length_mm"), "fork_length_mm")


def long_tally(rng):
    parts = [{"season": s, "length_cm": CLASSES, "count": _tally(rng)} for s in SEASONS]
    return Case(pd.concat(map(pd.DataFrame, parts)), "ig", {}, ("length", "length_cm"), "len_cm")


def class_limits(rng):
    limits = {"from_mm": CLASSES, "to_mm": CLASSES + 4}
    parts = [{"season": season} | limits | {"n": _tally(rng)} for season in SEASONS]
    return Case(pd.concat(map(pd.DataFrame, parts)), "ig")


def a_tally_for_each_sample(rng):
    return Case(pd.DataFrame({"length": CLASSES} | {s: _tally(rng) for s in SEASONS}), "ig")


def lengths_across(rng):
    rows = [{"season": s} | dict(zip(map(str, CLASSES), _tally(rng), strict=True)) for s in SEASONS]
    return Case(pd.DataFrame(rows), "ig")


def catch_at_length(rng):
    lengths = (60 * (1 - np.exp(-0.2 * (1 + rng.exponential(2, 600))))).round()
    fit = {"linf": 60, "k": 0.2}
    return Case(
        pd.DataFrame({"tl_cm": lengths}), "catch-curve", {}, ("length", "tl_cm"), "fl_cm", fit
    )


def aged_animals(rng):
    frame = pd.DataFrame({"fish": np.arange(300) + 1, "otolith_age": _ages(rng)})
    frame["sex"] = rng.choice(["F", "M"], len(frame))
    return Case(frame, "catch-curve", {}, ("age", "otolith_age"), "scale_age")


def aged_subsample(rng):
    age = _ages(rng, 600)
    length = (400 * (1 - np.exp(-0.3 * age)) * rng.lognormal(0, 0.08, 600)).round()
    written = np.where(rng.random(600) < 0.4, age.astype(str), "")
    return Case(
        pd.DataFrame({"length_mm": length, "age": written}), "catch-curve", {"kind": "ages"}
    )


def ages_by_year(rng):
    parts = [{"year": y, "age": np.arange(1, 10), "count": _age_tally(rng)} for y in (2030, 2031)]
    return Case(pd.concat(map(pd.DataFrame, parts)), "taxonomy")


def ages_across(rng):
    headers = [f"age{age}" for age in range(1, 10)]
    rows = [{"year": y} | dict(zip(headers, _age_tally(rng), strict=True)) for y in (2030, 2031)]
    return Case(pd.DataFrame(rows), "taxonomy")


def key_across(rng):
    aged = {f"age{a}": np.where(np.arange(12) // 2 == a - 1, 5, 0) for a in range(1, 7)}
    measured = 5 + rng.poisson(300 * np.exp(-0.3 * np.arange(12)))
    return Case(
        pd.DataFrame({"length": 20 + 2 * np.arange(12), "nl": measured} | aged), "catch-curve"
    )


def survival(rng):
    species, age = np.repeat(["A", "B", "C"], 20), np.tile(np.arange(20), 3)
    estimates = rng.normal(0.7, 0.03, 60).round(3)
    frame = pd.DataFrame({"species": species, "age": age, "survival": estimates, "se": 0.03})
    return Case(frame, "taxonomy", {}, ("survival", "survival"))


def capture_log(rng):
    fish = _tagged(rng)
    seen = {"2030-10-14": fish.caught >= 0, "2031-04-15": fish.caught, "2031-07-15": fish.later}
    parts = [
        fish[rows == 1].assign(date=date, length_mm=fish.length_mm + rng.poisson(4 * i, len(fish)))
        for i, (date, rows) in enumerate(seen.items())
    ]
    frame = pd.concat(parts)[["tag", "date", "length_mm"]]
    return Case(frame, "tags", STAGES, None, "fork_length_mm")


def histories(rng):
    fish = _tagged(rng)
    ch = "1" + fish.caught.astype(str) + fish.later.astype(str)
    return Case(pd.DataFrame({"ch": ch, "length_mm": fish.length_mm}), "tags")


def numbered_occasions(rng):
    fish = _tagged(rng)
    occasions = {"1": 1, "2": fish.caught, "3": fish.later}
    return Case(fish[["tag", "length_mm"]].assign(**occasions), "tags")


def marks(rng):
    frame = _tagged(rng).rename(columns={"later": "seen_later"})
    return Case(frame, "tags", {}, ("caught", "caught"))


def deaths(rng):
    frame = _tagged(rng)
    return Case(frame[["tag", "length_mm"]].assign(dead=1 - frame.caught), "tags")


def rates(rng):
    mass = rng.lognormal(3, 2, 80)
    rate = 0.9 * mass**-0.25 * rng.lognormal(0, 0.2, 80)
    frame = pd.DataFrame({"wet_mass_kg": mass.round(3), "mortality": rate.round(3)})
    return Case(frame, "allometry", {}, ("m", "mortality"), "natural mortality")


def life_histories(rng):
    values = {"Linf_mm": rng.integers(300, 900, 6), "K": rng.uniform(0.1, 0.5, 6).round(2)}
    return Case(pd.DataFrame({"stock": list("abcdef")} | values | {"max age": 12}), None)


def parameters(rng):
    sexes = {sex: [rng.integers(40, 60), 0.3, rng.integers(9, 15)] for sex in ("male", "female")}
    return Case(pd.DataFrame({"parameter": ["Linf", "K", "tmax"]} | sexes), None)


KINDS = [
    *(animals, dated_animals, long_tally, class_limits, a_tally_for_each_sample, lengths_across),
    *(catch_at_length, aged_animals, aged_subsample, ages_by_year, ages_across, key_across),
    *(
        survival,
        capture_log,
        histories,
        numbered_occasions,
        marks,
        deaths,
        rates,
        life_histories,
        parameters,
    ),
]
