"""What the page remembers between one run and the next, in a hidden file of its folder."""

import json
from dataclasses import dataclass, field
from pathlib import Path

from pydantic import TypeAdapter

from sizemort.commands.forms.catalogue import Values
from sizemort.store import disk
from sizemort_app.choices import Choices

FILE = ".sizemort-page.json"
_FORMAT = 1


@dataclass
class Made:
    """How a result was asked for. Its own folder has only the options as they were worked out."""

    question: str
    given: Values
    stamps: list[str]  # of the files and results that it was made from


@dataclass
class Memory:
    """The whole of the file. A new field needs a default, so that an older file still opens."""

    format_version: int = _FORMAT
    choices: Choices = field(default_factory=Choices)
    made: dict[str, Made] = field(default_factory=dict)  # by a result's stamp


_MEMORY = TypeAdapter(Memory)


def recalled(folder: Path) -> Memory | None:
    """Read what was saved. Return None if there is a file that cannot be used."""
    path = folder / FILE
    if not path.exists() or path.is_symlink():
        return Memory()
    try:
        memory = _MEMORY.validate_python(json.loads(path.read_bytes()))
    except (OSError, ValueError):
        return None
    choices = memory.choices
    examples = {"", *(file.example for file in choices.files.values())}
    is_whole = choices.shown in ("", *choices.files) and examples <= choices.by_example.keys()
    return memory if memory.format_version <= _FORMAT and is_whole else None


def as_bytes(memory: Memory) -> bytes:
    """Return the content of the file."""
    return json.dumps(_MEMORY.dump_python(memory), indent=1).encode()


def save(content: bytes, folder: Path) -> None:
    """Write the file in one step, so that a kill leaves either the old one or the new."""
    disk.replace_files({FILE: content}, folder)
