"""A result as the files of a results folder, and back."""

import csv
import json
from collections.abc import Callable, Mapping
from pathlib import Path, PureWindowsPath
from typing import Any

from sizemort.core.arrays import Columns, jsonable
from sizemort.errors import InputError, listing
from sizemort.inference.result import FORMAT_VERSION, Record, Result
from sizemort.store.checksums import altered_files, checksum, drawn_entry, is_sealed, sealed
from sizemort.store.csv_files import draws_from_csv, draws_to_csv, from_csv, text_columns, to_csv
from sizemort.store.disk import MANIFEST, refuse_foreign, write_files
from sizemort.store.replacing import Files

BATCH_MANIFEST = "batch.json"
_SAMPLER = "sampler.csv"


def to_files(result: Result, rendered: Files | None = None) -> dict[str, bytes]:
    """Return the files of a fit's folder. `rendered` holds any figures and report."""
    tables = {"summary.csv": result.summary, "curves.csv": result.curves}
    tables |= {f"{name}.csv": table for name, table in result.tables.items()}
    tables |= {f"data/{name}.csv": table for name, table in result.data.items()}
    files = {name: to_csv(table, name.startswith("data/")) for name, table in tables.items()}
    files["draws.csv"] = draws_to_csv(result.draws)
    if result.statistics:
        files[_SAMPLER] = draws_to_csv(result.statistics)
    entries: dict[str, Any] = {
        name: file_entry(content, tables.get(name, {})) for name, content in files.items()
    }
    entries |= {name: drawn_entry(content) for name, content in (rendered or {}).items()}
    manifest = to_json(sealed(result.record.model_dump() | {"files": entries}, MANIFEST))
    return files | dict(rendered or {}) | {MANIFEST: manifest}


def file_entry(content: bytes, table: Columns) -> dict[str, Any]:
    """Return a manifest's entry for a table."""
    return {"sha256": checksum(content), "text_columns": text_columns(table)}


def to_json(document: Any, ascii_only: bool = False) -> bytes:
    """Write a document as strict JSON."""
    text = json.dumps(jsonable(document), indent=1, ensure_ascii=ascii_only, allow_nan=False)
    return (text + "\n").encode(errors="replace")


def read_manifest(folder: Path, name: str = MANIFEST) -> dict[str, Any]:
    """Read the manifest of a fit or a batch. Refuse one that is missing, damaged or too new."""
    path = folder / name
    if not path.is_file():
        hint = "Give the folder that a fit wrote."
        if (folder / BATCH_MANIFEST).is_file():
            hint = "It is a batch: give the folder of one of its groups."
        raise InputError(f"{folder} is not a results folder: it has no {name}. {hint}")
    try:
        manifest: dict[str, Any] = json.loads(path.read_bytes())
        version = int(manifest["format_version"])
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise _damaged(path, error) from None
    if "command" in manifest:
        raise InputError(
            f"{folder} holds the output of `{manifest['command']}`. Give the folder of a fit."
        )
    if version > FORMAT_VERSION:
        raise InputError(
            f"{folder} is in format {version}, from a newer sizemort; this one reads up to format "
            f"{FORMAT_VERSION}. Upgrade sizemort to open it."
        )
    parts = [manifest.get("files"), manifest.get("versions")]
    if not all(isinstance(part, dict) for part in parts) or not all(
        isinstance(entry, dict) for entry in manifest["files"].values()
    ):
        raise _damaged(path, ValueError("no list of files or versions"))
    for file in manifest["files"]:
        within(folder, file)
    return manifest


def within(folder: Path, name: str) -> Path:
    """Return the path of a name in a folder. A folder may come from anyone, so it must stay in."""
    path = PureWindowsPath(name)  # which knows both kinds of slash
    if path.anchor or ".." in path.parts:
        raise InputError(f"{folder} names '{name}', which is outside it. Run the fit again.")
    return folder / name


def read_table(folder: Path, name: str, manifest: dict[str, Any]) -> Columns:
    """Read one of the tables that a manifest lists."""
    return _read(
        within(folder, name), lambda text: from_csv(text, manifest["files"][name]["text_columns"])
    )


def load_result(folder: Path) -> Result:
    """Read a fit from its folder, with no check of its checksums."""
    manifest = read_manifest(folder)
    fields = {key: value for key, value in manifest.items() if key != "files"}
    record = Record.parse(fields, str(folder / MANIFEST))
    data = [name for name in manifest.get("files", {}) if name.startswith("data/")]
    return Result(
        record,
        read_table(folder, "summary.csv", manifest),
        _read(folder / "draws.csv", draws_from_csv),
        read_table(folder, "curves.csv", manifest),
        {name: read_table(folder, f"{name}.csv", manifest) for name in record.tables},
        {Path(name).stem: read_table(folder, name, manifest) for name in data},
        _read(folder / _SAMPLER, draws_from_csv) if _SAMPLER in manifest["files"] else {},
    )


def load_intact(folder: Path) -> Result:
    """Read a fit that new results will be built on, unless its files were changed."""
    require_intact(folder)
    return load_result(folder)


def require_intact(folder: Path, name: str = MANIFEST) -> None:
    """Refuse a folder whose tables or manifest were changed after they were saved."""
    if altered := altered_files(folder, read_manifest(folder, name), name):
        raise InputError(
            f"{folder}: {listing(altered)} is missing, or was changed after the fit. Restore it, "
            "or run the fit again."
        )


def add_files(
    folder: Path,
    name: str,
    drawn: Files,
    tables: Mapping[str, Columns] | None = None,
    about: Mapping[str, Any] | None = None,
) -> None:
    """Add figures or tables to a finished folder, and `about` to its manifest, which is `name`."""
    manifest = read_manifest(folder, name) | dict(about or {})
    files, entries = dict(drawn), {file: drawn_entry(content) for file, content in drawn.items()}
    for file, table in (tables or {}).items():
        files[file] = to_csv(table)
        entries[file] = file_entry(files[file], table)
    refuse_foreign(folder, files, manifest["files"])
    manifest["files"] |= entries
    # An older manifest gets no checksum now, which would vouch for edits made since the fit.
    manifest = sealed(manifest, name) if is_sealed(manifest, name) else manifest
    write_files(files | {name: to_json(manifest)}, folder, force=True)


def _damaged(path: Path, error: Exception) -> InputError:
    reason = error.strerror if isinstance(error, OSError) else repr(error)
    return InputError(f"{path} is missing or damaged ({reason}). Restore it, or run the fit again.")


def _read(path: Path, parse: Callable[[bytes], dict[str, Any]]) -> dict[str, Any]:
    try:
        return parse(path.read_bytes())
    except (OSError, ValueError, KeyError, csv.Error) as error:
        raise _damaged(path, error) from None
