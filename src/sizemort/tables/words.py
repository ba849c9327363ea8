"""What headers and labels mean, whatever their case, spacing or accents."""

import re
import unicodedata
from functools import lru_cache

MILLIMETRES_PER = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "um": 0.001, "in": 25.4}
_UNIT_SPELLINGS = {unit: unit for unit in MILLIMETRES_PER} | {
    prefix + ending: unit
    for prefix, unit in (("milli", "mm"), ("centi", "cm"), ("", "m"), ("micro", "um"))
    for ending in ("metre", "metres", "meter", "meters")
}
_UNIT_SPELLINGS |= {"inch": "in", "inches": "in", "μm": "um", "mms": "mm", "cms": "cm"}

_MISSING = frozenset(["", "na", "n/a", "n.a.", "#n/a", "nan", "null", "<na>", ".", "-", "--"])
_MISSING_CODE = re.compile(
    r"\W+|x+|-[\d.]+|0([.,]0*)?|n\W?[adkmrst]\W?|#?(none|nil|lost|miss\w*|unk\w*|unread\w*|blank|void"
    r"|escaped|released|damaged|broken|not? \w+|un(measur|ag|record|determin)ed|value!|div/0!|ref!)"
)
_DASHES = str.maketrans(dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-"))
_LENGTH_WORDS = frozenset(
    """
    length lengths len fl tl sl svl forklength totallength standardlength lngt longitud
    longueur lange laenge lengde langd talla tallas taille comprimento
    """.split()
)
_WEAK_LENGTH_WORDS = frozenset(["size", "sizes", "long", "l", "lt", "lf", "midpoint", "ml"])
_NOT_LENGTH_WORDS = frozenset(["type", "unit", "units", "code", "id", "method", "mesh", "sample"])
_COUNT_WORDS = frozenset(
    """
    count counts n freq frequency number numbers abundance frecuencia anzahl
    """.split()
)
_COUNT_FILLERS = frozenset(
    ["of", "fish", "animals", "individuals", "at", "length", "total", "measured", "caught"]
)
STAGE_COLUMNS = ("sample", "season", "stage", "period")
STAGE_PAIRS = (("pre", "post"), ("before", "after"), ("autumn", "spring"), ("fall", "spring"))
_PERIOD_WORDS = frozenset(
    [word for pair in STAGE_PAIRS for word in pair]
    + """
    winter summer january february march april may june july august september october november
    december jan feb mar apr jun jul aug sep sept oct nov dec
    """.split()
)
_DATE = re.compile(
    r"(?<!\d)(19|20)\d\d[01]\d[0-3]\d(?!\d)|(?<!\d)(1[89]|20)\d\d(?!\d)|\d{1,2}[./-]\d{1,2}[./-]\d\d"
)
_TOTAL = re.compile(
    r"(grand |sub-? ?)?(totals?|totale|totaux|gesamt|summe|suma)( general| geral| [\d/-]+)?"
    r"|.{1,40} (sub-?)?total"
)
_STATISTIC = re.compile(
    r"(sum|mean|average|avg|median|sd|se|std|stdev|n|count|min|max|minimum|maximum|all)\b"
)


def plain(text: str) -> str:
    """One spelling for every kind of space, dash and full-width digit."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate(_DASHES).replace("\u200b", "")
    return " ".join(text.split())


def label_key(text: str) -> str:
    """Labels with the same key are the same label: 'Pre ' and 'pre', '1998' and '1998.0'."""
    return re.sub(r"^(-?\d+)[.,]0+$", r"\1", plain(text).casefold().rstrip(". "))


def is_missing(text: str) -> bool:
    return plain(text).casefold() in _MISSING


def is_missing_code(text: str) -> bool:
    """Could it stand for a missing value, though it is none of the usual codes?"""
    return bool(_MISSING_CODE.fullmatch(plain(text).casefold()))


@lru_cache(maxsize=4096)
def words(header: str) -> tuple[str, ...]:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", header)
    bare = "".join(c for c in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(c))
    return tuple(re.findall(r"[^\W_]+", bare.casefold()))


def unit_named(text: str) -> str | None:
    return _UNIT_SPELLINGS.get(plain(text).casefold())


def unit_of(header: str) -> str | None:
    """The unit of length in a header. 'in' and 'm' count only as its last word."""
    parts = words(header)
    units = [_UNIT_SPELLINGS[w] for w in parts if w in _UNIT_SPELLINGS and w not in ("in", "m")]
    if not units and len(parts) > 1 and parts[-1] in ("in", "m"):
        return parts[-1]
    return units[0] if units else None


def length_rank(header: str) -> int:
    """How surely a header names a body length: 2 surely, 1 for want of a better, 0 not."""
    parts = set(words(header))
    if parts & _NOT_LENGTH_WORDS or is_count(header):
        return 0
    if {re.sub(r"(mm|cm|class|\d)$", "", word) or word for word in parts} & _LENGTH_WORDS:
        return 2
    return int(bool(parts & _WEAK_LENGTH_WORDS) or unit_of(header) in ("mm", "cm", "um"))


def is_count(header: str) -> bool:
    parts = words(header)
    # 'Fish number' names a fish; 'number of fish' counts them.
    if parts == ("fish", "number"):
        return False
    return bool(set(parts) & _COUNT_WORDS) and set(parts) <= _COUNT_WORDS | _COUNT_FILLERS


def is_period(header: str) -> bool:
    """Is it a year, a date, a month or a season?"""
    return bool(_DATE.search(header) or set(words(header)) & _PERIOD_WORDS)


def is_year(text: str) -> bool:
    return bool(re.fullmatch(r"(1[89]|20)\d\d([.,]0)?", text))


def is_total(text: str) -> bool:
    return bool(_TOTAL.fullmatch(label_key(text).rstrip(":.= ")))


def is_comment(header: str) -> bool:
    return any(word.startswith(("note", "comment", "remark", "observ")) for word in words(header))


def is_statistic(text: str) -> bool:
    """Words that end a table, but may also be a site or a sex code."""
    key = label_key(text)
    return not is_missing(text) and bool(_STATISTIC.match(key) or key.startswith("total"))


def natural_order(label: str) -> list[tuple[float, str]]:
    """A sort key under which 'site 2' comes before 'site 10'."""
    return [
        (float(part), "") if i % 2 else (float("inf"), part.casefold())
        for i, part in enumerate(re.split(r"(\d+(?:\.\d+)?)", label))
        if part
    ]
