"""Run a plan's fits in parallel, into one folder, resuming from whatever is already there."""

import hashlib
import tempfile
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import Field

from sizemort.core.progress import Progress
from sizemort.core.schema import Heading, option
from sizemort.engines.choice import ready_engine
from sizemort.errors import InputError, SizemortError, mention
from sizemort.inference import fitting
from sizemort.inference.result import Result
from sizemort.models.protocol import AnyJob, StanModel
from sizemort.render.result_files import Drawn, attempt, fit_files, fit_rendering
from sizemort.store import disk
from sizemort.store.destination import Destination
from sizemort.store.folder import BATCH_MANIFEST, add_files, load_result, read_manifest
from sizemort.store.replacing import recover
from sizemort.studies import batch_folder, resuming
from sizemort.studies.plan import BatchPlan, Group
from sizemort.studies.resuming import State
from sizemort.version import __version__
from sizemort.workers.tasks import available_cores, run_tasks


class BatchOptions(Destination):
    """Where a batch is saved, and what it runs on."""

    jobs: Annotated[int, Field(ge=1, le=4096)] | None = option(
        Heading.SAMPLER, None, "Cores to use (all).", common=True, title="Cores"
    )
    scheduler: str | None = option(
        Heading.SAMPLER, None, "Run on the Dask cluster at this address.", "ADDRESS"
    )
    allow_skipped: bool = option(
        Heading.OUTPUT, False, "Exit 0 although some groups had too few data."
    )
    force: bool = option(
        Heading.OUTPUT, False, "Fit finished groups again, with this version's defaults."
    )


AnyPlan = TypeVar("AnyPlan", bound=BatchPlan)


def run_batch(
    plan_as_of: Callable[[str], AnyPlan], options: BatchOptions, progress: Progress, stem: str
) -> tuple[AnyPlan, Path]:
    """Fit the groups that are not yet finished, and return the plan and its folder.

    `plan_as_of` makes the plan under the defaults of a release.
    """
    plan = plan_as_of(__version__)
    folder = options.out or _default_folder(plan, stem)
    with _alone_in(folder):
        earlier = _earlier_batch(folder, plan, options.force)
        if earlier and not options.force and (release := _begun_by(earlier)) != __version__:
            plan = plan_as_of(release)
        groups = plan.groups if options.scheduler else _with_ready_engines(plan, progress)
        # Nothing outlasts --force, but for what an interrupted run of this version has finished.
        is_afresh = options.force and earlier.get("finished", True)
        states = {
            g.folder: State.MISSING
            if is_afresh
            else resuming.state_of(folder / g.folder, g, plan.release, options.force)
            for g in groups
        }
        batch_folder.begin(folder, plan)
        resuming.explain(plan, states)
        errors: dict[str, SizemortError] = {}
        waiting: dict[str, AnyJob | None] = {}  # None for a group that lacks only its figures
        for group in groups:
            if states[group.folder] in (State.FINISHED, State.READ_OTHERWISE):
                if _lacks_figures(folder / group.folder, options):
                    waiting[group.folder] = None
            elif isinstance(group.job, SizemortError):
                errors[group.folder] = group.job
            else:
                waiting[group.folder] = group.job
        cores = options.jobs or available_cores()
        workers = max(min(cores, len(waiting)), 1)
        each = 1 if options.scheduler else cores // workers
        tasks = (
            (name, (job or load_result(folder / name), options, each))
            for name, job in waiting.items()
        )
        progress("Groups", 0, len(waiting))
        with closing(run_tasks(_fit_group, tasks, workers, options.scheduler)) as answers:
            for done, (name, answer) in enumerate(answers, start=1):
                try:
                    if isinstance(answer, SizemortError):
                        errors[name] = answer
                    else:
                        _save_group(folder / name, answer, waiting[name] is None, plan)
                except InputError as error:  # the user's own file is in the way
                    errors[name] = error
                progress("Groups", done, len(waiting))
        progress("Writing the summary", 0, 0)
        batch_folder.finish(folder, plan, errors)
    return plan, folder


def _fit_group(task: tuple[AnyJob | Result, Destination, int]) -> Drawn | SizemortError:
    """Fit and draw one group, or only draw a result, and return its files.

    This runs on a worker, which needs no access to the batch's folder.
    """
    work, output, cores = task
    try:
        if isinstance(work, Result):
            return attempt(partial(fit_rendering, work, cores=1), output.figures)
        return fit_files(fitting.run(work, cores=cores), output.figures, cores=1)
    except SizemortError as error:
        return error
    except Exception as error:  # even a bug must not cost the other groups
        return SizemortError(f"An unexpected error: {error!r}")


def _save_group(folder: Path, drawn: Drawn, is_figures: bool, plan: BatchPlan) -> None:
    files, cautions = drawn
    if is_figures:
        add_files(folder, disk.MANIFEST, files)
    else:
        disk.write_folder(files, folder, "", force=True)
    for caution in cautions:
        plan.reading.warn(caution.code, caution.message, **caution.remedy)


def _lacks_figures(folder: Path, output: Destination) -> bool:
    """Say whether a group must be drawn. Sizes are not saved, so any that is asked for counts."""
    has_some = any(
        name.endswith(output.plot_format) and (folder / name).exists()
        for name in read_manifest(folder)["files"]
    )
    return not output.no_plots and bool(
        output.is_sized or output.dpi or output.all_figures or not has_some
    )


def _with_ready_engines(plan: BatchPlan, progress: Progress) -> list[Group]:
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


def _default_folder(plan: BatchPlan, stem: str) -> Path:
    """Return the folder in which the same batch ran before, so that it resumes; or a new one."""
    earlier = sorted(disk.DEFAULT_PARENT.glob(f"{stem}-*"), reverse=True)
    return next((f for f in earlier if _identity(f) == plan.identity), disk.next_free(stem))


def _identity(folder: Path) -> object:
    try:
        return read_manifest(folder, BATCH_MANIFEST).get("identity")
    except InputError:
        return None


def _earlier_batch(folder: Path, plan: BatchPlan, force: bool) -> dict[str, Any]:
    """Return the folder's batch.json, if it has one. Refuse a folder that holds anything else."""
    recover(folder, alone=True)
    recover(folder / "groups", alone=True)
    if not (folder / BATCH_MANIFEST).exists():
        disk.check_target(folder, force)
        return {}
    earlier = read_manifest(folder, BATCH_MANIFEST)
    if earlier.get("identity", {}) | {"data": None} != plan.identity | {"data": None} and not force:
        raise InputError(
            f"{folder} holds a different batch. Choose another {mention('out')}, or give "
            f"{mention('force')}."
        )
    return earlier


def _begun_by(manifest: dict[str, Any]) -> str:
    return str(manifest.get("begun_by") or manifest["versions"].get("sizemort"))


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
                    f"Another batch is writing to {folder}. Wait, or choose another "
                    f"{mention('out')}."
                ) from None
        yield
    finally:
        lock.release()
