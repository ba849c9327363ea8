"""The model of a whole study in words: its parameters, tables, priors and methods."""

from sizemort.data.tags.releases import Releases
from sizemort.errors import listing
from sizemort.models.tags import labels
from sizemort.models.tags.options import StudyOptions
from sizemort.models.tags.study.design import ReleaseGroups, fitted_terms

LABELS = labels.LABELS | {
    "survival": "Survival from one occasion to the next",
    "mortality_rate": "Mortality rate (per occasion)",
    "yearly_survival": "Survival over a year",
    "study_survival": "Survival over the study",
    "survival_difference": "Difference in survival",
    "interval_survival": "Survival over an interval",
    "capture": "Chance of capture",
    "capture_bend": "Bend of logit capture with size",
    "transience": "Extra log mortality once tagged",
    "transience_slope": "Slope of extra mortality once tagged",
    "trap_response": "Change in logit capture once caught",
    "mortality_sd": "Sd of log mortality in time",
    "capture_sd": "Sd of logit capture in time",
}
TABLE_NOTES = {
    "occasions": "'followed' leaves out animals that were removed, and those of the last occasion.",
    "intervals": "Survival is over the interval, and capture is at its end. Both are for a "
    "resident of the mean size that was caught at its start.",
    "m_array": "Each row has the animals released on one occasion, by when they were next caught.",
    "tests": "The chi-square is summed over occasions, as in MARK. The odds ratio and z compare "
    "animals of like size, and are what the conclusions go by.",
}
PRIORS = {
    "mortality_level": "Log mortality rate: level",
    "mortality_slope": "Log mortality rate: slope",
    "mortality_bend": "Log mortality rate: bend",
    "transience": "Log mortality rate: extra in the first interval after tagging",
    "transience_slope": "Log mortality rate: slope of that extra",
    "capture_level": "Logit of capture: level",
    "capture_slope": "Logit of capture: slope",
    "capture_bend": "Logit of capture: bend",
    "trap_response": "Logit of capture: change if caught on the occasion before",
}


def _form(name: str, terms: dict[str, bool]) -> str:
    """Word how mortality or capture depends on size. A bend is never fitted without a slope."""
    if terms[f"{name}_bend"]:
        return "quadratic"
    return "linear" if terms[f"{name}_slope"] else "constant"


def methods(releases: Releases, options: StudyOptions) -> str:
    """Describe the model of a whole study, and what it allowed for, in sentences for a paper."""
    terms, calendar = fitted_terms(releases, options), releases.calendar
    timing = "each of its own length" if calendar.are_days else "taken to be of equal length"
    text = [
        f"A Cormack-Jolly-Seber model (Lebreton et al. 1992) was fitted to {releases.n:,.0f} "
        f"releases on {calendar.size} occasions, with intervals {timing}. The log of the apparent "
        "mortality rate and the logit of capture each had a normal effect for each interval"
        f"{f', and a level for each {options.group}' if options.group else ''}."
    ]
    if releases.has_sizes:
        mortality, capture = _form("mortality", terms), _form("capture", terms)
        text.append(
            f"The first was {mortality} and the second {capture} in size, which was standardised "
            "over all releases and taken in classes of half an sd."
        )
        text.append(
            "Sizes at missed occasions were projected by a von Bertalanffy (1938) curve, fitted "
            "to the recaptures by least squares."
            if releases.growth
            else "Each animal's size was held at its last measured value."
        )
    allowances = {
        "transience": "transients, by a separate mortality in the first interval after tagging "
        "(Pradel et al. 1997)",
        "trap_response": "an effect of capture on the chance of the next (Pradel 1993)",
    }
    for start, is_fitted in (("The model allowed", True), ("It did not allow", False)):
        named = [words for name, words in allowances.items() if terms[name] == is_fitted]
        if named:
            text.append(
                f"{start} for {listing(named, between=' and for ' if is_fitted else ' or for ')}."
            )
    lags = ReleaseGroups.of(releases).lags
    if lags < calendar.size - 1:
        text.append(f"Each release was followed for {lags} occasions.")
    text.append(
        "Survival is that of a resident, as a geometric mean over the study's time. Tests 3.SR "
        "and 2.CT (Pradel et al. 2005) were run within size classes."
    )
    return " ".join(text)
