import shutil

import pytest

import sizemort
from support import EXAMPLES, write


def test_a_windows_config_with_relative_paths(cli):
    shutil.copytree(EXAMPLES / "ig", "study/in")
    write("study/wide.yaml", "\ufeffalpha: {shape: 1, rate: 1e-3}\r\n")
    config = (
        "\ufeffpre: in\\pre.csv\r\npost: in/post.csv\r\npriors: wide.yaml\r\nno-plots: yes\r\n"
        "seed: 5\r\ninterval: 8e-1\r\nout: run\r\n"
    )
    cli.json("fit", "ig", config=write("study/fit.yaml", config), seed=7)
    run = sizemort.load("study/run").run
    assert (run["seed"], run["options"]["interval"], run["priors"]["alpha"]["rate"]) == (
        7,
        0.8,
        0.001,
    )


LAUGHS = "a: &a [1,1,1,1,1,1,1,1,1,1]\n" + "".join(
    f"{new}: &{new} [{', '.join(['*' + old] * 10)}]\n"
    for old, new in zip("abcdefg", "bcdefgh", strict=True)
)


@pytest.mark.parametrize(
    ("flag", "text", "named"),
    [
        ("config", "mortalty: none\n", "Did you mean 'mortality'?"),
        ("config", "seed: 1\nseed: 2\n", "line 2"),
        ("config", "seed: [1\n", "not valid YAML"),
        ("config", "- 1\n", "key: value"),
        ("config", "seed: !!python/object/apply:os.getpid []\n", "not valid YAML"),
        ("config", "seed: " + "[" * 5000, "nest"),
        ("config", LAUGHS, "values"),
        ("config", "a: &a [*a]\n", "values"),
        ("config", "#" * 2_000_000, "larger than 1 MB"),
        ("priors", "alfa: {mean: 1, sd: 1}\n", "Did you mean 'alpha'?"),
        ("priors", "alpha: {mean: 1, shap: 1}\n", "Did you mean 'shape'?"),
        ("priors", "alpha: {mean: 1}\n", "exactly two"),
        ("priors", "alpha: {mean: -1, sd: 1}\n", "greater than 0"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_file_is_named(cli, example_pair, flag, text, named):
    message = cli.refuses("fit", "ig", **example_pair, **{flag: write("my.yaml", text)})
    assert "my.yaml" in message
    assert named in message
