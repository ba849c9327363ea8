"""Turn charts into images: in this process, or on every core.

Loading the plotting library takes longer than a small fit, so painters load it while Stan samples.
"""

import multiprocessing
import os
import threading
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any

from sizemort.workers.processes import follow_parent

if TYPE_CHECKING:
    from sizemort.render.figures.style import Chart

MakeCharts = Callable[[], dict[str, "Chart"]]
_LIBRARY = "sizemort.render.figures.warm_up"
_MOST_PAINTERS = 6
_taken: Any = None  # in a painter: how many charts have been claimed by all of them


@dataclass(frozen=True)
class Image:
    name: str
    caption: str
    content: dict[str, bytes]  # by format
    lacking: str  # characters that no font has


def draw_here(make: MakeCharts, formats: set[str]) -> list[Image]:
    return [Image(name, chart.caption, *chart.render(formats)) for name, chart in make().items()]


class Painters:
    """Processes that draw one set of charts. Like any that multiprocessing starts, they import the
    main module again, so only a program that guards it, as the command line does, may use them."""

    def __init__(self, cores: int, main_module: str) -> None:
        context: Any = multiprocessing.get_context("spawn")
        if "forkserver" in multiprocessing.get_all_start_methods():  # then it is loaded only once
            context = multiprocessing.get_context("forkserver")
            context.set_forkserver_preload([_LIBRARY, main_module])
        self._count = min(cores, _MOST_PAINTERS)
        arguments = (os.getpid(), context.Value("i", 0))
        self._pool = ProcessPoolExecutor(self._count, context, _prepare, arguments)
        self._starting = threading.Thread(target=self._start, daemon=True)
        self._starting.start()

    def draw(self, make: MakeCharts, formats: set[str]) -> list[Image]:
        self._starting.join()
        try:
            parts = [self._pool.submit(_draw_some, make, formats) for _ in range(self._count)]
            import_module("sizemort.render.report")  # while this process has nothing else to do
            found = {place: image for part in parts for place, image in part.result().items()}
        except (BrokenExecutor, OSError, EOFError):
            return draw_here(make, formats)
        return [found[place] for place in sorted(found)]

    def close(self) -> None:
        self._starting.join()
        processes = list((self._pool._processes or {}).values())
        self._pool.shutdown(wait=False, cancel_futures=True)
        for process in processes:
            process.kill()

    def _start(self) -> None:
        with suppress(Exception):  # drawing then falls back on this process
            for _ in range(self._count):
                self._pool.submit(int)


def _prepare(parent: int, taken: Any) -> None:
    global _taken
    _taken = taken
    follow_parent(parent)
    import_module(_LIBRARY)


def _draw_some(make: MakeCharts, formats: set[str]) -> dict[int, Image]:
    """Each painter takes the largest chart that is left, until none is."""
    charts = list(make().items())
    order = sorted(range(len(charts)), key=lambda i: -charts[i][1].width * charts[i][1].height)
    images: dict[int, Image] = {}
    while True:
        with _taken.get_lock():
            turn, _taken.value = _taken.value, _taken.value + 1
        if turn >= len(order):
            return images
        name, chart = charts[order[turn]]
        images[order[turn]] = Image(name, chart.caption, *chart.render(formats))
