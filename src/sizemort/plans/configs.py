"""A plan as a table to show, and as a config that reads a file in the same way again."""

import json
import re
from collections.abc import Collection, Iterator, Mapping, Sequence

from sizemort.core.arrays import Columns, columns_from_rows
from sizemort.core.findings import Choice
from sizemort.errors import listing

_BY_KEY = ("column", "column_unit")
_UNLISTED = ("headers",)


def plan_table(choices: Sequence[Choice]) -> Columns:
    """Return a row for each choice, with whether it was stated or guessed."""
    has_several = len({choice.file for choice in choices}) > 1
    return columns_from_rows(
        [
            ({"file": choice.file} if has_several else {})
            | {
                "what": _subject(choice),
                "is": listing(choice.values, 8) or "none",
                "source": "stated" if choice.is_stated else "guessed",
            }
            for choice in choices
            if choice.option not in _UNLISTED
        ]
    )


def config_text(
    choices: Sequence[Choice], given: Mapping[str, object], unsettled: Collection[str]
) -> str:
    """Write one file's plan as YAML, after the other options that were `given`.

    What a warning asked about is left as a comment, so that saving a plan settles no doubt.
    """
    lines = ["# How sizemort reads this table. Correct any line, and give the file to --config."]
    planned = {choice.option for choice in choices}
    lines += [_line(name, value) for name, value in given.items() if name not in planned]
    for choice in choices:
        if choice.option not in _BY_KEY:
            value = choice.values if choice.option == "headers" else choice.values[0]
            start = "# " if choice.option in unsettled else ""
            lines.append(start + _line(choice.option, value) + _source(choice))
    for option in _BY_KEY:
        if own := [choice for choice in choices if choice.option == option]:
            lines += [f"{option.replace('_', '-')}:", *_entries(own, unsettled)]
    return "\n".join(lines) + "\n"


def _entries(choices: Sequence[Choice], unsettled: Collection[str]) -> Iterator[str]:
    for choice in choices:
        doubted = [] if choice.is_stated else [name for name in choice.values if name in unsettled]
        settled = [name for name in choice.values if name not in doubted]
        if settled or not doubted:
            entry = f"{choice.key}={','.join(settled) or 'none'}"
            yield f"  - {_scalar(entry)}{_source(choice)}"
        for name in doubted:
            yield f"  # - {_scalar(f'{choice.key}={name}')}  # in doubt: see the warning"


def _subject(choice: Choice) -> str:
    if choice.option == "column_unit":
        return f"unit of {choice.key}"
    return f"role {choice.key}" if choice.key else choice.option.replace("_", " ")


def _source(choice: Choice) -> str:
    return "" if choice.is_stated or choice.option in _UNLISTED else "  # guessed"


def _line(option: str, value: object) -> str:
    if isinstance(value, list | tuple):
        return f"{option.replace('_', '-')}: [{', '.join(map(_scalar, value))}]"
    return f"{option.replace('_', '-')}: {_scalar(value)}"


def _scalar(value: object) -> str:
    """Quote all but plain words. A string of JSON is one of YAML too."""
    text = str(value).lower() if isinstance(value, bool) else str(value)
    is_plain = re.fullmatch(r"\w[\w.=/-]*", text, re.ASCII) and text.casefold() != "null"
    return text if is_plain else json.dumps(text, ensure_ascii=False)
