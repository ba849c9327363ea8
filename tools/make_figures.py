"""Draw the manual's figures from the simulated examples: python tools/make_figures.py"""

import contextlib
import shutil
import subprocess
import sys
import tempfile
from io import BytesIO
from pathlib import Path

import matplotlib
from PIL import Image

import sizemort

ROOT = Path(__file__).resolve().parents[1]
EXAMPLES, FIGURES = ROOT / "configs/examples", ROOT / "docs/figures"
WIDTH = 760  # pixels


def yield_by_limit(data):
    """The last step of the tutorial on ages."""
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        sizemort.fit_length_at_age(data, out="curve", no_plots=True)
        sizemort.estimate(tmax=22, curve="curve", out="m", no_plots=True)
        sizemort.fit_catch_curve(data, group="Sex", m="m", out="z", no_plots=True)
        return sizemort.ypr(run="z", curve="curve", capture_length=(25, 35))


# For each page: the fit that it shows, with a Path for each example file, and the figures taken.
PAGES = {
    "tutorial": (
        sizemort.fit_ig,
        {"data": Path("survey/seine.csv"), "stages": "2023-10,2024-03", "youngest_cohort": True},
        ["cohorts", "survival"],
    ),
    "tutorial-ages": (
        sizemort.fit_catch_curve,
        {"data": Path("otoliths/trawl.csv"), "group": "Sex"},
        ["catch_curve"],
    ),
    "length-at-age": (
        sizemort.fit_length_at_age,
        {"data": Path("otoliths/trawl.csv"), "group": "Sex"},
        ["length_at_age"],
    ),
    "fisheries": (yield_by_limit, {"data": Path("otoliths/trawl.csv")}, ["yield_by_limit"]),
    "ig": (sizemort.fit_ig, {n: Path(f"ig/{n}.csv") for n in ("pre", "post")}, ["histograms"]),
    "growth": (
        sizemort.fit_growth,
        {name: Path(f"growth/{name}.csv") for name in ("pre", "post", "increments")},
        ["intensity", "growth"],
    ),
    "tags": (
        sizemort.fit_tags,
        {"data": Path("tags/captures.csv"), "stages": "2020-10,2021-04"},
        ["survival"],
    ),
    "tags-study": (
        sizemort.fit_tags,
        {"data": Path("tags/study.csv"), "stages": "all", "group": "sex"},
        ["survival", "through_time"],
    ),
    "allometry": (
        sizemort.fit_allometry,
        {"data": Path("allometry/stocks.csv"), "covariate": "temp_c", "cluster": "species"},
        ["fit"],
    ),
    "taxonomy": (
        sizemort.fit_taxonomy,
        {"data": Path("taxonomy/survival.csv"), "levels": "subfamily,species,dataset"},
        ["survival"],
    ),
    "catch-curve": (
        sizemort.fit_catch_curve,
        {"data": Path("catch-curve/ages.csv"), "m": "0.2,0.3"},
        ["catch_curve"],
    ),
}


def screenshot():
    """The first tutorial in the app: its data on the left, and its answer on the right."""
    from playwright.sync_api import sync_playwright

    command = [sys.executable, "-m", "sizemort_cli", "app", "--temporary", "--no-browser"]
    with (
        subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server,
        sync_playwright() as tool,
    ):
        try:
            browser = tool.chromium.launch(executable_path=shutil.which("chromium"))
            page = browser.new_page(viewport={"width": 740, "height": 1120})
            page.goto(server.stdout.readline().split()[-1])
            page.wait_for_selector("#fit")
            page.select_option("#example", "survey")
            page.get_by_text("Use Samples").click()
            page.get_by_label("Did small animals").check()
            page.get_by_label("Youngest cohort only").check()
            page.get_by_text("What this question will fit").wait_for()
            page.click("#fit")
            page.wait_for_selector("article figure")
            both = Image.new("RGB", (1490, 1120), "lightgrey")
            for left, part in ((0, "step-2"), (750, "results")):
                page.evaluate("id => document.getElementById(id).scrollIntoView()", part)
                both.paste(Image.open(BytesIO(page.screenshot())), (left, 0))
            return both
        finally:
            server.terminate()


def drawn(plot):
    content = BytesIO()
    plot.save(content, format="png", verbose=False)
    return Image.open(content).convert("RGB")


def save_small(image, path, width=WIDTH):
    image.thumbnail((width, 2 * width), Image.Resampling.LANCZOS)
    image.quantize(128, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(
        path, optimize=True
    )


if __name__ == "__main__":
    matplotlib.use("agg")
    FIGURES.mkdir(exist_ok=True)
    for page, (fit, options, names) in PAGES.items():
        given = {k: EXAMPLES / v if isinstance(v, Path) else v for k, v in options.items()}
        plots = fit(**given).figures()
        for name in names:
            save_small(drawn(plots[name]), FIGURES / f"{page}-{name}.png")
    save_small(screenshot(), FIGURES / "app-page.png", 1490)
