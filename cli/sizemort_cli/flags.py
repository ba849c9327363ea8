"""The library's options as Typer's flags."""

import inspect
from typing import Any, get_args

import typer

from sizemort.commands.usage import Argument, Command, options_of
from sizemort.core.schema import Heading, Schema, option
from sizemort.errors import flag
from sizemort.options.declared import Declared


class Printing(Schema):
    """The options that every library command has on the command line, for how it prints."""

    as_json: bool = option(Heading.OUTPUT, False, "Print one JSON document.")
    quiet: bool = option(Heading.OUTPUT, False, "Print only warnings and errors.")


def accepted(command: Command) -> list[Declared]:
    """Return the options that a command takes as flags, with --json and --quiet."""
    options = command.options | options_of(Printing)
    return [Declared.of(name, field) for name, field in options.items() if field.description]


def flag_of(declared: Declared) -> str:
    """Return an option's flag as it is typed, such as --json for `as_json`."""
    return flag(declared.name.removeprefix("as_"))


def parameters(command: Command) -> list[inspect.Parameter]:
    """Return a command's arguments and flags, as the parameters that Typer reads."""
    return [*map(_argument, command.arguments), *map(_flag, accepted(command))]


def _argument(argument: Argument) -> inspect.Parameter:
    is_optional = type(None) in get_args(argument.kind)
    default = typer.Argument(None if is_optional else ..., metavar=argument.name.upper())
    return _parameter(argument.name, argument.kind, default)


def _flag(declared: Declared) -> inspect.Parameter:
    """Return an option as a parameter for Typer, which is None unless it is given.

    The library holds the defaults, so that a config file can fill in.
    """
    kind: Any = list[str] if declared.kind is list else declared.kind

    def split(values: list[str] | None) -> list[str]:
        return _split(values, declared.takes_numbers)

    default = typer.Option(None, flag_of(declared), callback=split if declared.has_commas else None)
    return _parameter(declared.name, kind | None, default)


def _split(values: list[str] | None, is_numeric: bool) -> list[str]:
    """Split at commas. A blank among numbers is kept, for the option to refuse."""
    parts = [part.strip() for value in values or () for part in value.split(",")]
    return parts if is_numeric and any(parts) else list(filter(None, parts))


def _parameter(name: str, kind: object, default: object) -> inspect.Parameter:
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=kind)
