"""What a fit of many winters means."""

from functools import partial
from itertools import permutations

import numpy as np

from sizemort.arrays import Draws, columns_from_rows, stack
from sizemort.errors import listing
from sizemort.findings import Findings, TitledTable
from sizemort.models.ig import likelihood
from sizemort.models.ig.findings import CUT_NOTE, growth_caution
from sizemort.models.ig.winters import PooledJob
from sizemort.models.lengths import CURVE_DRAWS, check_densities, observed_sizes
from sizemort.models.summaries import bounds, curve, elements, flat, phrase

_WINTERS_FOR_RHO = 15


def of_winter(draws: Draws, label: str) -> Draws:
    return {name: draws[f"{name}[{label}]"] for name in ("mu", "phi", "alpha")}


def interpret(job: PooledJob, draws: Draws) -> Findings:
    findings, pairs, interval = Findings(), job.data.pairs, job.options.interval
    draws, labels = flat(draws), list(pairs)
    findings.conclusions += [
        f"Assuming no growth, the mean selection intensity over {len(pairs)} winters is "
        f"{phrase(draws['mean_intensity'], interval)}, with an sd among winters of "
        f"{phrase(draws['sd_intensity'], interval)}.",
        f"A new winter's intensity would be {phrase(draws['selection_intensity_new'], interval)}.",
    ]
    if "rho" in draws:
        few = "; so few winters say little of it" * (len(pairs) < _WINTERS_FOR_RHO)
        findings.conclusions.append(
            f"The autocorrelation from year to year is {phrase(draws['rho'], interval)}{few}."
        )
    findings.conclusions += [
        f"Each unit of {name} changes log alpha by {phrase(draws[f'covariate[{name}]'], interval)}."
        for name in job.data.covariates
    ]
    findings.conclusions += [CUT_NOTE] * job.options.is_cut

    intensity = elements(draws, "selection_intensity", labels)
    lower, median, upper = bounds(intensity, interval)
    shifts = [pair.shift for pair in pairs.values()]
    winters = {"winter": labels, "intensity": median, "lower": lower, "upper": upper}
    findings.tables["winters"] = TitledTable("Each winter", winters | {"equivalent_growth": shifts})
    exceedance = [
        {
            "winter": labels[i],
            "other": labels[j],
            "probability": np.mean(intensity[:, i] > intensity[:, j]),
        }
        for i, j in permutations(range(len(labels)), 2)
    ]
    title = "The probability that one winter's intensity exceeds another's"
    findings.tables["exceedance"] = TitledTable(title, columns_from_rows(exceedance), printed=False)
    findings.cautions.append(growth_caution(float(np.mean(shifts)), job.data.scale, job.data.unit))
    _check_winters(job, flat(draws, CURVE_DRAWS), findings)
    return findings


def _check_winters(job: PooledJob, draws: Draws, findings: Findings) -> None:
    checks, poor = [], []
    for label, pair in job.data.pairs.items():
        own, winter, sizes = Findings(), of_winter(draws, label), observed_sizes(*pair.samples)
        check_densities(pair, job.options, partial(likelihood.density, winter), "", own)
        checks.append({"winter": [label] * 4} | own.tables["checks"].columns)
        poor += [label] * bool(own.cautions)
        survival = likelihood.relative_survival(winter, sizes, pair.pre.mean)
        findings.curves.append(
            curve("relative_survival", sizes, survival, job.options.interval, label)
        )
    findings.tables["checks"] = TitledTable("Predictive checks", stack(checks), printed=False)
    if poor:
        findings.warn(
            "poor_fit",
            f"The model does not reproduce a mean or variance in {listing(poor)} (checks.csv). "
            "Fit those winters alone, with --mortality two-sided or `sizemort fit growth`.",
        )
    if fell := [label for label, pair in job.data.pairs.items() if pair.shift < 0]:
        findings.warn(
            "wrong_direction",
            f"Mean size fell in {listing(fell)}. Pooling assumes that every winter favours the "
            "large, so its intervals never hold 0 and are no evidence of selection.",
        )
