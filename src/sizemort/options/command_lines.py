"""Options as the command line that would give them."""

import shlex
from collections.abc import Collection, Iterator, Sequence

from sizemort.core.schema import Schema
from sizemort.errors import flag

IN_MEMORY = "(in memory)"


def command_line(words: Sequence[str], options: Schema, without: Collection[str] = ()) -> str:
    """Only the options that differ from their defaults are named."""
    return shlex.join(["sizemort", *words, *_flags(options, without)])


def _flags(options: Schema, without: Collection[str]) -> Iterator[str]:
    for name, field in type(options).model_fields.items():
        value, extra = getattr(options, name), field.json_schema_extra
        if name in without or not isinstance(extra, dict) or value is None:
            continue
        if not isinstance(value, str | float | int | tuple):
            value = str(value) if hasattr(value, "__fspath__") else IN_MEMORY
        if value == field.default:
            continue
        parts = [f"{v:.12g}" if isinstance(v, float) else str(v) for v in _listed(value)]
        if isinstance(value, bool):
            yield flag(name)
        else:
            for text in [",".join(parts) or "none"] if "," in str(extra["metavar"]) else parts:
                yield from [f"{flag(name)}={text}"] if text.startswith("-") else [flag(name), text]


def _listed(value: object) -> tuple[object, ...]:
    return value if isinstance(value, tuple) else (value,)
