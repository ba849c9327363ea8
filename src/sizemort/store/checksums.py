"""The checksums in a manifest: of its tables, its figures and report, and its own content."""

import hashlib
import json
from pathlib import Path
from typing import Any

from sizemort.core import releases
from sizemort.core.arrays import jsonable

Manifest = dict[str, Any]
# sizemort 0.1.0 allows no new key at the top, and refuses to redraw a file that has "sha256".
_TABLE, _DRAWN, _CONTENT = "sha256", "drawn_sha256", "content_sha256"


def checksum(content: bytes) -> str:
    """Return a SHA-256 that ignores line ends, which git may change on checkout."""
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()


def drawn_entry(content: bytes) -> dict[str, str]:
    """Return a manifest's entry for a figure or a report."""
    return {_DRAWN: checksum(content)}


def sealed(manifest: Manifest, name: str) -> Manifest:
    """Add a checksum of what a manifest says, under its own name among its files."""
    return manifest | {"files": manifest["files"] | {name: {_CONTENT: _content(manifest)}}}


def is_sealed(manifest: Manifest, name: str) -> bool:
    """Say whether a manifest has a checksum of its own."""
    return _CONTENT in manifest["files"].get(name, {})


def altered_files(folder: Path, manifest: Manifest, name: str) -> list[str]:
    """List the tables that are missing or changed; and the manifest, if it is changed."""
    altered = [
        file
        for file, entry in manifest["files"].items()
        if _TABLE in entry and not _matches(folder / file, entry[_TABLE])
    ]
    if is_sealed(manifest, name):
        is_intact = manifest["files"][name][_CONTENT] == _content(manifest)
    else:
        is_intact = manifest["versions"].get("sizemort") == releases.UNSEALED
    return altered if is_intact else [*altered, name]


def altered_drawings(folder: Path, manifest: Manifest) -> list[str]:
    """List the figures and reports that were changed.

    One that is missing misleads nobody, and can be drawn again.
    """
    return [
        file
        for file, entry in manifest["files"].items()
        if _DRAWN in entry
        and (folder / file).exists()
        and not _matches(folder / file, entry[_DRAWN])
    ]


def unguarded_files(folder: Path, manifest: Manifest) -> list[str]:
    """List the files for which a manifest has no checksum."""
    return [
        file for file, entry in manifest["files"].items() if not entry and (folder / file).exists()
    ]


def _matches(path: Path, expected: str) -> bool:
    try:
        return path.is_file() and checksum(path.read_bytes()) == expected
    except OSError:
        return False


def _content(manifest: Manifest) -> str:
    """Return a manifest's checksum, less its time and figures, so that equal fits have one."""
    tables = {file: entry for file, entry in manifest["files"].items() if _TABLE in entry}
    content = jsonable(manifest | {"files": tables, "seconds": 0})
    text = json.dumps(content, ensure_ascii=False, sort_keys=True)
    return checksum(text.encode(errors="replace"))
