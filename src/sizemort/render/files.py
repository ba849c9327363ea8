"""The figures and the report of a results folder. plotnine is imported only if they are wanted."""

from collections.abc import Callable
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING

from sizemort.findings import Caution
from sizemort.inference.result import Result
from sizemort.render.presentation import Presentation, presentation_of
from sizemort.store.folder import to_files

if TYPE_CHECKING:
    from sizemort.render.figures.style import Chart


def fit_files(result: Result, plot_format: str | None) -> tuple[dict[str, bytes], list[Caution]]:
    drawn, cautions = attempt(partial(fit_rendering, result), plot_format)
    return to_files(result, drawn), cautions


def attempt(
    draw: Callable[[str], dict[str, bytes]], plot_format: str | None
) -> tuple[dict[str, bytes], list[Caution]]:
    """The figures if they are wanted, or else a warning: no failure here may cost the numbers."""
    try:
        return draw(plot_format) if plot_format else {}, []
    except Exception as error:
        return {}, [Caution("figures_failed", failure(error))]


def failure(error: Exception) -> str:
    return (
        f"The figures could not be drawn ({error!r:.200}). The numbers are not affected. Check "
        "that plotnine and matplotlib work; `sizemort report` draws a saved fit again."
    )


def fit_charts(result: Result) -> dict[str, "Chart"]:
    charts: dict[str, Chart] = import_module(
        f"sizemort.render.figures.{result.job.model.key}"
    ).charts(result)
    return charts


def fit_rendering(result: Result, plot_format: str) -> dict[str, bytes]:
    return _with_report(presentation_of(result), fit_charts(result), plot_format, [result])


def command_rendering(
    presentation: Presentation, plot_format: str, fits: list[Result] | None = None
) -> dict[str, bytes]:
    """With `fits`, whose methods it will describe, a report as well."""
    from sizemort.render.figures.other_commands import CHARTS

    charts = CHARTS[presentation.command](presentation.findings)
    if fits is not None:
        return _with_report(presentation, charts, plot_format, fits)
    return {
        f"{name}.{plot_format}": chart.render({plot_format})[plot_format]
        for name, chart in charts.items()
    }


def _with_report(
    presentation: Presentation, charts: dict[str, "Chart"], plot_format: str, fits: list[Result]
) -> dict[str, bytes]:
    from sizemort.render.report import report

    images = {name: chart.render({plot_format, "png"}) for name, chart in charts.items()}
    figures = [(images[name]["png"], chart.caption) for name, chart in charts.items()]
    files = {f"{name}.{plot_format}": image[plot_format] for name, image in images.items()}
    return files | {"report.html": report(presentation, figures, fits)}
