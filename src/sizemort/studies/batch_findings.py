"""What the groups of a batch show, taken together."""

import math
from collections import Counter
from collections.abc import Mapping
from typing import Any

from sizemort.core.findings import Findings
from sizemort.studies.plan import EVIDENCE_COLUMN

Row = dict[str, Any]
SHOWN, UNCLEAR, AGAINST, WITHHELD = "selection", "unclear", "no selection", "withheld"
_WORDS = {
    SHOWN: "size-selective mortality is shown in {}",
    UNCLEAR: "the data cannot tell in {}",
    AGAINST: "no selection is favoured in {}",
    WITHHELD: "a failed check leaves no verdict in {}",
}


def headline_row(row: Row, facts: Mapping[str, Any]) -> Row:
    """Add to a group's row the estimate that people are shown, and any verdict of its model."""
    row = row | {"estimate": row["mean"] if math.isnan(row["median"]) else row["median"]}
    is_doubtful = row["parameter"].partition("[")[2][:-1] in facts.get("doubtful_groups", ())
    if facts.get("verdict_withheld") or is_doubtful or row["status"] != "ok":
        return row | {"verdict": WITHHELD}
    if "selection_detected" not in facts:
        return row
    undetected = AGAINST if row.get(EVIDENCE_COLUMN, 1) < 1 / 3 else UNCLEAR
    return row | {"verdict": SHOWN if facts["selection_detected"] else undetected}


def condition_of(rows: list[Row]) -> str:
    """Word what every one of these groups' fits assumes, if anything."""
    assumed = {row.get("assuming") for row in rows}
    return f"assuming {rows[0]['assuming']}" if len(assumed) == 1 and all(assumed) else ""


def conclude_batch(rows: list[Row], findings: Findings, with_range: bool = True) -> None:
    """Count the verdicts, and name the ends of the range, unless that would imply a trend."""
    verdicts = Counter(row.get("verdict") for row in rows)
    if parts := [words.format(verdicts[kind]) for kind, words in _WORDS.items() if verdicts[kind]]:
        start = f"of the {len(rows):,} groups fitted"
        if condition := condition_of(rows):
            start = f"{condition}, {start}"
        elif assumed := Counter(filter(None, (row.get("assuming") for row in rows))):
            start += "".join(
                f", {count:,} of them assuming {what}" for what, count in assumed.items()
            )
        findings.conclude("verdicts", f"{start[0].upper()}{start[1:]}, {'; '.join(parts)}.")
    for parameter in dict.fromkeys(row["parameter"] for row in rows if with_range):
        own = [r for r in rows if r["parameter"] == parameter and r.get("verdict") != WITHHELD]
        if len(own) > 1:
            low, high = (end(own, key=lambda row: row["estimate"]) for end in (min, max))
            start = (
                "group " if all(len(row["group"]) < 3 for row in own) else ""
            )  # or 2 is a figure
            assuming = f", {condition_of(own)}" if condition_of(own) else ""
            findings.conclude(
                "range",
                f"The estimate of {parameter.replace('_', ' ')} runs from {low['estimate']:.3g} "
                f"({start}{low['group']}) to {high['estimate']:.3g} "
                f"({start}{high['group']}){assuming}.",
            )
