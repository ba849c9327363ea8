"""Forms follow from the commands' own declarations."""

import pytest

from sizemort.commands import fit, forms
from sizemort.commands.check.outline import outline
from sizemort.errors import InputError
from sizemort.models import MODELS
from support import EXAMPLES, write


def form(name):
    return next(one for one in forms.forms() if one.name == name)


@pytest.mark.parametrize("model", MODELS)
def test_every_option_of_a_fit_has_a_field_but_those_about_the_machine(model):
    command = fit.subcommand(model)
    usable = {n for n, field in command.options.items() if field.description} - set(command.unused)
    shown = {name for one in forms.forms() if one.name == model for name in one.options}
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
    seen = [outline(str(EXAMPLES / file), {})]
    assert [one.name for one in forms.forms() if one.needs_file and one.suits(seen)] == models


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
    files = {name: outline(name, {}) for name in dates}
    assert forms.likely_files(form("ig"), files, next(iter(dates))) == expected


def test_each_files_options_become_the_commands():
    files = {
        "a": {"kind": "lengths", "sheet": "Oct", "unit": "cm"},
        "b": {"kind": "lengths", "unit": "cm"},
        "c": {"kind": "tags", "where": ["river=x"]},
        "d": {"kind": "ages"},
    }
    chosen = {"pre": "a", "post": "b", "increments": "c"}
    found = forms.combined(form("growth"), chosen, files)
    assert found.given == chosen | {"pre_sheet": "Oct", "unit": "cm", "tag_where": ["river=x"]}
    assert found.unused == ["d"]
    del files["b"]["unit"]
    with pytest.raises(InputError, match="--unit must be the same for both"):
        forms.combined(form("growth"), chosen, files)
