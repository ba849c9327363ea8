"""An exported fit must run in plain Stan, with none of sizemort, and give the fit's answer."""

import html
import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import stanli

import sizemort
from sizemort.core.progress import no_progress
from support import CASES, EXAMPLES

COMPARED = {"allometry": "slope", "taxonomy": "b", "catch-curve": "Z", "tags": "survival"}
COMPARED["length-at-age"] = "K"


def exported(cli, model, options):
    fit = getattr(sizemort, f"fit_{model}".replace("-", "_"))(
        **options, engine="embedded", out="run", no_plots=True
    )
    cli.json("export", "run", format="stan", out="stan")
    return fit


def assert_agrees(fit, name, draws):
    rows = fit.summary[fit.summary.index.str.fullmatch(rf"{name}(\[.*)?")]
    draws = np.reshape(draws, (-1, len(rows)))
    assert (np.abs(draws.mean(axis=0) - rows["mean"]) < 0.25 * rows["sd"]).all()
    assert draws.std(axis=0) == pytest.approx(rows["sd"], rel=0.2)


@pytest.mark.parametrize(
    "case",
    [
        "pooled",
        "growth",
        "allometry",
        pytest.param("taxonomy", marks=pytest.mark.slow),
        "ages",
        "lengths",
        "curves",
    ],
)
def test_each_program_runs_from_its_files(cli, case):
    model, options = CASES[case]
    fit = exported(cli, model, options)
    data, inits, metric = (
        json.loads(Path(f"stan/{name}.json").read_text()) for name in ("data", "inits", "metric")
    )
    program = stanli.Model(stan_code=Path("stan/model.stan").read_text(), data=data)
    drawn = program.sample(
        chains=2,
        warmup=140,
        delta=0.9,
        metric="dense_e",
        inv_metric=np.array(metric["inv_metric"]),
        inits=np.tile(program.unconstrain(inits), (2, 1)),
        seed=1,
        refresh=0,
    )
    name = COMPARED.get(model, "selection_intensity")
    assert_agrees(fit, name, drawn.draws(name))


@pytest.mark.parametrize("mortality", ["decreasing", "two-sided"])
def test_ig_needs_nothing_but_stans_defaults(cli, example_pair, mortality):
    fit = exported(cli, "ig", example_pair | {"mortality": mortality})
    data = json.loads(Path("stan/data.json").read_text())
    drawn = stanli.Model(stan_code=Path("stan/model.stan").read_text(), data=data).sample(
        chains=4, seed=1, refresh=0
    )
    scale = float(re.search(r"divided by ([\d.]+)", Path("stan/README.md").read_text())[1])
    assert_agrees(fit, "selection_intensity", drawn.draws("selection_intensity"))
    assert_agrees(fit, "alpha", scale * drawn.draws("alpha"))


@pytest.mark.slow
def test_the_notes_python_runs_on_cmdstan(cmdstan, cli, example_pair, monkeypatch):
    import cmdstanpy

    fit, names = exported(cli, "ig", example_pair), {}
    monkeypatch.chdir("stan")
    exec(re.search(r"```python\n(.*?)```", Path("README.md").read_text(), re.S)[1], names)
    plain = cmdstanpy.CmdStanModel(stan_file="model.stan").sample(data="data.json", seed=1)
    for drawn in (names["fit"], plain):
        assert_agrees(fit, "selection_intensity", drawn.stan_variable("selection_intensity"))


@pytest.mark.slow
def test_an_absent_matrix_is_not_among_the_initial_values(cmdstan, cli):
    from sizemort.engines import cmdstan_builds

    exported(cli, "tags", CASES["known fates"][1] | {"chains": 1, "draws": 20})
    drawn = cmdstan_builds.model("tags_pooled", no_progress).sample(
        data="stan/data.json", inits="stan/inits.json", chains=1, iter_warmup=20, iter_sampling=5
    )
    assert np.isfinite(drawn.stan_variable("survival")).all()


def test_the_note_asks_for_the_metric_to_be_kept_and_takes_no_label_for_markdown(cli):
    import markdown

    label = "t_*x*_[a](b)<i>"
    stocks = pd.read_csv(EXAMPLES / "allometry/stocks.csv").rename(columns={"temp_c": label})
    exported(cli, "allometry", {"data": stocks, "covariate": label})
    note = Path("stan/README.md").read_text()
    assert "adapt_init_phase=0, adapt_metric_window=0" in note
    assert "init_buffer = 0, window = 0" in note
    assert markdown.markdown(note).count(html.escape(label)) == note.count(label) > 1


@pytest.mark.slow
def test_the_notes_python_keeps_the_metric_on_cmdstan(cmdstan, cli, monkeypatch):
    names = {}
    exported(cli, *CASES["allometry"])
    monkeypatch.chdir("stan")
    code = re.search(r"```python\n(.*?)```", Path("README.md").read_text(), re.S)[1]
    exec(code.replace("iter_warmup=140", "iter_warmup=1000"), names)
    given = json.loads(Path("metric.json").read_text())["inv_metric"]
    assert names["fit"].inv_metric[0] == pytest.approx(np.array(given), rel=1e-4)


def test_a_fit_without_stan_is_refused(cli):
    pair = {name: EXAMPLES / f"growth/{name}.csv" for name in ("pre", "post")}
    sizemort.fit_growth(**pair, method="ml", starts=2, bootstrap=0, out="run", no_plots=True)
    assert "--method bayes" in cli.refuses("export", "run", format="stan")
