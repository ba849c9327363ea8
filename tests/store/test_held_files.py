"""Files that another program really has open. Only Windows refuses to replace one."""

import os
import threading
from pathlib import Path

import pytest

import sizemort
from support import EXAMPLES, IS_WINE, write

pytestmark = pytest.mark.skipif(os.name != "nt", reason="only Windows locks an open file")
BATCH = {"data": EXAMPLES / "winters/winters.csv", "by": "site", "where": "year=2011", "jobs": 1}


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def as_on_windows(folder):
    """Wine moves a folder that has a file open, so add notes, which make it go file by file."""
    if IS_WINE:
        write(Path(folder, "notes.txt"), "mine")


@pytest.mark.parametrize(
    ("command", "held"),
    [
        ("fit", "summary.csv"),
        ("fit", "data/lengths.csv"),
        ("batch", "summary.csv"),
        ("batch", "groups/north/summary.csv"),
    ],
)
def test_a_held_result_is_named_and_nothing_is_lost(cli, example_pair, command, held):
    flags = (example_pair if command == "fit" else BATCH) | {"no_plots": True, "out": "run"}
    cli.json(command, "ig", **flags)
    as_on_windows(Path("run", held).parent)
    path = Path("run", held)
    before = contents(path.parent)
    with path.open():
        error = cli.json(command, "ig", **flags, force=True, exits=1)["error"]
    assert path.name in error
    assert "Excel" in error
    assert contents(path.parent)[path] == before[path]
    assert command == "batch" or contents(path.parent) == before
    cli.json(command, "ig", **flags, force=True)
    assert sizemort.reproduce("run", jobs=1).ok


def test_a_file_that_is_soon_let_go_is_waited_for(ig_fit, ig_run):
    as_on_windows(ig_run)
    with (ig_run / "summary.csv").open() as scanned:
        threading.Timer(0.4, scanned.close).start()
        ig_fit.save(ig_run, force=True, no_plots=True)
        assert scanned.closed
