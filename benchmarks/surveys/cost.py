"""What hauls, gear and the split by age add to a whole command's time."""

import contextlib
import tempfile

import pandas as pd

from benchmarks.speed.tools import EMBEDDED, SIZEMORT, seconds
from sizemort.simulation.winter import GrowthPopulation


def measure(data, cores):
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for name, older in (("young", 0), ("mixed", 0.3)):
            winter = GrowthPopulation(n=500, hauls=15, older=older).simulate()
            for stage, table in winter.tables().items():
                pd.DataFrame(table).to_csv(f"{name}_{stage}.csv", index=False)
        for model in ("ig", "growth"):

            def command(name, *flags, model=model):
                files = [f"--{stage}={name}_{stage}.csv" for stage in ("pre", "post")]
                return [SIZEMORT, "fit", model, *files, "--no-plots", *EMBEDDED, *flags]

            plain, hauls, gear, split = seconds(
                command("young", "--haul-column=none"),
                command("young"),
                command("young", "--haul-column=none", "--gear-pre=45,52", "--gear-post=50,57"),
                command("mixed", "--youngest-cohort"),
                repeats=3,
            )
            yield f"{model}: with hauls / without", hauls / plain, "<=", 2
            yield f"{model}: with gear / without", gear / plain, "<=", 2
            yield f"{model}: with --youngest-cohort, s", split, "<=", 10
