"""Measure speed and memory on the embedded engine. Exits 1 if a target is missed."""

import argparse
import contextlib
import importlib
import os
import sys
import tempfile

from benchmarks.targets import report

PARTS = (
    "ig",
    "reading",
    "growth",
    "tags",
    "allometry",
    "taxonomy",
    "catch_curve",
    "batch",
    "app",
    "coordinates",
    "release",
    "millions",
)
parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("parts", nargs="*", default=PARTS, help=", ".join(PARTS))
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
os.environ["OPENBLAS_NUM_THREADS"] = "1"

missed = 0
for part in parser.parse_args().parts:
    measure = importlib.import_module(f"benchmarks.speed.{part}").measure
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        missed += report(part, measure())
sys.exit(missed > 0)
