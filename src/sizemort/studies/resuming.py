"""Which groups of a batch are finished. Changed data or options undo one; an upgrade never does."""

from collections import Counter
from collections.abc import Iterable
from enum import Enum, auto
from pathlib import Path
from typing import Any

from sizemort.core import releases
from sizemort.core.arrays import jsonable
from sizemort.errors import InputError, SizemortError, flag, listing
from sizemort.inference.result import Result, fingerprint
from sizemort.models.protocol import AnyJob
from sizemort.store.checksums import altered_files
from sizemort.store.disk import MANIFEST
from sizemort.store.folder import load_result, read_manifest
from sizemort.studies.audit import Audit
from sizemort.studies.plan import BatchPlan, Group, for_group
from sizemort.version import __version__


class State(Enum):
    """What an earlier run has left of a group."""

    MISSING = auto()  # or damaged
    CHANGED = auto()
    FINISHED = auto()
    READ_OTHERWISE = auto()  # finished, but this version makes something else of the same files


def state_of(folder: Path, group: Group, release: str, is_strict: bool) -> State:
    """Judge whether a group's folder holds its finished fit.

    `release` began the batch. `is_strict` keeps only what this very version would write.
    """
    try:
        manifest = read_manifest(folder)
        if altered_files(folder, manifest, MANIFEST):
            return State.MISSING
        job = group.job
        if not isinstance(job, SizemortError) and manifest["fingerprint"] == fingerprint(job):
            return State.FINISHED
        saved = load_result(folder)
        is_older = releases.number(saved.record.versions["sizemort"]) < releases.number(release)
        if is_strict or is_older or not _has_options(saved.job, group):
            return State.CHANGED
    except (InputError, KeyError):
        return State.MISSING
    if not isinstance(job, SizemortError) and Audit().is_same(_content(saved.job), _content(job)):
        return State.FINISHED
    return State.READ_OTHERWISE if _has_sources(saved, group) else State.CHANGED


def explain(plan: BatchPlan, states: dict[str, State]) -> None:
    """Say what is kept and what is replaced. `states` is by folder."""
    counts, reading = Counter(states.values()), plan.reading
    if kept := counts[State.FINISHED] + counts[State.READ_OTHERWISE]:
        reading.note(f"Resumed: {kept:,} finished groups were kept as they were.")
    if changed := counts[State.CHANGED]:
        reading.note(
            f"The earlier results of {changed:,} groups no longer held, and were replaced."
        )
    if plan.release != __version__:
        former = listing(dict.fromkeys(_former_settings(plan)))
        model = f", and any that are fitted now get its model ({former})" if former else ""
        reading.warn(
            "earlier_version",
            f"sizemort {plan.release} began this batch, so its finished groups are kept{model}. "
            f"To fit them all again with the defaults of {__version__}, give --force or another "
            "--out.",
        )
    if others := [g.name for g in plan.groups if states[g.folder] is State.READ_OTHERWISE]:
        reading.warn(
            "read_otherwise",
            f"The files have not changed, but this version does not read them as they were read "
            f"for {listing(map(repr, others), 6)}. Those results are kept, and may be wrong: see "
            "`sizemort check`, and give --force to fit them again.",
        )


def _former_settings(plan: BatchPlan) -> Iterable[str]:
    for job in (group.job for group in plan.groups if not isinstance(group.job, SizemortError)):
        former = releases.former_defaults(job.model.name, dict(job.options), plan.release)
        for name, value in former.items():
            if value is not False and getattr(job.options, name) == value:
                yield flag(name, None if value is True else str(value))
        if releases.former_priors(job.model.name, plan.release):
            yield "its priors"


def _has_options(saved: AnyJob, group: Group) -> bool:
    if group.asked is None or saved.options.__class__ is not group.asked.__class__:
        return False
    filled = group.asked if isinstance(group.job, SizemortError) else group.job.options
    then, asked, now = (
        for_group(options, group.labels) for options in (saved.options, group.asked, filled)
    )
    free = asked.sources() | ({"engine"} if asked.engine == "auto" else set())
    return all(
        value in (getattr(asked, name), getattr(now, name))
        for name, value in then
        if name not in free
    )


def _has_sources(saved: Result, group: Group) -> bool:
    """Say whether a group has the saved files. One that is refused may not have read them all."""
    then = tuple(saved.record.inputs.values())
    if isinstance(group.job, SizemortError):
        return bool(group.sources) and then[: len(group.sources)] == group.sources
    return then == group.sources and saved.job.options.priors == group.job.options.priors


def _content(job: AnyJob) -> Any:
    """Return a job's content less its rows' numbers, which an edit elsewhere would shift."""
    tidy = job.model.tidy(job.data)
    tables = {name: table | {"row": None} for name, table in tidy.tables.items()}
    return jsonable([tables, tidy.about, job.priors.model_dump()])
