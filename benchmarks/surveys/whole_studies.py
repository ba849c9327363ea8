"""`fit tags --stages all`, on simulated studies of animals whose habits break a plainer model."""

from benchmarks.surveys.fates import warning_rates
from benchmarks.surveys.fits import AS_DEFAULT, excludes_zero, fit_all
from benchmarks.targets import share
from sizemort.simulation.tag_winter import TaggedCohort

# Seven occasions, half a year apart, and about 800 releases.
PLAIN = {"occasions": 7, "n": 540, "survival": 0.5, "capture": 0.5, "capture_slope": 0.3}
HUMPED, TRANSIENTS = {"capture_bend": -0.5}, {"transients": 0.3}
SMALL_TRANSIENTS = TRANSIENTS | {"transient_slope": -1}
HAPPY, GROWING = {"capture": 0.35, "trap_response": 1}, {"growth": 8}
UNEQUAL = {"days_between": (90, 275, 150, 215, 60, 305)}
STUDIES = {
    "clean": {},
    "humped capture": HUMPED,
    "30% transients": TRANSIENTS,
    "small transients": SMALL_TRANSIENTS,
    "trap-happy": HAPPY,
    "trap-shy": {"capture": 0.6, "trap_response": -1},
    "growing": GROWING,
    "unequal intervals": UNEQUAL,
    "all at once": HUMPED | SMALL_TRANSIENTS | HAPPY | GROWING | UNEQUAL,
    "summer growth": GROWING | {"growth_form": "summer"},
}


def simulated(habits, seeds, slope):
    known = PLAIN | habits | {"survival_slope": slope}
    return [TaggedCohort(**known, seed=seed).simulate() for seed in seeds]


def coverage(fits, logs, name):
    rows = fits[name].items()
    return share([row["lower"] <= logs[i].truth[name] <= row["upper"] for i, row in rows])


def measure(data, cores, replicates=100, names=STUDIES):
    """Half of each kind of study have no selection, and half have a slope of 0.5."""
    for name in names:
        start = 10_000 * list(STUDIES).index(name)
        logs = simulated(STUDIES[name], range(start, start + replicates), 0)
        logs += simulated(STUDIES[name], range(start + replicates, start + 2 * replicates), 0.5)
        fits = fit_all("tags", [log.tables() | {"stages": "all"} for log in logs], cores)
        for label, result in (("survival", "yearly_survival"), ("the slope", "survival_slope")):
            held = coverage(fits, logs, result)
            yield f"{name}: {label} is covered", held, ">=", 0.85
            yield f"{name}: the same", held, "<=", 0.95
        yield f"{name}: false selection", excludes_zero(fits[fits.index < replicates]), "<=", 0.15
        yield f"{name}: selection is found", excludes_zero(fits[fits.index >= replicates]), "", 0
        widths = fits["yearly_survival"].map(lambda row: row["upper"] - row["lower"])
        yield f"{name}: the width of survival's interval", widths.median(), "", 0
        yield from warning_rates(name, fits)
    logs = [log for habits in STUDIES.values() for log in simulated(habits, range(4), 0.5)]
    fits = fit_all("tags", [log.tables() | {"stages": "all"} | AS_DEFAULT for log in logs], cores)
    yield (
        f"{len(fits)} with default settings: no verdict",
        share(fits["verdict_withheld"]),
        "<=",
        0.1,
    )
