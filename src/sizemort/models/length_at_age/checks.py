"""Signs that a growth curve goes beyond its data, or does not fit them."""

import numpy as np

from sizemort.core.arrays import Floats
from sizemort.core.findings import Findings
from sizemort.data.ages.growth_signs import age_classes
from sizemort.data.ages.sized_ages import SizedAges
from sizemort.data.body_size import GrowthDraws, VonBertalanffy
from sizemort.models.length_at_age.options import LengthAtAgeJob
from sizemort.models.summaries import suffix

_NEAR, _FAR = 0.8, 0.6  # the oldest animals' share of the asymptote
_MOST_FROM_PRIOR = 0.15  # the prior's share of all that is known of log K
_NOTABLE_MISS, _BEYOND_CHANCE, _FEWEST_AT_AGE = 0.1, 4, 10
_NOTABLE_MISS_OF_THE_OLD, _FEWEST_OLD = 0.05, 20
_LARGE_AT_BIRTH, _EARLY_T0 = 0.3, -1.5  # a share of the asymptote, and an age
_USUAL_POWERS, _USUAL_CONDITION = (2.2, 3.8), (0.0005, 0.1)  # the second in g over cm cubed


def checked(job: LengthAtAgeJob, label: str, curve: GrowthDraws, spread: Floats) -> Findings:
    """Return the warnings about one group's curve, and how near it comes to its asymptote."""
    findings, sample = Findings(), job.data.groups[label]
    _check_reach(job, sample, curve, findings)
    _check_ages(sample, curve, float(np.median(spread)), findings)
    if not any(caution.code == "prior_decides" for caution in findings.cautions):
        _check_start(sample, curve.typical, findings)
    _check_masses(sample, curve, findings)
    return findings


def _check_reach(
    job: LengthAtAgeJob, sample: SizedAges, curve: GrowthDraws, findings: Findings
) -> None:
    """Warn if the oldest animals are far from the asymptote, or if K leans on its prior."""
    oldest = float(sample.age.max())
    reach = float(np.median(curve.lengths(np.array([oldest]))[:, 0] / curve.linf))
    from_prior = float(np.log(curve.k).var() / job.priors.K.log_sd**2)
    findings.facts["share_of_asymptote_reached"] = reach
    reached = f"At {oldest:.3g} years, the oldest animals have reached {reach:.0%} of the asymptote"
    use = "The lengths at the ages that were seen are sound, and can be reported."
    if reach < _FAR or (from_prior > _MOST_FROM_PRIOR and reach < _NEAR):
        findings.warn(
            "prior_decides",
            f"{reached}. That does not show where growth ends, so the prior sets Linf and K. "
            f"{use} For Linf and K, age some older animals.",
        )
    elif from_prior > _MOST_FROM_PRIOR:
        findings.warn(
            "prior_decides",
            "The ages show too little of how growth slows, so K leans on its prior. "
            f"{use} For K, age more animals, and above all young ones.",
        )
    elif reach < _NEAR:
        findings.warn(
            "extrapolated_asymptote",
            f"{reached}, so Linf is an extrapolation. It holds only if growth goes on slowing as "
            "the curve has it. Linf and K describe these ages well as a pair, but do not compare "
            "either alone with another stock's.",
        )


def _check_ages(sample: SizedAges, curve: GrowthDraws, spread: float, findings: Findings) -> None:
    """Warn of the age at which the curve is furthest from the animals, if that is far."""
    errors = np.clip(np.log(sample.length / curve.median_lengths(sample.age)), -0.7, 0.7)
    index, weights = age_classes(sample.age), sample.raised
    # The old are few at each age, and are judged together.
    and_older = np.cumsum(np.bincount(index, sample.count)[::-1])[::-1]
    oldest = max(int((and_older >= _FEWEST_OLD).sum()) - 1, 0)
    index = np.minimum(index, oldest)
    total, aged = np.bincount(index, weights), np.bincount(index, sample.count)
    misses = np.bincount(index, weights * errors) / total
    effective = min(sample.weight, 1) * total**2 / np.bincount(index, weights**2 / sample.count)
    is_sure = np.abs(misses) * np.sqrt(effective) > _BEYOND_CHANCE * spread
    notable = np.append(np.full(oldest, _NOTABLE_MISS), _NOTABLE_MISS_OF_THE_OLD)
    is_missed = is_sure & (aged >= _FEWEST_AT_AGE) & (np.abs(misses) > notable)
    if not is_missed.any():
        return
    worst = oldest if is_missed[oldest] else int(np.argmax(np.abs(misses) * is_missed))
    miss = f"{abs(np.expm1(misses[worst])):.0%} {'longer' if misses[worst] > 0 else 'shorter'}"
    ages = sample.age[index == worst]
    if worst == oldest:
        findings.proviso = "The curve misses the oldest animals, so Linf is less sure than this."
        findings.warn(
            "curve_misses",
            f"Animals of age {ages.min():.3g} and over are {miss} than the curve, which follows "
            "the many younger ones. Linf may be out by as much. The stock may mix fast and slow "
            "growers, such as two sexes (--group). --min-age lets the old count for more.",
        )
    else:
        findings.warn(
            "curve_misses",
            f"Animals of age {np.median(ages):.3g} are {miss} than the curve. Look at the figure. "
            "The gear may take only the largest of the young, or they may have been caught in "
            "another season. --min-age and --max-age leave ages out.",
        )


def _check_start(sample: SizedAges, curve: VonBertalanffy, findings: Findings) -> None:
    """Warn if the curve makes animals of age 0 implausibly large."""
    at_birth = float(curve.length(np.zeros(1))[0] / curve.linf)
    if at_birth > _LARGE_AT_BIRTH and curve.t0 < _EARLY_T0 and sample.age.min() >= 1:
        findings.warn(
            "large_at_birth",
            f"The curve has animals of age 0 at {at_birth:.0%} of the asymptote (t0 is "
            f"{curve.t0:.2g}). The sample may lack small animals, or the young may grow faster "
            "than the curve can. K is then low, and so is any M that is estimated from it. Do "
            f"not use the curve under age {sample.age.min():.3g}.",
        )


def _check_masses(sample: SizedAges, curve: GrowthDraws, findings: Findings) -> None:
    """Warn if mass at length is unlike that of a fish."""
    if curve.weight_a is None or curve.weight_b is None or not sample.masses:
        return
    power, length = float(np.median(curve.weight_b)), float(np.median(sample.masses.length))
    is_usual = _USUAL_POWERS[0] < power < _USUAL_POWERS[1]
    grams = float(np.median(sample.masses.grams))
    if curve.unit:
        condition = grams / (length * curve.factor_to("cm")) ** 3
        is_usual &= _USUAL_CONDITION[0] < condition < _USUAL_CONDITION[1]
    if not is_usual:
        findings.warn(
            "odd_masses",
            f"An animal of {length:.3g}{suffix(curve.unit)} weighs about {grams:.3g} g, and mass "
            f"goes as length to the power {power:.2f}. That is unlike a fish. Check the column "
            "and its unit (--column-unit), or fit no masses, with --column mass=none.",
        )
