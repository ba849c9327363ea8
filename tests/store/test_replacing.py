"""Whatever stops a save, one whole set of results survives."""

import errno
import itertools
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import sizemort
from sizemort import OutputError
from sizemort.store import disk, replacing
from support import EXAMPLES, write

OUT = Path("home/out")


def results(label, *names):
    manifest = {"versions": {"sizemort": label}, "files": dict.fromkeys(names, "")}
    return dict.fromkeys(names, label.encode()) | {"run.json": json.dumps(manifest).encode()}


OLD, NEW = (
    results("old", "a.csv", "data/b.csv", "c.png"),
    results("new", "a.csv", "data/b.csv", "d.svg"),
)


def contents(folder):
    files = (p for p in folder.rglob("*") if p.is_file() and replacing.PARTIAL not in str(p))
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


@pytest.fixture(autouse=True)
def _no_waiting(monkeypatch):
    monkeypatch.setattr(replacing, "PAUSES", (0, 0))


@pytest.fixture(params=[{}, {"notes.txt": b"mine"}], ids=["as a folder", "file by file"])
def own(request):
    return request.param


def lay_out(files):
    shutil.rmtree(OUT.parent, ignore_errors=True)
    for name, content in files.items():
        write(OUT / name, content)


def break_operations(patch, fails, code):
    counter, failed = itertools.count(), []

    def breakable(real):
        def operation(path, *arguments, **keywords):
            if fails(next(counter), [str(p) for p in (path, *arguments)]):
                failed.append(path)
                raise OSError(code, os.strerror(code), str(path))
            return real(path, *arguments, **keywords)

        return operation

    for name in ("mkdir", "write_bytes", "rename", "replace", "unlink", "rmdir"):
        patch.setattr(Path, name, breakable(getattr(Path, name)))
    return failed


@pytest.mark.parametrize("code", [errno.EIO, errno.EACCES])
@pytest.mark.parametrize("times", [1, 3, 1000])
def test_a_failure_at_each_operation(own, code, times):
    for step in itertools.count():
        lay_out(OLD | own)
        with pytest.MonkeyPatch.context() as patch:
            failed = break_operations(patch, lambda n, _, s=step: s <= n < s + times, code)
            try:
                disk.write_folder(NEW, OUT, "", force=True)
                expected, message = NEW, ""
            except OutputError as error:
                expected, message = OLD, str(error)
        if "safe in" in message:  # the way back was broken too
            assert times > 1
            assert "run.json" not in contents(OUT)
            disk.check_target(OUT, force=True)
        assert contents(OUT) == expected | own
        assert not list(OUT.parent.rglob(replacing.PARTIAL + "*"))
        assert expected is NEW or (code, times) != (errno.EACCES, 1), "a brief hold is outwaited"
        if not failed:
            break
    assert step > 8


KILLED_SAVE = """
import itertools, os, pathlib, sys
from sizemort.store import disk
real, counter = pathlib.Path.replace, itertools.count()
pathlib.Path.replace = lambda *a: os._exit(9) if next(counter) == int(sys.argv[1]) else real(*a)
disk.write_folder(eval(sys.argv[2]), pathlib.Path("home/out"), "", force=True)
"""


def test_a_kill_at_each_move_is_undone_by_the_next_save(own):
    for step in itertools.count():
        lay_out(OLD | own)
        code = subprocess.call([sys.executable, "-c", KILLED_SAVE, str(step), repr(NEW)])
        assert code in (0, 9)
        if code == 0:
            break
        assert "run.json" not in contents(OUT) or contents(OUT) == OLD | own
        disk.check_target(OUT, force=True)
        assert contents(OUT) == OLD | own
        assert not list(OUT.parent.rglob(replacing.PARTIAL + "*"))
    assert step >= 2


def test_a_held_file_is_named(monkeypatch):
    lay_out(OLD)
    held = {str(path) for path in (OUT / "a.csv", OUT.resolve())}
    break_operations(
        monkeypatch, lambda _, paths: held & set(paths[:1]) and paths[1:], errno.EACCES
    )
    with pytest.raises(OutputError, match=r"a\.csv.*Excel"):
        disk.write_folder(NEW, OUT, "", force=True)
    assert contents(OUT) == OLD


def test_a_batch_with_its_summary_held(cli, monkeypatch):
    flags = {"data": EXAMPLES / "winters/winters.csv", "by": "site", "where": "year=2011"}
    flags |= {"no_plots": True, "jobs": 1, "out": OUT}
    sizemort.batch("ig", **flags)
    write(OUT / "groups/.DS_Store", "")
    assert "stale" not in str(sizemort.batch("ig", **flags).warnings)
    before = contents(OUT)
    break_operations(monkeypatch, lambda _, paths: str(OUT / "summary.csv") in paths, errno.EACCES)
    assert "summary.csv" in cli.json("batch", "ig", **flags, exits=1)["error"]
    assert contents(OUT) == before


def test_only_abandoned_partial_folders_are_cleared():
    names = ("abandoned/a.csv", "recent/a.csv", "sole/old/a.csv")
    left = [write(OUT.parent / (replacing.PARTIAL + name), "x") for name in names]
    for folder in (left[0].parent, left[2].parents[1]):
        os.utime(folder, (0, 0))
    disk.write_folder(NEW, OUT, "")
    assert [path.exists() for path in left] == [False, True, True]


def test_a_folder_of_litter_counts_as_empty():
    litter = dict.fromkeys([".DS_Store", "Thumbs.db", "desktop.ini", "~$a.xlsx"], b"")
    lay_out(litter)
    assert contents(disk.write_folder(NEW, OUT, "")) == NEW | litter
