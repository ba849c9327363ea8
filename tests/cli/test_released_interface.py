"""All that release 0.1.0 offered to scripts, as recorded from it, must still be there."""

import csv
import inspect
import json
import re
from pathlib import Path

import pytest

import sizemort
from sizemort.api import keywords
from support import FIXTURES, ROOT

RELEASED = json.loads((FIXTURES / "interface-0.1.0.json").read_text())


@pytest.mark.parametrize("command", RELEASED["flags"])
def test_flags(cli, command):
    text = cli(*command.split(), "--help").stdout.split("Options:")[1]
    entries = {entry.split()[0]: entry for entry in re.split(r"\n  (?=-)", text)[1:]}
    for kind, flags in RELEASED["flags"][command].items():
        for flag in flags.split():
            assert bool(re.match(rf"{flag} \S", entries[flag])) == (kind != "switches"), flag
            if kind == "repeated":
                assert re.search(r",\.\.\.|May\s+be\s+repeated", entries[flag]), flag


def test_functions_keywords_and_classes():
    assert set(RELEASED["names"].split()) <= set(sizemort.__all__)
    for name, released in RELEASED["signatures"].items():
        function = sizemort.Fit.save if name == "Fit.save" else getattr(sizemort, name)
        now = [f"{p.name}:{p.kind.name}" for p in inspect.signature(function).parameters.values()]
        assert now[: len(released)] == released
    for name, released in RELEASED["keywords"].items():
        now = getattr(keywords, f"{name[4:].title()}Keywords").__annotations__
        assert set(released.split()) <= set(now)
    for name, released in RELEASED["members"].items():
        assert set(released.split()) <= set(dir(getattr(sizemort, name)))


def test_warning_codes():
    source = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "src").rglob("*.py"))
    now = re.findall(r'(?:warn|Caution)\(\s*"(\w+)"', source)
    assert set(RELEASED["warning_codes"].split()) <= set(now)


def test_exit_codes_json_keys_and_columns(cli):
    for line, released in RELEASED["runs"].items():
        document = cli.json(*line.split(), exits=released["exit_code"])
        assert set(released["json"].split()) <= set(document), line
        assert set(released["facts"].split()) <= set(document.get("facts", ())), line
        for name, columns in released.get("files", {}).items():
            with (Path(line.split()[-1]) / name).open(encoding="utf-8-sig") as file:
                now = iter(next(csv.reader(file)))
            assert all(column in now for column in columns.split(",")), (line, name)  # in order
