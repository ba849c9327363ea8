import numpy as np
import pytest
from arviz_stats.base import array_stats
from scipy import signal

from sizemort.inference.chain_statistics import ess_and_r_hat


@pytest.mark.parametrize("correlation", [-0.4, 0, 0.5, 0.95])
@pytest.mark.parametrize("shape", [(4, 1000), (2, 301)])
def test_the_diagnostics_are_those_of_arviz(correlation, shape):
    noise = np.random.default_rng(0).standard_t(4, shape)
    draws = signal.lfilter([1], [1, -correlation], noise) + 0.1 * np.arange(shape[0])[:, None]
    bulk, tail, r_hat = (values[0] for values in ess_and_r_hat(draws[None]))
    assert bulk == pytest.approx(array_stats.ess(draws, method="bulk"), rel=0.02)
    assert tail == pytest.approx(array_stats.ess(draws, method="tail", prob=[0.05, 0.95]), rel=0.02)
    assert r_hat == pytest.approx(array_stats.rhat(draws), abs=2e-4)
