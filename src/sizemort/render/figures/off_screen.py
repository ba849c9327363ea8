"""Draw without matplotlib's backend, which belongs to the user and may not even load here."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any


def import_matplotlib() -> None:
    """Import matplotlib with MPLBACKEND set aside, and then restore the user's choice.

    A notebook hands MPLBACKEND to every command, and the import fails on a backend that it lacks.
    """
    backend = None if "matplotlib" in sys.modules else os.environ.pop("MPLBACKEND", None)
    try:
        import matplotlib
    finally:
        if backend is not None:
            os.environ["MPLBACKEND"] = backend
    if backend:
        with suppress(ValueError):
            matplotlib.rcParams["backend"] = backend


@contextmanager
def off_screen() -> Iterator[None]:
    """Make pyplot give this thread bare figures, which need no backend.

    plotnine asks pyplot for its figure, which would otherwise start the backend.
    """
    from matplotlib import pyplot
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure

    usual, drawer = pyplot.figure, threading.current_thread()

    def figure(*arguments: Any, **keywords: Any) -> Figure:
        if threading.current_thread() is not drawer:
            return usual(*arguments, **keywords)
        bare: Figure = keywords.pop("FigureClass", Figure)(**keywords)
        FigureCanvasAgg(bare)
        return bare

    pyplot.figure = figure
    try:
        yield
    finally:
        pyplot.figure = usual
