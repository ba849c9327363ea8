"""What Python has in place of a terminal: progress in a notebook, and keywords in errors."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from sizemort.core.progress import Progress, no_progress
from sizemort.errors import SizemortError
from sizemort.options.command_lines import with_keywords

_SECONDS_BETWEEN_UPDATES = 0.25


@contextmanager
def python_call() -> Iterator[Progress]:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    display = _Display() if hasattr(shell, "kernel") else None
    try:
        yield display or no_progress
    except SizemortError as error:
        error.args = (with_keywords(str(error)),)
        raise
    finally:
        if display:
            display.clear()


class _Display:
    def __init__(self) -> None:
        self._handle: Any = None
        self._task, self._shown = "", 0.0

    def __call__(self, task: str, done: int, total: int) -> None:
        from html import escape

        if task == self._task and time.monotonic() - self._shown < _SECONDS_BETWEEN_UPDATES:
            return
        self._task, self._shown = task, time.monotonic()
        bar = f' value="{done}" max="{total}"' if total else ""
        text = with_keywords(task) + (f": {done} of {total}" if total else "")
        self._show({"text/html": f"<progress{bar}></progress> {escape(text)}", "text/plain": text})

    def clear(self) -> None:
        if self._handle:
            self._show({"text/html": "", "text/plain": ""})

    def _show(self, content: dict[str, str]) -> None:
        if self._handle:
            self._handle.update(content, raw=True)
        else:
            self._handle = sys.modules["IPython.display"].display(
                content, raw=True, display_id=True
            )
