"""The folder in which the page works. Nothing outside it is reached, by any name or link."""

import hashlib
import io
import os
import re
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import lru_cache
from itertools import count, islice
from pathlib import Path, PurePosixPath, PureWindowsPath

from sizemort.commands.forms.saved import MANIFESTS, Saved, read_saved
from sizemort.core.schema import is_none
from sizemort.errors import InputError, listing
from sizemort.store import disk, replacing
from sizemort_app.uploads import plain_name

_DEEPEST = 3  # enough for the shell's sizemort-out/ig-001 within a folder of the user's
_MOST_FOLDERS = 2000  # that are looked into
TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".xlsm", ".ods", ".inp", ".dat")


class Workspace:
    """The files and results in a folder, known by their paths from its top with slashes."""

    def __init__(self, root: Path) -> None:
        self.root = root.resolve()
        self.files: list[str] = []
        self.results: dict[str, Saved] = {}  # the newest first
        self._versions: dict[str, tuple[int, int]] = {}
        replacing.recover(self.root)
        self.refresh()

    def refresh(self) -> bool:
        """Look at the folder again, and say whether anything in it has changed."""
        files, manifests = self._contents()
        versions = {name: _version(path) for name, path in (files | manifests).items()}
        if versions == self._versions:
            return False
        results = {}
        for name in sorted(manifests, key=versions.__getitem__, reverse=True):
            is_same = self._versions.get(name) == versions[name]
            if saved := self.results.get(name) if is_same else read_saved(manifests[name]):
                results[name] = saved
        self.files, self.results, self._versions = sorted(files), results, versions
        return True

    def _contents(self) -> tuple[dict[str, Path], dict[str, Path]]:
        """Find the loose files, and the manifest of each result, by their names."""
        files, manifests = dict[str, Path](), dict[str, Path]()
        waiting = [self.root]
        for folder in islice(waiting, _MOST_FOLDERS):
            place = folder.relative_to(self.root)
            own = [folder / one for one in MANIFESTS if os.path.lexists(folder / one)]
            if own and place.parts:
                manifests |= {} if own[0].is_symlink() else {place.as_posix(): own[0]}
                continue
            for path in _within(folder):
                if path.is_dir() and len(place.parts) < _DEEPEST:
                    waiting.append(path)
                elif path.is_file() and (path.suffix.casefold() in TABLES or not place.parts):
                    files[(place / path.name).as_posix()] = path
        return files, manifests

    def path(self, name: str) -> Path:
        """Return one of its files or folders, unless there is a link on the way or in it."""
        path = self.root / name
        is_inside = self.root in path.parents and "\0" not in name and path.resolve() == path
        if not is_inside or not path.exists() or any(p[0] == "." for p in Path(name).parts):
            raise InputError(f"'{name}' is not in the folder of this page. Add it again.")
        for parent, folders, files in os.walk(path):
            # Only by resolving a folder is one of Windows' junctions found.
            links = [one for one in folders if Path(parent, one).resolve() != Path(parent, one)]
            if links := links + [one for one in files if Path(parent, one).is_symlink()]:
                raise InputError(
                    f"{name} holds a link ({links[0]}), which the page does not follow. Put a copy "
                    "in its place."
                )
        return path

    def stamp(self, name: str) -> str:
        """Return a checksum of a file or a result, by which to tell that it has changed."""
        if name in self.results:
            return self.results[name].stamp
        return _checksum(self.root / name, self._versions[name]) if name in self.files else ""

    def file_like(self, path: str, stamp: str) -> str:
        """Find the file that a result names by a path from elsewhere, or else return that path."""
        name = PureWindowsPath(path).name  # which knows both kinds of slash
        alike = [own for own in self.files if PurePosixPath(own).name == name]
        return next((own for own in alike if self.stamp(own) == stamp), next(iter(alike), path))

    def version(self, name: str) -> tuple[int, int] | None:
        """Return a value that changes whenever a file or a manifest is written."""
        return self._versions.get(name)

    def free_name(self, name: str) -> str:
        """Return this name, or else the same with the first number that is not taken."""
        path = PurePosixPath(name)
        names = (name if n == 1 else f"{path.stem}-{n}{path.suffix}" for n in count(1))
        return next(one for one in names if not os.path.lexists(self.root / one))

    def add_file(self, name: str, content: bytes) -> tuple[str, str]:
        """Write a file. Return its name, and where any other copy that had that name has gone."""
        self.refresh()
        name = next((own for own in self.files if own.casefold() == name.casefold()), name)
        earlier = ""
        if name not in self.files:
            name = self.free_name(name)
        elif self.stamp(name) == hashlib.sha256(content).hexdigest():
            return name, ""
        else:
            path = PurePosixPath(name)
            earlier = self.free_name(f"{path.stem}-earlier{path.suffix}")
            with disk.writing(self.root / name):
                (self.root / name).rename(self.root / earlier)
        disk.replace_files({name: content}, self.root)
        self.refresh()
        return name, earlier

    @contextmanager
    def staging(self, files: Mapping[str, bytes] | None = None) -> Iterator[Path]:
        """Give a hidden place for a result, which is removed unless `keep` takes it."""
        with disk.writing(self.root), replacing.staging(self.root, files or {}) as stage:
            stage.mkdir(exist_ok=True)
            yield stage / "new"

    def keep(self, staged: Path, name: str) -> str:
        """Move a finished result into view in one step, and return the name that it got."""
        name = self.free_name(name)
        replacing.patiently(lambda: staged.rename(self.root / name))
        self.refresh()
        return name

    def rename(self, name: str, wanted: str) -> str:
        """Give a result another name, at the top of the folder."""
        wanted = wanted.strip()
        is_a_value = is_none(wanted) or "," in wanted or not re.search(r"[^\W\d]", wanted)
        if wanted != plain_name(wanted) or is_a_value:
            raise InputError(
                f"'{wanted}' cannot name a result. Use letters, with any digits, spaces or hyphens."
            )
        if wanted.casefold() != name.casefold() and os.path.lexists(self.root / wanted):
            raise InputError(f"The folder already holds '{wanted}'. Choose another name.")
        with disk.writing(path := self.path(name)):
            replacing.patiently(lambda: path.rename(self.root / wanted))
        self.refresh()
        return wanted

    def delete(self, name: str) -> None:
        """Remove a result, unless the user has put files of their own in it."""
        path, listed = self.path(name), self.results[name].manifest.get("files", {})
        ours = {*MANIFESTS, "groups", *(str(file).partition("/")[0] for file in listed)}
        if others := sorted(one.name for one in disk.visible(path) if one.name not in ours):
            raise InputError(
                f"{name} also holds {listing(others)}, which sizemort did not write. Move that "
                "out first."
            )
        with self.staging() as place:  # so that no half of it is ever in view
            replacing.patiently(lambda: path.rename(place))
        self.refresh()

    def mend(self) -> None:
        """Put back any result that was being added to when a kill came."""
        for folder in _within(self.root):
            if folder.is_dir() and any(folder.glob(f"{replacing.PARTIAL}*")):
                with suppress(InputError):
                    replacing.recover(self.path(folder.name))
        self.refresh()

    def zipped(self, name: str) -> bytes:
        """Return a folder as a zip."""
        folder, content = self.path(name), io.BytesIO()
        with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as zipped:
            for path in sorted(folder.rglob("*")):
                if replacing.PARTIAL not in str(path.relative_to(folder)):
                    zipped.write(path, path.relative_to(folder.parent))
        return content.getvalue()


def _within(folder: Path) -> list[Path]:
    """List what a folder holds, less links and hidden things."""
    with suppress(OSError):
        shown = [path for path in disk.visible(folder) if not path.name.startswith((".", "-"))]
        return [p for p in shown if (p.resolve() == p if p.is_dir() else not p.is_symlink())]
    return []


def _version(path: Path) -> tuple[int, int]:
    with suppress(OSError):
        found = path.stat()
        return found.st_mtime_ns, found.st_size
    return 0, 0


@lru_cache(maxsize=1000)
def _checksum(path: Path, version: tuple[int, int]) -> str:
    """Return a file's SHA-256. `version` makes the cache forget a file that has changed."""
    with suppress(OSError), path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
    return ""
