"""Standard output and error that cannot fail, so that no trouble with them costs a result."""

import errno
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TextIO

# A reader that has had enough, as `head` does, is no fault. Windows reports it as EINVAL.
_READER_LEFT = (errno.EPIPE, errno.EINVAL, errno.ECONNRESET)


class _Forgiving:
    """A stream that notes its first failure, and from then on discards what it is given."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self.failure: OSError | None = None

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        """Write the text, and report all of it as written even if the stream has failed."""
        with self._forgiven():
            self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        """Flush the stream, and note a failure instead of raising it."""
        with self._forgiven():
            self._stream.flush()

    @contextmanager
    def _forgiven(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self.failure = self.failure or error
            _discard(self._stream.fileno())


@contextmanager
def forgiving_streams() -> Iterator[None]:
    """Replace standard output and error with streams that never raise.

    Output that was lost, other than to a reader who left, turns success into exit code 1.
    """
    if sys.stdin is None:
        _discard(0)
    out, err = _guarded(sys.stdout, 1), _guarded(sys.stderr, 2)
    sys.stdout, sys.stderr = out, err
    try:
        yield
    except SystemExit as ending:
        out.flush()
        if out.failure and out.failure.errno not in _READER_LEFT:
            print(
                f"Error: Could not write to standard output: {out.failure.strerror}. Any results "
                "were still saved.",
                file=err,
            )
            raise SystemExit(ending.code or 1) from None
        raise


def _guarded(stream: TextIO | None, descriptor: int) -> _Forgiving:
    """Wrap a standard stream so that neither a failure nor an odd character can raise."""
    if stream is None:  # it was closed, and a file of results must not be given its number
        _discard(descriptor)
        stream = os.fdopen(descriptor, "w", encoding="utf-8", closefd=False)
    if isinstance(stream, io.TextIOWrapper):
        stream.reconfigure(errors="backslashreplace")
    return _Forgiving(stream)


def _discard(descriptor: int) -> None:
    """Point a file descriptor at the null device."""
    nowhere = os.open(os.devnull, os.O_RDWR)
    if nowhere != descriptor:
        os.dup2(nowhere, descriptor)
        os.close(nowhere)
    os.set_inheritable(descriptor, True)
