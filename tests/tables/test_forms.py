"""Any sample, written in any form, reads back the same."""

import csv
import io
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st

from sizemort.commands.check import understand
from sizemort.options.raw import RawOptions
from support import FIXTURES

tenths = st.lists(st.integers(200, 1500), min_size=6, max_size=25)
samples = st.fixed_dictionaries({"autumn": tenths, "spring": tenths})
headers = st.sampled_from(
    ["length", "Length (mm)", "FL_mm", "length.mm", "TL [cm]", "LONG H (cm)", " LENGTH "]
)
counts = st.sampled_from(["count", "N", "freq", "Frequency", "number", "abundance"])


@st.composite
def sheets(draw):
    """Rows of cells, and the tallies that they hold."""
    tallies = {name: Counter(x / 10 for x in values) for name, values in draw(samples).items()}
    layout, header = draw(st.sampled_from(["animals", "counts", "wide", "bare"])), draw(headers)
    spell = draw(st.sampled_from([str, str.upper, lambda name: f" {name.title()} "]))
    if layout == "bare":
        return [[x] for x in tallies["autumn"].elements()] + [[70.0]], {
            "all": tallies["autumn"] + Counter([70.0])
        }
    if layout == "animals":
        rows = [
            ["Season", header],
            *([spell(n), x] for n, t in tallies.items() for x in t.elements()),
        ]
        rows.append(["spring", draw(st.sampled_from(["", "NA", "N/A", ".", "-"]))])
    elif layout == "counts":
        rows = [["sample", header, draw(counts)]]
        rows += [[spell(name), x, n] for name, tally in tallies.items() for x, n in tally.items()]
        rows += [["Total", "", sum(row[2] for row in rows[1:])]] * draw(st.booleans())
    else:
        lengths = sorted(tallies["autumn"] | tallies["spring"])
        rows = [
            [header, *map(spell, tallies)],
            *([x, *(t[x] or "" for t in tallies.values())] for x in lengths),
        ]
        if draw(st.booleans()):
            rows = [
                [*rows[0], "Total"],
                *([*row, sum(n or 0 for n in row[1:])] for row in rows[1:]),
            ]
            rows.append(["TOTAL", *(sum(row[i] or 0 for row in rows[1:]) for i in (1, 2, 3))])
    if draw(st.booleans()):
        rows = [["Lengths of trout, Rivière Noire"], [], *rows]
    if draw(st.booleans()):
        rows.insert(len(rows) - 2, [])
        rows += [[], ["Source: simulated, 2020"]]
    if draw(st.booleans()):
        rows = [["", *row] for row in rows]
    return rows, tallies


def read(path, **options):
    checked = understand(path, RawOptions({"kind": "lengths"} | options))
    return {s.name.casefold(): dict(zip(s.lengths, s.counts, strict=True)) for s in checked.samples}


@pytest.mark.slow
@settings(max_examples=400)
@given(
    sheets(),
    st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", "."), ("\t", ","), (",", ",")]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252", "cp1250"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.booleans(),
)
def test_text_in_any_dialect(sheet, marks, encoding, line_end, has_sep_line):
    (rows, tallies), (delimiter, decimal), out = sheet, marks, io.StringIO()
    out.write(f"sep={delimiter}{line_end}" * has_sep_line)
    cells = (
        [f"{c:g}".replace(".", decimal) if isinstance(c, float) else c for c in row] for row in rows
    )
    csv.writer(out, delimiter=delimiter, lineterminator=line_end).writerows(cells)
    Path("sample.csv").write_bytes(out.getvalue().encode(encoding, errors="replace"))
    assert read("sample.csv") == tallies


@settings(max_examples=40)
@given(sheets(), st.sampled_from(["xlsx", "xls", "ods"]))
def test_workbooks(sheet, kind):
    rows, tallies = sheet
    if kind == "xls":
        book = xlwt.Workbook()
        book.add_sheet("Empty")
        page = book.add_sheet("Data")
        for i, row in enumerate(rows):
            for j, cell in enumerate(row):
                page.write(i, j, cell)
        book.save("sample.xls")
    else:
        pd.DataFrame(map(dict, map(enumerate, rows))).to_excel(
            f"sample.{kind}", header=False, index=False
        )
    assert read(f"sample.{kind}") == tallies


@given(
    tenths,
    st.sampled_from(
        [list, np.array, pd.Series, lambda x: pd.DataFrame({"FL": x}), lambda x: np.array(x, "f4")]
    ),
)
def test_values_in_memory(values, container):
    lengths = [x / 10 for x in values]
    assert read(container([*lengths, np.nan])) == {"all": Counter(lengths)}


@pytest.mark.parametrize("path", sorted((FIXTURES / "forms").iterdir()), ids=lambda path: path.name)
def test_each_fixture_holds_the_same_two_samples(path):
    assert read(path) == {"autumn": {42: 2, 47: 3, 52: 1}, "spring": {47: 1, 52: 4, 57: 2}}


def test_a_bare_column_on_standard_input(cli):
    result = cli("check", "-", json=True, stdin="61\n63,5\n70\n")
    assert '"mean": 64.83' in result.stdout


def test_classes_labelled_by_their_lower_limit():
    Path("a.csv").write_text("length,n\n40,2\n45,3\n55,1\n")
    assert read("a.csv", class_label="lower") == {"all": {42.5: 2, 47.5: 3, 57.5: 1}}


@pytest.mark.parametrize(("classes", "middle"), [("40-44\n45-49", 42), ("40-45\n45-50", 42.5)])
def test_the_width_of_written_classes(classes, middle):
    Path("a.csv").write_text(f"length\n{classes}\n")
    (sample,) = understand("a.csv", RawOptions({})).samples
    assert (sample.lengths[0], sample.width) == (middle, 5)


@pytest.mark.parametrize(
    ("file", "where", "n", "mean"),
    [
        ("tallas1967-2019.csv", "sample=1997", 2303, 43.12),
        ("whittlesey_2011.xlsx", "species=Species2", 391, 51.76),
        ("iu2.csv", "date=1/6/2021", 31, 75.89),
    ],
)
def test_field_files(cli, real_data, file, where, n, mean):
    (sample,) = cli.json("check", real_data / "field-files" / file, where=where)["samples"]
    assert (sample["n"], round(sample["mean"], 2)) == (n, mean)


def test_each_year_of_the_titled_tally_equals_its_total_row(cli, real_data):
    path = real_data / "field-files/bonito_titled_tally.xlsx"
    totals = (
        pd.read_excel(path, header=8, index_col=0, engine="openpyxl")
        .loc["Total general"]
        .drop("Total general")
    )
    found = {sample["name"]: sample["n"] for sample in cli.json("check", path)["samples"]}
    assert found == {str(year): total for year, total in totals.items()}
