"""A whole study, as the Stan program tags_study.stan sees it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from sizemort.core.arrays import Columns, Draws, Floats, columns_from_rows
from sizemort.core.findings import Findings, Reading
from sizemort.data.tags.releases import Releases
from sizemort.engines.protocol import Problem, Settings, StanData
from sizemort.engines.sampler import Sampler
from sizemort.models.priors import Normal
from sizemort.models.protocol import Groups, Job, Pointwise, Tidy
from sizemort.models.summaries import agree, bounds, suffix
from sizemort.models.tags.base import TaggedModel
from sizemort.models.tags.options import StudyOptions, StudyPriors
from sizemort.models.tags.study import estimates, findings, storing, wording
from sizemort.models.tags.study.design import ReleaseGroups, fitted_terms
from sizemort.reading.tags import read_study

StudyJob = Job[StudyOptions, Releases, StudyPriors]
_LEVELS, _SDS = ("mortality_level", "capture_level"), ("mortality_sd", "capture_sd")


class StudyModel(TaggedModel[StudyOptions, Releases, StudyPriors]):
    """A Cormack-Jolly-Seber model of every occasion, with transients and trap response."""

    key = program = "tags_study"
    title = "Survival over a whole study of tagged animals"
    variant = "--stages all"
    headline = ("yearly_survival", "survival", "selection_intensity")
    headline_curve = findings.SURVIVAL
    unreported = (
        *_LEVELS,
        "mortality_slope",
        "mortality_bend",
        "mortality_effect",
        "capture_effect",
    )
    settings = Settings(draws=2000, adapt_delta=0.9)  # a long study has many R-hats to pass
    inherited_warnings = ("extra_variation",)
    labels, table_notes, report_tables = wording.LABELS, wording.TABLE_NOTES, ("m_array",)
    Options, Priors = StudyOptions, StudyPriors

    def read(self, options: StudyOptions, reading: Reading) -> Releases:
        """Read a study's captures as releases, each with the occasion of its next capture."""
        return read_study(options, options.mortality != "none", reading).releases(reading)

    def read_groups(
        self, options: StudyOptions, by: Sequence[str], reading: Reading
    ) -> Groups[Releases]:
        """Return a reader of the releases of each group's animals."""
        study = read_study(options, options.mortality != "none", reading)
        groups = study.animals.groups(by)
        return {labels: study.with_rows(rows).releases for labels, rows in groups.items()}

    def tidy(self, data: Releases) -> Tidy:
        """Return the releases and the calendar of occasions as tables."""
        return storing.tidy(data)

    def restore(self, tidy: Tidy) -> Releases:
        """Rebuild the releases from their stored tables."""
        return storing.restore(tidy)

    def describe(self, data: Releases) -> Columns:
        """Tabulate the occasions, animals, releases and recaptures, in one row."""
        counts = {"animals": data.tagged.sum(), "releases": data.n, "recaptures": data.recaptures}
        row = {"occasions": data.calendar.size} | {name: round(n) for name, n in counts.items()}
        return columns_from_rows(
            [row | ({"mean": data.mean, "sd": data.sd} if data.has_sizes else {})]
        )

    def scaled_priors(
        self, options: StudyOptions, data: Releases, reading: Reading
    ) -> dict[str, Any]:
        """Centre the prior of the mortality rate on 1 per year, or per study if that is shorter.

        A study of weeks is of animals that die in weeks, or it could show nothing.
        """
        level = Normal(
            mean=0 - np.log(estimates.span_of(data)), sd=StudyPriors().mortality_level.sd
        )
        return {"mortality_level": level.model_dump()}

    def problem(self, job: StudyJob) -> Problem:
        """Return the data of tags_study.stan, with a start at the priors' mean levels."""
        terms = fitted_terms(job.data, job.options)
        priors, groups = job.priors, len(job.data.groups)
        data = ReleaseGroups.of(job.data).for_stan(groups, job.options.prior_only)
        data |= {f"has_{name}": int(is_fitted) for name, is_fitted in terms.items()}
        data |= {f"{name}_prior": getattr(priors, name).pair() for name in (*_LEVELS, *terms)}
        data |= {f"{name}_prior": getattr(priors, name) for name in _SDS}
        start: StanData = {name: np.zeros(int(is_fitted)) for name, is_fitted in terms.items()}
        start |= {name: np.full(groups, getattr(priors, name).mean) for name in _LEVELS}
        start |= dict.fromkeys(_SDS, 0.3)
        start |= dict.fromkeys(
            ("mortality_raw", "capture_raw"), np.zeros(job.data.calendar.size - 1)
        )
        return Problem(self.program, data, (start,))

    def stan_units(self, job: StudyJob) -> str:
        """Say which rate Stan's mortality is, how sizes are standardised, and the groups' order."""
        data = job.data
        text = [f"mortality is {estimates.rate_names(data)[1]}."]
        if data.has_sizes:
            text.append(f"z is size less {data.mean:.10g}{suffix(data.unit)}, over {data.sd:.10g}.")
        if len(data.groups) > 1:
            text.append(f"The groups are, in order: {'; '.join(data.groups)}.")
        return " ".join(text)

    def name_draws(self, job: StudyJob, variables: dict[str, Floats]) -> Draws:
        """Name the draws of survival and capture: overall, by group and by interval."""
        return estimates.named_draws(job.data, _terms(job), variables)

    def interpret(self, job: StudyJob, draws: Draws, sampler: Sampler) -> Findings:
        """Interpret a new fit, which has no saved findings to agree with."""
        return self.reinterpret(job, draws, sampler, Findings())

    def reinterpret(
        self, job: StudyJob, draws: Draws, sampler: Sampler, saved: Findings
    ) -> Findings:
        """Interpret the fit, and with few occasions refit without transients or trap response.

        The refit's survival is kept from `saved` if it differs only by noise.
        """
        found, interval = findings.interpret(job.data, draws, job.options), job.options.interval
        plain = job.with_options(no_transients=True, no_trap_response=True)
        if job.data.calendar.size <= findings.FEW_OCCASIONS and plain.options != job.options:
            chains = sampler.run(self.problem(plain), self.settings)
            survival = self.name_draws(plain, chains.variables)[estimates.headline_name(job.data)]
            lower, middle, upper = bounds(survival.ravel(), interval).tolist()
            estimate = {"estimate": middle, "lower": lower, "upper": upper}
            earlier = saved.facts.get("survival_without_terms", {})
            if agree(estimate, earlier):
                estimate = earlier
            findings.speak_of_few_occasions(job.data, draws, estimate, interval, found)
        return found

    def pointwise(self, job: StudyJob, draws: Draws) -> Pointwise:
        """Return the log probability of each outcome that was seen in each cell of releases."""
        cells = ReleaseGroups.of(job.data)
        cell, outcome = np.nonzero(cells.outcomes)
        lag = np.where(outcome < cells.lags, outcome + 1, 0)
        return Pointwise(
            np.log(cells.chances(draws)[:, cell, outcome] + 1e-300),
            cells.outcomes[cell, outcome],
            lag.astype(float),
            {"released_on": cells.occasion[cell] + 1},
        )

    def other_priors(self, job: StudyJob) -> dict[str, StudyJob]:
        """Return refits with other widths for the levels, the effects and the change in time."""

        def scaled(factor: float, names: Sequence[str]) -> StudyJob:
            return job.with_priors(**{n: getattr(job.priors, n).widened(factor) for n in names})

        return {
            "vaguer levels": scaled(2, _LEVELS),
            "gentler effects": scaled(0.5, _terms(job)),
            "stronger effects": scaled(2, _terms(job)),
            "more change in time": job.with_priors(**{n: 2 * getattr(job.priors, n) for n in _SDS}),
        }

    def methods(self, job: StudyJob) -> str:
        """Describe the model, its terms and its tests, for a paper."""
        return wording.methods(job.data, job.options)

    def listed_priors(self, job: StudyJob) -> dict[str, object]:
        """List the prior of each term that is fitted, and of the sds through time."""
        fitted, priors = (*_LEVELS, *_terms(job)), job.priors
        listed = {text: getattr(priors, n) for n, text in wording.PRIORS.items() if n in fitted}
        return listed | {
            "Sd of log mortality among intervals": f"half-normal(scale {priors.mortality_sd:g})",
            "Sd of logit capture among occasions": f"half-normal(scale {priors.capture_sd:g})",
        }


def _terms(job: StudyJob) -> list[str]:
    return [name for name, is_fitted in fitted_terms(job.data, job.options).items() if is_fitted]
