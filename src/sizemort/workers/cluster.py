"""Run tasks on a Dask cluster, and say so when it has no workers or is lost."""

import logging
import queue
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from typing import Any

from sizemort.errors import EngineError, InputError, mention
from sizemort.workers.processes import WORKER_LOST, Answer, Key, Task

_CONNECT_SECONDS = 10
_LOG = logging.getLogger("sizemort")  # unlike progress, it reaches users of Python too


def run_on_dask(
    work: Callable[[Task], Answer], tasks: Iterator[tuple[Key, Task]], address: str
) -> Iterator[tuple[Key, Answer | EngineError]]:
    """Run tasks on the cluster at an address, and yield each key with its answer as it comes."""
    with _without_dask_tracebacks():
        client = _connect(address)
        try:
            yield from _answers(client, work, tasks, address)
        except Exception as error:
            raise _failure(client, address, error) from error
        finally:
            with suppress(OSError):
                client.close()


def _connect(address: str) -> Any:
    try:
        import distributed
    except ImportError:
        raise InputError(
            f'{mention("scheduler")} needs Dask. Run: python -m pip install "dask[distributed]"'
        ) from None
    dask: Any = distributed
    try:
        return dask.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise EngineError(
            f"No Dask scheduler answers at {address} ({error}). Check that it is running."
        ) from None


def _answers(
    client: Any, work: Callable[[Task], Answer], tasks: Iterator[tuple[Key, Task]], address: str
) -> Iterator[tuple[Key, Answer | EngineError]]:
    from distributed import KilledWorker

    running: dict[object, Key] = {}
    arrivals: queue.SimpleQueue[Any] = queue.SimpleQueue()
    had_workers = True
    while True:
        threads = sum(client.nthreads().values())
        for key, task in islice(tasks, max(3 * max(threads, 1) - len(running), 0)):
            future = client.submit(work, task, pure=False)
            running[future] = key
            future.add_done_callback(arrivals.put)
        if not running:
            return
        if had_workers and not threads:
            _LOG.warning(
                "Waiting for a worker to join the Dask scheduler at %s. Start one with `dask "
                "worker %s`, or press Ctrl-C; finished groups are kept.",
                address,
                address,
            )
        had_workers = threads > 0
        try:
            future = arrivals.get(timeout=1)
        except queue.Empty:
            continue
        try:
            answer = future.result()
        except KilledWorker:
            answer = EngineError(WORKER_LOST)
        yield running.pop(future), answer


def _failure(client: Any, address: str, error: Exception) -> EngineError:
    resume = "Finished groups are kept, and the same command resumes."
    if client.status != "running" or isinstance(error, OSError):
        return EngineError(f"The Dask scheduler at {address} was lost. Start it again. {resume}")
    return EngineError(
        f"The Dask cluster failed ({error!r:.300}). Check that the scheduler and every worker "
        f"have this version of sizemort. {resume}"
    )


@contextmanager
def _without_dask_tracebacks() -> Iterator[None]:
    """Silence the traceback that the client logs at each try to reach a lost scheduler."""

    def is_plain(record: logging.LogRecord) -> bool:
        return not record.exc_info

    loggers = [logging.getLogger(f"distributed.{name}") for name in ("client", "core", "batched")]
    for logger in loggers:
        logger.addFilter(is_plain)
    try:
        yield
    finally:
        for logger in loggers:
            logger.removeFilter(is_plain)
