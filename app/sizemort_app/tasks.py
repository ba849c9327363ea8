"""What a worker does. Names are those of files and folders in the page's own folder."""

from dataclasses import replace
from pathlib import Path

from sizemort.commands.check.outline import Outline, outline
from sizemort.commands.forms.catalogue import Values, command_of
from sizemort.commands.forms.opened import Opened, opened
from sizemort.commands.forms.preview import Preview, preview
from sizemort.commands.forms.request import Request
from sizemort.commands.forms.saved import Saved
from sizemort.core.findings import Caution
from sizemort.core.progress import Progress
from sizemort.options.raw import RawOptions
from sizemort_app.reports import inert_parts


def read(file: str, given: Values, progress: Progress) -> Outline:
    """Read a table as `check` does."""
    return outline(file, given)


def describe(request: Request, progress: Progress) -> Preview:
    """Read the data as the fit will."""
    return preview(request)


def open_result(name: str, saved: Saved, progress: Progress) -> Opened:
    """Read a result, and cut its report down to what the page may show."""
    found = opened(Path(name), saved)
    return replace(found, report=inert_parts(found.report))


def run(request: Request, out: Path, progress: Progress) -> list[str]:
    """Run a command, and return its sentences. A fit's answer does not wait for its figures."""
    given = request.flags | {"out": out} | ({"no_plots": True} if request.form.is_fit else {})
    found = command_of(request.words).run(*request.arguments(), RawOptions(given), progress)
    return (found.finish() if found.finish else found).findings.sentences


def draw(name: str, given: Values, progress: Progress) -> list[Caution]:
    """Add the figures and the report to a fit or a batch."""
    return command_of(["report"]).run(Path(name), RawOptions(given), progress).cautions
