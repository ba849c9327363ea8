"""A table by age in any layout, with a dataset, an age, and a count or a survival on each row."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np

from sizemort.core.arrays import Flags, Floats, Ints
from sizemort.core.findings import Reading
from sizemort.core.schema import ColumnNames, Heading, option
from sizemort.data import hidden_groups, row_counts, suspect_rows
from sizemort.data.ages.applying_keys import keyed
from sizemort.data.ages.length_key import AGED
from sizemort.data.ages.measured_lengths import (
    LENGTH,
    UNAGED,
    KeyLengths,
    KeyOptions,
    is_of_the_aged,
    with_lengths,
)
from sizemort.data.ages.written_ages import ages_in, without_codes
from sizemort.data.identifiers import once_each
from sizemort.data.lengths.length_table import LengthTable
from sizemort.errors import TooFewDataError, listing, mention
from sizemort.plans.plan import PlannedTable
from sizemort.plans.roles import AGE_VALUES
from sizemort.tables.conditions import selected
from sizemort.tables.grid import Cells
from sizemort.tables.reader import Source
from sizemort.tables.table import Table, row_list
from sizemort.tables.words import is_missing

# Each of these roles gives its name to its column, so that the models need know no other.
_NAMED_BY_ROLE = ("age", "count", "survival", "lx", *AGE_VALUES)
_IF_AGES_DIFFER = (
    "Choose one group with --where, or fit each with `sizemort batch`. In a catch curve, compare "
    "them with --group, or if they are nets, give --haul-column"
)


class AgeTableOptions(KeyOptions):
    """The options that say how to read a table of ages, or of survival at age."""

    data: Source = option(
        Heading.DATA,
        ...,
        "A table: CSV, TSV, xlsx, xls or ods; - for standard input.",
        "FILE",
        common=True,
        title="Table",
    )
    age_column: str | None = option(Heading.READING, None, "The column of ages.", "COLUMN|across")
    survival_column: ColumnNames = option(
        Heading.READING,
        None,
        "The column of survival estimates; A,B if each is a dataset.",
        "COLUMN|across",
    )
    dataset_column: str | None = option(
        Heading.READING, None, "The column that tells populations apart, or A,B.", "COLUMN|none"
    )
    age_unit: Literal["days", "weeks", "months", "years"] | None = option(
        Heading.READING, None, "The unit of the ages, which are converted to years."
    )
    plus_group: bool = option(
        Heading.SURVEY, False, "The last age holds all older animals too, though it has no +."
    )
    exact_ages: bool = option(
        Heading.SURVEY,
        False,
        "Take ages as they stand, though they go in steps or one lies far from the rest.",
    )


@dataclass(frozen=True)
class AgeTable:
    """A table by age in the long layout, with any lengths from which to make a key."""

    table: PlannedTable  # with its columns under the names of their roles
    source: PlannedTable  # under the file's own names
    options: AgeTableOptions
    lengths: KeyLengths | None = None
    chosen: Ints | None = None  # the file's rows to keep, once a key has been made of them all

    @property
    def has_survival(self) -> bool:
        """Whether the table has a column of survival or of survivorship."""
        return bool(self.table.all_for("survival", "lx"))

    @property
    def is_tally(self) -> bool:
        """Whether the table has a column of counts."""
        return bool(self.table.all_for("count"))

    def groups(self, by: Sequence[str]) -> dict[tuple[str, ...], Self]:
        """Part the rows. Groups that only the aged animals have, such as sexes, share one key."""
        table = self.table
        columns = [table.require(name, "by") for name in by]
        of_all = [
            column
            for column in columns
            if not (self.lengths and is_of_the_aged(table, column, "age"))
            or column in table.all_for("population")
        ]
        if of_all == columns:
            return {labels: replace(self, table=own) for labels, own in table.groups(by).items()}
        found = {}
        for whole in table.groups(of_all).values() if of_all else [table]:
            aged = whole.take(~whole.columns["age"].where(is_missing))
            for labels, own in aged.take(self._is_chosen(aged)).groups(by).items():
                found[labels] = replace(self, table=whole, chosen=own.rows)
        return found

    def judged(self, reading: Reading) -> PlannedTable:
        """Return `keyed_rows` in whole years, and warn of unused columns by which they differ."""
        table = self.keyed_rows(reading, whole_years=True).without(LENGTH)
        values = table.optional("survival" if self.has_survival else "age")
        weights = (
            np.ones(len(table)) if self.has_survival else np.nan_to_num(table.numbers("count"))
        )
        samples = rows_by_dataset(table) if len(table) else []
        hidden_groups.warn_of_splits(
            [
                hidden_groups.Measured(table.take(rows), values[rows], weights[rows])
                for rows in samples
            ],
            "survival estimates" if self.has_survival else "ages",
            reading,
            advice=_IF_AGES_DIFFER,
        )
        return table

    def keyed_rows(self, reading: Reading, whole_years: bool) -> PlannedTable:
        """Return the rows with an age, as numbers in `age` and `age_to`, and any `count`.

        If a key raised the counts, AGED has those that were aged.
        """
        table, options = self.table, self.options
        datasets, parts = _datasets(table), rows_by_dataset(table)
        first, last = self._ages(datasets, whole_years, reading)
        unaged, is_added = np.isnan(first), ~np.isnan(table.optional(UNAGED))
        kept, counts = ~unaged, np.full(len(table), np.nan)
        if not self.is_tally and not self.has_survival:
            kept[~is_added] &= once_each(table.take(~is_added), first[~is_added], reading, True)
        if self.is_tally or not self.has_survival:
            for rows in filter(np.size, (rows[kept[rows]] for rows in parts)):
                name = table.columns["dataset"][rows[0]]
                counts[rows] = row_counts.judged_counts(table.take(rows), name, reading)
            totals = np.bincount(datasets, np.nan_to_num(counts)).tolist()
            row_counts.warn_of_percentages(table, totals, reading)
            suspect_rows.warn_of_repeats(table, counts if self.is_tally else first, kept, reading)
            table = table.with_values("count", counts)
        if self.lengths and not self.has_survival:
            unaged, width = unaged & ~is_added, options.class_width
            table, unaged = keyed(self.table, table, self.lengths, unaged, parts, width, reading)
        if unaged.any():
            reading.note(f"{table.name}: set aside {row_list(table.rows[unaged])} (no age).")
        kept &= self._is_chosen(table)
        return (
            table.with_values("age", first).with_values("age_to", last).without(UNAGED).take(kept)
        )

    def _ages(self, datasets: Ints, whole_years: bool, reading: Reading) -> tuple[Floats, Floats]:
        """Return each row's first and last age: NaN if it has none, and infinite for no end."""
        table = self.table
        first, last = ages_in(table, datasets, not self.has_survival, whole_years, reading)
        if self.has_survival:
            is_given = ~np.isnan([table.optional(name) for name in ("survival", "lx", "count")])
            table.refuse(
                np.isnan(first) & is_given.any(axis=0), "age", "is not an age. Fill it in."
            )
        elif not self.options.exact_ages:
            sizes = row_counts.written_counts(table), table.optional(LENGTH)
            first = without_codes(table, (first, last), *sizes, datasets, reading)
        if np.isnan(first).all():
            raise TooFewDataError(
                f"{table.name} has no ages. Check the file and {mention('age_column')}."
            )
        if table.plan.has_plus_group:
            oldest = np.full(datasets.max() + 1, -np.inf)
            np.fmax.at(oldest, datasets, first)
            last = np.where(first == oldest[datasets], np.inf, last)
        return first, last

    def chosen_rows(self) -> PlannedTable:
        """Return the rows that are of this group or filter, whether or not they have an age."""
        return self.table.take(self._is_chosen(self.table))

    def _is_chosen(self, table: Table) -> Flags:
        return (
            np.ones(len(table), bool) if self.chosen is None else np.isin(table.rows, self.chosen)
        )

    def by_age(self, reading: Reading) -> PlannedTable:
        """Return a row for each dataset and age, with counts summed over hauls and the like."""
        table = self.judged(reading)
        if self.has_survival:
            return table
        if AGED not in table.columns and row_counts.may_be_raised(table):
            counts, (names, dataset) = table.numbers("count"), table.labels("dataset")
            for place, name in enumerate(names):
                own = dataset == place
                counts[own] = row_counts.unraised(table, name, counts[own], reading)
            table = table.with_values("count", counts)
        keys = [name for name in ("dataset", "cohort", "age", "age_to") if name in table.columns]
        first, index = table.combinations(keys)
        is_made = table.plan.is_declared or AGED in table.columns
        is_tally = self.is_tally and not is_made and table.plan.units.get("age", "years") == "years"
        if is_tally:
            others = [name for name in table.columns if name not in (*keys, "count")]
            parting = [
                name for name in others if table.combinations([*keys, name])[0].size > first.size
            ]
            # Rows that are alike in every label are a slip, which the model refuses.
            is_slip = table.combinations(keys + parting)[0].size < len(table)
            if not parting or is_slip:
                return table
            every = listing(map(repr, parting), 6)
            reading.note(f"{table.name}: added up the counts of every {every}.")
        counts = table.numbers("count")
        sums = np.bincount(index, np.nan_to_num(counts)).astype(float)
        sums[np.bincount(index, ~np.isnan(counts)) == 0] = np.nan
        summed = table.take(first).with_values("count", sums)
        if AGED in table.columns:  # a dataset's total, on each of its rows
            dataset = table.combinations(keys[:-2])[1]
            aged = np.bincount(dataset, table.numbers(AGED)).astype(float)
            summed = summed.with_values(AGED, aged[dataset[first]])
        return summed if is_tally else _with_empty_ages(summed, keys[:-2])


def _datasets(table: Table) -> Ints:
    """Number each row's dataset. The cohorts of a life table count as datasets too."""
    return table.combinations([name for name in ("dataset", "cohort") if name in table.columns])[1]


def rows_by_dataset(table: Table) -> list[Ints]:
    """Return the places of each dataset's rows."""
    datasets = _datasets(table)
    return np.split(np.argsort(datasets, kind="stable"), np.cumsum(np.bincount(datasets))[:-1])


def age_table(
    source: PlannedTable,
    other: LengthTable | None,
    later: Sequence[str],
    options: AgeTableOptions,
    reading: Reading,
) -> AgeTable:
    """Join any `other` lengths to a table of ages. The conditions `later` wait for the key."""
    _describe(source, reading)
    table, lengths = with_lengths(source, other, options, reading)
    parts = table.all_for("dataset")
    if len(parts) == 1:
        dataset = table.columns[parts[0]]
    else:
        dataset = table.joined(parts) if parts else Cells.same("all", len(table))
    table = table.named_by_role(_NAMED_BY_ROLE, copied=["species"])
    if parts != ["dataset"]:
        table = table.with_column("dataset", dataset)
    chosen = selected(source, later, reading).rows if later else None
    return AgeTable(table, source, options, lengths, chosen)


def _describe(table: PlannedTable, reading: Reading) -> None:
    parts = table.all_for("dataset")
    taken = [
        f"{role} from '{name}'"
        for role in _NAMED_BY_ROLE
        for name in table.all_for(role)
        if name != role
    ]
    if parts != ["dataset"]:
        taken.append(f"a dataset for each {listing(map(repr, parts))}" if parts else "one dataset")
    if taken or table.plan.wide or table.plan.rows == "animals":
        reading.note(f"{table.name}: {'; '.join([table.plan.layout, *taken])}.")


def _with_empty_ages(table: PlannedTable, keys: Sequence[str]) -> PlannedTable:
    """Add a count of 0 for each age between the youngest and oldest that no animal had."""
    first, last, counts = (table.numbers(name) for name in ("age", "age_to", "count"))
    dataset, rows = table.combinations(keys)[1], []
    for own in np.split(np.arange(len(table)), np.flatnonzero(np.diff(dataset)) + 1):
        ages = np.arange(first[own].min(), first[own].max())[:, None]
        empty = ages[~((first[own] <= ages) & (ages <= last[own])).any(axis=1), 0]
        listed = [(first[row], last[row], counts[row], row) for row in own]
        rows += sorted(listed + [(age, age, 0, own[0]) for age in empty])
    *values, sources = np.array(rows, dtype=float).T
    table = table.take(sources.astype(int))
    for name, column in zip(("age", "age_to", "count"), values, strict=True):
        table = table.with_values(name, column)
    return table


def ages_of(table: Table) -> tuple[Ints, Floats]:
    """Return each row's first and last age, from a table that has been judged."""
    return table.numbers("age").astype(int), table.numbers("age_to")
