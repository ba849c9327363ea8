"""A command's help: the common options on one screen, or all of them by group."""

from collections.abc import Iterable
from typing import Any

from sizemort.commands.usage import Command
from sizemort.core.schema import Heading
from sizemort.options.declared import Declared
from sizemort_cli.flags import accepted, flag_of

_FEW = 12  # options that fit on a screen, whether common or not
_WIDEST_FLAG = 24


def write_help(formatter: Any, words: list[str], command: Command, everything: bool) -> None:
    """Write all of the help that follows the usage line and summary. `formatter` is Click's."""
    listed = [one for one in accepted(command) if one.name not in command.unused]
    everything = everything or len(listed) <= _FEW
    shown = [one for one in listed if everything or one.is_common]

    def section(title: str, rows: list[tuple[str, str]]) -> None:
        if rows:
            with formatter.section(title):
                formatter.write_dl(rows, col_max=_WIDEST_FLAG)

    if everything and command.details:
        formatter.write_paragraph()
        formatter.write_text(command.details)
    arguments = [(argument.name.upper(), argument.text) for argument in command.arguments]
    section(Heading.DATA, arguments + _rows(shown, [Heading.DATA]))
    with formatter.section("Examples"):
        for example in command.examples:
            formatter.write(f"  sizemort {' '.join(words)} {example}".rstrip() + "\n")
    others = list(Heading)[1:]
    if everything:
        for group in others:
            section(group, _rows(shown, [group]))
    else:
        section("Common options", _rows(shown, others))
        formatter.write_paragraph()
        formatter.write_text(f"--help-all has {len(listed) - len(shown)} more options, by group.")


def _rows(options: list[Declared], groups: Iterable[Heading]) -> list[tuple[str, str]]:
    """Return the flag and text of each option, group by group, the common ones first."""
    return [
        (f"{flag_of(one)} {one.metavar}".strip(), _explained(one))
        for group in groups
        for one in sorted(options, key=lambda one: (not one.is_common, one.metavar != "FILE"))
        if one.group is group
    ]


def _explained(option: Declared) -> str:
    """Return an option's help text, with its default and whether it may be repeated."""
    text = f"{option.text.removesuffix('.')} ({option.default})." if option.default else option.text
    is_repeatable = option.kind is list and not option.has_commas
    return f"{text} May be repeated." if is_repeatable else text
