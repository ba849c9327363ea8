"""The options, data and priors that the Bayesian and the paper's method share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from sizemort.arrays import Columns
from sizemort.data.lengths.increments import Increments, increments_of, read_increment_table
from sizemort.data.lengths.pairs import Pair, read_pair
from sizemort.data.prior_files import prior_entries
from sizemort.errors import InputError, TooFewDataError
from sizemort.findings import Reading
from sizemort.models import lengths
from sizemort.models.priors import LogNormal, Normal, StudentT
from sizemort.models.protocol import Groups, Job, Model, Tidy
from sizemort.models.summaries import suffix
from sizemort.schema import Commas, Positive, Schema, flag, option
from sizemort.tables.reader import Source
from sizemort.tables.table import Table
from sizemort.tables.words import label_key

Form = Literal["allometric", "exponential", "none"]
FEWEST_CLASSES = 5
_BAYES_ONLY = (
    "increments", "growth", "priors", "prior_only", "sensitivity", "chains", "draws", "warmup",
    "adapt_delta",
)  # fmt: skip


class GrowthOptions(lengths.LengthFitOptions):
    days: Positive | None = option(None, "Length of the winter, to give rates per day.")
    mortality: Form = option(
        "allometric", "How mortality depends on size.", "allometric|exponential|none"
    )
    no_growth: bool = option(False, "Assume that the animals did not grow.")
    increments: Source = option(None, "Tagged animals' lengths before and after.", "FILE")
    increment_columns: Annotated[tuple[str, str], Commas] | None = option(
        None, "The two columns of that file.", "BEFORE,AFTER"
    )
    growth: Annotated[tuple[float, Positive], Commas] | None = option(
        None, "Known growth over the winter, in the results' unit.", "MEAN,SE"
    )
    all_subsets: bool = option(False, "Rank the full model and the paper's three others.")
    effective_n: Annotated[float, Field(ge=100)] = option(
        5000, "The most animals that a sample counts for."
    )
    method: Literal["bayes", "ml"] = option("bayes", "ml is the paper's maximum likelihood.")
    starts: Annotated[int, Field(ge=1, le=20_000)] = option(500, "Random starts, for ml.")
    bootstrap: Annotated[int, Field(ge=0, le=100_000)] = option(
        99, "Replicates for each test, for ml."
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.no_growth + (self.increments is not None) + (self.growth is not None) > 1:
            raise ValueError("Give only one of --increments, --growth and --no-growth.")
        for name in _BAYES_ONLY if self.method == "ml" else ():
            if getattr(self, name) is not None and getattr(self, name) is not False:
                raise ValueError(f"{flag(name)} needs --method bayes. Leave one of them out.")
        return self


class GrowthPriors(Schema):
    growth: StudentT = StudentT(df=3, centre=0, scale=0.1)  # as a share of the mean size
    shrink_penalty: Annotated[float, Field(ge=0)] = 100
    g2: Normal = Normal(mean=0.5, sd=1)
    winter_mortality: LogNormal = LogNormal(median=1, log_sd=1.2)
    m2: StudentT = StudentT(df=4, centre=0, scale=5)
    smoothness: Positive = 1.5
    variation: Positive = 0.1


@dataclass(frozen=True)
class GrowthData:
    pair: Pair
    increments: Increments | None = None


GrowthJob = Job[GrowthOptions, GrowthData, GrowthPriors]


class GrowthModel(Model[GrowthOptions, GrowthData, GrowthPriors]):
    name = "growth"
    citation = (
        "Munch, S. B., Mangel, M. and Conover, D. O. (2003). Quantifying natural selection on body "
        "size from field data: winter mortality in Menidia menidia. Ecology 84, 2168-2177."
    )
    headline = ("selection_intensity", "growth")
    headline_curve = "relative_survival"
    Options, Priors = GrowthOptions, GrowthPriors

    def read(self, options: GrowthOptions, reading: Reading) -> GrowthData:
        pair = read_pair(options, reading)
        return _with_tags(lambda _: pair, _tags(options, reading), reading)

    def read_groups(
        self, options: GrowthOptions, by: Sequence[str], reading: Reading
    ) -> Groups[GrowthData]:
        groups, tags = lengths.pair_groups(options, by, reading), _tags(options, reading)
        if tags is None:
            return {labels: partial(_with_tags, read, None) for labels, read in groups.items()}
        table, columns = tags
        shared = [index for index, name in enumerate(by) if table.find(name)]
        if not shared:
            reading.note(f"{table.name} has no --by column, so every group uses all of it.")
        parts = table.groups([by[index] for index in shared]) if shared else {(): table}
        keyed = {tuple(map(label_key, labels)): part for labels, part in parts.items()}
        nothing = table.take(np.zeros(len(table), dtype=bool))
        return {
            labels: partial(
                _with_tags,
                read,
                (keyed.get(tuple(label_key(labels[i]) for i in shared), nothing), columns),
            )
            for labels, read in groups.items()
        }

    def tidy(self, data: GrowthData) -> Tidy:
        tables = {"lengths": lengths.pair_table(data.pair)}
        if tags := data.increments:
            tables["increments"] = {"pre_length": tags.before, "post_length": tags.after}
        return Tidy(tables, {"unit": data.pair.unit})

    def restore(self, tidy: Tidy) -> GrowthData:
        pair = lengths.pair_from_table(tidy.tables["lengths"], tidy.about["unit"])
        tags = tidy.tables.get("increments")
        return GrowthData(
            pair, Increments(tags["pre_length"], tags["post_length"]) if tags else None
        )

    def describe(self, data: GrowthData) -> Columns:
        table = lengths.describe_pair(data.pair)
        if tags := data.increments:
            gain = tags.after - tags.before
            row = ("increments", gain.size, gain.mean(), gain.std(ddof=1), gain.min(), gain.max())
            for values, value in zip(table.values(), (*row, table["unit"][0]), strict=True):
                values.append(value)
        return table

    def choose_priors(
        self, options: GrowthOptions, data: GrowthData, reading: Reading
    ) -> GrowthPriors:
        priors = GrowthPriors.parse(*prior_entries("growth", options.priors, reading))
        if options.method == "bayes":
            options.warn_if_given(("starts", "bootstrap"), "--method ml", reading)
        if options.growth is None:
            return priors
        mean, error = (value / data.pair.pre.mean for value in options.growth)
        if not -0.5 < mean < 3:
            raise InputError(
                f"--growth {options.growth[0]:g} is out of scale with a mean size of "
                f"{data.pair.pre.mean:.3g}. Give the whole winter's growth, in the results' unit."
            )
        if options.growth[0] - data.pair.shift > data.pair.pre.sd:
            reading.warn(
                "growth_conflict",
                f"--growth {options.growth[0]:g} far exceeds the shift in mean size "
                f"({data.pair.shift:.3g}{suffix(data.pair.unit)}), which forces strong selection "
                "against large animals. Check its unit, and that it is for the same period.",
            )
        known = StudentT(df=1000, centre=mean, scale=error)
        return priors.model_copy(update={"growth": known, "shrink_penalty": 0})


_Tags = tuple[Table, tuple[str, str]] | None


def _tags(options: GrowthOptions, reading: Reading) -> _Tags:
    if options.increments is None:
        options.warn_if_given(("increment_columns",), "--increments", reading)
        return None
    return read_increment_table(options.increments, options.increment_columns, options, reading)


def _with_tags(read: Callable[[Reading], Pair], tags: _Tags, reading: Reading) -> GrowthData:
    pair = read(reading)
    for sample in pair.samples:
        if sample.lengths.size < FEWEST_CLASSES:
            raise TooFewDataError(
                f"{' and '.join(reading.sources)}: the {sample.name} sample has only "
                f"{sample.lengths.size} size classes, and `growth` needs {FEWEST_CLASSES} to see "
                "its shape. Use finer classes, or `sizemort fit ig`."
            )
    return GrowthData(pair, increments_of(*tags, pair, reading) if tags else None)


def reduced_models(options: GrowthOptions) -> dict[str, tuple[bool, Form]]:
    """The paper's four models: whether each has growth, and its form of mortality."""
    form: Form = "allometric" if options.mortality == "none" else options.mortality
    other: Form = "exponential" if form == "allometric" else "allometric"
    return {
        "full": (True, form),
        "no growth": (False, form),
        "no selection": (True, "none"),
        f"{other} mortality": (True, other),
    }
