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
    def span(self, sample: Sample, reach: float = _REACH) -> tuple[float, float]:
        return window(sample, self.min_length, self.max_length, reach)

    def gear(self, sample: Sample) -> Gear | None:
        return self.gears[sample.name == "post"]

    def retention(self, sample: Sample, sizes: Floats) -> Floats:
        return gear.retention(sizes) if (gear := self.gear(sample)) else np.ones(sizes.shape)

    @property
    def is_cut(self) -> bool:
        return self.min_length is not None or self.max_length is not None


def pair_groups(options: PairOptions, by: Sequence[str], reading: Reading) -> Groups[Pair]:
    staged = read_staged(options, reading)
    return {
        labels: partial(split_pair, staged.with_rows(table), options)
        for labels, table in staged.table.groups(by).items()
    }
