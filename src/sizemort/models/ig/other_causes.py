"""What else could shift sizes as selection does: growth, the gear, or other animals."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from sizemort.core.findings import Findings
from sizemort.data.lengths.pairs import Pair
from sizemort.models.ig.options import TraitOptions
from sizemort.models.ig.survivors import share
from sizemort.models.summaries import suffix

FEWEST_SURVIVORS, MOST_BEYOND = 0.1, 0.5
FIXED_TRAIT_METHODS = " The trait was taken as fixed, so that no animal's value could change."


def assumption(options: Mapping[str, Any]) -> str:
    """Return what a fit with these options assumes, beyond what its user stated."""
    return "" if options.get("fixed_trait") else "no growth"


def assuming(options: TraitOptions) -> str:
    """Return the words that end a title or a clause, if the animals may have grown."""
    return "" if options.fixed_trait else ", assuming no growth"


def opening(options: TraitOptions) -> str:
    """Return the words that open a sentence about the selection intensity."""
    return "The" if options.fixed_trait else "Assuming no growth, the"


def explain_shift_otherwise(
    shift: float,
    mean: float,
    sd: float,
    unit: str | None,
    options: TraitOptions,
    findings: Findings,
) -> None:
    """Say how much growth, or change in catchability, would give the same shift in mean size."""
    catchability = (
        f"if an animal one sd ({sd:.3g}{suffix(unit)}) {'larger' if shift >= 0 else 'smaller'} "
        f"than another became {np.exp(abs(shift) / sd):.2f} times as likely to be caught"
    )
    if options.fixed_trait:
        findings.conclude(
            "catchability", f"A change in catchability would give the same shift, {catchability}."
        )
        return
    amount = f"{abs(shift):.3g}{suffix(unit)} ({abs(shift) / mean:.1%})"
    if shift >= 0:
        start = f"Growth of {amount} would explain the same shift with no selection at all."
    else:
        start = f"Shrinking by {amount} would explain the same shift; growth would hide more of it."
    findings.warn(
        "growth",
        f"{start} So would a change in catchability, {catchability}. This model cannot tell "
        "either from selection: unless you can rule both out, use `sizemort fit growth`. If the "
        "trait cannot grow, give --fixed-trait.",
    )


def sign_of_another_cause(pair: Pair, survivors: float, options: TraitOptions) -> str | None:
    """Return the reason why selection alone cannot be believed, if there is one."""
    pre, post = pair.samples
    beyond = {"longer": post.lengths > pre.lengths[-1]}
    if options.fixed_trait:
        beyond = {"larger": beyond["longer"], "smaller": post.lengths < pre.lengths[0]}
    for word, is_beyond in beyond.items():
        outside = post.average(1.0 * is_beyond)
        if outside >= MOST_BEYOND and options.gear_pre == options.gear_post:
            return f"{outside:.0%} of the animals after winter are {word} than any before it"
    # Growth is a likelier cause than so many deaths, unless there can be none.
    if survivors < FEWEST_SURVIVORS and not options.fixed_trait:
        return f"selection so strong would leave at most {share(survivors)} of the animals alive"
    return None


def warn_of_another_cause(start: str, options: TraitOptions, findings: Findings) -> str:
    """Warn that selection is not the whole cause, and return the warning's code."""
    if options.fixed_trait:
        findings.warn(
            "not_survivors",
            f"{start} As the trait is fixed, these cannot be survivors of the same group. Check "
            "that both samples are of one cohort and were measured alike, and that --fixed-trait "
            "is right.",
        )
    else:
        findings.warn(
            "plain_growth",
            f"{start} The animals grew, or the samples are of different animals. Use `sizemort "
            "fit growth`, or `sizemort fit tags`.",
        )
    return findings.cautions[-1].code
