"""After Curzon (2011). Named priors: literature (the default), curzon, vague.

--priors also takes the folder of an earlier fit. With --prior-only, no data are needed.
"""

from collections.abc import Mapping

from sizemort.models.allometry.options import AllometryOptions
from sizemort.models.protocol import AnyModel

EXAMPLE = "--data stocks.csv --cluster species"
OPTIONS = (AllometryOptions,)


def select(given: Mapping[str, object]) -> AnyModel:
    from sizemort.models.allometry.model import AllometryModel

    return AllometryModel()
