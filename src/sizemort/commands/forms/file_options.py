"""How the options with which each file is read become those of one command, and back.

A file's role is the option that names it. The plain flags are for the main table, or for what the
two of a pair have alike. Anything else goes by a flag such as --pre-sheet, --column or --in-file.
"""

from collections.abc import Collection, Mapping
from functools import cache
from typing import Any

from sizemort.commands.forms.catalogue import Form, Values, reading_options
from sizemort.options.declared import Declared
from sizemort.options.overrides import entries_for, overridden, override_of
from sizemort.plans.options import FILES, OF_EACH_FILE
from sizemort.plans.roles import SHORT_FORMS

ONE, PAIR, KEY = "data", ("pre", "post"), "lengths"
MAIN = (ONE, *PAIR)
_BY_PREFIX = ("column", "column_unit")  # each of whose entries can name its file
_OF_ONE_TABLE = ("stages", "stage_column")  # which two files do not need
# The plain flags that the readers also apply to a second file.
_ALIKE = ("missing", "decimal", "date_order", "encoding")
_PASSED_ON = {"increments": (*_ALIKE, "where", "mark_groups", "allow_repeats"), KEY: _ALIKE}


def roles_of(form: Form) -> list[str]:
    """List the options by which a form takes tables."""
    return [role for role in (ONE, *FILES) if role in form.options]


def kind_for(form: Form, role: str) -> str:
    """Return the kind of table that a role takes."""
    kinds = {KEY: "lengths"} | dict(form.question.other_files)
    return kinds.get(role, form.question.kind)


@cache
def fields_for(form: Form, role: str) -> dict[str, Declared]:
    """Return the options for reading that bear on the file in this role."""
    options, implied = reading_options(kind_for(form, role)), dict(form.question.implies)
    if role in MAIN:
        left_out = {"kind", *implied, *(_OF_ONE_TABLE if role in PAIR else ())}
        return {n: form.options[n] for n in options if n in form.options and n not in left_out}
    return {name: option for name, option in options.items() if is_own(form, role, name)}


def is_own(form: Form, role: str, name: str) -> bool:
    """Say whether a file can have its own value of an option, and need not share the others'."""
    if role == KEY and name == "where":  # the aged and the measured must be of one group
        return False
    return bool(own_flag(form, role, name)) or name in (*OF_EACH_FILE, *_BY_PREFIX, *SHORT_FORMS)


def own_flag(form: Form, role: str, name: str) -> str | None:
    """Return the option of the command that is `name` for this file alone, if there is one."""
    flags = [f"{role}_{name}"]
    if role == "increments":
        flags += [f"tag_{name}"]
        flags += [] if name in reading_options(form.question.kind) else [name]
    return next((flag for flag in flags if flag in form.options and name != "days"), None)


def inherited(role: str, name: str, plain: Values) -> Any:
    """Return the value that a file takes from the plain flags."""
    return plain.get(name) if role in MAIN or name in _PASSED_ON[role] else None


def options_for(form: Form, role: str, own: Values, plain: Values) -> Values:
    """Return the options that make a file be read with `own`, where `plain` is given too."""
    found: Values = {}

    def add(option: str, entries: list[str]) -> None:
        found[option] = [*found.get(option, ()), *entries]

    for name in fields_for(form, role):
        value, taken = own.get(name), inherited(role, name, plain)
        if not is_own(form, role, name) or value == taken:
            continue
        if taken is not None:
            add("in_file", [*entries_for(role, {name: None})])
        if value is None:
            continue
        if flag := own_flag(form, role, name):
            found[flag] = value
        elif name in _BY_PREFIX:
            add(name, [f"{role}.{entry}" for entry in value])
        elif name in SHORT_FORMS:
            columns = ",".join(value) if isinstance(value, list) else value
            add("column", [f"{role}.{SHORT_FORMS[name]}={columns}"])
        else:
            add("in_file", [*entries_for(role, {name: value})])
    return found


def options_from(form: Form, role: str, given: Values, headers: Collection[str]) -> Values:
    """Return the options with which a command reads one of its files, which has these headers."""
    fields = fields_for(form, role)
    found = {name: inherited(role, name, given) for name in fields}
    if role not in MAIN and "where" in fields:
        found["where"] = conditions_on(headers, given.get("where", ()))
    overrides = [override_of(entry, "in_file") for entry in given.get("in_file", ())]
    found = overridden(found, [o for o in overrides if o.part == role], OF_EACH_FILE, "in_file")
    for name in fields:
        if (flag := own_flag(form, role, name)) and flag in given:
            found[name] = (
                [*(found.get(name) or ()), *given[flag]] if name == "where" else given[flag]
            )
    for name in _BY_PREFIX:
        prefixed = [split_prefix(entry) for entry in given.get(name, ())]
        found[name] = [e for own, e in prefixed if own == role or (not own and role in MAIN)]
    return {name: value for name, value in found.items() if value not in (None, [])}


def split_prefix(entry: str) -> tuple[str, str]:
    """Part an entry such as pre.length=FL into the role of its file, if any, and the rest."""
    role, dot, rest = entry.partition(".")
    return (role, rest) if dot and role in FILES else ("", entry)


def conditions_on(headers: Collection[str], conditions: Collection[str]) -> list[str]:
    """Keep the conditions that are about one of these columns."""
    starts = [f"{header}{sign}".casefold() for header in headers for sign in "=!<> "]
    return [one for one in conditions if one.casefold().startswith(tuple(starts))]


@cache
def question_fields(form: Form) -> Mapping[str, Declared]:
    """Return a form's options, less those that are chosen for each file and those that it sets."""
    taken = {"in_file", *dict(form.question.implies)}
    for role in roles_of(form):
        for name in fields_for(form, role):
            taken |= {name if role in MAIN else "", own_flag(form, role, name) or ""}
    return {name: one for name, one in form.options.items() if name not in taken}
