"""The Typer application."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from sizemort.errors import SizemortError
from sizemort.version import __version__
from sizemort_cli.tree import root

app = root(
    "Estimate natural mortality from sizes and ages.\n\n"
    "To begin: sizemort app, or sizemort example ig"
)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"sizemort {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: bool = typer.Option(
        False, "--version", callback=_print_version, is_eager=True, help="Show the version."
    ),
) -> None:
    pass


@app.command("app", help="Do the whole job in a web browser, on this machine.")
def _app(
    folder: Annotated[
        Path | None,
        typer.Argument(metavar="FOLDER", help="Where your work is kept (sizemort-work)."),
    ] = None,
    temporary: bool = typer.Option(False, "--temporary", help="Keep nothing once a tab closes."),
    no_browser: bool = typer.Option(False, "--no-browser", help="Only print the link."),
    port: int = typer.Option(
        0, min=0, max=65535, show_default=False, metavar="N", help="The port (any that is free)."
    ),
) -> None:
    from sizemort_app.launch import serve

    try:
        serve(folder, temporary, port, not no_browser)
    except SizemortError as error:
        print(f"Error: {error}", file=sys.stderr)
        raise typer.Exit(error.exit_code) from None
