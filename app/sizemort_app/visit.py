"""What each action on the page does. Every tab that shows a folder shares its one visit."""

import asyncio
import secrets
from collections.abc import Callable, Collection, Coroutine, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path, PurePath
from typing import Any

from sizemort.commands import example
from sizemort.commands.forms.catalogue import Form, Values, forms
from sizemort.commands.forms.fields import entries
from sizemort.commands.forms.file_options import roles_of
from sizemort.commands.forms.request import Request
from sizemort.errors import InputError, SizemortError
from sizemort.tables.files import too_large
from sizemort_app import memory, uploads
from sizemort_app.choices import QUESTION, File, renamed
from sizemort_app.faults import logged_fault
from sizemort_app.memory import Made, Memory
from sizemort_app.places import refuse_other_places
from sizemort_app.readings import Readings
from sizemort_app.running import Runner, Step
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
    """The methods named do_… are all that the page can call."""

    def __init__(self, folder: Path, is_kept: bool) -> None:
        self.id, self.is_kept = secrets.token_urlsafe(12), is_kept
        self.workspace, self.passing = Workspace(folder), Passing()
        self.workspace.mend()
        self.watchers: set[Callable[[], None]] = set()
        self._memory = self._recall()
        self._saved, self.choices = memory.as_bytes(self._memory), self._memory.choices
        self.readings = Readings(self.choices, self.workspace, self.changed)
        self.runner = Runner(self.workspace, self.redraw)
        self._tasks: set[asyncio.Task[None]] = set()
        self._fitting: asyncio.Task[None] | None = None
        self._begin(self._keep_reading())
        self._begin(self._watch_folder())

    def _recall(self) -> Memory:
        if found := memory.recalled(self.workspace.root):
            return found
        aside = self.workspace.free_name("unreadable-choices.json")
        with self.guarded("files"):
            (self.workspace.root / memory.FILE).rename(self.workspace.root / aside)
        self._tell("files", f"The saved choices could not be read, and are set aside as {aside}.")
        return Memory()

    async def _keep_reading(self) -> None:
        await asyncio.sleep(0.1)  # once the page has been drawn
        self.readings.wake()
        self._begin(self.readings.worker.warm_up())
        while True:
            with self.guarded("files"):
                await self.readings.keep_up()

    async def _watch_folder(self) -> None:
        while True:
            await asyncio.sleep(_LOOK_EVERY)
            if self.watchers and self.workspace.refresh():
                self.changed()

    def _begin(self, work: Coroutine[Any, Any, None], part: str = "fit") -> asyncio.Task[None]:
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
        if self.is_kept and (content := memory.as_bytes(self._memory)) != self._saved:
            self._saved = content
            with self.guarded("files"):
                memory.save(content, self.workspace.root)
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
            self._point_at(f"notice-{part}")
            self.redraw()

    def _tell(self, part: str, text: str, **more: Any) -> None:
        self.passing.notices.append(Notice(part, text, **more))

    def _point_at(self, element: str) -> None:
        self.passing.focus = (element, self.passing.focus[1] + 1)

    def act(self, name: str, *arguments: object) -> None:
        """Do what the page asks."""
        self.passing.notices, self.passing.deleting = [], ""
        with self.guarded("results" if name in _OF_RESULTS else "files"):
            getattr(self, f"do_{name}")(*arguments)
        self.changed()

    # Step 1

    def receive(self, sent: Mapping[str, bytes]) -> None:
        """Add the files and results that were sent from the page."""
        self.passing.notices = []
        with self.guarded("files"):
            upload = uploads.sorted_out(sent)
            for name, content in upload.files.items():
                self._add(name, content)
            for name, files in upload.results:
                with self.workspace.staging(files) as staged:
                    name = self.workspace.keep(staged, name)
                if name not in self.workspace.results:
                    raise InputError(
                        f"{name} holds no results that can be read. It may be damaged."
                    )
                self.do_open(name)
        self.changed()

    def _add(self, name: str, content: bytes, of_example: str = "") -> None:
        name, earlier = self.workspace.add_file(name, content)
        if earlier:
            text = f"{name} has replaced the file of that name, which is kept as {earlier}."
            self._tell("files", text, button=("Use that too", ["use", earlier]))
        if name.casefold().endswith((".yaml", ".yml")):
            self._tell("files", f"{name} can now be chosen as the priors of a question.")
        else:
            self.do_use(name)
            self.choices.files[name].example = of_example

    def do_paste(self, cells: str) -> None:
        if cells.strip():
            self._add(self.workspace.free_name("pasted.tsv"), cells.encode(errors="replace"))

    def do_too_large(self, name: str) -> None:
        raise too_large(name)

    def do_example(self, name: str) -> None:
        self.choices.roles.clear()
        for file, content in example.files_of(name).items():
            if file.endswith(".csv"):
                self._add(f"example-{name}-{file}", content, name)
        self.choices.question = ""

    def do_use(self, name: str) -> None:
        """Put a file of the folder on the page."""
        self.workspace.path(name)
        self.choices.files.setdefault(name, File())
        self.choices.show(name)
        self._begin(self.runner.warm_up())

    def do_remove(self, name: str) -> None:
        self.choices.rename(name, None)
        self._point_at("files")

    def do_show(self, name: str) -> None:
        if name in self.choices.files:
            self.choices.show(name)

    # Steps 2 and 3

    def do_type(self, place: str, name: str, half: int | None, held: object) -> None:
        self.choices.set(place, name, held, half)

    def do_choose(self, place: str, name: str, half: int | None, held: str) -> None:
        self.passing.typing.discard((place, name, half))
        self.choices.set(place, name, held, half)

    def do_type_instead(self, place: str, name: str, half: int | None, box: str) -> None:
        """Open a box beside a list, for a value that it lacks."""
        self.passing.typing.add((place, name, half))
        self._point_at(box)

    def do_tick(self, place: str, name: str, entry: str, is_ticked: bool) -> None:
        if option := self.choices.fields(place).get(name):
            others = [e for e in entries(option, self.choices.held(place).get(name)) if e != entry]
            self.choices.set(place, name, [*others, entry] if is_ticked else others)

    def do_set(self, place: str, changes: Mapping[str, object]) -> None:
        for name, held in changes.items():
            self.choices.set(place, name, held)

    def do_advise(self, changes: Values, about: Collection[str], and_fit: bool) -> None:
        self.choices.advise(changes, about)
        if and_fit:
            self.do_fit()

    def do_ask(self, key: str, go_there: bool = False) -> None:
        self.choices.ask(key)
        self._begin(self.runner.warm_up())
        if go_there:
            self._point_at("chosen")

    def do_clear(self) -> None:
        self.choices.answers.pop(self.choices.question, None)
        self._point_at("fit")

    def do_point(self, option: str, about: Collection[str], result: str) -> None:
        """Go to the field that a message names. A result's message brings back its choices."""
        made = self.made(result) if result else None
        if made and (made.question != self.choices.question or not self._has_files_of(made)):
            self.do_again(result)
        for place, name in self.choices.places_of(option, about)[:1]:
            self.choices.shown = place or self.choices.shown
            self._point_at(f"field-{name}")

    def _has_files_of(self, made: Made) -> bool:
        return all(file in made.given.values() for file in self.choices.main_files())

    def do_fit(self) -> None:
        if self.choices.form and not self.is_fitting:
            self.passing.refusal, self.runner.step = None, Step()
            self._fitting = self._begin(self._fit())
            self._fitting.add_done_callback(lambda _: self.changed())
            self._point_at("stop")

    @property
    def is_fitting(self) -> bool:
        return bool(self._fitting and not self._fitting.done())

    async def _fit(self) -> None:
        self.workspace.refresh()
        self.changed()
        await self.readings.knowing_the_files()
        if not (request := self.choices.request()):
            return
        made = Made(request.form.key, request.given, self.readings.stamps(request))
        try:
            if request.refusal:
                raise request.refusal
            refuse_other_places(iter(self.readings.places(request)), self.workspace)
            name, sentences = await self.runner.run(request)
        except SizemortError as error:
            self._refuse(error, request)
            return
        if name not in self.workspace.results:  # files for another program, and no result
            self._tell("fit", f"In the folder {name}: {' '.join(sentences)}", download=name)
            self._point_at("notice-fit")
            return
        self._memory.made[self.workspace.stamp(name)] = made
        self.do_open(name)
        if request.form.is_fit:
            self.do_draw(name)

    def _refuse(self, error: SizemortError, request: Request) -> None:
        self.passing.refusal = (error, _identity(request))
        option = getattr(error, "option", None) or ""
        for place, _ in request.places_of(option, self.files_named_in(str(error)))[:1]:
            self.choices.shown = place or self.choices.shown
        self._point_at("problem")

    def refusal(self) -> SizemortError | None:
        """Return the refusal of the last fit, while the choices are still those that led to it."""
        request, refused = self.choices.request(), self.passing.refusal
        return refused[0] if request and refused and refused[1] == _identity(request) else None

    def files_named_in(self, message: str) -> list[str]:
        """List the question's files that a message is about."""
        request = self.choices.request()
        used = dict.fromkeys(request.roles.values() if request else ())
        return [file for file in used if f" {file}" in f" {message}"]

    def do_stop(self) -> None:
        if self._fitting and self._fitting.cancel():
            self._tell("fit", "Stopped.")
            self._point_at("fit")

    # Step 4

    def made(self, name: str) -> Made | None:
        """Return how a result was asked for. Of one from the shell, only its folder can tell."""
        if not (saved := self.workspace.results.get(name)):
            return None
        if (made := self._memory.made.get(saved.stamp)) and made.question in forms():
            return made
        if not saved.form:
            return None
        given = saved.given()
        for role in given.keys() & set(roles_of(saved.form)):  # a path was from some other folder
            alike = (f for f in self.workspace.files if f == PurePath(given[role]).name)
            same = (
                f
                for f in self.workspace.files
                if self.workspace.stamp(f) == saved.inputs.get(given[role])
            )
            given[role] = next(alike, None) or next(same, given[role])
        return Made(saved.form.key, given, [])

    def is_current(self, name: str) -> bool:
        """Say whether a result is what the present choices and files would give."""
        request, made = self.choices.request(), self.made(name)
        if not request or not made or request.refusal or request.form.key != made.question:
            return False
        is_same = _identity(request) == _identity(Request(request.form, made.given))
        return is_same and self.readings.stamps(request) == made.stamps

    def _result(self, name: str) -> str:
        if name not in self.workspace.results:
            raise InputError(f"{name} is no longer in the folder.")
        return name

    def do_open(self, name: str) -> None:
        self.choices.result = self._result(name)
        self._point_at("answer")

    def do_draw(self, name: str) -> None:
        if self._result(name) not in self.runner.drawing:
            made = self.made(name)
            self.runner.drawing.add(name)
            drawing = self._begin(self.runner.draw(name, made.given if made else {}), "results")
            drawing.add_done_callback(lambda _: self.changed())

    def do_again(self, name: str) -> None:
        """Put a result's choices back in the fields."""
        if not (made := self.made(self._result(name))):
            raise InputError(f"The page has no question like that of {name}. Use the shell.")
        form = forms()[made.question]
        for role in made.given.keys() & set(roles_of(form)):
            if (file := made.given[role]) in self.workspace.files:
                self.choices.files.setdefault(file, File())
            elif file != "none":
                raise InputError(f"{name} was made from {file}. Add that file first.")
        self.choices.take_up(form, made.given)
        self._point_at("chosen")

    def do_remedy(self, name: str, changes: Values, about: Collection[str]) -> None:
        self.do_again(name)
        self.do_advise(changes, about, True)

    def do_follow(self, name: str, key: str, option: str) -> None:
        """Ask a question that follows from a result, with that result in its field."""
        saved, form = self.workspace.results[self._result(name)], forms()[key]
        self.choices.ask(key)
        if option:
            is_list = form.options[option].kind is list
            self.choices.set(QUESTION, option, self._with_partner(name, form) if is_list else name)
        for own, parameter in form.question.starts_from:
            if parameter in saved.estimates:
                self.choices.set(QUESTION, own, f"{saved.estimates[parameter]:.3g}")
        self.do_ask(key, go_there=True)

    def _with_partner(self, name: str, form: Form) -> list[str]:
        """Return a result, with the newest other fit to the same files."""
        results, own = self.workspace.results, self.workspace.results[name]
        alike = [
            other
            for other, saved in results.items()
            if other != name
            and saved.suits(form, form.argument or "")
            and saved.inputs == own.inputs
        ]
        return [name, *alike[:1]]

    def do_rename(self, name: str, wanted: str) -> None:
        if wanted != self._unless_busy(name):
            self._follow_name(name, self.workspace.rename(name, wanted))

    def do_ask_to_delete(self, name: str) -> None:
        self.passing.deleting = self._unless_busy(name)
        self._point_at("keep-result")

    def do_delete(self, name: str) -> None:
        self.workspace.delete(self._unless_busy(name))
        self._follow_name(name, None)
        stamps = {saved.stamp for saved in self.workspace.results.values()}
        self._memory.made = {key: made for key, made in self._memory.made.items() if key in stamps}
        self._tell("results", f"{name} was deleted.")
        self._point_at("notice-results")

    def _unless_busy(self, name: str) -> str:
        if self._result(name) in self.runner.drawing:
            raise InputError(f"The figures of {name} are being drawn. Try again in a moment.")
        return name

    def _follow_name(self, name: str, new: str | None) -> None:
        self.choices.rename(name, new)
        for made in self._memory.made.values() if new else ():
            if made.question in forms():
                made.given = renamed(forms()[made.question], made.given, name, new)


_OF_RESULTS = ("open", "draw", "again", "remedy", "follow", "rename", "ask_to_delete", "delete")


def _identity(request: Request) -> str:
    """Return what two requests have alike if they make the same command."""
    given = request.given | {"column": sorted(request.given.get("column", ()))}
    return repr((request.form.key, sorted(given.items())))
