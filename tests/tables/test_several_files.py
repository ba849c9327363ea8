"""Options for one of several files, and two samples that might pass for tagged animals."""

import numpy as np
import pandas as pd
import pytest

import sizemort
from sizemort import jobs
from sizemort.errors import InputError
from support import EXAMPLES, GROWTH, write


def test_each_file_of_a_pair_is_read_in_its_own_way():
    pre = write(
        "pre.csv", "length,site\n" + "".join(f"{40 + n},{'ab'[n % 2]}\n" for n in range(20))
    )
    rows = "".join(f"{50 + n},5;{'abb'[n % 3]}\n" for n in range(30))
    post = write("post.csv", f"length;site\n99;b\n{rows}")
    own = ["pre:where=site=a", "post:where=site=b", "post:missing=99"]
    data = jobs.prepare("ig", {"pre": pre, "post": post, "in_file": own}).data
    assert (data.pre.n, data.pre.mean, data.post.n, data.post.mean) == (10, 49, 20, 65.5)
    for entry, advice in (("data:sheet=a", "no file"), ("pre:seed=1", "cannot set")):
        with pytest.raises(InputError, match=advice):
            jobs.prepare("ig", {"pre": pre, "post": post, "in_file": entry})


def test_a_file_of_other_lengths_can_be_one_sheet_of_a_workbook():
    fish = pd.read_csv(EXAMPLES / "otoliths/trawl.csv", skiprows=3).iloc[:2000, 1:3]
    aged = fish["Age"].notna()
    fish[aged].to_csv("aged.csv", index=False)
    with pd.ExcelWriter("lengths.xlsx") as book:
        for sheet, rows in (("few", 50), ("all", None)):
            fish[~aged].iloc[:rows, :1].to_excel(book, sheet_name=sheet, index=False)
    found = sizemort.check("aged.csv", lengths="lengths.xlsx", in_file="lengths:sheet=all")
    assert found.tables["datasets"]["animals"][0] == 2000


@pytest.mark.parametrize("is_sorted", [False, True])
@pytest.mark.parametrize("sizes", [(12, 8), (30, 22), (22, 30), (200, 150)])
def test_two_lists_of_unequal_length_are_not_taken_for_tagged_animals(sizes, is_sorted):
    for seed in range(10):
        rng = np.random.default_rng(seed)
        lists = [rng.normal(60, 8, size).round() for size in sizes]
        before, after = (pd.Series(np.sort(own) if is_sorted else own) for own in lists)
        table = pd.DataFrame({"Before (mm)": before, "After (mm)": after})
        with pytest.raises(InputError) as refusal:
            sizemort.check(table)
        found = sizemort.check(table, length_column=refusal.value.candidates[0])
        assert tuple(found.tables["samples"]["n"]) == sizes


def test_tagged_animals_with_the_lost_ones_last_are_still_known():
    tags = pd.read_csv(EXAMPLES / "growth/increments.csv").iloc[:, :2]
    tags.iloc[-10:, 1] = np.nan
    assert "tagged animals that were measured twice" in sizemort.check(tags).conclusions[0]


def test_increments_with_three_lengths_ask_which_two():
    tags = pd.read_csv(EXAMPLES / "growth/increments.csv").iloc[:, :2]
    tags = tags.assign(third=tags.iloc[:, 1] + 4).set_axis(
        ["length1", "length2", "length3"], axis=1
    )
    with pytest.raises(InputError, match="--increment-columns"):
        jobs.prepare("growth", GROWTH | {"increments": tags})
    named = {"increments": tags, "increment_columns": "length1,length2"}
    assert jobs.prepare("growth", GROWTH | named).model.name == "growth"


def test_increments_whose_columns_were_sorted_apart_leave_no_verdict():
    tags = pd.read_csv(EXAMPLES / "growth/increments.csv").iloc[:, :2]
    assert not jobs.prepare("growth", GROWTH | {"increments": tags}).reading.cautions
    tags.iloc[:, 1] = np.random.default_rng(1).permutation(tags.iloc[:, 1])
    job = jobs.prepare("growth", GROWTH | {"increments": tags})
    assert "unpaired" in {one.code for one in job.reading.cautions} & {*job.model.verdict_blockers}
