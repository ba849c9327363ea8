import runpy
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import sizemort
from support import EXAMPLES, ROOT, write


def test_a_fit_prints_results_and_warns_apart(cli, example_pair):
    result = cli("fit", "ig", **example_pair, no_plots=True)
    assert all(
        part in result.stdout
        for part in ("300", "mm", "selection_intensity", "Bayes factor", "ig-001")
    )
    assert "fit growth" in result.stderr
    assert "Warning" not in result.stdout
    assert max(len(line) for line in result.stdout.splitlines() if "  " in line) <= 80
    assert cli("fit", "ig", **example_pair, no_plots=True, quiet=True).stdout == ""


@pytest.mark.parametrize(
    ("flags", "named"),
    [
        ({"pre": "nowhere.csv"}, "nowhere.csv does not exist"),
        ({"pre": "."}, "is a folder"),
        ({"pre": "length\nNA\n"}, "is empty"),
        ({"pre": "length\n" + "45\n" * 30}, "only one distinct length"),
        ({"priors": "carlson1"}, "Did you mean 'carlson-1'?"),
        ({"mortality": "rising"}, "'two-sided'"),
        ({"interval": 90}, "--interval should be less than 1; got 90"),
        ({"overall_survival": 0}, "--overall-survival"),
        ({"engine": "jags"}, "--engine"),
        ({"chains": 0}, "--chains"),
        ({"data": "all.csv"}, "either --pre"),
        ({"min_length": 60, "max_length": 50}, "below --max-length"),
    ],
)
def test_bad_input_gets_one_line_and_writes_nothing(cli, example_pair, flags, named):
    files = {key: write("bad.csv", text) for key, text in flags.items() if "\n" in str(text)}
    assert named in cli.refuses("fit", "ig", **example_pair | flags | files)
    assert not Path("sizemort-out").exists()


def test_the_typed_keywords_are_current():
    tool = runpy.run_path(str(ROOT / "tools/make_keywords.py"))
    assert tool["source"]() == tool["TARGET"].read_text(encoding="utf-8")


def test_the_public_api_is_small_and_whole():
    assert all(getattr(sizemort, name) for name in sizemort.__all__)
    assert not hasattr(sizemort, "fit_everything")


@pytest.mark.parametrize(
    ("command", "unwanted"),
    [
        ("--help", "numpy rich pydantic"),
        ("fit ig --no-plots --pre {pre} --post {post}", "pandas scipy matplotlib"),
    ],
)
def test_slow_imports_stay_out_of_quick_commands(example_pair, command, unwanted):
    words = [word.format(**example_pair) for word in command.split()]
    run = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "sizemort_cli", *words],
        capture_output=True,
        text=True,
    )
    imported = {line.split("|")[-1].strip() for line in run.stderr.splitlines()}
    assert (run.returncode, "typer" in imported) == (0, True)
    assert not imported & set(unwanted.split())


def test_the_examples_are_what_their_script_makes():
    for name, content in runpy.run_path(str(EXAMPLES / "make.py"))["examples"]().items():
        made = pd.read_csv(write("made.csv", content))
        pd.testing.assert_frame_equal(made, pd.read_csv(EXAMPLES / name))
        assert set(made["origin"]) == {"simulated"}


def test_example_and_simulate_overwrite_nothing(cli):
    assert "Simulated" in cli("example", "ig", out="demo").stdout
    write("demo/pre.csv", "mine")
    assert "--force" in cli.refuses("example", "ig", out="demo")
    assert "--force" in cli.refuses("simulate", "growth", out="demo")
    assert Path("demo/pre.csv").read_text() == "mine"
    truth = cli.json("simulate", "growth", growth=3, tagged=400, out="new")["truth"]
    tags = pd.read_csv("new/increments.csv")
    assert (tags["post_length_mm"] - tags["pre_length_mm"]).mean() == pytest.approx(
        truth["growth"], abs=0.3
    )
    cli.json("simulate", "taxonomy", out="clade")
    assert pd.read_csv("clade/survival.csv")[
        ["subfamily", "species", "study", "dataset"]
    ].nunique().tolist() == [2, 11, 25, 39]
