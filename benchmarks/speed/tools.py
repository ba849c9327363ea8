"""Timing of whole commands, and of sampling alone."""

import os
import statistics
import subprocess
import sys
import time
from pathlib import Path

import psutil

from sizemort import jobs
from sizemort.engines.embedded import EmbeddedEngine
from sizemort.engines.sampler import Sampler
from sizemort.inference.diagnostics import summarise

SIZEMORT = str(Path(sys.executable).with_name("sizemort"))
EMBEDDED = ("--engine", "embedded")


def baseline_path():
    """The PYTHONPATH that runs the earlier checkout whose folder is SIZEMORT_BASELINE."""
    baseline = Path(os.environ["SIZEMORT_BASELINE"]).resolve()
    return os.pathsep.join(str(baseline / part) for part in ("src", "cli", "app"))


def seconds(*commands, repeats=7):
    """The median time of each command. They take turns, so that drift affects all alike."""
    times = [[] for _ in commands]
    for _ in range(repeats + (repeats > 1)):  # one more, to fill the caches
        for own, command in zip(times, commands, strict=True):
            started = time.perf_counter()
            subprocess.run(command, check=True, capture_output=True)
            own.append(time.perf_counter() - started)
    return [statistics.median(own[-repeats:]) for own in times]


def megabytes(command):
    """The peak resident memory of a command and its children together."""
    process, peak = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL), 0
    while process.poll() is None:
        try:
            peak = max(peak, sum(p.memory_info().rss for p in (process, *process.children(True))))
        except psutil.Error:
            continue
        time.sleep(0.01)
    assert process.returncode == 0
    return peak / 2**20


def sampling(model, options, parameters=None, cores=2, repeats=3):
    """Median wall seconds, CPU seconds and least bulk ESS. Set-up and warm-up are counted."""
    job, found = jobs.prepare(model, options), []
    EmbeddedEngine().compile(job.model.program, None)
    for seed in range(1, repeats + 1):
        wall, cpu = time.perf_counter(), time.process_time()
        chains = Sampler(EmbeddedEngine(), seed, cores).run(
            job.model.problem(job), job.model.settings_for(job)
        )
        wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
        draws = job.model.name_draws(job, chains.variables)
        found.append((wall, cpu, least_ess({name: draws[name] for name in parameters or draws})))
    return [statistics.median(column) for column in zip(*found, strict=True)]


def least_ess(draws):
    return summarise(draws, 0.9)["ess_bulk"].min()
