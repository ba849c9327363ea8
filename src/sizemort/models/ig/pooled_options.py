"""The options, data and priors of many winters fitted together."""

from typing import Literal

import numpy as np

from sizemort.core.findings import Reading
from sizemort.core.schema import Heading, Positive, Schema, option
from sizemort.data.lengths.pairs import Pair, StagedTable, split_pair
from sizemort.data.prior_files import prior_entries
from sizemort.models.ig.options import TraitOptions
from sizemort.models.pooling import Pool, PoolOptions
from sizemort.models.priors import LogNormal, Normal
from sizemort.models.protocol import Job
from sizemort.plans.plan import PlannedTable


class PooledOptions(PoolOptions, TraitOptions):
    """The options of `fit ig --pool`, in which mortality can only decrease with size."""

    pool_sizes: bool = option(Heading.MODEL, False, "Also pool mu and phi among winters.")
    mortality: Literal["decreasing"] = "decreasing"


class PooledPriors(Schema):
    """The priors of the typical winter, and of the differences among winters."""

    alpha: LogNormal  # of the typical winter
    sd_log_alpha: Positive = 1  # the scale of a half-normal
    rho: Positive = 2  # both shapes of a beta on (rho + 1) / 2
    covariate: Normal = Normal(mean=0, sd=1)  # change in log alpha per sd of a covariate
    mu: LogNormal
    phi: LogNormal
    sd_log_mu: Positive = 0.3
    sd_log_phi: Positive = 1


class Winters(Pool[Pair]):
    """Each winter's samples before and after."""

    @property
    def unit(self) -> str | None:
        """The unit of the lengths, which all winters share."""
        return next(iter(self.winters.values())).unit

    @property
    def scale(self) -> float:
        """The mean over winters of the mean size before winter."""
        return float(np.mean([pair.pre.mean for pair in self.winters.values()]))


PooledJob = Job[PooledOptions, Winters, PooledPriors]


def winters_of(staged: StagedTable, options: PooledOptions, reading: Reading) -> Winters:
    """Split a table by winter, and each winter into its samples before and after."""

    def read(rows: PlannedTable, own: Reading) -> Pair:
        return split_pair(staged.with_rows(rows), options, own)

    return Winters.read(staged.table, read, options, "ig", reading)


def choose_priors(options: PooledOptions, data: Winters, reading: Reading) -> PooledPriors:
    """Return defaults scaled to the winters' sizes, overridden by any in --priors."""
    phi = float(np.median([(pair.pre.mean / pair.pre.sd) ** 2 for pair in data.winters.values()]))
    scaled = {
        "alpha": LogNormal(median=0.3 * data.scale * phi**0.5, log_sd=1.2),  # an intensity of 0.3
        "mu": LogNormal(median=data.scale, log_sd=0.7),
        "phi": LogNormal(median=phi, log_sd=1.2),
    }
    entries, name = prior_entries("pooled ig", options.priors, reading)
    return PooledPriors.parse(scaled | dict(entries), name)
