"""Forms follow from the commands' own declarations."""

from pathlib import Path

import pytest

import sizemort
from sizemort.commands import fit
from sizemort.commands.check.outline import outline
from sizemort.commands.forms import file_options
from sizemort.commands.forms.catalogue import forms
from sizemort.commands.forms.likely_files import likely_files
from sizemort.commands.forms.request import TableFields, request_of
from sizemort.commands.forms.saved import read_saved
from sizemort.models import MODELS
from sizemort.simulation.registry import PLANNABLE
from support import CASES, EXAMPLES, FIXTURES, write

IG, GROWTH = forms()["fit-ig"], forms()["fit-growth"]


@pytest.mark.parametrize("model", MODELS)
def test_every_option_of_a_fit_has_a_field_but_those_about_the_machine(model):
    command = fit.subcommand(model)
    usable = {n for n, field in command.options.items() if field.description} - set(command.unused)
    shown = {name for one in forms().values() if one.model == model for name in one.options}
    assert usable - shown == {"config", "out", "force", "no_plots"}


@pytest.mark.parametrize(
    ("file", "models"),
    [
        ("survey/seine.csv", ["ig", "growth", "catch-curve"]),
        ("catch-curve/ages.csv", ["catch-curve", "taxonomy"]),
        ("otoliths/trawl.csv", ["catch-curve", "catch-curve", "length-at-age", "taxonomy"]),
        ("allometry/stocks.csv", ["allometry"]),
        ("ig/pre.csv", ["catch-curve"]),
    ],
)
def test_the_questions_are_those_that_the_data_can_answer(file, models):
    seen = [outline(str(EXAMPLES / file), {}).traits]
    assert [one.model for one in forms().values() if one.needs_file and one.suits(seen)] == models


@pytest.mark.parametrize(
    ("dates", "expected"),
    [
        ({"spring.csv": "", "autumn.csv": ""}, {"pre": "autumn.csv", "post": "spring.csv"}),
        ({"a.csv": "2021-04-01", "b.csv": "2020-10-01"}, {"pre": "b.csv", "post": "a.csv"}),
        ({"a.csv": "", "b.csv": ""}, {}),
    ],
)
def test_two_files_are_put_in_order_only_if_they_say_it(dates, expected):
    for name, date in dates.items():
        write(name, "length,date\n" + "".join(f"{size},{date}\n" for size in range(40, 60)))
    files = {name: outline(name, {}).traits for name in dates}
    assert likely_files(IG, files, next(iter(dates))) == expected


def test_each_files_options_become_the_commands_and_come_back():
    held = {
        "a": {"sheet": "Oct", "unit": "cm", "where": ["site=x"], "decimal": "comma"},
        "b": {"header_row": "3", "where": ["site=y"], "decimal": "comma", "stages": "1,2"},
        "c": {"where": ["river=x"], "column": ["length=FL"]},
    }
    files = {"pre": "a", "post": "b", "increments": "c"}
    request = request_of(
        GROWTH, files, {name: TableFields(name, own) for name, own in held.items()}
    )
    own = ["pre:where=site=x", "post:where=site=y", "post:header-row=3", "increments:decimal="]
    assert request.given == files | {
        "column": ["increments.length=FL"],
        "decimal": "comma",
        "in_file": own,
        "pre_sheet": "Oct",
        "tag_where": ["river=x"],
        "unit": "cm",
    }
    for role in files:
        back = file_options.options_from(GROWTH, role, request.given, ["site", "river"])
        read = {name: value for name, value in request.readings[role].items() if name != "kind"}
        assert {n: str(v) for n, v in back.items()} == {n: str(v) for n, v in read.items()}

    held["b"]["unit"] = "mm"
    refusal = request_of(
        GROWTH, files, {name: TableFields(name, own) for name, own in held.items()}
    ).refusal
    assert (refusal.option, refusal.candidates) == ("unit", ["cm", "mm"])


def test_whatever_a_result_gives_is_taken_by_some_field():
    takers = {n for form in forms().values() for n, o in form.options.items() if o.takes_results}
    given = {option for form in forms().values() for option, _ in form.question.gives}
    assert given == takers - {"folder", "folders"}


def test_every_study_that_can_be_planned_is_a_question():
    assert {form.model for form in forms().values() if form.command == "power"} == set(PLANNABLE)


def test_no_two_fields_of_a_question_have_one_name():
    for form in forms().values():
        titles = [option.title for option in form.options.values()]
        assert len(set(titles)) == len(titles), form.key


@pytest.mark.parametrize(
    ("case", "key"),
    [
        ("ages", "fit-catch-curve"),
        ("lengths", "fit-catch-curve-2"),
        ("tags", "fit-tags"),
        pytest.param("whole study", "fit-tags-2", marks=pytest.mark.slow),
    ],
)
def test_a_saved_fit_gives_its_question_and_options_that_make_it_again(case, key):
    model, options = CASES[case]
    run = getattr(sizemort, f"fit_{model.replace('-', '_')}")
    first = run(**options, out="first", no_plots=True)
    saved = read_saved(Path("first/run.json"))
    assert saved.form.key == key
    assert run(**saved.given()).conclusions == first.conclusions


def test_every_released_folder_is_listed_under_a_question():
    manifests = [*FIXTURES.glob("format-*/*/run.json"), *FIXTURES.glob("batches-*/*/batch.json")]
    found = [read_saved(path) for path in manifests]
    assert len(found) > 20
    assert all(one.form or "study" in one.manifest["identity"] for one in found)
    assert all("data" in one.given() or "pre" in one.given() for one in found if one.is_fit)
