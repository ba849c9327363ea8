"""The options of the regression, and its priors: from sources, by hand or from an earlier run."""

import math
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from sizemort.core.arrays import Draws
from sizemort.core.findings import Reading
from sizemort.core.schema import Positive, Schema
from sizemort.data.mortality_rates import RateOptions, Rates
from sizemort.data.prior_files import prior_entries
from sizemort.errors import InputError, mention
from sizemort.models.options import FitOptions
from sizemort.models.priors import Gamma, LogNormal, Normal
from sizemort.models.protocol import Job

# What the thesis's 369 points left of the variance: about 1, give or take 0.07.
_THESIS_PRECISION = Gamma(shape=185, rate=185)

GROUP_PRIORS = ("fishes", "invertebrates", "birds", "mammals", "plants")


class AllometryOptions(FitOptions, RateOptions):
    """The options of `fit allometry`: those of any fit, and of a table of rates."""


class _Hyperpriors(Schema):
    covariates: dict[str, Normal] = Field(default_factory=dict)
    wishart_df: Annotated[float, Field(gt=2)] | None = 500
    precision: Gamma = Gamma(shape=0.001, rate=0.001)  # of 1 / sigma^2
    cluster_sd: LogNormal = LogNormal(median=0.5, log_sd=1)
    tail_df: Annotated[float, Field(gt=2)] | None = None  # of a Student t in place of the normal
    slope_widening: Positive = 1  # multiplies the slope's sd
    dry_mass_range: tuple[Positive, Positive] | None = None  # of the animals behind the prior


class AllometryPriors(_Hyperpriors):
    """The regression's priors, complete for one set of data."""

    intercept: Normal
    slope: Normal
    centres: dict[str, float] = Field(default_factory=dict)  # of the covariates
    # From an earlier run: the coefficients' correlation, and the sigma at which their sds hold.
    correlation: list[list[float]] | None = None
    at_sigma: float | None = None
    rank_sds: dict[str, LogNormal] = Field(default_factory=dict)  # in place of cluster_sd

    def coefficients(self) -> dict[str, Normal]:
        """Return the priors of the intercept, slope and covariates, by their reported names."""
        covariates = {f"covariate[{name}]": prior for name, prior in self.covariates.items()}
        return {"intercept": self.intercept, "slope": self.slope} | covariates


def cluster_names(data: Rates) -> list[str]:
    """Return the reported name of each rank's sd, coarsest first."""
    return [f"cluster_sd[{rank}]" if rank else "cluster_sd" for rank in data.ranks()]


AllometryJob = Job[AllometryOptions, Rates, AllometryPriors]


class _Factor(Schema):
    """An uncertain factor, raised to a power, that multiplies a published line's M."""

    name: str
    power: float
    log10: Normal


class Source(Schema):
    """A published line of ln M against ln dry mass, weighted by its sample size `n`."""

    name: str
    n: Positive
    intercept: Normal
    slope: Normal
    factors: tuple[_Factor, ...] = ()

    def whole_intercept(self) -> Normal:
        """Return the intercept with the factors, and their errors, included."""
        terms = [(factor.power * math.log(10), factor.log10) for factor in self.factors]
        return Normal(
            mean=self.intercept.mean + sum(scale * term.mean for scale, term in terms),
            sd=math.hypot(self.intercept.sd, *(scale * term.sd for scale, term in terms)),
        )


class _PriorFile(_Hyperpriors):
    extends: Literal["literature"] | None = None
    sources: tuple[Source, ...] = ()
    intercept: Normal | None = None
    slope: Normal | None = None
    correlation: Annotated[float, Field(gt=-1, lt=1)] = 0  # of the two
    precision_without_data: Gamma | None = None

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if (self.sources or self.extends) and (self.intercept or self.slope):
            raise ValueError("give either sources, or an intercept and a slope.")
        return self


def _literature_file() -> _PriorFile:
    return _PriorFile.parse(*prior_entries("allometry", "literature", Reading()))


def literature() -> tuple[Source, ...]:
    """Return the published lines behind the default priors."""
    return _literature_file().sources


def choose_priors(options: AllometryOptions, data: Rates, reading: Reading) -> AllometryPriors:
    """Build the priors from a named set or a file, and centre the covariates on the data."""
    file = _PriorFile.parse(*prior_entries("allometry", options.priors, reading, "literature"))
    sources = (literature() if file.extends or not file.sources else ()) + file.sources
    weights = [source.n for source in sources]
    shared = {
        name: getattr(file, name) for name in _Hyperpriors.model_fields if name != "covariates"
    }
    if not (file.intercept or file.slope):  # a line from sources has the literature's tails
        for name in {"tail_df", "slope_widening"} - file.model_fields_set:
            shared[name] = getattr(_literature_file(), name)
    correlation = np.eye(2 + len(data.covariates))
    correlation[0, 1] = correlation[1, 0] = file.correlation
    priors = AllometryPriors(
        **shared,
        correlation=correlation.tolist() if file.correlation else None,
        intercept=file.intercept or _mixture([s.whole_intercept() for s in sources], weights),
        slope=file.slope or _mixture([source.slope for source in sources], weights),
        covariates={
            name: file.covariates.get(name, Normal(mean=0, sd=2.5 / values.std()))
            for name, values in data.covariates.items()
        },
        centres={name: values.mean() for name, values in data.covariates.items()},
    )
    if unknown := set(file.covariates) - set(data.covariates):
        raise InputError(
            f"The priors name a covariate '{unknown.pop()}'. Give it to {mention('covariate')}, "
            "or remove it."
        )
    if options.prior_only and file.precision_without_data:
        return priors.model_copy(update={"precision": file.precision_without_data})
    if options.prior_only and priors.precision.shape < 1:
        reading.note("With no data, sigma is held near 1, as Curzon (2011) found between stocks.")
        return priors.model_copy(update={"precision": _THESIS_PRECISION})
    return priors


def _mixture(parts: list[Normal], weights: list[float]) -> Normal:
    """Return a normal that matches a mixture. Its variance includes the sources' disagreement."""
    mean = float(np.average([part.mean for part in parts], weights=weights))
    variance = np.average([part.sd**2 + (part.mean - mean) ** 2 for part in parts], weights=weights)
    return Normal(mean=mean, sd=math.sqrt(variance))


def matching_posterior(
    earlier: AllometryJob, draws: Draws, options: AllometryOptions, data: Rates, reading: Reading
) -> AllometryPriors:
    """Return the normal and inverse gamma priors that match an earlier fit's posterior.

    If that fit had vague priors, the match is exact.
    """
    folder = options.priors
    same_covariates = set(earlier.priors.covariates) == set(data.covariates)
    if not same_covariates or cluster_names(earlier.data) != cluster_names(data):
        raise InputError(
            f"{mention('priors', folder)} had other terms. Use the same {mention('covariate')} "
            f"and {mention('cluster')} as it did."
        )
    seen = set(zip(earlier.data.dry_mass, earlier.data.rate, strict=True))
    if sum(pair in seen for pair in zip(data.dry_mass, data.rate, strict=True)) > len(data) / 2:
        reading.warn(
            "counted_twice",
            f"Most rows were also fitted in {folder}, and now count twice. Give only new data.",
        )

    names = list(earlier.priors.coefficients())
    values = np.column_stack([draws[name] for name in names])
    at_sigma = None if options.cluster else float(np.median(draws["sigma"]))
    centred = (values - values.mean(axis=0)) * (
        at_sigma / draws["sigma"][:, None] if at_sigma else 1
    )
    normals = [
        Normal(mean=mean, sd=sd)
        for mean, sd in zip(values.mean(axis=0), centred.std(axis=0), strict=True)
    ]
    precision = draws["sigma"] ** -2
    changes: dict[str, Any] = {
        "intercept": normals[0],
        "slope": normals[1],
        "covariates": dict(zip(earlier.priors.covariates, normals[2:], strict=True)),
        "correlation": np.corrcoef(centred.T).round(8).tolist(),
        "at_sigma": at_sigma,
        "wishart_df": None,
        "tail_df": None,
        "slope_widening": 1,
        "dry_mass_range": None,
        "precision": Gamma.parse({"mean": precision.mean(), "sd": precision.std()}),
    }
    logs = [np.log(draws[name]) for name in cluster_names(data)]
    sds = [LogNormal(median=np.exp(values.mean()), log_sd=values.std()) for values in logs]
    if len(sds) == 1:
        changes["cluster_sd"] = sds[0]
    else:
        changes["rank_sds"] = dict(zip(data.ranks(), sds, strict=True))
    return earlier.priors.model_copy(update=changes)
