import numpy as np
import pytest
from scipy import integrate, stats

import sizemort
from sizemort.fisheries.estimators import ESTIMATORS
from support import codes, write

STOCK = {
    "tmax": 5.5,
    "linf": 19.76,
    "winf": 17.3,
    "k": 0.571,
    "tm": 0.49,
    "temp": 19,
    "length": 10,
    "gsi": 0.1,
    "dry_mass": 25,
    "wet_mass": 100,
}
FROM_FSA_AND_FISHMETHODS = {
    "Then et al. 2015, longevity": 1.027863,
    "Then et al. 2015, growth": 1.021930,
    "Hewitt and Hoenig 2005": 0.767273,
    "Hoenig 1983, all taxa": 0.791312,
    "Hoenig 1983, fish": 0.769668,
    "Jensen 1996, growth": 0.856500,
    "Pauly 1980, length": 1.162029,
    "Pauly 1980, weight": 1.301737,
    "Alverson and Carney 1975": 0.745352,
    "Rikhter and Efanov 1976": 2.387073,
    "Gislason et al. 2010": 1.784150,
    "Charnov et al. 2013": 1.586049,
}
TO_THREE_PLACES = {
    "Lorenzen et al. 2022": 1.751,
    "Roff 1984": 5.306,
    "Gunderson and Dygert 1988": 0.198,
    "Lorenzen 1996": 0.796,
    "Peterson and Wroblewski 1984": 0.859,
    "Hamel and Cope 2022, longevity": 0.982,
    "Hamel and Cope 2022, growth": 0.885,
    "Jensen 1996, maturity": 3.367,
    "McCoy and Gillooly 2008": 1.229,
}


def combined(**options):
    return sizemort.estimate(**options).tables["combined"].iloc[0]


def test_every_estimator_gives_its_test_value():
    rates = sizemort.estimate(**STOCK).tables["estimates"].set_index("estimator")["M"]
    assert dict(rates[list(FROM_FSA_AND_FISHMETHODS)]) == pytest.approx(
        FROM_FSA_AND_FISHMETHODS, abs=1e-6
    )
    assert dict(rates.drop(list(FROM_FSA_AND_FISHMETHODS))) == pytest.approx(
        TO_THREE_PLACES, abs=6e-4
    )
    assert combined(dry_mass=1e-3, larval=True)["M"] == pytest.approx(365 * 0.07806, rel=1e-3)


def test_shared_inputs_do_not_narrow_the_prior_but_independent_values_do():
    longevity = combined(tmax=10)
    assert longevity["estimators"] == 5
    assert 0.31 <= longevity["log_sd"] <= 0.5
    assert combined(value=[(0.3, 0.4)] * 4)["log_sd"] == pytest.approx(0.2)


def test_press_matches_quadrature_and_discounts_the_stray():
    values = [(0.2, 0.1), (0.22, 0.15), (0.19, 0.1), (1.5, 0.1)]
    logs, sds = np.log([v[0] for v in values]), np.array([v[1] for v in values])

    def density(x):
        return np.prod(stats.norm.pdf(logs, x, sds) + stats.norm.pdf(logs, x, 2))

    total, first = (
        integrate.quad(lambda x, k=k: x**k * density(x), -15, 15, points=logs)[0] for k in (0, 1)
    )
    answer = sizemort.estimate(value=values, combine="press")
    assert answer.tables["combined"]["log_mean"][0] == pytest.approx(first / total, abs=1e-3)
    assert list(answer.tables["estimates"]["sound"] > 0.8) == [True, True, True, False]


def test_a_negative_estimate_is_left_out_with_its_reason():
    answer = sizemort.estimate(tm=30)
    assert list(answer.tables["estimates"]["estimator"]) == ["Jensen 1996, maturity"]
    assert "negative" in answer.tables["left_out"]["reason"][0]


def test_a_table_of_stocks(cli):
    file = write("a.csv", "Stock,Linf_mm,K,tmax\n=cod,1000,0.2,20\nsprat,140,0.7,\n")
    found = cli.json("estimate", data=file, no_plots=True, out="out")
    assert found["combined"][1]["M"] == pytest.approx(combined(linf=14, k=0.7)["M"])
    assert "\n'=cod," in (file.parent / "out/combined.csv").read_text()
    assert "likely_millimetres" in codes(sizemort.estimate(linf=1000, k=0.2)) - codes(found)
    assert "row 2, column 'K'" in cli.refuses("estimate", data=write("b.csv", "name,K\na,-1\n"))
    assert "--tmax" in cli.refuses("estimate")


def test_the_measured_spreads_are_those_of_the_direct_estimates(real_data):
    from benchmarks.estimator_errors import errors

    found = errors(real_data / "mortality/then_2015.csv")
    measured = {e.name: e.log_sd for e in ESTIMATORS if e.log_sd_from == "measured"}
    assert {name: found.loc[name, "rmse"] for name in measured} == pytest.approx(
        measured, abs=0.006
    )


def test_one_body_size_in_two_units_is_not_more_evidence():
    wet, both = (
        sizemort.estimate(wet_mass=100, **more).tables["combined"]["log_sd"].item()
        for more in ({}, {"dry_mass": 20})
    )
    assert both == pytest.approx(wet)


@pytest.mark.parametrize(("pelagic", "zhang"), [(False, 0.512763), (True, 0.300766)])
def test_the_estimators_that_need_t0_and_m_at_age(pelagic, zhang):
    values = {"tmax": 5.5, "linf": 19.76, "k": 0.571, "t0": -0.91, "length": 10, "age": 2}
    answer = sizemort.estimate(**values, pelagic=pelagic, out="run")
    rates = answer.tables["estimates"].set_index("estimator")["M"]
    names = ["Zhang and Megrey 2006", "Lorenzen et al. 2022", "Chen and Watanabe 1989"]
    assert [*rates[names]] == pytest.approx([zhang, 1.751026, 0.704790], rel=1e-4)
    at_two = answer.tables["m_at_age"].set_index("age").loc[2]
    grown = 1 - np.exp(-0.571 * 3.41)
    assert at_two["Charnov et al. 2013"] == pytest.approx(0.571 * grown**-1.5)
    assert (answer.folder / "m_at_age.png").exists()


def test_t0_may_be_a_column():
    answer = sizemort.estimate(data={"tmax": [5.5], "K": [0.571], "t0": [-0.91]})
    rates = answer.tables["estimates"].set_index("estimator")["M"]
    assert (rates["Zhang and Megrey 2006"], answer.warnings) == (pytest.approx(0.512763), [])
