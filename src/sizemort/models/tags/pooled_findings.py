"""What a fit of many winters of tagged animals means."""

import numpy as np

from sizemort.core.arrays import Columns, Draws, stack
from sizemort.core.findings import Findings, TitledTable
from sizemort.core.warning_codes import verdict_blockers
from sizemort.data.tags.fates import Tagged
from sizemort.errors import listing
from sizemort.models.doubtful_groups import is_moved, weigh_doubts
from sizemort.models.pooling import Pool, conclude_autocorrelation
from sizemort.models.selection import claim_selection, verdict_on
from sizemort.models.summaries import bounds, elements, phrase
from sizemort.models.tags import findings as one_winter
from sizemort.models.tags.fitted_interval import POOR_FIT, YEAR, FittedInterval
from sizemort.models.tags.options import SharedOptions


def interpret(
    pool: Pool[Tagged], winters: dict[str, FittedInterval], draws: Draws, options: SharedOptions
) -> Findings:
    """State the means over winters, check each winter, and tabulate them with their verdicts."""
    findings, interval, tagged = Findings(), options.interval, list(pool.winters.values())
    if "mean_survival" in draws:
        _conclude(pool, draws, interval, findings)
        one_winter.speak_of_limits(tagged, findings)
    else:
        one_winter.speak_of_confounding(
            draws["mean_seen_again"], draws.get("mean_seen_intensity"), tagged, interval, findings
        )
    doubts = pool.doubts_with(_check(winters, draws, options, findings))
    if "mean_survival" not in draws:
        return findings
    name = "selection_intensity" if "mean_intensity" in draws else "survival"

    def depends_on(doubtful: list[str]) -> bool:
        sound = [label for label in winters if label not in doubtful]
        every, rest = (elements(draws, name, own).mean(axis=1) for own in (list(winters), sound))
        return is_moved(every, rest) or verdict_on(every, interval) != verdict_on(rest, interval)

    doubtful = weigh_doubts(doubts, verdict_blockers("tags"), "winters", depends_on, findings)
    table = _table(pool, draws, doubtful, interval)
    shown = ("winter", "days", "survival", "intensity", "lower", "upper", "verdict")
    if "intensity" not in table:
        shown = (*shown[:3], "survival_lower", "survival_upper", "yearly_mortality", "verdict")
    findings.tables = {"winters": TitledTable("Each winter", table, shown=shown)} | findings.tables
    return findings


def _conclude(pool: Pool[Tagged], draws: Draws, interval: float, findings: Findings) -> None:
    def said(name: str) -> str:
        return phrase(draws[name], interval)

    count = len(pool.winters)
    survival = (
        f"Mean survival over the {count} winters is {said('mean_survival')}, with an sd among "
        f"winters of {said('sd_survival')}."
    )
    findings.claim("survival", survival, survival)
    if "mean_intensity" in draws:
        claim_selection(draws["mean_intensity"], interval, findings, "The mean selection intensity")
        findings.conclude(
            "new_winter",
            f"Its sd among winters is {said('sd_intensity')}, and a new winter's intensity would "
            f"be {said('selection_intensity_new')}.",
        )
    if "typical_bend" in draws:
        one_winter.claim_bend(draws["typical_bend"], interval, findings)
    conclude_autocorrelation(draws, count, interval, findings)
    for name in pool.covariates:
        slope = f"covariate[{name}]"
        findings.conclude(
            "covariate",
            f"Each unit of {name} changes the logit of survival by "
            f"{said(f'covariate_on_survival[{name}]')}"
            f"{f', and its slope with size by {said(slope)}' if slope in draws else ''}.",
        )


def _check(
    winters: dict[str, FittedInterval], draws: Draws, options: SharedOptions, findings: Findings
) -> dict[str, list[str]]:
    """Add the curves and checks, and return the winters that fail each."""
    if not next(iter(winters.values())).tagged.has_sizes:
        return {}
    rng, checks, groups = np.random.default_rng(options.seed), [], []
    poor, mistimed = [], {}
    for label, winter in winters.items():
        findings.curves += winter.curves(options.interval, label)
        own, sizes = winter.checks(options.interval, rng), winter.size_groups()
        checks.append({"winter": [label] * len(own["p"])} | own)
        groups.append({"winter": [label] * len(sizes["animals"])} | sizes)
        if own["p"][-1] < POOR_FIT and not options.prior_only:
            poor.append(label)
        intensity = draws.get(f"selection_intensity[{label}]")
        if intensity is not None:
            bias = winter.timing_bias()
            if one_winter.is_mistimed(bias, intensity):
                mistimed[label] = bias
    findings.tables["size_classes"] = TitledTable("By size", stack(groups), printed=False)
    findings.tables["checks"] = TitledTable("Predictive checks", stack(checks), printed=False)
    one_winter.warn_if_selection_is_ignored(list(winters.values()), options, findings)
    if poor:
        one_winter.warn_of_misfit(f" in {listing(poor, 6, '; ')}", options, findings)
    if mistimed:
        worst = max(mistimed.values(), key=abs)
        one_winter.warn_of_timing(f" in {listing(mistimed, 6, '; ')}", worst, findings)
    return {"poor_fit": poor, "uneven_timing": list(mistimed)}


def _table(pool: Pool[Tagged], draws: Draws, doubtful: list[str], interval: float) -> Columns:
    """Tabulate each winter's survival and intensity, with no verdict for the doubtful."""
    labels = list(pool.winters)
    lower, survival, upper = bounds(elements(draws, "survival", labels), interval)
    table: Columns = {"winter": labels, "survival": survival}
    table |= {"survival_lower": lower, "survival_upper": upper}
    days = np.array([one.days or np.nan for one in pool.winters.values()])
    if not np.isnan(days).all():
        table |= {"days": days.round(), "yearly_mortality": -np.log(survival) * YEAR / days}
    verdicts = np.full(len(labels), "")
    if "mean_intensity" in draws:
        lower, median, upper = bounds(elements(draws, "selection_intensity", labels), interval)
        table |= {"intensity": median, "lower": lower, "upper": upper}
        verdicts = np.select([lower > 0, upper < 0], ["favours large", "favours small"], "unclear")
    return table | {"verdict": np.where(np.isin(labels, doubtful), "withheld", verdicts).tolist()}
