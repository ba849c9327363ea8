"""Headers that are values themselves: classes or periods, running across the top."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from sizemort.tables.dates import is_date
from sizemort.tables.words import is_period, is_total, is_year, plain, roman_number

_NUMBER = r"\d+(?:[.,]\d+)?"
_CLASS = re.compile(
    rf"(?P<before>[^\W\d_][^\d<>\u2264\u2265\[(]*?)??[ _.]*"
    rf"(?P<label>[<>\u2264\u2265\[(]?=? ?(?P<start>{_NUMBER})(?: ?(?:-|to|[,;_]) ?{_NUMBER})?"
    r"[\])]?(?: ?\+|[ _]?plus)?)[ _]*(?P<after>[^\W\d_]*)(?: \(column \d+\))?"
)
FEWEST_CLASSES = 3


@dataclass(frozen=True)
class ClassHeader:
    """A header that names a class: 'len_40mm' is '40', with the words 'len' and 'mm'."""

    label: str
    start: float
    before: str
    after: str


def class_header(text: str) -> ClassHeader | None:
    """Read a header such as '40-44', 'age 3' or 'IV' as a class; None if it is not one."""
    if roman := roman_number(text.rstrip("+ ")):
        return ClassHeader(f"{roman}{'+' if '+' in text else ''}", roman, "age", "")
    match = _CLASS.fullmatch(plain(text))
    if not match:
        return None
    label = re.sub(r"[ _]?plus", "+", match["label"]).replace("_", "-")
    start = float(match["start"].replace(",", "."))
    # So that '<20' comes before '20', and '>70' after '70'.
    start += {">": 1e-6, "<": -1e-6}.get(label[0], 0.0)
    return ClassHeader(label, start, (match["before"] or "").casefold(), match["after"].casefold())


def classes_across(headers: Sequence[str]) -> dict[int, ClassHeader]:
    """Return, by position, the longest stretch of headers that rise in steps.

    The stretch may come once or, as for two sexes, twice.
    """
    parsed = [class_header(header) for header in headers]
    runs: list[dict[int, ClassHeader]] = []
    for index, one in enumerate(parsed):
        last = parsed[index - 1] if index else None
        if one and not (last and last.before == one.before and last.start < one.start):
            runs.append({})
        if one:
            runs[-1][index] = one
    runs = [run for run in runs if _steps_evenly([one.start for one in run.values()])]
    longest = max(runs, key=len, default={})
    labels = [one.label for one in longest.values()]
    if all(map(is_year, labels)) or any(one.before == "column" for one in longest.values()):
        return {}
    alike = [run for run in runs if [one.label for one in run.values()] == labels]
    return {index: one for run in alike for index, one in run.items()}


def class_headers(headers: Sequence[str], is_sure: bool = False) -> dict[str, ClassHeader]:
    """Return the headers that are classes. `is_sure` takes them even in uneven steps."""
    # One that is out of step would otherwise be taken for a label, and its animals lost.
    kinds = {one.before for one in classes_across(headers).values()}
    kinds = kinds or {one.before for one in classes_across(headers[::-1]).values()} - {""}
    kinds = kinds or ({"", "age"} if is_sure else set())
    parsed = {name: class_header(name) for name in headers}
    found = [(name, one) for name, one in parsed.items() if one and one.before in kinds]
    is_falling = all(a.start > b.start for (_, a), (_, b) in pairwise(found))
    return dict(found[::-1] if is_falling else found)


def is_class_row(row: Sequence[str]) -> bool:
    """Say whether a row is a header whose only numbers are bare classes."""
    found = classes_across(row)
    others = [cell for index, cell in enumerate(row) if index not in found]
    fewest = FEWEST_CLASSES if others else FEWEST_CLASSES + 1
    return (
        len(found) >= fewest
        and not any(one.before for one in found.values())
        and not any(cell[:1].isdigit() for cell in others)
    )


def is_period_row(row: Sequence[str]) -> bool:
    """Say whether a row is all years, dates or seasons, but for a label in the corner."""
    cells = [cell for cell in row if cell and not is_total(cell)]
    if cells and not names_period(cells[0]) and not cells[0][0].isdigit():
        cells = cells[1:]
    return len(cells) > 1 and all(map(names_period, cells))


def names_period(text: str) -> bool:
    """Say whether a text is a year, date, month or season, and not just some number."""
    if re.fullmatch(r"[\d.,]+", text) and text.count(".") < 2:
        return is_year(text) or (len(text) == 8 and is_date(text))
    return is_period(text)


def _steps_evenly(starts: list[float]) -> bool:
    """Say whether enough of the steps between classes are equal.

    Not all need be, as classes may widen at the ends, and empty ones may be left out.
    """
    steps = Counter(round(b - a, 4) for a, b in pairwise(starts))
    return len(starts) >= FEWEST_CLASSES and max(steps.values()) >= max(2, 0.4 * len(starts))
