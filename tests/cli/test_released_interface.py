"""All that each release offered to scripts, as recorded from it, must still be there."""

import csv
import inspect
import re
from pathlib import Path
from typing import get_args, get_type_hints

import pytest
import typer

import sizemort
from sizemort_cli.main import app
from support import RELEASES

each_release = pytest.mark.parametrize("released", RELEASES.values(), ids=RELEASES)


def recorded(section):
    """Each entry of a section, with what every release that has it recorded."""
    entries = {}
    for released in RELEASES.values():
        for name, record in released.get(section, {}).items():
            entries.setdefault(name, []).append(record)
    return entries


def public(name):
    found = sizemort
    for part in name.split("."):
        found = getattr(found, part)
    return found


@pytest.mark.parametrize("command", recorded("flags"))
def test_flags(cli, command):
    """Asked of the parser, as the help leaves out flags that a command has no use for."""
    found = typer.main.get_command(app)
    for word in command.split():
        found = found.resolve_command(found.context_class(found), [word])[1]
    flags = {flag: one for one in found.params for flag in one.opts}
    text = cli(*command.split(), "--help-all").stdout
    for released in recorded("flags")[command]:
        for kind in ("switches", "repeated", "single"):
            for flag in set(released[kind].split()) - {"--help"}:
                assert flags[flag].is_flag == (kind == "switches"), flag
                assert flags[flag].multiple or kind != "repeated", flag
        for choice in released.get("choices", "").split():
            flag, values = choice.split("=")
            assert set(values.split("|")) <= set(
                re.search(rf"{flag} (\S+\|\S+)", text)[1].split("|")
            )


@each_release
def test_names_and_signatures(released):
    assert set(released["names"].split()) <= set(sizemort.__all__)
    for name in released["names"].split():
        assert hasattr(sizemort, name)
    for name, then in released["signatures"].items():
        parameters = inspect.signature(public(name)).parameters.values()
        assert [f"{p.name}:{p.kind.name}" for p in parameters][: len(then)] == then, name
        optional = set(released.get("optional", {}).get(name, "").split())
        assert optional <= {p.name for p in parameters if p.default is not p.empty}, name


@each_release
def test_keywords(released):
    for name, then in released["keywords"].items():
        (keywords,) = get_args(get_type_hints(public(name))["options"])
        assert set(then.split()) <= set(keywords.__annotations__), name


def test_functions_with_untyped_keywords_take_their_flags():
    quick = {"draws": 20, "chains": 2, "jobs": 1, "no_plots": True}
    ages = sizemort.simulate("catch-curve", z=0.6, n=400, seed=2).tables["data"]
    batch = sizemort.batch("catch-curve", data=ages.assign(lake="a"), by="lake", **quick)
    assert {"status", "summary"} <= set(batch.tables)
    power = sizemort.power("catch-curve", z=0.6, sizes=[200], replicates=2, jobs=1, no_plots=True)
    assert "accuracy" in power.tables


@each_release
def test_classes(released):
    for name, then in released["members"].items():
        is_error = name in released.get("exit_codes", ())
        # An error's members may be set only when it is made.
        assert set(then.split()) <= set(dir(public(name)("why") if is_error else public(name)))
    for name, exit_code in released.get("exit_codes", {}).items():
        assert public(name).exit_code == exit_code, name
    for name, bases in released.get("bases", {}).items():
        assert set(bases.split()) <= {base.__name__ for base in public(name).__mro__}, name


@pytest.mark.slow
def test_exit_codes_json_keys_and_columns(cli):
    """In one folder and in order, as later lines read what earlier ones wrote."""
    for line, records in recorded("runs").items():
        document = cli.json(*line.split(), exits=records[0]["exit_code"])
        out = Path(line.split()[-1])
        for released in records:
            assert released["exit_code"] == records[0]["exit_code"], line
            assert set(released["json"].split()) <= set(document), line
            assert set(released["facts"].split()) <= set(document.get("facts", ())), line
            for key, inner in released.get("within", {}).items():
                now = document[key][0] if isinstance(document[key], list) else document[key]
                assert set(inner.split()) <= set(now), (line, key)
            for name in released.get("other_files", "").split():
                assert (out / name).is_file(), (line, name)
            for name, columns in released.get("files", {}).items():
                with (out / name if out.is_dir() else out).open(encoding="utf-8-sig") as file:
                    now = iter(next(csv.reader(file)))
                assert all(column in now for column in columns.split(",")), (line, name)  # in order
