"""What a fit of growth says of a shift in size, and whether the tags agree."""

from statistics import NormalDist

import numpy as np

from sizemort.core.arrays import Draws
from sizemort.core.findings import Findings
from sizemort.models.growth.options import GrowthJob
from sizemort.models.lengths import survey
from sizemort.models.summaries import bounds, chance, interval_phrase, phrase

_WEAK_INTENSITY = 0.2
_CONFLICT = 2.2  # standard errors


def explain_shift(job: GrowthJob, draws: Draws, findings: Findings) -> None:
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
    positive = float(np.mean(intensity > 0))
    findings.facts["probability_positive_selection"] = positive
    findings.facts["selection_detected"] = lower > 0 or upper < 0
    is_confounded = False
    if not options.no_growth:
        apparent = intensity + draws.get("sampling_bias", 0)  # what the samples can show of it
        correlation = float(np.corrcoef(draws["growth"], apparent)[0, 1])
        findings.facts["growth_selection_correlation"] = correlation
        is_vague = upper - lower > max(abs(pair.shift) / pair.pre.sd / 2, _WEAK_INTENSITY)
        is_confounded = correlation < -0.6 and is_vague
    if lower > 0 or upper < 0:
        verdict = f"{'large' if lower > 0 else 'small'} animals survived better"
        if is_confounded:
            verdict = (
                f"{verdict} if the histograms' shapes can be trusted; uneven growth or a second "
                "cohort could mimic that"
            )
    elif max(-lower, upper) < _WEAK_INTENSITY:
        verdict = "selection was weak or absent"
    else:
        verdict = "selection is neither shown nor ruled out"
    figures = f"The selection intensity is {phrase(intensity, interval)} standard deviations"
    findings.claim(
        "selection",
        f"{figures}, so {verdict} (probability that it is positive: {chance(positive)}).",
        f"{figures}.",
    )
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


def compare_with_fates(job: GrowthJob, draws: Draws, findings: Findings) -> None:
    if not (job.data.increments and (fates := job.data.increments.fates)):
        return
    interval, intensity = job.options.interval, draws["selection_intensity"]
    reach = NormalDist().inv_cdf((1 + interval) / 2) * fates.error
    ends = {"lower": fates.intensity - reach, "upper": fates.intensity + reach}
    findings.facts["tag_intensity"] = {"estimate": fates.intensity} | ends
    said = interval_phrase(fates.intensity, ends["lower"], ends["upper"], interval)
    findings.conclude(
        "tag_fates",
        f"Of {fates.seen.size:,} tagged animals, {fates.seen.sum():,} were seen after winter. "
        f"Their first lengths alone give an intensity of {said}, whatever the growth.",
    )
    if abs(intensity.mean() - fates.intensity) > _CONFLICT * np.hypot(intensity.std(), fates.error):
        findings.warn(
            "tags_conflict",
            f"The model's intensity ({intensity.mean():z.2f}) conflicts with the tagged animals' "
            f"fates ({fates.intensity:z.2f}). The samples may differ in what they catch, or "
            "animals may have moved in. Prefer the fates, if the tags span the cohort's sizes.",
        )
