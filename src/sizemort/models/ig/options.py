"""The options and priors of a single winter."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from sizemort.core.findings import Reading
from sizemort.core.schema import Heading, NumberCommas, Positive, Schema, option
from sizemort.data.lengths.options import Unit
from sizemort.data.lengths.pairs import Pair
from sizemort.data.prior_files import prior_entries
from sizemort.models.lengths.options import LengthFitOptions
from sizemort.models.pooling import refuse_unpooled
from sizemort.models.priors import Gamma
from sizemort.models.protocol import Job
from sizemort.tables.units import length_factor

PARAMETERS = ("mu", "phi", "alpha", "alpha2")
LENGTH_POWERS = {"mu": 1, "phi": 0, "alpha": 1, "alpha2": -1}  # each parameter's dimension
_COUNT_FITTED = {"none": 2, "decreasing": 3, "two-sided": 4}


class TraitOptions(LengthFitOptions):
    """The options that fits of one winter and of many have in common."""

    fixed_trait: bool = option(
        Heading.MODEL,
        False,
        "The trait cannot grow, as with sizes read back from otoliths.",
        common=True,
    )


class IgOptions(TraitOptions):
    """The options of `fit ig` for one winter."""

    mortality: Literal["decreasing", "two-sided", "none"] = option(
        Heading.MODEL,
        "decreasing",
        "How mortality depends on size.",
        common=True,
        title="Form of mortality",
    )
    overall_survival: Annotated[float, Field(gt=0, le=1)] | None = option(
        Heading.MODEL, None, "The share that survived, to give absolute survival.", "P"
    )

    @model_validator(mode="before")
    @classmethod
    def _not_pooled(cls, values: Any) -> Any:
        refuse_unpooled(values, "ig", "pool_sizes")
        return values

    @property
    def fitted(self) -> tuple[str, ...]:
        """The names of the parameters that this form of mortality has."""
        return PARAMETERS[: _COUNT_FITTED[self.mortality]]


class IgPriors(Schema):
    """A gamma prior for each parameter, in the lengths' unit."""

    mu: Gamma
    phi: Gamma
    alpha: Gamma
    alpha2: Gamma

    def of(self, parameter: str) -> Gamma:
        """Return the prior of the parameter with this name."""
        prior: Gamma = getattr(self, parameter)
        return prior


IgJob = Job[IgOptions, Pair, IgPriors]


class Recipe(Schema):
    """The paper's way to priors, from guesses at the lengths."""

    centre: Positive
    range: Annotated[tuple[Positive, Positive], NumberCommas]
    post_centre: Positive | None = None

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not self.range[0] < self.centre < self.range[1]:
            raise ValueError("the centre must lie inside the range, written [smallest, largest].")
        if self.post_centre is not None and self.post_centre <= self.centre:
            raise ValueError("post_centre must be above centre, as alpha can only raise the mean.")
        return self

    def priors(self) -> dict[str, Gamma]:
        """Return priors for mu and phi, and for alpha if there is a guess after winter.

        The range is taken as 4 sds; the shapes are those of the paper's first set.
        """
        phi = (4 * self.centre / (self.range[1] - self.range[0])) ** 2
        priors = {"mu": gamma(self.centre, 40), "phi": gamma(phi, 20)}
        if self.post_centre:
            alpha = self.centre * phi / 2 * ((self.post_centre / self.centre) ** 2 - 1)
            priors["alpha"] = gamma(alpha, 5)
        return priors


class _PriorFile(Schema):
    unit: Unit = None
    recipe: Recipe | None = None
    mu: Gamma | None = None
    phi: Gamma | None = None
    alpha: Gamma | None = None
    alpha2: Gamma | None = None


def gamma(mean: float, shape: float) -> Gamma:
    """Return the gamma prior with this mean and shape."""
    return Gamma(shape=shape, rate=shape / mean)


def default_priors(pair: Pair, mortality: str) -> IgPriors:
    """Return wide priors, scaled by the sample before winter so that the unit does not matter."""
    mean, sd = pair.pre.mean, pair.pre.sd
    phi = (mean / sd) ** 2
    # Alone, alpha is expected to give an intensity near 1. A pair of them must be free to
    # cancel in the mean while narrowing the spread, which takes larger values.
    strength = max(phi**0.5, phi / 4) if mortality == "two-sided" else phi**0.5
    return IgPriors(
        mu=gamma(mean, 4),
        phi=gamma(phi, 1.5),
        alpha=gamma(strength * mean, 1),
        alpha2=gamma(strength / mean, 1),
    )


def choose_priors(options: IgOptions, pair: Pair, reading: Reading) -> IgPriors:
    """Return the defaults, overridden by any --priors once converted to the lengths' unit."""
    entries, name = prior_entries("ig", options.priors, reading)
    file = _PriorFile.parse(entries, name)
    given = file.recipe.priors() if file.recipe else {}
    given |= {key: prior for key in PARAMETERS if (prior := getattr(file, key))}
    factor = 1.0
    if file.unit and pair.unit is None:
        reading.note(f"The data name no unit, and are taken to be in {file.unit} like {name}.")
    elif file.unit and pair.unit and file.unit != pair.unit:
        factor = length_factor(file.unit, pair.unit)
        reading.note(f"Converted {name} from {file.unit} to {pair.unit}.")
    converted = {key: prior.times(factor ** LENGTH_POWERS[key]) for key, prior in given.items()}
    return default_priors(pair, options.mortality).model_copy(update=converted)
