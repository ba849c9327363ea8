"""All that one page knows and is doing. Every tab that shows a folder shares its one visit."""

import asyncio
import secrets
from collections.abc import Callable, Coroutine, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from sizemort.commands.forms.catalogue import forms
from sizemort.commands.forms.file_options import roles_of
from sizemort.commands.forms.request import Request
from sizemort.errors import SizemortError
from sizemort_app.faults import logged_fault
from sizemort_app.memory import FILE, Made, Memory, as_bytes, recalled, save
from sizemort_app.readings import Readings
from sizemort_app.running import Runner
from sizemort_app.workspace import Workspace

_LOOK_EVERY = 1.5  # seconds, for what the shell has written


@dataclass
class Notice:
    """A message that stays until the next action, in one part of the page."""

    part: str
    text: str
    is_problem: bool = False
    button: tuple[str, list[object]] | None = None  # its label, and its action
    download: str = ""  # a folder


@dataclass
class Passing:
    """What the page shows for the moment, and does not save."""

    notices: list[Notice] = field(default_factory=list)
    refusal: tuple[SizemortError, str] | None = None  # of a fit, with the choices that led to it
    typing: set[tuple[str, str, int | None]] = field(default_factory=set)  # in place of a list
    deleting: str = ""  # the result whose deletion waits to be confirmed
    focus: tuple[str, int] = ("", 0)  # an element's id, and how many have been asked for


class Visit:
    """The choices, with the folder and the workers that serve them."""

    def __init__(self, folder: Path, is_kept: bool) -> None:
        self.id, self.is_kept = secrets.token_urlsafe(12), is_kept
        self.workspace, self.passing = Workspace(folder), Passing()
        self.workspace.mend()
        self.watchers: set[Callable[[], None]] = set()
        self.memory = self._recall()
        self._saved, self.choices = as_bytes(self.memory), self.memory.choices
        self.readings = Readings(self.choices, self.workspace, self.changed)
        self.runner = Runner(self.workspace, self.redraw)
        self._tasks: set[asyncio.Task[None]] = set()
        self.fitting: asyncio.Task[None] | None = None
        self.begin(self._keep_reading())
        self.begin(self._watch_folder())

    def _recall(self) -> Memory:
        if found := recalled(self.workspace.root):
            return found
        aside = self.workspace.free_name("unreadable-choices.json")
        with self.guarded("files"):
            (self.workspace.root / FILE).rename(self.workspace.root / aside)
        self.tell("files", f"The saved choices could not be read, and are set aside as {aside}.")
        return Memory()

    async def _keep_reading(self) -> None:
        await asyncio.sleep(0.1)  # once the page has been drawn
        self.readings.wake()
        self.begin(self.readings.worker.warm_up())
        while True:
            with self.guarded("files"):
                await self.readings.keep_up()

    async def _watch_folder(self) -> None:
        while True:
            await asyncio.sleep(_LOOK_EVERY)
            if self.watchers and self.workspace.refresh():
                self.changed()

    def begin(self, work: Coroutine[Any, Any, None], part: str = "fit") -> asyncio.Task[None]:
        """Start work in the background. Any failure is shown in this part of the page."""

        def ended(task: asyncio.Task[None]) -> None:
            self._tasks.discard(task)
            if not task.cancelled():
                with self.guarded(part):
                    task.result()

        self._tasks.add(task := asyncio.create_task(work))
        task.add_done_callback(ended)
        return task

    def close(self) -> None:
        """End all its work."""
        for task in self._tasks:
            task.cancel()
        for worker in (self.readings.worker, self.runner.fitter, self.runner.drawer):
            worker.end()

    def changed(self) -> None:
        """Save the choices, have whatever they need read, and show every tab."""
        if self.is_kept and (content := as_bytes(self.memory)) != self._saved:
            self._saved = content
            with self.guarded("files"):
                save(content, self.workspace.root)
        self.readings.wake()
        self.redraw()

    def redraw(self) -> None:
        """Have every tab drawn again."""
        for watcher in self.watchers:
            watcher()

    @contextmanager
    def guarded(self, part: str) -> Iterator[None]:
        """Show any refusal in a part of the page. Anything else that is raised is our own fault."""
        try:
            yield
        except Exception as error:
            text = str(error) if isinstance(error, SizemortError) else logged_fault()
            self.passing.notices.append(Notice(part, text, is_problem=True))
            self.point_at(f"notice-{part}")
            self.redraw()

    def tell(self, part: str, text: str, **more: Any) -> None:
        """Show a notice in a part of the page."""
        self.passing.notices.append(Notice(part, text, **more))

    def point_at(self, element: str) -> None:
        """Move the focus to the element with this id."""
        self.passing.focus = (element, self.passing.focus[1] + 1)

    @property
    def is_fitting(self) -> bool:
        """Whether a command is running."""
        return bool(self.fitting and not self.fitting.done())

    def refusal(self) -> SizemortError | None:
        """Return the refusal of the last fit, while the choices are still those that led to it."""
        request, refused = self.choices.request(), self.passing.refusal
        return refused[0] if request and refused and refused[1] == self.state_of(request) else None

    def state_of(self, request: Request) -> str:
        """Return a text that changes with any field, and with any file that is used."""
        return repr((request.identity, str(request.refusal), self.readings.stamps(request)))

    def files_named_in(self, message: str) -> list[str]:
        """List the question's files that a message is about."""
        request = self.choices.request()
        used = dict.fromkeys(request.roles.values() if request else ())
        return [file for file in used if f" {file}" in f" {message}"]

    def made(self, name: str) -> Made | None:
        """Return how a result was asked for. Of one from the shell, only its folder can tell."""
        if not (saved := self.workspace.results.get(name)):
            return None
        if (made := self.memory.made.get(saved.stamp)) and made.question in forms():
            return made
        if not saved.form or not saved.has_its_options:
            return None
        given, stamps = saved.given(), []
        for role in [name for name in given if name in roles_of(saved.form)]:
            stamps.append(saved.inputs.get(given[role], ""))
            given[role] = self.workspace.file_like(given[role], stamps[-1])
        return Made(saved.form.key, given, stamps)

    def is_current(self, name: str) -> bool:
        """Say whether a result is what the present choices and files would give."""
        request, made = self.choices.request(), self.made(name)
        if not request or not made or request.refusal or request.form.key != made.question:
            return False
        is_same = request.identity == Request(request.form, made.given).identity
        return is_same and sorted(self.readings.stamps(request)) == sorted(made.stamps)
