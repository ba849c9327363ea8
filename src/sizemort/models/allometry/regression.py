"""The regression as matrices: for Stan, for least squares, and for prediction."""

from dataclasses import dataclass

import numpy as np

from sizemort.core.arrays import Draws, Floats, Ints
from sizemort.engines.protocol import Problem, StanData
from sizemort.models.allometry import clusters
from sizemort.models.allometry.options import AllometryJob, AllometryPriors, cluster_names


def predictors(priors: AllometryPriors, dry_mass: Floats, covariates: dict[str, Floats]) -> Floats:
    """Return a matrix with columns of ones, ln dry mass and each centred covariate.

    A covariate that is not given is held at its centre.
    """
    zero = np.zeros(dry_mass.size)
    centred = [
        zero + covariates.get(name, priors.centres[name]) - priors.centres[name]
        for name in priors.covariates
    ]
    return np.column_stack([zero + 1, np.log(dry_mass), *centred])


def design(job: AllometryJob) -> tuple[Floats, Floats]:
    """Return the predictors and the ln M of the data."""
    return predictors(job.priors, job.data.dry_mass, job.data.covariates), np.log(job.data.rate)


def cluster_index(job: AllometryJob) -> Ints:
    """Return each row's cluster at the finest rank. With no clusters, each row is its own."""
    ranks = clusters.indexes(job.data)
    return ranks[-1] if ranks else np.arange(len(job.data))


def line(job: AllometryJob, draws: Draws, x: Floats) -> Floats:
    """Return the line's ln M, by draw and row of predictors."""
    return np.column_stack([draws[name] for name in job.priors.coefficients()]) @ x.T


def stock_sd(draws: Draws, known_ranks: int = 0) -> Floats:
    """Return the sd of a stock's ln M about its mean, by draw.

    Its clusters are new, but for the coarsest `known_ranks`.
    """
    names = ["sigma", *[name for name in draws if name.startswith("cluster_sd")][known_ranks:]]
    return np.asarray(np.sqrt(sum(draws[name] ** 2 for name in names)))


def line_prior(priors: AllometryPriors) -> tuple[Floats, Floats]:
    """Return the coefficients' prior mean, and the Cholesky factor of its scale."""
    means, sds = np.array([prior.pair() for prior in priors.coefficients().values()]).T
    sds[1] *= priors.slope_widening
    correlation = np.array(priors.correlation) if priors.correlation else np.eye(means.size)
    return means, sds[:, None] * np.linalg.cholesky(correlation)


@dataclass(frozen=True)
class LeastSquares:
    """The results of an ordinary least-squares fit."""

    coefficients: Floats
    covariance: Floats
    residuals: Floats
    leverage: Floats
    sigma: float
    freedom: int


def least_squares(x: Floats, y: Floats) -> LeastSquares:
    """Regress y on the columns of x by ordinary least squares."""
    inverse = np.linalg.pinv(x)
    residuals, freedom = y - x @ (inverse @ y), len(y) - x.shape[1]
    variance = float(residuals @ residuals / freedom)
    leverage = (x * inverse.T).sum(axis=1)
    return LeastSquares(
        inverse @ y, variance * inverse @ inverse.T, residuals, leverage, variance**0.5, freedom
    )


def allometry_problem(job: AllometryJob) -> Problem:
    """Return the data of allometry.stan, with a start at the least-squares line or the prior."""
    priors, (x, y) = job.priors, design(job)
    means, root = line_prior(priors)
    if job.options.prior_only:
        rows = np.zeros((1, means.size + 3))
        coefficients, precision = means, priors.precision.expected
    else:
        rows, fitted = _compress(np.column_stack([x, y]), cluster_index(job)), least_squares(x, y)
        coefficients, precision = fitted.coefficients, fitted.sigma**-2
    rank_priors = [priors.rank_sds.get(rank, priors.cluster_sd).pair() for rank in job.data.ranks()]
    data: StanData = {
        "C": means.size - 2,
        "K": len(rank_priors),
        "R": len(rows),
        "compressed": rows[:, :-2],
        "row_size": rows[:, -2],
        "row_count": rows[:, -1],
        "prior_mean": means,
        "prior_root": root,
        "tail_df": priors.tail_df or 0.0,
        "prior_sigma": priors.at_sigma or 0.0,
        "wishart_df": priors.wishart_df or 0.0,
        "precision_prior": priors.precision.pair(),
        "cluster_centre": [centre for centre, _ in rank_priors[::-1]],
        "cluster_spread": [spread for _, spread in rank_priors[::-1]],
    }
    data |= clusters.nesting(job, np.column_stack([x, y]))
    start: StanData = {
        "intercept": coefficients[0],
        "slope": coefficients[1],
        "effect": coefficients[2:],
        "precision": precision,
        "cluster_sd": [0.6 * precision**-0.5] * len(rank_priors),
        "line_mean": coefficients[:2] if priors.wishart_df else [],
    }
    return Problem("allometry", data, (start,))


def _compress(xy: Floats, cluster: Ints) -> Floats:
    """Reduce the data to a few rows of [x, y, cluster size, count], with the same likelihood.

    See regression.stanfunctions.
    """
    sizes = np.bincount(cluster)
    means = np.column_stack([np.bincount(cluster, column) / sizes for column in xy.T])
    parts = [(xy - means[cluster], 0, len(xy) - sizes.size)] if sizes.max() > 1 else []
    parts += [(means[sizes == n] * np.sqrt(n), n, (sizes == n).sum()) for n in np.unique(sizes)]
    blocks = []
    for values, size, count in parts:
        triangle = np.linalg.qr(values, mode="r")
        blocks.append(
            np.column_stack([triangle, np.tile([size, count / len(triangle)], (len(triangle), 1))])
        )
    return np.vstack(blocks)


def conditional_log_lik(job: AllometryJob, draws: Draws) -> Floats:
    """Return the log likelihood of each row given all the others, by draw and row."""
    x, y = design(job)
    residuals, within = y - line(job, draws, x), draws["sigma"][:, None] ** 2
    share = np.ones_like(within)  # of a row's variance given the others, that is sigma^2
    if cluster_names(job.data):
        mean, variance = clusters.effects(job.data, draws, residuals)[-1]
        cluster = cluster_index(job)
        residuals, share = residuals - mean[:, cluster], 1 - variance[:, cluster] / within
    return np.asarray(-0.5 * (residuals**2 / (within * share) + np.log(2 * np.pi * within / share)))
