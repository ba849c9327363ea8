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
)
from sizemort.data.ages.age_groups import groups_of, report_by_group, warn_of_small_groups
from sizemort.data.ages.age_table import AgeTable
from sizemort.data.ages.years import distinct_years
from sizemort.data.haul_labels import haul_labels
from sizemort.errors import TooFewDataError
from sizemort.tables import words
from sizemort.tables.grid import concatenated

_FEWEST_ANIMALS, _FEWEST_AGES = 10, 2  # of each group, at the ages used
_NOTABLE_SHARE = 0.1  # of the animals at those ages


@dataclass(frozen=True)
class GroupCatches:
    """Catches in the same classes of age, each under its group's label."""

    column: str
    catches: dict[str, AgeCatch]
    were_caught_together: bool  # as far as the table shows: in the same years, and of one species
    haul_sd: float = 0  # the doubt about every group's log Z, from hauls that they share

    @property
    def whole(self) -> AgeCatch:
        """Return the groups' catches added up, with each weighted as it is in the fit."""
        own = list(self.catches.values())
        count, aged = sum(c.count for c in own), sum(c.examined for c in own)
        weight = sum(c.weight * c.examined.sum() for c in own) / np.sum(aged)
        return replace(own[0], count=np.asarray(count), aged=np.asarray(aged), weight=weight)


def group_catches(
    ages: AgeTable, column: str, options: AgeCatchOptions, reading: Reading
) -> GroupCatches:
    """Tally each group, leaving out any that has too few animals to give a Z."""
    column, name = ages.table.require(column, "group"), ages.table.name
    groups, samples = groups_of(ages, column, reading), {}
    readings = {label: Reading() for label in groups}
    for label, own in groups.items():
        try:
            samples[label] = caught_rows(own, options, readings[label])
        except TooFewDataError:
            continue
    # The young of no known sex must not decide where the others' curves start.
    samples = {label: one for label, one in samples.items() if _is_enough(one, 0)}
    if len(samples) > 1:
        first = age_catches(list(samples.values()), options, Reading())[0].first_used
        samples = {label: one for label, one in samples.items() if _is_enough(one, first)}
    small = [label for label in groups if label not in samples]
    needs = f"{_FEWEST_ANIMALS} animals of {_FEWEST_AGES} fully caught ages"
    warn_of_small_groups(small, len(samples), needs, name, reading)
    rows = list(samples.values())
    tallied = zip(samples, age_catches(rows, options, reading), strict=True)
    catches = [with_hauls(catch, samples[label], readings[label]) for label, catch in tallied]
    report_by_group({label: readings[label] for label in samples}, reading)
    catches, haul_sd = _with_shared_hauls(rows, catches)
    _warn_of_ungrouped(ages, column, rows, catches[0].first_used, options, reading)
    by_label = dict(zip(samples, catches, strict=True))
    return GroupCatches(column, by_label, _were_caught_together(rows, list(samples)), haul_sd)


def _is_enough(sample: CaughtRows, first: int) -> bool:
    animals = sample.weighed_from(first)
    ages = np.unique(sample.age[animals > 0])
    return bool(animals.sum() >= _FEWEST_ANIMALS and ages.size >= _FEWEST_AGES)


def _were_caught_together(samples: list[CaughtRows], labels: list[str]) -> bool:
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


def _warn_of_ungrouped(
    ages: AgeTable,
    column: str,
    samples: list[CaughtRows],
    first: int,
    options: AgeCatchOptions,
    reading: Reading,
) -> None:
    """Warn if many at the first age are in no group, as when the immature cannot be sexed."""
    whole = caught_rows(ages, options, Reading())
    shares = {}
    for age in np.unique(whole.age[whole.aged > 0]).tolist():
        grouped = sum(one.aged[one.age == age].sum() for one in samples)
        shares[age] = 1 - grouped / whole.aged[whole.age == age].sum()
    at_first = next((share for age, share in shares.items() if age >= first), 0)
    older = [share for age, share in shares.items() if age > first]
    if older and at_first > _NOTABLE_SHARE + np.median(older):
        usual = np.median(older) + _NOTABLE_SHARE
        later = next(age for age, share in shares.items() if age > first and share <= usual)
        reading.warn(
            "ungrouped_young",
            f"{ages.table.name}: {at_first:.0%} of the animals of age {first} are in none of the "
            f"groups of '{column}', which is more than at older ages. That puts each Z too low, "
            f"and most of all that of a group which is recognised later. Give --min-age {later}.",
            min_age=later,
        )
