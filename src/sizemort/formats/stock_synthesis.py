"""Stock Synthesis length compositions: in its data file, or as a table with the same columns."""

import re
from dataclasses import replace

import numpy as np

from sizemort.core.findings import Reading
from sizemort.errors import InputError
from sizemort.formats.declared import Declared
from sizemort.plans import wide
from sizemort.plans.options import PlanOptions
from sizemort.plans.plan import SET
from sizemort.tables import header_classes, words
from sizemort.tables.classes import ClassCells, classes_of, rounding_step
from sizemort.tables.conditions import column_of, selected
from sizemort.tables.grid import Cells, columns_of_rows
from sizemort.tables.table import Table, row_list

_BINS = re.compile(r"^[ \t]*(\d+)[ \t]*#[_ ]*(?:N_?LengthBins|N_lbins)\b", re.I | re.M)
_LEADING = ("year", "month", "fleet", "sex", "part", "Nsamp")
_SIZE_HEADERS = ("nsamp", "nsamps", "input n", "inputn", "stage1 n")


def data_file_table(name: str, text: str, reading: Reading) -> Table | None:
    """Return the length compositions of a Stock Synthesis data file; None if it is not one.

    They are found by the comment that Stock Synthesis and r4ss put on the number of bins.
    """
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
    is_counted = bool(lines and re.fullmatch(r"\d+", " ".join(lines[0][1])))
    if is_counted:
        row_count = int(lines.pop(0)[1][0])
    else:
        row_count = next((i for i, (_, cells) in enumerate(lines) if cells[0] == "-9999"), 0)
    lines = lines[:row_count]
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
    leading = [("seas" if is_counted and one == "month" else one) for one in _LEADING]
    prefixes = ["l"] if sexes == 1 else ["f", "m"]
    headers = leading + [prefix + edge for prefix in prefixes for edge in bins]
    rows = np.array([number for number, _ in lines])
    reading.note(
        f"{name}: took the length compositions of a Stock Synthesis data file (rows {rows[0]} to "
        f"{rows[-1]}), and set aside the rest."
    )
    columns = columns_of_rows(name, (cells for _, cells in lines))
    return Table(name, dict(zip(headers, columns, strict=True)), rows, "point")


def is_composition(table: Table) -> bool:
    """Say whether a table holds Stock Synthesis compositions of lengths.

    Those of ages have a column for ageing error, or bins of single years.
    """
    bins = list(_bins(table).values())
    if not (bins and _fleet(table) and table.find(*_SIZE_HEADERS)):
        return False
    are_ages = bins[0].before.startswith("a") or table.find("ageerr", "Lbin_lo")
    return not are_ages and (bins[0].before == "l" or bins[0].start > 2)


def tally(table: Table, options: PlanOptions, reading: Reading) -> Declared:
    """Turn compositions into a tally of the rows and bins that Stock Synthesis itself would fit."""
    labels = {name: one.label for name, one in _bins(table).items()}
    table = _with_bins(wide.by_class(table, labels, "length", "count"), options, reading)
    aside = np.zeros(len(table), dtype=bool)
    for column in filter(None, (_fleet(table), table.find("year", "yr"))):
        aside |= table.columns[column].where(lambda text: text.startswith("-") or text == "NA")
    if aside.any():
        reading.note(
            f"{table.name}: set aside {row_list(table.rows[aside])} (a negative year or fleet)."
        )
    if SET in table.columns and (sex := table.find("sex", "gender", "sexes")):
        males, both = table.matching(sex, ["2"]), table.matching(sex, ["3"])
        aside |= ~both & (table.matching(SET, ["2"]) != males)
        reading.note(
            f"{table.name}: by '{sex}', 0 and 1 take the first bins, 2 the second, and 3 both."
        )
    sooner = [condition for condition in options.where if column_of(table, condition)]
    table = selected(table.take(~aside).without(SET), sooner, reading)
    part = table.find("part", "partition")
    times = list(filter(None, map(table.find, ("year", "yr", "month", "seas"))))
    if times:
        names = table.joined(times, "-")
        if part and len(table.labels(part)[0]) > 1:
            is_discard = table.matching(part, ["1"])
            codes = np.where(is_discard, names.codes + len(names.texts), names.codes)
            names = Cells(
                names.texts + [f"{name} discarded" for name in names.texts], codes.astype(np.int32)
            )
        table = table.with_column("sample", names)
    table = selected(table, [one for one in options.where if one not in sooner], reading)
    samples = list(filter(None, (table.find("sample"), part)))
    roles = {"length": ["length"], "count": ["count"], "population": samples}
    uses = dict.fromkeys(labels, "each a length class") | dict.fromkeys(times, "part of sample")
    return Declared(table, "Stock Synthesis length compositions", roles, uses=uses, wide="classes")


def _bins(table: Table) -> dict[str, header_classes.ClassHeader]:
    return header_classes.class_headers(list(table.columns))


def _with_bins(table: Table, options: PlanOptions, reading: Reading) -> Table:
    """Turn the bins' labels into classes, of which the first and last are open.

    The first bin holds all animals that are shorter, and the last all that are longer.
    """
    given = options.model_dump(include={"class_label", "class_width"}, exclude_unset=True)
    if "class_label" not in given:
        reading.note(
            f"{table.name}: as in Stock Synthesis, each bin is named by its lower limit (see "
            "--class-label)."
        )
    label, width = given.get("class_label", "lower"), given.get("class_width")
    bins = classes_of(table, "length", label, width, are_all_listed=True)
    widths = (
        bins.widths
        if bins.widths is not None
        else 0 * bins.lengths + rounding_step(np.unique(bins.lengths))
    )
    is_end = (bins.lengths == bins.lengths.min()) | (bins.lengths == bins.lengths.max())
    headers = table.columns["length"]
    first = np.unique(headers.codes, return_index=True)[1]
    cells = ClassCells(
        headers.texts, headers.codes, bins.lengths[first], widths[first], is_end[first]
    )
    return replace(table, columns=table.columns | {"length": cells})


def _fleet(table: Table) -> str | None:
    return next(
        (name for name in table.columns if words.words(name)[:1] in (("fleet",), ("flt",))), None
    )
