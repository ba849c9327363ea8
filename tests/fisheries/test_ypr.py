import numpy as np
import pytest
from scipy import integrate, optimize

import sizemort
from support import codes

THESIS = {"l0": 1, "linf": 50, "k": 0.25, "recruit_age": 3, "max_age": 10}


def points(quantity, **options):
    return (
        sizemort.ypr(**THESIS | options).tables["reference_points"].query("quantity == @quantity")
    )


def test_the_best_f_matches_the_test_values():
    assert list(points("best_F", m="0.1,0.2,0.3")["estimate"].round(3)) == [0.332, 0.445, 0.690]
    assert list(points("best_F", m0=0.5, m1="0.35,0.3,0.25,0.2")["estimate"].round(3)) == [
        0.370,
        0.403,
        0.451,
        0.529,
    ]


def test_f_tenth_against_a_plain_cohort():
    def catch(f):
        alive, total = 1.0, 0.0
        for age in range(3, 11):
            total += (
                f
                / (f + 0.2)
                * (1 - np.exp(-f - 0.2))
                * alive
                * 0.022
                * (50 - 49 * np.exp(-0.25 * age)) ** 3
            )
            alive *= np.exp(-f - 0.2)
        return total

    def slope(f):
        return (catch(f + 1e-6) - catch(f - 1e-6)) / 2e-6

    expected = optimize.brentq(lambda f: slope(f) - slope(0) / 10, 0, 0.44)
    assert points("F0.1", m=0.2)["estimate"].item() == pytest.approx(expected, abs=1e-4)
    assert points("yield_at_best_F", m=0.2)["estimate"].item() == pytest.approx(
        catch(0.445), rel=1e-5
    )


@pytest.mark.parametrize(
    ("t0", "b", "m0", "m1"), [(0, 3, 0.2, 0), (-2, 2.5, 0.2, 0), (0, 3, 9, 1.2)]
)
def test_the_best_age_at_maturity_maximises_surviving_mass(t0, b, m0, m1):
    ages = np.arange(1, 30, 1e-4)
    lengths = 50 * (1 - np.exp(-0.25 * (ages - t0)))
    best = ages[np.argmax(b * np.log(lengths) - np.cumsum(m0 * lengths**-m1) * 1e-4)]
    found = points("age_at_maturity", l0=None, t0=t0, weight_b=b, m0=m0, m1=[m1])
    assert found["estimate"].item() == pytest.approx(best, abs=1e-3)


def test_the_edge_of_a_search_is_no_estimate():
    short_lived = sizemort.ypr(m=3, linf=12, k=1.5, recruit_age=1, max_age=4)
    table = short_lived.tables["reference_points"].set_index("quantity")
    assert table.loc[["best_F", "F0.1"], "estimate"].isna().all()
    assert "Use F0.1" not in short_lived.warnings[0]["message"]
    assert points("age_at_maturity", m0=250, m1=1.61)["estimate"].isna().all()
    assert "no_best_age" in codes(sizemort.ypr(**THESIS, m0=250, m1=1.61))


def test_a_fitted_run_carries_its_uncertainty():
    rng = np.random.default_rng(0)
    length = rng.uniform(10, 60, 400)
    rate = 0.5 * length**-0.25 * rng.lognormal(0, 0.2, 400)
    sizemort.fit_allometry(
        {"length_cm": length, "M": rate}, priors="vague", out="run", no_plots=True
    )
    stock, line = (points("best_F", run="run", mean_line=flag).iloc[0] for flag in (False, True))
    assert stock["lower"] < line["lower"] < line["upper"] < stock["upper"]
    assert line["estimate"] == pytest.approx(0.451, abs=0.015)


def test_yield_with_no_peak_is_said_so(cli):
    assert "no_peak" in codes(sizemort.ypr(**THESIS, m=1.5))
    assert "one way" in cli.refuses("ypr", **THESIS)


STOCK = {"m": 0.25, "linf": 60, "k": 0.2, "t0": -0.5, "max_age": 20}


def greatest(**options):
    table = sizemort.ypr(**STOCK | options).tables["reference_points"]
    return list(table.query("quantity == 'yield_at_best_F'")["estimate"])


def test_limits_are_compared_for_one_number_of_recruits():
    assert greatest(capture_age="1,3,5,8,2.5") == pytest.approx(
        [338, 459, 523, 440, 431], rel=0.003
    )
    assert [round(*greatest(recruit_age=age)) for age in (1, 3, 5, 8)] == [275, 641, 1346, 2473]
    length = 60 * (1 - np.exp(-0.2 * 3))
    assert greatest(capture_length=length) == pytest.approx(greatest(capture_age=2.5))


@pytest.mark.parametrize(("m0", "m1", "last"), [(0.25, 0, 20), (4, 1, 20), (0.05, 0, 120)])
def test_yield_from_a_limit_matches_quadrature(m0, m1, last):
    def length(age):
        return 60 * (1 - np.exp(-0.2 * (age + 0.5)))

    def caught(age, f):
        lost = integrate.quad(lambda t: m0 * length(t) ** -m1, 0, age)[0] + f * (age - 3.3)
        return f * np.exp(-lost) * 0.022 * length(age) ** 3

    options = {"m": (), "m0": m0, "m1": [m1], "max_age": last, "recruit_age": 0}
    curve = sizemort.ypr(**STOCK | options, capture_age=3.3).curves.iloc[[2, 20, 60]]
    expected = [integrate.quad(caught, 3.3, last + 1, (f,))[0] for f in curve["x"]]
    assert list(curve["median"]) == pytest.approx(expected, rel=0.006)


def test_with_no_last_age_the_sum_runs_out():
    assert greatest(capture_age=3, max_age=None) == pytest.approx(
        greatest(capture_age=3, max_age=60), rel=0.002
    )


def test_a_limit_that_cannot_be_meant_is_refused(cli):
    assert "--capture-age 2.5" in cli.refuses("ypr", **STOCK, recruit_age=2.5)
    assert "Check its unit" in cli.refuses("ypr", **STOCK, capture_length=350)
    assert "--recruit-age" in cli.refuses("ypr", **STOCK, capture_age=0.5)
    assert "Say where fishing starts" in cli.refuses("ypr", **STOCK)


def test_an_estimate_of_m_carries_its_doubt_to_the_yield():
    estimated = sizemort.estimate(tmax=20, out="m", no_plots=True).tables["combined"].iloc[0]
    stock = {"linf": 50, "k": 0.25, "recruit_age": 2, "max_age": 40}
    found = next(iter(sizemort.ypr(run="m", **stock).tables.values()))
    ends = [estimated[end] for end in ("lower", "M", "upper")]
    exact = next(iter(sizemort.ypr(m=ends, **stock).tables.values()))
    (best,) = found.query("quantity == 'best_F'")[["lower", "estimate", "upper"]].to_numpy()
    # The best F rises with M, so its quantiles are its values at those of M.
    assert best == pytest.approx(exact.query("quantity == 'best_F'")["estimate"], rel=0.08)
