"""Try the models on the real surveys in SIZEMORT_DATA. Exits 1 if a target is missed."""

import argparse
import importlib
import os
import sys
from pathlib import Path

from benchmarks.targets import report

PARTS = (
    "hauls",
    "tags",
    "fates",
    "whole_studies",
    "real_studies",
    "cohorts",
    "verdicts",
    "real_warnings",
    "reading_warnings",
    "convergence",
    "detection",
    "false_warnings",
    "cost",
)
parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("parts", nargs="*", default=PARTS, help=", ".join(PARTS))
parser.add_argument("--jobs", type=int, default=2)
arguments = parser.parse_args()

missed = 0
for part in arguments.parts:
    measure = importlib.import_module(f"benchmarks.surveys.{part}").measure
    missed += report(part, measure(Path(os.environ["SIZEMORT_DATA"]), arguments.jobs))
sys.exit(missed > 0)
