"""Ages as people write them: 5, 5+, >=5, 1-4, YOY or IV."""

import re
from itertools import pairwise

import numpy as np

from sizemort.core.arrays import Floats, Ints
from sizemort.core.findings import Reading
from sizemort.errors import mention
from sizemort.plans.plan import PlannedTable
from sizemort.tables import limits, words
from sizemort.tables.table import Table, row_list
from sizemort.tables.units import DAYS_PER

_FEWEST_ANIMALS = 10
_FEWEST_AGES = 3  # below those that are odd
_NUMBER = r"\d[\d.,]*"
_AGE = re.compile(
    rf"(?:age ?)?(?:(?P<over>>=?|\u2265) ?)?(?P<first>{_NUMBER})"
    rf"(?: ?(?:-|to) ?(?P<last>{_NUMBER}))?(?: ?(?:y|yrs?|years?|[- ]?group))?"
    r"(?: ?(?P<plus>\+)| ?(?P<open>plus|(?:and|or|&) (?:over|older|more|above|up)))?"
)
_YOUNG = re.compile(r"y\W?o\W?y\W?|young.of.(the.)?year|< ?1|o[- ]?(\+|group)")


def ages_in(
    table: PlannedTable, within: Ints, are_counted: bool, whole_years: bool, reading: Reading
) -> tuple[Floats, Floats]:
    """Return each row's first and last age in years. The last is infinite for a plus group.

    `within` numbers the datasets.
    """
    cells = table.columns["age"]
    texts = _in_digits([words.plain(text).casefold() for text in cells.texts], cells.used())
    found = [_AGE.fullmatch(text) for text in texts]

    def part(name: str) -> list[str]:
        return [(match[name] or "") if match else "" for match in found]

    starts = [start or text for start, text in zip(part("first"), cells.texts, strict=True)]
    first = table.numbers("age", cells.with_texts(starts))
    first += np.array([sign == ">" for sign in part("over")])[cells.codes]
    last = table.numbers("age", cells.with_texts(part("last")))
    is_plus, is_over, is_open = (
        np.array(part(n), dtype=bool)[cells.codes] for n in ("plus", "over", "open")
    )
    if (unit := table.plan.units.get("age", "years")) != "years":
        reading.note(f"{table.name}: ages were converted from {unit} to years.")
        # A year is often counted as 365 days, or 52 weeks.
        first, last = (ages / int(DAYS_PER["years"] / DAYS_PER[unit]) for ages in (first, last))
    if are_counted:
        # In 0+, 1+ and 2+, the plus is the growth since the last birthday.
        pairs = np.unique(np.column_stack([within, first])[is_plus], axis=0)
        if len(pairs) > np.unique(within[is_plus]).size:
            reading.note(
                f"{table.name}: several ages end in +, so 1+ was read as age 1, and so on."
            )
            is_plus[:] = False
        if whole_years and ((first % 1 > 0).any() or unit != "years"):
            reading.note(
                f"{table.name}: ages with a fraction were rounded down to completed years."
            )
            first, last = np.floor(first), np.floor(last)
    last = np.where(is_plus | is_over | is_open, np.inf, np.where(np.isnan(last), first, last))
    if "age_to" in table.columns:
        ends = table.columns["age_to"]
        is_endless = ends.where(lambda text: text.casefold() in ("+", "inf"))
        plain = ["" if text.casefold() in ("+", "inf") else text for text in ends.texts]
        stated = np.where(is_endless, np.inf, table.numbers("age_to", ends.with_texts(plain)))
        table.refuse(stated < first, "age_to", "is below the row's age. Swap or correct them.")
        last = np.where(np.isnan(stated), last, stated)
    end = np.where(np.isinf(last), first, last)
    years = "whole years" if whole_years else "years"
    bad = (first < 0) | (end < first) | (end > limits.OLDEST_AGE)
    table.refuse(
        bad | ((first % 1 + end % 1 > 0) & whole_years),
        "age",
        f"is not an age. Give {years} from 0 to {limits.OLDEST_AGE}, as 5, 5+ or 1-4; if it is a "
        f"code for 'unknown', give it to {mention('missing')}.",
    )
    return first, last


def without_codes(
    table: Table,
    ages: tuple[Floats, Floats],
    counts: Floats,
    lengths: Floats,
    within: Ints,
    reading: Reading,
) -> Floats:
    """Return the first ages, with NaN and a warning for those that seem codes or slips.

    Those are ages far past the rest, and an age of 0 for large animals.
    """
    first, last = ages
    is_odd, is_seen = np.zeros(first.size, dtype=bool), (counts > 0) & (first >= 0)
    for dataset in np.unique(within[is_seen & (first > 5)]):
        own = (within == dataset) & is_seen
        seen = np.unique(first[own])
        for below, age in list(pairwise(seen))[max(seen.size - 3, _FEWEST_AGES - 1) :]:
            if age > 3 * below + 5 or (age == 99 and below < 60):
                is_odd |= own & (first >= age) & (first == last)
    young, older = (is_seen & (lengths > 0) & own for own in (last == 0, first > 1))
    if min(young.sum(), older.sum()) >= _FEWEST_ANIMALS:
        # Against age 2 or the next that there is, as a late age 0 may be as long as an early age 1.
        second = older & (first == first[older].min())
        is_odd |= young & (np.quantile(lengths[young], 0.75) > np.median(lengths[second]))
    if is_odd.any():
        reading.warn(
            "odd_ages",
            f"{table.name}, {row_list(table.rows[is_odd])}: age {first[is_odd][0]:g} does not fit "
            "the rest of the sample, and was taken as unknown. Correct it, or give it to "
            "--missing if it is a code; if it is true, give --exact-ages.",
            exact_ages=True,
        )
    return np.where(is_odd, np.nan, first)


def _from_roman(text: str) -> str:
    """Write an age such as 'iv' or 'iv+' in digits. Any other text is left as it is."""
    numeral = text.removesuffix("+").removesuffix(" ")
    number = words.roman_number(numeral)
    return text.replace(numeral, str(number)) if number else text


def _in_digits(texts: list[str], used: list[int]) -> list[str]:
    """Write Roman numerals, and words for the young of the year, in digits.

    Roman numerals count only if most ages are so written, as X may also mean 'unread'.
    """
    given = [texts[code] for code in used if not words.is_missing(texts[code])]
    if sum(_from_roman(text) != text for text in given) > max(len(given) / 2, 1):
        texts = [_from_roman(text) for text in texts]
        texts = ["0" if text == "o" else text for text in texts]
    return ["0" if _YOUNG.fullmatch(text) else text for text in texts]
