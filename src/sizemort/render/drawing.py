"""Turn charts into images: a few in this process, and many on every core."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING

from sizemort.workers.tasks import available_cores, run_tasks

if TYPE_CHECKING:
    from sizemort.render.figures.style import Chart

MakeCharts = Callable[[], dict[str, "Chart"]]
_AREA_FOR_A_WORKER = 100  # square inches; less is drawn before a worker has loaded plotnine


@dataclass(frozen=True)
class Image:
    name: str
    caption: str
    content: dict[str, bytes]  # by format
    lacking: str  # characters that no font has


def draw(make: MakeCharts, formats: set[str], cores: int | None = None) -> list[Image]:
    charts = make()
    areas = {name: chart.width * chart.height for name, chart in charts.items()}
    workers = min(
        cores or available_cores(), len(charts), int(sum(areas.values()) / _AREA_FOR_A_WORKER)
    )
    drawn: dict[str, Image] = {}
    if workers > 1:
        largest_first = sorted(charts, key=areas.__getitem__, reverse=True)
        tasks = ((name, (make, name, formats)) for name in largest_first)
        with suppress(OSError):  # no process could be started
            for name, image in run_tasks(_draw_one, tasks, workers):
                if isinstance(image, Image):
                    drawn[name] = image
    return [drawn.get(name) or _image(name, chart, formats) for name, chart in charts.items()]


def _draw_one(task: tuple[MakeCharts, str, set[str]]) -> Image:
    """A chart is made again here, as plotnine's do not survive pickling."""
    make, name, formats = task
    return _image(name, make()[name], formats)


def _image(name: str, chart: "Chart", formats: set[str]) -> Image:
    return Image(name, chart.caption, *chart.render(formats))
