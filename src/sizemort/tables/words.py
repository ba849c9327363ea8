"""What the text of a cell means, whatever its case, spacing or accents."""

import re
import unicodedata
from functools import lru_cache

_MISSING = frozenset(["", "na", "n/a", "n.a.", "#n/a", "nan", "null", "<na>", ".", "-", "--"])
_MISSING_CODE = re.compile(
    r"\W+|x+|-[\d.]+|0([.,]0*)?|n\W?[adkmrst]\W?|#?(none|nil|lost|miss\w*|unk\w*|unread\w*|blank|void"
    r"|escaped|released|damaged|broken|not? \w+|un(measur|ag|record|determin)ed|value!|div/0!|ref!)"
)
_DASHES = str.maketrans(dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-"))
STAGE_PAIRS = (("pre", "post"), ("before", "after"), ("autumn", "spring"), ("fall", "spring"))
_BESIDE_A_STAGE = {"winter", "n", "count", "number", "freq", "length", "mm", "cm"}
_SEXES = {
    "female": "f female fem femelle h hembra w weiblich \u2640",
    "male": "m male mâle macho männlich \u2642",
    "1": "1",
    "2": "2",
}
_ROMAN_UNITS = ["", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix"]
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
    """Return a text with one spelling for every kind of space, dash and full-width digit."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate(_DASHES).replace("\u200b", "")
    return " ".join(text.split())


def label_key(text: str) -> str:
    """Return a key shared by all spellings of a label: 'Pre ' and 'pre', '1998' and '1998.0'."""
    return re.sub(r"^(-?\d+)[.,]0+$", r"\1", plain(text).casefold().rstrip(". "))


def sex_named(label: str) -> str | None:
    """Return 'female' or 'male' for a word that means one, and '1' or '2' for those usual codes."""
    key = label_key(label).removesuffix("s")
    return next((sex for sex, spellings in _SEXES.items() if key in spellings.split()), None)


def is_missing(text: str) -> bool:
    """Say whether a cell is blank, or has a usual code for a missing value, such as NA."""
    return plain(text).casefold() in _MISSING


def is_missing_code(text: str) -> bool:
    """Say whether a text could stand for a missing value, though it is no usual code."""
    return bool(_MISSING_CODE.fullmatch(plain(text).casefold()))


@lru_cache(maxsize=4096)
def words(text: str) -> tuple[str, ...]:
    """Split a text into lower-case words without accents, at punctuation and in camelCase."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text)
    bare = "".join(c for c in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(c))
    return tuple(re.findall(r"[^\W_]+", bare.casefold()))


def is_period(text: str) -> bool:
    """Say whether a text has a year, a date, a month or a season in it."""
    return bool(_DATE.search(text) or set(words(text)) & _PERIOD_WORDS)


def is_year(text: str) -> bool:
    """Say whether the whole of a text is a year from 1800 to 2099."""
    return bool(re.fullmatch(r"(1[89]|20)\d\d([.,]0)?", text))


def is_total(text: str) -> bool:
    """Say whether a label names a total or a subtotal, in any of several languages."""
    return bool(_TOTAL.fullmatch(label_key(text).rstrip(":.= ")))


def is_statistic(text: str) -> bool:
    """Say whether a label starts with a word such as 'mean', 'n' or 'total'.

    Such words end a table, but may also be a site or a sex code.
    """
    key = label_key(text)
    return not is_missing(text) and bool(_STATISTIC.match(key) or re.match("(sub-? ?)?total", key))


def stage_pairs(labels: list[str]) -> list[tuple[str, str]]:
    """Return the pairs of labels that plainly mean before and after winter."""

    def called(stage: str) -> list[str]:
        return [
            label
            for label in labels
            if [word for word in words(label) if word not in _BESIDE_A_STAGE and not word.isdigit()]
            in ([stage], [stage + "winter"])
        ]

    return [
        (before, after)
        for pre, post in STAGE_PAIRS
        for before in called(pre)
        for after in called(post)
    ]


def roman_number(text: str) -> int | None:
    """Return the value of a Roman numeral up to XXXIX."""
    found = re.fullmatch(r"(?=.)(x{0,3})(ix|iv|v?i{0,3})", text.casefold())
    return 10 * len(found[1]) + _ROMAN_UNITS.index(found[2]) if found else None


def natural_order(label: str) -> list[tuple[float, str]]:
    """Return a sort key under which 'site 2' comes before 'site 10'."""
    return [
        (float(part), "") if i % 2 else (float("inf"), part.casefold())
        for i, part in enumerate(re.split(r"(\d+(?:\.\d+)?)", label))
        if part
    ]
