"""How a command describes itself, so that its flags, help and keywords can follow."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

from pydantic.fields import FieldInfo

from sizemort.core.schema import Schema
from sizemort.render.presentation import Presentation

Options = dict[str, FieldInfo]


@dataclass(frozen=True)
class Argument:
    """A value that a command takes with no flag."""

    name: str
    text: str
    kind: object = Path


@dataclass(frozen=True)
class Command:
    """A command's function, with all that its help and its flags are made from."""

    run: Callable[..., Presentation]  # takes its arguments, then a Given and a Progress
    examples: Sequence[str]  # each is what follows the name of the command
    options: Options
    arguments: Sequence[Argument] = ()
    details: str = ""
    unused: Collection[str] = ()  # options that it accepts for old scripts' sake, and does not list


def options_of(
    *schemas: type[Schema], only: Collection[str] = (), without: Collection[str] = ()
) -> Options:
    """Collect the options of some schemas. Where two have one name, the first describes it."""
    options: Options = {}
    for schema in schemas:
        for name, field in schema.model_fields.items():
            if name not in without and (name in only or not only):
                options.setdefault(name, field)
    return options
