"""Save what a command other than a fit has found."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from sizemort.options.raw import RawOptions
from sizemort.render import result_files as rendering
from sizemort.render.presentation import Presentation
from sizemort.store import disk
from sizemort.store.destination import Destination


def and_save(
    work: Callable[[RawOptions], Presentation], raw: RawOptions, always: bool = True
) -> Presentation:
    """Do a command's work, and save what it finds: always, or else only if --out is given."""
    destination = raw.with_config().take(Destination)
    found = work(raw)
    return save(found, destination) if always or destination.out else found


def save(found: Presentation, destination: Destination) -> Presentation:
    """Write what was found as a folder. An --out that ends in .csv gets the main table alone."""
    out = destination.out
    if out and out.suffix == ".csv":
        main = f"{next(iter(found.findings.tables))}.csv"
        disk.write_files({out.name: found.files({})[main]}, out.parent, destination.force)
        return replace(found, saved=out)
    files = found.files(figures(found, destination))
    return replace(found, saved=disk.write_folder(files, out, found.command, destination.force))


def figures(found: Presentation, destination: Destination) -> dict[str, bytes]:
    """Draw a command's figures and report. A failure becomes one of its warnings."""
    draw = partial(rendering.command_rendering, found)
    drawn, cautions = rendering.attempt(draw, destination.figures)
    found.findings.cautions += cautions
    return drawn
