"""The user's own command, with the flags that would get it past a refusal."""

import re
import shlex

from sizemort.commands.usage import Command
from sizemort.errors import InputError, SizemortError
from sizemort.options.command_lines import typed_words


def command_to_try(
    words: list[str], command: Command, typed: dict[str, object], error: SizemortError
) -> str | None:
    """Return the command as typed, with the changes that an error suggests, if it has any."""
    changes = error.retry if isinstance(error, InputError) else {}
    if not changes or not changes.keys() <= command.options.keys():
        return None
    values = dict(typed)
    parts: list[object] = ["sizemort", *words]
    for given in [values.pop(argument.name) for argument in command.arguments]:
        parts += given if isinstance(given, list) else [] if given is None else [given]
    values = {name: value for name, value in values.items() if name not in changes} | changes
    parts += typed_words({name.removeprefix("as_"): value for name, value in values.items()})
    return " ".join(_quoted(str(part)) for part in parts)


def _quoted(text: str) -> str:
    """Quote a word for the shell, if it needs it.

    Double quotes suit every shell, unless it would expand something within them.
    """
    if re.fullmatch(r"[\w./:=+,@-]+", text):
        return text
    return shlex.quote(text) if re.search(r'["$`!]', text) else f'"{text}"'
