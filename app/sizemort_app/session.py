"""Join a tab to its visit: actions come in, and the parts of the page that changed go out."""

import asyncio
import shutil
import tempfile
from pathlib import Path

from shiny import Inputs, Session, reactive

from sizemort_app import views
from sizemort_app.actions import act
from sizemort_app.visit import Visit

VISITS: dict[str, Visit] = {}  # by id


class Tab:
    """One tab of a browser. It numbers its actions, so it can tell a page that lacks its latest."""

    def __init__(self, visit: Visit, session: Session) -> None:
        self._visit, self._session, self._handled = visit, session, 0
        self._is_stale = asyncio.Event()
        self._is_stale.set()
        visit.watchers.add(self._is_stale.set)
        self._sending = asyncio.create_task(self._keep_current())

    def act(self, actions: list[list[object]]) -> None:
        """Do those of the tab's actions that are new. Each is its number, name and arguments."""
        for number, name, *arguments in actions:
            if isinstance(number, int) and number > self._handled:
                self._handled = number
                act(self._visit, str(name), *arguments)

    async def _keep_current(self) -> None:
        sent, focus = dict[str, str](), self._visit.passing.focus
        while await self._is_stale.wait():
            self._is_stale.clear()
            parts, earlier = views.parts(self._visit), focus
            focus = self._visit.passing.focus
            message: dict[str, object] = {
                "parts": {name: html for name, html in parts.items() if sent.get(name) != html},
                "handled": self._handled,
                "focus": focus[0] if focus != earlier else None,
                "visit": self._visit.id,
            }
            sent = parts
            await self._session.send_custom_message("page", message)
            await asyncio.sleep(0.03)

    def close(self) -> None:
        """Stop sending. A visit that is kept goes on with its fit, and any other is removed."""
        self._sending.cancel()
        self._visit.watchers.discard(self._is_stale.set)
        if not self._visit.is_kept:
            VISITS.pop(self._visit.id).close()
            shutil.rmtree(self._visit.workspace.root, ignore_errors=True)


def connect(work: Path | None, input: Inputs, session: Session) -> None:
    """Start serving a tab that has just opened."""
    visit = next(iter(VISITS.values()), None) if work else None
    if not visit:
        visit = Visit(work or Path(tempfile.mkdtemp()), is_kept=bool(work))
        VISITS[visit.id] = visit
    tab = Tab(visit, session)
    session.on_ended(tab.close)

    @reactive.effect
    @reactive.event(input.actions)
    def hear() -> None:
        tab.act(input.actions())
