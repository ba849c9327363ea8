"""The plan: all that is needed to read a table, so that nothing after it looks at a header."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, Self

from sizemort.errors import InputError
from sizemort.plans.options import Rows
from sizemort.plans.roles import OF_LABELS, Kind
from sizemort.tables.grid import Cells
from sizemort.tables.table import Table
from sizemort.tables.words import words

WINTER = "winter"  # the column that dates make, for --by and --where
SET = "set of columns"  # made where classes run across the top twice, as for two sexes
SEXES, STOCKS = "group, by sex", "group, by stock"  # what the column of --group may be used as
# The layouts that put several samples or classes side by side.
Wide = Literal["classes", "counts", "animals"]


@dataclass(frozen=True)
class Plan:
    """How to read one table: its layout, its columns' roles and units, and what was stated."""

    kind: Kind
    prefix: str = ""  # that a role needs in --column, if this is a command's second file
    rows: Rows | None = None
    layout: str = ""  # in words
    wide: Wide | None = None  # what had a column each, before they were put under one another
    roles: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)  # by role
    measured: str | None = None  # a number of animals, or their column
    class_label: str = "mid"
    size: str | None = None  # what a column of body sizes measures, if not length
    length_type: str | None = None  # fork, standard or total, if a header says
    sample_sizes: tuple[str, ...] = ()  # columns to offer, should the number measured be needed
    is_declared: bool = False  # by a format with a specification
    counts_are_exact: bool = False  # they are of animals measured, however they look
    allows_repeats: bool = False
    has_plus_group: bool = False
    stated: frozenset[str] = frozenset()  # the roles and options that the user gave
    unexplained: tuple[str, ...] = ()  # the columns that were pooled or ignored by a guess
    uses: Mapping[str, str] = field(default_factory=dict)  # of columns that gave rise to others
    # For a role with several candidates: the question to ask, should the role be needed.
    questions: Mapping[str, InputError] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class PlannedTable(Table):
    """A table with a row for each animal, capture or class, and the plan by which it is read."""

    plan: Plan

    def all_for(self, *roles: str) -> list[str]:
        """Return the columns that have any of these roles."""
        found = (name for role in roles for name in self.plan.roles.get(role, ()))
        return [name for name in dict.fromkeys(found) if name in self.columns]

    def one_for(self, role: str) -> str | None:
        """Return the column that has a role, if any has."""
        return next(iter(self.all_for(role)), None)

    def ask(self, role: str) -> None:
        """Stop and ask, if several columns could have a role that is now needed."""
        if role in self.plan.questions:
            raise self.plan.questions[role]

    def with_roles(self, **roles: tuple[str, ...]) -> Self:
        """Return the table with these roles given to these columns, in place of any others."""
        return replace(self, plan=replace(self.plan, roles={**self.plan.roles, **roles}))

    def with_column(self, name: str, cells: Cells) -> Self:
        """Add a column. One that had its name keeps its roles, under another name."""
        table = self.renamed({old: f"{old} (as given)" for old in self._spelt_as([name])})
        return replace(table, columns=table.columns | {name: cells})

    def named_by_role(self, roles: Sequence[str], copied: Sequence[str] = ()) -> Self:
        """Give the column of each of these roles the role's name, which no other may then have.

        A label may have other uses, so one that is `copied` keeps its own name as well.
        """
        names = {old: f"{old} (as given)" for old in self._spelt_as([*roles, *copied])}
        own = {column: role for role in (*roles, *copied) if (column := self.one_for(role))}
        shared = {
            header: its_role
            for header, its_role in own.items()
            if its_role in (*copied, *OF_LABELS) and header not in names
        }
        table = self.renamed(
            names | {header: role for header, role in own.items() if header not in shared}
        )
        copies = {role: self.columns[name] for name, role in shared.items()}
        return replace(table, columns=table.columns | copies)

    def renamed(self, names: Mapping[str, str]) -> Self:
        """Rename columns, from old name to new. Their roles and units follow them."""

        def follow(columns: tuple[str, ...]) -> tuple[str, ...]:
            return tuple(names.get(column, column) for column in columns)

        roles = {role: follow(columns) for role, columns in self.plan.roles.items()}
        return replace(
            self,
            columns={names.get(name, name): cells for name, cells in self.columns.items()},
            suffixes={names.get(name, name): unit for name, unit in self.suffixes.items()},
            plan=replace(self.plan, roles=roles, unexplained=follow(self.plan.unexplained)),
        )

    def _spelt_as(self, names: Sequence[str]) -> list[str]:
        return [column for column in self.columns if words(column) in set(map(words, names))]
