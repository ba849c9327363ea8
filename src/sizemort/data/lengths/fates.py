"""Which tagged animals were seen after winter. Their first lengths show selection directly."""

from dataclasses import dataclass

import numpy as np

from sizemort.core.arrays import Flags, Floats
from sizemort.core.findings import Reading
from sizemort.errors import listing
from sizemort.tables import words
from sizemort.tables.table import Table

_FEWEST_OF_EACH = 10
_YES, _NO = {"1", "y", "yes", "true", "t", "x"}, {"0", "n", "no", "false", "f"}
_SEEN = set("seen survived alive recaptured recaught resighted detected later".split())
_FILLERS = set("after winter spring again caught antenna in was".split())


@dataclass(frozen=True)
class Fates:
    lengths: Floats  # before winter
    seen: Flags

    @property
    def intensity(self) -> float:
        return float((self.lengths[self.seen].mean() - self.lengths.mean()) / self.lengths.std())

    @property
    def error(self) -> float:
        """Its standard error. Those seen are among all, which makes it smaller."""
        return float(np.sqrt(1 / self.seen.sum() - 1 / self.seen.size))


def fates_of(
    table: Table, before: Floats, after: Floats, chosen: tuple[str, ...], reading: Reading
) -> Fates | None:
    """None unless the file also lists animals that were never seen again."""
    if [name.casefold() for name in chosen] == ["none"]:
        return None
    columns = [table.require(name, "seen_column") for name in chosen] or [
        name for name in table.columns if _says_seen(name) and not _unreadable(table, name).any()
    ]
    seen = ~np.isnan(after)
    for column in columns:
        table.refuse(_unreadable(table, column), column, "is not yes or no. Write 1, 0 or a blank.")
        seen |= table.matching(column, list(_YES))
    fates = Fates(before[~np.isnan(before)], seen[~np.isnan(before)])
    if min(fates.seen.sum(), (~fates.seen).sum()) < _FEWEST_OF_EACH or np.ptp(fates.lengths) == 0:
        if columns:
            reading.note(
                f"{table.name}: fates are not reported, as that takes {_FEWEST_OF_EACH} animals "
                "that were seen again, and as many that were not."
            )
        return None
    marked = f", or is marked in {listing(map(repr, columns))}" if columns else ""
    reading.note(
        f"{table.name}: an animal counts as seen after winter if it has a second length{marked} "
        "(see --seen-column)."
    )
    return fates


def _says_seen(header: str) -> bool:
    parts = set(words.words(header))
    return bool(parts & _SEEN) and parts <= _SEEN | _FILLERS


def _unreadable(table: Table, column: str) -> Flags:
    return table.columns[column].where(
        lambda text: not words.is_missing(text) and words.label_key(text) not in _YES | _NO
    )
