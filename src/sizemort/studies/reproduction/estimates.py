"""Check a fit's draws and summary: to the digit, or within Monte Carlo error."""

from statistics import NormalDist
from typing import Any

import numpy as np

from sizemort.core import releases
from sizemort.core.arrays import rows_from_columns
from sizemort.inference.result import Result
from sizemort.studies.audit import STORED_DIGITS, Audit

FALSE_ALARMS = 1e-4  # the chance, over all comparisons, that Monte Carlo error alone fails
_ESS_DISCOUNT = 0.7  # effective sample sizes are themselves estimates
_ESS_BETWEEN_VERSIONS = 50  # their estimators part ways on very short chains
_ESTIMATES = ("mean", "sd", "median", "lower", "upper")


def check_draws(stored: Result, fresh: Result, audit: Audit) -> None:
    """Note whether the new draws, or the sampler's statistics, differ from the stored ones."""
    saved = stored.draws | stored.statistics
    unlike = [
        name
        for name, values in (fresh.draws | fresh.statistics).items()
        if np.shape(saved.get(name, np.zeros(0))) != values.shape
        or not np.allclose(saved[name], values, rtol=STORED_DIGITS, atol=0)
    ]
    if unlike:
        audit.differ("draws", new=f"differ for {len(unlike)} parameters")


def check_summary(stored: Result, rows: list[dict[str, Any]], audit: Audit) -> None:
    """Compare the stored summary with rows that come from the same draws."""
    for new in rows:
        if (old := stored.estimate(new["parameter"])) is None:
            continue
        allowed = STORED_DIGITS * np.nanmax(np.abs([new[column] for column in _ESTIMATES]))
        limits = dict.fromkeys(_ESTIMATES, allowed)
        # With a smaller sd, rounding the draws has tied their ranks.
        if stored.draws and new["sd"] > 100 * allowed:
            limits |= convergence_limits(stored, new["ess_bulk"], new["ess_tail"], audit)
        for column, limit in limits.items():
            if not np.isclose(old[column], new[column], rtol=0, atol=limit, equal_nan=True):
                audit.differ(f"{column} of {new['parameter']}", old[column], new[column])


def convergence_limits(stored: Result, bulk: float, tail: float, audit: Audit) -> dict[str, float]:
    """Return how far each ESS and R-hat may differ when computed again from stored draws.

    The two draws beside the median tie for a rank, and rounding may break the tie.
    """
    size = max((values.size for values in stored.draws.values()), default=1)
    share = STORED_DIGITS if audit.exact else 0.02
    r_hat = STORED_DIGITS if audit.exact else 1e-3 + 2 / size
    spread = _ESS_BETWEEN_VERSIONS if audit.may_gain else 0
    if stored.record.versions.get("sizemort") == releases.OTHER_TAIL_ESS:
        tail = np.inf
        audit.unchecked.append("the tail ESS, which that version estimated in another way")
    return {
        "ess_bulk": share * np.nan_to_num(bulk) + spread,
        "ess_tail": share * np.nan_to_num(tail) + spread,
        "r_hat": r_hat,
    }


def check_parameters(stored: Result, fresh: Result, audit: Audit) -> None:
    """Check that both summaries list the same parameters. Another version may add some."""
    old, new = (list(result.summary["parameter"]) for result in (stored, fresh))
    agree = set(old) <= set(new) if audit.may_gain else old == new
    if not agree:
        audit.differ("the parameters in summary.csv", ", ".join(old), ", ".join(new))


def check_within_error(stored: Result, fresh: Result, fits: int, audit: Audit) -> None:
    """Check that the stored estimates agree with a new fit's, within Monte Carlo error.

    `fits` is the number of fits being checked, which share the chance of a false alarm.
    """
    rows = rows_from_columns(stored.summary)
    z = -NormalDist().inv_cdf(FALSE_ALARMS / (2 * 4 * len(rows) * fits))
    for old in rows:
        name, new = old["parameter"], fresh.estimate(old["parameter"])
        if new is None:
            continue
        for column, (low, high) in _allowed(old, new, fresh, z).items():
            slack = STORED_DIGITS * abs(old[column]) + 1e-12
            if not low - slack <= old[column] <= high + slack:
                audit.differ(f"{column} of {name}", old[column], new[column])


def _allowed(old: dict[str, Any], new: dict[str, Any], fresh: Result, z: float) -> dict[str, Any]:
    """Return the range in which each stored figure may lie, given the new fit."""
    if not fresh.draws:  # a search may end on a neighbouring peak, but within the interval
        return {"mean": (new["lower"], new["upper"])}

    def error(kind: str) -> float:
        return float(
            np.sqrt(sum(1 / np.nan_to_num(fit[kind], nan=1) for fit in (old, new)) / _ESS_DISCOUNT)
        )

    reach = z * max(old["sd"], new["sd"]) * error("ess_bulk")
    allowed: dict[str, Any] = {"mean": (new["mean"] - reach, new["mean"] + reach)}
    tail = (1 - fresh.job.options.interval) / 2
    for column, share in (("lower", tail), ("median", 0.5), ("upper", 1 - tail)):
        # A quantile's error is that of a proportion, which is even on the arcsine scale.
        angles = (
            np.arcsin(share**0.5)
            + np.array([-z, z]) * max(error("ess_bulk"), error("ess_tail")) / 2
        )
        ends = np.quantile(
            fresh.draws[new["parameter"]], np.sin(np.clip(angles, 0, np.pi / 2)) ** 2
        )
        allowed[column] = np.where(
            [angles[0] <= 0, angles[1] >= np.pi / 2], [-np.inf, np.inf], ends
        )
    return allowed
