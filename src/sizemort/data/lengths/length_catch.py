"""One sample of a catch, by length."""

from dataclasses import dataclass, replace

import numpy as np

from sizemort.core.findings import Reading
from sizemort.core.schema import AS_LENGTHS, Heading, Positive, option
from sizemort.data import hidden_groups
from sizemort.data.groups import warn_of_groups
from sizemort.data.lengths.hauls import HaulOptions, weight_of_one
from sizemort.data.lengths.length_table import LengthTable
from sizemort.data.lengths.options import LengthOptions
from sizemort.data.lengths.sample import Sample
from sizemort.errors import TooFewDataError, mention

_FEWEST_ANIMALS, _FEWEST_LENGTHS = 20, 6


class LengthCatchOptions(HaulOptions, LengthOptions):
    """The options that say how to read one catch by length, and where it was cut off."""

    min_length: Positive | None = option(
        Heading.SURVEY,
        None,
        "The length below which the sample was cut off.",
        title="Least length",
        unit=AS_LENGTHS,
    )
    max_length: Positive | None = option(
        Heading.SURVEY,
        None,
        "The length above which it was cut off.",
        title="Greatest length",
        unit=AS_LENGTHS,
    )


@dataclass(frozen=True)
class LengthCatch:
    """One catch by length, with its unit and the number of hauls that it came in."""

    sample: Sample
    unit: str | None
    hauls: int = 0
    length_type: str | None = None  # fork, standard or total, if the table says; it is not saved


def length_catch(
    lengths: LengthTable, options: LengthCatchOptions, reading: Reading
) -> LengthCatch:
    """Read a table as one sample, cut it to the limits, and weight it for its hauls."""
    table, unit = lengths.table, options.unit or lengths.unit
    warn_of_groups(table, reading)
    measured = lengths.sample("catch", reading)
    lengths.judge_counts([measured], reading)
    factor = lengths.factor_to(unit)
    sample = measured.times(factor).between(options.min_length or 0, options.max_length or np.inf)
    if sample.n < _FEWEST_ANIMALS or sample.lengths.size < _FEWEST_LENGTHS:
        raise TooFewDataError(
            f"{table.name} has {sample.n:g} animals in {sample.lengths.size} size classes, and a "
            f"catch curve needs {_FEWEST_ANIMALS} in {_FEWEST_LENGTHS}. Check {mention('where')} "
            "and any cut."
        )
    values, counts = lengths.by_row
    is_kept = np.isin(values * factor, sample.lengths)
    weight, hauls = weight_of_one(table, np.where(is_kept, values, 0), counts * is_kept, reading)
    unnamed = [] if table.plan.wide else ["stage"]  # a wide table's samples are populations
    hidden_groups.warn_of_splits([lengths.measured(unit)], "lengths", reading, also=unnamed)
    return LengthCatch(replace(sample, weight=weight), unit, hauls, lengths.named_kind()[1])
