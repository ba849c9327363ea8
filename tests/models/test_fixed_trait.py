"""`ig` on a trait that cannot grow."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sizemort
from sizemort.commands.forms.catalogue import forms
from sizemort.simulation.winter import IgPopulation
from support import EXAMPLES, codes, said

WINTERS = {"data": EXAMPLES / "winters/winters.csv", "where": "site=north", "by": "year"}


def report_text(answer):
    page = (answer.save("run", plot_format="svg") / "report.html").read_text("utf-8")
    return re.sub(r"<style.*?</style>|<[^>]+>", " ", page, flags=re.S)


def test_only_the_words_change(ig_fit, example_pair):
    fit = sizemort.fit_ig(**example_pair, fixed_trait=True, overall_survival=0.9)
    assert fit.draws["selection_intensity"].equals(ig_fit.draws["selection_intensity"])
    assert codes(fit) == {"survival_over_one"}
    assert "The evidence for size-selective mortality is very strong" in said(fit)
    assert "catchability" in fit.conclusion_codes
    text = report_text(fit)
    assert "taken as fixed" in text
    assert not re.search("grow|grew", text, re.I)
    assert sizemort.reproduce("run").ok


def test_pooled_winters_do_not_speak_of_growth():
    fit = sizemort.fit_ig(**WINTERS, pool="exchangeable", fixed_trait=True)
    text = report_text(fit)
    assert "taken as fixed" in text
    for shown in (text, *(path.read_text("utf-8") for path in Path("run").rglob("*.svg"))):
        assert not re.search("growth|grew", shown, re.I)


def test_a_batch_does_not_assume_what_it_was_told():
    found = [
        said(sizemort.batch("ig", **WINTERS, jobs=1, no_plots=True, fixed_trait=is_fixed))
        for is_fixed in (False, True)
    ]
    assert ["no growth" in text for text in found] == [True, False]


def test_selection_that_kills_most_keeps_its_verdict():
    winter = IgPopulation(intensity=1.9, n=1000).tuned().simulate()
    assert "plain_growth" in codes(sizemort.fit_ig(winter.pre, winter.post))
    fit = sizemort.fit_ig(winter.pre, winter.post, fixed_trait=True)
    assert not fit.facts["verdict_withheld"]
    assert "most_survivors" in fit.conclusion_codes


@pytest.mark.parametrize("factor", [1.5, 0.65])
def test_a_sample_beyond_the_first_is_not_of_its_survivors(factor):
    pre = IgPopulation().simulate().pre
    fit = sizemort.fit_ig(pre, np.round(factor * pre), fixed_trait=True, mortality="two-sided")
    assert "not_survivors" in codes(fit)
    assert fit.facts["verdict_withheld"]
    assert "cannot be survivors of the same group" in str(fit.warnings)


def test_one_such_winter_among_many_loses_its_own_verdict():
    data = pd.read_csv(WINTERS["data"])
    data.loc[(data["year"] == 2012) & (data["season"] == "spring"), "length_mm"] += 25
    fit = sizemort.fit_ig(**WINTERS | {"data": data}, pool="exchangeable", fixed_trait=True)
    assert "not_survivors" in codes(fit)
    assert fit.tables["winters"].astype(str).set_index("winter")["verdict"]["2012"] == "withheld"


def test_the_page_offers_it_at_once():
    form = forms()["fit-ig"]
    assert form.options["fixed_trait"].is_common


def test_the_finches_beaks(real_data):
    data = real_data / "lengths/finch_beak_depth_1976_1978.csv"
    fit = sizemort.fit_ig(data=data, fixed_trait=True, mortality="two-sided")
    assert fit.facts["selection_detected"]
    assert not codes(fit) & {"growth", "plain_growth", "not_survivors"}
