"""Options as the command line that would give them, and messages about flags as about keywords."""

import re
import shlex
from collections.abc import Collection, Iterator, Sequence

from sizemort.core.schema import Schema, flag

IN_MEMORY = "(in memory)"
# What follows a flag is its value if it is a placeholder, or has a digit or inner punctuation.
_VALUE = r"none\b|[A-Z][A-Z_,=\[\]]+\b]?|(?!--)(?=\S*?(?:\d|\w[,=]\w))[\w.,=:/-]*\w"
_FLAG = re.compile(rf"(?<![\w-])--([a-z][a-z0-9-]*)(?: ({_VALUE}))?")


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


def with_keywords(message: str) -> str:
    """'--min-age 3' becomes 'min_age=3', for users of Python."""

    def keyword(match: re.Match[str]) -> str:
        name, value = match[1].replace("-", "_"), match[2]
        if value is None:
            return name
        return f"{name}={value}" if re.fullmatch(r"[\d.e]+", value) else f"{name}={value!r}"

    return _FLAG.sub(keyword, message)
