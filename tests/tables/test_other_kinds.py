"""Tables of ages in any layout, and `check` on every kind of table."""

import numpy as np
import pytest

import sizemort
from sizemort import InputError, jobs
from sizemort.core.findings import Reading
from sizemort.data.ages.age_table import AgeTableOptions
from sizemort.reading.ages import read_ages
from support import EXAMPLES, write

COUNTS = [9, 6, 0, 3, 2]
AGES = np.repeat(range(1, 6), COUNTS)
TALLY = "".join(f"{age},{n}\n" for age, n in enumerate(COUNTS, 1))


def read(data, **options):
    return jobs.prepare("taxonomy", {"data": data} | options).data


@pytest.mark.parametrize(
    ("text", "options"),
    [
        *((f"age,{header}\n{TALLY}", {}) for header in ("catch", "Number", "num", "n", "2019")),
        (f"rings,kept\n{TALLY}", {"age_column": "rings", "count_column": "kept"}),
        (
            "fish,Age (yr),mass\n" + "".join(f"{i},{a},{a + i / 7}\n" for i, a in enumerate(AGES)),
            {},
        ),
        ("age\n" + "".join(f"{age}+\n" for age in AGES) + "NA\n", {}),
        ("age\n" + "".join(f"{age}.6\n" for age in AGES), {}),
        ("year,1,2,3,4,5\n2019,9,6,,3,2\n", {}),
        ("year,age1,age2,age3,age4,age5+\n2019,9,6,0,3,2\n", {}),
    ],
    ids=range(11),
)
def test_one_population(text, options):
    found = read(write("a.csv", text), **options)
    assert (found.age.tolist(), found.count.tolist()) == ([1, 2, 3, 4, 5], COUNTS)


@pytest.mark.parametrize(
    "text",
    [
        "age,2018,2019\n1,9,7\n2,6,5\n3,2,1\n",
        "year,1,2,3\n2018,9,6,2\n2019,7,5,1\n",
        "age,n,when\n1,9,2018\n2,6,2018\n3,2,2018\n1,7,2019\n2,5,2019\n3,1,2019\n",
    ],
)
def test_several_populations(text):
    found = read(write("a.csv", text))
    datasets = np.array(found.labels["dataset"])
    assert [found.count[datasets == y].tolist() for y in ("2018", "2019")] == [[9, 6, 2], [7, 5, 1]]


@pytest.mark.parametrize(
    ("text", "remedy"),
    [
        (f"age,kept\n{TALLY}", "--count-column"),
        ("age,phi\n1,0.5\n2,0.6\n3,0.7\n", "--survival-column"),
        ("age (days),n\n1,5\n2,3\n", "in years"),
        ("year,1,2,3\n2018,0.5,0.3,0.2\n", "shares"),
        ("otolith age,scale age\n1,1\n1,2\n", "--age-column"),
    ],
)
def test_doubts(text, remedy):
    with pytest.raises(InputError, match=remedy):
        read(write("a.csv", text))


def test_animals_are_tallied_within_their_labels():
    options = AgeTableOptions.parse({"data": {"age": AGES, "haul": [1, 2] * 10, "id": range(20)}})
    ages = read_ages(options, Reading())
    table = ages.judged(Reading())
    assert [part.numbers("count").sum() for part in table.groups(["haul"]).values()] == [10, 10]
    assert ages.by_age(Reading()).numbers("count").tolist() == COUNTS


def test_any_role_can_be_named():
    data = {"age": [0], "phi": [0.5], "err": [0.05]}
    assert read(data, survival_column="phi", column="se=err").logit_sd == pytest.approx([0.2])
    named = sizemort.estimate(data={"Eldest": [60]}, column={"tmax": "Eldest"})
    assert named.conclusions == sizemort.estimate(data={"tmax": [60]}).conclusions


@pytest.mark.parametrize(
    ("file", "kind", "column", "role"),
    [
        ("growth/pre.csv", "lengths", "length_mm", "length"),
        ("growth/increments.csv", "tags", "post_length_mm", "length after"),
        ("allometry/stocks.csv", "rates", "wet_mass_g", "body size"),
        ("taxonomy/survival.csv", "ages", "survival", "survival"),
        (None, "life-histories", "Linf_cm", "linf"),
    ],
)
def test_check_knows_each_kind(cli, file, kind, column, role):
    path = EXAMPLES / file if file else write("a.csv", "stock,Linf_cm,K\ncod,110,0.2\n")
    document = cli.json("check", path)
    assert document["kind"] == kind
    assert {one["column"]: one["role"] for one in document["columns"]}[column] == role
