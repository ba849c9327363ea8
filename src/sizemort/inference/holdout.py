"""--holdout: fit without each group in turn, and see how well its data were predicted."""

import math
from typing import Any

import numpy as np

from sizemort.core.arrays import columns_from_rows
from sizemort.core.findings import Findings, TitledTable
from sizemort.core.progress import Progress
from sizemort.engines.sampler import Sampler
from sizemort.errors import listing
from sizemort.inference.posterior import sample_posterior
from sizemort.inference.refits import on_all_cores
from sizemort.models.protocol import AnyJob, StanModel
from sizemort.models.summaries import bounds, flat, percent

_DRAWS = 2000
_TOO_FEW = 0.025  # the chance of so few hits, if the intervals are right
_SHOWN = ("left_out", "dataset", "statistic", "observed", "predicted", "lower", "upper", "inside")


def add_holdout(
    job: AnyJob, rests: dict[str, AnyJob], sampler: Sampler, findings: Findings, progress: Progress
) -> None:
    """Fit without each group in turn, and add to the findings how well it was predicted.

    `rests` holds, for each group, the job that lacks it.
    """
    tasks = {group: (job, rest) for group, rest in rests.items()}
    done = on_all_cores(_predict, tasks, sampler, "Leaving out each group", progress)
    rows = [{"left_out": group} | row for group, own in done.items() for row in own]
    conclude_holdout(job, rows, findings)


def conclude_holdout(job: AnyJob, rows: list[dict[str, Any]], findings: Findings) -> None:
    """Add the table of predictions, say how many intervals held, and warn if too few did."""
    findings.tables["holdout"] = TitledTable(
        "Data left out, and their prediction", columns_from_rows(rows), shown=_SHOWN
    )
    if failed := dict.fromkeys(row["left_out"] for row in rows if not row["converged"]):
        findings.warn(
            "holdout_unconverged",
            f"The sampler did not converge without {listing(failed, 6)}, so those predictions are "
            "not counted. Fit again with more --draws.",
        )
    trusted = [row for row in rows if row["converged"]]
    if not trusted:
        return
    interval, hits = job.options.interval, sum(row["inside"] for row in trusted)
    findings.facts["holdout_coverage"] = hits / len(trusted)
    for statistic in dict.fromkeys(row["statistic"] for row in trusted):
        own = [row for row in trusted if row["statistic"] == statistic]
        low, high, error = np.median(
            [(row["lower"], row["upper"], abs(row["predicted"] - row["observed"])) for row in own],
            axis=0,
        )
        findings.conclude(
            "holdout",
            f"With each {job.options.holdout} left out in turn, the {statistic} of "
            f"{sum(row['inside'] for row in own)} of {len(own)} datasets fell in its "
            f"{percent(interval)} interval. A typical interval ran from {low:.3g} to {high:.3g}, "
            f"and a typical prediction was off by {error:.2g}.",
        )
    if _chance_of_so_few(trusted, interval) < _TOO_FEW:
        findings.warn(
            "poor_holdout",
            f"Only {hits} of {len(trusted)} intervals held the data left out, so predictions for "
            "a new population are too confident. See holdout.csv; a level may be missing from "
            "--levels.",
        )


def _chance_of_so_few(rows: list[dict[str, Any]], interval: float) -> float:
    """Return the chance of no more hits than these, if the intervals are right.

    The datasets of one group hit or miss together, so each group counts once.
    """
    groups: dict[str, list[bool]] = {}
    for row in rows:
        groups.setdefault(row["left_out"], []).append(row["inside"])
    hits = math.ceil(sum(sum(own) / len(own) for own in groups.values()) - 1e-9)
    chances = np.ones(1)
    for _ in groups:
        chances = np.convolve(chances, [1 - interval, interval])
    return float(chances[: hits + 1].sum())


def _predict(task: tuple[tuple[AnyJob, AnyJob], Sampler]) -> list[dict[str, Any]]:
    """Fit the rest of the data, and return a row for each prediction of what was left out."""
    (job, rest), sampler = task
    assert isinstance(job.model, StanModel)
    posterior, rows = sample_posterior(rest, sampler), []
    for forecast in job.model.forecasts(job, rest, flat(posterior.draws, _DRAWS)):
        lower, median, upper = bounds(forecast.predicted, job.options.interval)
        rows.append(
            {
                "dataset": forecast.dataset,
                "statistic": forecast.statistic,
                "observed": forecast.observed,
                "predicted": median,
                "lower": lower,
                "upper": upper,
                "inside": bool(lower <= forecast.observed <= upper),
                "converged": posterior.diagnostics.converged,
            }
        )
    return rows
