"""Each change of variable, NAME_from, has a log_jacobian_of_NAME, held to finite differences."""

import re

import numpy as np
import pytest
import stanli

from sizemort.core.resources import program_names, program_source

GROWTH = "raw, [0.1, -2]', [-2.2, 40]', [0.5, 1]', 0.2"
NOISE = "[0.1, 2, 0.5]'"
TERMS, NOISES = "[0, 0.5]', [0.6, 0.3]'", "[[0.1, 2], [0.5, 1]]"
# For each: its program, the size of its input `raw`, the change, and the arguments of its Jacobian.
CALLS = {
    "alpha2": ("ig", 1, "[alpha2_from(raw[1], 0.7, 0.4)]'", "raw[1], 0.7, 0.4"),
    "mortality": (
        "growth",
        2,
        "mortality_from(raw, 0.4, 7, 0.12)",
        "raw, 0.4, 7, 0.12, changed[1], changed[2]",
    ),
    "growth": ("growth", 2, f"growth_from({GROWTH})", f"{GROWTH}, changed[1], changed[2]"),
    "effects": ("ig_pooled", 3, f"effects_from(raw, 0.6, [1, -1, 2]', {NOISE})", f"0.6, {NOISE}"),
    "series": (
        "ig_pooled",
        3,
        f"series_from(raw, [0, 0.5, -0.3]', [0.6, 0.4, 0.5]', [1, -1, 2]', {NOISE})",
        f"[0.6, 0.4, 0.5]', {NOISE}",
    ),
    "departures": (
        "tags_pooled",
        4,
        f"to_vector(departures_from(to_matrix(raw, 2, 2), {TERMS}, [[1, -1], [2, 0]], {NOISES}))",
        f"{TERMS}, {NOISES}",
    ),
    "positive": ("taxonomy", 1, "[positive_from(raw[1], 0.4)]'", "raw[1], 0.4"),
    "ratio": ("catch_at_length", 1, "[ratio_from(raw[1], 0.3)]'", "changed[1]"),
    "nested_effects": (
        "taxonomy",
        3,
        f"nested_effects_from(raw, [0.6, 0.3]', [1, -1]', {NOISE}, "
        "{1, 2, 4}, {{1, 1}, {2, 3}}, {{1, 2}, {1, 2}}, {[0.5, 0.5]', [1, 1]'}, {1, 3, 1, 2, 3})",
        f"[0.6, 0.3]', {NOISE}, {{1, 2, 2}}",
    ),
}


def test_every_change_of_variable_is_listed():
    sources = "".join(map(program_source, program_names()))
    assert set(re.findall(r"(\w+)_from\(", sources)) == set(CALLS)


@pytest.mark.parametrize("program", program_names())
def test_each_change_that_is_made_has_its_jacobian_added(program):
    made, model = program_source(program).split("\ndata {")[1].split("\nmodel {")
    assert sorted(re.findall(r"(\w+)_from\(", made)) == sorted(
        re.findall(r"log_jacobian_of_(\w+)\(", model)
    )


@pytest.mark.parametrize("name", CALLS)
def test_the_jacobian_matches_finite_differences(name):
    program, size, call, arguments = CALLS[name]
    functions = program_source(program).split("\ndata {")[0]

    def value(expression, raw):
        code = f"""{functions} parameters {{ vector[{size}] raw; }}
            model {{ vector[{size}] changed = {call}; target += {expression}; }}"""
        model = stanli.Model(stan_code=code, data={})
        return [model.log_prob_grad(point)[0] for point in raw]

    point, steps = np.array([0.3, -0.4, 0.8, 0.1])[:size], 1e-5 * np.eye(size)
    values = [value(f"changed[{i + 1}]", [*(point + steps), *(point - steps)]) for i in range(size)]
    jacobian = np.subtract(*np.split(np.array(values), 2, axis=1)) / 2e-5
    (stated,) = value(f"log_jacobian_of_{name}({arguments})", [point])
    assert stated == pytest.approx(np.linalg.slogdet(jacobian)[1], abs=1e-6)
