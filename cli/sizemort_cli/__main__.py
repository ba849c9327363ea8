"""The entry point. It imports next to nothing until it is ready for Ctrl-C."""

import os
import sys

if __name__ == "__main__" and sys.path[0] == os.getcwd():  # noqa: PTH109
    del sys.path[0]  # `python -m` put the working folder there

import atexit
import gc
import signal

EXIT_INTERRUPTED = 130


def main() -> None:
    """Run the command line, and end quietly with exit code 130 if it is interrupted."""
    interruptions = []

    def interrupt(number: int, _: object) -> None:
        interruptions.append(number)
        raise KeyboardInterrupt

    for number in (signal.SIGINT, signal.SIGTERM):
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, interrupt)
    try:
        _run()
    except BaseException:
        # Typer turns Ctrl-C into an exit, and a library that is loading into any error.
        if not interruptions:
            raise
        print("Interrupted.", file=sys.stderr)
        sys.exit(EXIT_INTERRUPTED)


def _run() -> None:
    from sizemort_cli.streams import forgiving_streams

    # Chains and workers use the cores; a pool of BLAS threads would only fight them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # The libraries' objects live to the end. Searching them for garbage as they load, and again
    # at exit, would take a third of a small fit's time.
    gc.set_threshold(1_000_000)
    atexit.register(gc.freeze)
    with forgiving_streams():
        from sizemort_cli.main import app

        app(prog_name="sizemort")


if __name__ == "__main__":
    main()
