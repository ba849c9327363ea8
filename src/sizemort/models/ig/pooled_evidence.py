"""Bayes factors for pooled winters. Every winter's alpha is positive, so intervals are no evidence.

Each winter's likelihood is reduced to a function of alpha, by Laplace's method over mu and phi.
The factors then take only sums over grids.
"""

import math
from collections.abc import Collection

import numpy as np

from sizemort.core.arrays import Floats, log_sum
from sizemort.data.lengths.pairs import Pair
from sizemort.models.ig.likelihood import Observed
from sizemort.models.ig.options import default_priors
from sizemort.models.ig.pooled_options import PooledJob, PooledPriors

_STEP, _REACH = 0.02, 7  # in log alpha, about its prior median
_OFFSETS = np.arange(-_REACH, _REACH, _STEP)
_STENCIL = np.array([(a, b) for a in (-1, 0, 1) for b in (-1, 0, 1)])


class Evidence:
    """The log10 of Bayes factors against no selection."""

    def __init__(self, job: PooledJob) -> None:
        self._job, self._alphas = job, job.priors.alpha.median * np.exp(_OFFSETS)
        self._ratios = {
            label: _log_ratios(pair, job, self._alphas) for label, pair in job.data.winters.items()
        }

    def alone(self, winter: str) -> float:
        """Return one winter's log10 factor, under the default prior of a fit to it alone."""
        prior = default_priors(self._job.data.winters[winter], "decreasing").alpha
        logs = self._ratios[winter] + prior.log_density(self._alphas)
        return float(log_sum(logs + np.log(self._alphas * _STEP))) / math.log(10)

    def together(self, without: Collection[str] = ()) -> float:
        """Return the log10 factor of the winters as exchangeable, leaving out any in `without`."""
        ratios = np.array([own for label, own in self._ratios.items() if label not in without])
        return _log_factor(ratios, self._job.priors) / math.log(10)


def _log_factor(ratios: Floats, priors: PooledPriors) -> float:
    """Return the log of the winters' joint likelihood ratio, averaged over the priors."""
    tops, terms = ratios.max(axis=1, keepdims=True), []
    typical = -0.5 * (_OFFSETS / priors.alpha.log_sd) ** 2
    spreads = priors.sd_log_alpha * np.arange(0.05, 3.5, 0.1)
    for spread in spreads:
        kernel = np.exp(-0.5 * ((_OFFSETS[:, None] - _OFFSETS) / spread) ** 2)
        each = np.exp(ratios - tops) @ (kernel / kernel.sum(axis=0))
        terms.append(np.log(each + 1e-300).sum(axis=0) + tops.sum())
    log_prior = typical - 0.5 * (spreads[:, None] / priors.sd_log_alpha) ** 2
    return float(log_sum((np.array(terms) + log_prior).ravel()) - log_sum(log_prior.ravel()))


def _log_ratios(pair: Pair, job: PooledJob, alphas: Floats) -> Floats:
    """Return the log likelihood at each alpha, less that at 0."""
    observed, (pre, post) = Observed.of(pair.samples, 1, job.options), pair.samples
    # Worked out at few values, densest where the likelihood is sharp, and then interpolated.
    phi = (pre.mean / pre.sd) ** 2
    best = pre.mean * phi * ((post.mean / pre.mean) ** 2 - 1) / 2
    error = pre.mean * np.sqrt(phi * (1 / pre.effective_n + 1 / post.effective_n))
    near = max(best, 0) + error * np.linspace(-5, 5, 41)
    tried = np.unique([0, *alphas[::14], *near[near > 0]])

    def log_lik(logs: Floats) -> Floats:
        mu, phi = np.exp(logs.reshape(-1, 2).T)
        alpha = np.repeat(tried, len(_STENCIL))
        values = observed.log_likelihood({"mu": mu, "phi": phi, "alpha": alpha})
        return np.nan_to_num(values, nan=-1e200).reshape(-1, 3, 3)

    point, step = np.tile(np.log([pre.mean, phi]), (tried.size, 1)), 1e-3
    for _ in range(20):
        with np.errstate(all="ignore"):
            f = log_lik(point[:, None] + step * _STENCIL)
        slope = np.column_stack([f[:, 2, 1] - f[:, 0, 1], f[:, 1, 2] - f[:, 1, 0]]) / (2 * step)
        cross = (f[:, 2, 2] - f[:, 2, 0] - f[:, 0, 2] + f[:, 0, 0]) / 4
        bends = [f[:, :, 1] @ [1, -2, 1], cross, cross, f[:, 1] @ [1, -2, 1]]
        curvature, axes = np.linalg.eigh(np.transpose(bends).reshape(-1, 2, 2) / -(step**2))
        curvature = np.abs(curvature) + 0.5  # and so stays finite where the data are few
        move = np.einsum("aij,aj,akj,ak->ai", axes, 1 / curvature, axes, slope)
        point += move / np.maximum(np.abs(move).max(axis=1, keepdims=True) / 0.3, 1)
    marginal = f[:, 1, 1] - 0.5 * np.log(curvature).sum(axis=1)
    return np.asarray(np.interp(alphas, tried, marginal - marginal[0]))
