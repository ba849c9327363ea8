"""Call the library, print what it says, and set the exit code."""

import json
import sys

import typer

from sizemort.commands.usage import Command
from sizemort.core.findings import Caution
from sizemort.errors import InputError, SizemortError, flag
from sizemort.options.raw import RawOptions
from sizemort.render import terminal
from sizemort_cli.suggested_command import command_to_try


def run(words: list[str], command: Command, values: dict[str, object], repeated: list[str]) -> None:
    """Run a command, print its results or its error, and exit with its code.

    `repeated` are the options that take one value, and were given several.
    """
    typed = dict(values)
    as_json, quiet = bool(values.pop("as_json")), bool(values.pop("quiet"))
    arguments = [values.pop(argument.name) for argument in command.arguments]
    raw = RawOptions({name: value for name, value in values.items() if value != []})
    template = "{} was given more than once, and only the last value was used: {}."
    cautions = [
        Caution("repeated_option", template.format(flag(name), typed[name])) for name in repeated
    ]
    try:
        with terminal.progress_display(quiet) as progress:
            presentation = command.run(*arguments, raw, progress).with_cautions(cautions)
        if presentation.finish and not as_json:
            terminal.show(presentation, as_json, quiet)
            with terminal.progress_display(quiet) as progress:
                progress("Drawing and saving", 0, 0)
                finished = presentation.finish()
            terminal.show_the_rest(finished, presentation, quiet)
        else:
            terminal.show(
                presentation.finish() if presentation.finish else presentation, as_json, quiet
            )
    except SizemortError as error:
        if isinstance(error, InputError):
            error.withdraw_tried(raw.given)
        retry = command_to_try(words, command, typed, error)
        message = f"{error} Try: {retry}" if retry else str(error)
        print(f"Error: {terminal.printable(message)}", file=sys.stderr)
        if as_json:
            document = {"error": str(error), "exit_code": error.exit_code}
            if isinstance(error, InputError) and error.option:
                document |= {"option": error.option, "candidates": error.candidates}
            print(json.dumps(document | ({"try": retry} if retry else {})))
        raise typer.Exit(error.exit_code) from None
    raise typer.Exit(presentation.exit_code)
