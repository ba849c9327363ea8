"""How many aged animals a sample counts for."""

from typing import Annotated

import numpy as np
from pydantic import Field

from sizemort.core.arrays import Floats
from sizemort.core.findings import Reading
from sizemort.core.schema import Heading, option
from sizemort.data.ages.age_table import AgeTable, AgeTableOptions
from sizemort.data.lengths.hauls import HaulOptions
from sizemort.data.raised_counts import look_raised, raising_factor

_ASSUMED_AGED = 1_000  # behind raised counts, if nothing says how many
_MOST_WEIGHED = 30_000


class SampleOptions(HaulOptions, AgeTableOptions):
    """The options for reading aged animals, and for capping how many they count as."""

    effective_n: Annotated[float, Field(ge=20)] | None = option(
        Heading.SURVEY,
        None,
        "The most animals that the sample counts for.",
        "N",
        title="Effective sample size",
    )


def worth_of_one(
    ages: AgeTable, counts: Floats, options: SampleOptions, reading: Reading
) -> tuple[float, bool]:
    """Return what each count is worth in animals aged, and whether that had to be assumed."""
    name, plan, total, most = ages.table.name, ages.table.plan, counts.sum(), options.effective_n
    is_told = plan.measured or plan.counts_are_exact or not (total and ages.is_tally)
    if total > _MOST_WEIGHED and not (most or ages.is_tally):
        reading.note(
            f"{name}: the {total:,.0f} animals were weighed as {_MOST_WEIGHED:,}. More would only "
            "slow the sampler, as the error then lies elsewhere (see --effective-n)."
        )
        most = _MOST_WEIGHED
    factor = 1 if is_told else raising_factor(counts)
    animals = counts if factor == 1 else (counts / factor).round()
    remedy = (
        "Say how many were aged with --measured or --effective-n, or give --exact-counts if all "
        "these were."
    )
    if not (is_told or most) and look_raised(animals):
        decimals = 2 if total < 100 else 0
        reading.warn(
            "fractional_counts" if (counts % 1 > 1e-9).any() else "raised_counts",
            f"{name}: the counts add up to {total:,.{decimals}f}, and look raised to a "
            f"whole catch. They were weighed as {_ASSUMED_AGED:,} animals. {remedy}",
        )
        return _ASSUMED_AGED / total, True
    if factor != 1 and not most:
        reading.warn(
            "raised_counts",
            f"{name}: every count is a multiple of {factor:.5g}, as if {animals.sum():,.0f} "
            f"animals were aged and then raised. They were weighed as that many. {remedy}",
        )
    if most and not is_told and (animals % 1 > 1e-9).any():  # in thousands, they may add up to few
        return most / total, False
    return min(1 / factor, (most or np.inf) / max(total, 1e-300)), False
