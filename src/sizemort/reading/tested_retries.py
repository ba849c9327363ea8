"""Offer a command after a refusal only once it has been tried, and has led to a sound reading."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from sizemort.core.findings import Reading
from sizemort.core.schema import is_none
from sizemort.data.suspect_rows import UNSOUND
from sizemort.errors import InputError
from sizemort.options.raw import RawOptions
from sizemort.plans.options import FILES
from sizemort.tables import files, limits
from sizemort.tables.reader import is_path

T = TypeVar("T")
Read = Callable[[RawOptions, Reading], T]
_MOST_TRIED = 4
# A larger file is let go once it is parsed, and is read again only to try an offer.
_LARGEST_KEPT = 2 * limits.MEGABYTE


def read_or_offer(read: Read[T], raw: RawOptions, reading: Reading) -> T:
    """Call `read`, taking each file from the disk once. A refusal keeps only a sound offer."""
    raw = _with_files_loaded(raw)
    try:
        return read(raw.overridden({}), reading)
    except InputError as error:
        if error.option and len(error.supported) <= _MOST_TRIED:
            sound = [one for one in error.supported if _leads_on(read, raw, error.option, one)]
            error.retry = {error.option: sound[0]} if len(sound) == 1 else {}
        raise


def _with_files_loaded(raw: RawOptions) -> RawOptions:
    loaded: dict[str, files.FileContent] = {}
    paths = {name: raw.values[name] for name in ("data", *FILES) if is_path(raw.values.get(name))}
    for path in {str(path) for path in paths.values() if not is_none(path)}:
        with suppress(InputError, OSError):  # it is refused in its turn
            if Path(path).is_file() and Path(path).stat().st_size > _LARGEST_KEPT:
                continue
            content = files.read_bytes(path, Reading())
            loaded[path] = files.FileContent(files.display_name(path), content)
    return raw.overridden({name: loaded.get(str(path), path) for name, path in paths.items()})


def _leads_on(read: Read[T], raw: RawOptions, option: str, value: object) -> bool:
    """Say whether a value gives a sound reading, or gets as far as a question on something else."""
    offer, trial = InputError("", {option: value}), Reading()
    offer.withdraw_tried(raw.values)
    if not offer.retry:
        return False
    try:
        read(raw.overridden(offer.retry), trial)
    except InputError as error:
        if not error.candidates or (error.option == option and not error.supported):
            return False
    return not any(caution.code in UNSOUND for caution in trial.cautions)
