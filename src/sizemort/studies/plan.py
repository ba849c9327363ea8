"""The fits that make up a batch, each with its labels, its folder and its own seed."""

import hashlib
import re
import shlex
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from sizemort.core import releases
from sizemort.core.findings import Reading
from sizemort.core.schema import Heading, Names, Schema, option
from sizemort.errors import InputError, SizemortError, listing, mention, suggestion
from sizemort.inference.diagnostics import SUMMARY_COLUMNS, Diagnostics
from sizemort.jobs import make_job
from sizemort.models import model_for
from sizemort.models.options import FitOptions
from sizemort.models.protocol import AnyJob, AnyModel, Groups
from sizemort.options.command_lines import command_line, typed_words
from sizemort.options.overrides import Override, overridden, override_of
from sizemort.options.raw import RawOptions
from sizemort.reading.tested_retries import read_or_offer
from sizemort.tables.options import Conditions
from sizemort.tables.words import label_key

STATUS_COLUMNS = ("status", "reason", *Diagnostics.model_fields, "warnings", "folder")
EVIDENCE_COLUMN = "bayes_factor"


@dataclass(frozen=True)
class Group:
    """One fit of a batch."""

    labels: dict[str, str]
    job: AnyJob | SizemortError  # or why there is none
    asked: FitOptions | None = None  # the options, before any was filled in from the data
    sources: tuple[str, ...] = ()  # the checksums of its inputs
    suffix: str = ""  # sets its folder apart from another group's

    @property
    def name(self) -> str:
        """Its labels, with commas between."""
        return group_name(self.labels.values())

    @property
    def folder(self) -> str:
        """Its folder's path, which is safe on any system, and in lower case as some ignore case."""
        parts = [slug(label) for label in self.labels.values()]
        is_reserved = re.fullmatch(r"con|prn|aux|nul|com\d|lpt\d", "_".join(parts))
        is_faithful = all(parts) and parts == [label.casefold() for label in self.labels.values()]
        tag = [] if is_faithful and not is_reserved else [_digest(self.labels).hex()[:8]]
        return "groups/" + "_".join([part or "x" for part in parts] + tag) + self.suffix


@dataclass(frozen=True)
class BatchPlan:
    """All the fits of a batch, and how their data were read."""

    identity: dict[str, Any]  # what a rerun must share to resume
    groups: list[Group]
    reading: Reading
    release: str  # the version of sizemort whose defaults it has
    command: str = ""  # that runs the batch again
    in_group: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        """Give a suffix to groups that would share a folder. The others keep their plain names."""
        while shared := {n for n, k in Counter(g.folder for g in self.groups).items() if k > 1}:
            repeats: Counter[str] = Counter()
            for index, group in enumerate(self.groups):
                if group.folder in shared:
                    exact = repr(group.labels)
                    repeats[exact] += 1
                    digest = hashlib.sha256(f"{exact}{repeats[exact]}{group.suffix}".encode())
                    self.groups[index] = replace(group, suffix=f"_{digest.hexdigest()[:8]}")


def group_name(labels: Iterable[str]) -> str:
    """Return the name by which --in-group knows the group with these labels."""
    return ", ".join(label or "(blank)" for label in labels)


def slug(label: str) -> str:
    """Cut a label down to lower-case letters, digits and hyphens, for a folder's name."""
    return re.sub(r"[^a-z0-9-]+", "-", label.casefold()).strip("-")[:30]


class Grouping(Schema):
    """The option that parts a table into a batch."""

    by: Names = option(
        Heading.DATA,
        (),
        "The columns that name each group.",
        "A,B,...",
        common=True,
        title="Fit by groups",
    )


class GroupOverrides(Schema):
    """The option by which one group of a batch differs from the rest."""

    in_group: Conditions = option(
        Heading.DATA,
        (),
        "An option for one group alone, such as north:max-age=9.",
        "GROUP:OPTION=VALUE",
        title="Options for one group",
    )


class _Study(Schema):
    fits: list[dict[str, Any]]
    defaults: dict[str, Any] = {}  # noqa: RUF012
    out: str | None = None


def group_seed(seed: int, labels: Mapping[str, str]) -> int:
    """Return a group's seed, which depends on its labels and not on its place in the batch."""
    return (seed + int.from_bytes(_digest(labels)[:4])) % 2**31


def plan_groups(name: str, raw: RawOptions, release: str) -> BatchPlan:
    """Plan `sizemort batch MODEL`: a fit for each group of one table."""
    raw = raw.overridden({})
    in_group = raw.take(GroupOverrides).in_group
    model, options, by = _parse(name, raw, release)
    if not by:
        raise InputError(
            f"A batch needs {mention('by', 'COLUMN')}, the column or columns that name each group."
        )
    reading = Reading()

    def split(given: RawOptions, reading: Reading) -> Groups[Any]:
        own, parsed, columns = _parse(name, given, release)
        return own.read_groups(parsed, columns, reading)

    groups = _groups(model, options, by, read_or_offer(split, raw, reading), {}, reading, release)
    overrides = [override_of(entry, "in_group") for entry in in_group]
    for part in dict.fromkeys(override.part for override in overrides):
        if label_key(part) not in (label_key(group.name) for group in groups):
            raise InputError(
                f"{mention('in_group')} names '{part}', which is no group of this batch. "
                f"{suggestion(part, (group.name for group in groups))}"
            )
    groups = [_with_own_options(group, name, raw, overrides, release) for group in groups]
    identity = {"model": name, "by": list(by), "data": list(reading.sources)[:1]}
    words = ["batch", name, "--by", ",".join(by), *typed_words({"in_group": in_group})]
    return BatchPlan(identity, groups, reading, release, command_line(words, options), in_group)


def _with_own_options(
    group: Group, name: str, raw: RawOptions, overrides: list[Override], release: str
) -> Group:
    """Read a group again, if --in-group gives it options of its own."""
    if not (own := [one for one in overrides if label_key(one.part) == label_key(group.name)]):
        return group
    fields = model_for(name, raw.values).Options.model_fields
    allowed = {key: field for key, field in fields.items() if key not in ("data", "by", "pool")}
    changed = RawOptions(overridden(raw.values, own, allowed, "in_group"))
    model, options, by = _parse(name, changed, release)
    reading, labels = Reading(), tuple(group.labels.values())
    readers = model.read_groups(options, by, reading)
    if labels not in readers:
        raise InputError(f"{mention('in_group')} leaves no rows in '{group.name}'. Change it.")
    return _groups(model, options, by, {labels: readers[labels]}, {}, reading, release)[0]


def read_study(file: Path) -> tuple[list[dict[str, Any]], dict[str, Any]]:
    """Read a study's fits, and its defaults, among which are the batch's own options."""
    from sizemort.tables.yaml_files import as_options, read_yaml

    study = _Study.parse(read_yaml(file, Reading()), str(file))
    if not study.fits:
        raise InputError(f"{file}: 'fits' is empty. List at least one.")
    defaults = as_options(study.defaults | ({"out": study.out} if study.out else {}), file)
    return [as_options(entry, file) for entry in study.fits], defaults


def plan_study(file: Path, fits: list[dict[str, Any]], release: str) -> BatchPlan:
    """Plan the fits that a study file lists.

    A slip in the study itself stops it at once. A bad data file fails only its own fit.
    """
    reading, groups, names = Reading(), [], set()
    for number, entry in enumerate(fits, start=1):
        values, place = dict(entry), f"{file}, fit {number}"
        if "model" not in values:
            raise InputError(f"{place} has no model. Add 'model: ig', here or under defaults.")
        model = str(values.pop("model"))
        labels = {"fit": str(values.pop("name", f"{model}-{number}"))}
        if label_key(labels["fit"]) in names:
            raise InputError(f"{place}: the name '{labels['fit']}' is used twice. Rename one.")
        names.add(label_key(labels["fit"]))
        (fitted, options, by), own = _parse(model, RawOptions(values, place), release), Reading()
        try:
            readers: Groups[Any] = (
                fitted.read_groups(options, by, own) if by else {(): partial(fitted.read, options)}
            )
            groups += _groups(fitted, options, by, readers, labels, own, release)
        except InputError as error:
            groups.append(Group(labels, error))
        reading.sources |= own.sources
    return BatchPlan(
        {"study": file.name}, groups, reading, release, shlex.join(["sizemort", "batch", str(file)])
    )


def _parse(
    name: str, raw: RawOptions, release: str
) -> tuple[AnyModel, FitOptions, tuple[str, ...]]:
    raw = raw.overridden(releases.with_former_defaults(name, raw.values, release))
    model = model_for(name, raw.values)
    # A pooled fit takes `by` itself.
    by = () if "by" in model.Options.model_fields else raw.take(Grouping).by
    if clashes := set(by) & {"fit", EVIDENCE_COLUMN, *STATUS_COLUMNS, *SUMMARY_COLUMNS}:
        raise InputError(
            f"{mention('by', listing(clashes))} would clash with a column of the results. Rename "
            "it."
        )
    return model, raw.rest(model.Options), by


def _groups(
    model: AnyModel,
    options: FitOptions,
    by: tuple[str, ...],
    readers: Groups[Any],
    labels: dict[str, str],
    reading: Reading,
    release: str,
) -> list[Group]:
    return [
        make_group(
            labels | dict(zip(by, values, strict=True)),
            model,
            for_group(options, dict(zip(by, values, strict=True))),
            read,
            deepcopy(reading),
            release,
        )
        for values, read in readers.items()
    ]


def for_group(options: FitOptions, labels: dict[str, str]) -> FitOptions:
    """Add a group's labels to its filters, so that its own folder says which rows it holds."""
    replaced = {label_key(column) for column in labels}
    kept = [c for c in getattr(options, "where", ()) if label_key(c.split("=")[0]) not in replaced]
    own = [f"{column}={label}" for column, label in labels.items()]
    return options.model_copy(update={"where": (*kept, *own)}) if labels else options


def make_group(
    labels: dict[str, str],
    model: AnyModel,
    options: FitOptions,
    read: Callable[[Reading], Any],
    reading: Reading,
    release: str,
) -> Group:
    """Read one group's data and make its job. A refusal is kept in place of the job."""
    options = options.model_copy(update={"seed": group_seed(options.seed, labels)})
    try:
        data = read(reading)
    except InputError as error:
        return Group(labels, error, options, tuple(reading.sources.values()))
    job = make_job(model, options, data, reading)
    job = job.with_priors(
        **releases.former_priors(model.name, release, job.priors.model_fields_set)
    )
    return Group(labels, job, options, tuple(reading.sources.values()))


def _digest(labels: Mapping[str, str]) -> bytes:
    pairs = sorted((label_key(column), label_key(label)) for column, label in labels.items())
    return hashlib.sha256(repr(pairs).encode()).digest()
