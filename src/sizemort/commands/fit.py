"""Fit one model to one set of data."""

from pathlib import Path

from sizemort import jobs
from sizemort.commands.usage import Command, options_of
from sizemort.findings import Caution
from sizemort.given import Configurable, Given
from sizemort.inference import fitting
from sizemort.inference.result import Result
from sizemort.models import MODELS, package
from sizemort.progress import Progress
from sizemort.render import files as rendering
from sizemort.render.presentation import presentation_of
from sizemort.store import disk
from sizemort.store.destination import Destination

SUBCOMMANDS = MODELS


def subcommand(model: str) -> Command:
    own = package(model)
    return Command(
        lambda given, progress: presentation_of(*fit(model, given, progress)),
        own.EXAMPLE,
        options_of(*own.OPTIONS, Configurable, Destination),
        details=own.__doc__ or "",
    )


def fit(
    model: str, given: Given, progress: Progress, always_save: bool = True
) -> tuple[Result, Path | None, list[Caution]]:
    destination = given.with_config().for_model(model).take(Destination)
    if destination.out:
        disk.check_target(destination.out, destination.force)
    result = fitting.run(jobs.prepare(model, given), progress)
    if not (always_save or destination.out):
        return result, None, []
    progress("Writing results", 0, 0)
    return result, *save(result, destination)


def save(result: Result, destination: Destination) -> tuple[Path, list[Caution]]:
    files, cautions = rendering.fit_files(result, destination.figure_format)
    saved = disk.write_folder(files, destination.out, result.record.model, destination.force)
    return saved, cautions
