"""--sensitivity for the models of growth and tags, whose examples are large enough to decide."""

import pytest

import sizemort
from support import EXAMPLES, GROWTH, codes

pytestmark = pytest.mark.slow
LOG = {"data": EXAMPLES / "tags/captures.csv", "stages": "2020-10,2021-04"}
STUDY = {"data": EXAMPLES / "tags/study.csv", "stages": "all", "draws": 500}
TAGGED = GROWTH | {"increments": EXAMPLES / "growth/increments.csv", "draws": 500}


@pytest.mark.parametrize(
    ("fit", "options", "refit"),
    [
        (sizemort.fit_tags, LOG, "vaguer levels"),
        (sizemort.fit_tags, STUDY, "vaguer levels"),
        (sizemort.fit_growth, TAGGED, "vaguer growth"),
    ],
    ids=["one interval", "whole study", "growth"],
)
def test_ample_data_outweigh_other_priors(fit, options, refit):
    found = fit(**options, sensitivity=True)
    moved = found.tables["sensitivity"].query("refit == @refit")["moved_sd"].abs()
    assert 0 < moved.max() < 0.5
    assert "prior_sensitive" not in codes(found)
