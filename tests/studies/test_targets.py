"""How a benchmark's figures are judged, against values worked out by hand."""

import numpy as np
import pytest

from benchmarks.targets import Sampled, report, share, share_of, statistic


def test_a_share_has_the_exact_binomial_range():
    # Ten of ten have a chance of p ** 10, which is 2.5% at the range's lower end.
    edge = 0.025**0.1
    every, none = share([True] * 10), share_of(0, 10)
    assert (every.value, every.low, every.high) == pytest.approx((1, edge, 1))
    assert (none.value, none.low, none.high) == pytest.approx((0, 0, 1 - edge))


def test_a_mean_has_a_range_of_about_two_standard_errors():
    found = statistic([-1, 1] * 200)  # the standard error is 1 / 20
    assert (found.value, found.low, found.high) == pytest.approx((0, -0.098, 0.098), abs=0.01)
    assert statistic([-1, 1] * 200) == found


def test_a_statistic_uses_the_function_given():
    assert statistic([2] * 20 + [100], np.median) == Sampled(2, 2, 2)


@pytest.mark.parametrize(
    ("value", "relation", "target", "missed"),
    [
        (share_of(0, 10), ">=", 0.31, 1),  # its range ends at 0.3085
        (share_of(0, 10), ">=", 0.30, 0),
        (share_of(10, 10), "<=", 0.69, 1),  # its range begins at 0.6915
        (share_of(10, 10), "<=", 0.70, 0),
        (share_of(1, 1000), "<=", 0, 1),  # one case disproves "never"
        (share_of(0, 1000), "<=", 0, 0),
        (2.01, "<=", 2, 1),  # a plain number has no error
        (2, "<=", 2, 0),
    ],
)
def test_a_target_is_missed_only_outside_the_error(capsys, value, relation, target, missed):
    assert report("part", [("figure", value, relation, target)]) == missed
    assert capsys.readouterr().out.count("MISSED") == missed


def test_a_figure_with_no_target_is_only_printed(capsys):
    assert report("part", [("figure", share_of(0, 10), "", 0.9)]) == 0
    assert capsys.readouterr().out.split() == ["part", "figure", "0", "(0", "to", "0.308)"]


def test_a_second_limit_is_refused():
    with pytest.raises(ValueError, match="too many values"):
        report("part", [("figure", 0.72, ">=", 0.75, 0.7)])
