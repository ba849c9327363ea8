"""What an interval for the selection intensity shows, in the same words for every model."""

import numpy as np

from sizemort.core.arrays import Floats
from sizemort.core.findings import Findings
from sizemort.models.summaries import bounds, chance, phrase

WEAK_INTENSITY = 0.2


def verdict_on(intensity: Floats, interval: float) -> str:
    """Return a clause that says what the interval of a selection intensity shows."""
    lower, _, upper = bounds(intensity, interval)
    if lower > 0 or upper < 0:
        return f"{'large' if lower > 0 else 'small'} animals survived better"
    if max(-lower, upper) < WEAK_INTENSITY:
        return "selection was weak or absent"
    return "selection is neither shown nor ruled out"


def claim_selection(
    intensity: Floats,
    interval: float,
    findings: Findings,
    subject: str = "The selection intensity",
    condition: str = "",
) -> None:
    """State the selection intensity and its verdict, and record whether selection was shown.

    `condition` follows a verdict that selection was shown.
    """
    lower, _, upper = bounds(intensity, interval)
    positive, is_shown = float(np.mean(intensity > 0)), lower > 0 or upper < 0
    findings.facts["probability_positive_selection"] = positive
    findings.facts["selection_detected"] = is_shown
    figures = f"{subject} is {phrase(intensity, interval)} standard deviations"
    verdict = verdict_on(intensity, interval) + (condition if is_shown else "")
    findings.claim(
        "selection",
        f"{figures}, so {verdict} (probability that it is positive: {chance(positive)}).",
        f"{figures}.",
    )
