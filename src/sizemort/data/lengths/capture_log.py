"""A capture log, as tag data come: a row for each capture, with its tag, date and length."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from sizemort.core.arrays import Flags, Floats, Ints
from sizemort.core.findings import Reading
from sizemort.data.identifiers import animals_by, id_columns
from sizemort.data.lengths import periods
from sizemort.data.lengths.length_table import LengthOptions, LengthTable
from sizemort.data.lengths.stages import StagedTable, StageOptions, stage_column, staged
from sizemort.data.row_dates import dates_if_readable
from sizemort.data.tally import ANIMALS
from sizemort.errors import InputError
from sizemort.tables import dates, words
from sizemort.tables.table import Table

LIBERTY, SEEN = "days at liberty", "seen later"


@dataclass(frozen=True)
class CaptureLog:
    table: Table
    tag: str
    length: str

    @classmethod
    def of(cls, table: Table, id_column: str | None) -> Self | None:
        """None without one column of lengths, a time, and an animal that was caught twice."""
        ranks = {name: words.length_rank(name) for name in table.columns}
        lengths = [name for name, rank in ranks.items() if rank == max(*ranks.values(), 1)]
        tags = id_columns(table, id_column if id_column and table.meant(id_column) else None)
        is_timed = table.find(*words.STAGE_COLUMNS, "year", "yyyy") or any(
            dates.holds_dates(name, cells) for name, cells in table.columns.items()
        )
        if len(lengths) != 1 or not is_timed:
            return None
        tags = [tag for tag in tags if table.columns[tag].variety() < len(table)]
        animals = {tag: np.unique(animals_by(table, tag)).size for tag in tags}
        if not (repeating := [tag for tag in tags if animals[tag] < len(table)]):
            return None
        # An animal's own number also joins the captures that a lost tag would part.
        alike = [tag for tag in repeating if animals[tag] > 0.8 * animals[repeating[0]]]
        return cls(table, min(alike, key=animals.__getitem__), lengths[0])

    def paired(
        self, options: StageOptions, is_own: bool, reading: Reading
    ) -> tuple[Table, tuple[str, str]]:
        """A row for each animal of the sample before winter, with its length in the one after.

        `is_own` says that the stages were given for this file, and not for the samples'.
        """
        named = {n: getattr(options, n) for n in ("date_column", "stage_column")}
        options = options.model_copy(
            update={
                n: None
                for n, name in named.items()
                if name and not self.table.meant(name.split(",")[0])
            }
        )
        found = self._staged(options, is_own, reading)
        table = found.table
        animal = animals_by(table, self.tag)
        if winter := table.find(periods.WINTER):
            animal += (animal.max() + 1) * (table.labels(winter)[1] + 1)
        is_measured = ~np.isnan(table.numbers(self.length))
        dated = dates_if_readable(table, options.date_column)
        days = dated.days if dated else np.full(len(table), np.nan)
        first, second = (
            _earliest(table.matching(found.column, [stage]) & is_measured, animal, days)
            for stage in found.stages
        )
        rows = np.array(list(first.values()), dtype=int)
        again = np.array([second.get(one, -1) for one in first], dtype=int)
        names = (f"{self.length} before", f"{self.length} after")
        lengths = table.numbers(self.length)
        animals = table.take(rows).without(
            self.length, found.column, *(dated.columns if dated else ())
        )
        animals = animals.with_values(names[0], lengths[rows])
        animals = animals.with_values(names[1], np.where(again < 0, np.nan, lengths[again]))
        if dated:
            animals = animals.with_values(
                LIBERTY, np.where(again < 0, np.nan, days[again] - days[rows])
            )
            last = self._last_seen(options)[np.searchsorted(self.table.rows, table.rows[rows])]
            spring = np.where(table.matching(found.column, found.stages[1:]), days, np.inf)
            starts = np.sort(np.append(spring, np.inf))
            animals = animals.with_values(
                SEEN, 1.0 * (last >= starts[np.searchsorted(starts, days[rows])])
            )
        reading.note(
            f"{table.name}: a row for each capture. Each '{self.tag}' in '{found.stages[0]}' was "
            f"paired with its first capture in '{found.stages[1]}'."
        )
        return animals, names

    def _staged(self, options: StageOptions, is_own: bool, reading: Reading) -> StagedTable:
        lengths = LengthTable(self.table, ANIMALS, self.length, unit=None, options=LengthOptions())
        try:
            return staged(lengths, options, reading)
        except InputError as error:
            if is_own:
                raise
            if options.stages:  # they are labels that only the samples have
                return self._staged(options.model_copy(update={"stages": None}), False, reading)
            if (
                error.option != "stages"
                or len(error.candidates) != 1
                or not dates_if_readable(self.table, options.date_column)
                or stage_column(self.table, options.stage_column, None)
            ):
                raise
            stages = tuple(str(error.candidates[0]).split(","))
            return staged(lengths, options.model_copy(update={"stages": stages}), reading)

    def _last_seen(self, options: StageOptions) -> Floats:
        """For each row, the last day on which its animal was caught."""
        dated, animal = (
            dates_if_readable(self.table, options.date_column),
            animals_by(self.table, self.tag),
        )
        last = np.zeros(animal.max() + 1)
        np.fmax.at(last, animal, dated.days if dated else 0)
        return last[animal]


def _earliest(among: Flags, animal: Ints, days: Floats) -> dict[int, int]:
    """Each animal's first row."""
    rows = np.flatnonzero(among)[np.argsort(days[among], kind="stable")]
    animals, first = np.unique(animal[rows], return_index=True)
    return dict(zip(animals.tolist(), rows[first].tolist(), strict=True))
