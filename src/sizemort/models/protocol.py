"""What every model provides, so that the rest of the package never asks which one it has."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Generic, Self, TypeVar

import numpy as np

from sizemort.core.arrays import Columns, Draws, Floats, stack
from sizemort.core.findings import Curve, Findings, Reading, TitledTable
from sizemort.core.progress import Progress
from sizemort.core.schema import Schema
from sizemort.core.warning_codes import verdict_blockers
from sizemort.data.body_size import Conversions, GrowthDraws
from sizemort.data.prior_files import prior_entries
from sizemort.engines.protocol import Problem, Settings
from sizemort.engines.sampler import Sampler
from sizemort.errors import InputError, mention
from sizemort.models.options import FitOptions, PredictOptions, YieldOptions
from sizemort.models.priors import LogNormal
from sizemort.models.summaries import phrase

O = TypeVar("O", bound=FitOptions)  # noqa: E741
D = TypeVar("D")
P = TypeVar("P", bound=Schema)


@dataclass(frozen=True)
class Job(Generic[O, D, P]):
    """All that one fit needs. It refers to no file, so it can be sent to any worker."""

    model: "Model[O, D, P]"
    options: O
    data: D
    priors: P
    reading: Reading

    def with_options(self, **changes: Any) -> Self:
        """Return a copy with some options changed. They are not validated again."""
        return replace(self, options=self.options.model_copy(update=changes))

    def with_priors(self, **changes: Any) -> Self:
        """Return a copy with some priors changed. They are not validated again."""
        return replace(self, priors=self.priors.model_copy(update=changes))

    def rng(self) -> np.random.Generator:
        """Return a new random generator, started from the job's seed."""
        return np.random.default_rng(self.options.seed)


@dataclass(frozen=True)
class Tidy:
    """Data in the form in which they are stored."""

    tables: dict[str, Columns]
    about: dict[str, Any]


@dataclass(frozen=True)
class Pointwise:
    """Log likelihood by draw and kind of observation, and how often each kind was seen."""

    log_lik: Floats
    counts: Floats
    observed: Floats  # the value of each
    labels: Columns = field(default_factory=dict)  # what else tells them apart

    @classmethod
    def of_winters(cls, parts: Mapping[str, "Pointwise"]) -> Self:
        """Join several winters' observations, and label each with its winter."""
        return cls(
            np.hstack([one.log_lik for one in parts.values()]),
            np.concatenate([one.counts for one in parts.values()]),
            np.concatenate([one.observed for one in parts.values()]),
            stack(
                [
                    one.labels | {"winter": [winter] * one.counts.size}
                    for winter, one in parts.items()
                ]
            ),
        )


@dataclass(frozen=True)
class MortalityByLength:
    """M = m0 L^-m1, for one case or for many draws. A line in dry mass is one of these too."""

    m0: Floats
    m1: Floats
    body: Conversions = field(default_factory=Conversions)
    present_f: Floats | None = None  # draw by draw with M
    whose_f: str = ""  # as " of 'males'", if the fit has groups

    def at(self, lengths: Floats) -> Floats:
        """Return M by case and length, kept between 1e-9 and 1000."""
        return np.clip(self.m0[:, None] * lengths ** -self.m1[:, None], 1e-9, 1e3)


@dataclass(frozen=True)
class Forecast:
    """A statistic of a dataset that was left out of a fit, and draws of its prediction."""

    dataset: str
    statistic: str
    observed: float
    predicted: Floats


# Labels -> a reader of that group's data, which may fail without harm to the others.
Groups = dict[tuple[str, ...], Callable[[Reading], D]]


class Model(ABC, Generic[O, D, P]):
    """The steps that every model has: reading data, storing them, and choosing priors.

    O, D and P are the types of its options, data and priors.
    """

    name: ClassVar[str]  # as on the command line
    variant: ClassVar[str] = ""  # its flags, if configs/warnings.toml treats it apart from the rest
    key: ClassVar[str]  # names the module that draws its figures
    title: ClassVar[str]
    headline: ClassVar[tuple[str, ...]]  # the parameters by which fits are compared
    headline_curve: ClassVar[Curve | None] = None
    unreported: ClassVar[tuple[str, ...]] = ()  # kept in draws.csv, left out of the summary
    prints_every_group: ClassVar[bool] = False  # in the summary, however many they are
    # Warnings that withhold no verdict, but also apply to whatever is computed from a fit.
    inherited_warnings: ClassVar[tuple[str, ...]] = ("poor_fit", "prior_conflict")
    labels: ClassVar[Mapping[str, str]] = {}  # what each parameter means, with its unit
    table_notes: ClassVar[Mapping[str, str]] = {}  # how to read each table, by its name
    report_tables: ClassVar[tuple[str, ...]] = ()  # in the report, though not printed
    key_tables: ClassVar[tuple[str, ...]] = ()  # the saved tables that `key_figures` needs
    through_time: ClassVar[str] = ""  # if a batch by year is drawn as a series: how to read it
    Options: type[O]
    Priors: type[P]
    Prediction: ClassVar[type[PredictOptions] | None] = None  # the options of `predict`
    predicts_from_priors: ClassVar[bool] = False

    @property
    def verdict_blockers(self) -> Mapping[str, str]:
        """The warnings that leave no verdict standing, each with a clause that says why."""
        return verdict_blockers(self.name, self.variant)

    @abstractmethod
    def read(self, options: O, reading: Reading) -> D:
        """Read and check the data that the options name, with notes and warnings in `reading`."""

    def completed(self, options: O, data: D, reading: Reading) -> O:
        """Return the options, with any that follows from the data filled in."""
        return options

    def with_curve(self, options: O, curve: GrowthDraws, data: D, reading: Reading) -> O:
        """Return the options with the figures of a fitted growth curve in place of its folder."""
        raise NotImplementedError

    def headline_among(self, names: Iterable[str]) -> list[str]:
        """Return those of a fit's parameters by which it is compared, the chief one first."""
        present = set(names)
        return [name for name in self.headline if name in present]

    def key_figures(self, tables: Mapping[str, Columns]) -> TitledTable | None:
        """Return the few rows that a batch shows for each group, beside its headline."""
        return None

    def leading_tables(self, tables: Mapping[str, Columns]) -> list[TitledTable]:
        """Return any digests of a fit's saved tables, with which its report's tables begin."""
        return []

    def names_within(self, job: Job[O, D, P]) -> dict[str, list[str]]:
        """List the values that a fit offers to options of later commands, such as its groups."""
        return {}

    def title_for(self, job: Job[O, D, P]) -> str:
        """Return the heading of one fit's results."""
        return self.title

    def assumes(self, options: Mapping[str, Any]) -> str:
        """Return any condition that goes wherever a batch gives a fit with these saved options."""
        return ""

    def label(self, job: Job[O, D, P], parameter: str) -> str | None:
        """Return what a parameter means, with its unit, if that is known."""
        return self.labels.get(parameter)

    def read_groups(self, options: O, by: Sequence[str], reading: Reading) -> Groups[D]:
        """Return a reader for each group of the data, as split by the columns in `by`."""
        raise InputError("This model cannot be split into groups. List its fits in a study file.")

    @abstractmethod
    def tidy(self, data: D) -> Tidy:
        """Return the data as the tables and facts that a results folder stores."""

    @abstractmethod
    def restore(self, tidy: Tidy) -> D:
        """Rebuild the data from what `tidy` returned."""

    def describe(self, data: D) -> Columns:
        """Summarise what was read, as a small table."""
        return {}

    def scaled_priors(self, options: O, data: D, reading: Reading) -> dict[str, Any]:
        """Return the default priors that follow from the data, so that the unit does not matter."""
        return {}

    def choose_priors(self, options: O, data: D, reading: Reading) -> P:
        """Return the priors: the defaults for these data, overridden by any in --priors."""
        entries, source = prior_entries(self.name, options.priors, reading)
        return self.Priors.parse({**self.scaled_priors(options, data, reading), **entries}, source)

    @abstractmethod
    def methods(self, job: Job[O, D, P]) -> str:
        """Describe the model in sentences for a paper, citing by the keys of references.yaml."""

    def listed_priors(self, job: Job[O, D, P]) -> Mapping[str, object]:
        """List each quantity that has a prior in this fit, in words, with that prior."""
        return {}


class StanModel(Model[O, D, P]):
    """A model that is fitted by sampling a Stan program."""

    program: ClassVar[str]
    settings: ClassVar[Settings] = Settings()

    def settings_for(self, job: Job[O, D, P]) -> Settings:
        """Return the sampler's default settings for this job."""
        return self.settings

    def more_careful(self, job: Job[O, D, P], first: Settings, diverged: bool) -> Settings:
        """Return the settings for a second run, after the first has failed its checks."""
        return replace(
            first,
            draws=3 * first.draws,
            warmup=max(2 * first.warmup, 1000),
            adapt_delta=0.99 if diverged else 0.95,
        )

    @abstractmethod
    def problem(self, job: Job[O, D, P]) -> Problem:
        """Return the Stan program's name, its data and its starting values."""

    def stan_units(self, job: Job[O, D, P]) -> str:
        """Say how the Stan program's variables relate to those that are reported."""
        return "The program's variables are in the units that sizemort reports."

    @abstractmethod
    def name_draws(self, job: Job[O, D, P], variables: dict[str, Floats]) -> Draws:
        """Return Stan's variables in the user's units, under the names that are reported."""

    @abstractmethod
    def interpret(self, job: Job[O, D, P], draws: Draws, sampler: Sampler) -> Findings:
        """Turn draws into conclusions, warnings, tables and curves. `sampler` runs any refits."""

    def reinterpret(
        self, job: Job[O, D, P], draws: Draws, sampler: Sampler, saved: Findings
    ) -> Findings:
        """Interpret again for `reproduce`, keeping from `saved` whatever is sampled anew."""
        return self.interpret(job, draws, sampler)

    @abstractmethod
    def pointwise(self, job: Job[O, D, P], draws: Draws) -> Pointwise:
        """Return the log likelihood of each observation, from flat draws.

        Fits to the same data must use the same observations.
        """

    def observations(self, job: Job[O, D, P]) -> Columns:
        """Return what `pointwise` scores. Fits can be ranked if these are the same."""
        return next(iter(self.tidy(job.data).tables.values()))

    def other_priors(self, job: Job[O, D, P]) -> dict[str, Job[O, D, P]]:
        """Return the refits of --sensitivity, each under a name for what it changes."""
        raise InputError(f"{mention('sensitivity')} does not apply to {self.name}. Leave it out.")

    def prior_sentences(self, job: Job[O, D, P], draws: Draws) -> list[str]:
        """Return what --prior-only says in place of conclusions."""
        return [
            f"Before any data, {name} is {phrase(draws[name], job.options.interval)}."
            for name in self.headline_among(draws)
        ]

    def subsets(self, job: Job[O, D, P]) -> dict[str, Job[O, D, P]]:
        """Return the fits that --all-subsets ranks, by name."""
        raise InputError(
            f"{mention('all_subsets')} does not apply to {self.name}. Use `sizemort compare`."
        )

    def holdouts(self, job: Job[O, D, P]) -> dict[str, Job[O, D, P]]:
        """Return the fits of --holdout, each under the name of the group that it lacks."""
        return {}

    def forecasts(self, job: Job[O, D, P], rest: Job[O, D, P], draws: Draws) -> list[Forecast]:
        """Predict the data that `rest`, one of the holdouts, lacks, from its flat draws."""
        raise NotImplementedError

    def predict(self, job: Job[O, D, P], draws: Draws, wanted: Any) -> Findings:
        """Predict for the new case in `wanted`, which is of the model's `Prediction` class."""
        raise NotImplementedError

    def natural_mortality(
        self, job: Job[O, D, P], draws: Draws, wet_mass: float | None, reading: Reading
    ) -> LogNormal | None:
        """Return M for another fit's --m; None if this model gives none."""
        return None

    def mortality_by_length(
        self, job: Job[O, D, P], draws: Draws, lengths: Floats, stock: YieldOptions, said: Findings
    ) -> dict[str, MortalityByLength]:
        """Return M for `ypr`, under the name that it is shown by; nothing if there is none."""
        return {}

    def growth_curve(
        self, job: Job[O, D, P], draws: Draws, group: str | None, said: Findings
    ) -> GrowthDraws | None:
        """Return the curve for another command's --curve; None if this model gives none.

        `said` has the fit's warnings, and is left with those that apply to that curve.
        """
        return None

    def priors_from(
        self, earlier: Job[O, D, P], draws: Draws, options: O, data: D, reading: Reading
    ) -> P:
        """Return an earlier fit's posterior, as the priors of a new one."""
        raise InputError(
            f"{mention('priors', options.priors)} is a folder. Give a name or a YAML file."
        )


class PointModel(Model[O, D, P]):
    """A method that gives estimates and intervals, but no draws."""

    @abstractmethod
    def estimate(self, job: Job[O, D, P], progress: Progress) -> tuple[Columns, Findings]:
        """Return columns `parameter`, `mean`, `lower` and `upper`, and what they mean."""

    @abstractmethod
    def conclude(self, job: Job[O, D, P], summary: Columns, saved: Findings) -> Findings:
        """Return the conclusions and facts that follow from saved figures, for `reproduce`."""

    def agreed(self, job: Job[O, D, P], saved: Findings, fresh: Findings) -> Findings:
        """Return `fresh` with the saved values of what differs only by chance, for `reproduce`."""
        return fresh


AnyJob = Job[Any, Any, Any]
AnyModel = Model[Any, Any, Any]
