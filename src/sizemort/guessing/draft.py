"""A plan in the making. What the user stated always stands, and a guess fills only the rest."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

from sizemort.core.findings import Choice, Reading
from sizemort.core.schema import is_none
from sizemort.errors import Doubt, InputError, listing, mention
from sizemort.formats.declared import Declared
from sizemort.guessing import values
from sizemort.guessing import vocabulary as known
from sizemort.plans import roles
from sizemort.plans.options import PlanOptions
from sizemort.plans.plan import SET, Plan, PlannedTable
from sizemort.plans.statements import Statements
from sizemort.plans.wide import ACROSS
from sizemort.tables.conditions import column_of
from sizemort.tables.table import Table
from sizemort.tables.units import Dimension
from sizemort.tables.words import words

Guess = Iterable[str] | Callable[[], Iterable[str]]
_SECONDARY = ("place", "within", "year", "species")  # roles that do not explain a column


class Draft:
    """A table and its unfinished plan, to which each guess adds roles, units and settings."""

    def __init__(
        self,
        table: Table,
        kind: roles.Kind,
        options: PlanOptions,
        statements: Statements,
        reading: Reading,
        file: str = "",
    ) -> None:
        """Start a plan. `file` is the option that gave the table, if a command has several."""
        self.table, self.options, self.reading = table, options, reading
        self.statements, self.file, self.headers = statements, file, list(table.columns)
        prefix = "" if file in ("", "pre", "post") else f"{file}."
        self.plan = Plan(kind, prefix)  # but for these, which `finish` puts into it:
        self.roles: dict[str, list[str]] = {}
        self.units: dict[str, str] = {}
        self.uses: dict[str, str] = {}
        self.questions: dict[str, InputError] = {}
        self.choices: list[Choice] = []
        self.unmet: dict[str, InputError] = {}  # statements that another file may still meet

    def option(self, name: str) -> Any:
        """Return an option's value, or None if this command has no such option."""
        return getattr(self.options, name, None)

    def free(self, role: str = "") -> list[str]:
        """Return the columns that a guess may give a role. Labels can have several."""
        taken = {
            name for other, names in self._claims() if not _share(role, other) for name in names
        }
        return [name for name in self.table.columns if name not in taken and name != SET]

    def stated(self, role: str) -> list[str] | None:
        """Return the columns that the user gave a role; None if it is left to a guess."""
        if role in self.roles and self.plan.is_declared and role not in self.statements.columns:
            return self.roles[role]
        if not (statement := self.statements.columns.get(role)):
            return None
        if is_none(statement.names):
            return []
        if statement.names == ACROSS and not self.table.find(ACROSS):
            return [ACROSS]
        names = self.table.named(statement.names)
        if statement.is_shared and role in roles.PASSIVE:
            names = [name for name in names if self.table.meant(name)] or names
        try:
            found = list(
                dict.fromkeys(self.table.require(name, statement.option) for name in names)
            )
        except InputError as error:
            if not statement.is_shared:
                raise
            self.unmet[role] = error
            return None
        if len(found) > 1 and role in roles.SINGLE:
            raise InputError(f"{self.mention(role)} takes one column, not {listing(found)}.")
        for other, own in self._claims() if role in roles.MEASURES else ():
            if other != role and other in roles.MEASURES and (both := set(own) & set(found)):
                raise InputError(
                    f"{self.table.name}: '{min(both)}' cannot be both the {role} and the {other}. "
                    f"Correct {self.mention(role)} or {self.mention(other)}."
                )
        return found

    def is_open(self, role: str) -> bool:
        """Say whether a role is left to a guess, as neither the user nor a format gave it."""
        return self.stated(role) is None

    def assign(self, role: str, guess: Guess = ()) -> list[str]:
        """Give a role to the columns that were stated for it, or else to those guessed."""
        stated = self.stated(role)
        columns = stated if stated is not None else list(guess() if callable(guess) else guess)
        if columns or stated is not None:
            self.roles[role] = columns
            if stated is None or role in self.statements.columns:
                self.record("column", role, columns, stated is not None)
        return columns

    def choose(self, role: str, candidates: Sequence[str], what: str) -> list[str]:
        """Assign a role to one column. Several candidates are a question, kept until needed."""
        if len(candidates) > 1 and self.is_open(role):
            self.questions[role] = InputError(
                f"{self.table.name} has {len(candidates)} columns that could be {what}: "
                f"{listing(candidates)}. Name it with {self.mention(role)}.",
                doubt=self.doubt(role, candidates, values.fullest(self.table, candidates)),
            )
            return []
        return self.assign(role, candidates)

    def require(self, role: str, candidates: Sequence[str], what: str) -> list[str]:
        """Choose a column for a role that the table cannot be read without, or refuse."""
        if found := self.choose(role, candidates, what):
            return found
        raise self.questions.get(role) or InputError(
            f"{self.table.name} has no column that looks like {what}; its columns are "
            f"{listing(self.table.columns, 30)}. Name it with {self.mention(role)}.",
            doubt=self.doubt(role),
        )

    def setting(self, option: str, guess: Any = None) -> Any:
        """Return an option as it was stated, or else as it is guessed, and record which."""
        stated = self.option(option) if option in self.options.model_fields_set else None
        if (value := guess if stated is None else stated) is not None:
            self.record(option, "", [str(value)], stated is not None)
        return value

    def unit(self, role: str, dimension: Dimension, guess: str | None = None) -> str | None:
        """Settle a role's unit: as stated, or else by its header, and by any column of units."""
        column = next(iter(self.roles.get(role, ())), role)
        stated = [
            unit
            for name, unit in self.statements.units.items()
            if unit in dimension.sizes and (name == role or self.table.meant(name) == column)
        ]
        if unit := next(reversed(stated), None) or dimension.within(column) or guess:
            self.units[role] = unit
            self.table = replace(self.table, suffixes={column: unit} | self.table.suffixes)
            self.record(
                "column_unit", column if column in self.headers else role, [unit], bool(stated)
            )
        if f"{role}_unit" in roles.ROLES[self.plan.kind] and column in self.table.columns:
            self.assign(f"{role}_unit", lambda: self.unit_columns(column, dimension))
        return unit

    def unit_columns(self, column: str, dimension: Dimension) -> list[str]:
        """Return the column of units that shares a word with a column, or is next on its right."""
        names = list(self.table.columns)
        found = [
            name
            for name in filter(known.names_units, self.free("_unit"))
            if any(dimension.within(f"in {text}") for text in self.table.columns[name].distinct())
        ]

        def distance(name: str) -> tuple[bool, int]:
            shares_a_word = set(words(name)) & set(words(column))
            return not shares_a_word, (names.index(name) - names.index(column)) % len(names)

        return sorted(found, key=distance)[:1]

    def reshape(self, table: Table, made: dict[str, list[str]]) -> None:
        """Go on with a rearranged table, in which these roles have the columns that were made."""
        self.table = table
        self.roles |= made
        for role in made.keys() - {"population"}:
            self.statements.columns.pop(role, None)

    def reassign(self, role: str, columns: list[str], stated_as: str) -> None:
        """Give stated columns the narrower role that their headers call for."""
        self.roles[role] = [*(self.stated(role) or ()), *columns] if role != stated_as else columns
        if self.roles[role] or role == stated_as:
            self.record("column", role, self.roles[role], is_stated=True)

    def update(self, **changes: Any) -> None:
        """Change these fields of the plan."""
        self.plan = replace(self.plan, **changes)

    def declare(self, declared: Declared) -> None:
        """Take what a format's specification says."""
        self.table = declared.table
        self.update(layout=declared.layout, wide=declared.wide, is_declared=True)
        self.roles |= {role: list(columns) for role, columns in declared.roles.items() if columns}
        self.units |= declared.units
        self.uses |= declared.uses

    def record(self, option: str, key: str, chosen: Iterable[str], is_stated: bool) -> None:
        """Record a choice and whether it was stated, in place of any earlier one for its key."""
        file = f"{self.table.name} (--{self.file})" if self.file else self.table.name
        self.choices = [one for one in self.choices if (one.option, one.key) != (option, key)]
        self.choices.append(Choice(file, option, key, tuple(chosen), is_stated))

    def mention(self, role: str, column: str | None = None) -> str:
        """Word the option that gives a role, for a message."""
        option, prefix = self._option_for(role)
        return mention(option, f"{prefix}{column or 'COLUMN'}" if prefix else column)

    def doubt(
        self, role: str, candidates: Sequence[str] = (), supported: Sequence[str] | None = None
    ) -> Doubt:
        """Offer columns for a role, as values of its option. `supported` are the likely ones."""
        option, prefix = self._option_for(role)
        likely = candidates if supported is None else supported
        return Doubt(
            option, [prefix + name for name in candidates], [prefix + name for name in likely]
        )

    def finish(self) -> PlannedTable:
        """Give every column that is left a role, and record the plan."""
        self.update(allows_repeats=bool(self.setting("allow_repeats")))
        for role in sorted(
            self.statements.columns.keys() - {choice.key for choice in self.choices}
        ):
            self.assign(role)
        for condition in self.options.where:
            if column := column_of(self.table, condition):
                self.uses.setdefault(column, "filter")
        explained = {
            name for role, own in self.roles.items() if role not in _SECONDARY for name in own
        }
        rest = [name for name in self.table.columns if name not in (*explained, *self.uses, SET)]
        unused = [name for name in rest if name in self.free()]
        pooled = [name for name in unused if values.holds_groups(self.table, name)]
        for role, own in (
            ("pooled", pooled),
            ("ignored", [name for name in unused if name not in pooled]),
        ):
            if own:
                self.roles[role] = [*self.roles.get(role, ()), *own]
                file = self.choices[0].file if self.choices else self.table.name
                self.choices.append(Choice(file, "column", role, tuple(own), False))
        files = {choice.file for choice in self.choices}
        self.reading.plan[:] = [
            one for one in self.reading.plan if one.file not in files
        ] + self.choices
        plan = replace(
            self.plan,
            roles={role: tuple(columns) for role, columns in self.roles.items()},
            units=self.units,
            stated=frozenset(one.key or one.option for one in self.choices if one.is_stated),
            unexplained=tuple(rest),
            uses=self.uses,
            questions=self.questions,
        )
        dates = [self.roles.get(role, []) for role in ("date", "second_date")]
        table = replace(self.table, date_columns=tuple(own[0] for own in dates if len(own) == 1))
        return PlannedTable(**vars(table), plan=plan)

    def _claims(self) -> Iterable[tuple[str, Sequence[str]]]:
        """Yield each role with its columns, including those stated for a role yet to come."""
        yield from self.roles.items()
        for role, statement in self.statements.columns.items():
            names = map(self.table.meant, self.table.named(statement.names))
            yield role, [name for name in names if name]

    def _option_for(self, role: str) -> tuple[str, str]:
        """Return the short form, if this file has one; else --column, and its value's start."""
        if not self.plan.prefix and f"{role}_column" in type(self.options).model_fields:
            return f"{role}_column", ""
        return "column", f"{self.plan.prefix}{role}="


def _share(role: str, other: str) -> bool:
    """Say whether one column may have both of these roles."""
    are_units = role.endswith("_unit") and other.endswith("_unit")
    return are_units or (role in roles.OF_LABELS and other in roles.OF_LABELS)
