"""Presentations in a terminal or a pipe. Users' text is never taken for markup or control codes."""

import re
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from sizemort.core.findings import Caution, TitledTable
from sizemort.core.progress import Progress, no_progress
from sizemort.errors import worded
from sizemort.render.glossary import glossary, key_to
from sizemort.render.presentation import Presentation
from sizemort.render.table_text import as_text
from sizemort.store.folder import to_json

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_MOST_WARNINGS = 25


def printable(text: str) -> str:
    """Replace control characters, other than tabs and newlines, with question marks."""
    return _CONTROL.sub("?", text)


def show(presentation: Presentation, as_json: bool = False, quiet: bool = False) -> None:
    """Print the results to standard output, and the warnings, even if quiet, to standard error."""
    if as_json:
        sys.stdout.write(to_json(presentation.document(), ascii_only=True).decode())
    elif not quiet:
        _results(presentation, _console())
    _ending(presentation, presentation.cautions, as_json or quiet)


def show_the_rest(finished: Presentation, shown: Presentation, quiet: bool) -> None:
    """Print what saving added to a presentation that was shown before it was finished."""
    _ending(finished, finished.cautions[len(shown.cautions) :], quiet)


def _ending(presentation: Presentation, cautions: Sequence[Caution], quiet: bool) -> None:
    """Print the warnings and then, unless quiet, where the results were saved."""
    sys.stdout.flush()
    err = _console(stderr=True)
    for caution in cautions[:_MOST_WARNINGS]:
        _say(err, Text.assemble(("Warning: ", "bold yellow"), printable(caution.message)))
    if (more := len(cautions) - _MOST_WARNINGS) > 0:
        _say(err, Text(f"... and {more} more warnings; --json lists them all."))
    if presentation.saved and not quiet:
        _console().print(Text(printable(f"Saved in {presentation.saved}")), soft_wrap=True)


def _results(presentation: Presentation, console: Console) -> None:
    """Print the title, notes, tables, conclusions and any short text that is meant for copying."""
    console.print(Text(printable(presentation.title), style="bold"))
    for note in presentation.reading.notes:
        _say(console, Text(printable(note), style="dim"))
    for table in presentation.findings.tables.values():
        if table.printed and table.columns:
            is_saved = presentation.saved or presentation.finish
            _table(table, console, "the saved files have" if is_saved else "--json has")
    if presentation.sampler:
        _say(console, Text(f"\n{presentation.sampler}", style="dim"))
    console.print()
    for sentence in presentation.findings.sentences:
        style = "bold yellow" if sentence in presentation.refusals else ""
        _say(console, Text(printable(sentence), style=style))
    for name, text in presentation.findings.texts.items():
        if text.count("\n") < 10:
            is_written = presentation.saved and (presentation.saved / name).exists()
            heading = "For Stock Synthesis" if key_to(name) and not is_written else name
            console.print(Text(printable(f"\n{heading}:\n{text.rstrip()}")), soft_wrap=True)
            if key := key_to(name):
                _say(console, Text(key, style="dim"))
    if presentation.findings.conclusions or presentation.findings.texts:
        console.print()


def _table(titled: TitledTable, console: Console, elsewhere: str) -> None:
    """Print a table and its glossary. `elsewhere` says where to find the rows left off."""
    names, rows, numeric, more = as_text(titled, titled.most_rows)
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    widths = [max(len(row[i]) for row in [names, *rows]) for i in range(len(names))]
    is_tight = sum(widths) + 2 * len(widths) > console.width
    for name, is_number in zip(names, numeric, strict=True):
        header = name.replace("_", "\n") if is_tight and is_number else name
        table.add_column(
            Text(printable(header)),
            justify="right" if is_number else "left",
            no_wrap=is_number,
            overflow="fold",
        )
    for row in rows:
        table.add_row(*(Text(printable(text)) for text in row))
    console.print(Text(printable(f"\n{titled.title}"), style="bold"), table, sep="\n")
    if more:
        console.print(Text(f"... {elsewhere} {more:,} more rows", style="dim"))
    if notes := glossary(titled, names):
        _say(console, Text(notes, style="dim"))


def _say(console: Console, text: Text) -> None:
    """Print a sentence, wrapped only in a terminal: in a pipe it stays on one line, for grep."""
    console.print(text, soft_wrap=not console.is_terminal)


def _console(stderr: bool = False) -> Console:
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


@contextmanager
def progress_display(quiet: bool) -> Iterator[Progress]:
    """Yield a reporter of progress: a bar in a terminal, lines in a log, or nothing if quiet."""
    if quiet:
        yield no_progress
    elif sys.stderr.isatty():
        yield from _live_progress()
    else:
        yield _LoggedProgress()


def _live_progress() -> Iterator[Progress]:
    from rich import progress as bars

    columns = (
        bars.SpinnerColumn(),
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(bar_width=20),
        bars.TextColumn("{task.fields[count]}"),
        bars.TimeRemainingColumn(),
    )
    with bars.Progress(*columns, console=_console(stderr=True), transient=True) as display:
        current: dict[str, Any] = {}

        def update(task: str, done: int, total: int) -> None:
            if task not in current:
                if current:
                    display.remove_task(current.popitem()[1])
                current[task] = display.add_task(worded(task), total=total or None, count="")
            display.update(current[task], completed=done, count=f"{done}/{total}" if total else "")

        yield update


class _LoggedProgress:
    """A reporter of progress that prints a line now and then, for a log file."""

    def __init__(self) -> None:
        self._task, self._started, self._said = "", 0.0, 0.0

    def __call__(self, task: str, done: int, total: int) -> None:
        now = time.monotonic()
        if task != self._task:
            self._task, self._started, self._said = task, now, now
            if task.startswith(("Compiling", "Sampling again")):  # slow, with no steps to count
                print(worded(task), file=sys.stderr)
        elif done and (now - self._said > 5 or done == total):
            self._said = now
            left = (now - self._started) * (total - done) / done
            print(f"{task}: {done}/{total} done, about {left:.0f} s left", file=sys.stderr)
