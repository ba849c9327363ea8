"""One winter, as the Stan program tags.stan sees it."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from sizemort.core.arrays import Columns, Draws, Floats, columns_from_rows
from sizemort.core.findings import Findings, Reading
from sizemort.data.tags.fates import Tagged
from sizemort.data.tags.first_sample import Followed
from sizemort.engines.protocol import Problem, Settings, StanData
from sizemort.engines.sampler import Sampler
from sizemort.models.protocol import Groups, Job, Pointwise, Tidy
from sizemort.models.summaries import flat, labelled, suffix
from sizemort.models.tags import findings, fitted_interval
from sizemort.models.tags.base import TaggedModel
from sizemort.models.tags.design import SizeClasses, Terms, classes_for_stan
from sizemort.models.tags.exposure import PACE, Exposure
from sizemort.models.tags.fitted_interval import SURVIVAL, YEAR, FittedInterval
from sizemort.models.tags.labels import LABELS, SURVIVAL_PER, TABLE_NOTES
from sizemort.models.tags.options import CHANCES, TERMS, SharedOptions, TagsOptions, TagsPriors
from sizemort.models.tags.timed_winter import TimedWinter
from sizemort.reading.tags import read_followed
from sizemort.tables.units import DAYS_PER

TagsJob = Job[TagsOptions, Tagged, TagsPriors]
RESULTS = ("survival", "selection_intensity")
_SHOWN_TERMS = ("survival_slope", "survival_bend", "capture_slope")


class TagsModel(TaggedModel[TagsOptions, Tagged, TagsPriors]):
    """Survival by size over one interval, from the fates of tagged animals."""

    key = program = "tags"
    title = "Survival by size, from tagged animals"
    headline = ("selection_intensity", "survival", "seen_again")
    headline_curve = SURVIVAL
    unreported = (
        "haul_error",
        "seen_level",
        "pace",
        *(n for n in TagsPriors.model_fields if n not in _SHOWN_TERMS),
    )
    settings = Settings(warmup=200, adapt_delta=0.9, learns_metric=True)
    labels, table_notes, report_tables = LABELS, TABLE_NOTES, ("size_classes",)
    Options, Priors = TagsOptions, TagsPriors

    def read(self, options: TagsOptions, reading: Reading) -> Tagged:
        """Read the tagged animals' sizes and fates, with any times of death."""
        return followed(options, (), reading).tagged(reading, uses_times=options.times_of_death)

    def read_groups(
        self, options: TagsOptions, by: Sequence[str], reading: Reading
    ) -> Groups[Tagged]:
        """Return a reader of the sizes and fates of each group's animals."""
        found = followed(options, by, reading)
        return {
            labels: partial(found.with_rows(rows).tagged, uses_times=options.times_of_death)
            for labels, rows in found.table.groups(by).items()
        }

    def tidy(self, data: Tagged) -> Tidy:
        """Return the animals and the interval's timing as tables."""
        return Tidy(fitted_interval.tables_of(data), fitted_interval.about(data))

    def restore(self, tidy: Tidy) -> Tagged:
        """Rebuild the tagged animals from their stored tables."""
        return fitted_interval.tagged_from(tidy.tables, tidy.about)

    def describe(self, data: Tagged) -> Columns:
        """Tabulate the animals of each fate, and their mean size, in one row."""
        return columns_from_rows([fitted_interval.described(data)])

    def problem(self, job: TagsJob) -> Problem:
        """Return the data of tags.stan, with a start at the likeliest terms."""
        terms, prior_only = _terms(job), job.options.prior_only
        classes, priors = SizeClasses.of(job.data, terms), job.priors.of(terms.every)
        data = terms.for_stan(job.priors) | classes_for_stan([classes], prior_only)
        data |= {"share": classes.share, "haul_sd": 0.0 if prior_only else classes.haul_sd}
        rough = terms.split(priors[:, 0] if prior_only else classes.peak(terms, priors)[0])
        start: StanData = {
            f"b_{chance}": values for chance, values in zip(CHANCES, rough, strict=True)
        }
        exposure = Exposure.of(job.data, classes)
        data |= exposure.for_stan(classes.weight * (0 if prior_only else 1))
        return Problem(self.program, data, (start | {"pace": np.zeros(exposure.paces)},))

    def stan_units(self, job: TagsJob) -> str:
        """Say how Stan's sizes are standardised, and what its survival means."""
        tagged = job.data
        meaning = meaning_of_survival(_terms(job))
        if not tagged.has_sizes:
            return meaning
        scale = f"z is size less {tagged.mean:.10g}{suffix(tagged.unit)}, over {tagged.sd:.10g}."
        return f"{scale} {meaning}"

    def name_draws(self, job: TagsJob, variables: dict[str, Floats]) -> Draws:
        """Name the draws of survival, selection and capture, with yearly rates if dates allow."""
        terms, days = _terms(job), job.data.days
        values = term_draws(terms, variables, "b_{}")
        if np.ptp(variables["haul_error"]) > 0:
            values["haul_error"] = variables["haul_error"]
        survival, intensity = map(terms.reported, RESULTS)
        draws = {survival: variables["survival"]}
        if terms.survival > 1:
            draws[intensity] = variables["selection_intensity"]
        if days and not terms.is_confounded:
            rate = -np.log(variables["survival"]) * YEAR / days
            draws |= {"yearly_survival": np.exp(-rate), "yearly_mortality": rate}
        if timing := job.data.timing:
            if name := SURVIVAL_PER.get(timing.unit):
                draws[name] = draws["yearly_survival"] ** (DAYS_PER[timing.unit] / YEAR)
            paces = variables.get("pace", np.empty((0, 0)))
            values |= labelled("pace", range(1, paces.shape[-1] + 1), paces)
        if terms.capture:
            draws |= FittedInterval.of(job.data, terms, values).sightings()
        return draws | values

    def interpret(self, job: TagsJob, draws: Draws, sampler: Sampler) -> Findings:
        """State survival and selection, with curves and checks from thinned draws."""
        thinned = _winter(job, flat(draws, findings.CURVE_DRAWS))
        return findings.interpret(thinned, flat(draws), job.options)

    def pointwise(self, job: TagsJob, draws: Draws) -> Pointwise:
        """Return the log probability of each fate in each size class, or of each timed life."""
        return _winter(job, draws).pointwise()

    def other_priors(self, job: TagsJob) -> dict[str, TagsJob]:
        """Return refits with vaguer levels, and with gentler and steeper slopes."""
        return scaled_priors(job)

    def methods(self, job: TagsJob) -> str:
        """Describe the model of fates, and any times of death, for a paper."""
        return methods([job.data], _terms(job)) + _exposure(job).methods()

    def listed_priors(self, job: TagsJob) -> dict[str, object]:
        """List the prior of each term, and of the periods' rates if there are several."""
        paces = (
            {"Log of each period's relative mortality rate": PACE} if _exposure(job).paces else {}
        )
        return listed_priors(_terms(job), job.priors) | paces


def followed(options: SharedOptions, by: Sequence[str], reading: Reading) -> Followed:
    """Read the animals that were followed, asking for sizes unless --mortality is none."""
    return read_followed(options, options.mortality != "none", tuple(by), reading)


def term_draws(terms: Terms, variables: dict[str, Floats], pattern: str) -> Draws:
    """Return the draws of every term, under its reported name.

    `pattern` gives the name of each chance's variable in Stan.
    """
    return {
        terms.reported(name): variables[pattern.format(chance)][..., index]
        for chance in CHANCES
        for index, name in enumerate(terms.names(chance))
    }


def meaning_of_survival(terms: Terms) -> str:
    """Say whether the program's survival is that, or only the chance of being seen again."""
    if terms.is_confounded:
        return "With no later occasion, the program's survival is the chance of being seen again."
    return "survival and selection_intensity are as sizemort reports them."


def scaled_priors(job: Job[Any, Any, Any]) -> dict[str, Any]:
    """Return the refits of --sensitivity: vaguer levels, and gentler and steeper slopes."""

    def scaled(factor: float, *terms: str) -> Any:
        names = [f"{chance}_{term}" for chance in CHANCES for term in terms]
        return job.with_priors(**{n: getattr(job.priors, n).widened(factor) for n in names})

    return {
        "vaguer levels": scaled(2, "level"),
        "gentler slopes": scaled(0.5, *TERMS[1:]),
        "steeper slopes": scaled(2, *TERMS[1:]),
    }


def methods(winters: Sequence[Tagged], terms: Terms) -> str:
    """Describe the model of fates, for one winter or many, in sentences for a paper."""
    forms = ("", "constant", "linear in size", "quadratic in size")
    if terms.capture:
        model = (
            "The fates of tagged animals were fitted by a Cormack-Jolly-Seber model (Lebreton et "
            f"al. 1992). The logit of apparent survival was {forms[terms.survival]}, and those of "
            f"capture in the second sample and of any later sighting were {forms[terms.capture]}."
        )
    else:
        what = "the chance of being seen again" if terms.is_confounded else "survival"
        how = "Over the whole study" if winters[0].timing else "In a logistic regression"
        model = f"{how}, the logit of {what} was {forms[terms.survival]}."
    if winters[0].has_sizes:
        model += " Size was that at first capture, standardised, in classes of a third of an sd."
    if any(np.ptp(one.hauls) for one in winters):
        model += (
            " The likelihood was weighted to an effective size (Kish 1965), and the interval for "
            "survival widened, by the correlation of fates within hauls or places."
        )
    return model


def listed_priors(terms: Terms, priors: TagsPriors) -> dict[str, object]:
    """List the prior of each term that is fitted, by its name in words."""
    chances = {"survival": "survival", "capture": "capture", "later": "later sighting"}
    if terms.is_confounded:
        chances["survival"] = "being seen again"
    names = {name: name.split("_") for name in terms.every}
    return {
        f"Logit of {chances[chance]}: {term}": getattr(priors, name)
        for name, (chance, term) in names.items()
    }


def _terms(job: TagsJob) -> Terms:
    return Terms.of([job.data], job.options)


def _winter(job: TagsJob, draws: Draws) -> FittedInterval:
    kind = TimedWinter if job.data.timing else FittedInterval
    return kind.of(job.data, _terms(job), draws)


def _exposure(job: TagsJob) -> Exposure:
    return Exposure.of(job.data, SizeClasses.of(job.data, _terms(job)))
