"""Turn charts into images: a few in this process, and many on every core."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING

from sizemort.store.destination import FigureOptions
from sizemort.workers.tasks import available_cores, run_tasks

if TYPE_CHECKING:
    from sizemort.render.figures.chart import Chart
    from sizemort.render.figures.image_files import Rendered

MakeCharts = Callable[[], dict[str, "Chart"]]
_PANELS_FOR_A_WORKER = 35  # fewer are drawn before a worker has loaded plotnine


@dataclass(frozen=True)
class Image:
    """A chart that has been drawn, with its name, its caption and what can be seen in it."""

    name: str
    caption: str
    shows: Sequence[str]
    shows_data: bool
    rendered: "Rendered"


def draw(make: MakeCharts, options: FigureOptions, cores: int | None = None) -> list[Image]:
    """Draw every chart that `make` returns, in worker processes if there are many panels.

    Whatever the workers do not return, as when none can start, is drawn in this process.
    """
    charts = {
        name: one for name, one in make().items() if options.all_figures or not one.is_on_request
    }
    panels = {
        name: chart.plot.data[chart.panels.by].nunique() if chart.panels else 1
        for name, chart in charts.items()
    }
    workers = min(
        cores or available_cores(), len(charts), sum(panels.values()) // _PANELS_FOR_A_WORKER
    )
    drawn: dict[str, Image] = {}
    if workers > 1:
        largest_first = sorted(charts, key=panels.__getitem__, reverse=True)
        tasks = ((name, (make, name, options)) for name in largest_first)
        with suppress(OSError):  # no process could be started
            for name, image in run_tasks(_draw_one, tasks, workers):
                if isinstance(image, Image):
                    drawn[name] = image
    return [drawn.get(name) or _image(name, chart, options) for name, chart in charts.items()]


def _draw_one(task: tuple[MakeCharts, str, FigureOptions]) -> Image:
    """Draw one chart in a worker. It is made again, as plotnine's do not survive pickling."""
    make, name, options = task
    return _image(name, make()[name], options)


def _image(name: str, chart: "Chart", options: FigureOptions) -> Image:
    from sizemort.render.figures.image_files import render

    return Image(name, chart.caption, chart.shows, chart.shows_data, render(chart, options))
