"""Stock Synthesis length compositions: in its data file, or as a table with the same columns."""

import re

import numpy as np

from sizemort.core.arrays import Flags
from sizemort.core.findings import Reading
from sizemort.errors import InputError
from sizemort.tables import words
from sizemort.tables.grid import columns_of_rows
from sizemort.tables.table import Table, row_list

_BINS = re.compile(r"^[ \t]*(\d+)[ \t]*#[_ ]*(?:N_?LengthBins|N_lbins)\b", re.I | re.M)
_LEADING = ("year", "month", "fleet", "sex", "part", "Nsamp")
_SIZE_HEADERS = ("nsamp", "nsamps", "input n", "inputn", "stage1 n")


def data_file_table(name: str, text: str, reading: Reading) -> Table | None:
    """Found by the comment that Stock Synthesis and r4ss put on the number of bins."""
    if "#" not in text or not (found := _BINS.search(text)):
        return None
    before = len(text[: found.start()].splitlines())
    lines = [
        (number, cells)
        for number, line in enumerate(text[found.start() :].splitlines()[1:], before + 2)
        if (cells := line.partition("#")[0].split())
    ]
    bins: list[str] = []
    while lines and len(bins) < int(found[1]):
        bins += lines.pop(0)[1]
    stated = (
        int(lines.pop(0)[1][0]) if lines and re.fullmatch(r"\d+", " ".join(lines[0][1])) else -1
    )
    ends = [i for i, (_, cells) in enumerate(lines) if cells[0] == "-9999"]
    lines = lines[: stated if stated >= 0 else ends[0] if ends else 0]
    if not lines or len(bins) != int(found[1]):
        raise InputError(f"{name} is a Stock Synthesis data file with no length compositions.")
    sexes = 1 if len(lines[0][1]) == len(_LEADING) + len(bins) else 2
    for number, cells in lines:
        if len(cells) != len(_LEADING) + sexes * len(bins):
            raise InputError(
                f"{name}, row {number}: {len(cells)} values do not fit {len(bins)} length bins. "
                "Put each composition on one line, after its six leading values."
            )
    # Before version 3.30, the rows were counted, and gave a season for the month.
    leading = [("seas" if stated >= 0 and one == "month" else one) for one in _LEADING]
    prefixes = ["l"] if sexes == 1 else ["f", "m"]
    headers = leading + [prefix + edge for prefix in prefixes for edge in bins]
    rows = np.array([number for number, _ in lines])
    reading.note(
        f"{name}: took the length compositions of a Stock Synthesis data file (rows {rows[0]} to "
        f"{rows[-1]}), and set aside the rest."
    )
    columns = columns_of_rows(name, (cells for _, cells in lines))
    return Table(name, dict(zip(headers, columns, strict=True)), rows, "point")


def size_column(table: Table) -> str | None:
    """The column of sample sizes, by which a composition is known."""
    return table.find(*_SIZE_HEADERS) if _fleet(table) else None


def used_rows(table: Table, second_half: Flags, reading: Reading) -> Table:
    """Of a stacked composition, what Stock Synthesis itself would fit."""
    aside = np.zeros(len(table), dtype=bool)
    for column in filter(None, (_fleet(table), table.find("year", "yr"))):
        aside |= table.columns[column].where(lambda text: text.startswith("-") or text == "NA")
    if aside.any():
        reading.note(
            f"{table.name}: set aside {row_list(table.rows[aside])} (a negative year or fleet)."
        )
    if second_half.any() and (sex := table.find("sex", "gender", "sexes")):
        males, both = table.matching(sex, ["2"]), table.matching(sex, ["3"])
        aside |= ~both & (second_half != males)
        reading.note(
            f"{table.name}: by '{sex}', 0 and 1 take the first bins, 2 the second, and 3 both."
        )
    return table.take(~aside)


def _fleet(table: Table) -> str | None:
    return next((h for h in table.columns if words.words(h)[:1] in (("fleet",), ("flt",))), None)
