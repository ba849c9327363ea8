"""What a fit of growth says of a shift in size, and whether it can tell growth from selection."""

import numpy as np

from sizemort.core.arrays import Draws
from sizemort.core.findings import Findings
from sizemort.models.growth.options import GrowthJob
from sizemort.models.lengths import survey
from sizemort.models.selection import WEAK_INTENSITY, claim_selection
from sizemort.models.summaries import bounds, phrase


def explain_shift(job: GrowthJob, draws: Draws, findings: Findings) -> None:
    """Say how much of the shift is growth and how much selection, or that the data cannot tell."""
    options, pair, interval = job.options, job.data.pair, job.options.interval
    grown, selected = (
        phrase(draws[n], interval, pair.unit) for n in ("shift_growth", "shift_mortality")
    )
    start = survey.shift_sentence(pair)
    if options.mortality == "none":
        ending = "there was no growth" if options.no_growth else f"growth was {grown}"
        findings.conclude("shift", f"{start}. This fit assumes no selection, and so {ending}.")
        return
    if options.no_growth:
        findings.conclude(
            "shift", f"{start}. Assuming no growth, mortality moved it by {selected}."
        )
    else:
        findings.conclude(
            "shift",
            f"{start}. Growth moved it by {grown}, and size-selective mortality by {selected}.",
        )
    intensity = draws["selection_intensity"]
    lower, _, upper = bounds(intensity, interval)
    is_confounded = False
    if not options.no_growth:
        apparent = intensity + draws.get("sampling_bias", 0)  # what the samples can show of it
        correlation = float(np.corrcoef(draws["growth"], apparent)[0, 1])
        findings.facts["growth_selection_correlation"] = correlation
        is_vague = upper - lower > max(abs(pair.shift) / pair.pre.sd / 2, WEAK_INTENSITY)
        is_confounded = bool(correlation < -0.6 and is_vague)
    condition = (
        " if the histograms' shapes can be trusted; uneven growth or a second cohort could mimic "
        "that"
    )
    claim_selection(intensity, interval, findings, condition=condition if is_confounded else "")
    if options.sampling_bias:
        findings.conclude(
            "sampling_bias",
            "The interval allows that the two samples differed in what they caught, by enough to "
            f"mimic an intensity of about {options.sampling_bias:g} (--sampling-bias).",
        )
    if is_confounded:
        findings.conclude(
            "cannot_separate", "These data cannot tell how much of the shift is growth."
        )
        findings.warn(
            "cannot_separate",
            f"The data cannot tell growth from selection (their correlation is {correlation:.2f}), "
            "so the split leans on the priors: report the intervals, not the medians. Tags "
            "(--increments) or known growth (--growth) narrow it, though a change in catchability "
            "can still mimic weak selection.",
        )
