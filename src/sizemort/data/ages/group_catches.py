"""The catches at age of groups that are compared, such as the two sexes of one survey."""

from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from sizemort.core.findings import Reading
from sizemort.data.ages.age_catch import (
    AgeCatch,
    AgeCatchOptions,
    CaughtRows,
    age_catches,
    caught_rows,
    with_hauls,
    with_one_ending,
)
from sizemort.data.ages.age_groups import (
    first_grouped_age,
    groups_of,
    report_by_group,
    warn_of_small_groups,
)
from sizemort.data.ages.age_table import AgeTable
from sizemort.data.ages.years import distinct_years
from sizemort.data.haul_labels import haul_labels
from sizemort.errors import TooFewDataError
from sizemort.plans.plan import STOCKS
from sizemort.tables import words
from sizemort.tables.grid import concatenated

_FEWEST_ANIMALS, _FEWEST_AGES = 10, 2  # of each group, at the ages used


@dataclass(frozen=True)
class GroupCatches:
    """Catches in the same classes of age, each under its group's label."""

    column: str
    catches: dict[str, AgeCatch]
    is_one_stock: bool  # as far as the table shows: of the same years, species and water
    haul_sd: float = 0  # the doubt about every group's log Z, from hauls that they share

    @property
    def whole(self) -> AgeCatch:
        """The groups' catches added up, with each weighted as it is in the fit."""
        own = list(self.catches.values())
        count, aged = sum(one.count for one in own), sum(one.examined for one in own)
        weight = sum(one.weight * one.examined.sum() for one in own) / np.sum(aged)
        return replace(own[0], count=np.asarray(count), aged=np.asarray(aged), weight=weight)


def group_catches(
    ages: AgeTable, column: str, options: AgeCatchOptions, reading: Reading
) -> GroupCatches:
    """Tally each group, leaving out any that has too few animals to give a Z."""
    groups, name = groups_of(ages, column, reading), ages.table.name
    samples, readings = {}, {label: Reading() for label in groups.tables}
    small = {}
    for label, own in groups.tables.items():
        try:
            samples[label] = caught_rows(own, options, readings[label])
        except TooFewDataError as error:
            small[label] = error.unworded
    # A group with few but the young must not decide where the others' curves start.
    samples = {label: one for label, one in samples.items() if _is_enough(one, 0)}
    if len(samples) > 1:
        first = age_catches(list(samples.values()), options, Reading())[0].first_used
        samples = {label: one for label, one in samples.items() if _is_enough(one, first)}
    needs = f"It needs {_FEWEST_ANIMALS} animals of {_FEWEST_AGES} fully caught ages in {name}."
    small = {label: small.get(label, needs) for label in groups.tables if label not in samples}
    warn_of_small_groups(small, len(samples), reading)
    if options.measured and options.measured.isdecimal():
        reading.warn(
            "equal_groups",
            f"Each group was scaled to {options.measured} animals, so the Z of all together weighs "
            "them equally. To keep their shares of the catch, give --effective-n instead.",
        )
    rows = with_one_ending(list(samples.values()), options, reading)
    if small or groups.rest:
        options = _past_the_ungrouped(ages, groups.column, rows, options, reading)
    tallied = zip(samples, rows, age_catches(rows, options, reading), strict=True)
    catches = [with_hauls(catch, own, readings[label]) for label, own, catch in tallied]
    report_by_group({label: readings[label] for label in samples}, reading)
    catches, haul_sd = _with_shared_hauls(rows, catches)
    is_one_stock = ages.table.plan.uses.get(groups.column) != STOCKS
    is_one_stock &= _were_caught_together(rows, list(samples))
    return GroupCatches(
        groups.column, dict(zip(samples, catches, strict=True)), is_one_stock, haul_sd
    )


def _is_enough(sample: CaughtRows, first: int) -> bool:
    animals = sample.weighed_from(first)
    ages = np.unique(sample.age[animals > 0])
    return bool(animals.sum() >= _FEWEST_ANIMALS and ages.size >= _FEWEST_AGES)


def _were_caught_together(samples: list[CaughtRows], labels: list[str]) -> bool:
    """Say whether the groups have the same years and species, and are not themselves years."""
    years = [set(distinct_years(one.table)) for one in samples]
    species = [
        {label for column in one.table.all_for("species") for label in one.table.labels(column)[0]}
        for one in samples
    ]
    are_apart = any(a != b for own in (years, species) for a, b in combinations(own, 2))
    return not (are_apart or all(words.is_year(label[:4]) for label in labels))


def _with_shared_hauls(
    samples: list[CaughtRows], catches: list[AgeCatch]
) -> tuple[list[AgeCatch], float]:
    """Return the catches, weighted for hauls only so far as the groups came in different ones.

    A haul of old fish makes every group in it look old, which leaves their ratio as it is. That
    part of the doubt is returned apart, as a log sd.
    """
    if not all(catch.hauls for catch in catches):
        return catches, 0
    used = [one.weighed_from(catches[0].first_used) for one in samples]
    hauls = concatenated([haul_labels(one.table, Reading()) for one in samples])
    haul = np.unique(hauls.texts, return_inverse=True)[1][hauls.codes]
    group = np.repeat(np.arange(len(samples)), [len(one.table) for one in samples])
    counts, ages = np.concatenate(used), np.concatenate([one.age for one in samples])
    shares = np.array(
        [np.bincount(haul, counts * (group == g)) / n.sum() for g, n in enumerate(used)]
    )
    # This is 1 if no two groups share a haul, and 0 if all are spread over the hauls alike.
    apart = min(shares.var(axis=0, ddof=1).sum() / (shares**2).mean(axis=0).sum(), 1)
    # A group that missed the few hauls of old animals cannot show how much they matter.
    errors = ages - np.average(ages, weights=counts)
    of_all = (np.bincount(haul, counts * errors) ** 2).sum() / (counts @ errors**2)
    own = [one.scale / catch.weight for one, catch in zip(samples, catches, strict=True)]
    excess = np.maximum(own, of_all) - 1  # of the variance, over that of independent animals
    weighted = [
        replace(catch, weight=one.scale / (1 + apart * extra))
        for one, catch, extra in zip(samples, catches, excess, strict=True)
    ]
    return weighted, float(np.sqrt((1 - apart) * np.mean(excess / [n.sum() for n in used])))


def _past_the_ungrouped(
    ages: AgeTable,
    column: str,
    samples: list[CaughtRows],
    options: AgeCatchOptions,
    reading: Reading,
) -> AgeCatchOptions:
    """Start the curves later if many at the first age are in no group, as the immature may be."""
    whole = caught_rows(ages, options, Reading())
    caught = np.bincount(whole.age, whole.aged).astype(float)
    grouped = np.sum([np.bincount(one.age, one.aged, caught.size) for one in samples], axis=0)
    first = age_catches(samples, options, Reading())[0].first_used
    later = first_grouped_age(caught, caught - grouped)
    if later <= first:
        return options
    said = f"{ages.table.name}: many animals under age {later} are in no group of '{column}'"
    if options.min_age is None:
        reading.note(f"{said}, so the curves start at that age (see --min-age).")
        return options.model_copy(update={"min_age": later})
    reading.warn(
        "ungrouped_young",
        f"{said}. That puts each Z too low, and most of all that of a group which is recognised "
        f"later. Give --min-age {later}.",
        min_age=later,
    )
    return options
