import json
import os
import re
import shutil
import subprocess
import sys
import threading
import time
from functools import partial
from pathlib import Path

import pandas as pd
import psutil
import pytest

import sizemort
from sizemort.errors import EngineError
from sizemort.workers.tasks import run_tasks
from support import (
    EXAMPLES,
    IS_WINE,
    OWN_TERMINAL,
    codes,
    is_gone,
    press_ctrl_c,
    start,
    wait_until,
    write,
)

WINTERS = EXAMPLES / "winters/winters.csv"
BATCH = {"data": WINTERS, "by": "site,year", "no_plots": True}
LONG = BATCH | {"draws": 6000}  # slow enough to be interrupted
posix = pytest.mark.skipif(os.name != "posix", reason="uses signals and limits")


def contents(folder):
    """Every file, less its timings and the checksum that covers the data's path."""
    paths = (path for path in Path(folder).rglob("*") if path.is_file())
    return {
        p.relative_to(folder).as_posix(): re.sub(
            rb'"(seconds|content_sha256)": \S+', b"", p.read_bytes()
        )
        for p in paths
    }


def finished(folder):
    return list(Path(folder).glob("groups/[!.]*/run.json"))


def worker_processes(run):
    return [
        child
        for child in psutil.Process(run.pid).children(recursive=True)
        if "popen_loky" in " ".join(child.cmdline())
    ]


@pytest.fixture(scope="module")
def left_alone(tmp_path_factory):
    return contents(
        sizemort.batch("ig", **LONG, jobs=1, out=tmp_path_factory.mktemp("alone")).folder
    )


def test_results_depend_on_neither_order_nor_company():
    table = pd.read_csv(WINTERS)
    whole = sizemort.batch("ig", **BATCH, jobs=1, out="whole")
    part = sizemort.batch(
        "ig", **BATCH | {"data": table.query("year > 2015")[::-1]}, jobs=2, out="part"
    )
    assert (whole.ok, part.ok) == (True, True)
    assert len(pd.read_csv("whole/summary.csv").merge(pd.read_csv("part/summary.csv"))) == 4 * 4
    assert list(pd.read_csv("whole/status.csv"))[:4] == ["site", "year", "status", "reason"]
    assert len({sizemort.load(path.parent).run["seed"] for path in finished("whole")}) == 12


def test_bad_groups_stop_nothing_and_set_the_exit_code(cli):
    rows = "".join(
        line
        for line in WINTERS.read_text().splitlines(True)
        if "south" not in line and ",2012," not in line
    )
    tiny = "east,2011,1,autumn,40,1,\neast,2011,1,autumn,41,1,\n"
    flags = BATCH | {"data": write("a.csv", rows + tiny), "jobs": 1}
    assert cli.json("batch", "ig", **flags, exits=1)["facts"]["counts"] == {"ok": 5, "skipped": 1}
    assert "Resumed: 5" in cli.json("batch", "ig", **flags, allow_skipped=True)["notes"][-1]
    write("a.csv", rows + "west,2011,1,autumn,4o,1,\n")
    status = cli.json("batch", "ig", **flags, allow_skipped=True, exits=1)["status"]
    assert [row["status"] for row in status] == ["ok"] * 5 + ["failed"]
    assert "'4o'" in status[-1]["reason"]
    assert cli("batch", "ig", **BATCH, where="year=2011", draws=20, jobs=1).exit_code == 3


def test_only_what_changed_is_fitted_again(cli):
    def stamps():
        return {path.parent.name: path.stat().st_mtime_ns for path in finished("out")}

    table = pd.read_csv(WINTERS).query("site == 'north'")
    sizemort.batch("ig", **BATCH | {"data": table}, jobs=1, out="out")
    before = stamps()
    table.loc[table.index[0], "count"] += 1
    write("out/groups/north_2013/summary.csv", "spoiled")
    found = sizemort.batch("ig", **BATCH | {"data": table.query("year != 2017")}, jobs=1, out="out")
    assert {name for name, stamp in stamps().items() if stamp != before[name]} == {
        "north_2011",
        "north_2013",
    }
    assert "stale" in codes(found)
    sizemort.batch("ig", **BATCH | {"data": table}, jobs=1, out="out", interval=0.8)
    assert not set(stamps().items()) & set(before.items())
    assert "different batch" in cli.refuses("batch", "ig", data=WINTERS, by="site", out="out")
    assert "not empty" in cli.refuses("batch", "ig", **BATCH, out=write("mine/a.txt", "").parent)


@pytest.mark.parametrize(
    ("model", "options"),
    [
        ("growth", {"data": WINTERS, "by": "site", "where": "year=2011", "no_growth": True}),
        ("allometry", {"data": EXAMPLES / "allometry/stocks.csv", "by": "habitat"}),
        (
            "taxonomy",
            {
                "data": EXAMPLES / "taxonomy/survival.csv",
                "by": "species",
                "levels": "dataset",
                "where": {"species": ["species 1", "species 2"]},
            },
        ),
    ],
)
def test_every_model_runs_as_a_batch_and_reproduces(model, options):
    batch = sizemort.batch(model, **options, no_plots=True, jobs=1, chains=2, draws=200)
    assert set(batch.tables["status"]["status"]) <= {"ok", "unconverged"}
    again = sizemort.reproduce(batch.folder, jobs=1)
    assert (again.ok, again.facts["held_to_identity"]) == (True, len(batch.tables["status"]))


def test_a_study_file(cli):
    shutil.copytree(EXAMPLES / "winters", "study")
    with Path("study/study.yaml").open("a") as file:
        file.write("  - {name: lost, data: nowhere.csv}\n")
    found = cli.json("batch", "study/study.yaml", no_plots=True, jobs=1, exits=1)
    assert found["facts"]["counts"] == {"ok": 7, "failed": 1}
    assert "covariate[ice_days]" in set(pd.read_csv("study/results/summary.csv")["parameter"])
    slip = write("slip.yaml", "fits:\n- {model: ig, sede: 3}\n")
    assert "slip.yaml, fit 1: 'sede'" in cli.refuses("batch", slip)


@pytest.mark.slow
@pytest.mark.parametrize("end", [subprocess.Popen.kill, press_ctrl_c])
def test_an_interrupted_batch_resumes_to_the_same_files(cli, left_alone, end):
    run = start("batch", "ig", **LONG, jobs=2, out="out", popen=OWN_TERMINAL)
    wait_until(lambda: len(finished("out")) >= 2)
    workers = worker_processes(run)
    assert workers
    end(run)
    run.wait(60)
    assert len(finished("out")) < 12
    wait_until(lambda: all(map(is_gone, workers)), 20)
    message = run.communicate()[1]
    if end is press_ctrl_c:
        assert (run.returncode, "Traceback" in message) == (130, False), message
    assert "did not finish" in cli.refuses("report", "out")
    assert cli("batch", "ig", **LONG, jobs=1, out="out").exit_code == 0
    assert contents("out") == left_alone


@posix
@pytest.mark.slow
def test_a_lost_worker_changes_nothing(left_alone):
    run = start("batch", "ig", **LONG, jobs=2, out="out")
    wait_until(lambda: finished("out"))
    worker_processes(run)[0].kill()
    assert "Traceback" not in run.communicate(timeout=200)[1]
    assert run.returncode == 0
    assert contents("out") == left_alone


ORPHAN = """
import subprocess, sys, time
from sizemort.workers.processes import follow_parent
print(subprocess.Popen([sys.executable, "-c", "import time; time.sleep(120)"]).pid, flush=True)
follow_parent(int(sys.argv[1]))
time.sleep(120)
"""


def test_a_worker_and_its_chains_end_with_the_parent_though_getppid_stays_as_on_windows():
    parent = subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE)
    command = [sys.executable, "-c", ORPHAN, str(parent.pid)]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as worker:
        chain = psutil.Process(int(worker.stdout.readline()))
        assert worker.poll() is None
        parent.communicate(b"\n")
        assert worker.wait(60) == 1
    wait_until(lambda: is_gone(chain), 60)


def test_a_task_that_always_kills_its_worker_fails_alone():
    answers = dict(run_tasks(lambda n: os._exit(1) if n == 2 else n, enumerate(range(8)), 2))
    assert isinstance(answers.pop(2), EngineError)
    assert answers == {n: n for n in range(8) if n != 2}


@posix
def test_a_full_disk_spoils_no_finished_group(cli, monkeypatch):
    import resource

    # Coverage could not save its own file either, and would print a traceback.
    monkeypatch.delenv("COVERAGE_PROCESS_CONFIG", raising=False)
    sizemort.batch("ig", **BATCH, where="site=north", jobs=1, out="out")
    before = contents("out/groups")
    limit = {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000))}
    run = start("batch", "ig", **BATCH, jobs=1, out="out", popen=limit)
    message = run.communicate()[1]
    assert (run.returncode, "disk is full" in message, "Traceback" in message) == (1, True, False)
    assert contents("out/groups") == before
    assert cli.json("batch", "ig", **BATCH, jobs=1, out="out")["facts"]["counts"] == {"ok": 12}


@pytest.fixture
def cluster(tmp_path):
    """A scheduler on loopback, and a way to add workers, where the data's path means nothing."""
    if IS_WINE:
        pytest.skip("Dask waits for the coarse clock of Windows, and Wine's is fine")
    elsewhere, processes = write("elsewhere/empty", "").parent, []

    def dask(*words):
        command = [sys.executable, "-m", "dask", *words, "--host", "127.0.0.1", "--no-dashboard"]
        command += ["--dashboard-address", "127.0.0.1:0", "--scheduler-file", "scheduler.json"]
        processes.append(subprocess.Popen(command, cwd=elsewhere, stderr=subprocess.DEVNULL))

    try:
        dask("scheduler", "--port", "0")
        file = elsewhere / "scheduler.json"
        wait_until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        yield (
            json.loads(file.read_text())["address"],
            processes,
            partial(dask, "worker", "--no-nanny", "--nthreads"),
        )
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.mark.slow
def test_dask_gives_the_same_files_though_it_loses_a_worker(cluster, left_alone):
    address, processes, add_worker = cluster
    add_worker("1")
    add_worker("2")
    shutil.copy(WINTERS, "winters.csv")
    run = start("batch", "ig", **LONG | {"data": "winters.csv"}, scheduler=address, out="out")
    wait_until(lambda: len(finished("out")) >= 2)
    processes[1].kill()
    message = run.communicate(timeout=200)[1]
    assert run.returncode == 0, message
    named = json.dumps(str(WINTERS))[1:-1].encode()
    assert contents("out") == {
        name: text.replace(named, b"winters.csv") for name, text in left_alone.items()
    }


@pytest.mark.slow
def test_dask_says_what_it_waits_for_and_keeps_groups_when_the_scheduler_is_lost(cluster):
    address, processes, add_worker = cluster
    run = start("batch", "ig", **LONG | {"draws": 20_000}, scheduler=address, out="out")
    try:
        assert any("Waiting for a worker" in line for line in run.stderr)
        add_worker("1")
        done = len(wait_until(lambda: finished("out")))
        processes[0].kill()
        message = run.communicate(timeout=60)[1]
    finally:
        run.kill()
    assert (run.returncode, "was lost" in message, "Traceback" in message) == (1, True, False), (
        message
    )
    assert done <= len(finished("out")) < 12


@pytest.fixture
def _no_sizemort_on_the_cluster(monkeypatch):
    shadow = write("shadow/sizemort.py", "raise ModuleNotFoundError('sizemort')")
    monkeypatch.setenv("PYTHONPATH", str(shadow.parent.resolve()))


def test_a_scheduler_without_sizemort_is_named(_no_sizemort_on_the_cluster, cluster, cli):
    error = cli.json("batch", "ig", **BATCH, scheduler=cluster[0], exits=1)["error"]
    assert "the scheduler and every worker" in error


def test_no_two_groups_share_a_folder_or_a_name():
    north = pd.read_csv(WINTERS).query("site == 'north'")
    labels = {2011: ("NA", "x"), 2012: ("..", "x"), 2013: ("x", "NA"), 2015: ("A", "b")}
    table = pd.concat(north[north["year"] == y].assign(a=a, b=b) for y, (a, b) in labels.items())
    found = sizemort.batch("ig", data=table, by="a,b", no_plots=True, jobs=1)
    folders = set(found.tables["status"]["folder"].str.casefold())
    assert (len(folders), "groups/a_b" in folders) == (4, True)
    assert found.tables["headline"]["mean"].nunique() == 4
    assert sizemort.reproduce(found.folder, jobs=1).facts == {
        "reproduced": True,
        "fits": 4,
        "held_to_identity": 4,
    }


def test_no_thread_outlives_the_workers_to_leak_their_semaphores(monkeypatch):
    from loky.backend.synchronize import SemLock

    free, before = SemLock._cleanup, set(threading.enumerate())
    monkeypatch.setattr(
        SemLock, "_cleanup", staticmethod(lambda name: (time.sleep(0.05), free(name)))
    )
    assert dict(run_tasks(abs, enumerate([-1, -2]), 2)) == {0: 1, 1: 2}
    assert set(threading.enumerate()) <= before


@pytest.mark.slow
def test_real_cohorts(real_data):
    bass = sizemort.batch(
        "ig", data=real_data / "lengths/sfbay_striped_bass_yoy.csv", by="cohort", no_plots=True
    )
    assert bass.facts["counts"] == {"ok": 29}
    salmon = sizemort.batch(
        "ig",
        data=real_data / "lengths/westbrook_yoy_atlantic_salmon.csv",
        by="river,cohort",
        no_plots=True,
    )
    assert salmon.facts["counts"] == {"ok": 8, "skipped": 2}
    assert (
        sum(
            "jimmy" in warning["message"]
            for warning in salmon.warnings
            if warning["code"] == "skipped"
        )
        == 2
    )


def test_one_group_can_have_options_of_its_own(cli):
    given = {"data": EXAMPLES / "winters/winters.csv", "where": "site=north", "by": "year"}
    given |= {"no_plots": True, "jobs": 1}
    plain = sizemort.batch("ig", **given, out="plain").tables["headline"]
    year = plain["year"][1]
    found = sizemort.batch("ig", **given, in_group=f"{year}:max-length=52", out="own")
    differs = found.tables["headline"]["estimate"] != plain["estimate"]
    assert list(plain["year"][differs]) == [year]
    assert f"Unlike the other groups, '{year}' has --max-length 52." in found.conclusions
    assert sizemort.reproduce("own", jobs=1).ok
    for entry, advice in (("1066:seed=2", "no group"), (f"{year}:sead=2", "'seed'"), ("a", "form")):
        assert advice in cli.refuses("batch", "ig", **given, in_group=entry)


def test_a_batch_of_tags_shows_each_groups_survival():
    given = {"data": EXAMPLES / "tags/captures.csv", "stages": "oct,apr", "by": "winter"}
    found = sizemort.batch("tags", **given, where="winter<2020", no_plots=True, jobs=1)
    survival = found.tables["summary"].query("parameter == 'survival'")
    assert list(found.tables["key_figures"]["estimate"]) == list(survival["median"])
    assert len(survival) == 2
