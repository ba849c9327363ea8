"""Columns that part a table into populations, which are seldom meant to be put together."""

import re

from sizemort.tables import words
from sizemort.tables.table import Table

_FILLERS = {"id", "code", "cd", "name", "no", "nr", "num", "number", "key", "of", "fish", "valid"}
_KINDS = (
    "cohort|yearclass|brood(year)?",
    "(itis|fao|alpha|worms)?(species|spp?|spec|taxon|taxa|scientific|sci|latin|common|aphia)"
    "(itis|worms|code|name|id|scientific|latin|common)*|svspp|especie|espece",
    "site|river|lake|stream|waterbody|stock|population|fleet|survey",
    "winter",
    "(sample|sampling|survey|catch|capture|collection|cruise|est)?(year|yr|yyyy|ano|annee|jahr)",
)
_BINOMIAL = re.compile(r"[A-Z][a-z]{2,}[ _][a-z]{2,}(us|is|um|ae|ii|a|i|ar|ens|ans|es|ps|x|ss)")
_NOT_NAMES = {"note", "notes", "comment", "comments", "remarks", "location", "habitat"}


def group_columns(table: Table) -> list[str]:
    """Cohorts first, then species, places and years."""
    stems = {
        name: "".join(re.sub(r"\d", "", word) for word in words.words(name) if word not in _FILLERS)
        for name in table.columns
    }
    found = [name for kind in _KINDS for name, stem in stems.items() if re.fullmatch(kind, stem)]
    return found + [n for n in table.columns if n not in found and _holds_binomials(table, n)]


def varying(table: Table, columns: list[str]) -> dict[str, list[str]]:
    """The labels of those columns that have more than one."""
    labels = {name: table.labels(name)[0] for name in columns}
    return {name: found for name, found in labels.items() if len(found) > 1}


def _holds_binomials(table: Table, column: str) -> bool:
    texts = table.columns[column].take(slice(2_000)).distinct()
    names = sum(bool(_BINOMIAL.fullmatch(text)) for text in texts)
    return names > len(texts) / 2 and not _NOT_NAMES & set(words.words(column))
