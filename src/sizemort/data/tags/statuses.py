"""The rows of a capture log on which an animal was dead, was not released, or was not caught."""

import re
from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np

from sizemort.core.arrays import Flags, Floats
from sizemort.core.findings import Reading
from sizemort.plans.plan import PlannedTable
from sizemort.tables import marks, words
from sizemort.tables.table import Table, row_list

# A cell such as 'tag removed' is not about the animal.
_OF_A_PART = {"tag", "tags", "pit", "band", "clip", "fin", "scale", "scales", "retagged", "stomach"}
_DEAD = re.compile(
    r"\b(dead|died|death|deceased|morts?|mortality|carcass|predated)\b|^shed( tag)?$"
)
_REMOVED = re.compile(
    r"\b(removed?|removal|harvest(ed)?|killed|sacrificed?|euthani[sz]ed|kept|retained|culled"
    r"|not released|(handling|trap|capture) (mort\w*|death)|died (in|during) \w+)\b"
)
_DENIED = re.compile(r"\b(not|no|non) (dead|mort\w*|removed|kept)\b")
_MOST_CODES = 15
_EXPECTED_RETURNS = 7  # with so many expected, none is a chance of one in a thousand


@dataclass(frozen=True)
class Statuses:
    """Flags for the rows of a log on which an animal was dead, removed or not caught."""

    dead: Flags
    removed: Flags  # alive when they were caught
    absent: Flags  # a row for an occasion on which the animal was not caught
    doubtful: list[str]  # columns that may hold codes for such things

    @classmethod
    def of(cls, table: PlannedTable, reading: Reading) -> Self:
        """Read the flags from the columns of statuses, and warn if comments speak of deaths."""
        dead, removed, absent = np.zeros((3, len(table)), dtype=bool)
        columns = table.all_for("status", "died", "removed", "released", "survived")
        for column in columns:
            found, taken = _statuses(table, column)
            if found.any() or taken.any():
                dead, removed = dead | found, removed | taken
                reading.note(
                    f"{table.name}: by '{column}', {found.sum():,} rows were taken as found dead, "
                    f"which is no sighting, and {taken.sum():,} as caught alive and removed (see "
                    "--status-column)."
                )
        for column in table.all_for("present"):
            if (missed := marks.is_no(table, column)).any():
                absent |= missed
                reading.note(f"{table.name}: by '{column}', {missed.sum():,} rows are no captures.")
        for column in table.all_for("comment"):
            if (said := np.any(_statuses(table, column), axis=0) & ~dead & ~removed).any():
                reading.unsettled.add(column)
                reading.warn(
                    "deaths_in_comments",
                    f"{table.name}, {row_list(table.rows[said])}: '{column}' speaks of deaths or "
                    "removals, but those rows were taken as live animals. Give --status-column "
                    f'"{column}" to go by it, or --status-column none.',
                    status_column=column,
                )
        return cls(dead & ~removed, removed, absent, columns)

    def warn_of_last_codes(
        self, table: Table, times: Floats, is_followed: Flags, reading: Reading
    ) -> None:
        """Warn of a code that no sighting ever follows, as it may mean death by any name."""
        live = ~(self.dead | self.removed | self.absent | np.isnan(times))
        if not self.doubtful or not live.any():
            return
        period = np.digitize(times, np.quantile(times[live], np.linspace(0, 1, 11)[1:-1]))
        for column in self.doubtful:
            labels, index = table.labels(column)
            for code, label in enumerate(labels[:_MOST_CODES]):
                own, others = live & (index == code), live & (index != code)
                rate = np.bincount(period, is_followed & others) / np.maximum(
                    np.bincount(period, others), 1
                )
                if not is_followed[own].any() and rate[period[own]].sum() > _EXPECTED_RETURNS:
                    reading.warn(
                        "possible_deaths",
                        f"{table.name}: no animal is ever seen after a row with '{label}' in "
                        f"'{column}' ({row_list(table.rows[own])}), and those rows count as live "
                        "sightings. If they are of dead animals, give --log-where "
                        f'"{column}!={label}"; if not, --status-column none.',
                        log_where=[f"{column}!={label}"],
                    )


def _statuses(table: PlannedTable, column: str) -> tuple[Flags, Flags]:
    """Flag the rows that one column marks as found dead, and as removed alive."""

    def says(pattern: re.Pattern[str], text: str) -> bool:
        is_of_a_part = pattern is _REMOVED and _OF_A_PART & set(words.words(text))
        return not is_of_a_part and bool(
            pattern.search(_DENIED.sub("", " ".join(words.words(text))))
        )

    dead, removed = (table.columns[column].where(partial(says, one)) for one in (_DEAD, _REMOVED))
    if column in table.all_for("died"):
        dead |= marks.is_yes(table, column)
    elif column in table.all_for("survived"):
        dead |= marks.is_no(table, column)
    if column in table.all_for("removed"):
        removed |= marks.is_yes(table, column)
    elif column in table.all_for("released"):
        removed |= marks.is_no(table, column)
    return dead & ~removed, removed
