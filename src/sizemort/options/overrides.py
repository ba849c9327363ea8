"""Options that apply to one part of a command alone, such as one file or one group."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from pydantic.fields import FieldInfo

from sizemort.errors import InputError, mention, suggestion
from sizemort.options.declared import Declared

# The part's name may hold a colon, and so may the value. An option's name follows the right one.
_ENTRY = re.compile(r"(.+?):\s*(?:--)?([a-z][a-z0-9_-]*)(?:=(.*))?", re.DOTALL)


class Override(NamedTuple):
    """One entry of the form PART:OPTION=VALUE."""

    part: str
    option: str
    value: str | None  # None for a switch; blank to go back to the default


def override_of(entry: str, flag: str) -> Override:
    """Split an entry that was given to the option `flag`."""
    if not (found := _ENTRY.fullmatch(entry.strip())):
        raise InputError(f"{mention(flag, entry)} needs the form NAME:OPTION=VALUE.")
    return Override(found[1].strip(), found[2].replace("-", "_"), found[3])


def entries_for(part: str, changes: Mapping[str, object]) -> Iterator[str]:
    """Write options as the entries that would give them to one part."""
    for name, value in changes.items():
        start = f"{part}:{name.replace('_', '-')}"
        for one in value if isinstance(value, list | tuple) else [value]:
            yield start if one is True else f"{start}={'' if one is None else one}"


def overridden(
    given: Mapping[str, Any],
    overrides: Sequence[Override],
    allowed: Mapping[str, FieldInfo],
    flag: str,
) -> dict[str, Any]:
    """Return unparsed options with some changed. A list is added to."""
    values = dict(given)
    for _, name, text in overrides:
        if name not in allowed or not allowed[name].description:
            known = [own.replace("_", "-") for own in allowed if allowed[own].description]
            typed = name.replace("_", "-")
            raise InputError(f"{mention(flag)} cannot set '{typed}'. {suggestion(typed, known)}")
        option = Declared.of(name, allowed[name])
        if text == "":
            values.pop(name, None)
        elif text is None and option.kind is not bool:
            raise InputError(f"{mention(flag)} needs a value for '{name}', as NAME:OPTION=VALUE.")
        else:
            values[name] = option.after(values.get(name), text)
    return values
