"""The entry point."""

import atexit
import gc
import io
import os
import signal
import sys

import typer

from sizemort.render.painters import painters_allowed, start_painters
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


def main() -> None:
    # Chains and workers use the cores; a pool of BLAS threads would only fight them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Collecting garbage while the libraries load, and again at exit, would cost a second.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # clean up as for Ctrl-C
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    with painters_allowed(main_module=__name__):
        # Before the options are even parsed, as loading the plotting library is the longest step.
        if sys.argv[1:2] == ["fit"] and not {"--no-plots", "--help", "-h"} & set(sys.argv):
            start_painters()
        app(prog_name="sizemort")
