"""Files far too wide, and workbooks with impossible dates."""

import openpyxl
import pytest
import xlwt
from odf import opendocument, table

from sizemort.core.findings import Reading
from sizemort.plans.options import PlanOptions
from sizemort.reading.sources import start_plan
from support import write

FORMATS = ["yyyy-mm-dd", "[h]:mm:ss", "h:mm"]
ABSURD = [(value, form) for value in (3e6, 1e10, 1e300, -1e10, -1e300) for form in FORMATS]
LENGTHS = list(range(50, 50 + len(ABSURD)))


def lengths_in(file):
    found = start_plan(file, "lengths", PlanOptions(), Reading()).table
    return list(found.numbers("length"))


@pytest.mark.parametrize("delimiter", ",;\t")
@pytest.mark.parametrize("quote", ["", '"'])
def test_too_many_columns_get_the_limit(cli, delimiter, quote):
    rows = [[f"{quote}{start}{i}{quote}" for i in range(30_000)] for start in ("length", "5")]
    file = write("a.csv", "\n".join(map(delimiter.join, rows)))
    assert "more than 2,000 columns" in cli.refuses("check", file)


def test_xlsx_with_absurd_dates_is_read_in_silence(capfd):
    book = openpyxl.Workbook()
    book.active.append(["length", "when"])
    for length, (value, form) in zip(LENGTHS, ABSURD, strict=True):
        book.active.append([length, value])
        book.active.cell(book.active.max_row, 2).number_format = form
    book.save("a.xlsx")
    assert lengths_in("a.xlsx") == LENGTHS
    assert capfd.readouterr().err == ""


def test_xls_with_absurd_dates_is_read():
    book = xlwt.Workbook()
    sheet = book.add_sheet("a")
    sheet.write(0, 0, "length")
    sheet.write(0, 1, "when")
    for row, (value, form) in enumerate(ABSURD, start=1):
        sheet.write(row, 0, LENGTHS[row - 1])
        sheet.write(row, 1, value, xlwt.easyxf(num_format_str=form))
    book.save("a.xls")
    assert lengths_in("a.xls") == LENGTHS


def test_ods_with_absurd_dates_is_read():
    absurd = [
        {"valuetype": "date", "datevalue": d}
        for d in ("0000-01-01", "99999-01-01", "-0005-01-01T10:00:00")
    ]
    absurd += [{"valuetype": "time", "timevalue": "PT99999999999999H00M00S"}]
    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="a")
    rows = [[{"valuetype": "string", "stringvalue": name} for name in ("length", "when")]]
    rows += [[{"valuetype": "float", "value": 50 + i}, cell] for i, cell in enumerate(absurd)]
    for cells in rows:
        sheet.addElement(row := table.TableRow())
        for cell in cells:
            row.addElement(table.TableCell(**cell))
    book.spreadsheet.addElement(sheet)
    book.save("a.ods")
    assert lengths_in("a.ods") == LENGTHS[:4]
