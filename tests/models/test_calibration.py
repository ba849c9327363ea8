"""A quick run of the calibration under benchmarks/."""

import pytest

from benchmarks.calibration.cases import CASES
from benchmarks.calibration.ranks import calibrate, is_uniform, replicate
from sizemort.core.resources import program_names


def test_every_program_has_a_case():
    assert sorted(CASES.keys() - {"tags_deaths", "catch_by_group"}) == program_names()


@pytest.mark.parametrize(
    "program",
    [p if p in ("ig", "allometry") else pytest.param(p, marks=pytest.mark.slow) for p in CASES],
)
def test_ranks_are_uniform(program):
    assert is_uniform(calibrate(program, 24, jobs=1))


@pytest.mark.parametrize("seed", [(1, 150), (1, 160)])
def test_growth_finds_the_heavier_of_two_peaks(seed):
    assert 0 < replicate(("growth", seed, False))["selection_intensity"] < 99


@pytest.mark.slow
def test_a_planted_error_is_caught():
    assert not is_uniform(calibrate("ig", 24, planted=True, jobs=1))
