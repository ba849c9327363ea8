"""Keep what has been read in step with the choices.

Each reading is filed under all that it depends on. The page looks one up by the present choices, so
it cannot mistake an old reading for a current one.
"""

import asyncio
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

from sizemort.commands.check.outline import Outline
from sizemort.commands.forms.catalogue import Values, reading_options
from sizemort.commands.forms.opened import Opened
from sizemort.commands.forms.preview import Preview
from sizemort.commands.forms.request import Request
from sizemort.errors import InputError, SizemortError
from sizemort_app import tasks
from sizemort_app.choices import Choices
from sizemort_app.faults import logged_fault
from sizemort_app.places import places_in, refuse_other_places
from sizemort_app.worker import Worker
from sizemort_app.workspace import Workspace

_MOST_KEPT = 60
_TYPING_PAUSE = 0.25  # seconds


@dataclass
class Wish:
    """Something for the worker to read."""

    key: str
    task: Callable[..., Any]
    arguments: tuple[object, ...]
    places: list[tuple[str, str]] = field(default_factory=list)  # each after its option


class Readings:
    """The outlines of the tables, the preview of the fit, and the results that are open."""

    def __init__(self, choices: Choices, workspace: Workspace, changed: Callable[[], None]) -> None:
        self._choices, self._workspace, self._changed = choices, workspace, changed
        self.worker = Worker(workspace.root, tasks.__name__)
        self._found: dict[str, Any] = {}
        self._latest: dict[str, Any] = {}  # by a file's name or a result's stamp
        self._is_behind, self._is_settled = asyncio.Event(), asyncio.Event()

    def wake(self) -> None:
        """Say that the choices or the folder have changed."""
        self._is_settled.clear()
        self._is_behind.set()

    async def knowing_the_files(self) -> None:
        """Wait until it is known what each table is, on which a question's files depend."""
        while any(map(self.is_unknown, self._choices.files)):
            await asyncio.sleep(0.02)

    async def settled(self) -> None:
        """Wait until there is nothing left to read."""
        await self._is_settled.wait()

    def is_unknown(self, file: str) -> bool:
        """Say whether a table has changed since its traits were found."""
        return (
            self._choices.files[file].traits_from
            != self._table(file, self._choices.plain_reading(file)).key
        )

    def outline(self, file: str) -> Outline | None:
        """Return a table as the present choices read it; None while it is being read."""
        found = self._found.get(self._table(file, self._choices.reading(file)).key)
        return _as_outline(found) if found else None

    def latest_outline(self, file: str) -> Outline:
        """Return the last reading of a table, whose columns and labels fill the lists meanwhile."""
        return self.outline(file) or self._latest.get(file) or Outline()

    def preview(self, request: Request) -> Preview | SizemortError | None:
        """Return what a request would fit, or its refusal; None while that is being read."""
        return request.refusal or self._found.get(self._fit(request).key)

    def opened(self, name: str) -> Opened | SizemortError | None:
        """Return a result, or the refusal to open it; None while it is being read."""
        stamp = self._workspace.stamp(name)
        found: Opened | None = self._found.get(self._result(name).key) or self._latest.get(stamp)
        return found

    def is_opening(self, name: str) -> bool:
        """Say whether a result has changed, as by getting its figures, since it was last read."""
        return self._result(name).key not in self._found

    def places(self, request: Request) -> list[tuple[str, str]]:
        """List the files and results that a request names, each after its option."""
        try:
            return list(places_in(request.given, request.form.options, request.form.presets))
        except InputError as error:
            request.refusal = request.refusal or error
            return []

    def stamps(self, request: Request) -> list[str]:
        """Return the checksums of all that a request reads."""
        return [self._workspace.stamp(name) for _, name in self.places(request)]

    def _table(self, file: str, given: Values) -> Wish:
        file = self._choices.files[file].path
        places = [("data", file), *places_in(given, reading_options(""))]
        stamps = [self._workspace.stamp(name) for _, name in places]
        return Wish(repr((file, sorted(given.items()), stamps)), tasks.read, (file, given), places)

    def _fit(self, request: Request) -> Wish:
        key = repr((request.words, request.given, self.stamps(request)))
        return Wish(key, tasks.describe, (request,), self.places(request))

    def _result(self, name: str) -> Wish:
        arguments = (name, self._workspace.results[name])
        key = repr((name, self._workspace.version(name)))
        return Wish(key, tasks.open_result, arguments, [("folder", name)])

    def _wishes(self) -> Iterator[tuple[str, Wish]]:
        """Yield all that the page needs, the most pressing first, each with what it is about."""
        choices, results = self._choices, self._workspace.results
        if choices.result in results:
            yield results[choices.result].stamp, self._result(choices.result)
        for name in sorted(filter(self.is_unknown, choices.files), key=choices.shown.__ne__):
            yield name, self._table(name, choices.plain_reading(name))
        request = choices.request()
        for name in filter(None, [choices.shown, *(request.roles.values() if request else ())]):
            yield name, self._table(name, choices.reading(name))
        for _, name in self.places(request) if request else ():
            if name in results:
                yield results[name].stamp, self._result(name)
        if request and request.form.is_fit and not request.refusal:
            yield "", self._fit(request)

    async def keep_up(self) -> None:
        """Read whatever is wanted and missing, for as long as the page is served."""
        while await self._is_behind.wait():
            self._is_behind.clear()
            self._learn_traits()
            wanted = list(self._wishes())
            missing = [(about, wish) for about, wish in wanted if wish.key not in self._found]
            if not missing:
                spare = [key for key in self._found if key not in (w.key for _, w in wanted)]
                for key in spare[:-_MOST_KEPT]:
                    del self._found[key]
                self._is_settled.set()
                continue
            about, wish = missing[0]
            if wish.task is tasks.describe:  # which can be slow, so not for every letter typed
                await asyncio.sleep(_TYPING_PAUSE)
                if self._is_behind.is_set():
                    continue
            self._found[wish.key] = found = await self._read(wish)
            if not isinstance(found, SizemortError):
                self._latest[about] = found
            self._learn_traits()
            self._changed()

    async def _read(self, wish: Wish) -> object:
        try:
            refuse_other_places(iter(wish.places), self._workspace)
            return await self.worker.call(wish.task, *wish.arguments)
        except SizemortError as error:
            return error
        except Exception:
            return SizemortError(logged_fault())

    def _learn_traits(self) -> None:
        for name in list(filter(self.is_unknown, self._choices.files)):
            file = self._choices.files[name]
            given = self._choices.plain_reading(name)
            if found := self._found.get(self._table(name, given).key):
                outline = _as_outline(found)
                file.traits = (
                    outline.traits if outline.traits.kinds or "kind" not in given else file.traits
                )
                file.traits_from = self._table(name, self._choices.plain_reading(name)).key
                if outline.found:  # the kind that was guessed now goes with the options
                    self._found[file.traits_from] = outline
                self._changed()


def _as_outline(found: Outline | SizemortError) -> Outline:
    return found if isinstance(found, Outline) else Outline(refusal=InputError(found.unworded))
