"""In a real browser: work that outlasts a reload, a restart and a kill."""

import shutil
from pathlib import Path

import pytest

from app_support import running
from support import EXAMPLES, FIXTURES, is_gone, wait_until, write

pytestmark = pytest.mark.slow
SELECTION = "Did small animals die"
PAIR = [EXAMPLES / "ig/pre.csv", EXAMPLES / "ig/post.csv"]


def what_is_shown(tab):
    tab.settle()
    values = tab.locator(".field :is(select, [type=text])").evaluate_all("a => a.map(o => o.value)")
    return values, *(tab.text(part) for part in ("#added", "#understood", "#buttons", "#result"))


def test_a_reload_a_lost_connection_and_a_restart_bring_it_all_back(kept, open_tab, cli):
    tab = open_tab(kept)
    assert tab.text("#folder") == str(Path("work").resolve())
    tab.add(*PAIR)
    tab.ask(SELECTION)
    tab.enter(seed=5, min_length=38)
    tab.click("#fit")
    tab.reload()  # and the fit goes on
    tab.answer("ig")
    tab.enter(draws="70")
    before = what_is_shown(tab)
    with tab.expect_navigation():
        tab.evaluate("Shiny.shinyapp.$socket.close()")
    tab.answer("ig")
    assert what_is_shown(tab) == before
    tab.close()
    assert kept.interrupt() == "Interrupted.\n"

    with running(kept.scratch, "work") as again:
        tab = open_tab(again)
        tab.answer("ig")
        assert (what_is_shown(tab), "is old" in tab.text("#outdated")) == (before, True)
        tab.close()
    cli("fit", "ig", pre="work/pre.csv", post="work/post.csv", seed=5, min_length=38, out="shell")
    assert {p.name for p in Path("shell").iterdir()} == {p.name for p in Path("work/ig").iterdir()}
    assert Path("shell/summary.csv").read_bytes() == Path("work/ig/summary.csv").read_bytes()


def test_a_result_from_the_shell_is_shown_named_changed_and_deleted(kept, open_tab, cli):
    tab, other = open_tab(kept), open_tab(kept)
    data = write("work/data/ages.csv", (EXAMPLES / "catch-curve/ages.csv").read_bytes())
    cli("fit", "catch-curve", data=data, min_age=4, out="work/sizemort-out/z", no_plots=True)
    tab.select_option("#recall", "sizemort-out/z")
    assert "at ages 4 to" in tab.answer("sizemort-out/z")
    tab.press("Draw the figures")
    tab.locator("#first-figure img").wait_for()

    tab.get_by_label("Name of this result").fill("../out")
    tab.press("Rename")
    assert "cannot name a result" in tab.text("#notice-results")
    tab.get_by_label("Name of this result").fill("north lake")
    tab.keyboard.press("Enter")
    other.answer("north lake")

    tab.press("Fit again with a change")
    assert (tab.field("min_age").input_value(), tab.text("#outdated")) == ("4", "")
    other.enter(min_age=5)
    tab.locator("#command", has_text="--min-age 5").wait_for(state="attached")
    for one in (tab, other):
        one.act("fit")
    assert "at ages 5 to" in tab.answer("catch-curve")

    write("work/catch-curve/notes.txt", "mine")
    tab.press("Delete…")
    tab.press("Delete it")
    assert "notes.txt, which sizemort did not write" in tab.text("#notice-results")
    tab.select_option("#recall", "north lake")
    tab.press("Delete…")
    tab.press("Keep it")
    assert Path("work/north lake/run.json").exists()
    tab.press("Delete…")
    tab.press("Delete it")
    assert not Path("work/north lake").exists()
    tab.close(), other.close()


def test_a_kill_in_the_middle_of_a_batch_leaves_nothing_half_made(kept, open_tab):
    tab = open_tab(kept)
    tab.add(EXAMPLES / "winters/winters.csv")
    tab.ask(SELECTION)
    tab.enter(by=["site", "year"], draws=20_000)
    command = tab.command()
    tab.click("#fit")
    wait_until(lambda: list(Path("work").rglob("run.json")))
    tab.close()
    workers = kept.workers()
    kept.process.kill()
    kept.process.communicate()
    wait_until(lambda: all(map(is_gone, workers)), 20)
    with running(kept.scratch, "work") as again:
        tab = open_tab(again)
        tab.settle()
        assert (tab.command(), tab.text("#results")) == (command, "")
        assert {p.name for p in Path("work").iterdir()} == {"winters.csv", ".sizemort-page.json"}
        tab.close()


def test_several_zips_and_a_folder_of_results_from_every_release(tab):
    runs = [next(FIXTURES.glob(f"format-{number}/*/run.json")).parent for number in (1, 2, 3, 4)]
    zips = [shutil.make_archive(f"zip-{n}", "zip", run) for n, run in enumerate(runs[:2])]
    for number, run in enumerate(runs[2:]):
        shutil.copytree(run, f"several/folder-{number}")
    with tab.expect_response("**/files/*"):
        tab.get_by_label("Or choose files").set_input_files(zips)
    tab.get_by_label("A results folder").set_input_files("several")
    tab.answer("folder-1")
    for name in ("zip-0", "zip-1", "folder-0"):
        tab.select_option("#recall", name)
        assert len(tab.answer(name)) > 50
    assert tab.locator("#added li").count() == 0


def test_choices_that_cannot_be_read_are_set_aside(open_tab, tmp_path_factory):
    write("work/.sizemort-page.json", '{"choices": ')
    with running(tmp_path_factory.mktemp("app"), "work") as server:
        tab = open_tab(server)
        assert "could not be read" in tab.text("#added")
        tab.close()
    assert Path("work/unreadable-choices.json").read_text() == '{"choices": '
