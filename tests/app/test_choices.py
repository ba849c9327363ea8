"""In a real browser: ways in which a page might fit something other than what it shows."""

import numpy as np
import pandas as pd
import pytest

from support import EXAMPLES, write

pytestmark = pytest.mark.slow
SELECTION, BY_LENGTH = "Did small animals die", "What is total mortality, from lengths?"
BY_AGE = "What is total mortality, from ages?"
PRE, POST = EXAMPLES / "ig/pre.csv", EXAMPLES / "ig/post.csv"


def test_half_of_a_pair_of_samples_is_a_request_for_the_other(tab, real_data):
    tab.add(real_data / "lengths/sfbay_striped_bass_hauls.csv")
    tab.ask(SELECTION)
    tab.enter(stages="1995-10")
    assert tab.refused()[0] == "stages"
    tab.enter(stages=("1995-10", "1996-03"))
    assert "--stages 1995-10,1996-03" in tab.command()
    tab.enter(stages=("1995-10", ""))
    assert tab.refused() == (
        "stages",
        "Samples has nothing for 'After'. Fill that in, or clear the other.",
    )
    assert (tab.locator("#command, #histograms").count(), tab.text("#result")) == (0, "")


def test_an_error_is_not_taken_for_its_mean_and_an_old_answer_says_so(tab, real_data):
    tab.add(real_data / "catch-curves/goatfish.csv")
    tab.ask(BY_LENGTH)
    tab.enter(linf="23.1", k=("", "0.05"))
    assert tab.refused() == ("k", "K has nothing for 'Mean'. Fill that in, or clear the other.")
    assert tab.text("#around-k legend") == "K (per year)"
    tab.field("k").press_sequentially("0,59")
    tab.field("k").press("Enter")
    tab.settle()
    tab.answer("catch-curve")
    assert ("K: 0.59,0.05" in tab.text("#made-with"), tab.text("#outdated")) == (True, "")
    tab.enter(k="0.3")
    assert "is old" in tab.text("#outdated")
    tab.enter(k="0.59")
    assert tab.text("#outdated") == ""


def test_lengths_with_no_curve_are_not_fitted_as_ages(tab, real_data):
    tab.add(real_data / "catch-curves/rock_bass_subsample.csv")
    tab.ask(BY_LENGTH)
    field, message = tab.refused()
    assert (field, "Growth curve" in message, "--" in message) == ("linf", True, False)
    tab.click("#problem a:text-is('Growth curve')")
    tab.locator("#field-curve:focus").wait_for()


def test_step_2_shows_what_this_question_uses(tab, real_data):
    tab.add(real_data / "tags/westbrook_captures.csv")
    tab.enter(stages=("1998-09", "1999-03"))
    tab.ask(SELECTION)
    assert "1998-09" in tab.text("#histograms")
    tab.ask(BY_LENGTH)
    tab.enter(linf="250", k="0.5")
    assert "(14,455)" in tab.text("#histograms")
    assert "14455" in tab.text("#to-fit")
    assert "takes no account of Samples" in tab.text("#verdict")
    assert "--stages" not in tab.command()


def test_a_remedy_for_one_group_changes_that_group_alone(tab, real_data):
    tab.add(real_data / "catch-curves/aged_and_measured.csv")
    tab.ask(BY_AGE)
    tab.enter(by=["population"])
    tab.fit("catch-curve")
    codes = tab.locator("#result .warning").evaluate_all("all => all.map(one => one.dataset.code)")
    assert len(codes) == len(set(codes))
    tab.fit("catch-curve-2", "button:has-text('Oldest age: 17 for walleye 2007 alone')")
    after = pd.read_csv(tab.results() / "summary.csv").query("parameter == 'Z'")
    tab.select_option("#recall", "catch-curve")
    tab.answer("catch-curve")
    before = pd.read_csv(tab.results() / "summary.csv").query("parameter == 'Z'")
    changed = after["population"][after["median"].to_numpy() != before["median"].to_numpy()]
    assert "walleye 2007" in set(changed) <= {"walleye 2007", "croaker"}


def log_with_two_deaths():
    rng, rows = np.random.default_rng(1), ["tag,date,length_mm,comment"]
    first = rng.normal(80, 9, 60).round()
    rows += [f"T{tag},2030-10-10,{size:g}," for tag, size in enumerate(first)]
    for tag, size in enumerate(first[:40] + rng.integers(3, 9, 40)):
        rows.append(f"T{tag},2031-04-10,{size:g},{'found dead' if tag in (3, 9) else ''}")
    return write("log.csv", "\n".join(rows) + "\n")


@pytest.mark.parametrize("question", ["", "Did they grow", "How many tagged animals survived"])
def test_a_remedy_for_a_log_leads_on(tab, question):
    tab.add(log_with_two_deaths())
    if question:
        tab.ask(question)
        tab.enter(stages=("2030-10", "2031-04"))
    if "grow" in question:
        tab.enter(increments="log.csv")
    tab.press("Use Status column: comment")
    assert "speaks of deaths" not in tab.text("#understood")
    assert "2 rows were taken as found dead" in tab.text("#understood")


def test_each_file_has_its_own_filter(tab):
    for source in (PRE, POST):
        table = pd.read_csv(source)
        table.assign(site=np.resize(["a", "b", "b"], len(table))).to_csv(source.name, index=False)
    tab.add("pre.csv", "post.csv")
    tab.ask(SELECTION)
    counts = []
    for name, site in (("pre.csv", "a"), ("post.csv", "b")):
        tab.get_by_role("radio", name=name).check()
        tab.settle()
        tab.get_by_label("Rows to keep, by site").select_option(site)
        tab.settle()
        counts.append(len(pd.read_csv(name).query("site == @site")))
    tab.fit("ig")
    fitted = pd.read_csv(next((tab.results() / "data").glob("*.csv")))
    assert list(fitted.groupby("sample", sort=False)["count"].sum()) == counts


def test_two_pasted_columns_of_unequal_length_are_two_samples(tab):
    rng = np.random.default_rng(4)
    columns = {"Before (mm)": rng.normal(60, 8, 30), "After (mm)": rng.normal(63, 8, 22)}
    table = pd.DataFrame({name: pd.Series(np.sort(own).round()) for name, own in columns.items()})
    tab.get_by_text("Paste cells from a spreadsheet").click()
    tab.get_by_label("Cells, with their headers").fill(table.to_csv(sep="\t", index=False))
    tab.press("Use these cells")
    tab.press("Before (mm),After (mm)")
    tab.ask(SELECTION)
    assert [
        " ".join(row.split()[:2]) for row in tab.locator("#to-fit tbody tr").all_inner_texts()
    ] == ["pre 30", "post 22"]


def test_a_file_that_is_added_again_replaces_the_old_one(tab):
    write("a.csv", PRE.read_bytes()), write("b.csv", POST.read_bytes())
    tab.add("a.csv", "b.csv")
    tab.ask(SELECTION)
    assert tab.refused()[0] == "data"
    tab.enter(mortality="two-sided", pre="a.csv", post="b.csv")
    assert tab.field("mortality").input_value() == "two-sided"
    assert "to 47.99" in tab.fit("ig")
    (pd.read_csv(POST)[["length_mm"]] + 1).to_csv("b.csv", index=False)
    tab.add("b.csv")
    assert "kept as b-earlier.csv" in tab.text("#added")
    assert "is old" in tab.text("#outdated")
    assert "to 48.99" in tab.fit("ig-2")


def test_an_example_joins_the_users_files_and_never_mixes_with_them(tab):
    tab.add(PRE, POST)
    tab.select_option("#example", "growth")
    tab.settle()
    tab.ask("Did they grow")
    assert tab.locator("#added li").count() == 5
    assert tab.command().count("example-growth-") == 3
    tab.get_by_role("radio", name="pre.csv", exact=True).check()
    tab.settle()
    assert tab.command() == "sizemort fit growth --post post.csv --pre pre.csv"


def test_options_set_for_another_file_are_kept_with_a_word(tab):
    tab.add(EXAMPLES / "catch-curve/ages.csv")
    tab.ask(BY_AGE)
    tab.enter(min_age=7)
    tab.add(EXAMPLES / "otoliths/trawl.csv")
    assert "set for ages.csv, and are kept" in tab.text("#summary")
    tab.press("Clear the options")
    assert tab.command() == "sizemort fit catch-curve --data trawl.csv --kind ages"


def test_the_sheets_of_a_workbook_can_be_the_two_samples(tab):
    with pd.ExcelWriter("book.xlsx") as book:
        for sheet, source in (("Spring", POST), ("Autumn", PRE)):
            pd.read_csv(source).to_excel(book, sheet_name=sheet, index=False)
    tab.add("book.xlsx")
    tab.press("Use each sheet as a table of its own")
    tab.ask(SELECTION)
    assert "Mean size rose from 45.79 to 47.99" in tab.fit("ig")
    command = tab.command()
    assert "--post-sheet Spring --pre-sheet Autumn" in command
    for _ in range(2):
        tab.press("Remove book.xlsx")
    tab.press("Fit again with a change")
    assert (tab.command(), tab.text("#outdated")) == (command, "")


def test_a_deleted_result_is_not_replaced_by_a_new_one_of_its_name(tab):
    tab.add(EXAMPLES / "catch-curve/ages.csv")
    tab.ask("What is M, from life history?")
    tab.enter(tmax=22)
    tab.fit("estimate")
    tab.click(f"#next button:text-is('{BY_AGE}')")
    tab.settle()
    tab.press("Delete…")
    tab.press("Delete it")
    tab.ask("What is M, from life history?")
    tab.fit("estimate")
    tab.ask(BY_AGE)
    field, message = tab.refused()
    assert (field, "estimate (deleted)" in message) == ("m", True)


def test_an_answer_that_arrives_leaves_the_keyboard_where_it_is(tab):
    tab.add(PRE, POST)
    tab.ask(SELECTION)
    tab.enter(draws=20_000)
    tab.click("#fit")
    tab.locator("#stop:focus").wait_for()
    tab.field("seed").press_sequentially("12")
    tab.answer("ig")
    assert tab.evaluate("document.activeElement.id") == "field-seed"


def test_arrow_keys_move_through_a_list_without_acting(tab):
    tab.focus("#example")
    for _ in range(4):
        tab.keyboard.press("ArrowDown")
    tab.settle()
    assert tab.locator("#added li").count() == 0
    tab.keyboard.press("Enter")
    tab.settle()
    assert tab.locator("#added li b").all_inner_texts() == [
        "example-ig-post.csv",
        "example-ig-pre.csv",
    ]
    tab.ask(SELECTION)
    tab.keyboard.press("ArrowDown")
    tab.settle()
    assert tab.text("#chosen").startswith(SELECTION)
    tab.keyboard.press("Tab")
    tab.settle()
    assert tab.text("#chosen").startswith("Did they grow")
