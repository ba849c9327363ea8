"""Helpers that several test files use."""

import ctypes
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import stanli
from typer.testing import CliRunner

from sizemort.core.resources import STAN
from sizemort_cli.main import app

ROOT = Path(__file__).resolve().parents[1]
EXAMPLES = ROOT / "configs/examples"
FIXTURES = ROOT / "tests/fixtures"
IS_WINE = os.name == "nt" and hasattr(ctypes.windll.ntdll, "wine_get_version")
# What each release offered to scripts, as tools/record_interface.py recorded it.
RELEASES = {
    path.stem.removeprefix("interface-"): json.loads(path.read_bytes())
    for path in sorted(FIXTURES.glob("interface-*.json"))
}

GROWTH = {name: EXAMPLES / f"growth/{name}.csv" for name in ("pre", "post")}
TAXONOMY = {"data": EXAMPLES / "taxonomy/survival.csv", "where": "subfamily=subfamily 1"}
CAPTURES = {"data": EXAMPLES / "tags/captures.csv"}
OTOLITHS = {"data": EXAMPLES / "otoliths/trawl.csv"}
CASES = {
    "coarse ig": ("ig", GROWTH | {"class_width": 3, "mortality": "two-sided"}),
    "pooled": (
        "ig",
        {
            "data": EXAMPLES / "winters/winters.csv",
            "where": "site=north",
            "by": "year",
            "pool": "ar1",
        },
    ),
    "growth": ("growth", GROWTH | {"growth": (5, 0.5)}),
    "tagged": (
        "growth",
        GROWTH | {"increments": EXAMPLES / "growth/increments.csv", "mortality": "none"},
    ),
    "allometry": ("allometry", {"data": EXAMPLES / "allometry/stocks.csv", "cluster": "species"}),
    "taxonomy": ("taxonomy", TAXONOMY),
    "ages": ("catch-curve", {"data": EXAMPLES / "catch-curve/ages.csv", "m": "0.2,0.3"}),
    "lengths": (
        "catch-curve",
        {"data": EXAMPLES / "catch-curve/lengths.csv", "linf": 60, "k": 0.2},
    ),
    "sexes": ("catch-curve", OTOLITHS | {"group": "Sex", "m": "0.2,0.3"}),
    "curves": ("length-at-age", OTOLITHS | {"group": "Sex"}),
    "tags": ("tags", CAPTURES | {"stages": "2020-10,2021-04", "mortality": "two-sided"}),
    "pooled tags": (
        "tags",
        CAPTURES | {"stages": "oct,apr", "pool": "ar1", "by": "winter", "covariate": "ice_days"},
    ),
    "known fates": (
        "tags",
        CAPTURES
        | {"stages": "oct,apr", "pool": "exchangeable", "by": "winter", "known_fates": True},
    ),
    "whole study": (
        "tags",
        {"data": EXAMPLES / "tags/study.csv", "stages": "all", "group": "sex"}
        | {"mortality": "two-sided"},
    ),
    "gear": ("ig", GROWTH | {"gear_post": (50, 56)}),
    "no levels": ("taxonomy", TAXONOMY | {"levels": "none", "prior_only": True}),
}


class Command:
    """Runs the command line in this process. Keywords become flags."""

    def __call__(self, *words, stdin=None, **flags):
        return CliRunner().invoke(app, arguments(words, flags), input=stdin, catch_exceptions=False)

    def json(self, *words, exits=0, **flags):
        result = self(*words, json=True, **flags)
        assert result.exit_code == exits, result.stderr + result.stdout
        return json.loads(result.stdout)

    def refuses(self, *words, **flags):
        """The one line that a refusal prints."""
        result = self(*words, **flags)
        assert (result.exit_code, result.stdout) == (2, "")
        assert result.stderr.startswith("Error: ")
        assert result.stderr.count("\n") == 1
        return result.stderr


def arguments(words, flags):
    listed = [str(word) for word in words]
    for name, value in flags.items():
        listed += [f"--{name.replace('_', '-')}", *([] if value is True else [str(value)])]
    return listed


def start(*words, popen=None, **flags):
    """The command line as a process of its own."""
    command = [sys.executable, "-m", "sizemort_cli", *arguments(words, flags)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    if os.name == "posix":  # a test run in the background would pass on its deafness to Ctrl-C
        pipes["preexec_fn"] = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    return subprocess.Popen(command, **pipes | (popen or {}))


# For `start`: a terminal of its own, so that Ctrl-C there reaches no test.
OWN_TERMINAL = (
    {"start_new_session": True}
    if os.name == "posix"
    else {"creationflags": subprocess.CREATE_NO_WINDOW}
)
_CTRL_C_ON_WINDOWS = """
import ctypes, sys
windows = ctypes.windll.kernel32
windows.FreeConsole()
assert windows.AttachConsole(int(sys.argv[1]))
windows.SetConsoleCtrlHandler(None, True)
assert windows.GenerateConsoleCtrlEvent(0, 0)
"""


def press_ctrl_c(process):
    """Signal every process of a command that has its OWN_TERMINAL, as the key does."""
    if os.name == "posix":
        os.killpg(process.pid, signal.SIGINT)
    else:
        command = [sys.executable, "-c", _CTRL_C_ON_WINDOWS, str(process.pid)]
        subprocess.run(command, capture_output=True, check=True, **OWN_TERMINAL)


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)
    return value


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def write(name, text):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return path


def codes(answer):
    warnings = answer["warnings"] if isinstance(answer, dict) else answer.warnings
    return {warning["code"] for warning in warnings}


def said(answer):
    return " ".join(answer.conclusions)


def holds(fit, parameter, value):
    return fit.summary.loc[parameter, "lower"] <= value <= fit.summary.loc[parameter, "upper"]


def sds_from(fit, parameter, value):
    row = fit.summary.loc[parameter]
    return abs(row["mean"] - value) / row["sd"]


def stan_function(topic, name):
    source = (STAN / f"functions/{topic}.stanfunctions").read_text()
    return stanli.Function(name, stan_code=f"functions {{ {source} }} model {{ }}")
