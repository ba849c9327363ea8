"""Many short fits, each boiled down to its intensity, facts and warnings."""

import pandas as pd

from benchmarks.targets import Sampled, share
from sizemort import InputError, jobs
from sizemort.inference import fitting
from sizemort.workers.tasks import run_tasks

SHORT = {"engine": "embedded", "chains": 2, "draws": 500}
AS_DEFAULT = dict.fromkeys(("chains", "draws"))  # where a failed check of the sampler would count
ALSO_KEPT = ("survival", "yearly_survival", "survival_slope")


def fit(task):
    model, options = task
    try:
        result = fitting.run(jobs.prepare(model, SHORT | options), cores=1)
    except InputError:  # a half with too few animals
        return {}
    row = result.estimate("mean_intensity" if "pool" in options else "selection_intensity")
    codes = {caution.code for caution in result.record.warnings}
    return (
        (row or {})
        | result.record.facts
        | {"codes": codes}
        | {name: result.estimate(name) for name in ALSO_KEPT}
    )


def fit_all(model, cases, cores):
    """A row for each case that could be fitted, under its index in the list."""
    found = dict(run_tasks(fit, [(i, (model, case)) for i, case in enumerate(cases)], cores))
    return pd.DataFrame.from_dict({i: found[i] for i in sorted(found) if found[i]}, "index")


def excludes_zero(fits):
    return share((fits["lower"] > 0) | (fits["upper"] < 0))


def how_many(outcomes):
    """The number of trials that were true, with its range."""
    found, trials = share(outcomes), len(outcomes)
    return Sampled(int(sum(outcomes)), found.low * trials, found.high * trials)
