"""Ordinary tables that a careless reader would take for something else."""

import numpy as np
import pandas as pd
import pytest

import sizemort
from sizemort import InputError, jobs
from support import EXAMPLES, codes, write

RNG = np.random.default_rng(0)
FISH = pd.DataFrame(
    {
        "season": np.repeat(["fall", "spring"], 200),
        "length": RNG.normal(70, 6, 400).round(),
        "age": RNG.integers(0, 4, 400),
    }
)
TALLY = FISH.groupby(["season", "length"]).size().reset_index(name="catch")
GROWTH = {name: EXAMPLES / f"growth/{name}.csv" for name in ("pre", "post")}


def cautions(model, **options):
    return {caution.code for caution in jobs.prepare(model, options).reading.cautions}


@pytest.mark.parametrize("order", [["season", "length"], ["length", "season"]])
@pytest.mark.parametrize("ascending", [True, False])
def test_a_tally_of_two_seasons_is_not_taken_for_animals(order, ascending):
    with pytest.raises(InputError, match=r"looks like a tally.*kept"):
        cautions(
            "ig",
            data=TALLY.rename(columns={"catch": "kept"}).sort_values(order, ascending=ascending),
        )
    assert cautions("ig", data=TALLY.sort_values(order, ascending=ascending)) == cautions(
        "ig", data=TALLY.rename(columns={"catch": "count"})
    )
    job = jobs.prepare("ig", {"data": FISH.sort_values(order, ascending=ascending)})
    assert job.data.pre.n == 200


def test_percentages_are_no_counts():
    with pytest.raises(InputError, match="numbers of animals"):
        cautions("ig", data=TALLY.rename(columns={"catch": "Frequency (%)"}))


def test_a_season_typed_once_for_each_block():
    with pytest.raises(InputError, match="on every row"):
        cautions("ig", data=FISH.assign(season=FISH["season"].drop_duplicates()))


@pytest.mark.parametrize(("spring", "warned"), [("2020-04-10", True), ("2021-04-10", False)])
def test_a_spring_before_its_autumn(spring, warned):
    dated = FISH.assign(date=np.repeat(["2020-10-15", spring], 200))
    assert ("dates_reversed" in cautions("ig", data=dated)) == warned


@pytest.mark.parametrize(("header", "warned"), [("TL_mm", True), ("Fork length (mm)", False)])
def test_fork_against_total_length(header, warned):
    found = cautions("ig", pre={"FL_mm": FISH["length"]}, post={header: FISH["length"] + 5})
    assert ("unlike_lengths" in found) == warned


def test_mixed_groups_among_increments_and_in_check(cli):
    tags = pd.read_csv(EXAMPLES / "growth/increments.csv").assign(cohort=[1997, 1998] * 30)
    assert "mixed_groups" in cautions("growth", **GROWTH, increments=tags)
    file = write("a.csv", FISH.assign(species=["a", "b"] * 200).to_csv(index=False))
    assert "mixed_groups" in codes(cli.json("check", file))


def test_growth_in_another_unit_and_options_with_no_effect():
    assert cautions("growth", **GROWTH, growth=(5, 0.5)) == set()
    assert cautions("growth", **GROWTH, growth=(5, 0.5), unit="cm") == {"growth_conflict"}
    for option in ({"starts": 5}, {"stages": "a,b"}, {"increment_columns": "a,b"}):
        assert cautions("growth", **GROWTH, **option) == {"unused_option"}


def test_masses_in_other_units():
    def dry_grams(**columns):
        data = columns | {"M": [0.5, 0.2, 0.3, 0.1]}
        return jobs.prepare("allometry", {"data": data, "size": "wet"}).data.dry_mass[0]

    masses = [1, 2, 4, 7]
    assert dry_grams(weight_lb=masses) == pytest.approx(0.2 * 453.59237)
    assert dry_grams(wet_mass=masses, unit=["kg"] * 4) == dry_grams(mass_kilograms=masses) == 200
    with pytest.raises(InputError, match="logs itself"):
        dry_grams(log10_wet_mass_g=masses)


def test_life_history_columns_are_not_dropped_in_silence():
    assert "unused_columns" in codes(sizemort.estimate(data={"Eldest": [60], "K": [0.3]}))
    assert "unused_columns" not in codes(sizemort.estimate(data={"Maximum age (yrs)": [60]}))
    with pytest.raises(InputError, match="must be in years"):
        sizemort.estimate(data={"tmax (months)": [60], "K": [0.3]})


def test_precision_under_other_names():
    table = {"dataset": ["d"], "age": [0], "survival": [0.5]}
    job = jobs.prepare("taxonomy", {"data": table | {"Std. Error": [0.05]}})
    assert job.data.logit_sd == pytest.approx([0.2])
    assert "unused_columns" in cautions("taxonomy", data=table | {"cv": [0.1]})


def test_a_repeated_flag_adds_to_its_list(cli):
    stock = {"linf": 50, "k": 0.25, "recruit_age": 3, "max_age": 10, "no_plots": True}
    points = cli.json("ypr", "--m", "0.1,0.2", "--m", "0.3", **stock)["reference_points"]
    assert len({point["mortality"] for point in points}) == 3
