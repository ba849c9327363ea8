"""The shapes in which pandas and NumPy users hold their lengths."""

from collections import Counter

import numpy as np
import pandas as pd
import pytest

from sizemort import InputError, jobs

RNG = np.random.default_rng(0)
FISH = pd.DataFrame(
    {
        "id": np.arange(400) + 100,
        "season": np.tile(["autumn", "spring"], 200),
        "length": RNG.normal(70, 6, 400).round().astype(int),
    }
)
PRE, POST = (rows for _, rows in FISH.groupby("season"))
EDGES = np.arange(39.5, 100)
SAMPLES = {
    "size": lambda f: f.groupby("length").size(),
    "size as frame": lambda f: f.groupby("length").size().to_frame(),
    "size, reset": lambda f: f.groupby("length").size().reset_index(),
    "size as column": lambda f: f.groupby("length", as_index=False).size(),
    "count of itself": lambda f: f.groupby("length")["length"].count(),
    "value_counts": lambda f: f["length"].value_counts(),
    "unnamed value_counts": lambda f: pd.Series(f["length"].to_numpy()).value_counts(),
    "value_counts as frame": lambda f: f["length"].value_counts().to_frame(),
    "cut": lambda f: pd.cut(f["length"], EDGES).value_counts(),
    "grouped by cut": lambda f: f.groupby(pd.cut(f["length"], EDGES), observed=False).size(),
    "Counter": lambda f: Counter(f["length"]),
    "unique": lambda f: np.unique(f["length"], return_counts=True),
    "histogram": lambda f: np.histogram(f["length"], EDGES),
    "filtered": lambda f: f["length"],
    "filtered, unnamed": lambda f: f["length"].rename(None),
    "indexed by id": lambda f: f.set_index("id")["length"],
    "indexed by itself": lambda f: f.set_index("length", drop=False)["length"],
    "frame indexed by length": lambda f: f.set_index("length"),
    "column vector": lambda f: f[["length"]].to_numpy(),
    "structured": lambda f: f.to_records(index=False),
    "records": lambda f: f.to_dict("records"),
    "generator": lambda f: (x for x in f["length"]),
    "categories": lambda f: pd.Categorical(f["length"]),
    "nullable": lambda f: f["length"].astype("Int64"),
}


def assert_read_rightly(**data):
    samples = jobs.prepare("ig", data).data.samples
    assert [s.n for s in samples] == [200, 200]
    assert [s.mean for s in samples] == pytest.approx([f["length"].mean() for f in (PRE, POST)])


@pytest.mark.parametrize("shape", SAMPLES)
def test_each_shape_gives_the_same_sample(shape):
    assert_read_rightly(pre=SAMPLES[shape](PRE), post=SAMPLES[shape](POST))


@pytest.mark.parametrize(
    "data",
    [
        FISH.groupby(["season", "length"]).size(),
        FISH.groupby(["length", "season"]).size().unstack(),
        FISH[["season", "length"]].value_counts(),
        pd.crosstab(FISH["length"], FISH["season"]),
    ],
)
def test_both_samples_in_one_tally(data):
    assert_read_rightly(data=data)


def test_counts_under_another_name_are_asked_for():
    data = {
        "pre": PRE.groupby("length")["id"].count(),
        "post": POST.groupby("length")["id"].count(),
    }
    with pytest.raises(InputError, match="count_column='id'"):
        jobs.prepare("ig", data)
    assert_read_rightly(**data, count_column="id")


@pytest.mark.parametrize(
    ("pre", "message"),
    [
        (pd.Series(Counter(PRE["length"])), "may be lengths, or counts"),
        (PRE.rename(columns={"length": "x"}).groupby("x").size(), "may be lengths, or counts"),
        (PRE["length"].value_counts(normalize=True), "shares"),
        (set(PRE["length"]), "repeated"),
        (PRE.groupby("length"), "groupby"),
        (PRE[["length", "id"]].to_numpy(), "Name its columns"),
        ([[50, 51], [52]], "Name its columns"),
        (PRE[["length", "length"]], "same name"),
    ],
)
def test_what_could_be_misread_is_refused(pre, message):
    with pytest.raises(InputError, match=message):
        jobs.prepare("ig", {"pre": pre, "post": POST})
