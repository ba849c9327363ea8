"""Every line of a file is read, or is reported as set aside."""

import csv
import io
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sizemort.core.findings import Reading
from sizemort.plans.options import PlanOptions
from sizemort.reading.sources import start_plan
from support import write

TYPED = ["", "ok", '"', '"torn fin', '5"', '"big" one', ' "', '"a, b; c"', '""', 'a "b', '""""']
WRITTEN = [
    "",
    "ok",
    "torn\nfin",
    'a "b"\r\nc, d',
    "tag\n123",
    "\nsee\n",
    "a,\n\nb",
    ",",
    '5"',
    "x; y",
]
ASIDE = ["# moved upstream", "Total", '# the "big pool']


def read(text):
    reading = Reading()
    return start_plan(write("a.csv", text), "lengths", PlanOptions(), reading).table, reading


@settings(max_examples=300)
@given(
    st.lists(
        st.tuples(*[st.sampled_from(TYPED)] * 2, st.sampled_from([None] * 9 + ASIDE)),
        min_size=4,
        max_size=6,
    ),
    st.permutations(["length", "note", "other"]),
    st.sampled_from(",;\t"),
    st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_each_line_is_read_or_reported(rows, order, delimiter, end):
    lines, lengths = [delimiter.join(order)], {}
    for note, other, aside in [("ok", "ok", None)] * 2 + rows:
        lengths[len(lines) + 1] = 50 + len(lines)
        cells = {"length": str(50 + len(lines)), "note": note, "other": other}
        lines += [delimiter.join(cells[name] for name in order), *filter(None, [aside])]
    table, reading = read(end.join(lines) + end)
    said = " ".join(re.findall(r"set aside rows? ([\d, ]+)", " ".join(reading.notes)))
    reported = list(map(int, re.findall(r"\d+", said)))
    assert sorted([*table.rows, *reported]) == list(range(2, len(lines) + 1))
    if not any(f'"torn fin{delimiter}5"' in line for line in lines):  # that is a sound cell
        assert list(table.rows) == list(lengths)


@settings(max_examples=150)
@given(
    st.lists(st.sampled_from(WRITTEN), min_size=3, max_size=10),
    st.permutations(["length", "note", "site"]),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_what_a_program_quoted_reads_as_written(notes, order, quoting):
    writer = csv.DictWriter(out := io.StringIO(), order, quoting=quoting)
    writer.writeheader()
    writer.writerows({"length": 50 + i, "note": n, "site": "a"} for i, n in enumerate(notes))
    table, reading = read(out.getvalue())
    assert list(table.numbers("length")) == [50 + i for i in range(len(notes))]
    assert [table.columns["note"][i] for i in range(len(notes))] == [n.strip() for n in notes]
    assert not reading.cautions


@pytest.mark.parametrize("note", ['"torn fin', '"'])
@pytest.mark.parametrize("times", [1, 2, 5])
def test_stray_quotes_lose_no_animal_and_are_noted(note, times):
    notes = ["ok"] * 24 + [note] * times + [""] * (36 - times)
    file = write("a.csv", "length,note\n" + "".join(f"{40 + i},{n}\n" for i, n in enumerate(notes)))
    table, reading = read(file.read_text())
    assert list(table.numbers("length")) == list(range(40, 100))
    assert re.search(r"taken as text \(rows? 26", reading.notes[0])


def test_a_ditto_mark_stands_for_the_cell_above():
    table, reading = read('site,length,sex\nnorth,50,f\n",51,"\n",",m\nsouth,53,"\n')
    assert list(table.numbers("length")) == [50, 51, 51, 53]
    assert [table.columns["site"][i] for i in range(4)] == ["north"] * 3 + ["south"]
    assert "ditto" in reading.notes[-1]


def test_a_quoted_line_that_looks_like_a_row_is_warned_of():
    reading = read('length,note\n50,"a\nb"\n51,"torn\n52,bent"\n53,\n')[1]
    assert [(c.code, "row 3:" in c.message) for c in reading.cautions] == [("quoted_rows", True)]
