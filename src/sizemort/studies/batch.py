"""Run a plan's fits in parallel, into one folder, resuming from whatever is already there."""

import hashlib
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Annotated

from pydantic import Field

from sizemort.core.findings import Caution
from sizemort.core.progress import Progress
from sizemort.core.schema import option
from sizemort.engines.choice import ready_engine
from sizemort.errors import InputError, SizemortError
from sizemort.inference import fitting
from sizemort.inference.result import fingerprint
from sizemort.models.protocol import AnyJob, StanModel
from sizemort.render.files import fit_files
from sizemort.store import disk
from sizemort.store.checksums import altered_files
from sizemort.store.destination import Destination
from sizemort.store.folder import BATCH_MANIFEST, read_manifest
from sizemort.store.replacing import recover
from sizemort.studies import batch_folder
from sizemort.studies.plan import Group, Plan
from sizemort.workers.processes import available_cores, run_tasks


class BatchOptions(Destination):
    jobs: Annotated[int, Field(ge=1, le=4096)] | None = option(None, "Cores to use (all).")
    scheduler: str | None = option(None, "Run on the Dask cluster at this address.", "ADDRESS")
    allow_skipped: bool = option(False, "Exit 0 although some groups had too few data.")


def run_batch(plan: Plan, options: BatchOptions, progress: Progress, stem: str = "batch") -> Path:
    folder = options.out or _default_folder(plan, stem)
    groups = plan.groups if options.scheduler else _with_ready_engines(plan, progress)
    with _alone_in(folder):
        _claim(folder, plan, options.force)
        errors = {g.folder: g.job for g in groups if isinstance(g.job, SizemortError)}
        waiting = {
            g.folder: g.job
            for g in groups
            if not isinstance(g.job, SizemortError)
            and not _is_done(folder / g.folder, g.job, options)
        }
        reused = len(groups) - len(errors) - len(waiting)
        if reused:
            plan.reading.note(f"Resumed: {reused:,} finished groups were kept as they were.")
        cores = options.jobs or available_cores()
        workers = max(min(cores, len(waiting)), 1)
        each = 1 if options.scheduler else cores // workers
        tasks = ((name, (job, options, each)) for name, job in waiting.items())
        progress("Groups", 0, len(waiting))
        with closing(run_tasks(_fit_group, tasks, workers, options.scheduler)) as answers:
            for done, (name, answer) in enumerate(answers, start=1):
                try:
                    if isinstance(answer, SizemortError):
                        errors[name] = answer
                    else:
                        disk.write_folder(answer[0], folder / name, "", force=True)
                        for caution in answer[1]:
                            plan.reading.warn(caution.code, caution.message)
                except InputError as error:  # the user's own file is in the way
                    errors[name] = error
                progress("Groups", done, len(waiting))
        progress("Writing the summary", 0, 0)
        batch_folder.finish(folder, plan, errors)
    return folder


def _fit_group(
    task: tuple[AnyJob, Destination, int],
) -> tuple[dict[str, bytes], list[Caution]] | SizemortError:
    """Runs on a worker, which needs no access to the batch's folder."""
    job, output, cores = task
    try:
        return fit_files(fitting.run(job, cores=cores), output.figure_format)
    except SizemortError as error:
        return error
    except Exception as error:  # even a bug must not cost the other groups
        return SizemortError(f"An unexpected error: {error!r}")


def _is_done(folder: Path, job: AnyJob, output: Destination) -> bool:
    try:
        manifest = read_manifest(folder)
    except InputError:
        return False
    files = manifest.get("files", {})
    has_figures = any(n.endswith(output.plot_format) and (folder / n).exists() for n in files)
    is_same = manifest.get("fingerprint") == fingerprint(job) and not altered_files(
        folder, manifest, disk.MANIFEST
    )
    return is_same and (output.no_plots or has_figures)


def _with_ready_engines(plan: Plan, progress: Progress) -> list[Group]:
    """Compile once, before the workers start; and pass over a broken CmdStan once."""
    is_broken: dict[tuple[str, str], bool] = {}
    groups = []
    for group in plan.groups:
        job = group.job
        if not isinstance(job, SizemortError) and isinstance(job.model, StanModel):
            key = (job.options.engine, job.model.program)
            if key not in is_broken:
                cautions = ready_engine(*key, progress)[1]
                plan.reading.cautions += cautions
                is_broken[key] = bool(cautions)
            if is_broken[key]:
                group = replace(group, job=job.with_options(engine="embedded"))
        groups.append(group)
    return groups


def _default_folder(plan: Plan, stem: str) -> Path:
    """Where the same batch ran before, so that the same command resumes."""
    earlier = sorted(disk.DEFAULT_PARENT.glob(f"{stem}-*"), reverse=True)
    return next((f for f in earlier if _identity(f) == plan.identity), disk.next_free(stem))


def _identity(folder: Path) -> object:
    try:
        return read_manifest(folder, BATCH_MANIFEST).get("identity")
    except InputError:
        return None


def _claim(folder: Path, plan: Plan, force: bool) -> None:
    recover(folder, alone=True)
    recover(folder / "groups", alone=True)
    if (folder / BATCH_MANIFEST).exists():
        earlier = read_manifest(folder, BATCH_MANIFEST).get("identity", {})
        if earlier | {"data": None} != plan.identity | {"data": None} and not force:
            raise InputError(
                f"{folder} holds a different batch. Choose another --out, or give --force."
            )
    else:
        disk.check_target(folder, force)
    batch_folder.begin(folder, plan)


@contextmanager
def _alone_in(folder: Path) -> Iterator[None]:
    from filelock import FileLock, Timeout

    key = hashlib.sha256(bytes(folder.resolve())).hexdigest()[:16]
    lock = FileLock(Path(tempfile.gettempdir()) / f"sizemort-{key}.lock", timeout=0)
    try:
        with disk.writing(Path(lock.lock_file)):
            try:
                lock.acquire()
            except Timeout:
                raise InputError(
                    f"Another batch is writing to {folder}. Wait, or choose another --out."
                ) from None
        yield
    finally:
        lock.release()
