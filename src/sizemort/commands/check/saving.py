"""Save the plan by which a table was read, as a config for `fit` and `batch`."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from sizemort.commands.check import kinds
from sizemort.commands.check.understood import Understood
from sizemort.core.findings import Choice
from sizemort.core.schema import Heading, Schema, is_none, option
from sizemort.errors import InputError, OutputError, mention
from sizemort.plans.configs import config_text
from sizemort.plans.roles import SHORT_FORMS
from sizemort.tables.files import STANDARD_INPUT
from sizemort.tables.reader import is_path

# What these say is in the plan's own lines.
_IN_THE_PLAN = {*SHORT_FORMS, "increment_columns", "column", "column_unit", "age_unit", "kind"}


class SavingOptions(Schema):
    """Where `check` writes a plan."""

    save_config: Path | None = option(
        Heading.OUTPUT,
        None,
        "Write the plan as a config for fit and batch.",
        "FILE.yaml",
        common=True,
    )
    force: bool = option(Heading.OUTPUT, False, "Replace that file, if it is another config.")


def save_config(
    found: Understood, file: object, given: Mapping[str, object], target: SavingOptions
) -> None:
    """Write the plan, with the other options for reading that were `given`."""
    path = Path(str(target.save_config))
    if path.suffix.casefold() not in (".yaml", ".yml"):
        raise InputError(f"{mention('save_config', path)} needs a name that ends in .yaml.")
    schema = kinds.schema_for(found.kind, given)
    own = {name: given[name] for name in schema.model_fields if name in given}
    options = schema.parse(own | {"data": file})
    lines = {name: getattr(options, name) for name in own if name not in _IN_THE_PLAN}
    for name, source in (lines | {"data": file}).items():
        if name in ("data", "lengths"):  # a config's paths are relative to its own folder
            is_saved = is_path(source) and str(source) != STANDARD_INPUT
            lines[name] = _relative(str(source), path.parent) if is_saved else None
    lines = {"kind": found.kind} | {n: value for n, value in lines.items() if value is not None}
    text = config_text(_choices(found, "lengths" in lines), lines, found.reading.unsettled)
    try:
        if path.exists() and not target.force and path.read_bytes() != text.encode():
            raise InputError(f"{path} exists. Choose another name, or give {mention('force')}.")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text.encode())
    except OSError as error:
        raise OutputError(f"{path} cannot be written: {error.strerror}.") from None
    found.reading.note(f"The plan was saved as {path}. Give it to --config.")


def _choices(found: Understood, has_lengths: bool) -> list[Choice]:
    """Return the table's own plan, and the roles and units of any file of --lengths."""
    own = [choice for choice in found.reading.plan if choice.file == found.table.name]
    others = [one for one in found.reading.plan if one not in own and one.key and has_lengths]
    return own + [replace(choice, key=f"lengths.{choice.key}") for choice in others]


def _relative(source: str, folder: Path) -> str:
    if is_none(source) or Path(source).is_absolute():
        return source
    try:
        return Path(os.path.relpath(source, folder)).as_posix()
    except ValueError:  # on another drive
        return str(Path(source).resolve())
