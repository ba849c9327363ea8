"""Capture histories as the program MARK takes them, in an .inp file.

Each record is a history, its frequency in each group, any covariates, and a semicolon.
"""

import re
from array import array
from collections.abc import Iterator

import numpy as np

from sizemort.core.findings import Reading
from sizemort.errors import Doubt, InputError, listing, mention
from sizemort.formats.declared import Declared
from sizemort.tables.grid import Cells, check_shape, columns_of_rows
from sizemort.tables.table import Table

_COMMENT = re.compile(r"/\*.*?(\*/|\Z)", re.DOTALL)
_STATEMENT = re.compile(r"[^;\s][^;]*")
_RECORD = re.compile(r"[0-9A-Z.]{2,}(\s+-?[\d.]+([eE][+-]?\d+)?)+\s*", re.IGNORECASE)
_LABEL = re.compile(r"glabel\s*\(\s*(\d+)\s*\)\s*=\s*(.*)", re.IGNORECASE | re.DOTALL)
# Older files wrap their records in commands.
_COMMAND = re.compile(r"(proc|group|occasions|time\s+interval)\b|glabel\s*\(", re.IGNORECASE)


def histories(name: str, text: str, groups: int | None, reading: Reading) -> Declared | None:
    """Return a row for each record and group that has animals; None if it is no MARK file."""
    if not _is_mark(text):
        return None
    check_shape(name, text.count(";"), 0)
    labels, rows = dict[int, str](), array("q")
    columns = columns_of_rows(name, _records(name, _without_comments(name, text), labels, rows))
    if not columns or len(columns[0][0]) == 2:
        raise InputError(
            f"{name} has no MARK history of three places or more; in one of two, 11 may be a "
            "recapture or a death. Give a row for each animal, with a column 'caught' or "
            "'survived'."
        )
    names = ["ch", *(f"number {place}" for place in range(1, len(columns)))]
    raw = Table(
        name, dict(zip(names, columns, strict=True)), np.frombuffer(rows, np.int64), "point"
    )
    groups = groups or max(labels, default=0) or _groups(raw)
    if groups >= len(names):
        raise InputError(
            f"{name} has {len(names) - 1} numbers after each history, too few for {groups} groups. "
            f"Correct {mention('mark_groups')}."
        )
    frequencies = np.column_stack([raw.numbers(column) for column in names[1 : groups + 1]])
    records, group = np.nonzero(frequencies)
    covariates = {f"covariate {i}": cells for i, cells in enumerate(columns[groups + 1 :], 1)}
    table = Table(name, {"ch": columns[0]} | covariates, raw.rows, "point").take(records)
    table = table.with_values("freq", frequencies[records, group])
    group_names = [labels.get(number, str(number)) for number in range(1, groups + 1)]
    animals = np.abs(frequencies).sum(axis=0)
    sizes = listing(f"{label} has {n:,.0f}" for label, n in zip(group_names, animals, strict=True))
    reading.note(
        f"{name}: a MARK file. Its columns were named 'ch', 'freq', 'group' (of {groups}; see "
        "--mark-groups), and 'covariate 1' and so on for any others."
        + (f" Of the groups' animals, {sizes}; see --where group=." if groups > 1 else "")
    )
    table = table.with_column("group", Cells(group_names, group.astype(np.int32)))
    roles = {"history": ["ch"], "count": ["freq"], "population": ["group"] if labels else []}
    return Declared(table, "MARK capture histories", roles, groups=groups)


def _is_mark(text: str) -> bool:
    top = _COMMENT.sub(" ", text[:200_000])
    if not top.strip():
        return text.lstrip().startswith("/*")
    first = next((s for s in _STATEMENT.finditer(top) if not _COMMAND.match(s[0])), None)
    if not first or not _RECORD.fullmatch(first[0]) or ";" not in text[:200_000]:
        return False
    return bool(re.search(r"[01]|^[A-Z]+$", first[0].split()[0])) and first[0].count("\n") < 3


def _without_comments(name: str, text: str) -> str:
    """Blank the comments out, but keep their lines, by which rows are numbered."""

    def blank(comment: re.Match[str]) -> str:
        if not comment[1]:
            row = comment.string.count("\n", 0, comment.start()) + 1
            raise InputError(f"{name}, row {row}: a comment is never closed. End it with */.")
        return " " + "\n" * comment[0].count("\n")

    return _COMMENT.sub(blank, text if "\n" in text else text.replace("\r", "\n"))


def _records(
    name: str, text: str, labels: dict[int, str], rows: "array[int]"
) -> Iterator[list[str]]:
    """Yield each record's cells. Its row goes into `rows`, and the groups' names into `labels`."""
    row, counted, width = 1, 0, 0
    for statement in _STATEMENT.finditer(text):
        row, counted = row + text.count("\n", counted, statement.start()), statement.start()
        if not _RECORD.fullmatch(statement[0]) and _COMMAND.match(statement[0]):
            if label := _LABEL.fullmatch(statement[0]):
                labels[int(label[1])] = label[2].strip()
            continue
        cells = statement[0].split()
        width = width or len(cells)
        if len(cells) != width or not _RECORD.fullmatch(statement[0]):
            raise InputError(
                f"{name}, row {row}: like the first record, it needs a history, {width - 1} "
                "numbers and a semicolon. Correct it."
            )
        rows.append(row)
        yield cells


def _groups(raw: Table) -> int:
    """Return how many of the numbers are frequencies, or ask if the values leave that open."""
    has_animals, fewest, most, is_tally = np.zeros(len(raw), dtype=bool), 0, 0, False
    are_alike = True  # the later whole numbers vary as frequencies do
    for place, column in enumerate(list(raw.columns)[1:], 1):
        values = np.abs(raw.numbers(column))
        if (values % 1 > 0).any():
            break
        most = place
        if fewest:
            are_alike &= bool(values.max() >= 2 * values.min())
            continue
        has_animals |= values > 0
        is_tally |= bool(values.max() > 1)
        fewest = place if has_animals.all() else 0
    if not fewest or fewest == most or not is_tally:  # with one animal to a record, the rest is its
        return fewest or most or 1
    if are_alike and raw.columns["ch"].variety() == len(raw):
        return most
    raise InputError(
        f"{raw.name}: a MARK file does not say how many of the numbers after each history count "
        f"the animals of a group, and how many are covariates such as length. Give the number of "
        f"groups, {fewest} to {most}, with {mention('mark_groups')}.",
        doubt=Doubt("mark_groups", range(fewest, most + 1), supported=()),
    )
