import html
import os
import re
import shlex
import shutil
import subprocess
from functools import partial
from pathlib import Path

import pandas as pd
import pytest

import sizemort
from sizemort.render.drawing import draw
from sizemort.render.result_files import fit_charts
from sizemort.store.destination import FigureOptions
from support import EXAMPLES, FIXTURES, write

LABELS = ["<script>alert(1)</script>", "[bold]$x^{$ [/mm]", "=1+1", "../../up", "a\x1b[31m"]


def test_labels_stay_text_everywhere(cli):
    table = pd.read_csv(EXAMPLES / "winters/winters.csv").query("site == 'north' and year < 2017")
    table["place"] = table["year"].map(dict(zip(sorted(set(table["year"])), LABELS, strict=True)))
    table.to_csv("a.csv", index=False)
    printed = cli("batch", "ig", data="a.csv", by="place", no_plots=True, jobs=1, out="out")
    assert LABELS[1] in printed.stdout
    assert "\x1b" not in printed.stdout + printed.stderr
    assert {path.name for path in Path().iterdir()} == {"a.csv", "out"}
    assert len(list(Path("out/groups").iterdir())) == 5
    assert "'=1+1" in set(pd.read_csv("out/status.csv")["place"])
    assert cli("report", "out", plot_format="svg").exit_code == 0
    page = Path("out/report.html").read_text("utf-8")
    assert "&lt;script&gt;" in page
    assert "<script" not in page
    assert "$x^{$" in Path("out/selection_intensity.svg").read_text("utf-8")


@pytest.mark.slow
def test_a_report_is_whole_and_leads_with_the_answer(cli, ig_run, ig_fit):
    mine = write(ig_run / "report.html", "mine")
    assert "did not write" in cli.refuses("report", ig_run)
    mine.unlink()
    assert cli("report", ig_run, plot_format="pdf").exit_code == 0
    page = (ig_run / "report.html").read_text("utf-8")
    order = [
        ig_fit.conclusions[0],
        "<h2>Warnings",
        "<h2>Figures",
        "<h2>Tables",
        "<h2>Diagnostics",
        "gamma(shape 4",
        "Carlson, S. M.",
        "sizemort reproduce",
    ]
    assert sorted(order, key=page.index) == order
    assert set(re.findall(r'(?:src|href)="(\w+)', page)) == {"data"}
    assert (
        {p.stem for p in ig_run.glob("*.pdf")}
        == {"intensity", "histograms", "survival", "prior_posterior", "traces"}
        == set(ig_fit.figures())
    )
    assert sizemort.reproduce(ig_run).ok
    ig_fit.save(ig_run, force=True, no_plots=True)
    assert not list(ig_run.glob("*.pdf"))


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("chromium"), reason="no chromium")
@pytest.mark.parametrize("width", [360, 1280])
def test_the_page_fits_its_window(ig_fit, width):
    page = (ig_fit.save("run") / "report.html").read_text("utf-8")
    probe = (
        "<script>onload = () => parent.postMessage(document.documentElement.scrollWidth, "
        "'*')</script>"
    )
    write("probed.html", page + probe)
    listen = "<script>onmessage = event => document.title = 'width ' + event.data</script>"
    outer = write(
        "outer.html", f'{listen}<iframe src="probed.html" width="{width}" height="800"></iframe>'
    )
    flags = (
        "--headless --disable-gpu --disable-quic --no-first-run "
        "--disable-background-networking --disable-component-update --disable-sync"
    )
    command = [
        "chromium",
        *flags.split(),
        "--user-data-dir=profile",
        "--virtual-time-budget=3000",
        "--dump-dom",
    ]
    command += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    dom = subprocess.run(
        [*command, outer.resolve().as_uri()], capture_output=True, text=True, timeout=120
    ).stdout
    assert 0 < int(re.search(r"<title>width (\d+)", dom)[1]) <= width


@pytest.mark.slow
def test_a_report_says_which_data_and_how_to_make_it_again(cli):
    data = EXAMPLES / "winters/winters.csv"
    options = {"where": "site=north", "by": "year", "max_length": 70, "jobs": 1}
    answer = cli.json("batch", "ig", data=data, **options, out="out", no_plots=True)
    assert "size-selective mortality is shown in" in answer["conclusions"][0]
    for folder, named in (("out", "Grouped by year"), ("out/groups/2012", "and year=2012")):
        cli.json("report", folder)
        page = html.unescape(Path(folder, "report.html").read_text("utf-8"))
        assert all(part in page for part in ("Data: winters.csv", "site=north", "of 70", named))
        assert "`" not in page
        shown = re.search(r"<pre[^>]*>(.*?)</pre>", page)[1]
        assert '<span class="whole">--max-length 70</span>' in shown
        command = re.sub("</?span[^>]*>", "", shown).removeprefix("sizemort ")
        cli.json(*shlex.split(command), out="again", no_plots=True, force=True)
        assert pd.read_csv("again/summary.csv").equals(pd.read_csv(f"{folder}/summary.csv"))
        shutil.rmtree("again")
    own = sizemort.load("out/groups/2012").facts["log10_bayes_factor"]
    status = pd.read_csv("out/status.csv").set_index("year")
    assert status.loc[2012, "bayes_factor"] == pytest.approx(10**own)


def test_a_script_that_no_font_has_is_warned_of():
    stocks = {"stock": ["Ångström", "\U00013000 \U000f0001"], "tmax": [5, 9]}
    answer = sizemort.estimate(data=stocks, out="run")
    (message,) = [w["message"] for w in answer.warnings if w["code"] == "missing_glyphs"]
    assert ("\U000f0001" in message, "Å" in message) == (True, False)


@pytest.mark.slow
def test_many_figures_are_drawn_on_other_processes_to_the_same_effect(monkeypatch):
    make = partial(fit_charts, sizemort.load(FIXTURES / "format-2/taxonomy")._result)
    alone = draw(make, FigureOptions(), cores=1)
    monkeypatch.setattr("sizemort.render.drawing._PANELS_FOR_A_WORKER", 1)
    monkeypatch.setattr("sizemort.render.figures.image_files.render", None)  # in this process only
    assert draw(make, FigureOptions(), cores=2) == alone


def test_a_lone_csv_names_no_file_that_was_not_written(cli):
    printed = cli("predict", priors="fishes", wet_mass=1000, out="m.csv").stdout
    assert ("stock_synthesis.txt" in printed, "mean and sd of ln M" in printed) == (False, True)


@pytest.mark.slow
def test_a_large_taxonomy_draws_its_worst_datasets_and_the_rest_on_request(cli):
    table = pd.read_csv(EXAMPLES / "taxonomy/survival.csv")
    odd = table.dropna(subset="count").iloc[3]
    table.loc[odd.name, "count"] *= 12
    fit = sizemort.fit_taxonomy(table, out="run")
    drawn = {path.stem for path in Path("run").glob("*.png")}
    assert {"survival", "hazard", "worst_fitted"} <= drawn
    assert not drawn & {"fitted", "coverage", "posteriors"}
    assert odd["dataset"] in set(fit.figures()["worst_fitted"].data["dataset"])
    assert cli("report", "run", all_figures=True).exit_code == 0
    assert {path.stem for path in Path("run").glob("*.png")} == set(fit.figures())


@pytest.mark.slow
def test_a_batch_by_year_shows_z_through_time():
    ages = pd.read_csv(EXAMPLES / "catch-curve/ages.csv")
    pd.concat(ages.assign(year=year) for year in (2020, 2021, 2022)).to_csv("a.csv", index=False)
    sizemort.batch("catch-curve", data="a.csv", by="year", jobs=1, out="out")
    assert [path.stem for path in Path("out").glob("*.png")] == ["through_time"]


def test_a_predicted_m_is_drawn():
    sizemort.predict(priors="fishes", wet_mass=[10, 100], out="out")
    assert [path.stem for path in Path("out").glob("*.png")] == ["prediction"]
