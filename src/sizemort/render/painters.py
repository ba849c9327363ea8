"""Whether figures may be drawn by other processes. Only the command line allows it."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sizemort.render.drawing import Painters


@dataclass
class _Permission:
    main_module: str
    painters: "Painters | None" = None


_permission: _Permission | None = None


@contextmanager
def painters_allowed(main_module: str) -> Iterator[None]:
    """Painters that are started within are ended on leaving."""
    global _permission
    _permission = _Permission(main_module)
    try:
        yield
    finally:
        if _permission.painters:
            _permission.painters.close()
        _permission = None


def start_painters() -> "Painters | None":
    """Those already started, if there are any."""
    from sizemort.render.drawing import Painters
    from sizemort.workers.processes import available_cores

    if _permission and not _permission.painters and available_cores() > 1:
        with suppress(Exception):  # as with no shared memory; this process then draws
            _permission.painters = Painters(available_cores(), _permission.main_module)
    return _permission.painters if _permission else None
