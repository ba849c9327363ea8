"""The failures that a user can act on. Each message is complete in itself."""

from collections.abc import Iterable, Mapping
from difflib import get_close_matches


class SizemortError(Exception):
    """Base of every error that sizemort raises on purpose."""

    exit_code = 1


class InputError(SizemortError):
    """A file, value or option cannot be used as given."""

    exit_code = 2

    def __init__(self, message: str, retry: Mapping[str, object] | None = None) -> None:
        """`retry` holds the options most likely to get past it, for a command to try next."""
        super().__init__(message)
        self.retry = dict(retry or {})


class TooFewDataError(InputError):
    """The data are readable but too few to fit. A batch skips such a group."""


class EngineError(SizemortError):
    """Stan could not compile or sample."""


class OutputError(SizemortError):
    """Results could not be written."""


def listing(values: Iterable[object], most: int = 12) -> str:
    """Join values for a message, cutting a long list short."""
    texts = [str(value) for value in values]
    more = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + more


def suggestion(word: str, known: Iterable[str]) -> str:
    """The sentence that follows a report of an unknown name."""
    choices = list(known)
    close = get_close_matches(word, choices, n=1)
    return f"Did you mean '{close[0]}'?" if close else f"Choose from: {listing(choices, 40)}."
