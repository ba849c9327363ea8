"""The page in Chromium, against that of the checkout whose folder is SIZEMORT_BASELINE."""

import os
import shutil
import statistics
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import sync_playwright

import sizemort
from benchmarks.speed.release import MOST_SLOWER
from benchmarks.speed.tools import baseline_path
from sizemort.core.resources import CONFIGS

RESULTS = 50


@contextmanager
def opened(browser, environment):
    """The page, and the seconds from the command until it has all its lists."""
    page, began = browser.new_page(), time.perf_counter()
    command = [sys.executable, "-m", "sizemort_cli", "app", "--no-browser"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, text=True, env=os.environ | environment, **pipes) as server:
        try:
            page.goto(server.stdout.readline().split()[-1], wait_until="domcontentloaded")
            page.wait_for_function("() => document.getElementById('fit')")
            yield page, time.perf_counter() - began
        finally:
            page.close()
            server.terminate()


def seconds_to_open(browser, environment):
    with opened(browser, environment) as (_, seconds):
        return seconds


def seconds_to_answer(page, name):
    began = time.perf_counter()
    page.click("#fit")
    page.wait_for_function(f"() => document.querySelector('[data-result={name}]')")
    answered = time.perf_counter() - began
    page.wait_for_function(f"() => document.querySelector('[data-result={name}] #downloads')")
    return answered, time.perf_counter() - began


def measure():
    fit = sizemort.fit_ig(*(CONFIGS / f"examples/ig/{name}.csv" for name in ("pre", "post")))
    first = fit.save(Path("sizemort-work/saved-1"))
    for number in range(2, RESULTS + 1):
        shutil.copytree(first, first.with_name(f"saved-{number}"))
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        with opened(browser, {}) as (page, _):  # which leaves files, a question and an open result
            page.select_option("#example", "ig")
            page.get_by_label("Did small animals").check()
            seconds_to_answer(page, "ig")
            answered, drawn = seconds_to_answer(page, "ig-2")
        both = ({}, {"PYTHONPATH": baseline_path()})
        rounds = [[seconds_to_open(browser, one) for one in both] for _ in range(10)][1:]
    new, old = map(statistics.median, zip(*rounds, strict=True))
    yield f"to open, with {RESULTS} results / baseline ({old:.2f} s)", new / old, "<=", MOST_SLOWER
    yield "seconds from the click to a second fit's answer", answered, "", 0
    yield "seconds to its figures", drawn, "", 0
