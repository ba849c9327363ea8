"""The API beyond fits: other commands, other tools' formats, and notebooks."""

import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sizemort
from support import EXAMPLES


def test_check_simulate_and_power():
    drawn = sizemort.simulate("ig", n=80, alpha=0)
    assert (drawn.facts["truth"]["alpha"], drawn.folder, list(Path().iterdir())) == (0, None, [])
    checked = sizemort.check(drawn.tables["pre"])
    assert checked.tables["samples"]["n"].tolist() == [80]
    design = sizemort.power("ig", sizes=[40], replicates=2, jobs=1, no_plots=True)
    assert (design.tables["power"]["n"].tolist(), set(design.figures())) == ([40], {"power"})
    with pytest.raises(sizemort.InputError, match="cannot be simulated"):
        sizemort.simulate("allometry")


def test_any_answer_can_be_drawn_and_saved():
    answer = sizemort.estimate(tmax=12)
    assert set(answer.figures()) == {"estimates"}
    assert (answer.save("m") / "estimates.png").exists()
    assert len(pd.read_csv(answer.save("m.csv"))) == 5


def test_errors_name_keywords(example_pair):
    with pytest.raises(sizemort.InputError, match=r"^min_length must be below max_length\.$"):
        sizemort.fit_ig(**example_pair, min_length=60, max_length=50)
    with pytest.raises(sizemort.InputError, match="count_column='none' if"):
        sizemort.check({"length": [5, 9, 7, 6, 8, 7], "n": [1, 2, 3, 4, 5, 6]})


def test_results_show_as_html(ig_fit):
    page = ig_fit._repr_html_()
    assert all(part in page for part in ("<table", ig_fit.conclusions[0], "<code>sizemort fit"))


def test_arviz_reads_the_export_and_agrees_on_loo(cli, ig_fit, ig_run, example_pair):
    import arviz
    import arviz_stats

    cli.json("export", ig_run, format="arviz", out="fit.nc")
    read = arviz.from_netcdf("fit.nc")
    assert read.posterior["alpha"].mean() == pytest.approx(ig_fit.summary.loc["alpha", "mean"])
    assert read.observed_data["lengths_count"].sum() == 600
    ours = sizemort.compare(ig_fit, sizemort.fit_ig(**example_pair, mortality="none"))
    expected = ours.tables["loo"]["elpd_loo"].max()
    assert arviz_stats.loo(ig_fit.to_arviz()).elpd == pytest.approx(expected, abs=0.3)


def test_groups_become_coordinates():
    fit = sizemort.fit_allometry(EXAMPLES / "allometry/stocks.csv", covariate="temp_c")
    effect = fit.to_arviz()["posterior"]["covariate"].sel(covariate_label="temp_c")
    assert np.array_equal(effect.values.ravel(), fit.draws["covariate[temp_c]"])


def test_without_arviz_the_install_command_is_given(cli, ig_run, monkeypatch):
    monkeypatch.setitem(sys.modules, "xarray", None)
    assert "pip install arviz" in cli.json("export", ig_run, format="arviz", exits=1)["error"]


@pytest.mark.skipif(not shutil.which("Rscript"), reason="no R")
def test_rs_posterior_package_reads_the_export(ig_fit):
    sizemort.export(ig_fit, format="posterior", out="draws.csv")
    script = (
        "library(posterior); d <- as_draws_df(read.csv('draws.csv', check.names = FALSE)); "
        "cat(nchains(d), niterations(d), nvariables(d), ess_bulk(extract_variable_matrix(d, 'mu')))"
    )
    printed = subprocess.run(["Rscript", "-e", script], capture_output=True, text=True, check=True)
    expected = [4, 1000, 4, ig_fit.summary.loc["mu", "ess_bulk"]]
    assert list(map(float, printed.stdout.split())) == pytest.approx(expected, rel=0.02)
