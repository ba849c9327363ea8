"""What the headers of field data mean, for lengths, ages and tags alike."""

import re
from collections.abc import Iterable, Sequence

from sizemort.tables.words import is_count, words

HAULS = ("haul", "tow", "set", "trawl", "seine", "net", "lance")
PERHAPS_HAULS = ("station", "section", "bag", "trap", "reach", "transect", "cast", "pot", "drag")
# Within each of these, hauls or animals may be numbered afresh.
VISITS = ("station", "site", "river", "lake", "cruise", "trip", "vessel", "year")
PLACES = (*HAULS, *PERHAPS_HAULS, "sample", "cruise", "trip")
TAGS = ("tag", "pit", "pittag", "tagpit", "floy", "floytag", "fishtag", "band", "transponder")
ANIMALS = (
    "fish",
    "animal",
    "individual",
    "ind",
    "indiv",
    "specimen",
    "otolith",
    "unique",
    "uniquefish",
)
_NUMBER_WORDS = ("id", "no", "nr", "num", "number", "code")
_AGE_WORDS = {"age", "ages", "edad", "idade", "alter", "alder", "ageclass", "agegroup", "agerings"}
_NOT_AGE_WORDS = set("to max maximum maturity mean method error err at id unit units".split())
_MEASURES = {
    "shares": r"%|\b(percent\w*|pct|perc|proportions?|prop|shares?|relative|fraction)\b",
    "weights": r"\b(kg|g|gram|kilo\w*|tonne|ton|lb|weight|wt|wgt|mass|biomass|peso)s?\b",
    "rates": r"\b([cn]pue|per|density|rate)\b|/ ?(h|hr|hour|ha|km|m2|tow|haul|net)",
}
_LABELS = {*HAULS, *TAGS[:2]} | set(
    """
    id code year yr month day quarter station site sex age depth lat lon latitude longitude temp
    temperature cohort species fleet gear
    """.split()
)


def naming(headers: Iterable[str], kinds: Sequence[str]) -> list[str]:
    """The headers that name just one of these kinds, as 'Haul no' does, in the kinds' order."""
    stems = {h: "".join(word for word in words(h) if word not in _NUMBER_WORDS) for h in headers}
    forms = [{kind + end for end in ("", *_NUMBER_WORDS)} for kind in kinds]
    return list(dict.fromkeys(h for own in forms for h, stem in stems.items() if stem in own))


def is_haul(header: str) -> bool:
    return bool(set(HAULS) & set(words(header)))


def is_label(header: str) -> bool:
    """Does it say where, when or what, and not how large or how many?"""
    return bool(_LABELS & set(words(header)))


def names_a_total(header: str) -> bool:
    """Beside a row of counts: all of them, or all the animals that they were taken from."""
    return is_count(header) or bool({"nl", "lf", "measured", "total"} & set(words(header)))


def names_age(header: str) -> bool:
    parts = set(words(header))
    return bool(parts & _AGE_WORDS) and not parts & _NOT_AGE_WORDS


def measure_named(header: str) -> str | None:
    """'shares', 'weights' or 'rates', if the header says so: none is a number of animals."""
    text = f"{' '.join(words(header))} {re.sub(r'[^%/]*', '', header, count=1).casefold()}"
    return next((kind for kind, marks in _MEASURES.items() if re.search(marks, text)), None)
