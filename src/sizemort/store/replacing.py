"""Put new files in the place of old ones: all of them, or else none.

The new wait in a hidden folder, the old are moved into it, and a journal there lists both; so
whatever stops a save, even a kill, the old can be put back.
"""

import errno
import hashlib
import json
import os
import platform
import re
import secrets
import shutil
import signal
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

from sizemort.errors import OutputError

Files = Mapping[str, bytes]  # path within a folder -> content
PARTIAL = ".sizemort-partial-"
PAUSES = (0.05, 0.1, 0.2, 0.4, 0.8)  # seconds; a virus scanner soon lets go
_JOURNAL = "journal.json"
_ABANDONED_SECONDS = 3600  # a save takes a few
_HOST = hashlib.sha256(platform.node().encode()).hexdigest()[:6]
_IN_USE: set[str] = set()


def is_held(error: OSError) -> bool:
    """Say whether an error may mean that a file is open elsewhere, as Windows reports that."""
    return isinstance(error, PermissionError) or error.errno == errno.EBUSY


def replace(folder: Path, files: Files, leaving: Sequence[str], arriving: Sequence[str]) -> None:
    """Write files, move `leaving` out of a folder and `arriving` into it, all or not at all.

    Each is a file or a folder within `folder`. The change counts once the last has arrived.
    """
    with staging(folder, files) as stage:
        journal = json.dumps([list(leaving), list(arriving)]).encode()
        patiently(partial((stage / _JOURNAL).write_bytes, journal))
        homes = {parent for name in arriving for parent in (folder / name).parents}
        made = sorted((home for home in homes if not home.exists()), reverse=True)
        with _uninterrupted():
            try:
                for source, destination in _moves(stage, leaving, arriving):
                    _move(source, destination)
            except OSError as error:
                if not _put_back(stage):
                    raise OutputError(
                        f"Could not write in {folder} ({error.strerror}), nor put the earlier "
                        f"results back. They are safe in {stage / 'old'}. Close any program that "
                        "has them open, and run the command again."
                    ) from None
                for home in made:
                    with suppress(OSError):
                        home.rmdir()
                raise


@contextmanager
def staging(folder: Path, files: Files) -> Iterator[Path]:
    """Make a hidden folder that has the files under `new`, and remove it afterwards."""
    stage = folder / f"{PARTIAL}{_HOST}-{os.getpid()}-{secrets.token_hex(3)}"
    _IN_USE.add(stage.name)
    try:
        for name, content in files.items():
            path = stage / "new" / name
            patiently(partial(path.parent.mkdir, parents=True, exist_ok=True))
            patiently(partial(path.write_bytes, content))
        yield stage
    finally:
        if not _holds_the_only_copy(stage):
            shutil.rmtree(stage, ignore_errors=True)
        _IN_USE.discard(stage.name)


def recover(folder: Path, alone: bool = False) -> None:
    """Undo and clear the saves that were cut short. `alone` says that none can be running."""
    with suppress(OSError):
        for stage in [folder / name for name in os.listdir(folder) if name.startswith(PARTIAL)]:  # noqa: PTH208
            if not stage.is_symlink() and (alone or _is_abandoned(stage)) and _put_back(stage):
                shutil.rmtree(stage, ignore_errors=True)


def patiently(operation: Callable[[], object]) -> None:
    """Do something to a file, and try again for a moment if another program holds it."""
    for pause in PAUSES:
        try:
            operation()
            return
        except OSError as error:
            if not is_held(error):
                raise
            time.sleep(pause)
    operation()


def _move(source: Path, destination: Path) -> None:
    patiently(partial(destination.parent.mkdir, parents=True, exist_ok=True))
    patiently(partial(source.replace, destination))


def _moves(stage: Path, leaving: Sequence[str], arriving: Sequence[str]) -> list[tuple[Path, Path]]:
    return [(stage.parent / name, stage / "old" / name) for name in leaving] + [
        (stage / "new" / name, stage.parent / name) for name in arriving
    ]


def _uncommitted(stage: Path) -> list[tuple[Path, Path]] | None:
    """List the moves of a save that did not finish; None if there is no journal to trust."""
    try:
        leaving, arriving = json.loads((stage / _JOURNAL).read_bytes())
        if any(Path(name).anchor or ".." in Path(name).parts for name in (*leaving, *arriving)):
            return None
        moves = _moves(stage, leaving, arriving)
        return moves if os.path.lexists(moves[-1][0]) else []
    except (OSError, ValueError, TypeError, IndexError):
        return None


def _holds_the_only_copy(stage: Path) -> bool:
    has_old = any(not path.is_dir() for path in (stage / "old").rglob("*"))
    return has_old and _uncommitted(stage) != []


def _put_back(stage: Path) -> bool:
    try:
        for source, destination in reversed(_uncommitted(stage) or []):
            if os.path.lexists(destination) and not os.path.lexists(source):
                _move(destination, source)
    except OSError:
        return False
    return not _holds_the_only_copy(stage)


def _is_abandoned(stage: Path) -> bool:
    import psutil

    if owner := re.fullmatch(rf"{re.escape(PARTIAL)}{_HOST}-(\d{{1,9}})-\w+", stage.name):
        if int(owner[1]) == os.getpid():
            return stage.name not in _IN_USE
        if not psutil.pid_exists(int(owner[1])):
            return True
    return time.time() - stage.stat().st_mtime > _ABANDONED_SECONDS


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold Ctrl-C back for the moment in which old results give way to new."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    held: list[int] = []
    previous = {
        number: signal.signal(number, lambda received, _: held.append(received))
        for number in (signal.SIGINT, signal.SIGTERM)
        if signal.getsignal(number) is not None  # a host program's own, which could not be put back
    }
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
        if held:
            signal.raise_signal(held[0])
