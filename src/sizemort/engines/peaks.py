"""A posterior's peaks: where chains start, the metric that they use, and whether they missed one.

With the covariance at the peak as its metric, Stan sees a posterior near a standard normal,
whether ten animals were measured or a billion.
"""

import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
from threadpoolctl import threadpool_limits

from sizemort.core.arrays import Floats

MOST_DENSE = 300  # parameters; a dense metric costs their square at every step


@dataclass(frozen=True)
class Peak:
    """A local maximum of the posterior, with the shape around it."""

    values: dict[str, Floats]  # of the parameters, as the program declares them
    covariance: Floats  # on Stan's unconstrained scale
    log_density: float

    @property
    def log_mass(self) -> float:
        """The log of the probability around it, by Laplace's method and up to a constant."""
        return self.log_density + float(np.linalg.slogdet(self.covariance)[1]) / 2

    @property
    def root(self) -> Floats:
        """The Cholesky factor of its covariance."""
        # Single precision hides most of the noise of a BLAS whose threads cannot be limited.
        return np.linalg.cholesky(self.covariance).astype(np.float32).astype(float)

    @property
    def inverse_metric(self) -> Floats:
        """Its covariance as Stan takes it: whole, or the diagonal if there are many parameters."""
        dense = len(self.covariance) <= MOST_DENSE
        return np.asarray(np.einsum("ik,jk->ij" if dense else "ik,ik->i", self.root, self.root))


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Keep linear algebra to one thread, or a metric's last bits, and so every draw, would vary."""
    is_safe = threading.current_thread() is threading.main_thread()  # the limit is process-wide
    with threadpool_limits(1 if is_safe else None, "blas"):
        yield


def metric_kind(inverse_metric: Floats) -> str:
    """Return Stan's name for a metric of this shape."""
    return "dense_e" if inverse_metric.ndim == 2 else "diag_e"


def heaviest_first(peaks: Iterable[Peak]) -> list[Peak]:
    """Sort peaks by the probability around them."""
    # Starts that reach one peak differ only by noise; rounding keeps them in their own order.
    return sorted(peaks, key=lambda peak: -round(peak.log_mass, 2))


def missed_share(peaks: Sequence[Peak], variables: dict[str, Floats]) -> float:
    """Estimate the share of the posterior at the heaviest peak that lies outside all the draws."""
    for peak in peaks[1:]:
        for name, value in peak.values.items():
            low, high = variables[name].min(axis=(0, 1)), variables[name].max(axis=(0, 1))
            if ((value < low) | (value > high)).any():
                odds = np.exp(peak.log_mass - peaks[0].log_mass)
                return float(odds / (1 + odds))
    return 0
