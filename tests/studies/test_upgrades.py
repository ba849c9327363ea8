"""An upgrade alone never replaces a result. The batches here were written by earlier releases."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

import sizemort
from support import FIXTURES, codes, write

QUICK = {"draws": 20, "jobs": 1, "no_plots": True}
IG = {"data": "hauls.csv", "by": "site", "chains": 2, "out": "ig"} | QUICK
POWER = {"sizes": 60, "replicates": 2, "out": "power"} | QUICK


@pytest.fixture(autouse=True)
def _released_batches():
    shutil.copytree(FIXTURES / "batches-0.1.0", ".", dirs_exist_ok=True)


def runs(folder):
    paths = sorted(Path(folder).glob("groups/*/run.json"))
    return {path.parent.name: json.loads(path.read_bytes()) for path in paths}


def versions(folder):
    return [run["versions"]["sizemort"] for run in runs(folder).values()]


def test_finished_groups_are_kept_aloud_however_often_it_is_run():
    before, summary = runs("ig"), pd.read_csv("ig/summary.csv")
    for _ in range(2):
        found = sizemort.batch("ig", **IG)
        assert runs("ig") == before
        assert "earlier_version" in codes(found)
        assert "read_otherwise" not in codes(found)
        pd.testing.assert_frame_equal(pd.read_csv("ig/summary.csv")[summary.columns], summary)
    assert sizemort.reproduce("ig", jobs=1).ok


def test_a_half_done_batch_is_finished_under_its_own_model():
    shutil.rmtree("ig/groups/west")
    sizemort.batch("ig", **IG)
    assert versions("ig") == ["0.1.0", sizemort.__version__]
    assert runs("ig")["west"]["options"]["haul_column"] == "none"
    assert not Path("ig/groups/west/data/hauls.csv").exists()


def test_force_fits_again_with_todays_defaults_which_then_stay():
    for force in (True, False):
        assert "earlier_version" not in codes(sizemort.batch("ig", **IG, force=force))
        assert versions("ig") == [sizemort.__version__] * 2
        assert Path("ig/groups/west/data/hauls.csv").exists()


def test_an_interrupted_force_leaves_no_old_group_to_pass_for_new():
    shutil.copytree("ig/groups/west", "old")
    sizemort.batch("ig", **IG, force=True)
    shutil.rmtree("ig/groups/west")
    shutil.copytree("old", "ig/groups/west")
    sizemort.batch("ig", **IG)
    assert versions("ig") == [sizemort.__version__] * 2


def test_only_the_group_whose_data_changed_is_fitted_again():
    write("hauls.csv", Path("hauls.csv").read_text() + "east,spring,s4,64,simulated\n")
    sizemort.batch("ig", **IG)
    assert versions("ig") == [sizemort.__version__, "0.1.0"]


@pytest.mark.parametrize("change", [{"interval": 0.8}, {"haul_column": "haul"}, {"chains": None}])
def test_a_changed_option_is_no_mere_upgrade(change):
    sizemort.batch("ig", **IG | change)
    assert versions("ig") == [sizemort.__version__] * 2


def test_missing_figures_are_drawn_from_the_result_that_is_there():
    shutil.rmtree("ig/groups/east")
    sizemort.batch("ig", **IG | {"no_plots": False}, where="site=west")
    assert versions("ig") == ["0.1.0"]
    assert Path("ig/groups/west/report.html").exists()


@pytest.mark.parametrize("is_refused", [False, True])
def test_a_reader_that_changed_replaces_nothing(monkeypatch, is_refused):
    from sizemort.data.lengths.sample import Sample

    tally = Sample.tally

    def otherwise(*arguments):
        if is_refused:
            raise sizemort.InputError("This version asks about that file.")
        sample = tally(*arguments)
        return replace(sample, counts=sample.counts + 1)

    monkeypatch.setattr(Sample, "tally", otherwise)
    found = sizemort.batch("ig", **IG)
    assert (versions("ig"), "read_otherwise" in codes(found)) == (["0.1.0"] * 2, True)
    assert "failed" not in found.facts["counts"]


def test_power_too():
    shutil.rmtree(sorted(Path("power/groups").iterdir())[0])
    assert "earlier_version" in codes(sizemort.power("growth", **POWER))
    assert versions("power") == [sizemort.__version__] + ["0.1.0"] * 3
    assert next(iter(runs("power").values()))["options"]["sampling_bias"] == 0


@pytest.mark.parametrize(("folder", "most"), [("growth", 7), ("lifted", None)])
def test_a_growth_batch_is_finished_under_its_own_limit(folder, most):
    shutil.copytree(FIXTURES / "batches-0.3.0", ".", dirs_exist_ok=True)
    shutil.rmtree(f"{folder}/groups/west")
    priors = {} if most else {"priors": "lifted.yaml"}
    assert "read_otherwise" not in codes(sizemort.batch("growth", **IG | {"out": folder} | priors))
    assert versions(folder) == ["0.3.0", sizemort.__version__]
    fitted = runs(folder)["west"]["priors"]
    assert (fitted["most_mortality"], fitted["least_survival"]) == (most, None)
