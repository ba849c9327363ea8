from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import sizemort
from sizemort.inference.loo_and_dic import score
from sizemort.models.protocol import Pointwise
from support import codes, said


def test_loo_and_dic_match_a_normal_means_closed_form():
    rng = np.random.default_rng(0)
    y = rng.normal(size=30)
    log_lik = stats.norm.logpdf(y, rng.normal(y.mean(), 30**-0.5, (4000, 1)))
    found = score(Pointwise(np.column_stack([log_lik, np.zeros(4000)]), np.ones(31), np.zeros(31)))
    exact = stats.norm.logpdf(y, (y.sum() - y) / 29, np.sqrt(1 + 1 / 29))
    assert found.elpd == pytest.approx([*exact, 0], abs=0.02)
    assert found.p_d == pytest.approx(1, abs=0.15)


def test_fits_to_the_same_data_are_ranked(cli, ig_run, example_pair):
    sizemort.fit_ig(**example_pair, mortality="none", out="none", no_plots=True)
    sizemort.fit_growth(**example_pair, no_growth=True, out="growth", no_plots=True)
    sizemort.fit_ig(**example_pair, draws=20, out="short", no_plots=True)
    found = cli.json("compare", "none", ig_run, "short", "growth", out="compared")
    rows = {row["run"]: row for row in found["loo"]}
    assert (rows["none"]["rank"], rows["short"]["rank"], rows["short"]["elpd_loo"]) == (
        3,
        None,
        None,
    )
    assert rows["none"]["elpd_diff"] < -2 * rows["none"]["se_diff"]
    assert rows["growth"]["elpd_loo"] == pytest.approx(rows["run"]["elpd_loo"], abs=6)
    assert rows["run"]["max_pareto_k"] < 0.7
    assert "not_ranked" in codes(found)
    assert Path("compared/posteriors.png").exists()


def test_fits_to_other_data_are_only_overlaid(ig_fit, example_pair):
    answer = sizemort.compare(ig_fit, sizemort.fit_ig(**example_pair, min_length=40))
    assert "loo" not in answer.tables
    assert "different data" in said(answer)
    assert set(answer.curves["group"]) == {"fit 1", "fit 2"}
