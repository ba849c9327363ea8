"""Options as the command line that would give them."""

import shlex
from collections.abc import Collection, Iterator, Mapping, Sequence

from sizemort.core.schema import Schema
from sizemort.errors import flag

IN_MEMORY = "(in memory)"


def command_line(words: Sequence[str], options: Schema, without: Collection[str] = ()) -> str:
    """Write the command that gives these options. Those at their defaults are left out."""
    return shlex.join(["sizemort", *words, *_flags(options, without)])


def _flags(options: Schema, without: Collection[str]) -> Iterator[str]:
    for name, field in type(options).model_fields.items():
        value, extra = getattr(options, name), field.json_schema_extra
        if name in without or not isinstance(extra, dict) or value is None:
            continue
        if not isinstance(value, str | float | int | tuple):
            value = str(value) if hasattr(value, "__fspath__") else IN_MEMORY
        if value == field.default or value is False:
            continue
        parts = list(map(as_typed, _listed(value)))
        is_one = "," in str(extra["metavar"]) and not any(
            isinstance(v, tuple) for v in _listed(value)
        )
        if isinstance(value, bool):
            yield flag(name)
        else:
            for text in [",".join(parts) or "none"] if is_one else parts:
                yield from [f"{flag(name)}={text}"] if text.startswith("-") else [flag(name), text]


def typed_words(given: Mapping[str, object]) -> Iterator[str]:
    """Write options that are not yet parsed as flags. A list is a flag that is repeated."""
    for name, value in given.items():
        for one in value if isinstance(value, list | tuple) else [value]:
            if one is True:
                yield flag(name)
            elif one is not None and one is not False:
                yield from (flag(name), str(one))


def as_typed(value: object) -> str:
    """Write a value as a user would type it."""
    if isinstance(value, tuple):
        return ",".join(map(as_typed, value))
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def _listed(value: object) -> tuple[object, ...]:
    return value if isinstance(value, tuple) else (value,)
