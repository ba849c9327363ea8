"""A process that stays loaded between tasks, and that can be killed in the middle of one."""

import asyncio
import os
import pickle
import sys
import tempfile
import traceback
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any, TypeVar

import psutil

from sizemort.core.progress import Progress, no_progress
from sizemort.errors import EngineError, SizemortError
from sizemort.workers.processes import follow_parent

Answer = TypeVar("Answer")
# On Windows, a process that is starting or ending can give a plain OSError.
_OUT_OF_REACH = (psutil.Error, OSError)


class Worker:
    """A process that runs tasks for the page, one at a time."""

    def __init__(self, folder: Path, *modules: str) -> None:
        """Prepare to work in a folder. The modules are loaded while it waits for a task."""
        self._folder, self._modules, self._turn = folder, modules, asyncio.Lock()
        self._process: asyncio.subprocess.Process | None = None

    async def start(self) -> asyncio.subprocess.Process:
        """Return the process, starting one if none is alive."""
        if self._process is None or self._process.returncode is not None:
            self._process = await asyncio.create_subprocess_exec(
                *(sys.executable, "-m", __name__, str(os.getpid()), str(self._folder)),
                *self._modules,
                stdin=asyncio.subprocess.PIPE,
                stdout=asyncio.subprocess.PIPE,
                stderr=asyncio.subprocess.DEVNULL,
                env=os.environ | {"PYTHONSAFEPATH": "1", "TMPDIR": tempfile.gettempdir()},
            )
        return self._process

    async def warm_up(self) -> None:
        """Start the process before it is needed."""
        async with self._turn:
            await self.start()

    async def call(
        self, task: Callable[..., Answer], *arguments: object, progress: Progress = no_progress
    ) -> Answer:
        """Run a task in the process, and return its answer. Cancelling this call ends it.

        The task is given a Progress after its arguments.
        """
        async with self._turn:
            process = await self.start()
            assert process.stdin and process.stdout
            try:
                process.stdin.write(pickle.dumps((task, arguments)))
                while True:
                    size = int.from_bytes(await process.stdout.readexactly(8))
                    kind, value = pickle.loads(await process.stdout.readexactly(size))
                    if kind != "progress":
                        break
                    progress(*value)
            except asyncio.IncompleteReadError:
                self.end()
                raise EngineError("The work ended abruptly. It may need more memory.") from None
            except asyncio.CancelledError:
                self.end()
                raise
        if kind == "error":
            raise value
        if kind == "bug":
            raise RuntimeError(f"In a worker:\n{value}")
        answer: Answer = value
        return answer

    def end(self) -> None:
        """Kill the process, and all that it started."""
        if self._process and self._process.returncode is None:
            with suppress(*_OUT_OF_REACH):
                _kill_family(psutil.Process(self._process.pid))
        self._process = None


async def end_all() -> None:
    """Kill every process that the app started, and wait a moment for them to go."""
    for _ in range(60):
        children = psutil.Process().children()
        for child in children:
            _kill_family(child)
        await asyncio.sleep(0.05)  # in which the loop hears of their ends
        if not children:
            return


def _kill_family(process: psutil.Process) -> None:
    """Kill a process and all that it started.

    Each is halted before its children are listed, or it could start another meanwhile. On Windows
    the worker is itself a child, of a virtual environment's launcher.
    """
    with suppress(*_OUT_OF_REACH):
        # A tracker frees what the others held, and then ends by itself.
        if "resource_tracker" in " ".join(process.cmdline()):
            return
    with suppress(*_OUT_OF_REACH):
        process.suspend()
        for child in process.children():
            _kill_family(child)
    with suppress(*_OUT_OF_REACH):
        process.kill()


def _work(parent: str, folder: str, *modules: str) -> None:
    """Be the worker: run each task that comes on standard input, and send back its answer."""
    follow_parent(int(parent))
    os.chdir(folder)
    # Libraries may read and print, so the pipes are moved out of their way.
    tasks, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    for stream in (0, 1):
        os.dup2(os.open(os.devnull, os.O_RDWR), stream)

    def send(kind: str, value: Any) -> None:
        message = pickle.dumps((kind, value))
        answers.write(len(message).to_bytes(8) + message)
        answers.flush()

    for module in modules:
        with suppress(Exception):  # the task that needs it will say what is wrong
            import_module(module)
    while tasks.peek(1):
        task, arguments = pickle.load(tasks)
        try:
            send("answer", task(*arguments, lambda *step: send("progress", step)))
        except SizemortError as error:
            send("error", error)
        except MemoryError:
            send("error", EngineError("There is not enough memory. Try fewer draws or rows."))
        except Exception:
            send("bug", traceback.format_exc())


if __name__ == "__main__":
    _work(*sys.argv[1:])
