"""The labels that sort datasets into species, studies and other levels."""

from difflib import SequenceMatcher
from itertools import combinations, permutations

import numpy as np

from sizemort.core.findings import Reading
from sizemort.errors import listing
from sizemort.tables import words
from sizemort.tables.table import Table

RANKS = (
    "phylum",
    "class",
    "order",
    "family",
    "subfamily",
    "tribe",
    "genus",
    "species",
    "subspecies",
)
FEW_GROUPS = 5


def read_levels(table: Table, levels: list[str], reading: Reading) -> dict[str, list[str]]:
    """Return each row's label for the dataset and every level, and check how they nest."""
    labels = {name: row_labels(table, name) for name in dict.fromkeys(["dataset", *levels])}
    for name, texts in labels.items():
        column = table.require(name, "levels")
        table.refuse(np.array(texts) == "", column, "names no group. Fill it in on every row.")
        _warn_of_lookalikes(table, column, reading)
        if name in levels and len(set(texts)) < FEW_GROUPS:
            reading.warn(
                "few_groups",
                f"The level '{name}' has too few groups ({len(set(texts))}) to estimate its "
                f"spread: sd_{name} will lean on its prior.",
            )
    for inner, outer in permutations(labels, 2):
        is_rank = inner in RANKS and outer in RANKS and RANKS.index(inner) > RANKS.index(outer)
        if inner == "dataset" or is_rank:
            require_nested(table, labels, inner, outer)
    for one, other in combinations(sorted(levels, key=depth), 2):
        pairs = set(zip(labels[one], labels[other], strict=True))
        if len(pairs) == len(set(labels[one])) == len(set(labels[other])):
            reading.warn(
                "same_groups",
                f"Each {one} has just one {other}, so the data cannot tell those two levels apart: "
                f"the priors split the spread between sd_{one} and sd_{other}. Report neither "
                "alone, or drop one from --levels.",
            )
    return labels


def depth(name: str) -> int:
    """Return a level's place in the order: ranks from the top, other levels, then the dataset."""
    if name in RANKS:
        return RANKS.index(name)
    return len(RANKS) + 1 if name == "dataset" else len(RANKS)


def row_labels(table: Table, name: str) -> list[str]:
    """Return each row's label in a column, in one spelling; '' if it is blank."""
    names, index = table.labels(table.require(name, "levels"))
    return [names[i] if i >= 0 else "" for i in index]


def require_nested(table: Table, labels: dict[str, list[str]], inner: str, outer: str) -> None:
    """Refuse a group of the inner level that lies under two groups of the outer."""
    first: dict[str, int] = {}
    for index, name in enumerate(labels[inner]):
        earlier = first.setdefault(name, index)
        if labels[outer][earlier] != labels[outer][index]:
            raise table.error(
                index,
                table.require(outer, "levels"),
                f"{inner} '{name}' is under '{labels[outer][index]}' here, but under "
                f"'{labels[outer][earlier]}' in row {table.rows[earlier]}. Correct one, or give "
                f"each {inner} a name of its own.",
            )


def _warn_of_lookalikes(table: Table, column: str, reading: Reading) -> None:
    spellings: dict[str, set[str]] = {}
    for text in table.columns[column].distinct():
        spellings.setdefault(words.label_key(text), set()).add(text)
    for same in spellings.values():
        if len(same) > 1:
            reading.warn(
                "similar_names",
                f"{table.name}, column '{column}': {listing(map(repr, sorted(same)))} differ only "
                "by case or spacing, and were taken as one. Rename one if they are two.",
            )
    # Names one letter apart share a form with one letter dropped.
    near: dict[str, set[str]] = {}
    for key in spellings:
        for form in {key, *(key[:i] + key[i + 1 :] for i in range(len(key)))}:
            near.setdefault(form, set()).add(key)
    pairs = {
        pair for keys in near.values() if len(keys) < 6 for pair in combinations(sorted(keys), 2)
    }
    for first, second in sorted(pair for pair in pairs if _is_likely_slip(*pair))[:10]:
        reading.warn(
            "similar_names",
            f"{table.name}, column '{column}': '{min(spellings[first])}' and "
            f"'{min(spellings[second])}' differ by one letter or space, and were kept apart. "
            "Correct one if it is a slip.",
        )


def _is_likely_slip(first: str, second: str) -> bool:
    """Say whether two names differ as by a slip of the pen.

    Codes such as 'site a' and 'site b', or 'smith 1998' and 'smith 1999', do not.
    """
    if first.replace(" ", "") == second.replace(" ", ""):
        return True
    changed = set(words.words(first)) ^ set(words.words(second))
    is_in_a_word = all(len(word) > 3 and word.isalpha() for word in changed)
    return is_in_a_word and SequenceMatcher(None, first, second).ratio() > 0.7
