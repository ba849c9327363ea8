"""YAML configs, priors and studies."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import yaml

from sizemort.core.findings import Reading
from sizemort.errors import InputError
from sizemort.tables import files, limits

_PATH_KEYS = ("pre", "post", "data", "increments", "out", "run")


class _Loader(yaml.SafeLoader):
    """A loader that leaves scalars as text for the schema to type.

    1e-3 is then a number, and 'NO' a site.
    """

    yaml_implicit_resolvers = {  # noqa: RUF012
        first: [rule for rule in rules if rule[0].endswith((":null", ":merge"))]
        for first, rules in yaml.SafeLoader.yaml_implicit_resolvers.items()
    }

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        """Build a mapping, and refuse a key that is given twice."""
        seen = set()
        for key, _ in node.value:
            if str(key.value) in seen:
                problem = f"'{key.value}' is given twice"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
            seen.add(str(key.value))
        return super().construct_mapping(node, deep)


def read_yaml(path: files.File, reading: Reading) -> dict[str, Any]:
    """Read a YAML file of 'key: value' lines, refusing one that is too large or too deep."""
    name = files.display_name(path)
    text = files.decode(name, files.read_bytes(path, reading, limits.YAML_BYTES), None, reading)
    # Editors and web pages put in tabs and no-break spaces where YAML allows only spaces.
    text = re.sub(r"(?m)[ \t]+(?=\r?$)|(?<=:)\t", " ", text.replace("\u00a0", " "))
    try:
        _check_size(name, yaml.parse(text, _Loader))
        content = yaml.load(text, _Loader)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        place = f"{name}, line {mark.line + 1}" if mark else name
        problem = getattr(error, "problem", None) or getattr(error, "reason", "unreadable")
        raise InputError(
            f"{place}: not valid YAML ({problem}). Indent with spaces, and put text that holds "
            "a colon or a backslash in single quotes."
        ) from None
    if not isinstance(content, dict):
        raise InputError(f"{name} should hold 'key: value' lines, but has none at its top level.")
    return content


def _check_size(name: str, events: Iterable[Any]) -> None:
    """Count values as aliases would expand them, without expanding any."""
    sizes: dict[str, int] = {}
    open_nodes: list[tuple[str | None, int]] = []
    total = 0
    for event in events:
        total += sizes.get(event.anchor or "", 1) if isinstance(event, yaml.AliasEvent) else 1
        if isinstance(event, yaml.CollectionStartEvent):
            open_nodes.append((event.anchor, total))
            sizes[event.anchor or ""] = limits.YAML_VALUES  # until closed, it would hold itself
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before = open_nodes.pop()
            sizes[anchor or ""] = total - before
        if len(open_nodes) > limits.YAML_DEPTH or total > limits.YAML_VALUES:
            raise InputError(
                f"{name}, line {event.start_mark.line + 1}: a YAML file may nest "
                f"{limits.YAML_DEPTH} deep and hold {limits.YAML_VALUES:,} values. Simplify it."
            )


def as_options(entries: Any, file: Path) -> dict[str, Any]:
    """Turn a config's mapping into keyword options, with paths taken from the file's folder."""
    if not isinstance(entries, Mapping):
        raise InputError(f"{file}: expected 'key: value' pairs; got {entries!r:.60}.")
    options = {
        str(name).replace("-", "_"): given for name, given in entries.items() if given is not None
    }
    for key, value in options.items():
        if isinstance(value, str) and value != files.STANDARD_INPUT:
            path = file.parent / Path(value.replace("\\", "/")).expanduser()
            if key in _PATH_KEYS or (
                key in ("priors", "lengths") and (path.suffix or path.exists())
            ):
                options[key] = str(path)
    return options
