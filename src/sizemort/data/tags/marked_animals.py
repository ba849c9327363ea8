"""A row for each animal, with columns of yes and no that say when it was seen again."""

import numpy as np

from sizemort.core.arrays import Flags, Ints
from sizemort.core.findings import Reading
from sizemort.data.tags.fates import FEWEST_LATER, fates_from
from sizemort.errors import listing
from sizemort.plans.plan import PlannedTable
from sizemort.tables.marks import ALIVE, DEAD, is_yes

SECOND_SAMPLE = ("caught", "survived", "died")  # the roles that say who was alive in it
_NEARLY_ALL = 0.98


def marked_fates(table: PlannedTable, is_measured: Flags, reading: Reading) -> Ints:
    """Return each animal's fate. One with a second length was caught, whatever its marks."""
    caught, later = is_measured | _is_seen(table, *SECOND_SAMPLE), _is_seen(table, "later")
    if caught.sum() >= FEWEST_LATER and later[caught].mean() > _NEARLY_ALL:
        reading.note(
            f"{table.name}: {listing(map(repr, table.all_for('later')))} marks nearly every animal "
            "of the second sample, so it was taken to include that sample, and to show no later "
            "occasion."
        )
        caught, later = later, np.zeros(len(table), dtype=bool)
    return fates_from(caught, later)


def _is_seen(table: PlannedTable, *roles: str) -> Flags:
    seen = np.zeros(len(table), dtype=bool)
    for column in table.all_for(*roles):
        marked = is_yes(table, column)
        if column in table.all_for("died"):
            marked = ~marked & ~table.matching(column, DEAD)
        seen |= marked | table.matching(column, ALIVE)
    return seen
