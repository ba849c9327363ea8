"""Find CmdStan, and compile each program with it once, into the user's cache."""

import hashlib
import logging
import os
import re
import shutil
import subprocess
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING

from sizemort.core.progress import Progress
from sizemort.core.resources import program_source
from sizemort.errors import EngineError, mention

if TYPE_CHECKING:
    from cmdstanpy import CmdStanModel

# The oldest CmdStan that knows the programs' syntax, and the oldest that cmdstanpy 2 will run.
_OLDEST, _OLDEST_FOR_CMDSTANPY_2 = (2, 27), (2, 37)


class MismatchError(EngineError):
    """CmdStan is sound, but too old for the cmdstanpy that is installed."""


def is_present() -> bool:
    """Say whether there is a CmdStan, without the second that importing cmdstanpy takes."""
    is_named = os.environ.get("CMDSTAN") or _in_active_conda_environment()
    return bool(is_named) or any((Path.home() / ".cmdstan").glob("cmdstan*"))


def home() -> Path:
    """Return the folder of the CmdStan in use: from CMDSTAN, else conda, else ~/.cmdstan."""
    # Activation sets CMDSTAN, but not if CmdStan was installed afterwards, nor in every shell.
    if not os.environ.get("CMDSTAN") and (found := _in_active_conda_environment()):
        _cmdstanpy().set_cmdstan_path(str(found))
    return Path(_cmdstanpy().cmdstan_path())


def _in_active_conda_environment() -> Path | None:
    if not (prefix := os.environ.get("CONDA_PREFIX")):
        return None
    places = (Path(prefix, "bin", "cmdstan"), Path(prefix, "Library", "bin", "cmdstan"))
    return next((place for place in places if place.is_dir()), None)


def cache_folder() -> Path:
    """Return the folder in which compiled programs are kept."""
    from platformdirs import user_cache_path

    return Path(os.environ.get("SIZEMORT_CACHE") or user_cache_path("sizemort", appauthor=False))


def version() -> str:
    """Return CmdStan's version. Raise if it cannot be used, before time is spent compiling."""
    cmdstanpy = _cmdstanpy()
    try:
        lines = (home() / "makefile").read_text(encoding="utf-8").splitlines()
        number = next(line for line in lines if line.startswith("CMDSTAN_VERSION")).split()[-1]
    except (ValueError, OSError, StopIteration) as error:
        raise EngineError(f"CmdStan is missing or incomplete: {gist(error)}") from error
    if _release(number) < _OLDEST:
        raise EngineError(f"CmdStan {number} is too old: sizemort needs 2.27 or later.")
    if _release(cmdstanpy.__version__) >= (2,) and _release(number) < _OLDEST_FOR_CMDSTANPY_2:
        raise MismatchError(
            f"CmdStan {number} is too old for cmdstanpy {cmdstanpy.__version__}, which needs "
            "2.37 or later."
        )
    return number


def model(program: str, progress: Progress) -> "CmdStanModel":
    """Return a program as cmdstanpy runs it, compiling it first if need be."""
    from filelock import FileLock

    source, name = program_source(program), f"CmdStan {version()}"
    # An executable links against libraries in the CmdStan that built it.
    identity = "\n".join([source, name, str(home())])
    key = hashlib.sha256(identity.encode()).hexdigest()[:16]
    target = cache_folder() / f"{program}-{key}{'.exe' if os.name == 'nt' else ''}"
    try:
        if not _runs(target):
            progress(
                f"Compiling {program} with {name}, once only: expect half a minute to two "
                f"minutes ({mention('engine', 'embedded')} starts at once)",
                0,
                0,
            )
            target.parent.mkdir(parents=True, exist_ok=True)
            # One lock for all programs: builds also write inside CmdStan's own folder.
            with FileLock(target.parent / "compile.lock"):
                if not _runs(target):
                    _build(program, source, target)
        # cmdstanpy makes its own checks of CmdStan only here.
        ready: CmdStanModel = _cmdstanpy().CmdStanModel(exe_file=str(target))
    except (RuntimeError, ValueError, OSError) as error:
        raise EngineError(f"{name} could not compile '{program}': {gist(error)}") from error
    return ready


def _release(number: str) -> tuple[int, ...]:
    return tuple(map(int, re.findall(r"\d+", number)[:2]))


def _build(program: str, source: str, target: Path) -> None:
    # The cache's path may hold spaces, which make cannot take.
    with tempfile.TemporaryDirectory(prefix="sizemort-") as folder, ending_children():
        stan_file = Path(folder) / f"{program}.stan"
        stan_file.write_text(source, encoding="utf-8")
        partial = target.with_suffix(".partial")
        shutil.copy(_cmdstanpy().compile_stan_file(stan_file, cpp_options=_compiler()), partial)
        partial.replace(target)
    if not _runs(target):
        raise RuntimeError(f"{target} was built, but does not run")


def _compiler() -> dict[str, str]:
    """Name conda's own compiler for conda's CmdStan, as no other can link its libraries.

    Activating the environment does that too, but an editor or a scheduler may not have.
    """
    own = sorted(home().parent.glob("*-conda-*-c++"))
    return {"CXX": str(own[0])} if own and "CXX" not in os.environ else {}


def _runs(executable: Path) -> bool:
    if os.name == "nt":  # it runs only once cmdstanpy has put its libraries on the path
        return executable.exists()
    try:
        done = subprocess.run([executable, "help"], capture_output=True, check=False)
    except OSError:
        return False
    return b"sample" in done.stdout


def _cmdstanpy() -> ModuleType:
    import cmdstanpy

    # Its log repeats what the exceptions and sizemort's own diagnostics say.
    logging.getLogger("cmdstanpy").disabled = True
    return cmdstanpy


@contextmanager
def ending_children() -> Iterator[None]:
    """On Ctrl-C, end the processes started within, and those that cmdstanpy has queued."""
    import psutil

    processes, threads = set(psutil.Process().children(recursive=True)), set(threading.enumerate())
    try:
        yield
    except KeyboardInterrupt:
        for _ in range(100):
            for child in set(psutil.Process().children(recursive=True)) - processes:
                with suppress(psutil.Error):
                    child.kill()
            started = [t for t in set(threading.enumerate()) - threads if not t.daemon]
            if not started:
                break
            started[0].join(0.05)
        raise


def gist(error: BaseException) -> str:
    """Cut a long error down to its first line, and the lines that say what failed."""
    lines = [line.strip() for line in str(error).splitlines() if line.strip()]
    telling = [line for line in lines[1:] if "error" in line.lower() or "not found" in line.lower()]
    return " ".join(lines[:1] + telling[:2])[:500].rstrip(".") + "."
