"""The same two samples in the layouts that people have, and what is asked when in doubt."""

import gzip
import json
import shlex
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from sizemort import jobs
from support import codes, write

CLASSES, AUTUMN, SPRING = [30, 35, 40, 45, 50], [3, 8, 12, 5, 2], [1, 6, 10, 9, 4]
BOTH = [(30, pytest.approx(235 / 6)), (30, pytest.approx(41.5))]
RAW = [np.repeat(CLASSES, counts).tolist() for counts in (AUTUMN, SPRING)]


def lines(*rows):
    return "".join(
        (row if isinstance(row, str) else ",".join(map(str, row))) + "\n" for row in rows
    )


def down(*columns):
    return lines(*zip(*columns, strict=True))


def found(document):
    return [(sample["n"], sample["mean"]) for sample in document["samples"]]


def tried(cli, message):
    """The result of following the commands that refusals print."""
    for _ in range(3):
        result = cli(*shlex.split(message.split("Try: sizemort ")[1]), json=True)
        message = result.stderr
        if result.exit_code == 0:
            return json.loads(result.stdout)
    pytest.fail(message)


TALLY = down(CLASSES, AUTUMN, SPRING)
ROWS = lines(["autumn", *AUTUMN], ["spring", *SPRING])


@pytest.mark.parametrize(
    "text",
    [
        lines(["season", *CLASSES]) + ROWS,
        lines(["", *CLASSES]) + ROWS,
        lines(["Length (mm)", *CLASSES]) + ROWS,
        lines("Smelt of the bay", "", ["season", *CLASSES]) + ROWS,
        lines("season,Length (mm),,,,", ["", *CLASSES]) + ROWS,
        lines(["season", *(f"X{c}" for c in CLASSES)]) + ROWS,
        lines(["season", *(f"len_{c}mm" for c in CLASSES)]) + ROWS,
        lines(["season", *(f"{c - 2}-{c + 2}" for c in CLASSES)]) + ROWS,
        lines(["year", *CLASSES, "Total"], [2018, *AUTUMN, 30], [2019, *SPRING, 30]),
        "2018,2019\n" + down(*RAW),
        "fish,autumn,spring\n" + down(range(1, 31), *RAW),
        "15/10/2018,15/04/2019\n" + down(*RAW),
        ",2018,2019\n" + TALLY,
        "length,2018,2019\n,Oct,Apr\n" + TALLY,
        ",2018,2019\nlength,autumn,spring\n" + TALLY,
        ",autumn,spring\nlength,n,n\n" + TALLY,
        "length,autumn,,spring,\n,n,%,n,%\n" + down(CLASSES, AUTUMN, [20] * 5, SPRING, [20] * 5),
        ",2018,2019\nlength,M,M\n" + TALLY,
        lines(
            ["season", "mean length", *CLASSES],
            ["autumn", 39.2, *AUTUMN],
            ["spring", 41.5, *SPRING],
        ),
        "length autumn spring\n" + TALLY.replace(",", "  "),
        "When,length\n" + down(["autumn"] * 30 + ["spring"] * 30, RAW[0] + RAW[1]),
        gzip.compress(f"length,autumn,spring\n{TALLY}".encode(), mtime=0),
    ],
    ids=range(22),
)
def test_read_as_it_comes(cli, text):
    document = cli.json("check", write("a.csv", text))
    assert (found(document), codes(document)) == (BOTH, set())


@pytest.mark.parametrize(
    ("text", "n"),
    [
        ("length,kept\n" + down(CLASSES, [f"{n}.00" for n in AUTUMN]), 30),
        ("length,kept\n" + down(CLASSES[::2] + CLASSES[1::2], AUTUMN), 30),
        (
            "haul,length,kg,NoAtLen\n"
            + down([1] * 5 + [2] * 5, CLASSES * 2, range(10), AUTUMN * 2),
            60,
        ),
        ("bag,number,length\n" + down(np.repeat([1, 2, 3], 10), [*range(1, 11)] * 3, RAW[0]), 30),
        ("bag,number,length\n" + down([1, 2, 3] * 10, np.repeat(range(1, 11), 3), RAW[0]), 30),
        ("length,k\n" + down([41, 44, 45, 49, 56, 58], [1, 2, 9, 12, 5, 1]), 30),
        ("id,Lge\n" + down(range(1, 31), RAW[0]), 30),
        ("length\n" + down([*RAW[0], "lost"]), 30),
        ("length\n" + down([*RAW[0], 0]), 30),
        ("site,length\n" + down("a" * 30, RAW[0]) + "site,mass\n" + down("ab", [3, 4]), 30),
    ],
    ids=range(10),
)
def test_a_refusal_prints_the_command_that_works(cli, text, n):
    assert found(tried(cli, cli.refuses("check", write("a b.csv", text))))[0][0] == n


@pytest.mark.parametrize(
    ("text", "option"),
    [
        ("length,per_hour\n" + down(CLASSES, np.array(AUTUMN) / 4), "count_column"),
        (down(np.array(CLASSES) + 0.5, AUTUMN), "kind"),
        ("length,1,2,3\n20,5,1,0\n25,2,6,1\n30,0,2,7\n", "count_column"),
        (
            "length,count\n" + down(CLASSES, AUTUMN) + "length,depth\n" + down([1, 2], [3, 4]),
            "range",
        ),
        (
            f"North\nlength,n\n{down(CLASSES, AUTUMN)}\nSouth\nlength,n\n{down([1, 2], [3, 4])}",
            "range",
        ),
    ],
    ids=range(5),
)
def test_a_choice_that_the_values_leave_open_is_listed_and_not_offered(cli, text, option):
    refusal = cli.json("check", write("a.csv", text), exits=2)
    assert (refusal["option"], "try" in refusal) == (option, False)
    assert len(refusal["candidates"]) > 1


@pytest.mark.parametrize(
    "text",
    [
        "length,catch_kg\n" + down(CLASSES, [3.2, 8.1, 12.5, 5.5, 2.25]),
        "length,2018 (kg),2019 (kg)\n" + TALLY,
        "length,Catch (tonnes),\n,2018,2019\n" + TALLY,
        "length,freq\n" + down(CLASSES, [0.1, 0.2, 0.4, 0.2, 0.1]),
    ],
)
def test_weights_and_shares_are_no_animals(cli, text):
    assert "numbers of animals" in cli.refuses("check", write("a.csv", text))


def test_one_year_over_its_lengths(cli):
    assert found(cli.json("check", write("a.csv", "2018\n" + down(RAW[0])))) == BOTH[:1]


@pytest.mark.parametrize("headers", [["#REF!", 35, 40, 45, 50], [30, 35, 40, 45, "larger"]])
def test_a_class_with_no_number_is_not_lost_in_silence(cli, headers):
    text = lines(["season", *headers]) + ROWS
    assert "unused_columns" in codes(cli.json("check", write("a.csv", text)))


def test_shares_of_a_known_number(cli):
    file = write("a.csv", "length,percent\n" + down(CLASSES, [10, 20, 40, 20, 10]))
    assert found(cli.json("check", file, count_column="percent", measured=50)) == [(50, 40)]


def test_any_block_of_a_sheet(cli):
    book = openpyxl.Workbook()
    for top, left, counts in ((3, 2, AUTUMN), (3, 6, SPRING)):
        for i, row in enumerate([("length", "n"), *zip(CLASSES, counts, strict=True)]):
            for j, cell in enumerate(row):
                book.active.cell(top + i, left + j, cell)
    book.save("a.xlsx")
    assert found(cli.json("check", "a.xlsx", range="F3:G8")) == BOTH[1:]
    both = {"pre": "a.xlsx", "post": "a.xlsx", "range": "B:C", "post_range": "F3:G8"}
    assert [(s.n, s.mean) for s in jobs.prepare("ig", both).data.samples] == BOTH
    text = f"length,n\n{down(CLASSES, AUTUMN)}\nlength,count\n{down(CLASSES, SPRING)}"
    for row, own in ((1, BOTH[:1]), (8, BOTH[1:])):
        assert found(cli.json("check", write("a.csv", text), header_row=row)) == own
    assert "nothing in" in cli.refuses("check", "a.csv", range="K1:M9")


def test_a_block_of_shares_is_set_aside_aloud(cli):
    shares = down(CLASSES, np.array(AUTUMN) / 0.3, np.array(SPRING) / 0.3)
    document = cli.json("check", write("a.csv", f",2018,2019\n{TALLY}\n,2018,2019\n{shares}"))
    assert found(document) == BOTH
    assert "A8:C13 (another table, of shares)" in " ".join(document["notes"])


@pytest.mark.parametrize(
    ("labels", "middles"),
    [
        (['"[30,35)"', '"[35,40)"', '"[40,45)"'], (32.5, 42.5)),
        (['"(30,35]"', '"(35,40]"', '"(40,Inf]"'], (32.5, 42.5)),
        (["<35", "35-40", "40+"], (32.5, 42.5)),
        (["<35", "35-39", "40-44", "45+"], (32, 47)),
        (["<35", "35", "40", "45+"], (30, 45)),
        (["30", "35", "40", ">40"], (30, 45)),
    ],
)
def test_written_classes(cli, labels, middles):
    document = cli.json("check", write("a.csv", "length,n\n" + down(labels, [9] * len(labels))))
    assert (document["samples"][0]["min"], document["samples"][0]["max"]) == middles
    assert ("open_class" in codes(document)) == (labels[-1] != '"[40,45)"')


def test_missing_codes(cli):
    file = write("a.csv", "length,n\n" + down([*CLASSES, "-999.0", 999], [*AUTUMN, 4, 3]))
    document = cli.json("check", file, missing="length=999")
    assert found(document) == BOTH[:1]
    assert "7 unmeasured animals" in " ".join(document["notes"])
    assert "'-999.0'" in cli.refuses("check", file, missing="none")


def test_minus_nine_may_be_a_temperature():
    data = {"dry_mass": [1, 2, 4, 7, 9], "M": [0.5, 0.2, 0.3, 0.1, 0.2], "temp": [-9, 2, 4, 1, 8]}
    assert len(jobs.prepare("allometry", {"data": data, "covariate": "temp"}).data) == 5


@pytest.mark.parametrize(
    ("where", "n"),
    [
        ("year>=2019", 20),
        ("year<2019", 10),
        ("site!=a", 15),
        ("date<=2019-10", 20),
        ("year==2020", 10),
    ],
)
def test_where_compares_and_excludes(cli, where, n):
    years = np.repeat([2018, 2019, 2020], 10)
    text = "year,date,site,length\n" + down(years, [f"25/10/{y}" for y in years], "ab" * 15, RAW[0])
    assert found(cli.json("check", write("a.csv", text), where=where))[0][0] == n


@pytest.mark.parametrize(
    ("header", "labels"),
    [("SpeciesCode", [1, 2]), ("yr", [1998, 1999]), ("who", ["Salmo trutta", "Salmo salar"])],
)
def test_pooled_groups_are_named(cli, header, labels):
    document = cli.json("check", write("a.csv", f"{header},length\n" + down(labels * 15, RAW[0])))
    assert "mixed_groups" in codes(document)
    assert [column["role"] for column in document["columns"]] == ["groups, pooled", "length"]


def test_r_files_are_named(cli):
    Path("a.rds").write_bytes(gzip.compress(b"X\n\0\0\0\3"))
    assert 'readRDS("a.rds")' in cli.refuses("check", "a.rds")


HL = "RecordType,Quarter,HaulNo,Year,SpecCode,NoMeas,SubFactor,LngtCode,LngtClass,HLNoAtLngt\n"
EXCHANGE = (
    "RecordType,Quarter,HaulNo,Year,Month,Day,HaulVal,DataType\n"
    "HH,4,1,2020,10,1,V,R\nHH,4,2,2020,10,1,I,R\nHH,1,1,2021,3,1,V,C\n"
    + HL
    + "HL,4,1,2020,7,10,3,1,10,4\nHL,4,1,2020,7,10,3,1,11,6\nHL,4,2,2020,7,5,1,1,30,5\n"
    "HL,1,1,2021,7,10,1,0,110,8\nHL,1,1,2021,7,10,1,0,115,12\nHL,1,1,2021,8,-9,1,-9,-9,-9\n"
    "RecordType,Quarter,HaulNo,Year,LngtCode,LngtClass,Age,CANoAtLngt\nCA,4,1,2020,1,10,0,1\n"
)


def test_a_datras_exchange_file():
    options = {"data": write("a.csv", EXCHANGE), "stages": "2020-10,2021-03", "where": "SpecCode=7"}
    pair = jobs.prepare("ig", options).data
    assert [(s.n, s.mean, s.width) for s in pair.samples] == [(10, 111, 10), (10, 115.5, 5)]
    assert (pair.unit, pair.days) == ("mm", 151)
    assert [s.hauls.labels for s in pair.samples] == [["2020 4 1"], ["2021 1 1"]]


def test_a_datras_table_alone(cli):
    text = HL + "HL,4,1,2020,7,4,9,.,80,4\nHL,4,1,2020,7,6,1,.,90,6\n"
    document = cli.json("check", write("a.csv", text))
    assert found(document) == [(10, 86)]
    assert "unequal_subsampling" in codes(document)
    assert "unused_option" not in codes(cli.json("check", "a.csv", where="SubFactor!=9"))
    assert "length codes" in cli.refuses("check", write("a.csv", text.replace(",.,", ",9,")))


def test_a_stock_synthesis_data_file(cli):
    text = (
        "2000 #_StartYr\n4 #_N_LengthBins\n 10 12 14 18\n#_yr month fleet sex part Nsamp\n"
        " 2000 10 1 3 0 8  1 1 1 1 1 1 1 1\n 2001 4 1 0 0 4  0 4 0 0 0 4 0 0\n"
        " 2002 4 -1 3 0 8  1 1 1 1 1 1 1 1\n-9999 0 0 0 0 0 0 0 0 0 0 0 0 0\n3 #_N_age_bins\n"
    )
    assert found(cli.json("check", write("data.ss", text))) == [(8, 15), (4, 13)]


def test_compositions_as_shares(cli):
    text = "year,fleet,Nsamp,l10,l12,l14\n2000,1,40,0.25,0.5,0.25\n2001,1,20,0.5,0.25,0.25\n"
    assert found(tried(cli, cli.refuses("check", write("a.csv", text)))) == [(40, 13), (20, 12.5)]
