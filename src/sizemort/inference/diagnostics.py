"""The posterior summary, and whether the sampler can be believed."""

import numpy as np

from sizemort.core.arrays import Columns, Draws
from sizemort.core.schema import Schema
from sizemort.engines.protocol import Chains
from sizemort.inference.chain_statistics import ess_and_r_hat
from sizemort.models.summaries import bounds

SUMMARY_COLUMNS = (
    "parameter", "mean", "sd", "median", "lower", "upper", "ess_bulk", "ess_tail", "r_hat",
)  # fmt: skip
MOST_R_HAT, LEAST_ESS, MOST_DIVERGENT, MOST_MISSED = 1.01, 400, 0.005, 0.05


class Diagnostics(Schema):
    """How a fit's sampler fared. The figures are None for a method with no sampler."""

    converged: bool = True
    max_r_hat: float | None = None
    min_ess_bulk: float | None = None
    min_ess_tail: float | None = None
    divergences: int | None = None
    divergent_share: float | None = None
    retried: bool = False
    problems: tuple[str, ...] = ()


def summarise(draws: Draws, interval: float) -> Columns:
    """Return a row for each parameter, with its estimates, interval, ESS and R-hat."""
    values = np.stack(list(draws.values()))
    joined = values.reshape(len(draws), -1).T
    lower, median, upper = bounds(joined, interval)
    columns = (list(draws), joined.mean(axis=0), joined.std(axis=0, ddof=1), median, lower, upper)
    diagnostics = ess_and_r_hat(values)
    return dict(zip(SUMMARY_COLUMNS, columns + diagnostics, strict=True))


def diagnose(summary: Columns, chains: Chains) -> Diagnostics:
    """Check R-hat, bulk ESS, divergences and missed peaks, and describe each failure."""
    moving = summary["lower"] < summary["upper"]
    names = np.array(summary["parameter"])[moving]
    # A figure that cannot be computed fails.
    r_hat = np.nan_to_num(summary["r_hat"][moving], nan=99, posinf=99)
    bulk, tail = (np.nan_to_num(summary[name][moving]) for name in ("ess_bulk", "ess_tail"))
    share = float(chains.divergent.mean())
    if not moving.any():
        return Diagnostics(converged=False, problems=("the sampler never moved",))
    problems = []
    if r_hat.max() > MOST_R_HAT:
        problems.append(
            f"R-hat is {r_hat.max():.3f} for {names[r_hat.argmax()]} (over {MOST_R_HAT})"
        )
    if bulk.min() < LEAST_ESS:
        problems.append(
            f"bulk ESS is {bulk.min():.0f} for {names[bulk.argmin()]} (under {LEAST_ESS})"
        )
    if share > MOST_DIVERGENT:
        problems.append(f"{share:.1%} of transitions diverged (over {MOST_DIVERGENT:.1%})")
    if chains.missed_share > MOST_MISSED:
        problems.append(
            f"the data fit a second, quite different answer (about {chains.missed_share:.0%} of "
            "the posterior) that no chain reached, and they cannot say which is right"
        )
    return Diagnostics(
        converged=not problems,
        max_r_hat=round(float(r_hat.max()), 4),
        min_ess_bulk=round(float(bulk.min())),
        min_ess_tail=round(float(tail.min())),
        divergences=int(chains.divergent.sum()),
        divergent_share=share,
        problems=tuple(problems),
    )
