"""Tables as the field has them, each with its right reading. All numbers are invented."""

import zipfile

import numpy as np
import openpyxl
import pytest

import sizemort
from support import codes, write


def file(header, rows, name="a.csv"):
    return write(name, header + "\n" + "".join(",".join(map(str, row)) + "\n" for row in rows))


def samples(document):
    return [(sample["n"], pytest.approx(sample["mean"])) for sample in document["samples"]]


def ages(document):
    return [(row["animals"], row["youngest"], row["oldest"]) for row in document["datasets"]]


def test_a_row_for_each_annulus_is_one_fish(cli):
    rows = [(f"F{i}", ring, age) for i, age in enumerate([1, 1, 2, 2, 3, 4]) for ring in range(age)]
    assert ages(cli.json("check", file("fish_id,annulus,age", rows))) == [(6, 1, 4)]


def test_an_identifier_with_other_lengths_is_warned_of(cli):
    path = file("fish_id,length", [(f"F{i % 15}", 40 + i) for i in range(20)])
    assert "repeated_animals" in codes(cli.json("check", path))
    assert samples(cli.json("check", path, id_column="fish_id")) == [(15, 47)]
    assert "repeated_animals" not in codes(cli.json("check", path, id_column="none"))


def test_a_comment_makes_no_total(cli):
    rows = [(40 + i, "8 total" if i == 3 else "") for i in range(11)]
    assert samples(cli.json("check", file("length,comments", rows))) == [(11, 45)]


def test_whole_percentages_are_warned_of(cli):
    path = file("length,2020,2021", [(40, 20, 33), (45, 51, 33), (50, 30, 33)])
    assert "likely_percentages" in codes(cli.json("check", path))
    assert "likely_percentages" not in codes(cli.json("check", path, measured=250))


def test_two_sources_of_dates(cli):
    rows = [("2020-10-05", 2020, 10, 5, 50)] * 3 + [("", 2021, 4, 5, 60)] * 2
    path = file("date,year,month,day,length", rows)
    assert samples(cli.json("check", path, stages="2020-10,2021-04")) == [(3, 50), (2, 60)]
    path = file("date,year,month,day,length", [*rows, ("2020-10-05", 2021, 4, 5, 55)])
    assert "dates_disagree" in codes(cli.json("check", path, stages="2020-10,2021-04"))


def test_one_bad_date_is_named(cli):
    rows = [("2020-10-15", 50)] * 5 + [("2020-13-45", 50), ("2020-10-15", 51)]
    assert "row 7" in cli.refuses("check", file("date,length", rows), stages="2020-10,2021-03")


def test_a_two_digit_year_is_not_in_the_future(cli):
    path = file("date,length", [("25/10/67", 50), ("25/04/68", 60)])
    assert samples(cli.json("check", path, stages="1967-10,1968-04", date_order="dmy")) == [
        (1, 50),
        (1, 60),
    ]


@pytest.mark.parametrize(
    ("written", "first", "last"),
    [
        (["YOY", 1, 2, 3], 0, 3),
        (["I", "II", "III", "IV"], 1, 4),
        (["0+", "1+", "2+", "3+"], 0, 3),
        ([2, 3, 4, ">=5"], 2, 5),
    ],
)
def test_ages_as_written(cli, written, first, last):
    path = file("age,count", zip(written, [9, 7, 4, 2], strict=True))
    assert ages(cli.json("check", path)) == [(22, first, last)]


@pytest.mark.parametrize(
    ("header", "rows", "flags"),
    [
        ("length,count", [(45, 1), (50, 2), (55, 5)], {"class_label": "upper"}),
        ("upper length,count", [(45, 1), (50, 2), (55, 5)], {}),
        ("from,to,count", [(40, 45, 1), (45, 50, 2), (50, 55, 5)], {}),
    ],
)
def test_classes_by_their_limits(cli, header, rows, flags):
    assert samples(cli.json("check", file(header, rows), **flags)) == [(8, 50)]


def test_shares_at_age(cli):
    path = file("year,n,1,2,3", [(2020, 200, 0.5, 0.3, 0.2), (2021, 50, 0.6, 0.3, 0.1)])
    assert ages(cli.json("check", path, measured="n")) == [(200, 1, 3), (50, 1, 3)]


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("age,seal,walrus", [(age, 0.6 + age / 20, 0.7 + age / 20) for age in range(4)]),
        ("species,0,1,2,3", [("seal", 0.6, 0.7, 0.8, 0.8), ("walrus", 0.7, 0.8, 0.9, 0.9)]),
    ],
)
def test_survival_in_a_wide_table(cli, header, rows):
    document = cli.json("check", file(header, rows), kind="ages")
    assert [row["estimates"] for row in document["datasets"]] == [4, 4]
    assert "assumed_survival" in codes(document)


def test_a_life_table_loses_only_its_ends(cli):
    path = file("age,px", enumerate([1, 0.6, 0.7, 0.5, 0]))
    assert cli.json("check", path, survival_column="px")["datasets"][0]["estimates"] == 3


def test_a_thin_year_stops_no_other(cli):
    rows = [(2020, age) for age in (1, 1, 2, 3, 4)] + [(2021, 2)]
    assert ages(cli.json("check", file("year,age", rows))) == [(5, 1, 4), (1, 2, 2)]


def test_a_sample_number_on_each_fish(cli):
    path = file("sample,length", [(i, 3 * i**2 % 17 + 40) for i in range(1, 12)])
    assert [n for n, _ in samples(cli.json("check", path))] == [11]


def test_life_histories_with_a_column_of_units(cli):
    rows = [("a", 300, 0.3, 8, "mm"), ("b", 50, 0.2, 12, "cm"), ("c", 40, 0.2, 10, "cm")]
    document = cli.json("check", file("Species,Linf,K,Age_max,Size_unit", rows))
    means = {row["quantity"]: row["mean"] for row in document["values"]}
    assert (means["linf"], means["tmax"]) == (40, 10)


def test_two_smooth_modes_are_no_heaps(cli):
    lengths = np.arange(14, 53)
    counts = 20 + sum(400 * np.exp(-0.5 * ((lengths - at) / 1.5) ** 2) for at in (20, 40))
    path = file("length,count", zip(lengths, counts.round(), strict=True))
    assert "heaping" not in codes(cli.json("check", path))


def test_shares_under_a_repeated_title(cli):
    counts = "Perch, numbers\nlength,2020,2021\n40,10,20\n45,20,40\n50,10,20\n\n"
    shares = "Perch, numbers\nlength,2020,2021\n40,0.25,0.25\n45,0.5,0.5\n50,0.25,0.25\n"
    assert samples(cli.json("check", write("a.csv", counts + shares))) == [(40, 45), (80, 45)]


AUTUMN, SPRING = np.arange(80, 95), np.arange(80, 95) + [4, 5, 6] * 5


def test_each_file_has_its_own_columns():
    pre = file("Fork Length (mm),Weight", zip(AUTUMN, AUTUMN, strict=True), "pre.csv")
    post = file("FL (mm),TL (mm)", zip(SPRING, SPRING + 9, strict=True), "post.csv")
    for option in ("length_column", "post_length_column"):
        fit = sizemort.fit_ig(pre=pre, post=post, draws=20, chains=1, **{option: "FL (mm)"})
        assert fit.tables["data"]["mean"].tolist() == [87, 92]


def test_fish_and_tags_in_one_workbook(cli):
    book = openpyxl.Workbook()
    sheets = {
        "fish": [
            ("stage", "length"),
            *(("pre", x) for x in AUTUMN),
            *(("post", x) for x in SPRING),
        ],
        "tags": [("length_before", "length_after"), *zip(AUTUMN, SPRING, strict=True)],
    }
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save("a.xlsx")
    files = {"data": "a.xlsx", "sheet": "fish", "increments": "a.xlsx"}
    document = cli.json("fit", "growth", **files, no_plots=True)
    assert "took sheet 'tags'" in " ".join(document["notes"])


def test_a_capture_log_is_paired(cli):
    rows = [(f"T{i}", "2020-10-05", x) for i, x in enumerate(AUTUMN)]
    rows += [(f"T{i}", "2021-04-05", x) for i, x in enumerate(SPRING)][:2:-1]
    log = file("tag,date,length", rows)
    values = {row["quantity"]: row for row in cli.json("check", log)["values"]}
    assert (values["growth"]["n"], values["growth"]["mean"], values["days"]["mean"]) == (12, 5, 182)
    quick = {"pre": AUTUMN, "post": SPRING, "draws": 20, "chains": 1}
    paired = {"before": AUTUMN[3:], "after": SPRING[3:]}
    fits = [sizemort.fit_growth(increments=tags, **quick) for tags in (log, paired)]
    assert fits[0].summary.equals(fits[1].summary)


def test_a_zip_with_one_table(cli):
    with zipfile.ZipFile("a.zip", "w") as archive:
        archive.writestr("data/fish.csv", "length\n40\n44\n")
        archive.writestr("Disclaimer.pdf", "%PDF")
    assert samples(cli.json("check", "a.zip")) == [(2, 42)]


OLD = "HaulNo,Year,SpecCode,ValidAphiaID,NoMeas,DataType,LngtCode,LngtClass,HLNoAtLngt"
NEW = (
    "HaulNumber,Year,SpeciesCode,ValidAphiaID,SubsampledNumber,DataType,LengthCode,LengthClass,"
    "NumberAtLength"
)


@pytest.mark.parametrize("header", [OLD, NEW])
def test_datras_species_under_two_codes(cli, header):
    path = file(header, [(1, 2020, 7, 7, 4, "C", 1, 30, 8), (2, 2020, 9, 7, 6, "C", 1, 20, 12)])
    whole = cli.json("check", path, where="ValidAphiaID=7")
    assert (samples(whole), codes(whole)) == ([(10, 245)], {"few_animals"})
    part = cli.json("check", path, where=f"{header.split(',')[2]}=7")
    assert "part_of_a_species" in codes(part)


def test_datras_numbers_per_hour_do_not_swamp_those_measured(cli):
    path = file(OLD, [(1, 2020, 7, 7, 4, "C", 1, 30, 8), (2, 2020, 7, 7, -9, "C", 1, 10, 9000)])
    document = cli.json("check", path)
    assert samples(document) == [(4, 305)]
    assert "raised_counts" in codes(document)


def test_real_datras_ages(cli, real_data):
    path = real_data / "field-files/datras_bits_1997.zip"
    cod = ["--where", "ValidAphiaID=126436", "--where", "Quarter=1"]
    (found,) = cli.json("check", path, *cod, kind="ages")["datasets"]
    assert (found["aged"], found["animals"] > 20_000) == (6750, True)


def test_stock_synthesis_ends_are_open_and_discards_apart(cli):
    rows = [(2020, 7, 1, 0, part, 20, 2, 5 * part, 5, 3) for part in (1, 2)]
    document = cli.json("check", file("year,month,fleet,sex,part,Nsamp,l20,l22,l24,l26", rows))
    assert [n for n, _ in samples(document)] == [15, 20]
    assert "open_class" in codes(document)


def test_the_shares_of_a_key_are_no_animals(cli):
    rows = [(x, x // 10 + older, 0.25 + older / 2) for x in (10, 20, 30, 40) for older in (0, 1)]
    rows += [(x, x // 10 + 2, 0) for x in (10, 20, 30, 40)]
    for kind in ("lengths", "ages"):
        assert "shares" in cli.refuses("check", file("length,age,p", rows), kind=kind)


def test_survivorship_under_a_long_header(cli):
    rows = [(0, 1, 0), (1, 0.5, 0.4), (2, 0.3, 1.2), (3, 0.2, 0.8)]
    path = file("age (x),share alive (lx),number of daughters (bx)", rows)
    assert cli.json("check", path)["datasets"][0]["estimates"] == 3


def test_a_second_series_across_the_top_is_not_lost_in_silence(cli):
    path = file("year,a1,a2,a3,site,age1,age2,age3,age4", [(2020, 9, 5, 2, "x", 8, 6, 3, 1)])
    assert "unused_columns" in codes(cli.json("check", path))


def test_a_lowestoft_file(cli):
    text = "Herring\n1 2\n2020  2021\n0\t2\n1\n90 40  10\n70\t30\t5\n"
    assert ages(cli.json("check", write("cn.dat", text))) == [(140, 0, 2), (105, 0, 2)]
    assert "no catch numbers" in cli.refuses("check", write("cw.dat", text.replace("1 2", "1 3")))
