"""The options of every fit to lengths."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from sizemort.core.arrays import Floats
from sizemort.core.findings import Reading
from sizemort.data.lengths.gear import Gear
from sizemort.data.lengths.pairs import Pair, PairOptions, split_pair
from sizemort.data.lengths.sample import Sample
from sizemort.models.lengths.size_classes import window
from sizemort.models.options import FitOptions
from sizemort.models.protocol import Groups
from sizemort.reading.lengths import read_staged

_REACH = 2.5  # sds past the extreme lengths


class LengthFitOptions(FitOptions, PairOptions):
    """The options of a fit to samples before and after winter, with their cuts and gears."""

    def span(self, sample: Sample, reach: float = _REACH) -> tuple[float, float]:
        """Return the least and greatest true size that could have entered a sample."""
        return window(sample, self.min_length, self.max_length, reach)

    def gear(self, sample: Sample) -> Gear | None:
        """Return the gear that caught a sample, if its retention was given."""
        before, after = self.gears
        return after if sample.name == "post" else before

    def retention(self, sample: Sample, sizes: Floats) -> Floats:
        """Return the share that a sample's gear keeps at each size; 1 if none was given."""
        gear = self.gear(sample)
        return gear.retention(sizes) if gear else np.ones(sizes.shape)

    @property
    def is_cut(self) -> bool:
        """Whether lengths were cut off at either end."""
        return self.min_length is not None or self.max_length is not None


def pair_groups(options: PairOptions, by: Sequence[str], reading: Reading) -> Groups[Pair]:
    """Read one table, and return a reader of the two samples of each of its groups."""
    staged = read_staged(options, reading)
    return {
        labels: partial(split_pair, staged.with_rows(table), options)
        for labels, table in staged.table.groups(by).items()
    }
