"""After Curzon (2011). Named priors: literature (the default), curzon, vague; and, from real
animals and plants, fishes, invertebrates, birds, mammals and plants.

--priors also takes the folder of an earlier fit. With --prior-only, no data are needed.
"""

from collections.abc import Mapping

from sizemort.models.allometry.options import AllometryOptions
from sizemort.models.protocol import AnyModel
from sizemort.models.questions import Question

EXAMPLES = (
    "--data stocks.csv --cluster species",
    "--data stocks.csv --priors fishes --covariate temp_c",
)
OPTIONS = (AllometryOptions,)
QUESTIONS = (
    Question(
        "How does M change with body size?",
        "From the M of many stocks.",
        "rates",
        gives=(("m", ""), ("run", "")),
    ),
    Question(
        "What is M at a given size?",
        "From a fit of M against size.",
        command="predict",
        gives=(("m", ""), ("run", "")),
    ),
)


def select(given: Mapping[str, object]) -> AnyModel:
    """Return the regression of M on mass, which has only one variant."""
    from sizemort.models.allometry.model import AllometryModel

    return AllometryModel()
