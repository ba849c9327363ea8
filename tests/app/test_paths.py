"""The page in a real browser, against the command line: whole jobs, and chains of results."""

import shlex
import shutil
import zipfile
from pathlib import Path

import pandas as pd
import pytest

from support import EXAMPLES, is_gone, wait_until, write

pytestmark = pytest.mark.slow
SELECTION = "Did small animals die more over winter?"
BY_AGE, YIELD = "What is total mortality, from ages?", "What fishing gives the best yield?"
PAIR = [EXAMPLES / "ig/post.csv", EXAMPLES / "ig/pre.csv"]


def assert_same(cli, answer, folder, *words, **flags):
    expected = cli.json(*words, **flags, out="by-shell", no_plots=True, force=True)
    # The page names a field where the shell names a flag.
    assert [one for one in expected["conclusions"] if one not in answer and "--" not in one] == []
    assert (folder / "summary.csv").read_text() == Path("by-shell/summary.csv").read_text()
    assert cli.json("reproduce", folder)["facts"]["reproduced"]


def follow(tab, question):
    tab.locator("#next button", has_text=question).click()
    tab.settle()


def test_the_first_tutorial(tab, cli):
    tab.add(shutil.copy(EXAMPLES / "survey/seine.csv", "."))
    assert "set aside rows 1, 2" in tab.inner_text("#understood")
    assert tab.get_by_label("Role of Fork length (mm)").input_value() == "length"
    tab.enter(stages=("2023-10", "2024-03"))
    tab.get_by_label("Histogram of 2024-03").wait_for()
    tab.ask(SELECTION)
    assert tab.fit("ig").startswith("No verdict")
    assert "--" not in tab.inner_text("main")
    answer = tab.fit("ig-2", "text=Fit again with Youngest cohort only")
    assert tab.get_by_label("Youngest cohort only").is_checked()
    flags = {"data": "seine.csv", "stages": "2023-10,2024-03", "youngest_cohort": True}
    assert_same(cli, answer, tab.results(), "fit", "ig", **flags)
    assert "0.67" in tab.download("Download the report").read_text("utf-8")
    assert tab.download("survival.png").read_bytes().startswith(b"\x89PNG")

    tab.get_by_text("The same from a shell, or from Python").click()
    copied = {}
    for name in ("command", "Python"):
        tab.get_by_role("button", name=f"Copy the {name}").click()
        copied[name] = tab.evaluate("navigator.clipboard.readText()")
    assert " ".join(cli.json(*shlex.split(copied["command"])[1:])["conclusions"]) == answer
    exec(copied["Python"], names := {})
    assert " ".join(names["result"].conclusions) == answer

    tab.select_option("#recall", "ig")
    tab.locator("article .withheld").wait_for()


def test_the_second_tutorial_with_each_result_passed_on(tab, cli):
    tab.add(data := EXAMPLES / "otoliths/trawl.csv")
    assert not tab.get_by_label(SELECTION).is_visible()  # there is one sample
    tab.ask("What is the growth curve?")
    assert tab.fit("length-at-age").startswith("Linf is 61.8")
    follow(tab, "What is M, from life history?")
    tab.enter(tmax=22)
    assert tab.fit("estimate").startswith("Combined, M is 0.24")
    follow(tab, BY_AGE)
    tab.enter(group="Sex")
    answer = tab.fit("catch-curve")
    cli.json("fit", "length-at-age", data=data, out="curve", no_plots=True)
    cli.json("estimate", tmax=22, curve="curve", out="m", no_plots=True)
    assert_same(cli, answer, tab.results(), "fit", "catch-curve", data=data, group="Sex", m="m")
    follow(tab, YIELD)
    assert tab.field("curve").input_value() == "length-at-age"
    tab.enter(capture_length="25,35")
    assert "rather than 25 cm gives 1.10" in tab.fit("ypr")
    tab.enter(group=["Sex: M"])
    assert "At the present F of 'M'" in tab.fit("ypr-2")

    tab.select_option("#recall", "estimate")
    tab.answer("estimate")
    follow(tab, YIELD)
    tab.enter(group="")  # as this M has no groups
    assert "the estimated M" in tab.fit("ypr-3") + tab.text("article")
    tab.select_option("#recall", "length-at-age")
    tab.answer("length-at-age")
    follow(tab, "What is total mortality, from lengths?")
    assert "Total mortality Z" in tab.fit("catch-curve-2") + tab.text("article")


def test_fits_are_compared_and_exported_and_a_study_is_planned(tab):
    tab.add(*PAIR)
    tab.ask(SELECTION)
    tab.fit("ig")
    tab.enter(mortality="none")
    tab.fit("ig-2")
    follow(tab, "How do these fits compare?")
    assert tab.command() == "sizemort compare ig-2 ig"
    assert "ig" in tab.fit("compare")
    assert "PSIS-LOO, best first" in tab.text("#report")

    tab.select_option("#recall", "ig")
    tab.answer("ig")
    follow(tab, "Export a fit")
    assert tab.refused()[0] == "format"
    tab.enter(format="posterior")
    tab.click("#fit")
    with zipfile.ZipFile(tab.download("Download export.zip")) as archive:
        assert "selection_intensity" in pd.read_csv(archive.open("export/draws.csv"))

    follow(tab, "How many must be measured")
    assert 0.3 < float(tab.field("intensity").input_value()) < 0.7
    tab.enter(sizes="200", replicates=3)
    assert "200 animals in each sample are enough" in tab.fit("power")
    assert tab.locator("#first-figure img").count() == 1


def test_m_at_a_size_goes_on_to_a_catch_curve(tab):
    tab.add(EXAMPLES / "allometry/stocks.csv")
    tab.ask("How does M change with body size?")
    tab.enter(cluster=["species"])
    tab.fit("allometry")
    follow(tab, "What is M at a given size?")
    tab.enter(wet_mass="500", group=["species"])
    assert "M for" in tab.fit("predict")
    tab.add(EXAMPLES / "catch-curve/ages.csv")
    follow(tab, BY_AGE)
    assert "fishing mortality F" in tab.fit("catch-curve")


def test_a_taxonomy_shows_survival_at_age_and_predicts_it_for_a_species(tab):
    tab.add(EXAMPLES / "taxonomy/survival.csv")
    tab.get_by_label("Rows to keep, by subfamily").select_option("subfamily 1")
    tab.ask("What is survival at each age")
    tab.fit("taxonomy")
    assert tab.text("#report").count("Annual survival at age") == 1
    follow(tab, "What is survival at age for one species?")
    tab.enter(group=["species: species 1"])
    assert "of species 1, first-year survival is" in tab.fit("predict")


def test_a_capture_log_alone_by_winter_and_pooled(tab, cli):
    tab.add(log := EXAMPLES / "tags/captures.csv")
    tab.ask("How many tagged animals survived")
    assert tab.refused()[0] == "stages"
    tab.click("#problem button:text-is('Samples: 2020-10,2021-04')")
    tab.settle()
    answer = tab.answer("tags")
    assert_same(cli, answer, tab.results(), "fit", "tags", data=log, stages="2020-10,2021-04")
    tab.enter(stages=("oct", "apr"), by=["winter"])
    tab.fit("tags-2")
    assert "Each group: share that survived the interval" in tab.text("#report")
    tab.enter(pool="exchangeable")
    flags = {"data": log, "stages": "oct,apr", "by": "winter", "pool": "exchangeable"}
    assert_same(cli, tab.fit("tags-3"), tab.results(), "fit", "tags", **flags)


def test_capture_histories_for_each_interval(tab, real_data):
    tab.add(real_data / "tags/dipper.csv")
    tab.ask("How many tagged animals survived")
    tab.enter(mortality="none", by=["winter (each interval)"])
    assert "Of 5 groups" in tab.fit("tags")
    assert "Each group: survival" in tab.text("#report")
    tab.enter(by=["winter (each interval)"], stages=("2", "3"))
    assert "survived" in tab.fit("tags-2") + tab.text("article")


def test_a_whole_study_of_tags_gives_m_to_a_yield(tab, cli):
    tab.add(log := EXAMPLES / "tags/study.csv")
    tab.ask("How many tagged animals survived")
    tab.click("#fit")
    tab.click("#problem button:has-text('What is yearly survival')")
    tab.settle()
    assert_same(cli, tab.answer("tags"), tab.results(), "fit", "tags", data=log, stages="all")
    follow(tab, YIELD)
    tab.enter(linf=30, k=0.4, recruit_age=1)
    assert "the tags' mortality" in tab.fit("ypr") + tab.text("article")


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
    tab.enter(by=["year"])
    answer = tab.fit("ig")
    assert_same(cli, answer, tab.results(), "batch", "ig", data=data, where="site=north", by="year")


def test_a_doubt_is_asked_as_a_list(tab):
    fish = pd.read_csv(EXAMPLES / "ig/pre.csv").iloc[:, 0]
    with pd.ExcelWriter("two.xlsx") as book:
        for sheet in ("north", "south"):
            pd.DataFrame({"length_a": fish, "length_b": fish + 100}).to_excel(
                book, sheet_name=sheet, index=False
            )
    tab.add("two.xlsx")
    asked = tab.locator("#understood [data-name=sheet] .problem")
    assert asked.get_by_role("button").all_inner_texts() == ["Sheet: north", "Sheet: south"]
    asked.get_by_role("button", name="south").click()
    tab.locator(
        "[data-name=length_column] .problem button:text-is('Length column: length_b')"
    ).click()
    tab.get_by_role("cell", name=f"{fish.min() + 100:g}", exact=True).wait_for()
    tab.get_by_label("Role of length_a").select_option("length")
    tab.get_by_role("cell", name=f"{fish.min():g}", exact=True).wait_for()


def test_bad_input_is_explained_beside_its_field_and_kept(tab):
    tab.ask(YIELD)
    typed = {"m": "0.2", "linf": "-5", "k": "0.25", "recruit_age": "3", "max_age": "10"}
    tab.enter(**typed)
    assert tab.refused() == ("linf", "Linf should be greater than 0; got -5.0.")
    assert {name: tab.field(name).input_value() for name in typed} == typed
    tab.enter(linf=50)
    assert "F0.1" in tab.fit("ypr")


def test_pasted_cells_and_a_prediction_with_no_file(tab):
    tab.get_by_text("Paste cells from a spreadsheet").click()
    cells = "age\tcount\n" + "".join(f"{age}\t{round(400 * 0.6**age)}\n" for age in range(1, 11))
    tab.get_by_label("Cells, with their headers").fill(cells)
    tab.get_by_role("button", name="Use these cells").click()
    tab.settle()
    tab.ask("What is total mortality, from ages?")
    assert tab.fit("catch-curve").startswith("Total mortality Z at ages 2 to 10 is 0.5")
    tab.ask("What is M, from body size alone?")
    tab.field("priors").select_option("fishes")
    tab.field("wet_mass").fill("1000")
    assert "M for a new stock is 0.4" in tab.fit("predict")


def test_stop_ends_the_work_while_another_tab_goes_on(tab, open_tab, server):
    tab.add(*PAIR)
    tab.ask(SELECTION)
    tab.field("draws").fill("1000000")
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
    tab.field("draws").fill("")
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
    tab.keyboard.press("Enter")
    tab.settle()
    tab_to("#question-fit-ig")
    tab.keyboard.press("Space")
    tab.locator("#fit:enabled").wait_for()
    assert tab.evaluate("document.activeElement.id") == "question-fit-ig"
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
