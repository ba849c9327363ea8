import json
import shutil
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

import sizemort
from sizemort.engines.sampler import Sampler
from sizemort.store.checksums import checksum, is_sealed, sealed
from support import EXAMPLES, FIXTURES, write

RELEASED = FIXTURES / "format-1"
SAMPLE = Sampler.run


def edit_manifest(folder, change, cover_up=True, name="run.json"):
    change(run := json.loads((folder / name).read_bytes()))
    write(
        folder / name, json.dumps(sealed(run, name) if cover_up and is_sealed(run, name) else run)
    )


def edit(folder, name, change, cover_up=False, manifest="run.json"):
    before = (folder / name).read_bytes()
    after = write(folder / name, change(before.decode())).read_bytes()
    assert after != before
    if cover_up:
        edit_manifest(
            folder, lambda run: run["files"][name].update(sha256=checksum(after)), name=manifest
        )


def doubled(column):
    def change(text):
        table = pd.read_csv(write("table.csv", text))
        return table.assign(**{column: 2 * table[column] + 0.1}).to_csv(index=False)

    return change


def as_if_elsewhere(folder):
    edit_manifest(folder, lambda run: run["versions"].update(processor="another"))


def whats(folder):
    return " | ".join(sizemort.reproduce(folder, jobs=1).tables["differences"]["what"])


@pytest.fixture(params=["here", "elsewhere", "released"])
def run(request, ig_run):
    if request.param == "released":
        return Path(shutil.copytree(RELEASED / "ig", "released"))
    if request.param == "elsewhere":
        as_if_elsewhere(ig_run)
    return ig_run


def test_the_same_engine_gives_identical_draws_from_the_folder_alone(cli, ig_run):
    edit(ig_run, "draws.csv", lambda text: text.replace("\n", "\r\n"))
    assert cli.json("reproduce", ig_run)["facts"] == {
        "reproduced": True,
        "fits": 1,
        "held_to_identity": 1,
    }


def test_monte_carlo_error_alone_does_not_fail(ig_run, monkeypatch):
    as_if_elsewhere(ig_run)
    for seed in range(2, 22):
        # As another engine would, take other random numbers from the same seed.
        monkeypatch.setattr(
            Sampler, "run", lambda self, *a, s=seed: SAMPLE(replace(self, seed=s), *a)
        )
        assert sizemort.reproduce(ig_run).facts == {
            "reproduced": True,
            "fits": 1,
            "held_to_identity": 0,
        }


@pytest.mark.parametrize("cover_up", [False, True])
@pytest.mark.parametrize("elsewhere", [False, True])
@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("data/lengths.csv", lambda text: text + "post,90,8,1\n"),
        ("summary.csv", lambda text: text.replace("\nmu,4", "\nmu,5")),
    ],
)
def test_an_alteration_fails_with_a_table(cli, ig_run, name, change, cover_up, elsewhere):
    edit(ig_run, name, change, cover_up)
    if elsewhere:
        as_if_elsewhere(ig_run)
    whats = [row["what"] for row in cli.json("reproduce", ig_run, exits=1)["differences"]]
    assert (name in whats) != cover_up
    assert any(what.startswith("mean of") for what in whats)


def test_an_altered_batch_summary_fails(cli):
    folder = sizemort.batch(
        "ig",
        data=EXAMPLES / "winters/winters.csv",
        by="site",
        where="year=2011",
        no_plots=True,
        jobs=1,
    ).folder
    edit(folder, "summary.csv", lambda text: text.replace("north", "east"))
    assert "summary.csv" in cli("reproduce", folder).stdout
    assert not sizemort.reproduce(folder).ok


@pytest.mark.parametrize(
    "folder",
    sorted(FIXTURES.glob("format-[123]/*")),
    ids=lambda path: f"{path.parent.name}/{path.name}",
)
def test_released_folders_reproduce_and_say_what_was_not_checked(cli, folder):
    found = cli.json("reproduce", folder, jobs=1)
    assert "within Monte Carlo error" in found["conclusions"][0]
    assert "conclusions" in " ".join(found["checked"])
    assert "warnings" in " ".join(found["unchecked"])


@pytest.mark.parametrize("folder", sorted(FIXTURES.glob("format-4/*")), ids=lambda path: path.name)
def test_a_folder_with_a_plan_reproduces(cli, folder):
    """Its draws are the same only on the machine that made it, so either verdict will do."""
    assert cli.json("reproduce", folder, jobs=1)["conclusions"][0].startswith("Reproduced")


@pytest.mark.parametrize(
    "options", [{"sensitivity": True}, {"prior_only": True}, {"mortality": "two-sided"}]
)
def test_every_kind_of_finding_is_derived_again(example_pair, options):
    folder = sizemort.fit_ig(**example_pair, **options, out="out", no_plots=True).folder
    assert sizemort.reproduce(folder, jobs=1).ok
    as_if_elsewhere(folder)
    assert sizemort.reproduce(folder, jobs=1).ok


@pytest.mark.parametrize(
    ("what", "change"),
    [
        ("a conclusion", lambda run: run["conclusions"].append("Selection is certain.")),
        ("log10_bayes_factor", lambda run: run["facts"].update(log10_bayes_factor=9.0)),
        ("diagnostics", lambda run: run["diagnostics"].update(min_ess_bulk=99_999)),
        (
            "diagnostics",
            lambda run: run["diagnostics"].update(converged=not run["diagnostics"]["converged"]),
        ),
        ("sampler", lambda run: run["sampler"].update(draws=99_999)),
        ("seed", lambda run: run.update(seed=99)),
    ],
)
def test_an_edit_of_run_json_fails_even_with_new_checksums(run, what, change):
    edit_manifest(run, change)
    assert what in whats(run)


@pytest.mark.parametrize(
    ("name", "column"), [("curves.csv", "upper"), ("checks.csv", "p"), ("summary.csv", "r_hat")]
)
def test_an_edit_of_a_table_fails_even_with_new_checksums(run, name, column):
    edit(run, name, doubled(column), cover_up=True)
    assert column in whats(run)


@pytest.mark.parametrize("elsewhere", [False, True])
@pytest.mark.parametrize(
    ("what", "change"),
    [
        ("a warning", lambda run: run["warnings"].clear()),
        ("a conclusion", lambda run: run["conclusions"].pop()),
        ("code", lambda run: run["conclusion_codes"].reverse()),
        ("title", lambda run: run["tables"]["checks"].update(title="Proof")),
    ],
)
def test_this_version_allows_no_omission(ig_run, what, change, elsewhere):
    if elsewhere:
        as_if_elsewhere(ig_run)
    edit_manifest(ig_run, change)
    assert what in whats(ig_run)


@pytest.mark.parametrize(
    ("old", "new", "is_reproduced"),
    [("Mean size rose", "The mean went up", True), ("0.5", "0.9", False)],
)
def test_another_versions_conclusions_are_known_by_their_codes(ig_run, old, new, is_reproduced):
    def as_put_then(run):
        run["versions"]["sizemort"] = "0.2.9"
        run["conclusions"][0] = run["conclusions"][0].replace(old, new)

    edit_manifest(ig_run, as_put_then)
    found = sizemort.reproduce(ig_run)
    assert (found.ok, "put in another way" in found.conclusions[-1]) == (is_reproduced,) * 2


def test_an_older_folder_may_say_less():
    folder = Path(shutil.copytree(RELEASED / "ig", "copy"))
    edit_manifest(folder, lambda run: [run[key].clear() for key in ("facts", "warnings")])
    assert sizemort.reproduce(folder, jobs=1).ok


def test_an_older_folder_may_have_estimated_a_tiny_ess_otherwise():
    folder = Path(shutil.copytree(RELEASED / "ig", "copy"))
    edit(folder, "summary.csv", doubled("ess_tail"), cover_up=True)
    assert sizemort.reproduce(folder, jobs=1).ok


def test_the_sentences_of_maximum_likelihood_are_checked():
    folder = Path(shutil.copytree(RELEASED / "growth-ml", "copy"))
    edit(folder, "run.json", lambda text: text.replace("is not rejected", "is rejected"))
    assert "a conclusion" in whats(folder)


@pytest.mark.parametrize(
    "change",
    [lambda run: run.update(notes=["All is well."]), lambda run: run["files"].pop("run.json")],
)
def test_report_refuses_an_edited_run_json(cli, ig_run, change):
    edit_manifest(ig_run, change, cover_up=False)
    assert "run.json" in cli.refuses("report", ig_run)
    assert whats(ig_run) == "run.json"


def test_an_edited_figure_or_report_fails_until_it_is_drawn_again(cli, ig_run):
    cli("report", ig_run)
    figure = write(next(ig_run.glob("*.png")), "another")
    edit(ig_run, "report.html", lambda text: text.replace("Assuming no growth", "Certainly"))
    assert set(whats(ig_run).split(" | ")) == {
        figure.name,
        "report.html",
        "a sentence in report.html",
    }
    cli("report", ig_run)
    assert sizemort.reproduce(ig_run).ok


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("summary.csv", doubled("mean")),
        ("status.csv", lambda text: text.replace("unconverged,", "ok,")),
    ],
)
def test_a_batch_must_agree_with_its_groups(name, change):
    folder = Path(shutil.copytree(RELEASED / "batch", "copy"))
    edit(folder, name, change, cover_up=True, manifest="batch.json")
    assert f"{name}, row" in whats(folder)


def test_power_is_tabulated_again_and_its_groups_guarded(cli):
    cli.json(
        "power", "ig", sizes="30,30", replicates=2, jobs=1, no_plots=True, out=(out := Path("out"))
    )
    assert sizemort.reproduce(out, jobs=1).ok
    edit(out, "power.csv", doubled("power"), cover_up=True, manifest="batch.json")
    assert whats(out) == "power.csv, row 2, column power"
    edit_manifest(next(out.glob("groups/*")), lambda run: run["warnings"].clear(), cover_up=False)
    assert "run.json" in cli.refuses("report", out)
