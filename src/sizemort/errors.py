"""The failures that a user can act on. Each message is complete in itself."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from difflib import get_close_matches
from typing import NamedTuple

# Unicode keeps these characters for a program's own use, so no user's text holds them.
_MENTION = re.compile("\ufdd0(\\w+)(?:\ufdd1([^\ufdd2]*))?\ufdd2")
GROWING = ("missing", "column", "column_unit", "where")  # options to which an offer adds a value
# How a front end writes an option, with its value if there is one.
Wording = Callable[[str, str | None], str]


def mention(option: str, value: object = None) -> str:
    """Mark an option in a message, for each front end to word as a flag, a keyword or a field."""
    if value is None:
        return f"\ufdd0{option}\ufdd2"
    return f"\ufdd0{option}\ufdd1{format(value, 'g' if isinstance(value, float) else '')}\ufdd2"


def flag(option: str, value: str | None = None) -> str:
    """Write an option as its flag, with any value."""
    name = "--" + option.replace("_", "-")
    return name if value is None else f"{name} {value}"


def worded(message: str, wording: Wording = flag) -> str:
    """Return a message with each option that it mentions written out."""
    return _MENTION.sub(lambda found: wording(found[1], found[2]), message)


def mentioned(message: str) -> list[str]:
    """List the options that a message mentions."""
    return [found[1] for found in _MENTION.finditer(message)]


class Doubt(NamedTuple):
    """The option that would settle a refusal, and the values it might take, likeliest first."""

    option: str
    candidates: Sequence[object] = ()
    supported: Sequence[object] | None = None  # those that the data speak for, if not all


class SizemortError(Exception):
    """Base of every error that sizemort raises on purpose."""

    exit_code = 1

    def __init__(self, message: object = "", *details: object) -> None:
        super().__init__(worded(str(message)), *details)
        self.unworded = str(message)


class InputError(SizemortError):
    """A file, value or option cannot be used as given.

    `option` names the option in doubt, if one is, and `candidates` the values that it might take.
    `retry` holds the options that get past the refusal, if the data speak for just one way.
    """

    exit_code = 2

    def __init__(
        self, message: str, retry: Mapping[str, object] | None = None, doubt: Doubt | None = None
    ) -> None:
        super().__init__(message)
        self.option = doubt.option if doubt else None
        self.candidates = list(doubt.candidates) if doubt else []
        self.supported = self.candidates
        if doubt and doubt.supported is not None:
            self.supported = list(doubt.supported)
        self.retry = {doubt.option: self.supported[0]} if doubt and len(self.supported) == 1 else {}
        self.retry |= retry or {}

    def under_options(self, names: Mapping[str, str]) -> "InputError":
        """Return the same refusal for a file whose options have other names, as --pre-sheet has."""
        message = worded(
            self.unworded, lambda option, value: mention(names.get(option, option), value)
        )
        option = self.option and names.get(self.option, self.option)
        doubt = Doubt(option, self.candidates, self.supported) if option else None
        return type(self)(message, doubt=doubt)

    def withdraw_tried(self, given: Mapping[str, object]) -> None:
        """Drop any retry that would change what was given, so that a run of retries must end."""
        for option, value in list(self.retry.items()):
            before = given.get(option)
            if option in GROWING and before:
                earlier = [before] if isinstance(before, str) else before
                if isinstance(earlier, list | tuple) and value not in earlier:
                    self.retry[option] = [*earlier, value]
                    continue
            if before not in (None, [], ()):
                self.retry = {}
                return


class TooFewDataError(InputError):
    """The data are readable but too few to fit. A batch skips such a group."""


class EngineError(SizemortError):
    """Stan could not compile or sample."""


class OutputError(SizemortError):
    """Results could not be written."""


def listing(values: Iterable[object], most: int = 12, between: str = ", ") -> str:
    """Join values for a message, cutting a long list short."""
    texts = [str(value) for value in values]
    more = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return between.join(texts[:most]) + more


def plural(count: float) -> str:
    """Return the s that a noun takes after this count, if it takes one."""
    return "s" if count > 1 else ""


def suggestion(word: str, known: Iterable[str]) -> str:
    """Return the sentence that follows a report of an unknown name."""
    choices = list(known)
    close = get_close_matches(word, choices, n=1)
    return f"Did you mean '{close[0]}'?" if close else f"Choose from: {listing(choices, 40)}."
