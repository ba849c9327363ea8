"""Run tasks in this process, on every core, or on a cluster."""

from collections.abc import Callable, Generator, Iterable

from sizemort.errors import EngineError
from sizemort.workers.cluster import run_on_dask
from sizemort.workers.processes import Answer, Key, Task, run_on_processes


def available_cores() -> int:
    """Count the cores within a job scheduler's share of the machine, and a container's quota."""
    from loky import cpu_count

    return int(cpu_count())


def run_tasks(
    work: Callable[[Task], Answer],
    tasks: Iterable[tuple[Key, Task]],
    jobs: int,
    scheduler: str | None = None,
) -> Generator[tuple[Key, Answer | EngineError], None, None]:
    """Run tasks, and yield each key with its answer as it comes.

    Tasks are drawn only as they are needed, so memory stays flat.
    """
    if scheduler:
        yield from run_on_dask(work, iter(tasks), scheduler)
    elif jobs > 1:
        yield from run_on_processes(work, iter(tasks), jobs)
    else:
        for key, task in tasks:
            yield key, work(task)
