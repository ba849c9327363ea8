"""Write the API's typed keywords from the options: python tools/make_keywords.py"""

import subprocess
import sys
from pathlib import Path
from typing import Annotated, Any, Literal, get_args, get_origin

from sizemort.commands import check, estimate, export, fit, predict, reproduce, ypr
from sizemort.models import MODELS

TARGET = Path(__file__).parents[1] / "src/sizemort/api/keywords.py"
HEAD = '''"""Each function's keywords. Written by tools/make_keywords.py: do not edit."""

import os
from collections.abc import Mapping, Sequence
from typing import IO, Any, Literal, TypedDict

import pandas as pd
from numpy.typing import ArrayLike

PathLike = str | os.PathLike[str]
Data = PathLike | bytes | IO[Any] | pd.DataFrame | Mapping[str, Any] | ArrayLike
Names = str | Sequence[str]
Numbers = str | float | Sequence[float]
'''


def accepted(name, kind):
    """What a caller may pass for a field, which is more than it is parsed to."""
    origin, parts = get_origin(kind), get_args(kind)
    if name == "priors":
        return "PathLike | Mapping[str, Any]"
    if name == "m" and kind == str | None:
        return "PathLike | Numbers"
    if origin is Literal:
        return f"Literal[{', '.join(map(repr, parts))}]"
    if origin is tuple:
        inner = accepted(name, parts[0])
        if inner == "str":
            return "Names | Mapping[str, Any]" if name in CONDITIONS else "Names"
        return "Numbers | Sequence[Numbers]" if inner == "Numbers" else "Numbers"
    if origin is Annotated or parts:
        return accepted(name, parts[0])
    return {Any: "Data", Path: "PathLike"}.get(kind, kind.__name__)


CONDITIONS = ("where", "tag_where", "log_where", "in_file", "column", "at", "group")


def keywords(options, positional=()):
    return {n: accepted(n, f.annotation) for n, f in options.items() if n not in positional}


def declaration(name, own, parent=None):
    lines = [f"    {key}: {kind}\n" for key, kind in own.items()]
    about = "every fit takes" if name == "Fit" else f"are for {name}"
    lines.insert(0, f'    """The keywords that {about}."""\n\n')
    return f"class {name}Keywords({parent or 'TypedDict'}, total=False):\n{''.join(lines)}"


def source():
    fits = {}
    for model in MODELS:
        options = fit.subcommand(model).options
        positional = ("pre", "post") if "pre" in options else ("data",)
        fits[model.title().replace("-", "")] = keywords(options, positional)
    shared = {k: v for k, v in fits["Ig"].items() if all(f.get(k) == v for f in fits.values())}
    parts = [HEAD, declaration("Fit", shared)]
    for name, own in fits.items():
        parts.append(declaration(name, {k: own[k] for k in own if k not in shared}, "FitKeywords"))
    for module in (check, predict, estimate, ypr, reproduce, export):
        name = module.__name__.split(".")[-1].title()
        parts.append(declaration(name, keywords(module.COMMAND.options)))
    command = [sys.executable, "-m", "ruff", "format", "--stdin-filename", str(TARGET)]
    return subprocess.check_output(command, input="\n\n".join(parts), text=True)


if __name__ == "__main__":
    TARGET.write_text(source(), encoding="utf-8")
