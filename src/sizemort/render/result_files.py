"""The figures and the report of a results folder. plotnine is imported only if they are wanted."""

from collections.abc import Callable, Sequence
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING

from sizemort.core.findings import Caution
from sizemort.errors import listing
from sizemort.inference.result import Result
from sizemort.render.drawing import Image, draw
from sizemort.render.presentation import Presentation, presentation_of
from sizemort.store.destination import FigureOptions
from sizemort.store.folder import to_files

if TYPE_CHECKING:
    from sizemort.render.figures.chart import Chart

Drawn = tuple[dict[str, bytes], list[Caution]]


def fit_files(result: Result, options: FigureOptions | None, cores: int | None = None) -> Drawn:
    """Return every file of a fit's results folder, and any warnings from drawing the figures."""
    drawn, cautions = attempt(partial(fit_rendering, result, cores=cores), options)
    return to_files(result, drawn), cautions


def attempt(render: Callable[[FigureOptions], Drawn], options: FigureOptions | None) -> Drawn:
    """Call `render` if figures are wanted, and turn any failure into a warning.

    No failure here may cost the numbers.
    """
    try:
        return render(options) if options else ({}, [])
    except Exception as error:
        return {}, [Caution("figures_failed", failure(error))]


def failure(error: Exception) -> str:
    """Return the message that says that the figures could not be drawn, and what to do."""
    return (
        f"The figures could not be drawn ({error!r:.200}). The numbers are not affected. Check "
        "that plotnine and matplotlib work; `sizemort report` draws a saved fit again."
    )


def fit_charts(result: Result) -> dict[str, "Chart"]:
    """Return a fit's charts by name. The first is the one that goes with the answer."""
    module = import_module(f"sizemort.render.figures.{result.job.model.key}")
    charts: dict[str, Chart] = module.charts(result)
    return charts


def command_charts(presentation: Presentation) -> dict[str, "Chart"]:
    """Return the charts of a command that is not a fit, by name. Some commands have none."""
    from sizemort.render.figures.other_commands import CHARTS

    charts = CHARTS.get(presentation.command)
    return charts(presentation.findings) if charts else {}


def fit_rendering(result: Result, options: FigureOptions, cores: int | None = None) -> Drawn:
    """Draw a fit's figures and write its report, and return those files and any warnings."""
    images = draw(partial(fit_charts, result), options, cores)
    return _as_files(images, options, presentation_of(result), [result])


def command_rendering(
    presentation: Presentation, options: FigureOptions, fits: Sequence[Result] = ()
) -> Drawn:
    """Draw the figures and any report of a command that is not a fit, with any warnings.

    `fits` are those whose methods the report is to describe.
    """
    images = draw(partial(command_charts, presentation), options)
    return _as_files(images, options, presentation, fits)


def _as_files(
    images: list[Image], options: FigureOptions, presentation: Presentation, fits: Sequence[Result]
) -> Drawn:
    """Name the images' files, add any report, and warn of missing letters or crowded text."""
    files = {f"{image.name}.{options.plot_format}": image.rendered.content for image in images}
    if presentation.methods or presentation.command in ("fit", "batch"):
        from sizemort.render.report import report_files

        files |= report_files(presentation, images, fits)
    cautions = []
    if lacking := sorted({letter for image in images for letter in image.rendered.lacking}):
        message = (
            f"No installed font has {' '.join(lacking[:8])}, so the figures show boxes in their "
            "place. Install one, such as Noto Sans for that script, and run `sizemort report`; if "
            "the boxes stay, delete matplotlib's font cache."
        )
        cautions.append(Caution("missing_glyphs", message))
    if crowded := [image.name for image in images if image.rendered.is_crowded]:
        remedy = "Leave out --height, which then suits each" if options.height else "Raise --width"
        message = f"At this size, text overlaps or is cut off in {listing(crowded)}. {remedy}."
        cautions.append(Caution("crowded_figures", message))
    return files, cautions
