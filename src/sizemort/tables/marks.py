"""Cells that say yes or no, and cells that name an animal."""

import re

import numpy as np

from sizemort.core.arrays import Flags, Ints
from sizemort.tables import words
from sizemort.tables.grid import Cells
from sizemort.tables.table import Table

YES, NO = ("1", "y", "yes", "true", "t", "x"), ("0", "n", "no", "false", "f")
ALIVE = ("survived", "survival", "survivor", "survive", "alive", "lived", "live")
DEAD = ("dead", "died", "death", "deceased", "mort", "mortality", "carcass", "predated", "shed")
LOST_TO_VIEW = ("censored", "censor", "lost", "unknown", "lost signal", "collar failure")
_DIGIT, _PIT_DOT = re.compile(r"\d"), re.compile(r"(\x00[^\x00]{3})\.(?=[^\x00]{10})")
_NO_TAG = re.compile(r"(un|no|not|non)\W*(tag\w*|mark\w*)?|new|0+")


def is_yes(table: Table, column: str) -> Flags:
    """Flag the rows that say yes, and refuse any cell that is no known mark."""
    problem = "is not yes or no. Write 1, 0 or a blank, with a row for each animal."
    table.refuse(unreadable(table, column), column, problem)
    return table.matching(column, YES)


def is_no(table: Table, column: str) -> Flags:
    """Flag the rows that say no. A blank does not."""
    return table.matching(column, NO)


def holds_marks(table: Table, column: str) -> bool:
    """Say whether a column has only a few texts, all of them blanks, yes, no or known fates."""
    return table.columns[column].variety() < 12 and not unreadable(table, column).any()


def holds_codes(table: Table, column: str) -> bool:
    """Say whether an occasion's column has marks, or digits for the places of capture: no sizes."""
    texts = (text for text in table.columns[column].distinct() if not words.is_missing(text))
    return holds_marks(table, column) or all(len(text) == 1 and text.isdigit() for text in texts)


def unreadable(table: Table, column: str) -> Flags:
    """Flag the rows that are neither missing, nor yes or no, nor a known word for a fate."""
    known = {*YES, *NO, *ALIVE, *DEAD, *LOST_TO_VIEW}
    return table.columns[column].where(
        lambda text: not words.is_missing(text) and words.label_key(text) not in known
    )


def animal_numbers(table: Table, columns: list[str]) -> Ints:
    """Number the animals that some columns name, with -1 for a row whose last has no tag."""
    cells = table.columns[columns[-1]]
    # One long text is far quicker to mend than a million short ones. No cell holds a NUL.
    joined = "\0".join(["", *cells.texts, ""]).casefold().replace(" ", "").replace(".0\0", "\0")
    # Readers write a PIT tag with or without a dot after its first three characters.
    joined = _PIT_DOT.sub(r"\1", joined) if "." in joined else joined
    # A spreadsheet drops the leading zeros of some copies of a tag.
    keys = re.sub(r"\x000+(?!\x00)", "\0", joined).split("\0")[1:-1]
    is_tag = np.fromiter(map(bool, map(_DIGIT.search, keys)), bool, len(keys))
    # Where most tags hold digits, a word is no tag; but colour bands have none.
    if is_tag.mean() < 0.5 and len(keys) > 10:
        no_tags = (words.is_missing, words.is_missing_code, _NO_TAG.fullmatch)
        is_tag = np.array([not any(test(key) for test in no_tags) for key in keys])
    distinct = Cells.of(keys)
    is_tag &= distinct.codes != (distinct.texts.index("0") if "0" in keys else -1)
    numbers = distinct.codes[cells.codes].astype(np.int64)
    if len(columns) > 1:
        numbers += len(keys) * table.combinations(columns[:-1])[1]
        numbers = np.unique(numbers, return_inverse=True)[1]
    return np.where(is_tag[cells.codes], numbers, -1)
