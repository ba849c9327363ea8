"""Write so that nothing is ever half there, and nothing of the user's is lost."""

import errno
import itertools
import json
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from sizemort.errors import InputError, OutputError, listing, mention
from sizemort.store import replacing
from sizemort.store.replacing import PARTIAL, Files

DEFAULT_PARENT = Path("sizemort-out")
MANIFEST = "run.json"
# What Finder, Explorer, Excel, LibreOffice, Jupyter and sync clients leave in a folder.
_LITTER = re.compile(
    r"\.DS_Store|\._.*|\.localized|Icon\r|(eh)?thumbs\.db|desktop\.ini|\.directory|~\$.*|"
    rf"\.~lock\..*|\.ipynb_checkpoints|\.dropbox.*|{re.escape(PARTIAL)}.*",
    re.IGNORECASE,
)


def visible(folder: Path) -> list[Path]:
    """List what a folder holds, less the litter that its owner does not see."""
    return [path for path in folder.glob("*") if not _LITTER.fullmatch(path.name)]


def check_target(target: Path, force: bool) -> None:
    """Refuse early what write_folder would refuse after the work is done."""
    with writing(target):
        replacing.recover(target.resolve().parent)
        replacing.recover(target)
        existing = next(path for path in (target, *target.absolute().parents) if path.exists())
        if not existing.is_dir():
            raise InputError(
                f"{existing} is a file, so {mention('out', target)} cannot be a folder. Choose "
                "another."
            )
        if not os.access(existing, os.W_OK):
            raise InputError(f"{existing} cannot be written to. Choose another {mention('out')}.")
        if existing == target and not force and visible(target):
            raise InputError(
                f"{target} is not empty. Choose another {mention('out')}, or give "
                f"{mention('force')} to replace what sizemort wrote there."
            )


def check_fit_target(target: Path, force: bool) -> None:
    """Do as check_target, and also refuse a folder where a fit's files would replace the user's."""
    check_target(target, force)
    with writing(target):
        refuse_foreign(target, ("summary.csv", "draws.csv", MANIFEST), _written_by_us(target))


def write_folder(files: Files, target: Path | None, stem: str, force: bool = False) -> Path:
    """Write beside the target and rename. With no target, take the next free STEM-001."""
    if target is None:
        with writing(DEFAULT_PARENT):
            replacing.recover(DEFAULT_PARENT)
            with replacing.staging(DEFAULT_PARENT, files) as stage:
                return _rename_to_free_name(stage / "new", stem)
    check_target(target, force)
    with writing(target):
        ours = _written_by_us(target)
        refuse_foreign(target, files, ours)
        if not target.exists() or (_files_in(target) <= ours and _can_be_swapped(target)):
            try:
                _swap(files, target.resolve())
                return target
            except OSError as error:
                # Windows moves no folder that has a file open. File by file, we learn which.
                if not (replacing.is_held(error) and target.exists()):
                    raise
        replace_files(files, target, stale=ours)
    return target


def refuse_foreign(folder: Path, wanted: Iterable[str], ours: Iterable[str]) -> None:
    """Refuse to go on if a wanted name is taken by a file that sizemort did not write."""
    if clashes := sorted(
        name for name in set(wanted) - set(ours) if os.path.lexists(folder / name)
    ):
        raise InputError(
            f"{folder} holds {listing(clashes)}, which sizemort did not write and will not "
            f"replace. Move it, or choose another {mention('out')}."
        )


def files_among(folder: Path, names: Iterable[str]) -> set[str]:
    """Keep the names that are files at the top of a folder, whatever a manifest claims."""
    return {path.name for path in folder.glob("*") if path.is_file()} & set(names)


def next_free(stem: str) -> Path:
    """Return the first of sizemort-out/STEM-001, STEM-002 and so on that does not exist."""
    names = (DEFAULT_PARENT / f"{stem}-{number:03}" for number in itertools.count(1))
    return next(name for name in names if not name.exists())


def write_files(files: Files, folder: Path, force: bool = False) -> list[Path]:
    """Add loose files to a folder. One that exists is replaced only by force."""
    paths = [folder / name for name in files]
    with writing(folder):
        for path, content in zip(paths, files.values(), strict=True):
            if path.is_dir() or (path.exists() and not force and path.read_bytes() != content):
                raise InputError(
                    f"{path} exists. Choose another {mention('out')}, or give {mention('force')}."
                )
    replace_files(files, folder)
    return paths


def replace_files(files: Files, folder: Path, stale: Iterable[str] = ()) -> None:
    """Write some files and remove others, as one step. run.json is first to go and last to come."""
    arriving = sorted(files, key=lambda name: name == MANIFEST)
    # The last file can simply take the old one's place, as nothing is left to fail after it.
    others = arriving if MANIFEST in files else arriving[:-1]
    names = sorted({*stale, *others}, key=lambda name: (name != MANIFEST, name))
    with writing(folder):
        replacing.recover(folder)
        leaving = [name for name in names if os.path.lexists(folder / name)]
        replacing.replace(folder, files, leaving, arriving)


@contextmanager
def writing(target: Path) -> Iterator[None]:
    """Turn any failure to write into a message that says what to do."""
    try:
        yield
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise OutputError(
                f"Could not write {target}: the disk is full ({error.strerror}). Free some space "
                "and run the command again; finished results are intact."
            ) from None
        if replacing.is_held(error):
            paths = (str(path) for path in (error.filename, error.filename2) if path)
            held = next((path for path in paths if PARTIAL not in path), target)
            raise OutputError(
                f"Could not write {held}: {error.strerror}. If it is open in Excel or another "
                "program, close it and run the command again; or choose another "
                f"{mention('out')}. Finished results are intact."
            ) from None
        raise OutputError(
            f"Could not write {target}: {error.strerror}. Try another {mention('out')}."
        ) from None


def _swap(files: Files, target: Path) -> None:
    within = {f"{target.name}/{name}": content for name, content in files.items()}
    replacing.replace(
        target.parent, within, [target.name] if target.exists() else [], [target.name]
    )


def _can_be_swapped(target: Path) -> bool:
    """Say whether a folder can be replaced whole.

    A link, a mount point, a shell's own folder and one with the user's empty folders cannot.
    """
    is_current = target.resolve() in (Path.cwd(), *Path.cwd().parents)
    has_empty = any(path.is_dir() and not any(path.iterdir()) for path in target.rglob("*"))
    return not (target.is_symlink() or os.path.ismount(target) or is_current or has_empty)


def _files_in(folder: Path) -> set[str]:
    paths = (path for path in folder.rglob("*") if path.is_symlink() or not path.is_dir())
    return {path.relative_to(folder).as_posix() for path in paths}


def _written_by_us(folder: Path) -> set[str]:
    try:
        manifest = json.loads((folder / MANIFEST).read_bytes())
        names = {MANIFEST, *manifest["files"]} if manifest["versions"]["sizemort"] else set()
    except (OSError, ValueError, KeyError, TypeError):
        return set()
    return names & _files_in(folder)


def _rename_to_free_name(staged: Path, stem: str) -> Path:
    while True:
        target = next_free(stem)
        try:
            replacing.patiently(partial(staged.rename, target))
            return target
        except OSError:
            if not target.exists():  # else another run took the name first
                raise
