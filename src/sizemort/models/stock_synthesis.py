"""Priors in the form that Stock Synthesis reads."""

import math

_LOGNORMAL, _PHASE = 3, 2


def prior_line(log_mean: float, log_sd: float) -> str:
    """Write a lognormal prior as a parameter line of a Stock Synthesis control file.

    It has LO HI INIT PRIOR PR_SD PR_type PHASE and seven zeros. The bounds are 4 sds out.
    """
    low, high, start = (math.exp(min(max(log_mean + z * log_sd, -20), 20)) for z in (-4, 4, 0))
    return (
        f"{low:.3g} {high:.3g} {start:.4g} {log_mean:.4f} {log_sd:.4f} {_LOGNORMAL} {_PHASE}"
        + " 0" * 7
    )
