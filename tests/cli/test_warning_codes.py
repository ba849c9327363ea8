"""Every warning is declared once, in configs/warnings.toml."""

import ast
import re
from dataclasses import replace

import pytest

import sizemort
from sizemort.commands import COMMANDS
from sizemort.commands.forms.catalogue import forms
from sizemort.core.warning_codes import warning_codes
from sizemort.errors import flag
from sizemort.models import MODELS
from sizemort.render.presentation import sampler_sentence
from support import RELEASES, ROOT

TREES = {
    path: ast.parse(path.read_text("utf-8"))
    for part in ("src", "cli", "app")
    for path in (ROOT / part).rglob("*.py")
}


def texts_in(node):
    return {one.value for one in ast.walk(node) if isinstance(one, ast.Constant)}


def codes_written_in(tree):
    """Those given outright. The rest are passed on, and every test watches for those."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Call) and len(node.args) > 1:
            code, called = node.args[0], ast.unparse(node.func)
            if called == "Caution" or called.endswith(".warn"):
                options = [code.body, code.orelse] if isinstance(code, ast.IfExp) else [code]
                yield from (one.value for one in options if isinstance(one, ast.Constant))


def test_no_other_code_is_raised_and_none_is_declared_in_vain():
    written = {code for tree in TREES.values() for code in codes_written_in(tree)}
    assert len(written) > 100
    assert written - warning_codes().keys() == set()
    assert warning_codes().keys() - set().union(*map(texts_in, TREES.values())) == set()
    released = {code for own in RELEASES.values() for code in own["warning_codes"].split()}
    assert released - warning_codes().keys() == set()


def test_each_names_only_models_and_flags_that_exist():
    flags = {flag(name) for form in forms().values() for name in form.options}
    flags |= {"--force", "--allow-skipped"}  # for which the page has no field
    for code, kind in warning_codes().items():
        assert {name.split()[0] for name in kind.clauses} <= {*MODELS, *COMMANDS}, code
        said = " ".join([kind.means, kind.remedy, *kind.clauses])
        assert set(re.findall(r"--[a-z-]+", said)) <= flags, code


def test_a_report_links_each_warning_to_its_explanation():
    found = sizemort.estimate(tmax=12, wet_mass=2, out="run")
    page = (found.folder / "report.html").read_text("utf-8")
    assert re.findall(r'href="#([\w-]+)"', page) == ["about-size_specific"]
    assert re.search(r'id="about-size_specific">.*give M at that size', page)


@pytest.mark.parametrize(("divergences", "has_passed"), [(0, True), (1, False), (55, False)])
def test_a_fit_with_divergences_is_not_said_to_have_passed(ig_fit, divergences, has_passed):
    record = ig_fit._result.record
    diagnostics = record.diagnostics.model_copy(update={"divergences": divergences})
    result = replace(ig_fit._result, record=record.model_copy(update={"diagnostics": diagnostics}))
    said = sampler_sentence(result)
    assert (diagnostics.converged, "passed" in said) == (True, has_passed)
    assert f" {divergences} " in said
