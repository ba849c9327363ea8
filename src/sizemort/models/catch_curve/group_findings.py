"""What is said of the catch curves of several groups, and the checks of their comparison."""

import numpy as np

from sizemort.core.arrays import Draws, Floats, joined
from sizemort.core.findings import Findings, TitledTable
from sizemort.models.catch_curve import age_base, age_checks, shared_findings
from sizemort.models.catch_curve.age_design import FittedAges
from sizemort.models.catch_curve.options import GroupCurveJob
from sizemort.models.summaries import bounds, chance, flat, phrase, ratio_names

_NOTABLE_DEPARTURES = 0.25  # a log sd; real samples that were split at random stay under it


def findings_of(job: GroupCurveJob, draws: Draws, refits: dict[str, TitledTable]) -> Findings:
    """Interpret a fit. `refits` are its tables of other readings of the first and last ages."""
    findings, draws = Findings(), flat(draws)
    catches, whole, options = job.data.catches, job.data.whole, job.options
    for label, catch in catches.items():
        slope, first = _slope(draws, label), draws[f"log_first[{label}]"]
        findings.curves += age_base.fitted_lines(catch, slope, first, options.interval, label)
    findings.facts["min_age"] = whole.first_used
    if options.prior_only:
        return findings
    _conclude_on_groups(job, draws, findings)
    whose = f"of all together {age_base.ages_and_years(whole)}"
    shared_findings.conclude(draws, options, whose, whole.hauls, findings)
    if options.stocks == "one":
        findings.proviso = (
            "This assumes that the groups are of one stock (see --stocks), and that the gear "
            f"catches each of them fully from age {whole.first_used}. {findings.proviso}"
        ).strip()
    age_base.add_classical(catches, findings)
    findings.tables |= refits
    if keys := {label: {"key": catch.key} for label, catch in catches.items() if catch.key}:
        key = joined("group", keys)["key"]
        findings.tables["key"] = TitledTable("The age-length key", key, printed=False)
    _check(job, draws, refits, findings)
    return findings


def _slope(draws: Draws, label: str) -> Floats:
    return draws.get(f"curve_slope[{label}]", draws[f"Z[{label}]"])


def _conclude_on_groups(job: GroupCurveJob, draws: Draws, findings: Findings) -> None:
    labels, interval = list(job.data.catches), job.options.interval
    for label, name in ratio_names("Z", labels).items():
        _conclude_on_ratio(label, labels[0], draws[name], interval, findings)
        findings.facts[f"probability_{name.replace('Z_ratio', 'ratio')}_over_1"] = float(
            np.mean(draws[name] > 1)
        )
    for rate, words in (("Z", "Z"), ("F", "With the same M in each group, F")):
        if f"{rate}[{labels[0]}]" in draws:
            each = [f"{phrase(draws[f'{rate}[{own}]'], interval)} for '{own}'" for own in labels]
            findings.conclude(f"{rate.lower()}_by_group", f"{words} is {', and '.join(each)}.")
    if job.options.drift and job.options.stocks == "one":
        findings.conclude(
            "shared_drift",
            "The ratio is surer than either Z, because trends in the stock move both alike. So "
            "judge a difference by the ratio, and not by whether the intervals of Z overlap.",
        )


def _conclude_on_ratio(
    label: str, first: str, ratio: Floats, interval: float, findings: Findings
) -> None:
    lower, _, upper = bounds(ratio, interval)
    said = f"Z of '{label}' is {phrase(ratio, interval)} times that of '{first}'"
    if lower > 1 or upper < 1:
        faster, slower = (label, first) if lower > 1 else (first, label)
        sure = chance(float(max(np.mean(ratio > 1), np.mean(ratio < 1))))
        verdict = f"Mortality is higher in '{faster}' than in '{slower}' (probability {sure})"
    else:
        verdict = f"The data cannot tell whether mortality differs between '{first}' and '{label}'"
    findings.claim(
        "z_ratio", f"{verdict}: {said}.", f"{said}, if the curves are taken at face value."
    )


def _check(
    job: GroupCurveJob, draws: Draws, refits: dict[str, TitledTable], findings: Findings
) -> None:
    """Check each curve's shape, the oldest ages, and that the year classes are shared."""
    whole, options = job.data.whole, job.options
    classes = FittedAges.of(whole, options)
    # Each by itself, since groups with unlike slopes add up to a curve that bends.
    for label, catch in job.data.catches.items():
        own = Findings()
        age_checks.check_shape(
            FittedAges.of(catch, options), float(np.median(_slope(draws, label))), own
        )
        findings.warn_of_group(label, own.cautions)
    if whole.seems_cut:
        name, *_ = ratio_names("Z", job.data.catches).values()
        age_checks.check_cut(whole, name, refits["oldest_ages"].columns[name], findings)
    elif age_base.counts_zeros(whole, options):
        beyond = sum(
            catch.weight * draws[f"expected[{label},{classes.starts[-1]}]"]
            for label, catch in job.data.catches.items()
        )
        age_checks.check_the_oldest(whole, float(np.exp(-beyond).mean()), findings)
    if options.stocks == "one" and np.quantile(draws["departure_sd"], 0.05) > _NOTABLE_DEPARTURES:
        findings.warn(
            "year_classes_differ",
            "Ages that are common in one group are not so in another: they depart from shared "
            f"year classes by a log sd of {np.median(draws['departure_sd']):.2f}. If the groups "
            "are separate stocks, give --stocks separate. If the gear takes one of them later in "
            "life, raise --min-age.",
            stocks="separate",
        )
