"""The reader's four rules, on tables that are made at random."""

import json
import shlex
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sizemort
from support import EXAMPLES, Command, codes, write

cli = Command()


def text_of(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def followed(*words):
    """The exit code at the end of the commands that are offered, one after another."""
    words, seen = [*map(str, words), "--json"], []
    while (result := cli(*words)).exit_code == 2:
        document = json.loads(result.stdout)  # a refused flag would print none
        if "try" not in document:
            break
        seen.append(words)
        words = shlex.split(document["try"])[1:]
        assert words not in seen
        assert len(seen) < 12
    return result.exit_code


def example(name):
    rows = [line.split(",") for line in (EXAMPLES / name).read_text().splitlines()]
    rows = [row for row in rows if not row[0].startswith("#")]
    return rows[:1] + rows[1 :: len(rows) // 30 + 1]


TABLES = [
    *map(example, ("ig/pre.csv", "winters/winters.csv", "catch-curve/ages.csv")),
    *map(example, ("growth/increments.csv", "allometry/stocks.csv", "taxonomy/survival.csv")),
    [["length", 2020, 2021], *([40 + i, 3 + i, 9 - i] for i in range(8))],
    [["year", "n", 1, 2, 3, 4], *([2020 + i, 80, 0.4, 0.3, 0.2, 0.1] for i in range(4))],
    [["tag", "date", "length"]]
    + [
        [f"T{i}", d, 80 + i + g]
        for d, g in (("2020-10-05", 0), ("2021-04-05", 6))
        for i in range(9)
    ],
]
HEADERS = ["", "x", "n", "age", "length", "count", "year", "id", "2020", "unit", "sample", "date"]
CELLS = ["", "none", "?", "0", "-1", "1,5", "7o", "YOY", "5+", "<3", "total", "2020-13-45", "0.5"]
NUMBERS = ["1e308", "-1e308", "1e-308", "1e999", "inf", "nan", "1e30", "1e18", "1e-12", "9" * 40]


@st.composite
def mutated(draw, cells=CELLS, headers=HEADERS):
    rows = [list(row) for row in draw(st.sampled_from(TABLES))]
    column = st.integers(0, len(rows[0]) - 1)
    for _ in range(draw(st.integers(0, 2)) if headers else 0):
        rows[0][draw(column)] = draw(st.sampled_from(headers))
    for _ in range(draw(st.integers(0 if headers else 1, 2))):
        rows[draw(st.integers(1, len(rows) - 1))][draw(column)] = draw(st.sampled_from(cells))
    return text_of(rows)


@pytest.mark.slow
@settings(max_examples=80)
@given(mutated())
def test_offers_end_in_a_reading_or_a_plain_refusal(text):
    assert followed("check", write("a b.csv", text)) in (0, 2)


@pytest.mark.slow
@settings(max_examples=80)
@given(mutated(NUMBERS, ()))
def test_any_number_is_read_or_refused(text):
    assert followed("check", write("a.csv", text)) in (0, 2)


@pytest.mark.slow
@settings(max_examples=250)
@given(
    mutated() | mutated(NUMBERS, ()),
    st.sampled_from(["ig", "catch-curve", "catch-curve --linf 900 --k 0.2", "allometry"]),
)
def test_the_offers_of_a_fit_end_too(text, model):
    flags = shlex.split(f"{model} --no-plots --force --out run --draws 20 --warmup 20 --chains 1")
    assert followed("fit", *flags, "--data", write("a.csv", text)) in (0, 2, 3)


@pytest.mark.parametrize("cell", ["7o", "YOY", "12.5.1", ">100", "IV"])
def test_what_looks_like_data_is_not_offered_as_missing(cell):
    text = text_of([["length"], *([x] for x in [*range(40, 60), cell])])
    assert "Try:" not in cli.refuses("check", write("a.csv", text))


def layouts(name, classes, tallies):
    """The same samples as animals, as a long tally, and as both kinds of wide tally."""
    long = [
        (year, x, n) for year, own in tallies.items() for x, n in zip(classes, own, strict=True)
    ]
    return [
        [["year", name], *([year, x] for year, x, n in long for _ in range(n))],
        [["year", name, "count"], *long],
        [[name, *tallies], *zip(classes, *tallies.values(), strict=True)],
        [["year", *(f"{name}{x}" for x in classes)], *([y, *own] for y, own in tallies.items())],
    ]


counts = st.lists(st.integers(1, 12), min_size=7, max_size=7)
tallies = st.builds(lambda a, b: {2020: a, 2021: b}, counts, counts).filter(
    lambda found: all(abs(sum(own) - 100) > 4 for own in found.values())
)


@settings(max_examples=10)
@given(tallies)
def test_lengths_are_checked_alike_in_every_layout(tallies):
    classes = range(40, 75, 5)
    found = [
        cli.json("check", write("a.csv", text_of(rows)), stage_column="year")
        for rows in layouts("length", classes, tallies)
    ]
    truth = [(sum(n), pytest.approx(np.average(classes, weights=n))) for n in tallies.values()]
    for document in found:
        assert [(sample["n"], sample["mean"]) for sample in document["samples"]] == truth
        assert codes(document) == codes(found[0])


@settings(max_examples=10)
@given(tallies)
def test_ages_are_checked_alike_in_every_layout(tallies):
    found = [
        cli.json("check", write("a.csv", text_of(rows)))
        for rows in layouts("age", range(1, 8), tallies)
    ]
    for document in found:
        assert [row["animals"] for row in document["datasets"]] == [*map(sum, tallies.values())]
        assert (document["datasets"], codes(document)) == (found[0]["datasets"], codes(found[0]))


@pytest.mark.parametrize(
    ("name", "fit", "options"),
    [
        ("length", sizemort.fit_ig, {"stage_column": "year", "stages": ("2020", "2021")}),
        ("length", sizemort.fit_catch_curve, {"linf": 90, "k": 0.2, "min_length": 40}),
        ("age", sizemort.fit_catch_curve, {}),
        ("age", sizemort.fit_taxonomy, {"levels": "none"}),
    ],
)
def test_a_fit_is_the_same_in_every_layout(name, fit, options):
    classes = range(40, 75, 5) if name == "length" else range(1, 8)
    tallies = {2020: [40, 31, 20, 12, 7, 4, 1], 2021: [28, 30, 25, 19, 9, 5, 2]}
    first, *others = (
        fit(data=write("a.csv", text_of(rows)), draws=30, warmup=30, chains=1, **options)
        for rows in layouts(name, classes, tallies)
    )
    for other in others:
        assert other.summary.equals(first.summary)
        assert codes(other) == codes(first)


@settings(max_examples=30)
@given(
    st.lists(st.tuples(st.integers(40, 90), st.integers(1, 3)), min_size=8, max_size=30),
    st.sampled_from(["fish_id", "Tag", "PIT tag", "specimen no"]),
    st.randoms(use_true_random=False),
)
def test_an_animal_counts_once(animals, header, random):
    rows = [[f"A{i}", x] for i, (x, times) in enumerate(animals) for _ in range(times)]
    random.shuffle(rows)
    (sample,) = cli.json("check", write("a.csv", text_of([[header, "length"], *rows])))["samples"]
    assert sample["n"] == len(animals)
    assert sample["mean"] == pytest.approx(np.mean([x for x, _ in animals]))


@settings(max_examples=30)
@given(st.lists(st.tuples(st.integers(40, 90), st.sampled_from(["mm", "cm"])), min_size=3))
def test_a_column_of_units_is_applied(animals):
    rows = [[x if unit == "mm" else x / 10, unit] for x, unit in animals]
    document = cli.json("check", write("a.csv", text_of([["length", "unit"], *rows])), unit="mm")
    assert document["samples"][0]["mean"] == pytest.approx(np.mean([x for x, _ in animals]))


@settings(max_examples=20)
@given(st.lists(st.tuples(st.integers(1, 4), st.integers(1, 3)), min_size=12, max_size=40))
def test_a_haul_is_on_one_day(places):
    rows = [[f"2020-10-0{day}", haul, 1 + i % 5] for i, (day, haul) in enumerate(places)]
    document = cli.json("check", write("a.csv", text_of([["date", "haul", "age"], *rows])))
    assert document["datasets"][0]["hauls"] == len(Counter(places))
