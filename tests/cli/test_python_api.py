"""The API beyond fits: other commands, other tools' formats, and notebooks."""

import io
import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sizemort
from support import EXAMPLES, FIXTURES, write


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


def test_a_refusal_carries_its_option_and_candidates_and_leaves_the_users_text_alone(cli):
    file = write("my --min-age 3.csv", "length --a,length --b\n40,41\n45,\n47,\n")
    with pytest.raises(sizemort.InputError) as caught:
        sizemort.check(file, kind="lengths")
    error, columns = caught.value, ["length --a", "length --b"]
    assert (error.option, error.candidates) == ("length_column", columns)
    assert error.retry == {"length_column": "length --a"}
    assert str(error).startswith("my --min-age 3.csv has 2 columns")
    assert str(error).endswith("length_column. Try: length_column='length --a'")
    document = cli.json("check", file, kind="lengths", exits=2)
    assert (document["option"], document["candidates"]) == ("length_column", columns)
    assert "--length-column" in document["error"]
    with pytest.raises(sizemort.InputError, match=r"give it to `missing`\."):
        sizemort.check({"length": ["40", "45", "lost"]})


@pytest.mark.parametrize(
    "opened",
    [
        lambda path: path.read_bytes(),
        lambda path: io.BytesIO(path.read_bytes()),
        lambda path: io.StringIO(path.read_text()),
        lambda path: (stream := io.BytesIO(), stream.write(path.read_bytes()))[0],
    ],
    ids=["bytes", "binary", "text", "just written"],
)
def test_a_file_may_be_bytes_or_a_stream(opened, example_pair, ig_fit):
    fit = sizemort.fit_ig(*map(opened, example_pair.values()))
    assert fit.draws.equals(ig_fit.draws)
    assert sizemort.check(opened(EXAMPLES / "catch-curve/ages.csv")).tables["datasets"].size


def test_an_open_workbook_is_read_and_named():
    path = FIXTURES / "forms/titled_tally.xlsx"
    with path.open("rb") as file:
        found = sizemort.check(file)
    assert found.tables["samples"].equals(sizemort.check(path).tables["samples"])
    assert path.name in repr(found)


def test_conclusions_have_codes(ig_fit, ig_run, cli):
    assert ig_fit.conclusion_codes == sizemort.load(ig_run).conclusion_codes
    assert ig_fit.conclusion_codes == ["shift", "selection", "most_survivors"]
    assert cli.json("estimate", tmax=9)["conclusion_codes"] == ["combined", "shared_inputs"]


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


def test_arviz_sees_the_divergences_or_is_said_not_to():
    import arviz

    pair = {name: EXAMPLES / f"growth/{name}.csv" for name in ("pre", "post")}
    fit = sizemort.fit_growth(**pair, adapt_delta=0.2, chains=2, draws=60, out="a", no_plots=True)
    sizemort.export("a", format="arviz", out="a.nc")
    statistics = arviz.from_netcdf("a.nc").sample_stats
    assert statistics["diverging"].sum() == fit.run["diagnostics"]["divergences"] > 0
    assert (statistics["energy"] >= -statistics["lp"]).all()
    older = sizemort.load(FIXTURES / "format-2/ig")
    assert older.to_arviz()["sample_stats"]["diverging"].sum() == 0
    run = json.loads(Path("a/run.json").read_bytes())
    del run["files"]["sampler.csv"]
    write("a/run.json", json.dumps(run))
    with pytest.warns(UserWarning, match="cannot see them"):
        assert "sample_stats" not in sizemort.load("a").to_arviz()


def test_each_observed_value_is_the_one_that_its_log_likelihood_is_of(ig_fit):
    from scipy.stats import invgauss

    tree = ig_fit.to_arviz()
    before = (tree["constant_data"]["sample"] == "pre").values
    lengths = tree["observed_data"]["observed"].values[before]
    mu, phi = ig_fit.draws.loc[0, ["mu", "phi"]]
    below, above = (invgauss.cdf(lengths + side, 1 / phi, scale=mu * phi) for side in (-0.5, 0.5))
    scored = tree["log_likelihood"]["observed"].values[0, 0, before]
    assert scored == pytest.approx(np.log(above - below), abs=1e-3)


@pytest.mark.parametrize(
    "folder", sorted(FIXTURES.glob("format-*/*/draws.csv")), ids=lambda path: path.parent.name
)
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_every_models_observations_line_up(folder):
    if len((fit := sizemort.load(folder.parent)).draws):
        tree = fit.to_arviz()
        observed = tree["observed_data"]["observed"]
        assert observed.shape == tree["log_likelihood"]["observed"].shape[2:]
        assert np.isfinite(observed).all()


def test_groups_become_coordinates():
    fit = sizemort.fit_allometry(EXAMPLES / "allometry/stocks.csv", covariate="temp_c")
    effect = fit.to_arviz()["posterior"]["covariate"].sel(covariate_label="temp_c")
    assert np.array_equal(effect.values.ravel(), fit.draws["covariate[temp_c]"])


def test_without_arviz_the_install_command_is_given(cli, ig_run, monkeypatch):
    monkeypatch.setitem(sys.modules, "xarray", None)
    assert "pip install arviz" in cli.json("export", ig_run, format="arviz", exits=1)["error"]


def test_rs_posterior_package_reads_the_export(ig_fit, rscript):
    sizemort.export(ig_fit, format="posterior", out="draws.csv")
    script = (
        "library(posterior); d <- as_draws_df(read.csv('draws.csv', check.names = FALSE)); "
        "cat(nchains(d), niterations(d), nvariables(d), ess_bulk(extract_variable_matrix(d, 'mu')))"
    )
    expected = [4, 1000, 4, ig_fit.summary.loc["mu", "ess_bulk"]]
    assert list(map(float, rscript(script).split())) == pytest.approx(expected, rel=0.02)
