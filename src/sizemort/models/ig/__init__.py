"""From lengths before and after (Carlson et al. 2010). Named priors: carlson-1, carlson-2."""

from collections.abc import Mapping

from sizemort.models.ig.options import IgOptions
from sizemort.models.ig.pooled_options import PooledOptions
from sizemort.models.protocol import AnyModel
from sizemort.models.questions import Question

EXAMPLES = (
    "--pre pre.csv --post post.csv",
    "--data log.csv --stages 2023-10,2024-03 --youngest-cohort",
)
OPTIONS = (IgOptions, PooledOptions)
QUESTIONS = (
    Question(
        "Did small animals die more over winter?",
        "If they did not grow, or the trait is fixed.",
        "lengths",
        needs_two_samples=True,
    ),
    Question(
        "How many must be measured to show selection?",
        "By simulation, with no growth.",
        command="power",
        starts_from=(("intensity", "selection_intensity"), ("phi", "phi")),
    ),
)


def select(given: Mapping[str, object]) -> AnyModel:
    """Return the model of many winters if --pool is given, or else that of one."""
    if given.get("pool"):
        from sizemort.models.ig.pooled import PooledModel

        return PooledModel()
    from sizemort.models.ig.model import InverseGaussianModel

    return InverseGaussianModel()
