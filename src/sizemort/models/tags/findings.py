"""What a fit to tagged animals means, and how it could mislead."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sizemort.core.arrays import Draws, Floats
from sizemort.core.findings import Findings, TitledTable
from sizemort.data.tags.fates import FEWEST_LATER, Tagged
from sizemort.models.selection import claim_selection
from sizemort.models.summaries import bounds, phrase, suffix
from sizemort.models.tags.fitted_interval import POOR_FIT, FittedInterval
from sizemort.models.tags.labels import SURVIVAL_PER
from sizemort.models.tags.options import FormOptions, SharedOptions, TagsPriors
from sizemort.models.tags.timed_winter import TimedWinter

ASSUMES = "no emigration or tag loss"
CURVE_DRAWS = 1000
_CLEAR_SLOPE = 2.6  # standard errors


def interpret(winter: FittedInterval, draws: Draws, options: SharedOptions) -> Findings:
    """State one interval's survival, selection and capture, add curves, and check the fit."""
    findings, tagged, interval = Findings(), winter.tagged, options.interval
    if winter.terms.is_confounded:
        speak_of_confounding(
            draws["seen_again"], draws.get("seen_intensity"), [tagged], interval, findings
        )
    else:
        _conclude_survival(tagged, draws, interval, findings)
        if "selection_intensity" in draws:
            claim_selection(draws["selection_intensity"], interval, findings)
        if "survival_bend" in draws:
            claim_bend(draws["survival_bend"], interval, findings)
        speak_of_limits([tagged], findings)
    if winter.terms.capture:
        _conclude_capture(draws, interval, findings)
    if winter.classes.weight < 1:
        effective = findings.facts["effective_n"] = winter.classes.weight * tagged.n
        findings.conclude(
            "effective_n",
            f"Allowing for their {np.unique(tagged.hauls).size:,} hauls or places, the "
            f"{tagged.n:,.0f} animals count as {effective:,.0f}.",
        )
    findings.curves += winter.curves(interval)
    if isinstance(winter, TimedWinter):
        winter.speak_of_time(interval, findings)
    if not tagged.has_sizes:  # the model then has a parameter for each fate, and cannot misfit
        return findings
    checks = winter.checks(interval, np.random.default_rng(options.seed))
    findings.tables["size_classes"] = TitledTable("By size", winter.size_groups(), printed=False)
    findings.tables["checks"] = TitledTable("Predictive checks", checks)
    if checks["p"][-1] < POOR_FIT and not options.prior_only:
        warn_of_misfit("", options, findings)
    warn_if_selection_is_ignored([winter], options, findings)
    intensity = draws.get("selection_intensity")
    if intensity is not None and is_mistimed(winter.timing_bias(), intensity):
        warn_of_timing("", winter.timing_bias(), findings)
    return findings


def speak_of_confounding(
    seen: Floats,
    intensity: Floats | None,
    winters: Sequence[Tagged],
    interval: float,
    findings: Findings,
) -> None:
    """State the share seen again, and warn that survival cannot be told from capture."""
    said = f"The share seen again is {phrase(seen, interval)}, and survival is at least that."
    findings.claim("seen_again", said, said)
    if intensity is not None:
        findings.conclude(
            "seen_intensity",
            f"Those seen again began {phrase(intensity, interval)} standard deviations above the "
            "mean size. That is survival and capture together, and is no measure of selection.",
        )
    speak_of_limits(winters, findings)
    later = sum(winter.later for winter in winters)
    findings.warn(
        "no_later_occasion",
        f"{f'Only {later:g}' if later else 'None'} of the animals can be seen to have lived past "
        f"the second sample, and it takes {FEWEST_LATER} to tell an animal that died from one "
        "that was missed. Add any later captures or detections. If every survivor was found, as "
        "in a tank, give --known-fates.",
        known_fates=True,
    )


def speak_of_limits(winters: Sequence[Tagged], findings: Findings) -> None:
    """Say that survival may be only apparent, and for which sizes it holds."""
    first = winters[0]
    covered = "animals like those tagged"
    if first.has_sizes:
        low = min(min(one.lengths) for one in winters)
        high = max(max(one.lengths) for one in winters)
        findings.facts["sizes_covered"] = [low, high]
        covered = f"the sizes that were tagged, {low:.4g} to {high:.4g}{suffix(first.unit)}"
    apparent = (
        "The fates were taken as known. If a survivor could have escaped or been missed, survival "
        "is only apparent, and too low."
        if first.are_known
        else "Survival is apparent: an animal that left or lost its tag counts as dead."
    )
    findings.conclude("apparent", f"{apparent} It holds only for {covered}.")


def claim_bend(bend: Floats, interval: float, findings: Findings) -> None:
    """State the squared term of survival, and whether middle or extreme sizes did better."""
    lower, _, upper = bounds(bend, interval)
    verdict = "no bend is shown"
    if upper < 0 or lower > 0:
        sizes = "middle" if upper < 0 else "extreme"
        verdict = f"{sizes} sizes survived better than a straight line would give"
    figures = f"The squared term is {phrase(bend, interval)}"
    findings.claim("bend", f"{figures}, so {verdict}.", f"{figures}.")


def warn_of_misfit(
    where: str, options: FormOptions, findings: Findings, what: str = "fates"
) -> None:
    """Warn that the fit misses the data at each size, and suggest a more flexible form."""
    other = {"none": "--mortality linear, or ", "linear": "--mortality two-sided, or "}
    findings.warn(
        "poor_fit",
        f"The model does not reproduce the {what} at each size{where} (checks.csv), so its "
        f"estimates may be biased. Try {other.get(options.mortality, '')}one age or species at a "
        "time, with --where or --max-length.",
    )


def warn_if_selection_is_ignored(
    winters: Sequence[FittedInterval], options: SharedOptions, findings: Findings
) -> None:
    """Warn if survival seems to depend on size in a fit with --mortality none.

    Capture would take up the effect of size, fit well, and put survival too high.
    """
    if options.mortality != "none" or options.prior_only or not winters[0].terms.capture:
        return
    terms = replace(winters[0].terms, survival=2)
    peaks = [winter.classes.peak(terms, TagsPriors().of(terms.every)) for winter in winters]
    slopes, precisions = np.transpose([(peak[0][1], 1 / peak[1][1, 1]) for peak in peaks])
    if abs(slopes @ precisions) > _CLEAR_SLOPE * precisions.sum() ** 0.5:
        findings.warn(
            "selection_ignored",
            "Survival seems to depend on size. This fit puts that down to capture, which biases "
            "survival. Leave out --mortality none, or ignore sizes with --length-column none.",
            mortality="linear",
        )


def is_mistimed(bias: float, intensity: Floats) -> bool:
    """Say whether the bias from uneven dates of tagging is large enough to matter."""
    return bool(abs(bias) > max(0.5 * intensity.std(), 0.02))


def warn_of_timing(where: str, bias: float, findings: Findings) -> None:
    """Warn that large animals were tagged later or sooner, which mimics selection."""
    findings.warn(
        "uneven_timing",
        f"Larger animals were first caught {'later' if bias > 0 else 'sooner'}{where}, and so were "
        f"at risk for {'less' if bias > 0 else 'longer'}. That alone gives an intensity of about "
        f"{bias:.2f}. Narrow the first of --stages to one trip.",
    )


def _conclude_survival(tagged: Tagged, draws: Draws, interval: float, findings: Findings) -> None:
    over = f"over the {tagged.days:,.0f} days" if tagged.days else "from one sample to the next"
    verb = "would survive" if tagged.timing else "survived"
    said = (
        f"Of {tagged.n:,.0f} animals, the share that {verb} {over} is "
        f"{phrase(draws['survival'], interval)}."
    )
    findings.claim("survival", said, said)
    if tagged.days:
        findings.conclude(
            "yearly_rate",
            f"Kept up all year, that is a mortality rate of "
            f"{phrase(draws['yearly_mortality'], interval, 'a year')}.",
        )
    for name in draws.keys() & SURVIVAL_PER.values():
        said = phrase(draws[name], interval)
        findings.conclude("unit_rate", f"{name.replace('_', ' ').capitalize()} is {said}.")


def _conclude_capture(draws: Draws, interval: float, findings: Findings) -> None:
    trend = ""
    if "capture_slope" in draws:
        lower, _, upper = bounds(draws["capture_slope"], interval)
        if lower > 0 or upper < 0:
            trend = f" It favoured the {'large' if lower > 0 else 'small'}, which is allowed for."
    findings.conclude(
        "capture",
        f"The second sample caught {phrase(draws['capture'], interval)} of the survivors.{trend}",
    )
