"""How well a fit predicts its data: PSIS-LOO and DIC."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from sizemort.core.arrays import Floats
from sizemort.core.findings import Findings
from sizemort.models.protocol import Pointwise

MOST_PARETO_K = 0.7
SCORED_DRAWS = 2000


@dataclass(frozen=True)
class Score:
    """One fit's PSIS-LOO for each kind of observation, and its DIC."""

    elpd: Floats  # for one observation of each kind
    counts: Floats
    p_loo: float
    pareto_k: Floats
    dic: float
    p_d: float

    @property
    def total(self) -> float:
        """The expected log predictive density (elpd) of all the observations together."""
        return float(self.elpd @ self.counts)


def score(pointwise: Pointwise) -> Score:
    """Compute PSIS-LOO and DIC from each observation's log likelihood at each draw."""
    from arviz_stats.base import array_stats
    from scipy.special import logsumexp

    log_lik, counts = pointwise.log_lik.T, pointwise.counts
    fitted = logsumexp(log_lik, axis=1) - np.log(log_lik.shape[1])
    elpd, pareto_k = fitted.copy(), np.zeros(counts.size)
    # Where the likelihood barely varies there is no tail to smooth, and arviz would raise.
    ordered = np.sort(log_lik, axis=1)
    varies = ordered[:, int(np.sqrt(log_lik.shape[1]))] - ordered[:, 0] > 1e-9
    if varies.any():
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            log_weights, pareto_k[varies] = array_stats.psislw(log_lik[varies])
        elpd[varies] = logsumexp(log_weights + log_lik[varies], axis=1)
    deviance = -2 * counts @ log_lik
    p_d = float(deviance.var(ddof=1) / 2)  # as R2jags computes it for Trukhanova et al.
    return Score(
        elpd, counts, float((fitted - elpd) @ counts), pareto_k, deviance.mean() + p_d, p_d
    )


def ranking(scores: dict[str, Score], converged: dict[str, bool]) -> dict[str, dict[str, Any]]:
    """Return a row for each fit, best first. Unconverged fits have no score, and come last."""
    ranked = sorted(scores, key=lambda name: -scores[name].total)
    rows: dict[str, dict[str, Any]] = {}
    for rank, name in enumerate(ranked, start=1):
        own, best = scores[name], scores[ranked[0]]
        rows[name] = {
            "rank": rank,
            "elpd_loo": own.total,
            "se": _standard_error(own.elpd, own.counts),
            "elpd_diff": own.total - best.total,
            "se_diff": _standard_error(own.elpd - best.elpd, own.counts),
            "p_loo": own.p_loo,
            "max_pareto_k": float(np.nan_to_num(own.pareto_k, nan=np.inf).max()),
            "dic": own.dic,
            "p_d": own.p_d,
        }
    rows |= {name: {"rank": None} for name in converged if not converged[name]}
    return {name: row | {"converged": converged[name]} for name, row in rows.items()}


def conclude_ranking(rows: dict[str, dict[str, Any]], findings: Findings) -> None:
    """Say which fit predicts best and how clearly, and warn of any that cannot be trusted."""
    ranked = {name: row for name, row in rows.items() if row["converged"]}
    if len(ranked) > 1:
        best, *others = ranked
        # Below a difference of about 4, the standard error itself is not to be trusted.
        close = [
            name
            for name in others
            if -ranked[name]["elpd_diff"] < max(4, 2 * ranked[name]["se_diff"])
        ]
        named = (
            ", ".join(f"'{name}'" for name in close) if len(close) < 4 else f"{len(close)} others"
        )
        ending = f", but cannot be told from {named}." if close else ", by a clear margin."
        findings.conclude("ranking", f"By PSIS-LOO, '{best}' predicts the data best{ending}")
    if left_out := [name for name in rows if name not in ranked]:
        message = f"Not ranked, as the sampler did not converge: {', '.join(left_out)}."
        findings.warn("not_ranked", f"{message} Fit again with more --draws.")
    if shaky := [name for name, row in ranked.items() if row["max_pareto_k"] > MOST_PARETO_K]:
        message = (
            f"Pareto k is over {MOST_PARETO_K} for {', '.join(shaky)}: some observations sway "
            "the fit so much that PSIS-LOO is too hopeful. Trust only large differences."
        )
        findings.warn("pareto_k", message)


def _standard_error(values: Floats, counts: Floats) -> float:
    """Return the standard error of a sum in which each value occurs `counts` times."""
    mean = values @ counts / counts.sum()
    return float(np.sqrt((values - mean) ** 2 @ counts))
