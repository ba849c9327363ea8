"""What the user stated about one file's columns, gathered from every option that can say it."""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import NamedTuple

from sizemort.core.schema import is_none
from sizemort.errors import InputError, mention, suggestion
from sizemort.plans import roles
from sizemort.plans.options import FILES, PlanOptions
from sizemort.tables import units, words


class Statement(NamedTuple):
    """The columns that the user named for one role, and the option that named them."""

    names: str  # with commas between
    option: str
    is_shared: bool = False  # with another file, so that this one need not have the column


@dataclass
class Statements:
    """All that the user stated about one file's columns: their roles and their units."""

    columns: dict[str, Statement] = field(default_factory=dict)  # by role
    units: dict[str, str] = field(default_factory=dict)  # by the name of a column, or its role

    def add(self, role: str, new: Statement) -> None:
        """Record a statement. It replaces an earlier one for that role, or for that column."""
        for other, old in list(self.columns.items()):
            if other != role and ({other, role} & set(roles.LEFT_OVER) or other == "other_size"):
                taken = set(map(words.words, new.names.split(",")))
                rest = [name for name in old.names.split(",") if words.words(name) not in taken]
                self.columns[other] = old._replace(names=",".join(rest))
        self.columns = {other: old for other, old in self.columns.items() if old.names}
        earlier = self.columns.get(role)
        if role in roles.PASSIVE and earlier and not is_none(earlier.names):
            new = new._replace(names=f"{earlier.names},{new.names}")
        self.columns[role] = new


def statements_of(
    options: PlanOptions, kind: roles.Kind, file: str = "", shared: Collection[str] | None = None
) -> Statements:
    """Gather what is stated of a file.

    `file` is its option, if the command has several. `shared` then has the roles for which a
    statement with no such prefix applies to it, if it has the column.
    """
    if options.kind not in (None, kind) and file not in ("increments", "lengths"):
        raise InputError(
            f"The config is for a table of {options.kind}, but this command reads {kind}. Save "
            f"another with `sizemort check --kind {kind}`."
        )
    found = Statements()
    entries = [(*_entry(entry, "column"), "column") for entry in options.column]
    for name, role in roles.SHORT_FORMS.items():
        for prefix in ("", *FILES):
            flag = f"{prefix}_{name}".lstrip("_")
            if value := getattr(options, flag, None):
                entries.append((prefix, role, _joined(value), flag))
    before, after = getattr(options, "increment_columns", None) or ("", "")
    for role, name in (("length", before), ("after", after)) if before else ():
        entries.append(("increments" if file else "", role, name, "increment_columns"))
    for prefix, typed, names, flag in sorted(entries, key=lambda entry: bool(entry[0])):
        role = "_".join(words.words(typed))
        role = roles.OTHER_NAMES.get(role, role)
        if flag == "column":
            _require_role(options, kind, role, prefix, file)
        is_own = prefix == file or (not prefix and role in (shared or ()))
        if is_own and role in roles.ROLES[kind]:
            found.add(role, Statement(names, flag, is_shared=prefix != file))
    for entry in options.column_unit:
        prefix, name, unit = _entry(entry, "column_unit")
        if not (known := units.unit_named(unit)):
            raise InputError(
                f"{mention('column_unit', entry)}: '{unit}' is not a unit of length, mass or time."
            )
        if prefix == file or (not prefix and file != "lengths"):
            found.units[name] = known
    return found


def _entry(entry: str, option: str) -> tuple[str, str, str]:
    """Split FILE.KEY=VALUE, whose file may be left out."""
    key, _, value = entry.partition("=") if option == "column" else entry.rpartition("=")
    if not key.strip() or not value.strip():
        form = "ROLE=COLUMN" if option == "column" else "COLUMN=UNIT"
        raise InputError(f"{mention(option, entry)} needs the form {form}.")
    prefix, dot, rest = key.strip().partition(".")
    has_file = dot and prefix in FILES
    return (prefix, rest, value.strip()) if has_file else ("", key.strip(), value.strip())


def _require_role(
    options: PlanOptions, kind: roles.Kind, role: str, prefix: str, file: str
) -> None:
    if prefix and getattr(options, prefix, None) is None:
        raise InputError(
            f"{mention('column')} names '{prefix}', but {mention(prefix)} is not given."
        )
    known = roles.ROLES[kind]
    if not prefix and getattr(options, "increments", None) is not None:
        known = (*roles.ROLES["lengths"], *roles.ROLES["tags"])
    if role not in known and (prefix == file or (not prefix and file != "lengths")):
        raise InputError(
            f"{mention('column')}: '{role}' is no role in a table of {kind}. "
            f"{suggestion(role, dict.fromkeys(known))}"
        )


def _joined(value: str | tuple[str, ...]) -> str:
    return value if isinstance(value, str) else ",".join(value)
