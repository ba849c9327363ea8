"""Numbers as they are written around the world."""

import re
from dataclasses import dataclass

import numpy as np

from sizemort.core.arrays import Floats
from sizemort.errors import Doubt, mention
from sizemort.tables import limits
from sizemort.tables.words import is_missing, plain

_BARE = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_STARTS_NUMBER = re.compile(
    r"[<>\u2264\u2265~=+'\-\u2212 ]*[.,]?\d|[\[(](\d[\d.e+]*|-Inf) ?[,;-] ?(\d|Inf)"
)
_NOT_BARE_CHARACTER = re.compile(r"[^0-9.]")
_TWO_WAYS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_SPACED_THOUSANDS = re.compile(r"(?<=\d)[ '\u2019](?=\d{3}(?!\d))")
_THOUSANDS = {
    "point": re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?"),
    "comma": re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}


@dataclass
class NumberError(Exception):
    """An error for the text at `index`, which cannot be read as one number."""

    index: int
    problem: str
    doubt: Doubt | None = None


def looks_numeric(text: str) -> bool:
    """Say whether a number was meant. True of '7o' and '>100', which are then refused by name."""
    return bool(_STARTS_NUMBER.match(text))


def rough_number(text: str) -> float:
    """Read a number whatever its decimal mark, near enough to judge a column by; or NaN."""
    text = re.sub(r"[\s']|[.,](?=.*[.,])", "", text).replace(",", ".").replace("\u2212", "-")
    is_number = re.fullmatch(r"-?\d{0,18}\.?\d{1,18}([eE][+-]?\d\d?)?", text)
    return float(text) if is_number else np.nan


def are_shares(values: Floats) -> bool:
    """Say whether the values are fractions that add up to 1 or 100, but for rounding."""
    total = np.nansum(values)
    return bool((values % 1 > 1e-9).any() and min(abs(total - 1), abs(total / 100 - 1)) < 0.006)


def parse_numbers(texts: list[str], decimal: str | None, points_doubtful: bool) -> Floats:
    """Read a column's texts together, since one '72,5' shows what '1,234' means. NaN if missing.

    `points_doubtful` says that the file's delimiter suggests a decimal comma.
    """
    values = _parsed(texts, decimal, points_doubtful)
    if (is_absurd := np.abs(values) > limits.NUMBER).any():
        index = int(is_absurd.argmax())
        raise NumberError(index, f"'{texts[index][:40]}' is too large to be real. Correct it.")
    return np.where(np.abs(values) < 1 / limits.NUMBER**2, 0, values)


def _parsed(texts: list[str], decimal: str | None, points_doubtful: bool) -> Floats:
    if (
        decimal != "comma"
        and not points_doubtful
        and not _NOT_BARE_CHARACTER.search("".join(texts))
    ):
        try:
            return np.array([text or "nan" for text in texts], dtype=float)
        except ValueError:
            pass
    cleaned = [_SPACED_THOUSANDS.sub("", plain(text).removeprefix("'")) for text in texts]
    mark = decimal or _decimal_mark(cleaned)
    # '1.234' among whole numbers may be a thousand; where all have three decimals it is not.
    points_doubtful = points_doubtful and any(text.isdigit() for text in cleaned)
    values = np.full(len(texts), np.nan)
    for index, text in enumerate(cleaned):
        if is_missing(text):
            continue
        if mark is None and _TWO_WAYS.fullmatch(text) and ("," in text or points_doubtful):
            raise NumberError(
                index,
                f"'{text}' reads two ways, as {re.sub('[.,]', '', text)} or as "
                f"{text.replace(',', '.')}. Give {mention('decimal', 'point')} or "
                f"{mention('decimal', 'comma')}.",
                Doubt("decimal", ["point", "comma"], supported=()),
            )
        if mark and _THOUSANDS[mark].fullmatch(text):
            text = text.replace("," if mark == "point" else ".", "")
        if decimal != "point":
            text = text.replace(",", ".")
        if not _BARE.fullmatch(text):
            raise NumberError(
                index,
                f"'{texts[index][:40]}' is not a number. Correct it; if it stands for a missing "
                f"value, give it to {mention('missing')}.",
            )
        values[index] = float(text)
    return values


def _decimal_mark(texts: list[str]) -> str | None:
    """Return 'point' or 'comma' if the numbers that read only one way agree on it; else None."""
    marks = set()
    for text in texts:
        separators = re.findall(r"[.,]", text)
        if separators and looks_numeric(text) and not _TWO_WAYS.fullmatch(text):
            repeated = separators.count(separators[-1]) > 1
            marks.add("point" if (separators[-1] == ".") != repeated else "comma")
    return marks.pop() if len(marks) == 1 else None
