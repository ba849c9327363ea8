"""The classical fit of a growth curve, as the R package FSA makes it."""

import numpy as np

from sizemort.core.arrays import Floats
from sizemort.data.ages.sized_ages import SizedAges
from sizemort.data.body_size import VonBertalanffy

PARAMETERS = ("Linf", "K", "t0")
_FARTHEST = 20  # an asymptote, in lengths of the largest animal


def least_squares(
    sample: SizedAges, are_means: bool, start: VonBertalanffy
) -> tuple[Floats, Floats] | None:
    """Return Linf, K and t0, and their standard errors; or None if the curve does not level off.

    It takes the aged animals as they stand, with normal errors in length.
    """
    from scipy.optimize import least_squares as minimise

    def errors(values: Floats) -> Floats:
        return np.sqrt(sample.count) * (VonBertalanffy(*values).length(sample.age) - sample.length)

    first = np.array([start.linf, start.k, start.t0])
    with np.errstate(over="ignore", invalid="ignore"):  # a trial step may go far astray
        found = minimise(errors, first, method="lm", x_scale="jac", xtol=1e-12, ftol=1e-12)
    linf, k, _ = found.x
    if not (found.success and k > 0 and 0 < linf < _FARTHEST * sample.length.max()):
        return None
    freedom = (sample.age.size if are_means else sample.count.sum()) - len(PARAMETERS)
    try:
        variances = np.diag(np.linalg.inv(found.jac.T @ found.jac)) * 2 * found.cost / freedom
    except np.linalg.LinAlgError:
        return None
    return (found.x, np.sqrt(variances)) if (variances >= 0).all() else None
