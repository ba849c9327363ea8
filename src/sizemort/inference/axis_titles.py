"""The user's own headers, as the titles of axes."""

import re
from collections.abc import Sequence

from sizemort.tables import words
from sizemort.tables.units import LENGTH

_SHORT = {"fl": "fork length", "tl": "total length", "sl": "standard length"}
_OF_CLASSES = {"mid", "midpoint", "lower", "upper", "limit", "class", "bin", "column"}


def column_title(*headers: str) -> str:
    """Join headers into a title, with spaces for underscores and a capital first letter."""
    return _sentence_case(", ".join(headers).replace("_", " "))


def size_title(headers: Sequence[str], when: str, unit: str | None) -> str:
    """Return a title for an axis of size, such as "Fork length before winter (mm)".

    It names what the samples' headers have in common, less any word for a time, a unit or a class.
    """
    unit = unit or next(filter(None, map(LENGTH.within, headers)), None)
    parts = [
        _SHORT.get(part.casefold(), part)
        for part in _parts(headers[0] if headers else "")
        if all(part.casefold() in map(str.casefold, _parts(header)) for header in headers)
        and not (LENGTH.named(part) and LENGTH.within(headers[0]))
        and not (words.is_period(part) or part.isdigit() or part.casefold() in _OF_CLASSES)
    ]
    name = _sentence_case(" ".join(parts)) or ("Length" if headers else "Size")
    return " ".join(filter(None, (name, when, f"({unit})" if unit else "")))


def _parts(header: str) -> list[str]:
    """Split a header into words, at spaces, punctuation and the capitals of camelCase."""
    spaced = re.sub(r"(?<=[a-z]{2})([A-Z])(?=[a-z])", lambda found: f" {found[1].lower()}", header)
    return re.findall(r"[^\s_.,()\[\]]+", spaced)


def _sentence_case(text: str) -> str:
    return text[:1].upper() + text[1:]
