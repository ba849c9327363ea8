"""What Python has in place of a terminal: progress in a notebook, and keywords in errors."""

import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from sizemort.core.progress import Progress, no_progress
from sizemort.errors import InputError, SizemortError, worded

_SECONDS_BETWEEN_UPDATES = 0.25


@contextmanager
def python_call(given: Mapping[str, object] | None = None) -> Iterator[Progress]:
    """Run a public function: show progress in a notebook, and name keywords in any error."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    display = _Display() if hasattr(shell, "kernel") else None
    try:
        yield display or no_progress
    except SizemortError as error:
        retry = {}
        if isinstance(error, InputError):
            error.withdraw_tried(given or {})
            retry = error.retry
        to_try = ", ".join(f"{option}={value!r}" for option, value in retry.items())
        message = worded(error.unworded, _keyword)
        error.args = (f"{message} Try: {to_try}" if to_try else message,)
        raise
    finally:
        if display:
            display.clear()


def _keyword(option: str, value: str | None) -> str:
    if value is None:
        return option if "_" in option else f"`{option}`"  # or it would read as a plain word
    return f"{option}={value}" if value.replace(".", "", 1).isdigit() else f"{option}={value!r}"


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
        text = worded(task, _keyword) + (f": {done} of {total}" if total else "")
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
