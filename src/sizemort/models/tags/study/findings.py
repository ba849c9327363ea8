"""What a fit of a whole study means, and how far it can be trusted."""

import numpy as np

from sizemort.core.arrays import Columns, Draws, Floats, columns_from_rows, inverse_logit
from sizemort.core.findings import Curve, Findings, TitledTable
from sizemort.data.tags.releases import Releases
from sizemort.models.selection import claim_selection
from sizemort.models.summaries import (
    Estimate,
    bounds,
    curve,
    elements,
    flat,
    interval_phrase,
    phrase,
    suffix,
)
from sizemort.models.tags import findings as one_interval
from sizemort.models.tags.design import FARTHEST
from sizemort.models.tags.fitted_interval import YEAR
from sizemort.models.tags.options import StudyOptions
from sizemort.models.tags.study import checks, estimates

SURVIVAL = Curve("survival_by_size", "at release", "Survival", is_by_size=True)
_CHECKED_DRAWS = 500
_FEWEST_RECAPTURES, FEW_OCCASIONS = 20, 4
# A fit is vague if the log rate keeps half of its prior's sd, and survival's interval is wide too.
_MOST_LOG_SD, _NARROW = 0.75, 0.2


def interpret(releases: Releases, every: Draws, options: StudyOptions) -> Findings:
    """State a study's survival, selection and groups, add tables and curves, and check it."""
    findings, draws, interval = Findings(), flat(every), options.interval
    _conclude_survival(releases, draws, interval, findings)
    if "selection_intensity" in draws:
        subject = f"The selection intensity {_over(releases)}"
        claim_selection(draws["selection_intensity"], interval, findings, subject)
    if "survival_bend" in draws:
        one_interval.claim_bend(draws["survival_bend"], interval, findings)
    if len(releases.groups) > 1:
        _compare_groups(releases, draws, interval, findings)
    _speak_of_limits(releases, findings)
    findings.tables["occasions"] = TitledTable("Occasions", releases.occasion_table(), most_rows=15)
    table = _intervals(releases, draws, interval)
    findings.tables["intervals"] = TitledTable("Each interval", table, most_rows=15)
    findings.tables["m_array"] = TitledTable("The m-array", checks.m_array(releases), printed=False)
    checks.check_assumptions(releases, options, findings)
    thinned = flat(every, _CHECKED_DRAWS)
    checks.check_predictions(releases, thinned, options, findings)
    findings.curves += _curves(releases, flat(every, one_interval.CURVE_DRAWS), interval)
    if not options.prior_only:
        _warn_if_sparse(releases, draws, findings)
    return findings


def _over(releases: Releases) -> str:
    """Word the time that survival is over, such as 'over a year'."""
    if not releases.calendar.are_days:
        return "from one occasion to the next"
    span = estimates.span_of(releases)
    return "over a year" if span == 1 else f"over the study's {span * YEAR:,.0f} days"


def _conclude_survival(
    releases: Releases, draws: Draws, interval: float, findings: Findings
) -> None:
    mortality = estimates.rate_names(releases)[1]
    who = f"a resident of the mean size ({releases.mean:.4g}{suffix(releases.unit)})"
    said = (
        f"From {releases.n:,.0f} releases on {releases.calendar.size} occasions, survival "
        f"{_over(releases)}{f' for {who}' if releases.has_sizes else ''} is "
        f"{phrase(draws[estimates.headline_name(releases)], interval)}."
    )
    findings.claim("survival", said, said)
    if releases.calendar.are_days:
        start = "Kept up all year, that" if "study_survival" in draws else "That"
        rate = phrase(draws[mortality], interval, "a year")
        findings.conclude("yearly_rate", f"{start} is a mortality rate of {rate}.")
    else:
        findings.conclude(
            "no_dates",
            "The occasions have no dates, so that is no yearly figure, and takes them to be evenly "
            "spaced. Give the time between them with --days, or with --days-between.",
        )


def _compare_groups(releases: Releases, draws: Draws, interval: float, findings: Findings) -> None:
    survival, groups = estimates.rate_names(releases)[0], releases.groups
    counts = {
        name: np.bincount(releases.group, releases.counts * own, len(groups)).round().astype(int)
        for name, own in (("releases", 1), ("recaptures", releases.is_recaught))
    }
    lower, median, upper = bounds(elements(draws, survival, groups), interval)
    table = {"group": groups} | counts | {survival: median, "lower": lower, "upper": upper}
    findings.tables["groups"] = TitledTable("Each group", table)
    sparse = [
        group
        for group, recaptures in zip(groups, counts["recaptures"], strict=True)
        if recaptures < _FEWEST_RECAPTURES / 2
    ]
    rows = []
    for first, second in estimates.group_pairs(releases):
        values = draws[f"survival_difference[{second} - {first}]"]
        low, middle, high = bounds(values, interval)
        rows.append(
            {"groups": f"{second} - {first}", "difference": middle, "lower": low, "upper": high}
        )
        if len(groups) == 2:
            verdict = f"'{second if low > 0 else first}' survived better"
            if sparse or low <= 0 <= high:
                verdict = "no difference is shown"
            figures = (
                f"Survival of '{second}' less that of '{first}'"
                f"{', at the same size,' if releases.has_sizes else ''} is "
                f"{phrase(values, interval)}"
            )
            findings.claim("difference", f"{figures}, so {verdict}.", f"{figures}.")
    if len(groups) > 2:
        least, most = (groups[end] for end in (median.argmin(), median.argmax()))
        findings.conclude(
            "groups",
            f"Among the groups, survival is lowest for '{least}', at "
            f"{phrase(draws[f'{survival}[{least}]'], interval)}, and highest for '{most}', at "
            f"{phrase(draws[f'{survival}[{most}]'], interval)}. Of many differences, some will "
            "exclude 0 by chance.",
        )
    title = f"Differences in survival {_over(releases)}"
    findings.tables["differences"] = TitledTable(title, columns_from_rows(rows), len(groups) > 2)
    if sparse:
        findings.warn(
            "sparse_group",
            f"The survival of {', '.join(map(repr, sparse))} rests on under "
            f"{_FEWEST_RECAPTURES // 2} recaptures, and so mostly on the prior. Do not report it, "
            "or its differences.",
        )


def _speak_of_limits(releases: Releases, findings: Findings) -> None:
    covered = "animals like those tagged"
    if releases.has_sizes:
        low, high = float(np.nanmin(releases.sizes)), float(np.nanmax(releases.sizes))
        findings.facts["sizes_covered"] = [low, high]
        covered = f"the sizes that were released, {low:.4g} to {high:.4g}{suffix(releases.unit)}"
    findings.conclude(
        "apparent",
        "Survival is apparent: an animal that left for good or lost its tag counts as dead. It "
        f"holds only for {covered}.",
    )


def speak_of_few_occasions(
    releases: Releases, draws: Draws, plain: Estimate, interval: float, findings: Findings
) -> None:
    """Say what the extra terms cost. `plain` is the survival of a fit without them."""
    findings.facts["survival_without_terms"] = plain
    lower, _, upper = bounds(draws[estimates.headline_name(releases)].ravel(), interval)
    without = interval_phrase(plain["estimate"], plain["lower"], plain["upper"], interval)
    findings.conclude(
        "few_occasions",
        f"With only {releases.calendar.size} occasions, transients and a response to capture are "
        "hard to tell from survival. Allowing for them makes its interval "
        f"{(upper - lower) / (plain['upper'] - plain['lower']):.1f} times as wide, and leans on "
        f"their priors. If you know that there are none, it is {without}: give --no-transients "
        "and --no-trap-response.",
    )


def _warn_if_sparse(releases: Releases, draws: Draws, findings: Findings) -> None:
    rate = draws[estimates.rate_names(releases)[1]]
    lower, _, upper = bounds(np.exp(-rate * float(np.median(releases.calendar.steps))), 0.9)
    low, _, high = bounds(np.exp(-rate * estimates.span_of(releases)), 0.9)
    is_vague = np.log(rate).std() > _MOST_LOG_SD and max(upper - lower, high - low) > _NARROW
    if not is_vague and releases.recaptures >= _FEWEST_RECAPTURES:
        return
    lag = releases.next_occasion - releases.occasion
    after_a_miss = releases.counts @ (lag > 1)
    third_times = releases.counts @ (releases.is_recaught & ~releases.is_new)
    lacks = []
    if releases.recaptures < 3 * _FEWEST_RECAPTURES:
        lacks.append(
            f"recaptures (it has {releases.recaptures:,.0f} from {releases.n:,.0f} releases)"
        )
    if third_times < _FEWEST_RECAPTURES:
        lacks.append(f"animals caught three times or more ({third_times:,.0f} such captures)")
    if after_a_miss < _FEWEST_RECAPTURES:
        lacks.append(f"animals that were missed and then caught ({after_a_miss:,.0f})")
    if releases.calendar.size <= FEW_OCCASIONS:
        lacks.append(f"occasions (it has {releases.calendar.size})")
    named = lacks or ["time for animals to die"]
    findings.warn(
        "too_sparse",
        f"The estimate of survival comes largely from the prior. The study needs more "
        f"{'; more '.join(named)}. `sizemort power tags --occasions N` shows what would be enough.",
    )


def _intervals(releases: Releases, draws: Draws, interval: float) -> Columns:
    """Tabulate survival over each interval, and capture at its end."""
    labels, calendar = releases.calendar.labels, releases.calendar
    table: Columns = {"from": labels[:-1], "to": labels[1:]}
    if calendar.are_days:
        table["days"] = np.diff(calendar.times).round().astype(int)
    for name, values in (
        ("survival", elements(draws, "interval_survival", estimates.interval_names(releases))),
        ("capture", elements(draws, "capture", labels[1:])),
    ):
        lower, median, upper = bounds(values, interval)
        table |= {name: median, f"{name}_lower": lower, f"{name}_upper": upper}
    return table


def _curves(releases: Releases, draws: Draws, interval: float) -> list[Columns]:
    if not releases.has_sizes:
        return []
    sizes = np.linspace(np.nanmin(releases.sizes), np.nanmax(releases.sizes), 50)
    z = np.clip((sizes - releases.mean) / releases.sd, -FARTHEST, FARTHEST)
    mortality, span = estimates.rate_names(releases)[1], estimates.span_of(releases)

    def survival(rate: Floats) -> Floats:
        return np.exp(estimates.log_survival(rate * span, draws, z))

    rates = {group: f"{mortality}[{group}]" for group in releases.groups}
    curves = [
        curve(SURVIVAL.name, sizes, survival(draws[name]), interval, group)
        for group, name in (rates if len(rates) > 1 else {"": mortality}).items()
    ]
    level = np.log(draws["capture"] / (1 - draws["capture"] + 1e-12))[:, None]
    slope, bend = (draws.get(f"capture_{n}", 0 * level[:, 0])[:, None] for n in ("slope", "bend"))
    return [
        *curves,
        curve("capture", sizes, inverse_logit(level + slope * z + bend * z**2), interval),
    ]
