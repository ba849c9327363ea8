"""The command among its streams, signals and working folder."""

import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import sizemort
from sizemort.workers.tasks import available_cores
from support import EXAMPLES, start, write

posix = pytest.mark.skipif(os.name != "posix", reason="uses a shell, or signals")
SIZEMORT = f'"{sys.executable}" -m sizemort_cli'
FIT = f'fit ig --pre "{EXAMPLES}/ig/pre.csv" --post "{EXAMPLES}/ig/post.csv"'
BATCH = f'batch ig --data "{EXAMPLES}/winters/winters.csv" --by site --where year=2011 --jobs 2'


@posix
@pytest.mark.skipif(not (shutil.which("bash") and Path("/dev/full").exists()), reason="not Linux")
@pytest.mark.parametrize(
    ("command", "streams", "exit_code"),
    [
        (FIT, "| true", 0),
        (FIT, "2>&1 | true", 0),
        (FIT, ">/dev/full", 1),
        (FIT, "--json >/dev/full", 1),
        (FIT, "<&- >&- 2>&-", 0),
        (BATCH, "2>/dev/full", 0),
        (BATCH, "<&- >&- 2>&-", 0),
        ("estimate --tmax 9", ">/dev/full", 1),
    ],
    ids=lambda value: str(value).split(" --pre")[0].split(" --data")[0],
)
def test_no_trouble_with_a_stream_costs_a_result(command, streams, exit_code):
    line = f"set -o pipefail; {SIZEMORT} {command} --no-plots --out r {streams}"
    done = subprocess.run(["bash", "-c", line], capture_output=True, text=True)
    assert (done.returncode, "Traceback" in done.stderr) == (exit_code, False), done.stderr
    assert ("standard output" in done.stderr) == bool(exit_code)
    assert list(Path("r").glob("*.csv"))


def test_a_reader_that_leaves_early_costs_no_result(example_pair):
    with start("fit", "ig", **example_pair, no_plots=True, out="r") as run:
        run.stdout.close()
        assert "Traceback" not in run.stderr.read()
    assert (run.returncode, Path("r/summary.csv").exists()) == (0, True)


@pytest.fixture
def _namesakes():
    """Files named as modules that Python, loky or sizemort import."""
    for name in ("statistics", "signal", "random", "pickle", "tempfile", "numpy", "loky"):
        write(f"{name}.py", "open('ran', 'w'); print('mine')")


def test_no_worker_imports_from_the_working_folder(_namesakes):
    run = start(
        "batch", "ig", data=EXAMPLES / "winters/winters.csv", by="site", where="year=2011",
        jobs=2, no_plots=True, json=True,
    )  # fmt: skip
    assert json.loads(run.communicate()[0])["facts"]["counts"] == {"ok": 2}
    assert not Path("ran").exists()


def test_nor_does_the_process_that_serves_a_thread(_namesakes, example_pair):
    script = f"""
import sizemort, concurrent.futures as futures
fit = futures.ThreadPoolExecutor().submit(sizemort.fit_ig, *{list(map(str, example_pair.values()))})
assert fit.result().ok
"""
    subprocess.run([sys.executable, write("elsewhere/script.py", script)], check=True)
    assert not Path("ran").exists()


@posix
@pytest.mark.parametrize("module", ["typer", "numpy"])
def test_ctrl_c_while_the_libraries_load(module):
    write(f"slow/{module}.py", "import time; print(flush=True); time.sleep(100)")
    popen = {"env": os.environ | {"PYTHONPATH": "slow"}}
    run = start("estimate", tmax=9, popen=popen)
    run.stdout.readline()
    run.send_signal(signal.SIGINT)
    assert (run.communicate()[1], run.returncode) == ("Interrupted.\n", 130)


def test_saving_leaves_a_host_programs_own_handler_alone(monkeypatch):
    def as_under_a_host(number, handler):
        raise TypeError("Python cannot put back a handler that was set from C")

    with monkeypatch.context() as host:
        host.setattr(signal, "getsignal", lambda number: None)
        host.setattr(signal, "signal", as_under_a_host)
        assert (sizemort.estimate(tmax=9).save("m", no_plots=True) / "combined.csv").exists()


def test_cores_are_counted_as_loky_counts_them(monkeypatch):
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")  # which it takes as it takes a container's quota
    assert available_cores() == 1
