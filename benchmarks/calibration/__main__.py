"""Calibrate each Stan program. Exits 1 if one fails, or a planted error is missed."""

import argparse
import sys

from benchmarks.calibration.cases import CASES, SURVEY_CASES
from benchmarks.calibration.ranks import calibrate, is_covered, is_uniform

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("programs", nargs="*", default=[])
parser.add_argument("--replicates", type=int, default=200)
parser.add_argument("--seed", type=int, default=1)
parser.add_argument("--planted", action="store_true", help="put an error in each likelihood")
parser.add_argument("--jobs", type=int, default=2)
arguments = parser.parse_args()

as_expected = True
for program in arguments.programs or (CASES if arguments.planted else CASES | SURVEY_CASES):
    table = calibrate(
        program, arguments.replicates, arguments.seed, arguments.planted, arguments.jobs
    )
    passes = (is_covered if program in SURVEY_CASES else is_uniform)(table)
    test = "coverage of 85 to 96%" if program in SURVEY_CASES else "uniform ranks"
    print(f"{program}: {test} {'passed' if passes else 'FAILED'}")
    for name, (p, coverage) in table.items():
        held = f"{coverage.value:.1%} ({coverage.low:.1%} to {coverage.high:.1%})"
        print(f"  {name:24} p = {p:<8.2g} 90% intervals cover {held}", flush=True)
    as_expected &= passes != arguments.planted
sys.exit(not as_expected)
