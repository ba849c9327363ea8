"""Record what this version offers to scripts, as tests/fixtures/interface-VERSION.json.

Run it on the commit of a release. It repeats every command line that an earlier release recorded,
and then any that are given as arguments.
"""

import csv
import inspect
import json
import re
import sys
import tempfile
from contextlib import chdir
from pathlib import Path
from typing import get_args, get_type_hints

import typer
from typer.testing import CliRunner

import sizemort
from sizemort.core.warning_codes import warning_codes
from sizemort_cli.main import app

FIXTURES = Path(__file__).resolve().parents[1] / "tests/fixtures"
EARLIER = [json.loads(path.read_bytes()) for path in sorted(FIXTURES.glob("interface-*.json"))]
INTERNAL = ("unworded", "under_options", "withdraw_tried")  # of errors, for the front ends


def commands(command, words=()):
    """Yield the words of each command, with its parser."""
    subcommands = list(getattr(command, "commands", ()))
    if not (words and subcommands):
        yield " ".join(words), command
    for word in subcommands:
        own = command.resolve_command(command.context_class(command), [word])[1]
        yield from commands(own, (*words, word))


def flags(words, command):
    kinds = {"switches": [], "repeated": [], "single": []}
    for one in command.params:
        if one.opts[0].startswith("--"):
            kind = "switches" if one.is_flag else "repeated" if one.multiple else "single"
            kinds[kind].append(one.opts[0])
    text = CliRunner().invoke(app, [*words.split(), "--help-all"]).stdout
    choices = re.findall(r"^ +(--\S+) ([a-z0-9|-]+\|[a-z0-9-]+)\s", text, re.MULTILINE)
    kinds["choices"] = ["=".join(choice) for choice in choices]
    return {kind: " ".join(found) for kind, found in kinds.items()}


def python_interface():
    public = {name: getattr(sizemort, name) for name in sizemort.__all__}
    classes = {name: one for name, one in public.items() if inspect.isclass(one)}
    errors = {name: one for name, one in classes.items() if issubclass(one, Exception)}
    functions = {name: one for name, one in public.items() if inspect.isfunction(one)}
    members = {
        name: [
            member
            for member in dir(one("why") if name in errors else one)
            if not member.startswith("_") and not hasattr(Exception, member)
            if member not in INTERNAL
        ]
        for name, one in classes.items()
    }
    methods = {
        f"{name}.{member}": getattr(one, member)
        for name, one in classes.items()
        for member in members[name]
        if inspect.isfunction(getattr(one, member, None))
    }
    parameters = {
        name: inspect.signature(one).parameters.values()
        for name, one in (functions | methods | {"InputError": sizemort.InputError}).items()
    }
    unpacked = {n: get_args(get_type_hints(one).get("options")) for n, one in functions.items()}
    return {
        "names": " ".join(sorted(public)),
        "signatures": {
            n: [f"{p.name}:{p.kind.name}" for p in own] for n, own in parameters.items()
        },
        "optional": {
            name: " ".join(p.name for p in own if p.default is not p.empty)
            for name, own in parameters.items()
        },
        "keywords": {n: " ".join(own[0].__annotations__) for n, own in unpacked.items() if own},
        "members": {name: " ".join(own) for name, own in members.items()},
        "exit_codes": {name: one.exit_code for name, one in errors.items()},
        "bases": {name: one.__base__.__name__ for name, one in classes.items()},
    }


def outputs(line):
    """Run a command line, and return its exit code, its JSON keys, and its files' columns."""
    done = CliRunner().invoke(app, [*line.split(), "--json"], catch_exceptions=False)
    document, out = json.loads(done.stdout), Path(line.split()[-1])
    record = {
        "exit_code": done.exit_code,
        "json": " ".join(document),
        "facts": " ".join(document.get("facts", ())),
    }
    if "--out" in line and out.is_dir():
        names = sorted(p.relative_to(out).as_posix() for p in out.rglob("*") if p.is_file())
        names = [name for name in names if not name.startswith(("groups/", "."))]
        record["files"] = {name: header(out / name) for name in names if name.endswith(".csv")}
        record["other_files"] = " ".join(name for name in names if not name.endswith(".csv"))
    return record


def header(path):
    with path.open(encoding="utf-8-sig") as file:
        return ",".join(next(csv.reader(file)))


def main():
    lines = dict.fromkeys([*(line for one in EARLIER for line in one["runs"]), *sys.argv[1:]])
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        runs = {line: outputs(line) for line in lines}
    parsers = commands(typer.main.get_command(app))
    record = {"flags": {words: flags(words, command) for words, command in parsers}}
    record |= python_interface() | {
        "warning_codes": " ".join(sorted(warning_codes())),
        "runs": runs,
    }
    path = FIXTURES / f"interface-{sizemort.__version__}.json"
    path.write_text(json.dumps(record, indent=1) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
