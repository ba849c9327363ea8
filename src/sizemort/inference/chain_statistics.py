"""Rank-normalised R-hat and effective sample sizes (Vehtari et al. 2021), as Stan defines them.

arviz-stats has these, and a test holds them to it. But importing it takes longer than the whole
of `fit ig --no-plots`, so it would more than double that command's time.
"""

from functools import lru_cache
from statistics import NormalDist

import numpy as np

from sizemort.core.arrays import Floats


def ess_and_r_hat(values: Floats) -> tuple[Floats, Floats, Floats]:
    """Return each parameter's bulk ESS, tail ESS and R-hat, which are NaN for a constant.

    `values` is indexed by parameter, chain and draw.
    """
    half = values.shape[2] // 2
    split = np.concatenate([values[..., :half], values[..., -half:]], axis=1)
    low, high = np.quantile(values, [0.05, 0.95], axis=(1, 2), keepdims=True)
    middle = np.median(split, axis=(1, 2), keepdims=True)
    with np.errstate(invalid="ignore", divide="ignore"):
        scores = _normal_scores(split)
        r_hat = np.maximum(_r_hat(scores), _r_hat(_normal_scores(np.abs(split - middle))))
        tail = np.minimum(_ess((split <= low).astype(float)), _ess((split <= high).astype(float)))
        return _ess(scores), tail, r_hat


def _normal_scores(values: Floats) -> Floats:
    """Replace each draw with the normal quantile of its rank among that parameter's draws."""
    rows = values.reshape(len(values), -1)
    table, scores = _score_table(rows.shape[1]), np.empty(rows.shape)
    for row, own in zip(rows, scores, strict=True):
        _, index, ties = np.unique(row, return_inverse=True, return_counts=True)
        own[:] = table[2 * np.cumsum(ties) - ties - 1][index]  # ties share their mean rank
    return scores.reshape(values.shape)


@lru_cache(maxsize=4)
def _score_table(size: int) -> Floats:
    """Return the normal scores of the ranks 1, 1.5, 2, ..., size."""
    shares = (np.arange(2, 2 * size + 1) / 2 - 3 / 8) / (size + 1 / 4)
    return np.array(list(map(NormalDist().inv_cdf, shares.tolist())))


def _variances(values: Floats) -> tuple[Floats, Floats]:
    """Return each parameter's variance within chains, and an estimate of its posterior variance."""
    within = values.var(axis=2, ddof=1).mean(axis=1)
    return within, within * (1 - 1 / values.shape[2]) + values.mean(axis=2).var(axis=1, ddof=1)


def _r_hat(values: Floats) -> Floats:
    within, total = _variances(values)
    return np.sqrt(total / within)


def _ess(values: Floats) -> Floats:
    """Return each parameter's effective sample size, from its chains' autocorrelations."""
    _, chains, length = values.shape
    spectrum = np.fft.rfft(values - values.mean(axis=2, keepdims=True), 2 * length)
    covariance = np.fft.irfft((spectrum.real**2 + spectrum.imag**2).mean(axis=1))[:, :length]
    within, total = _variances(values)
    correlation = 1 - (within[:, None] - covariance / length) / total[:, None]
    correlation[:, 0] = 1
    # Geyer's sum over pairs of lags, while they stay positive, and never rising.
    even, odd = correlation[:, 0 : length - 2 : 2], correlation[:, 1 : length - 1 : 2]
    pairs = np.minimum.accumulate(even + odd, axis=1)
    stop = np.minimum((pairs > 0).sum(axis=1, keepdims=True), pairs.shape[1] - 1)
    time = 2 * (pairs * (np.arange(pairs.shape[1]) < stop)).sum(axis=1) - 1
    time += np.maximum(np.take_along_axis(even, stop, axis=1)[:, 0], 0)
    ess = chains * length / np.maximum(time, 1 / np.log10(chains * length))
    return np.where(total > 0, ess, np.nan)
