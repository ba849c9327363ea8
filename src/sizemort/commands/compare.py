"""Rank fits, or set them side by side."""

import os
from collections.abc import Sequence
from pathlib import Path

from sizemort.commands.saving import and_save
from sizemort.commands.usage import Argument, Command, options_of
from sizemort.errors import InputError
from sizemort.inference import comparison
from sizemort.inference.result import Result
from sizemort.render.presentation import Presentation
from sizemort.store import folder
from sizemort.store.destination import Destination


def compare(results: dict[str, Result]) -> Presentation:
    """Set fits side by side, and rank them if they are to the same data."""
    findings = comparison.compare(results)
    methods = "The fits' estimates were set side by side."
    if "loo" in findings.tables:
        methods += (
            " They were ranked by how well each predicted observations that were left out in turn, "
            "which was approximated by Pareto-smoothed importance sampling (Vehtari et al. 2017)."
        )
    return Presentation("compare", "Comparison of fits", findings, methods=methods)


def loaded(folders: Sequence[Path]) -> dict[str, Result]:
    """Read the fits in these folders, each under a short name."""
    return dict(zip(_names(folders), map(folder.load_intact, folders), strict=True))


def _names(folders: Sequence[Path]) -> list[str]:
    """Choose short names that tell the folders apart."""
    paths = [folder.resolve() for folder in folders]
    if len(set(paths)) < len(paths):
        raise InputError("A results folder is named twice. Give each once.")
    if len({path.name for path in paths}) == len(paths):
        return [path.name for path in paths]
    return [path.relative_to(os.path.commonpath(paths)).as_posix() for path in paths]


COMMAND = Command(
    lambda folders, given, _: and_save(lambda _: compare(loaded(folders)), given),
    ["sizemort-out/ig-001 sizemort-out/ig-002", "north south --out both"],
    options_of(Destination),
    [Argument("folders", "The results of two or more fits.", list[Path])],
    "Converged fits to the same data are ranked by PSIS-LOO.",
)
