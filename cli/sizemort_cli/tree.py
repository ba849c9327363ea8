"""The library's registry as Typer commands. Each is imported and built only when it is named."""

import inspect
from collections.abc import Callable, Mapping
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer
from typer.core import TyperCommand, TyperGroup

from sizemort.commands import COMMANDS

if TYPE_CHECKING:
    from sizemort.commands.usage import Command

# Plain help, as loading rich for it would take longer than all the rest.
_PLAIN: dict[str, Any] = {
    "add_completion": False,
    "rich_markup_mode": None,
    "pretty_exceptions_enable": False,
    "context_settings": {"help_option_names": ["-h", "--help"]},
}


def _help_all(ctx: typer.Context, wanted: bool) -> None:
    if wanted:
        ctx.meta[_HELP_ALL] = True
        print(ctx.get_help())
        raise typer.Exit


_HELP_ALL = "help_all"
_HELP_ALL_FLAG = inspect.Parameter(
    _HELP_ALL,
    inspect.Parameter.KEYWORD_ONLY,
    default=typer.Option(False, "--help-all", callback=_help_all, is_eager=True),
    annotation=bool,
)


def root(text: str) -> typer.Typer:
    """Return the top of the tree of commands, with `text` as its help."""
    return _group(text, COMMANDS, _top_command)


def _group(
    text: str,
    summaries: Mapping[str, str],
    build: Callable[[str], typer.Typer],
    for_a_file: str | None = None,
) -> typer.Typer:
    """Return a group that lists its commands' summaries, and builds only the one named.

    `for_a_file` is the command to run when a file's name stands in place of a command's.
    """

    class Lazy(TyperGroup):
        def resolve_command(self, ctx: Any, args: list[str]) -> Any:
            if for_a_file and args[0] not in summaries and Path(args[0]).suffix:
                args = [for_a_file, *args]
            if args[0] in summaries:
                self.commands[args[0]] = typer.main.get_command(build(args[0]))
            return super().resolve_command(ctx, args)

    app = typer.Typer(help=text, cls=Lazy, no_args_is_help=True, **_PLAIN)
    app.callback()(lambda: None)
    for name, summary in summaries.items():
        app.command(name, help=summary)(lambda: None)  # stands in for it in the list of commands
    return app


def _top_command(name: str) -> typer.Typer:
    """Import a command's module, and build the command or its group of subcommands."""
    module = import_module(f"sizemort.commands.{name}")
    if hasattr(module, "COMMAND"):
        return _leaf([name], COMMANDS[name], module.COMMAND)
    return _group(
        f"{COMMANDS[name]}\n\n{module.__doc__}",
        module.SUBCOMMANDS,
        lambda own: _leaf([name, own], module.SUBCOMMANDS[own], module.subcommand(own)),
        getattr(module, "FOR_A_FILE", None),
    )


def _leaf(words: list[str], summary: str, command: "Command") -> typer.Typer:
    """Build the Typer command that runs a library command. `words` name it, as typed."""
    from sizemort_cli.flags import parameters
    from sizemort_cli.help_pages import write_help
    from sizemort_cli.running import run

    repeated: list[str] = []

    class Leaf(TyperCommand):
        def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
            order = self.make_parser(ctx).parse_args(list(args))[2]
            single = [one for one in order if not (one.multiple or getattr(one, "is_flag", True))]
            repeated[:] = dict.fromkeys(
                one.name for one in single if one.name and single.count(one) > 1
            )
            return super().parse_args(ctx, args)

        def format_options(self, ctx: Any, formatter: Any) -> None:
            write_help(formatter, words, command, _HELP_ALL in ctx.meta)

    def call(help_all: object, **values: object) -> None:
        run(words, command, values, repeated)

    declared = [*parameters(command), _HELP_ALL_FLAG]
    call.__signature__ = inspect.Signature(declared)  # type: ignore[attr-defined]
    call.__annotations__ = {parameter.name: parameter.annotation for parameter in declared}
    app = typer.Typer(**_PLAIN)
    app.command(words[-1], cls=Leaf, help=summary)(call)
    return app
