"""From ages (Millar 2015), or from lengths with --curve, or --linf and --k.

With --m, it also gives fishing mortality and the exploitation rate.
"""

from collections.abc import Mapping

from sizemort.models.catch_curve.options import AgeCurveOptions, LengthCurveOptions
from sizemort.models.protocol import AnyModel
from sizemort.models.questions import Question

EXAMPLES = (
    "--data ages.csv --min-age 3 --m 0.2,0.3",
    "--data lengths.csv --linf 60,2 --k 0.2,0.02",
)
OPTIONS = (AgeCurveOptions, LengthCurveOptions)
QUESTIONS = (
    Question(
        "What is total mortality, from ages?",
        "A catch curve. It can compare groups, and with M it gives F too.",
        "ages",
        variants=(AgeCurveOptions,),
        implies=(("kind", "ages"),),
        gives=(("run", "M"),),
    ),
    Question(
        "What is total mortality, from lengths?",
        "It needs a growth curve.",
        "lengths",
        variants=(LengthCurveOptions,),
        implies=(("kind", "lengths"),),
        gives=(("run", "M"),),
    ),
    Question(
        "How many must be sampled for total mortality?",
        "By simulation.",
        command="power",
        starts_from=(("z", "Z"),),
    ),
)


def select(given: Mapping[str, object]) -> AnyModel:
    """Return the catch curve of lengths, of groups' ages or of one sample's, as options imply."""
    is_implied = any(given.get(name) for name in ("linf", "k", "curve", "length_column"))
    if is_implied or given.get("kind") == "lengths":
        from sizemort.models.catch_curve.from_lengths import LengthCurveModel

        return LengthCurveModel()
    if given.get("group"):
        from sizemort.models.catch_curve.from_groups import GroupCurveModel

        return GroupCurveModel()
    from sizemort.models.catch_curve.from_ages import AgeCurveModel

    return AgeCurveModel()
