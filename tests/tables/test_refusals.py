"""What is named and never guessed, and what is warned of."""

import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

from sizemort import InputError
from sizemort.core.findings import Reading
from sizemort.data.lengths.pairs import PairOptions
from sizemort.reading.lengths import read_pair
from sizemort.tables import limits
from support import codes, write

LENGTHS = np.random.default_rng(0).normal(70, 6, 200).round()


def pair(pre=LENGTHS, post=LENGTHS + 2, **options):
    reading = Reading()
    found = read_pair(PairOptions.parse({"pre": pre, "post": post} | options), reading)
    return found, {caution.code for caution in reading.cautions}


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("FL,TL\n60,65\n61,66\n", ["FL, TL", "--length-column"]),
        ("site,weight\na,3\n", ["site, weight", "--length-column"]),
        ("weight_g\n3\n4\n", ["--length-column"]),
        ("length\n70\n7o\n71\n", ["row 3", "'length'", "'7o'"]),
        ("length\n70\n71\n>100\n", ["row 4", "'>100'"]),
        ("7o\n70\n71\n", ["row 1", "'7o'"]),
        ("length\nabc\n70\n71\n", ["row 2", "'abc'"]),
        ("id,length\n1,lost\n2,70\n3,71\n", ["row 2", "'lost'"]),
        ("length\n70\ninf\n71\n", ["row 3"]),
        ("Trout caught in May\n\nlength\n70\n-3\n", ["row 5", "'-3'"]),
        ("length\n70\n0\n", ["row 3", "above zero"]),
        ("length,count\n70,2\n71,-1\n", ["row 3", "'count'", "negative"]),
        ("length,1997,1998\n70,2,1\n71,3,-1\n", ["row 3", "'1998'"]),
        ('length,count\n70,"1,234"\n71,2\n', ["row 2", "--decimal"]),
        ("length;count\n70;1.234\n71;2\n", ["row 2", "--decimal"]),
        ("60,3\n61,5\n62,2\n", ["--decimal comma"]),
        ("site,length\na,70\na,71,5\na,72\n", ["row 3", "comma"]),
        (
            "number,length\n" + "".join(f"{i},7{i % 3}\n" for i in range(1, 9)),
            ["--count-column none"],
        ),
        ("length,fish\n60,1\n61,4\n62,9\n63,4\n64,2\n", ["tally", "--count-column"]),
        ("length,unit\n70,mm\n7,cm\n8,\n", ["row 4", "'unit'"]),
        ("", ["empty"]),
        ("length\n", ["no lengths"]),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), ["not text"]),
        (b"PK\x03\x04 cut short", ["workbook"]),
    ],
)
def test_a_doubtful_file_is_refused_by_name(cli, text, named):
    message = cli.refuses("check", write("fish.csv", text))
    assert all(part in message for part in ["fish.csv", *named]), message


@pytest.mark.parametrize(("decimal", "n"), [("point", 1236), ("comma", 3.234)])
def test_the_flag_settles_a_number_that_reads_two_ways(cli, decimal, n):
    file = write("a.csv", 'length,count\n70,"1,234"\n71,2\n')
    assert cli.json("check", file, decimal=decimal)["samples"][0]["n"] == n


def test_where_matches_numbers_and_lists_what_is_present(cli):
    file = write("a.csv", "cohort,length\n1998.0,70\n1998.0,72\n1999.0,7o\n")
    assert cli.json("check", file, where="Cohort=1998")["samples"][0]["mean"] == 71
    assert "1998, 1999" in cli.refuses("check", file, where="cohort=2000")


def test_missing_values_are_counted_aloud(cli):
    assert "skipped 3 missing" in cli("check", write("a.csv", "length\n70\nNA\n.\n-\n72\n")).stdout


@pytest.mark.parametrize(
    "text",
    [
        "length\n60\n61\n62\n63\n64\n65\n375\n",
        "type,length\n" + "total,60\n" * 3 + "total,65\n" * 3,
        "state,sex,length\n" + "SD,N,60\n" * 3 + "SD,N,65\n" * 3,
        "length,caught_spring\n60,1\n60,0\n60,0\n65,1\n65,0\n65,1\n",
    ],
)
def test_totals_and_their_lookalikes(cli, text):
    (sample,) = cli.json("check", write("a.csv", text))["samples"]
    assert (sample["n"], sample["mean"]) == (6, 62.5)


def test_missing_counts_and_formula_errors_are_not_silent_zeros(cli):
    assert "1 missing counts" in cli("check", write("a.csv", "length,n\n70,2\n71,NA\n")).stdout
    book = openpyxl.Workbook()
    for row in (["length", 1997, 1998], [70, 2, "#REF!"], [71, 3, 4]):
        book.active.append(row)
    book.save("a.xlsx")
    assert "errors in C2" in cli("check", "a.xlsx").stderr


def test_two_plausible_sheets(cli):
    with pd.ExcelWriter("a.xlsx") as book:
        for name, length in (("1997", 60), ("1998", 70)):
            pd.DataFrame({"length": [length] * 2}).to_excel(book, sheet_name=name, index=False)
    assert "1997, 1998. Choose one with --sheet" in cli.refuses("check", "a.xlsx")
    assert cli.json("check", "a.xlsx", sheet="1998")["samples"][0]["mean"] == 70


def test_units_are_converted_when_stated_and_refused_when_not():
    found, _ = pair({"length_mm": LENGTHS}, {"length (cm)": LENGTHS / 10 + 0.2})
    assert (found.unit, found.shift) == ("mm", pytest.approx(2))
    with pytest.raises(InputError, match="different units"):
        pair(post=LENGTHS / 10)


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({}, None),
        ({"pre": {"length": [60, 65, 70], "count": [10.5, 22.25, 9]}}, "fractional_counts"),
        ({"pre": [*LENGTHS, 705]}, "slipped_decimal"),
        ({"pre": [*LENGTHS, 7.1]}, "slipped_decimal"),
        ({"pre": [*LENGTHS, *(LENGTHS[:40] + 50)]}, "second_mode"),
        ({"pre": LENGTHS[:19]}, "few_animals"),
        ({"post": LENGTHS}, "same_samples"),
        ({"pre": {"length": LENGTHS, "cohort": [1997, 1998] * 100}}, "mixed_groups"),
    ],
)
def test_warnings(change, code):
    assert pair(**change)[1] == ({code} if code else set())


def test_one_cohort_is_rarely_taken_for_two():
    rng = np.random.default_rng(1)
    samples = [
        rng.lognormal(4, cv, n).round()
        for cv in (0.08, 0.25)
        for n in (30, 300, 3000)
        for _ in range(15)
    ]
    assert sum("second_mode" in pair(sample, sample + 1)[1] for sample in samples) <= 2


def test_a_count_of_a_billion_is_held_as_a_count(cli):
    found = cli.json("check", write("a.csv", "length,count\n70,1000000000\n72,1e9\n"))
    assert (found["samples"][0]["n"], codes(found)) == (2_000_000_000, set())


def test_limits_are_refused_at_once(cli, monkeypatch):
    assert "5,000,000 rows" in cli.refuses("check", write("long.csv", "7\n" * (limits.ROWS + 2)))
    assert "columns" in cli.refuses("check", write("wide.csv", "a," * 3000))
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1000000"] = "length", 1
    book.save("stray.xlsx")
    assert "stray cells" in cli.refuses("check", "stray.xlsx")
    monkeypatch.setattr(limits, "WORKBOOK_UNPACKED_BYTES", limits.MEGABYTE)
    with zipfile.ZipFile("big.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(2 * limits.MEGABYTE))
    assert "unpacks to" in cli.refuses("check", Path("big.xlsx"))
