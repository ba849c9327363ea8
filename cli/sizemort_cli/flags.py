"""The library's options as Typer's flags. A flag's type, default and help follow from its field."""

import inspect
from collections.abc import Iterator
from typing import Annotated, Any, Literal, get_args, get_origin

import typer
from pydantic.fields import FieldInfo

from sizemort.commands.usage import Argument, Command, options_of
from sizemort.core.schema import Schema, option
from sizemort.errors import flag


class Printing(Schema):
    as_json: bool = option(False, "Print one JSON document.")
    quiet: bool = option(False, "Print only warnings and errors.")


def parameters(command: Command) -> list[inspect.Parameter]:
    options = command.options | options_of(Printing)
    flags = [_flag(name, field) for name, field in options.items() if field.description]
    return [*map(_argument, command.arguments), *flags]


def _argument(argument: Argument) -> inspect.Parameter:
    default = typer.Argument(
        None if type(None) in get_args(argument.kind) else ...,
        metavar=argument.name.upper(),
        help=argument.text,
        show_default=False,
    )
    return _parameter(argument.name, argument.kind, default)


def _flag(name: str, field: FieldInfo) -> inspect.Parameter:
    """Unset, it is None: the library holds the defaults, so that a config file can fill in."""
    declared = next(_alternatives(field.annotation))
    extra = field.json_schema_extra
    metavar = str(extra["metavar"]) if isinstance(extra, dict) else ""
    text, has_commas = field.description or "", ",..." in metavar
    kind: Any = declared if declared in (bool, int, float) else str
    if get_origin(declared) is Literal:
        metavar = "|".join(get_args(declared))
    elif get_origin(declared) is tuple and get_args(declared)[-1] is ... and "[," not in metavar:
        kind, text = list[str], text + (" May be repeated." if not has_commas else "")
    if not field.is_required() and field.default not in (None, ()) and kind is not bool:
        text = f"{text.removesuffix('.')} ({_shown(field.default)})."
    default = typer.Option(
        None,
        flag(name.removeprefix("as_")),
        metavar=metavar or {int: "N", float: "X"}.get(kind),
        help=text,
        show_default=False,
        callback=_split if has_commas else None,
    )
    return _parameter(name, kind | None, default)


def _alternatives(annotation: object) -> Iterator[object]:
    """The plain types within unions and annotations."""
    if get_origin(annotation) in (None, Literal, tuple, dict):
        yield annotation
    else:
        for part in get_args(annotation)[: 1 if get_origin(annotation) is Annotated else None]:
            yield from _alternatives(part)


def _shown(default: object) -> str:
    if isinstance(default, tuple):
        return ",".join(map(_shown, default))
    return f"{default:g}" if isinstance(default, float) else str(default)


def _split(values: list[str] | None) -> list[str]:
    return [part.strip() for value in values or () for part in value.split(",") if part.strip()]


def _parameter(name: str, kind: object, default: object) -> inspect.Parameter:
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=kind)
