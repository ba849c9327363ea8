"""Whether figures may be drawn by other processes. Only the command line allows it."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sizemort.render.drawing import Painters

_running: "list[Painters] | None" = None


@contextmanager
def painters_allowed() -> Iterator[None]:
    """Painters that are started within are ended on leaving."""
    global _running
    _running = []
    try:
        yield
    finally:
        for painters in _running:
            painters.close()
        _running = None


def start_painters() -> "Painters | None":
    from sizemort.render.drawing import Painters
    from sizemort.workers.processes import available_cores

    if _running is None or available_cores() == 1:
        return None
    try:
        _running.append(Painters(available_cores()))
    except OSError:  # as where there is no shared memory
        return None
    return _running[-1]
