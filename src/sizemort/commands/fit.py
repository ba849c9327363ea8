"""Fit one model to one set of data."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from sizemort import jobs
from sizemort.commands.usage import Command, options_of
from sizemort.core.findings import Caution
from sizemort.core.progress import Progress
from sizemort.inference import fitting
from sizemort.inference.result import Result
from sizemort.models import MODELS, package
from sizemort.options.raw import Configurable, RawOptions
from sizemort.render import result_files as rendering
from sizemort.render.presentation import Presentation, presentation_of
from sizemort.store import disk
from sizemort.store.destination import Destination

SUBCOMMANDS = MODELS


def subcommand(model: str) -> Command:
    """Describe the command that fits one model."""
    own = package(model)
    return Command(
        partial(run, model),
        own.EXAMPLES,
        options_of(*own.OPTIONS, Configurable, Destination),
        details=own.__doc__ or "",
        unused=own.OPTIONS[0].unused,
    )


def run(model: str, raw: RawOptions, progress: Progress) -> Presentation:
    """Fit a model, and leave drawing and saving until its answer has been shown."""
    destination = _destination(model, raw)
    result = fitting.run(jobs.prepare(model, raw), progress)

    def finish() -> Presentation:
        return presentation_of(result, *save(result, destination))

    return replace(presentation_of(result), finish=finish)


def fit(
    model: str, raw: RawOptions, progress: Progress
) -> tuple[Result, Path | None, list[Caution]]:
    """Fit a model for Python, where nothing is saved unless `out` is given."""
    destination = _destination(model, raw)
    result = fitting.run(jobs.prepare(model, raw), progress)
    return (result, *save(result, destination)) if destination.out else (result, None, [])


def save(result: Result, destination: Destination) -> tuple[Path, list[Caution]]:
    """Draw a fit and write its folder. Return that, with any warnings about the figures."""
    files, cautions = rendering.fit_files(result, destination.figures)
    saved = disk.write_folder(files, destination.out, result.record.model, destination.force)
    return saved, cautions


def _destination(model: str, raw: RawOptions) -> Destination:
    destination = raw.with_config().for_model(model).take(Destination)
    if destination.out:
        disk.check_fit_target(destination.out, destination.force)
    return destination
