"""Each change of variable must add the log of its Jacobian, as finite differences give it."""

import re

import numpy as np
import pytest
import stanli

from sizemort.core.resources import program_names, program_source

# For each function: its program, the size of its input `raw`, and a call of it on `raw`.
CALLS = {
    "alpha2_lp": ("ig", 1, "[alpha2_lp(raw[1], 0.7, 0.4)]'"),
    "m2_lp": ("growth", 1, "[m2_lp(raw[1], 1.3, 0.4, 0.12)]'"),
    "growth_lp": ("growth", 2, "growth_lp(raw, [0.1, -2]', [-2.2, 40]', [0.5, 1]', 0.2)"),
    "effects_lp": ("ig_pooled", 3, "effects_lp(raw, 0.6, [1, -1, 2]', [0.1, 2, 0.5]')"),
    "series_lp": (
        "ig_pooled",
        3,
        "series_lp(raw, [0, 0.5, -0.3]', [0.6, 0.4, 0.5]', [1, -1, 2]', [0.1, 2, 0.5]')",
    ),
    "softplus_lp": ("taxonomy", 1, "[softplus_lp(raw[1], 0.4)]'"),
    "nested_effects_lp": (
        "taxonomy",
        3,
        "nested_effects_lp(raw, [0.6, 0.3]', [1, -1]', {1, 2, 4}, {{1, 1}, {2, 3}}, "
        "{{1, 2}, {1, 2}}, {[0.5, 0.5]', [1, 1]'}, {1, 3, 1, 2, 3}, [0.1, 0.2, 0.4]', "
        "[[0, 0.5], [0, 0], [0, 0]])",
    ),
}


def test_every_change_of_variable_is_listed():
    sources = "".join(map(program_source, program_names()))
    assert set(re.findall(r"\w+_lp(?=\()", sources)) == set(CALLS)


@pytest.mark.parametrize("function", CALLS)
def test_the_jacobian_matches_finite_differences(function):
    program, size, call = CALLS[function]
    functions = program_source(program).split("\ndata {")[0]

    def density(statement, raw):
        code = f"""{functions} parameters {{ vector[{size}] raw; }}
            transformed parameters {{ vector[{size}] changed = {call}; }} model {{ {statement} }}"""
        model = stanli.Model(stan_code=code, data={})
        return [model.log_prob_grad(point)[0] for point in raw]

    point, steps = np.array([0.3, -0.4, 0.8])[:size], 1e-5 * np.eye(size)
    around = [*(point + steps), *(point - steps)]
    values = [
        np.subtract(density(f"target += changed[{i + 1}];", around), density("", around))
        for i in range(size)
    ]
    jacobian = np.subtract(*np.split(np.array(values), 2, axis=1)) / 2e-5
    assert density("", [point])[0] == pytest.approx(np.linalg.slogdet(jacobian)[1], abs=1e-6)
