from pathlib import Path

import pytest

from sizemort.simulation.winter import GrowthPopulation, IgPopulation


@pytest.mark.slow
def test_power_rises_and_intervals_narrow_as_theory_says(cli):
    small, large = cli.json(
        "power", "ig", intensity=0.4, sizes="15,300", replicates=12, jobs=1, out="out"
    )["power"]
    assert small["power"] < 0.5 < large["power"]
    assert large["false_alarms"] < 0.2
    assert large["interval_width"] == pytest.approx(2 * 1.645 * (2 / 300) ** 0.5, rel=0.12)
    assert {"power.csv", "accuracy.csv", "power.png", "status.csv"} < {
        p.name for p in Path("out").iterdir()
    }


@pytest.mark.slow
def test_the_papers_design_runs(cli):
    found = cli.json(
        "power",
        "growth",
        config="munch-2003",
        sizes=150,
        replicates=2,
        starts=2,
        no_plots=True,
        jobs=1,
    )
    assert len(found["power"]) == 6
    assert {"g1", "g2", "m1", "m2"} < {row["parameter"] for row in found["accuracy"]}


@pytest.mark.parametrize("population", [IgPopulation, GrowthPopulation])
def test_a_population_is_tuned_to_the_intensity_asked_for(population):
    assert population(intensity=0.7).tuned().simulate().truth[
        "selection_intensity"
    ] == pytest.approx(0.7, abs=0.04)
