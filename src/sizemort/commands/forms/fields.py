"""Between what a field holds, which is text as it was typed, and an option's value."""

import re
from contextlib import suppress

from sizemort.errors import Doubt, InputError, mention
from sizemort.options.command_lines import as_typed
from sizemort.options.declared import Declared

_PARTS = {
    "PRE": "Before",
    "POST": "After",
    "FIRST": "Before",
    "SECOND": "After",
    "SE": "Its standard error",
    "LOG_SD": "Its log sd",
    "P": "Share",
    "L50": "L50",
    "L95": "L95",
}


def part_names(option: Declared) -> list[str]:
    """Name the two boxes of an option that takes a pair."""
    return [_PARTS.get(part, part.capitalize()) for part in option.parts]


def halves(held: object) -> list[str]:
    """Return the texts in the two boxes of a pair."""
    first, _, second = str(held or "").partition(",")
    return [first, second]


def entries(option: Declared, held: object) -> list[str]:
    """Return the entries of a list, whether they were ticked or typed."""
    between = "[,\n]" if option.has_commas else "\n"
    parts = held if isinstance(held, list | tuple) else re.split(between, str(held or ""))
    return [str(part).strip() for part in parts if str(part).strip()]


def value_of(option: Declared, held: object) -> object:
    """Return None for a blank field. What is no number is passed on, for the command to refuse."""
    if option.kind is bool:
        return held is True or None
    if option.kind is list:
        return entries(option, held) or None
    text = "" if held is None else str(held).strip()
    if option.parts and "," in text:
        first, second = (half.strip() for half in halves(text))
        is_alone = not second and (not first or "[," in option.metavar)
        text = first if is_alone else f"{first},{second}"
    with suppress(ValueError):
        return option.kind(text) if text else None
    return text


def held_for(option: Declared, value: object) -> object:
    """Return what a field must hold to give this value, which may be as a manifest has it."""
    if value is None or value is False or value == []:
        return None
    if option.kind is bool:
        return True
    if option.kind is list:
        return [_text(one) for one in (value if isinstance(value, list | tuple) else [value])]
    return _text(value)


def _text(value: object) -> str:
    return as_typed(tuple(value) if isinstance(value, list) else value)


def incomplete(option: Declared, value: object) -> InputError | None:
    """Return the refusal for a pair of which one half is blank."""
    if not option.parts or "," not in str(value) or all(own := halves(value)):
        return None
    missing = part_names(option)[own.index("")]
    return InputError(
        f"{mention(option.name)} has nothing for '{missing}'. Fill that in, or clear the other.",
        doubt=Doubt(option.name),
    )
