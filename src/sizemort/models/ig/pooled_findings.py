"""What a fit of many winters means."""

from functools import partial
from itertools import permutations
from statistics import NormalDist

import numpy as np

from sizemort.core.arrays import Columns, Draws, columns_from_rows, stack
from sizemort.core.findings import Findings, TitledTable
from sizemort.errors import listing
from sizemort.models.doubtful_groups import is_moved, weigh_doubts
from sizemort.models.ig import likelihood, other_causes, survivors
from sizemort.models.ig.bayes_factors import evidence_sentences
from sizemort.models.ig.findings import CUT_NOTE
from sizemort.models.ig.pooled_evidence import Evidence
from sizemort.models.ig.pooled_options import PooledJob
from sizemort.models.lengths import survey
from sizemort.models.lengths.densities import CURVE_DRAWS, check_densities, observed_sizes
from sizemort.models.pooling import conclude_autocorrelation
from sizemort.models.summaries import bounds, curve, elements, flat, phrase


def of_winter(draws: Draws, label: str) -> Draws:
    """Return one winter's draws of mu, phi and alpha, under those plain names."""
    return {name: draws[f"{name}[{label}]"] for name in ("mu", "phi", "alpha")}


def interpret(job: PooledJob, draws: Draws) -> Findings:
    """State the mean selection and its variation, and tabulate, check and judge each winter."""
    findings, pairs, interval = Findings(), job.data.winters, job.options.interval
    draws, labels = flat(draws), list(pairs)
    headline = (
        f"{other_causes.opening(job.options)} mean selection intensity over {len(pairs)} "
        f"winters is {phrase(draws['mean_intensity'], interval)}, with an sd among winters "
        f"of {phrase(draws['sd_intensity'], interval)}."
    )
    findings.claim("mean_intensity", headline, headline)
    findings.conclude(
        "new_winter",
        f"A new winter's intensity would be {phrase(draws['selection_intensity_new'], interval)}.",
    )
    conclude_autocorrelation(draws, len(pairs), interval, findings)
    for name in job.data.covariates:
        change = phrase(draws[f"covariate[{name}]"], interval)
        findings.conclude("covariate", f"Each unit of {name} changes log alpha by {change}.")
    if job.options.is_cut:
        findings.conclude("length_cut", CUT_NOTE)
    survey.speak_of_survey(list(pairs.values()), job.options, findings)

    intensity = elements(draws, "selection_intensity", labels)
    lower, median, upper = bounds(intensity, interval)
    shifts = [
        middle * pair.pre.sd if any(job.options.gears) else pair.shift
        for pair, middle in zip(pairs.values(), median, strict=True)
    ]
    winters = {"winter": labels, "intensity": median, "lower": lower, "upper": upper}
    title = "Each winter"
    if not job.options.fixed_trait:
        winters["equivalent_growth"] = shifts
        title += ", assuming no growth; and the growth that would explain its shift alone"
    shift, sd = np.mean(shifts), np.mean([pair.pre.sd for pair in pairs.values()])
    other_causes.explain_shift_otherwise(
        float(shift), job.data.scale, float(sd), job.data.unit, job.options, findings
    )
    findings.tables["winters"] = TitledTable(title, winters)
    failures = _check_winters(job, flat(draws, CURVE_DRAWS), findings)
    if not job.options.prior_only:
        winters |= _judge(job, draws, failures, findings)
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
    return findings


def _judge(
    job: PooledJob, draws: Draws, failures: dict[str, list[str]], findings: Findings
) -> Columns:
    """Give the verdict on the whole, and return each winter's as columns."""
    pairs, evidence, moderate = job.data.winters, Evidence(job), np.log10(3)
    together, alone = evidence.together(), np.array([evidence.alone(label) for label in pairs])
    findings.facts["log10_bayes_factor"] = together
    findings.facts["selection_detected"] = together > moderate
    findings.claim("selection", *evidence_sentences(together, job.options.fixed_trait))
    findings.conclusions.insert(1, findings.conclusions.pop())
    most = {
        label: survivors.most_survivors(
            of_winter(draws, label), float(np.median(draws[f"selection_intensity[{label}]"]))
        )
        for label in pairs
    }
    signs = {}
    for label, pair in pairs.items():
        if sign := other_causes.sign_of_another_cause(pair, most[label], job.options):
            signs[label] = sign
    if signs:
        label, sign = next(iter(signs.items()))
        start = (
            f"Selection alone cannot well explain {listing(signs, 12, '; ')}: in {label}, {sign}."
        )
        code = other_causes.warn_of_another_cause(start, job.options, findings)
        failures = failures | {code: list(signs)}

    def depends_on(doubtful: list[str]) -> bool:
        sound = elements(draws, "selection_intensity", [w for w in pairs if w not in doubtful])
        is_tipped = (evidence.together(doubtful) > moderate) != (together > moderate)
        return is_tipped or is_moved(draws["mean_intensity"], sound.mean(axis=1))

    doubts = job.data.doubts_with(failures)
    doubtful = weigh_doubts(doubts, job.model.verdict_blockers, "winters", depends_on, findings)
    verdicts = np.select(
        [np.isin(list(pairs), doubtful), alone > moderate, alone < -moderate],
        ["withheld", "selection", "no selection"],
        "unclear",
    )
    factors = 10 ** np.clip(alone, -300, 300)
    return {
        "bayes_factor": factors,
        "most_survivors": list(most.values()),
        "verdict": verdicts.tolist(),
    }


def _check_winters(job: PooledJob, draws: Draws, findings: Findings) -> dict[str, list[str]]:
    """Add each winter's curves and checks, and return the winters that fail each check."""
    checks, poor = [], []
    for label, pair in job.data.winters.items():
        own, winter, sizes = Findings(), of_winter(draws, label), observed_sizes(*pair.samples)
        check_densities(
            pair, job.options, partial(likelihood.density, winter), "", own, len(job.data.winters)
        )
        checks.append({"winter": [label] * 4} | own.tables["checks"].columns)
        findings.curves += [
            rows | {"group": [f"{label}: {stage}" for stage in rows["group"]]}
            for rows in own.curves
        ]
        if own.cautions:
            poor.append(label)
        survival = likelihood.relative_survival(winter, sizes, pair.pre.mean)
        findings.curves.append(
            curve("relative_survival", sizes, survival, job.options.interval, label)
        )
    findings.tables["checks"] = TitledTable("Predictive checks", stack(checks), printed=False)
    if poor:
        other = "" if job.options.fixed_trait else " or `sizemort fit growth`"
        findings.warn(
            "poor_fit",
            f"The model does not reproduce a mean or variance in {listing(poor)} (checks.csv). "
            f"Fit those winters alone, with --mortality two-sided{other}.",
        )
    chance = NormalDist().inv_cdf(0.03 / len(job.data.winters))
    fell = [
        label for label, pair in job.data.winters.items() if survey.shift_in_errors(pair) < chance
    ]
    fell = [] if any(job.options.gears) else fell
    if fell:
        findings.warn(
            "wrong_direction",
            f"Mean size fell clearly in {listing(fell)}, but pooling assumes that every winter "
            "favours the large. Check that the samples are not swapped, or fit that winter alone.",
        )
    return {"poor_fit": poor, "wrong_direction": fell}
