"""A gear's known retention curve."""

from dataclasses import dataclass

import numpy as np

from sizemort.core.arrays import Floats
from sizemort.core.findings import Reading
from sizemort.data.lengths.sample import Sample
from sizemort.errors import InputError, mention


@dataclass(frozen=True)
class Gear:
    """A logistic retention curve, given by the lengths of which a gear keeps 50% and 95%."""

    l50: float
    l95: float

    @property
    def span(self) -> float:
        """The distance from L50 to L95."""
        return self.l95 - self.l50

    def retention(self, lengths: Floats) -> Floats:
        """Return the share of the animals at each length that this gear keeps."""
        return retention(lengths, self.l50, self.span)


def retention(lengths: Floats, l50: Floats | float, span: Floats | float) -> Floats:
    """Return the share that a logistic gear keeps: half at `l50`, and 95% at `span` above it."""
    return 1 / (1 + 19.0 ** np.clip((l50 - lengths) / span, -60, 60))


def check_gear(gear: Gear, sample: Sample, reading: Reading) -> None:
    """Refuse a gear that would keep almost none of a sample, and warn of one that keeps all."""
    start = mention(f"gear_{sample.name}", f"{gear.l50:g},{gear.l95:g}")
    kept = gear.retention(np.array([sample.lengths[0], sample.quantile(0.5)]))
    remedy = f"Its lengths are near {sample.mean:.3g}: give L50 and L95 in the results' unit."
    if kept[1] < 0.005:
        raise InputError(f"{start} would keep almost none of the {sample.name} sample. {remedy}")
    if gear.l95 < sample.lengths[0] / 2:
        reading.warn("gear_has_no_effect", f"{start} keeps all of that sample. {remedy}")
