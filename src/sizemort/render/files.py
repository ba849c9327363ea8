"""The figures and the report of a results folder. plotnine is imported only if they are wanted."""

from collections.abc import Callable
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING

from sizemort.core.findings import Caution
from sizemort.inference.result import Result
from sizemort.render.drawing import Image, draw
from sizemort.render.presentation import Presentation, presentation_of
from sizemort.store.folder import to_files

if TYPE_CHECKING:
    from sizemort.render.figures.style import Chart

Drawn = tuple[dict[str, bytes], list[Caution]]


def fit_files(result: Result, plot_format: str | None, cores: int | None = None) -> Drawn:
    drawn, cautions = attempt(partial(fit_rendering, result, cores=cores), plot_format)
    return to_files(result, drawn), cautions


def attempt(render: Callable[[str], Drawn], plot_format: str | None) -> Drawn:
    """The figures if they are wanted, or else a warning: no failure here may cost the numbers."""
    try:
        return render(plot_format) if plot_format else ({}, [])
    except Exception as error:
        return {}, [Caution("figures_failed", failure(error))]


def failure(error: Exception) -> str:
    return (
        f"The figures could not be drawn ({error!r:.200}). The numbers are not affected. Check "
        "that plotnine and matplotlib work; `sizemort report` draws a saved fit again."
    )


def fit_charts(result: Result) -> dict[str, "Chart"]:
    """The first is the one that goes with the answer."""
    module = import_module(f"sizemort.render.figures.{result.job.model.key}")
    charts: dict[str, Chart] = module.charts(result)
    return charts


def command_charts(presentation: Presentation) -> dict[str, "Chart"]:
    from sizemort.render.figures.other_commands import CHARTS

    charts = CHARTS.get(presentation.command)
    return charts(presentation.findings) if charts else {}


def fit_rendering(result: Result, plot_format: str, cores: int | None = None) -> Drawn:
    images = draw(partial(fit_charts, result), {plot_format, "png"}, cores)
    return _as_files(images, plot_format, presentation_of(result), [result])


def command_rendering(
    presentation: Presentation, plot_format: str, fits: list[Result] | None = None
) -> Drawn:
    """With `fits`, whose methods it will describe, a report as well."""
    formats = {plot_format} if fits is None else {plot_format, "png"}
    images = draw(partial(command_charts, presentation), formats)
    return _as_files(images, plot_format, presentation, fits)


def _as_files(
    images: list[Image], plot_format: str, presentation: Presentation, fits: list[Result] | None
) -> Drawn:
    files = {f"{image.name}.{plot_format}": image.content[plot_format] for image in images}
    if fits is not None:
        from sizemort.render.report import report

        files["report.html"] = report(presentation, images, fits)
    if not (lacking := sorted({letter for image in images for letter in image.lacking})):
        return files, []
    message = (
        f"No installed font has {' '.join(lacking[:8])}, so the figures show boxes in their place. "
        "Install one, such as Noto Sans for that script, and run `sizemort report`; if the boxes "
        "stay, delete matplotlib's font cache."
    )
    return files, [Caution("missing_glyphs", message)]
