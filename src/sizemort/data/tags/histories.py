"""Capture histories: as 0110100 in one column, or with a column for each occasion."""

import re
from dataclasses import dataclass

import numpy as np

from sizemort.core.arrays import Flags, Floats
from sizemort.core.findings import Reading
from sizemort.data.tags.fates import Fate, fates_from, with_fates
from sizemort.errors import Doubt, InputError, listing, mention
from sizemort.plans.plan import WINTER, PlannedTable
from sizemort.tables import marks, words
from sizemort.tables.grid import Cells
from sizemort.tables.table import row_list

# Letters stand for places. A number such as 1.1E10 is what a spreadsheet makes of a long history.
_HISTORY = re.compile(r"(?!1\.\d+E\d+$|NA$)[01A-Z.]+")
_FEWEST_COLUMNS = 3
_MOST_UNSEEN = 0.05


@dataclass(frozen=True)
class Histories:
    """A table of capture histories, in one column or with a column for each occasion."""

    table: PlannedTable

    @property
    def columns(self) -> list[str]:
        """The names of the columns that hold the histories."""
        return self.table.all_for("history")

    @property
    def length(self) -> str | None:
        """The name that `followed` gives to first lengths, if the occasions hold lengths."""
        first = self.columns[0]
        is_measured = len(self.columns) > 1 and not marks.holds_codes(self.table, first)
        return (
            f"first length {self.table.plan.units.get('length', '')}".strip()
            if is_measured
            else None
        )

    def followed(
        self,
        stages: tuple[str, str] | None,
        is_every: bool,
        is_measured: Flags | None,
        is_lost: Flags,
        reading: Reading,
    ) -> PlannedTable:
        """Return the animals of the first sample with their fates at the second.

        With `is_every`, do so for each interval. The lost were removed at their last capture.
        """
        seen, lengths = self.sightings(reading)
        if (is_unsampled := self.dots(seen)) is not None:
            reading.note(
                f"{self.table.name}: a dot marks an occasion with no sample. An animal with one "
                "for the second sample is set aside, and a later one counts as no sighting."
            )
        pairs = self._intervals(seen.shape[1], stages, is_every, reading)
        last = seen.shape[1] - 1 - seen[:, ::-1].argmax(axis=1)
        parts = []
        for first, second in pairs:
            fates = fates_from(seen[:, second], last > second)
            if is_unsampled is not None:
                fates[is_unsampled[:, second]] = Fate.NO_SECOND_SAMPLE
            fates[is_lost & (last < second)] = Fate.REMOVED_BETWEEN
            fates[is_lost & (last == first)] = Fate.NOT_RELEASED
            fates[is_lost & (last == second)] = Fate.CAUGHT_AND_REMOVED
            # One length for each animal is from its first capture, unless all are of this sample.
            if is_measured is not None and not seen[is_measured, first].all():
                fates[seen[:, :first].any(axis=1)] = Fate.MEASURED_EARLIER
            rows = np.flatnonzero(seen[:, first])
            parts.append((rows, fates[rows], np.full(rows.size, first)))
        if len(pairs) == 1 and (others := (~seen[:, pairs[0][0]]).sum()):
            reading.note(f"{self.table.name}: {others:,} rows are not in the first sample.")
        rows, fates, starts = map(np.concatenate, zip(*parts, strict=True))
        table = with_fates(self.table.take(rows), fates)
        if lengths is not None and self.length:
            table = table.with_values(self.length, lengths[rows, starts])
            table = table.with_roles(length=(self.length,))
        return (
            table
            if table.find(WINTER)
            else table.with_column(WINTER, Cells.of_numbers(starts + 1.0))
        )

    def dots(self, seen: Flags) -> Flags | None:
        """Find the dots, by which MARK marks an occasion on which an animal was not looked for."""
        cells = _history_cells(self.table, self.columns[0])
        if len(self.columns) > 1 or "." not in "".join(cells.distinct()):
            return None
        width = seen.shape[1]
        is_dot = [[mark == "." for mark in text.zfill(width)[:width]] for text in cells.texts]
        return np.array(is_dot)[cells.codes]

    def sightings(self, reading: Reading) -> tuple[Flags, Floats | None]:
        """Return whether each animal was caught on each occasion, and any lengths then."""
        table, names = self.table, listing(map(repr, self.columns))
        if self.length:
            reading.note(f"{table.name}: an animal was caught wherever it has a length in {names}.")
            lengths = np.column_stack([table.numbers(name) for name in self.columns])
            return lengths > 0, lengths
        reading.note(f"{table.name}: capture histories from {names}.")
        if len(self.columns) == 1:
            return _spelt_out(table, self.columns[0], reading), None
        seen = np.column_stack([_is_caught(table, name) for name in self.columns])
        if np.mean(~seen.any(axis=1)) > _MOST_UNSEEN:
            reading.note("Many animals have no mark, so occasion 1 is the tagging, before those.")
            seen = np.column_stack([np.ones(len(seen), dtype=bool), seen])
        return seen, None

    def _intervals(
        self, count: int, stages: tuple[str, str] | None, is_every: bool, reading: Reading
    ) -> list[tuple[int, int]]:
        """Return the pairs of occasions to follow animals between, counted from 0."""
        if count < 2:
            raise InputError(f"{self.table.name}: its histories have one occasion, and need two.")
        if not stages:
            if count > _FEWEST_COLUMNS and not is_every:
                reading.note(
                    f"Of {count} occasions, survival is from the first to the second. Give "
                    "--stages all for the whole study, or --stages 2,3 for another interval."
                )
            if is_every and count > 2:
                reading.note(
                    f"Each '{WINTER}' is the interval from the occasion of that number to the "
                    "next. The last is left out, as no later one tells its survival from capture."
                )
            return [(first, first + 1) for first in range(max(count - 2, 1) if is_every else 1)]
        first, second = (self._occasion(stage, count) for stage in stages)
        if first >= second:
            raise InputError(f"{mention('stages')} must name the earlier occasion first.")
        return [(first, second)]

    def _occasion(self, stage: str, count: int) -> int:
        if stage.isdecimal() and 1 <= int(stage) <= count:
            return int(stage) - 1
        key = "".join(words.words(stage))
        found = [i for i, name in enumerate(self.columns) if key in "".join(words.words(name))]
        if len(found) == 1 and len(self.columns) > 1:
            return found[0] + count - len(self.columns)
        raise InputError(
            f"{self.table.name} has capture histories of {count} occasions, and '{stage}' is none "
            f"of them. Give their numbers, as in {mention('stages', '1,2')}.",
            doubt=Doubt("stages"),
        )


def _is_caught(table: PlannedTable, column: str) -> Flags:
    has_places = marks.holds_codes(table, column) and not marks.holds_marks(table, column)
    return table.numbers(column) > 0 if has_places else marks.is_yes(table, column)


def _history_cells(table: PlannedTable, column: str) -> Cells:
    """Strip quotes and spaces; and the '.0' that every history gets if it is saved as a number."""
    cells = table.columns[column]
    texts = [re.sub(r"""[\s,;'"=]""", "", text) for text in cells.texts]
    are_numbers = not table.plan.is_declared and all(texts[c].endswith(".0") for c in cells.used())
    return cells.with_texts([text.removesuffix(".0") for text in texts] if are_numbers else texts)


def _spelt_out(table: PlannedTable, column: str, reading: Reading) -> Flags:
    """Read histories such as 0110 as flags by row and occasion, with lost zeros put back."""
    cells = _history_cells(table, column)
    texts, has_zeros = cells.texts, "0" in "".join(cells.distinct())
    table.refuse(
        ~cells.where(_HISTORY.fullmatch) | (cells.where(str.isalpha) & (not has_zeros)),
        column,
        "is not a history of 0s and 1s. Correct it; if a spreadsheet made it a number, format "
        "the column as text and enter it again.",
    )
    width = max(map(len, cells.distinct()))
    if (is_short := cells.where(lambda text: len(text) < width)).any():
        table.refuse(
            is_short & cells.where(lambda text: not text.startswith("1") and text != "0")
            | is_short & cells.where(lambda text: text.startswith("0") and text != "0").any(),
            column,
            f"is shorter than the {width} occasions of the others. Correct it.",
        )
        reading.note(
            f"{table.name}: put back the leading zeros that a spreadsheet drops, to make {width} "
            f"occasions ({row_list(table.rows[is_short])})."
        )
    seen = [[mark not in "0." for mark in text.zfill(width)[:width]] for text in texts]
    return _unless_live_dead(np.array(seen, dtype=bool)[cells.codes], table.name)


def _unless_live_dead(seen: Flags, file: str) -> Flags:
    """Return the sightings, or refuse them if they seem to be live-dead histories.

    MARK's other kind of history has two places an occasion, of which the second is death.
    """
    deaths, to_come = seen[:, 1::2], seen[:, ::-1].cumsum(axis=1)[:, ::-1][:, 1::2]
    if (
        seen.shape[1] % 2 == 0
        and deaths[:, :-1].sum() >= 3
        and (to_come[deaths] == 1).all()
        and (seen.argmax(axis=1) % 2 == 0).all()
    ):
        raise InputError(
            f"{file}: no animal is seen after a 1 in an even place, so these seem to be live-dead "
            "(LDLD) histories, in which that marks a death. Only live captures can be fitted. For "
            "known fates, give a row for each animal, with the columns 'died' and 'days' or "
            "'weeks' followed."
        )
    return seen
