"""A finished fit: run.json's contents, and the tables beside it."""

import hashlib
import json
import platform
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import chain, repeat
from pathlib import Path
from typing import Any

import numpy as np

from sizemort.core import releases
from sizemort.core.arrays import Columns, Draws, jsonable
from sizemort.core.findings import Caution, Choice, Conclusion, Curve, Reading
from sizemort.core.schema import Schema
from sizemort.inference.axis_titles import size_title
from sizemort.inference.diagnostics import Diagnostics
from sizemort.models import model_for
from sizemort.models.protocol import AnyJob, Tidy
from sizemort.version import __version__

FORMAT_VERSION = 4


class TableEntry(Schema):
    """How one of a fit's tables is shown: its title, whether it is printed, and which columns."""

    title: str
    printed: bool
    shown: tuple[str, ...] | None


class Record(Schema):
    """What run.json holds, less the list of files.

    A new field needs a default, for older folders.
    """

    format_version: int = FORMAT_VERSION
    model: str
    options: dict[str, Any]
    priors: dict[str, Any]
    seed: int
    engine: str | None
    sampler: dict[str, Any] | None
    versions: dict[str, str]
    inputs: dict[str, str]  # name -> SHA-256
    data: dict[str, Any]
    fingerprint: str
    notes: tuple[str, ...]
    plan: tuple[Choice, ...] = ()  # folders before format 4 have none
    size_columns: tuple[str, ...] = ()
    diagnostics: Diagnostics
    conclusions: tuple[str, ...]
    conclusion_codes: tuple[str, ...] = ()
    warnings: tuple[Caution, ...]
    facts: dict[str, Any]
    tables: dict[str, TableEntry]
    seconds: float

    def coded_conclusions(self) -> list[Conclusion]:
        """Return the conclusions with their codes, which are blank before format 3."""
        codes = chain(self.conclusion_codes, repeat(""))
        return [Conclusion(code, text) for code, text in zip(codes, self.conclusions, strict=False)]


@dataclass(frozen=True)
class Result:
    """A finished fit, with its record, estimates, draws, curves, tables and data."""

    record: Record
    summary: Columns
    draws: Draws
    curves: Columns
    tables: dict[str, Columns]
    data: dict[str, Columns]
    statistics: Draws  # of the sampler, at each draw; folders before format 3 have none

    @cached_property
    def job(self) -> AnyJob:
        """The job that gives this result, made from what is stored alone."""
        record = self.record
        model = model_for(record.model, record.options)
        priors = releases.former_priors(record.model, record.versions["sizemort"]) | record.priors
        former = releases.with_former_defaults(record.model, record.options)
        # A former default may belong to another variant of the model.
        own = {name: former[name] for name in former.keys() & model.Options.model_fields.keys()}
        return AnyJob(
            model,
            model.Options.parse(own | record.options, "run.json"),
            model.restore(Tidy(self.data, record.data)),
            model.Priors.parse(priors, "run.json"),
            Reading(list(record.notes), [], dict(record.inputs)),
        )

    def inherited_cautions(self) -> list[Caution]:
        """Return the warnings that also apply to whatever is computed from this fit."""
        model = self.job.model
        passed_on = {"unconverged", *model.verdict_blockers, *model.inherited_warnings}
        return [
            Caution(caution.code, f"From the fit: {caution.message}")
            for caution in self.record.warnings
            if caution.code in passed_on
        ]

    def inherited_blockers(self) -> dict[str, str]:
        """Return the warnings that leave no verdict on what is computed from it, each with why."""
        excused = self.record.facts.get("excused", ())
        blockers = self.job.model.verdict_blockers
        return {code: why for code, why in blockers.items() if code not in excused}

    def label(self, parameter: str) -> str:
        """Return what a parameter means: the model's label, or else its name in words."""
        name, _, element = parameter.removesuffix("]").partition("[")
        text = self.job.model.label(self.job, name) or name.replace("_", " ").capitalize()
        text = text.replace("{length}", self.record.data.get("unit") or "size unit")
        return f"{text}: {element.replace('_', ' ')}" if element else text

    def size_title(self, when: str = "") -> str:
        """Return a title for an axis of size, in the user's own words and unit."""
        return size_title(self.record.size_columns, when, self.record.data.get("unit"))

    def axes_of(self, curve: Curve) -> Curve:
        """Return a curve with any axis of size titled in the user's own words and unit."""
        if curve.is_size:
            return replace(curve, y=self.size_title(curve.y))
        return replace(curve, x=self.size_title(curve.x)) if curve.is_by_size else curve

    def estimate(self, parameter: str) -> dict[str, float] | None:
        """Return a parameter's row of the summary, or None if it has none."""
        if parameter not in self.summary["parameter"]:
            return None
        index = list(self.summary["parameter"]).index(parameter)
        return {name: values[index] for name, values in self.summary.items()}


def fingerprint(job: AnyJob) -> str:
    """Return a hash of the job that changes when, and only when, the fit could.

    Where the files were does not matter.
    """
    tidy = job.model.tidy(job.data)
    options = job.options.model_dump(exclude=job.options.sources())
    parts = [__version__, job.model.name, options, job.priors.model_dump(), tidy.about, tidy.tables]
    return hashlib.sha256(json.dumps(parts, default=jsonable).encode()).hexdigest()


@cache
def versions() -> dict[str, str]:
    """Return the versions, platform and processor that identical draws depend on.

    The processor matters because maths libraries pick their code by it.
    """
    return {
        "sizemort": __version__,
        "python": platform.python_version(),
        "numpy": np.__version__,
        "platform": " ".join([platform.system(), platform.machine(), *platform.libc_ver()]).strip(),
        "processor": _processor(),
    }


def _processor() -> str:
    try:
        with Path("/proc/cpuinfo").open(encoding="utf-8") as info:
            return next(line for line in info if "model name" in line).split(":")[1].strip()
    except (OSError, StopIteration):
        return platform.processor()
