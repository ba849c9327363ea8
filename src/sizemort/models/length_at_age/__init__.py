"""From ages and lengths (von Bertalanffy 1938); with masses, also mass at length.

Give its results to `fit catch-curve`, `estimate` or `ypr` as --curve.
"""

from collections.abc import Mapping

from sizemort.models.length_at_age.options import LengthAtAgeOptions
from sizemort.models.protocol import AnyModel
from sizemort.models.questions import Question

EXAMPLES = ("--data fish.csv --out curve", "--data fish.csv --group sex")
OPTIONS = (LengthAtAgeOptions,)
QUESTIONS = (
    Question(
        "What is the growth curve?",
        "From ages and lengths. M, yield and Z from lengths can use it.",
        "ages",
        needs_lengths=True,
        gives=(("curve", ""),),
    ),
)


def select(given: Mapping[str, object]) -> AnyModel:
    """Return the model of the growth curve, which has only one variant."""
    from sizemort.models.length_at_age.model import LengthAtAgeModel

    return LengthAtAgeModel()
