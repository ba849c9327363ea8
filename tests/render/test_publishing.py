"""Figures and reports are fit for a journal."""

import re
from pathlib import Path

import pytest
from PIL import Image

import sizemort
from sizemort.core.gathering import gathered
from sizemort.fisheries.estimators import ESTIMATORS
from sizemort.inference.axis_titles import size_title
from sizemort.render.references import library
from support import CASES, EXAMPLES, codes


def read(path):
    return Path(path).read_text(encoding="utf-8")


def test_a_figure_has_the_size_and_format_asked_for(cli, ig_run):
    cli.json("report", ig_run, plot_format="tiff", width=85, height=70, dpi=300)
    with Image.open(ig_run / "survival.tiff") as image:
        assert image.format == "TIFF"
        assert image.size == pytest.approx((85 / 25.4 * 300, 70 / 25.4 * 300), abs=1)
        assert [float(dpi) for dpi in image.info["dpi"]] == pytest.approx([300, 300], abs=0.1)


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_nothing_overlaps_in_one_column(cli, case):
    model, options = CASES[case]
    getattr(sizemort, f"fit_{model.replace('-', '_')}")(**options).save("run", no_plots=True)
    assert not codes(cli.json("report", "run", width=85, dpi=72))


def test_a_size_too_small_for_the_text_is_warned_of(cli, ig_run):
    assert "crowded_figures" in codes(cli.json("report", ig_run, width=50, height=30, dpi=72))


@pytest.mark.parametrize(
    ("headers", "title"),
    [
        (["Fork length (mm)"], "Fork length (mm)"),
        (["FL_mm"], "Fork length (mm)"),
        (["beak_depth_1976", "beak_depth_1978"], "Beak depth"),
        ([], "Size"),
    ],
)
def test_an_axis_has_the_users_words(headers, title):
    assert size_title(headers, "", None) == title


def test_a_withheld_verdict_and_its_reason_come_before_any_figure(cli):
    fit = sizemort.fit_ig(data=EXAMPLES / "survey/seine.csv", stages="2023-10,2024-03", out="run")
    assert fit.facts["verdict_withheld"]
    top = read("run/report.html").partition("<body>")[2].partition("<figure")[0]
    assert ('class="withheld"' in top, 'class="answer"' in top) == (True, False)
    assert 'class="warning"' in top
    assert '<span class="whole">--youngest-cohort' in top
    assert cli.json("reproduce", "run")["facts"]["reproduced"]  # the markup hides no sentence


def test_an_answer_that_needs_no_fit_has_a_report_and_references(cli):
    cli.json("estimate", tmax=20, k=0.2, out="m")
    page, bibtex = read("m/report.html"), read("m/references.bib")
    assert "Hoenig, J" in page
    assert "--tmax 20" in page
    listed = page.partition('class="references"')[2].partition("</div>")[0]
    assert len(re.findall(r"^@", bibtex, re.M)) == listed.count("<p>") > 3


def test_every_work_that_an_estimator_names_is_in_the_library():
    cited = [one.cited_as for one in library()]
    for estimator in ESTIMATORS:
        assert any(work in estimator.name for work in cited), estimator


def test_every_reference_is_whole():
    keys = [re.match(r"@\w+\{(\w+),", one.bibtex())[1] for one in library()]
    assert len(set(keys)) == len(keys)
    for one in library():
        assert one.cited_as.split()[0].rstrip(",") in str(one)
        assert re.fullmatch(r"10\.\d{4,5}/\S+", one.fields.get("doi", "10.1000/none"))


def test_one_groups_numbers_are_not_passed_off_as_anothers():
    said = [("a", "Removed 3 of 40."), ("b", "Removed 12 of 40."), ("c", "Too few.")]
    assert gathered(said) == [(["a", "b"], "Removed [3 to 12] of 40."), (["c"], "Too few.")]
