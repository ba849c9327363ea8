"""Check a fit's conclusions: word for word, or by their codes if another version wrote them."""

import re

import numpy as np

from sizemort.core import releases
from sizemort.core.arrays import jsonable
from sizemort.core.findings import Findings
from sizemort.studies.audit import Audit

_FIGURE = re.compile(r"(?<![\w.])-?\d+(?:,\d{3})*(?:\.\d+)?(?![\d%]|\.\d)")


def check_conclusions(old: Findings, new: Findings, audit: Audit) -> None:
    """Note each stored conclusion that the new findings do not bear out.

    Another version may put one in other words, provided that its figures are still given.
    """
    if not audit.may_gain:
        audit.sentences("a conclusion", old.sentences, new.sentences)
        codes = ([conclusion.code for conclusion in side.conclusions] for side in (old, new))
        audit.sentences("a conclusion's code", *codes)
        return
    for stored in old.conclusions:
        if any(audit.says_the_same(stored.text, text) for text in new.sentences):
            continue
        source = stored.code or releases.successor_of(stored.text)
        if source and _has_figures(stored.text, _figures_from(source, new)):
            audit.unchecked.append("the words of conclusions that are now put in another way")
        else:
            audit.differ("a conclusion", stored.text, "missing")


def _figures_from(source: str, findings: Findings) -> list[float] | None:
    """Return the numbers in the conclusions with some code, or in a table named as a CSV file.

    Returns None if there is no such conclusion or table.
    """
    if source.endswith(".csv") and (table := findings.tables.get(source.removesuffix(".csv"))):
        cells = (cell for column in table.columns.values() for cell in jsonable(column))
        texts = [f"{cell:f}" if isinstance(cell, float) else str(cell) for cell in cells]
    else:
        texts = [one.text for one in findings.conclusions if one.code == source]
    figures = _FIGURE.findall(" ".join(texts))
    return [float(figure.replace(",", "")) for figure in figures] if texts else None


def _has_figures(sentence: str, known: list[float] | None) -> bool:
    """Say whether every number in a sentence is among the `known` ones.

    Derived again, a number may round the other way in its last digit.
    """
    return known is not None and all(
        np.any(np.abs(np.subtract(known, float(figure.replace(",", "")))) < _slack(figure))
        for figure in _FIGURE.findall(sentence)
    )


def _slack(figure: str) -> float:
    """Return how far from a printed number another may lie, and differ only by rounding."""
    decimals = len(figure.partition(".")[2])
    return float(1.5 * 0.1**decimals) if decimals else 0.6
