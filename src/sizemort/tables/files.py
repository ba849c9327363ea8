"""Bytes from a file or standard input, and the text that they encode."""

import codecs
import hashlib
import io
import sys
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from sizemort.core.findings import Reading
from sizemort.errors import InputError, mention
from sizemort.tables import limits

STANDARD_INPUT = "-"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@dataclass(frozen=True)
class FileContent:
    """A file that was given as bytes, or as an open stream."""

    name: str
    content: bytes = field(repr=False)


File = str | Path | FileContent


def as_file_content(value: object, option: str) -> object:
    """Turn bytes or an open stream into a `FileContent`, and return anything else as it is.

    A stream can be read only once, so this is done as soon as it is given.
    """
    unnamed = "the given data" if option == "data" else f"the {option} data"
    if isinstance(value, bytes | bytearray | memoryview):
        return FileContent(unnamed, bytes(value))
    if not (isinstance(value, io.IOBase) or (hasattr(value, "seek") and callable(value.seek))):
        return value
    stream: Any = value
    name = stream.name if isinstance(getattr(stream, "name", None), str) else unnamed
    try:
        content = stream.read(limits.FILE_BYTES + 1)
        if not content and stream.seekable():  # it was just written, or was read before
            stream.seek(0)
            content = stream.read(limits.FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(
            f"{name} cannot be read ({error}). Open it with mode 'rb', or give its path."
        ) from None
    is_text = isinstance(content, str)
    return FileContent(name, content.encode("utf-8-sig", "replace") if is_text else content)


def display_name(path: File) -> str:
    """Return the name by which messages refer to a file."""
    if isinstance(path, FileContent):
        return path.name
    return "standard input" if str(path) == STANDARD_INPUT else str(path)


def too_large(name: str, most: int = limits.FILE_BYTES) -> InputError:
    """Make the error for a file of more than `most` bytes."""
    return InputError(
        f"{name} is larger than {most // limits.MEGABYTE} MB, the most that can be read. "
        "Check that it is the right file, or split it."
    )


def read_bytes(path: File, reading: Reading, most: int = limits.FILE_BYTES) -> bytes:
    """Read a file of at most `most` bytes, and record its checksum in `reading`."""
    name = display_name(path)
    try:
        if isinstance(path, FileContent):
            content = path.content
        elif str(path) == STANDARD_INPUT:
            content = _standard_input()
        elif Path(path).is_dir():
            raise InputError(f"{name} is a folder. Give the path of a file.")
        elif Path(path).stat().st_size > most:
            raise too_large(name, most)
        else:
            with Path(path).open("rb") as file:
                content = file.read(most + 1)
    except FileNotFoundError:
        raise InputError(f"{name} does not exist. Check the path and its spelling.") from None
    except OSError as error:
        raise InputError(
            f"{name} cannot be read: {error.strerror}. Check the path and its permissions."
        ) from None
    if len(content) > most:
        raise too_large(name, most)
    reading.sources[name] = hashlib.sha256(content).hexdigest()
    return content


@cache
def _standard_input() -> bytes:
    return sys.stdin.buffer.read(limits.FILE_BYTES + 1) if sys.stdin else b""


def decode(name: str, content: bytes, encoding: str | None, reading: Reading) -> str:
    """Turn bytes into text, by their byte-order mark, the stated encoding, or else a guess."""
    chosen = next((codec for mark, codec in _MARKS if content.startswith(mark)), None)
    chosen = chosen or encoding or _unmarked_utf16(content)
    try:
        text = content.decode(chosen or "utf-8")
    except LookupError:
        raise InputError(
            f"{mention('encoding', chosen)} is not known. Try cp1252 or utf-8."
        ) from None
    except UnicodeError:
        if chosen:
            raise InputError(
                f"{name} is not valid {chosen}. Save it as CSV UTF-8, or give "
                f"{mention('encoding')}."
            ) from None
        # Digits are the same in every code page, so only a label could come out wrong.
        text = content.decode("utf-8", errors="replace")
        damaged = text.count("\ufffd")
        is_utf8 = len(text) - len(text.encode("ascii", errors="ignore")) > 4 * damaged
        text = text if is_utf8 else content.decode("cp1252", errors="replace")
        reading.warn(
            "encoding",
            f"{name} is not valid UTF-8, and was read as "
            f"{'UTF-8 with stray bytes' if is_utf8 else 'Windows-1252'}. If labels look wrong, "
            "give --encoding (such as cp1250 or cp1251).",
        )
    text = text.rstrip("\x00\x1a")
    if "\x00" in text:
        raise InputError(f"{name} is not text or a workbook. Save it as CSV, xlsx, xls or ods.")
    return text.replace("\ufeff", "")


def _unmarked_utf16(content: bytes) -> str | None:
    head = content[:2000]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 40:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
