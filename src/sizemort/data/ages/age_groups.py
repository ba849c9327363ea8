"""The groups of a table by age that one fit compares, such as its sexes or sites."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from sizemort.core.arrays import Floats
from sizemort.core.findings import Reading
from sizemort.data.ages.age_table import AgeTable
from sizemort.errors import Doubt, InputError, TooFewDataError, listing, mention
from sizemort.plans.plan import SEXES, PlannedTable
from sizemort.tables import words
from sizemort.tables.grid import Cells

MOST_GROUPS = 12
_NOTABLE_SHARE = 0.1  # of the animals of an age


@dataclass(frozen=True)
class AgeGroups:
    """A table by age, parted into the groups of one column."""

    column: str
    tables: dict[str, AgeTable]  # by label
    rest: AgeTable | None  # the rows that are in no group


def groups_of(ages: AgeTable, name: str, reading: Reading) -> AgeGroups:
    """Part a table by a column. A blank there is no group, and neither is an unknown sex."""
    table = ages.table
    column = table.require(name, "group")
    if table.plan.uses.get(column) == SEXES:
        ages = replace(ages, table=_with_two_sexes(table, column, reading))
    groups = {label: own for (label,), own in ages.groups([column]).items()}
    rest = groups.pop("", None)
    if not 2 <= len(groups) <= MOST_GROUPS:
        error = TooFewDataError if len(groups) < 2 else InputError
        raise error(
            f"{table.name}: {mention('group')} compares 2 to {MOST_GROUPS} groups, and "
            f"'{column}' has {len(groups):,} ({listing(groups, 4)}). Choose a column such as sex "
            "or site, or fit each group apart with `sizemort batch`.",
            doubt=Doubt("group"),
        )
    if rest:
        rows = np.unique(rest.chosen_rows().rows).size
        reading.note(f"{table.name}: {rows:,} of the rows are in no group of '{column}'.")
    return AgeGroups(column, groups, rest)


def _with_two_sexes(table: PlannedTable, column: str, reading: Reading) -> PlannedTable:
    """Give each sex one spelling, and blank the rest: the immature would seem to die young."""
    labels, index = table.labels(column)
    rows = Counter(dict(zip(labels, np.bincount(index + 1)[1:].tolist(), strict=True)))
    spellings: dict[str | None, str] = {}
    for label, _ in rows.most_common():
        spellings.setdefault(words.sex_named(label), label)
    pairs = [pair for pair in (("female", "male"), ("1", "2")) if set(pair) <= spellings.keys()]
    if not pairs:
        return table
    kept = {sex: spellings[sex] for sex in pairs[0]}

    def spelt(text: str) -> str:
        return kept.get(words.sex_named(text) or "", "")

    if changed := [label for label in labels if spelt(label) != label]:
        taken = [
            f"'{one}' as " + (f"'{spelt(one)}'" if spelt(one) else "unsexed") for one in changed
        ]
        reading.note(f"{table.name}, column '{column}': took {listing(taken, 8)}.")
    cells = table.columns[column]
    respelt = Cells.of(list(map(spelt, cells.texts))).take(cells.codes.astype(np.int64))
    return replace(table, columns=table.columns | {column: respelt})


def first_grouped_age(caught: Floats, ungrouped: Floats) -> int:
    """Return the age from which animals are as often in a group as the old are, as once mature.

    Each array has a number for every age from 0.
    """
    is_old = np.cumsum(caught) > 0.75 * caught.sum()
    usual = ungrouped[is_old].sum() / caught[is_old].sum()
    is_grouped = (caught > 0) & (ungrouped <= (usual + _NOTABLE_SHARE) * caught)
    return int(is_grouped.argmax())


def report_by_group(readings: dict[str, Reading], reading: Reading) -> None:
    """Pass on what was said in reading each group, naming the group unless it was said of all."""
    for label, own in readings.items():
        reading.unsettled |= own.unsettled
        for note in own.notes:
            is_of_all = all(note in other.notes for other in readings.values())
            reading.note(note if is_of_all else f"In '{label}': {note}")
        for caution in own.cautions:
            is_of_all = all(caution in other.cautions for other in readings.values())
            message = caution.message if is_of_all else f"In '{label}': {caution.message}"
            reading.warn(caution.code, message, **caution.remedy)


def warn_of_small_groups(reasons: dict[str, str], kept: int, reading: Reading) -> None:
    """Say which groups were left out, each with its reason. Two must remain."""
    said = [f"The group '{label}' cannot be fitted. {why}" for label, why in reasons.items()]
    if kept < 2:
        raise TooFewDataError(f"{said[0]} Or leave out {mention('group')}, to fit all together.")
    for sentence in said:
        reading.warn("small_groups", f"{sentence} The other groups were fitted without it.")


def label_among(labels: Iterable[str], typed: str) -> str | None:
    """Return the group that a user names, in any case, and a sex in any of its spellings."""

    def key(label: str) -> str:
        return words.sex_named(label) or words.label_key(label)

    return next((label for label in labels if key(label) == key(typed)), None)
