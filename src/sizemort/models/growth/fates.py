"""What the tagged animals' fates show, set beside a fit of growth."""

from statistics import NormalDist

import numpy as np

from sizemort.core.arrays import Floats
from sizemort.core.findings import Findings, Reading
from sizemort.data.tags.fates import FEWEST_LATER, Fate, Tagged
from sizemort.engines.sampler import Sampler
from sizemort.models.protocol import Job
from sizemort.models.summaries import Estimate, bounds, interval_phrase
from sizemort.models.tags.model import TagsModel
from sizemort.models.tags.options import TagsOptions, TagsPriors

_CONFLICT = 2.2  # standard errors


def estimate_from(fates: Tagged, interval: float, is_linear: bool, sampler: Sampler) -> Estimate:
    """Estimate the selection intensity from the tagged animals' fates.

    With later sightings it is the intensity of `fit tags`; without, that of those seen again.
    """
    if fates.later >= FEWEST_LATER:
        model = TagsModel()
        job = Job(model, TagsOptions(linear_capture=is_linear), fates, TagsPriors(), Reading())
        chains = sampler.run(model.problem(job), model.settings)
        lower, middle, upper = bounds(chains.variables["selection_intensity"].ravel(), interval)
    else:
        middle = fates.standard(fates.lengths[fates.fates != Fate.NEVER_SEEN]).mean()
        # Those seen are among all, which makes the standard error smaller.
        reach = _quantile(interval) * np.sqrt(1 / fates.seen - 1 / fates.n)
        lower, upper = middle - reach, middle + reach
    return {"estimate": float(middle), "lower": float(lower), "upper": float(upper)}


def compare_with_fates(
    fates: Tagged, found: Estimate, intensity: Floats, interval: float, findings: Findings
) -> None:
    """State the intensity that the fates give, and warn if the model's conflicts with it."""
    findings.facts["tag_intensity"] = found
    is_separate = findings.facts["tag_intensity_allows_for_capture"] = fates.later >= FEWEST_LATER
    said = interval_phrase(found["estimate"], found["lower"], found["upper"], interval)
    start = f"Of {fates.n:,.0f} tagged animals, {fates.seen:,.0f} were seen after winter."
    if is_separate:
        meaning = (
            f"Allowing for the chance of capture, their fates give an intensity of {said}, "
            "whatever the growth. `sizemort fit tags` gives that, and their survival."
        )
        advice = "For the sizes that were tagged, `sizemort fit tags` is the better evidence."
    else:
        meaning = (
            f"They began {said} standard deviations above the mean size, which is survival and "
            "capture together. With sightings after the second sample, `sizemort fit tags` can "
            "tell those apart."
        )
        advice = "Either figure may be the wrong one; later sightings would settle it."
    findings.conclude("tag_fates", f"{start} {meaning}")
    error = (found["upper"] - found["lower"]) / 2 / _quantile(interval)
    if abs(intensity.mean() - found["estimate"]) > _CONFLICT * np.hypot(intensity.std(), error):
        findings.warn(
            "tags_conflict",
            f"The model's intensity ({intensity.mean():z.2f}) conflicts with the tagged animals' "
            f"fates ({found['estimate']:z.2f}). The samples may differ in what they catch, or "
            f"animals may have moved in. {advice}",
        )


def _quantile(interval: float) -> float:
    return NormalDist().inv_cdf((1 + interval) / 2)
