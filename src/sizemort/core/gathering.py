"""Say once what is said of many groups, without passing off one group's figures as the others'."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from sizemort.core.findings import Caution
from sizemort.errors import listing

Remedy = dict[str, Any]
_NUMBER = r"-?\d+(?:,\d{3})*(?:\.\d+)?"
_PARTICULARS = re.compile(
    r"((?<!\w)'[^']*'(?!\w)|rows? \d+(?:, \d+)*(?: and \d[\d,]*(?: more)?)?|\d{4}-\d\d(?:-\d\d)?"
    rf"|(?<![\w.]){_NUMBER})"
)


def gathered(messages: Iterable[tuple[str, str]]) -> list[tuple[list[str], str]]:
    """Merge the groups' messages of each kind into one, and return it with those groups.

    Messages are of one kind if they differ only in numbers, rows, dates and quoted names.
    """
    kinds: dict[tuple[str, ...], list[tuple[str, list[str]]]] = {}
    for group, message in messages:
        parts = _PARTICULARS.split(message)
        kinds.setdefault(tuple(parts[::2]), []).append((group, parts))
    return [
        (
            list(dict.fromkeys(group for group, _ in alike)),
            "".join(map(_spanning, zip(*(parts for _, parts in alike), strict=True))),
        )
        for alike in kinds.values()
    ]


def shared_remedy(remedies: dict[str, Remedy]) -> Remedy:
    """Return the remedy that all these groups advise, if they agree."""
    first, *others = remedies.values()
    return first if all(other == first for other in others) else {}


def gathered_cautions(
    cautions: Sequence[tuple[str, Caution]],
    naming: Callable[[list[str]], str],
    joining: Callable[[dict[str, Remedy]], Remedy] = shared_remedy,
) -> Iterator[Caution]:
    """Gather each group's warnings. `joining` makes one remedy from that of each group."""
    for code in dict.fromkeys(caution.code for _, caution in cautions):
        alike = [(group, caution) for group, caution in cautions if caution.code == code]
        for groups, message in gathered((group, caution.message) for group, caution in alike):
            remedy = joining({group: one.remedy for group, one in alike if group in groups})
            yield Caution(code, f"In {naming(groups)}: {message}", remedy)


def which(groups: Sequence[str], total: int, plural: str) -> str:
    """Name some of a number of groups, for the start of a message."""
    if len(groups) == 1:
        return f"'{groups[0]}'"
    if len(groups) == total:
        return f"all {total:,} {plural}"
    return f"{len(groups):,} {plural} ({listing(groups, 12, '; ')})"


def _spanning(texts: Sequence[str]) -> str:
    distinct = list(dict.fromkeys(texts))
    if len(distinct) == 1:
        return distinct[0]
    if all(re.fullmatch(_NUMBER, text) for text in distinct):
        distinct.sort(key=lambda text: float(text.replace(",", "")))
        return f"[{distinct[0]} to {distinct[-1]}]"
    if distinct[0].startswith("row"):
        return "various rows"
    return f"[{' or '.join(distinct)}]" if len(distinct) < 4 else "[various]"
