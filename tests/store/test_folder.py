import hashlib
import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sizemort
from sizemort.engines.protocol import Chains
from sizemort.inference.diagnostics import diagnose, summarise
from sizemort.models.ig.model import InverseGaussianModel
from sizemort.store.csv_files import from_csv, to_csv
from support import FIXTURES, codes, write

SAVED = sorted(path.parent for path in FIXTURES.glob("format-*/*/run.json"))


def test_the_folder_keeps_its_contract(ig_fit, ig_run, example_pair):
    assert {p.name for p in ig_run.iterdir()} == {
        "summary.csv",
        "draws.csv",
        "curves.csv",
        "checks.csv",
        "run.json",
        "sampler.csv",
        "data",
    }
    first_lines = [
        (ig_run / name).read_text().splitlines()[0] for name in ("summary.csv", "draws.csv")
    ]
    assert first_lines == [
        "parameter,mean,sd,median,lower,upper,ess_bulk,ess_tail,r_hat",
        "chain,draw,mu,phi,alpha,selection_intensity",
    ]
    run = json.loads((ig_run / "run.json").read_text("utf-8"))
    assert (run["format_version"], run["model"], run["engine"], run["seed"]) == (
        4,
        "ig",
        "embedded",
        1,
    )
    assert (
        run["inputs"][str(example_pair["pre"])]
        == hashlib.sha256(example_pair["pre"].read_bytes()).hexdigest()
    )
    loaded = sizemort.load(ig_run)
    for table in ("summary", "draws", "curves"):
        pd.testing.assert_frame_equal(
            getattr(loaded, table), getattr(ig_fit, table), rtol=1e-8, check_dtype=False
        )
    assert (loaded.run, loaded.conclusions) == (ig_fit.run, ig_fit.conclusions)


@pytest.mark.parametrize("folder", SAVED, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_every_released_format_opens_whole(folder, cli):
    fit, stored = sizemort.load(folder), json.loads((folder / "run.json").read_text("utf-8"))
    assert list(fit.summary["mean"]) == pytest.approx(
        list(pd.read_csv(folder / "summary.csv")["mean"])
    )
    assert len(fit.draws) == len(pd.read_csv(folder / "draws.csv"))
    assert fit.conclusions == stored["conclusions"]
    assert set(stored["tables"]) < set(fit.tables)
    shutil.copytree(folder, "copy")
    assert cli("report", "copy").exit_code == 0
    assert Path("copy/report.html").read_text("utf-8").count("<figure ") >= 3


def test_there_is_a_saved_folder_of_each_kind():
    assert {path.name for path in SAVED} == {
        "ig",
        "ig-pooled",
        "growth",
        "growth-ml",
        "allometry",
        "taxonomy",
        "catch-ages",
        "catch-lengths",
        "catch-key",
        "catch-groups",
        "length-at-age",
        "tags",
        "tags-pooled",
        "tags-study",
        "tags-deaths",
    }


def test_a_released_batch_opens(cli):
    shutil.copytree(FIXTURES / "format-1/batch", "copy")
    assert cli("report", "copy").exit_code == 0
    assert "south" in Path("copy/report.html").read_text("utf-8")


def test_newer_and_damaged_folders_get_a_clear_message(cli, ig_run):
    (ig_run / "draws.csv").write_text("chain,draw,mu\n1,1\n")
    with pytest.raises(sizemort.InputError, match=r"draws\.csv is missing or damaged"):
        sizemort.load(ig_run)
    assert "changed after the fit" in cli.refuses("report", ig_run)
    write(ig_run / "run.json", '{"format_version": 99}')
    assert "Upgrade sizemort" in cli.refuses("report", ig_run)
    assert "not a results folder" in cli.refuses("reproduce", "nowhere")


def test_force_replaces_only_what_sizemort_wrote(cli, ig_fit, ig_run, example_pair):
    before = (ig_run / "summary.csv").read_bytes()
    write(ig_run / "data/notes.txt", "mine")
    assert "--force" in cli.refuses("fit", "ig", **example_pair, out=ig_run)
    assert (ig_run / "summary.csv").read_bytes() == before
    cli.json("fit", "ig", **example_pair, out=ig_run, force=True, no_plots=True, seed=2)
    assert (ig_run / "summary.csv").read_bytes() != before
    assert (ig_run / "data/notes.txt").read_text() == "mine"
    mine = write("other/summary.csv", "mine")
    assert "did not write" in cli.refuses(
        "fit", "ig", **example_pair, out="other", force=True, no_plots=True
    )
    assert (mine.read_text(), len(list(mine.parent.iterdir()))) == ("mine", 1)
    assert "is a file" in cli.refuses("fit", "ig", **example_pair, out=mine, force=True)


def test_a_manifest_cannot_claim_files_outside_its_folder(ig_fit, ig_run):
    outside = write("precious.txt", "mine")
    run = json.loads((ig_run / "run.json").read_text("utf-8"))
    write(ig_run / "run.json", json.dumps(run | {"files": run["files"] | {"../precious.txt": {}}}))
    write(ig_run / "notes.txt", "mine")
    ig_fit.save(ig_run, force=True, no_plots=True)
    assert outside.exists()


def test_default_folders_are_numbered(ig_fit):
    assert [ig_fit.save(no_plots=True).as_posix() for _ in range(2)] == [
        "sizemort-out/ig-001",
        "sizemort-out/ig-002",
    ]


@given(
    st.lists(
        st.text(st.characters(codec="utf-8", exclude_characters="\0\r"))
        | st.sampled_from(["=1+1", "'a", "-5", "@x"]),
        min_size=1,
    )
)
def test_labels_stay_text_in_a_spreadsheet_and_come_back(labels):
    content = to_csv({"label": labels, "x": [-1.5] * len(labels)})
    assert from_csv(content, ["label"])["label"] == labels
    assert not any(
        cell.startswith(("=", "@", "+"))
        for cell in pd.read_csv(write("a.csv", content), dtype=str, keep_default_na=False)["label"]
    )


def test_only_a_table_with_accents_gets_the_mark_that_excel_needs():
    assert to_csv({"site": ["Lake"]}) == b"site\nLake\n"
    content = to_csv({"site": ["Mjøsa"]})
    assert content == "site\nMjøsa\n".encode("utf-8-sig")
    assert pd.read_csv(write("a.csv", content)).to_dict("list") == from_csv(content, ["site"])


def test_each_diagnostic_can_fail():
    good = np.random.default_rng(0).normal(size=(4, 500))

    def problems(values, divergences=0, missed_share=0):
        summary = summarise({"x": values, "fixed": 0 * values}, 0.9)
        return " ".join(
            diagnose(
                summary, Chains({}, {"diverging": np.arange(2000) < divergences}, missed_share)
            ).problems
        )

    assert problems(good, 10, 0.05) == ""
    assert "about 30% of the posterior" in problems(good, missed_share=0.3)
    assert "diverged" in problems(good, 11)
    assert "R-hat" in problems(good + np.arange(4)[:, None] / 4)
    assert "ESS" in problems(good[:, :50])


def test_a_poor_run_is_retried_unless_the_user_chose_it(cli, example_pair, monkeypatch):
    chosen = cli.json("fit", "ig", **example_pair, draws=50, no_plots=True, exits=3)
    assert not chosen["diagnostics"]["retried"]
    assert "unconverged" in codes(chosen)
    assert "do not report" in sizemort.load(chosen["out"]).conclusions[0]
    monkeypatch.setattr(
        InverseGaussianModel, "settings", replace(InverseGaussianModel.settings, draws=50)
    )
    again = sizemort.fit_ig(**example_pair).run
    assert (again["diagnostics"]["retried"], again["sampler"]["draws"]) == (True, 150)
