"""The Typer application."""

import typer

from sizemort.version import __version__
from sizemort_cli.tree import root

app = root("Estimate natural mortality from sizes and ages.\n\nTo begin: sizemort example ig")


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
