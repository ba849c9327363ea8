"""What the rest of a study shows of the assumptions that a fit of one interval must make."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from sizemort.core.arrays import Ints
from sizemort.core.findings import Reading
from sizemort.data.tags import assumptions
from sizemort.data.tags.options import StudyTableOptions
from sizemort.data.tags.study import Study
from sizemort.errors import InputError
from sizemort.plans.plan import WINTER, PlannedTable
from sizemort.tables.conditions import column_of
from sizemort.tables.grid import Cells

_ENOUGH_ROWS = 30_000
_MOST_FINER = 5  # times shorter than the interval that the usual gap between occasions may be


@dataclass(frozen=True)
class OtherOccasions:
    """The whole study around one interval, kept to test that interval's assumptions."""

    table: PlannedTable  # the whole log, or all the histories
    columns: list[str]  # by which the user chose a population

    @classmethod
    def of(
        cls, table: PlannedTable, animals: Ints, by: tuple[str, ...], where: tuple[str, ...]
    ) -> Self:
        """Keep a study's table, or a random sample of the animals of a huge one.

        `animals` numbers each row's animal.
        """
        named = [*map(table.meant, by), *(column_of(table, condition) for condition in where)]
        of_time = {table.find(WINTER), *table.all_for("date", "stage", "year", "length")}
        columns = [name for name in named if name and name not in of_time]
        if len(table) > _ENOUGH_ROWS and not columns:
            draws = np.random.default_rng(0).random(animals.max() + 1)
            table = table.take(draws[animals] < _ENOUGH_ROWS / len(table))
            for name in table.all_for("id"):  # or it would still hold every tag's text
                tags = Cells.of(map(table.columns[name].__getitem__, range(len(table))))
                table = replace(table, columns=table.columns | {name: tags})
        return cls(table, columns)

    @cached_property
    def _study(self) -> Study | None:
        try:
            return Study.of(self.table, StudyTableOptions(stages="all"), Reading())
        except InputError:
            return None

    def test(self, first_sample: PlannedTable, days: float | None, reading: Reading) -> None:
        """Run tests 3.SR and 2.CT over every occasion, on the population of a first sample."""
        if not (study := self._study):
            return
        is_alike = np.ones(len(study.animals), dtype=bool)
        for column in set(self.columns) & first_sample.columns.keys():
            is_alike &= study.animals.matching(column, first_sample.columns[column].distinct())
        try:
            releases = study.with_rows(study.animals.take(is_alike)).releases(Reading())
        except InputError:  # such as too few occasions
            return
        calendar = releases.calendar
        if days and calendar.are_days and np.median(np.diff(calendar.times)) < days / _MOST_FINER:
            return  # as with daily detections, whose habits say nothing of the two samples
        for _, code, test, said in assumptions.both_tests(releases):
            if test.fails:
                reading.warn(
                    code,
                    f"{said}. A fit of one interval cannot allow for that, and its survival is "
                    "biased. Give --stages all, which does.",
                    stages="all",
                )
            elif test.was_run:
                reading.note(f"{said}.")
