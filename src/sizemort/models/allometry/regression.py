"""The regression as matrices: for Stan, for least squares, and for prediction."""

from dataclasses import dataclass

import numpy as np

from sizemort.arrays import Draws, Floats, Ints
from sizemort.engines.protocol import Problem, StanData
from sizemort.models.allometry.options import AllometryJob, AllometryPriors


def predictors(priors: AllometryPriors, dry_mass: Floats, covariates: dict[str, Floats]) -> Floats:
    """A covariate that is not given is held at its centre."""
    zero = np.zeros(dry_mass.size)
    centred = [
        zero + covariates.get(n, priors.centres[n]) - priors.centres[n] for n in priors.covariates
    ]
    return np.column_stack([zero + 1, np.log(dry_mass), *centred])


def design(job: AllometryJob) -> tuple[Floats, Floats]:
    return predictors(job.priors, job.data.dry_mass, job.data.covariates), np.log(job.data.rate)


def cluster_index(job: AllometryJob) -> Ints:
    """With no clusters, each row is its own."""
    if "cluster" not in job.data.labels:
        return np.arange(len(job.data))
    return np.unique(job.data.labels["cluster"], return_inverse=True)[1]


def line(job: AllometryJob, draws: Draws, x: Floats) -> Floats:
    """ln M by draw and row of predictors."""
    return np.column_stack([draws[name] for name in job.priors.coefficients()]) @ x.T


def stock_sd(draws: Draws) -> Floats:
    """Of ln M about the line, for a stock in a new cluster."""
    return np.hypot(draws["sigma"], draws.get("cluster_sd", 0))


@dataclass(frozen=True)
class LeastSquares:
    coefficients: Floats
    covariance: Floats
    residuals: Floats
    leverage: Floats
    sigma: float
    freedom: int


def least_squares(x: Floats, y: Floats) -> LeastSquares:
    inverse = np.linalg.pinv(x)
    residuals, freedom = y - x @ (inverse @ y), len(y) - x.shape[1]
    variance = float(residuals @ residuals / freedom)
    leverage = (x * inverse.T).sum(axis=1)
    return LeastSquares(
        inverse @ y, variance * inverse @ inverse.T, residuals, leverage, variance**0.5, freedom
    )


def allometry_problem(job: AllometryJob) -> Problem:
    priors, (x, y) = job.priors, design(job)
    means, sds = np.array([prior.pair() for prior in priors.coefficients().values()]).T
    correlation = np.array(priors.correlation) if priors.correlation else np.eye(means.size)
    if job.options.prior_only:
        rows = np.zeros((1, means.size + 3))
        coefficients, precision = means, priors.precision.expected
    else:
        rows, fitted = _compress(np.column_stack([x, y]), cluster_index(job)), least_squares(x, y)
        coefficients, precision = fitted.coefficients, fitted.sigma**-2
    clustered = job.options.cluster is not None
    data: StanData = {
        "C": means.size - 2,
        "clustered": clustered,
        "R": len(rows),
        "compressed": rows[:, :-2],
        "row_size": rows[:, -2],
        "row_count": rows[:, -1],
        "prior_mean": means,
        "prior_root": sds[:, None] * np.linalg.cholesky(correlation),
        "prior_sigma": priors.at_sigma or 0.0,
        "wishart_df": priors.wishart_df or 0.0,
        "precision_prior": priors.precision.pair(),
        "cluster_prior": priors.cluster_sd.pair(),
    }
    start: StanData = {
        "intercept": coefficients[0],
        "slope": coefficients[1],
        "effect": coefficients[2:],
        "precision": precision,
        "cluster_sd": [0.6 * precision**-0.5] * clustered,
        "line_mean": coefficients[:2] if priors.wishart_df else [],
    }
    return Problem("allometry", data, (start,))


def _compress(xy: Floats, cluster: Ints) -> Floats:
    """Rows of [x, y, cluster size, count]: see regression.stanfunctions."""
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
    """Of each row, given the other rows of its cluster."""
    (x, y), cluster = design(job), cluster_index(job)
    residuals = y - line(job, draws, x)
    within = draws["sigma"][:, None] ** 2
    between = draws.get("cluster_sd", np.zeros(1))[:, None] ** 2
    others = np.array([np.bincount(cluster, row)[cluster] for row in residuals]) - residuals
    share = between / (within + (np.bincount(cluster)[cluster] - 1) * between)
    variance = within * (1 + share)
    return np.asarray(
        -0.5 * ((residuals - share * others) ** 2 / variance + np.log(2 * np.pi * variance))
    )
