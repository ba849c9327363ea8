"""Codes such as -999 that stand for a missing value."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sizemort.core.findings import Reading
from sizemort.core.schema import is_none
from sizemort.errors import listing
from sizemort.guessing.vocabulary import has
from sizemort.tables.grid import Cells
from sizemort.tables.table import Table, row_list
from sizemort.tables.words import label_key

_NEGATIVE = re.compile(r"\n([-\u2212][\d.,]+)(?=\n)")


def without_codes(table: Table, given: Sequence[str], reading: Reading) -> Table:
    """Replace the usual and the given codes for a missing value by NA, and note which.

    Each entry of `given` is CODE, COLUMN=CODE, or 'none' to take every number as it stands.
    """
    stated: dict[str | None, set[str]] = {}
    for entry in given:
        name, _, code = entry.rpartition("=")
        # Another file of the same fit may be the one that has the column.
        column = (table.meant(name.strip()) or "") if name else None
        stated.setdefault(column, set()).add(label_key(code))
        if column == "":
            reading.note(f"{table.name} has no column '{name.strip()}' (given to --missing).")
    if len(given) == 1 and is_none(given[0]):
        return table
    columns, rows, seen = {}, [], set[str]()
    for name, cells in table.columns.items():
        codes = stated.get(None, set()) | stated.get(name, set())
        found = _usual_codes(name, cells)
        if codes:
            found |= {text for text in cells.texts if label_key(text) in codes}
        if not found:
            continue
        is_code = cells.where(found.__contains__)
        if is_code.any():
            columns[name] = cells.with_texts(["NA" if t in found else t for t in cells.texts])
            rows.append(table.rows[is_code])
            seen |= set(map(label_key, found))
    if columns:
        reading.note(
            f"{table.name}: took {listing(sorted(seen))} for a missing value in "
            f"{listing(map(repr, columns), 6)} ({row_list(np.concatenate(rows))}; see --missing)."
        )
    return replace(table, columns=table.columns | columns)


def _usual_codes(header: str, cells: Cells) -> set[str]:
    """Return a column's texts such as -9 or -999 that stand for a missing value.

    Among other negative numbers, a code must lie far below them all.
    """
    joined = "\n" + "\n".join(cells.texts) + "\n"
    if "-9" not in joined and "\u22129" not in joined:
        return set()
    # Other rows of the sheet, which may hold other fields, share the column's texts.
    negative = _NEGATIVE.findall("\n" + "\n".join(cells.distinct()) + "\n")
    codes = {text for text in negative if re.fullmatch(r".9{1,5}([.,]0+)?", text)}
    digits = max((len(re.split("[.,]", t)[0]) for t in negative if t not in codes), default=0)
    if has(header, "may be negative"):
        digits = max(digits, 2)
    return {text for text in codes if len(label_key(text)) > digits}
