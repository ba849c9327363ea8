"""Sort out what was sent from the page. A name that came from it is never used as it came."""

import io
import re
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import PurePosixPath

from sizemort.commands.forms.saved import MANIFESTS
from sizemort.errors import InputError
from sizemort.tables.files import too_large
from sizemort.tables.limits import FILE_BYTES

_UNSAFE = re.compile(r'[\x00-\x1f/\\:*?"<>|\ud800-\udfff]|^[-.~ ]|[. ]$')
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)
_INERT = re.compile(r"\.(?!py|so$|dll$|exe$|bat$|cmd$|com$)\w+$", re.IGNORECASE)


@dataclass
class Upload:
    """Loose files, and results folders, each under a name that is safe to write."""

    files: dict[str, bytes] = field(default_factory=dict)
    results: list[tuple[str, dict[str, bytes]]] = field(default_factory=list)


def plain_name(name: str) -> str:
    """Return a name that means the same one file or folder on every system."""
    name = _UNSAFE.sub("_", name.encode(errors="replace")[-200:].decode(errors="ignore"))
    return f"_{name}" if _DEVICE.match(name) or not name else name


def file_name(name: str) -> str:
    """Return a safe name for a loose file.

    Libraries look in the working folder for code and settings, so none keeps such a name.
    """
    name = plain_name(name)
    return name if _INERT.search(name) else f"{name}.txt"


def sorted_out(sent: Mapping[str, bytes]) -> Upload:
    """Find the results among what was sent, be they in zips or in folders."""
    upload = Upload(results=_results_in(sent, "results"))
    is_one_result = any(name in MANIFESTS for name in sent)  # whose files were chosen one by one
    for name, content in {} if is_one_result else sent.items():
        if "/" in name:
            continue
        if zipped := _results_in(_unzipped(name, content), PurePosixPath(name).stem):
            upload.results += zipped
        else:
            upload.files[file_name(name)] = content
    if not upload.files and not upload.results:
        raise InputError("That folder holds no results. Choose one that sizemort wrote.")
    return upload


def _results_in(files: Mapping[str, bytes], unnamed: str) -> list[tuple[str, dict[str, bytes]]]:
    """Return each results folder that is not within another, as a batch's groups are."""
    paths = {PurePosixPath(name.replace("\\", "/")): content for name, content in files.items()}
    homes = {path.parent for path in paths if path.name in MANIFESTS}
    return [
        (
            plain_name(top.name or unnamed).replace(".", "_"),
            {
                "/".join(map(plain_name, path.relative_to(top).parts)): content
                for path, content in paths.items()
                if top in path.parents and not path.name.startswith(".")
            },
        )
        for top in sorted(homes)
        if not homes.intersection(top.parents)
    ]


def _unzipped(name: str, content: bytes) -> dict[str, bytes]:
    """Return the files of a zip that has results, and nothing for any other file."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = [one for one in archive.infolist() if not one.is_dir()]
            if not any(one.filename.endswith(MANIFESTS) for one in members):
                return {}
            if sum(one.file_size for one in members) > FILE_BYTES:
                raise too_large(f"{name}, once unpacked,")
            return {one.filename: archive.read(one) for one in members}
    except zipfile.BadZipFile:
        return {}
    except (RuntimeError, OSError, EOFError, zlib.error) as error:
        raise InputError(f"{name} cannot be unpacked ({error}). Unpack it yourself.") from None
