"""Run tasks on local processes, and outlive the loss of a worker."""

import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from typing import Any, TypeVar

from sizemort.errors import EngineError

Key = TypeVar("Key")
Task = TypeVar("Task")
Answer = TypeVar("Answer")

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_TRIES = 3
WORKER_LOST = "The worker process died each time it ran this fit. It may need more memory."


@contextmanager
def _not_importing_from_here() -> Iterator[None]:
    """Keep loky's workers and trackers, which start with -m and -c, from the working folder."""
    is_set = bool(os.environ.get("PYTHONSAFEPATH"))
    if not is_set:
        os.environ["PYTHONSAFEPATH"] = "1"
    try:
        yield
    finally:
        if not is_set:
            os.environ.pop("PYTHONSAFEPATH", None)


def run_on_processes(
    work: Callable[[Task], Answer], tasks: Iterator[tuple[Key, Task]], jobs: int
) -> Iterator[tuple[Key, Answer | EngineError]]:
    """Run tasks on so many processes, and yield each key with its answer as it comes."""
    with _not_importing_from_here():
        yield from _answers(work, tasks, jobs)


def _answers(
    work: Callable[[Task], Answer], tasks: Iterator[tuple[Key, Task]], jobs: int
) -> Iterator[tuple[Key, Answer | EngineError]]:
    from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, wait

    from loky import ProcessPoolExecutor

    running: dict[Any, tuple[Key, Task, int]] = {}
    again: deque[tuple[Key, Task, int]] = deque()
    while True:
        others = set(threading.enumerate())
        pool = ProcessPoolExecutor(
            jobs, initializer=follow_parent, initargs=(os.getpid(),), env=_ONE_THREAD
        )
        try:
            while True:
                if not again and not any(tries for _, _, tries in running.values()):
                    again.extend((k, t, 0) for k, t in islice(tasks, 3 * jobs - len(running)))
                # A task that was running when a worker died runs alone, so that only it is blamed.
                while again and not (running and again[0][2]):
                    running[pool.submit(work, again[0][1])] = again[0]
                    again.popleft()
                if not running:
                    return
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    answer = future.result()
                    yield running.pop(future)[0], answer
        except BrokenExecutor:
            for key, task, tries in running.values():
                if tries + 1 < _TRIES:
                    again.append((key, task, tries + 1))
                else:
                    yield key, EngineError(WORKER_LOST)
            running.clear()
        finally:
            _shut_down(pool, others)


def _shut_down(pool: Any, others: set[threading.Thread]) -> None:
    """End a pool, and wait for the thread that feeds its queue, which loky does not.

    That thread frees its semaphores. If Python exits meanwhile, they are reported as leaked.
    """
    feeders = [t for t in set(threading.enumerate()) - others if t.name == "QueueFeederThread"]
    pool.shutdown(kill_workers=True)
    for feeder in feeders:
        feeder.join(1)  # it may be stuck, writing to a dead worker


def follow_parent(parent: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it even if it is killed outright."""

    def watch() -> None:
        import psutil

        # Not os.getppid(), which on Windows still names a parent that has died.
        with suppress(psutil.NoSuchProcess):
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.2)
        for child in psutil.Process().children(recursive=True):  # CmdStan's chains
            with suppress(psutil.Error):
                child.kill()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
