"""A failed check withholds its own group's verdict. Among many groups, a few fail by chance."""

import math
from collections.abc import Callable, Collection, Mapping

from sizemort.core.arrays import Floats
from sizemort.core.findings import Findings
from sizemort.errors import listing

_BY_CHANCE = 0.05  # the share of sound groups that fail some check
_TOO_RARE = 0.05
_NOTABLE_MOVE = 0.05


def are_too_many(failed: int, total: int) -> bool:
    """Say whether more groups failed a check than chance would explain, or all did.

    It goes by the binomial chance of at least so many failures.
    """
    fewer = sum(
        math.exp(
            math.log(math.comb(total, k))
            + k * math.log(_BY_CHANCE)
            + (total - k) * math.log1p(-_BY_CHANCE)
        )
        for k in range(failed)
    )
    return failed == total or 1 - fewer < _TOO_RARE


def is_moved(every: Floats, rest: Floats) -> bool:
    """Say whether leaving out the doubtful groups notably moves a mean intensity or survival.

    `every` has draws of that mean over all the groups, and `rest` over the sound ones.
    """
    return bool(abs(every.mean() - rest.mean()) > max(rest.std(), _NOTABLE_MOVE))


def weigh_doubts(
    doubts: Mapping[str, Collection[str]],
    blockers: Collection[str],
    noun: str,
    depends_on: Callable[[list[str]], bool],
    findings: Findings,
) -> list[str]:
    """Return the groups that failed a check, and say whether the overall verdict still stands.

    `doubts` has the codes of each group's warnings, and `noun` is the plural word for the groups.
    `depends_on` says whether the answer for the whole depends on some groups.
    """
    codes = {label: set(own) & set(blockers) for label, own in doubts.items()}
    doubtful = [label for label, own in codes.items() if own]
    if not doubtful:
        return []
    findings.facts["doubtful_groups"] = doubtful
    if are_too_many(len(doubtful), len(codes)):
        ending = "That is more than chance would explain."
    elif depends_on(doubtful):
        ending = "The answer for the whole depends on them."
    else:
        ending = "So few can fail by chance, and the answer for the whole does not depend on them."
        findings.excused = findings.excused.union(*codes.values())
    findings.conclude(
        "doubtful_groups",
        f"A failed check leaves no verdict for {len(doubtful)} of the {len(codes)} {noun} "
        f"({listing(doubtful, 6, '; ')}). {ending}",
    )
    return doubtful
