"""What a real survey adds to two lists of lengths: hauls, gear, rounding and older animals."""

from typing import Annotated, Self

import numpy as np
from pydantic import model_validator

from sizemort.core.findings import Reading
from sizemort.core.schema import AS_LENGTHS, Heading, NumberCommas, Positive, Schema, option
from sizemort.data.lengths import cohorts, hauls
from sizemort.data.lengths.aged_animals import Aged
from sizemort.data.lengths.gear import Gear, check_gear
from sizemort.data.lengths.length_table import LengthTable
from sizemort.data.lengths.sample import Sample
from sizemort.data.lengths.screening import screen
from sizemort.errors import InputError, mention

Retention = Annotated[tuple[Positive, Positive], NumberCommas] | None


class GearOptions(Schema):
    """The options that give each sample's gear a known retention curve."""

    gear_pre: Retention = option(
        Heading.SURVEY,
        None,
        "The lengths of which the gear before winter keeps 50% and 95%.",
        "L50,L95",
        title="Gear before winter",
        unit=AS_LENGTHS,
    )
    gear_post: Retention = option(
        Heading.SURVEY,
        None,
        "The same for the gear after winter.",
        "L50,L95",
        title="Gear after winter",
        unit=AS_LENGTHS,
    )

    @model_validator(mode="after")
    def _rising(self) -> Self:
        for name in ("gear_pre", "gear_post"):
            if (lengths := getattr(self, name)) and lengths[0] >= lengths[1]:
                raise ValueError(f"{mention(name)} takes L50,L95, and L95 must be the greater.")
        return self

    @property
    def gears(self) -> tuple[Gear | None, Gear | None]:
        """The gears before and after winter; None for one that was not given."""
        pre, post = (Gear(*pair) if pair else None for pair in (self.gear_pre, self.gear_post))
        return pre, post


class SurveyOptions(GearOptions, hauls.HaulOptions):
    """The options that allow for gear, hauls, rounding and older animals in a survey."""

    youngest_cohort: bool = option(
        Heading.SURVEY,
        False,
        "Fit only the youngest cohort in samples of mixed ages.",
        common=True,
        title="Youngest cohort only",
    )
    age_column: str | None = option(
        Heading.SURVEY, None, "The ages of any animals, to guide that.", "COLUMN|none"
    )
    round_to: Positive | None = option(
        Heading.SURVEY,
        None,
        "Round lengths to this step, as for heaping on 5s.",
        title="Round lengths to",
        unit=AS_LENGTHS,
    )


def as_surveyed(
    samples: tuple[Sample, Sample],
    tables: tuple[LengthTable, LengthTable],
    unit: str | None,
    options: SurveyOptions,
    reading: Reading,
) -> tuple[Sample, Sample]:
    """Return the samples as they are fitted: rounded, split by age, and weighted for hauls."""
    fitted = [_rounded(sample, options.round_to) for sample in samples]
    for sample, gear in zip(fitted, options.gears, strict=True):
        screen(sample, reading, is_mixed=options.youngest_cohort)
        if gear:
            check_gear(gear, sample, reading)
    if options.youngest_cohort:
        aged = [
            Aged.of(table, table.factor_to(unit), sample, reading)
            for table, sample in zip(tables, fitted, strict=True)
        ]
        fitted = cohorts.youngest(fitted, aged, reading)
    else:
        options.warn_if_given(["age_column"], "--youngest-cohort", reading)
    catches = [
        hauls.Catch.of(table, measured, kept, unit)
        for table, measured, kept in zip(tables, samples, fitted, strict=True)
    ]
    pre, post = hauls.weighted(catches, reading)
    return pre, post


def _rounded(sample: Sample, step: float | None) -> Sample:
    if step is None:
        return sample
    lengths = np.maximum(np.floor(sample.lengths / step + 0.5 + 1e-9), 1) * step
    if np.ptp(lengths) == 0 or step < sample.mean / 1e6:
        raise InputError(
            f"{mention('round_to', step)} does not suit the {sample.name} sample, which runs from "
            f"{sample.lengths[0]:g} to {sample.lengths[-1]:g}: it must leave more than one length. "
            "Give the step in the results' unit."
        )
    return Sample.tally(sample.name, lengths, sample.counts, np.full(lengths.size, step))
