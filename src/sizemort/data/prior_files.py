"""Where a set of priors comes from."""

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from sizemort.core.arrays import jsonable
from sizemort.core.findings import Reading
from sizemort.core.resources import CONFIGS
from sizemort.errors import InputError, mention, suggestion
from sizemort.tables.files import FileContent


def presets_of(model: str) -> dict[str, Path]:
    """Return the file of each named set of priors that comes with a model."""
    return {path.stem: path for path in (CONFIGS / "priors" / model).glob("*.yaml")}


def prior_entries(
    model: str, choice: Any, reading: Reading, default: str | None = None
) -> tuple[Mapping[str, Any], str]:
    """Return the entries of a preset, a YAML file or a mapping, and their name in messages."""
    if isinstance(choice, Mapping):
        text = json.dumps(jsonable(choice), sort_keys=True, default=str)
        reading.sources["the priors"] = hashlib.sha256(text.encode()).hexdigest()
        return choice, "the priors"
    name = default if choice is None or str(choice) == "default" else str(choice)
    if name is None:
        return {}, "the default priors"
    from sizemort.tables.yaml_files import read_yaml

    if isinstance(choice, FileContent):
        return read_yaml(choice, reading), choice.name
    presets = presets_of(model)
    if name in presets:
        return read_yaml(presets[name], Reading()), f"the priors '{name}'"
    if not Path(name).exists() and not Path(name).suffix:
        raise InputError(
            f"{mention('priors', name)} is neither a file nor a set of priors for {model}. "
            + suggestion(name, ["default", *sorted(presets)])
        )
    return read_yaml(name, reading), name
