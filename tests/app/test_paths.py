"""The page in a real browser, against the command line."""

import shlex
import shutil
from pathlib import Path

import pandas as pd
import pytest

from support import EXAMPLES, is_gone, wait_until, write

pytestmark = pytest.mark.slow
SELECTION = "Did small animals die more over winter?"
PAIR = [EXAMPLES / "ig/post.csv", EXAMPLES / "ig/pre.csv"]


def assert_same(cli, answer, folder, *words, **flags):
    expected = cli.json(*words, **flags, out="by-shell", no_plots=True, force=True)
    assert answer == " ".join(expected["conclusions"]).replace("`", "")
    assert (folder / "summary.csv").read_text() == Path("by-shell/summary.csv").read_text()
    assert cli.json("reproduce", folder)["facts"]["reproduced"]


def test_the_first_tutorial(tab, cli):
    tab.add(shutil.copy(EXAMPLES / "survey/seine.csv", "."))
    assert "set aside rows 1, 2" in tab.inner_text("#understood")
    assert tab.get_by_label("Role of Fork length (mm)").input_value() == "length"
    tab.get_by_label("Before", exact=True).select_option("2023-10")
    tab.get_by_label("After", exact=True).select_option("2024-03")
    tab.get_by_label("Histogram of 2024-03").wait_for()
    tab.ask(SELECTION)
    assert tab.fit("ig").startswith("No verdict")
    answer = tab.fit("ig-2", "text=Fit again with --youngest-cohort")
    assert tab.get_by_label("Fit only the youngest cohort").is_checked()
    flags = {"data": "seine.csv", "stages": "2023-10,2024-03", "youngest_cohort": True}
    assert_same(cli, answer, tab.results(), "fit", "ig", **flags)
    assert "0.67" in tab.download("Download the report").read_text("utf-8")
    assert tab.download("Download survival.png").read_bytes().startswith(b"\x89PNG")

    tab.get_by_text("The command or the Python").click()
    copied = {}
    for name in ("command", "Python"):
        tab.get_by_role("button", name=f"Copy the {name}").click()
        copied[name] = tab.evaluate("navigator.clipboard.readText()")
    assert " ".join(cli.json(*shlex.split(copied["command"])[1:])["conclusions"]) == answer
    exec(copied["Python"], names := {})
    assert " ".join(names["result"].conclusions) == answer

    tab.get_by_label("Results of this visit").select_option(index=1)
    tab.locator("article .withheld").wait_for()


def test_the_second_tutorial(tab, cli):
    tab.get_by_label("Or try a simulated example").select_option("otoliths")
    tab.wait_until_read()
    assert not tab.get_by_label(SELECTION).is_visible()  # there is one sample
    tab.ask("What is the growth curve?")
    tab.get_by_text("raised 632 aged animals").wait_for()
    assert tab.fit("length-at-age").startswith("Linf is 6")
    tab.ask("What is M, from life history?")
    tab.field("--tmax").fill("22")
    tab.field("--curve").select_option("length-at-age")
    assert tab.fit("estimate").startswith("Combined, M is 0.2")
    tab.ask("What is total mortality, from ages?")
    tab.field("--group").select_option("Sex")
    tab.field("--m").select_option("estimate")
    answer = tab.fit("catch-curve")
    data = EXAMPLES / "otoliths/trawl.csv"
    cli.json("fit", "length-at-age", data=data, out="curve", no_plots=True)
    cli.json("estimate", tmax=22, curve="curve", out="m", no_plots=True)
    assert_same(cli, answer, tab.results(), "fit", "catch-curve", data=data, group="Sex", m="m")
    tab.ask("What fishing gives the best yield?")
    tab.field("--curve").select_option("length-at-age")
    tab.field("--run").select_option("catch-curve")
    tab.field("--capture-length").fill("25,35")
    assert "fishing from 35 cm rather than 25 cm" in tab.fit("ypr") + tab.inner_text("article")


def test_a_capture_log_alone_and_pooled_and_opened_again(tab, cli, open_tab, server):
    tab.add(log := EXAMPLES / "tags/captures.csv")
    tab.ask("How many tagged animals survived")
    tab.click("#fit")
    answer = tab.fit("tags", "[data-name=stages] #problem button:text-is('2020-10,2021-04')")
    assert_same(cli, answer, tab.results(), "fit", "tags", data=log, stages="2020-10,2021-04")

    tab.locator("#file-stages-1").select_option(label="Oct, every year")
    tab.wait_until_read()
    tab.locator("#file-stages-2").select_option(label="Apr, every year")
    tab.wait_until_read()
    tab.click("#question-by summary")
    tab.get_by_role("checkbox", name="winter", exact=True).check()
    tab.field("--pool").select_option("exchangeable")
    flags = {"data": log, "stages": "oct,apr", "by": "winter", "pool": "exchangeable"}
    assert_same(cli, tab.fit("tags-2"), tab.results(), "fit", "tags", **flags)

    other = open_tab(server)
    for label, saved in (("Or choose files", "tags.zip"), ("A results folder", "tags")):
        other.get_by_label(label).set_input_files(saved)
    other.locator("a[download='tags-opened-2.zip']").wait_for()
    assert " ".join(other.inner_text("article .answer").split()) == answer


def test_a_whole_study_of_tags(tab, cli):
    tab.add(log := EXAMPLES / "tags/study.csv")
    tab.get_by_text("days since last").wait_for()
    tab.ask("What is yearly survival")
    tab.field("--group").select_option("sex")
    answer = tab.fit("tags")
    assert_same(cli, answer, tab.results(), "fit", "tags", data=log, stages="all", group="sex")


def test_a_file_dropped_while_another_uploads_loses_neither(tab):
    tab.evaluate("""() => {
      for (const name of ["first.csv", "second.csv"]) {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File(["length\\n50\\n51\\n"], name));
        document.dispatchEvent(new DragEvent("drop", { dataTransfer }));
      }
    }""")
    tab.locator("#added li", has_text="second.csv").wait_for()
    assert "first.csv" in tab.inner_text("#added")


def test_groups_one_by_one_after_a_filter(tab, cli):
    tab.add(data := EXAMPLES / "winters/winters.csv")
    tab.get_by_label("Rows to keep, by site").select_option("north")
    tab.ask(SELECTION)
    tab.click("#question-by summary")
    tab.get_by_role("checkbox", name="year", exact=True).check()
    answer = tab.fit("ig")
    assert_same(cli, answer, tab.results(), "batch", "ig", data=data, where="site=north", by="year")


def test_choices_stay_with_their_files(tab):
    tab.add(*(EXAMPLES / f"growth/{name}.csv" for name in ("pre", "post", "increments")))
    tab.ask("Did they grow")
    assert tab.field("--increments").input_value() == "increments.csv"
    tab.get_by_label("Mean", exact=True).press_sequentially("3,5")
    assert tab.get_by_label("Mean", exact=True).input_value() == "3.5"
    tab.field("--pre").select_option("post.csv")
    tab.field("--post").select_option("pre.csv")
    tab.ask(SELECTION)
    assert tab.field("--pre").input_value() == "post.csv"
    assert "fell" in tab.fit("ig") + tab.inner_text("article")
    assert tab.inner_text("#outdated") == ""

    tab.add(EXAMPLES / "catch-curve/ages.csv")
    tab.ask("What is total mortality, from ages?")
    assert "other choices" in tab.inner_text("#outdated")
    tab.field("--min-age").fill("7")
    tab.add(EXAMPLES / "otoliths/trawl.csv")
    assert (tab.field("--data").input_value(), tab.field("--min-age").input_value()) == (
        "trawl.csv",
        "",
    )


def test_a_doubt_is_asked_as_a_list(tab, cli):
    fish = pd.read_csv(EXAMPLES / "ig/pre.csv").iloc[:, 0]
    with pd.ExcelWriter("two.xlsx") as book:
        for sheet in ("north", "south"):
            pd.DataFrame({"length_a": fish, "length_b": fish + 100}).to_excel(
                book, sheet_name=sheet, index=False
            )
    tab.add("two.xlsx")
    asked = tab.locator("#understood [data-name=sheet] .problem")
    assert asked.locator("p").first.inner_text() in cli.refuses("check", "two.xlsx")
    assert asked.get_by_role("button").all_inner_texts() == ["north", "south"]
    asked.get_by_role("button", name="south").click()
    tab.locator("[data-name=length_column] .problem button:text-is('length_b')").click()
    tab.get_by_role("cell", name=f"{fish.min() + 100:g}", exact=True).wait_for()
    tab.get_by_label("Role of length_a").select_option("length")
    tab.get_by_role("cell", name=f"{fish.min():g}", exact=True).wait_for()


def test_bad_input_is_explained_beside_its_field_and_kept(tab, cli):
    tab.ask("What fishing gives the best yield?")
    typed = {"m": "0.2", "linf": "-5", "k": "0.25", "recruit-age": "3", "max-age": "10"}
    for name, value in typed.items():
        tab.field(f"--{name}").fill(value)
    tab.click("#fit")
    message = tab.inner_text("[data-name=linf] .problem").strip()
    assert cli.refuses("ypr", **typed) == f"Error: {message}\n"
    assert {name: tab.field(f"--{name}").input_value() for name in typed} == typed
    tab.field("--linf").fill("50")
    assert "F0.1" in tab.fit("ypr")


def test_pasted_cells_and_a_prediction_with_no_file(tab):
    tab.get_by_text("Paste cells from a spreadsheet").click()
    cells = "age\tcount\n" + "".join(f"{age}\t{round(400 * 0.6**age)}\n" for age in range(1, 11))
    tab.get_by_label("Cells, with their headers").fill(cells)
    tab.get_by_role("button", name="Use these cells").click()
    tab.wait_until_read()
    tab.ask("What is total mortality, from ages?")
    assert tab.fit("catch-curve").startswith("Total mortality Z at ages 2 to 10 is 0.5")
    tab.ask("What is M, from body size alone?")
    tab.field("--priors").select_option("fishes")
    tab.field("--wet-mass").fill("1000")
    assert "M for a new stock is 0.4" in tab.fit("predict")


def test_stop_ends_the_work_while_another_tab_goes_on(tab, open_tab, server):
    tab.add(*PAIR)
    tab.ask(SELECTION)
    tab.get_by_text("More options: sampler").click()
    tab.field("--draws").fill("1000000")
    tab.click("#fit")
    tab.locator("#progress progress").wait_for()

    other = open_tab(server)
    other.add(write("pre.csv", "age,count\n1,90\n2,50\n3,30\n4,15\n5,9\n6,4\n7,2\n8,1\n"))
    other.ask("What is total mortality, from ages?")
    assert "Total mortality" in other.fit("catch-curve")
    assert (other.locator("#added li").count(), tab.inner_text("#result")) == (1, "")

    before = server.workers()
    tab.click("#stop")
    tab.get_by_text("Stopped.").wait_for()
    wait_until(lambda: any(map(is_gone, before)), 5)
    assert all(one.cpu_percent(0.3) < 30 for one in server.workers() if not is_gone(one))
    tab.field("--draws").fill("")
    assert "Mean size rose from 45.79 to 47.99" in tab.fit("ig")


def test_by_keyboard_alone_with_every_control_labelled_and_in_view(tab):
    def tab_to(selector):
        for _ in range(80):
            tab.keyboard.press("Tab")
            if tab.evaluate("selector => document.activeElement.matches(selector)", selector):
                return
        pytest.fail(f"{selector} cannot be reached")

    tab_to("#example")
    tab.keyboard.type("i")
    tab.wait_until_read()
    tab_to("#question-0")
    tab.keyboard.press("Space")
    tab.locator("#fit:enabled").wait_for()
    assert tab.evaluate("document.activeElement.id") == "question-0"
    tab_to("#fit")
    tab.keyboard.press("Enter")
    tab.locator("#answer:focus").wait_for()
    tab.locator("a[download='ig.zip']").wait_for()
    with tab.expect_download():
        tab_to("a[download='ig.zip']")
        tab.keyboard.press("Enter")

    tab.evaluate("document.querySelectorAll('details').forEach(one => one.open = true)")
    unlabelled = """[...document.querySelectorAll('input, select, textarea')]
        .filter(one => !one.labels.length && !one.ariaLabel).map(one => one.id)"""
    assert tab.locator("input, select, textarea").count() > 40
    assert tab.evaluate(unlabelled) == []
    assert tab.evaluate("document.documentElement.scrollWidth") <= 768
