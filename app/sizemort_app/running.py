"""Run a request in the background, keep its result, and draw its figures."""

import asyncio
import os
from collections.abc import Callable
from dataclasses import dataclass

from sizemort.commands.forms.catalogue import Values
from sizemort.commands.forms.request import Request
from sizemort.core.findings import Caution
from sizemort.errors import SizemortError
from sizemort.store.destination import FigureOptions
from sizemort_app import tasks
from sizemort_app.worker import Worker
from sizemort_app.workspace import Workspace


@dataclass
class Step:
    """How far the work has got."""

    task: str = "Starting"
    done: int = 0
    total: int = 0


class Runner:
    """The workers that fit and draw. They are two, so that a fit need not wait for figures."""

    def __init__(self, workspace: Workspace, changed: Callable[[], None]) -> None:
        self._workspace, self._changed = workspace, changed
        root, first = workspace.root, tasks.__name__
        self.fitter = Worker(root, first, "sizemort.commands.fit", "stanli")
        self.drawer = Worker(root, first, "sizemort.render.figures.image_files")
        self.step = Step()
        self.drawing: set[str] = set()  # the names of results
        self.about_figures: dict[str, list[Caution]] = {}  # by a result's stamp

    async def warm_up(self) -> None:
        """Start both workers, which load their libraries while the user chooses."""
        await asyncio.gather(self.fitter.warm_up(), self.drawer.warm_up())

    async def run(self, request: Request) -> tuple[str, list[str]]:
        """Return the new folder's name, and the command's sentences. A failure leaves nothing."""
        form = request.form
        with self._workspace.staging() as out:

            def progress(task: str, done: int, total: int) -> None:
                self.step = Step(task, done, total)
                os.utime(out.parent)  # or after an hour, a shell would take it for abandoned
                self._changed()

            worker = self.fitter if form.is_fit else self.drawer
            sentences = await worker.call(tasks.run, request, out, progress=progress)
            return self._workspace.keep(out, form.model if form.is_fit else form.command), sentences

    async def draw(self, name: str, given: Values) -> None:
        """Add the figures to a fit or a batch that is among those being drawn."""
        options = {key: value for key, value in given.items() if key in FigureOptions.model_fields}
        stamp = self._workspace.stamp(name)
        try:
            self._workspace.path(name)
            self.about_figures[stamp] = await self.drawer.call(tasks.draw, name, options)
        except SizemortError as error:
            self.about_figures[stamp] = [Caution("figures_failed", str(error))]
        finally:
            self.drawing.discard(name)
            self._workspace.refresh()
            self._changed()
